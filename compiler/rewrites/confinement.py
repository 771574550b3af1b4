"""The argument x of a function with a domain D, in a branch that is in force only while its guard g is true.

    f(x)   becomes   f(c),      c in D,      g = 1 ⇒ c = x

So a branch that is not taken rules out no value of x.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Operator
from optc.compiler.ir.uses import EPIGRAPH, HYPOGRAPH, Uses
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.sums_of_squares import is_sum_of_squares
from optc.compiler.rewrites.writer import Writer


def canonicalise(
    graph: CanonicalGraph, arguments: Affine, limits: tuple[Floats, Floats], pole: bool, guards: Ints
) -> Affine:
    """A copy is needed only where the argument can leave the domain while the guard is off."""
    low, high = graph.bounds(arguments)
    inside = (low >= limits[0]) & (high <= limits[1])
    if pole:
        inside &= (low > 0) | (high < 0)
    else:
        inside |= is_sum_of_squares(graph, arguments) & (limits[0] <= 0) & (limits[1] == np.inf)
    copied = ~inside & (guards >= 0)
    lower, upper = np.clip(low, *limits), np.clip(high, *limits)
    # A copy that could only sit on the pole gets room beside it, within the domain.
    stuck = pole & (lower == 0) & (upper == 0)
    lower, upper = lower - (stuck & (limits[1] == 0)), np.minimum(upper + stuck, limits[1])
    calls, bounds = Calls.of(arguments.take(copied)), (lower[copied], upper[copied])
    nodes = graph.node(Operator.CONFINED, calls, bounds, "argument", guards=guards[copied])
    return arguments.replaced(copied, nodes)


def encode(writer: Writer, uses: Uses, guards: Ints) -> None:
    """Ties each copy to its argument while the guard is true."""
    for side, sign in ((EPIGRAPH, 1.0), (HYPOGRAPH, -1.0)):
        at = uses.polarity & side > 0
        writer.when(guards[at], ((uses.calls.arguments - uses.values) * sign).take(at), "argument_is")
    # The copy's range is what keeps the function defined, so it is stated even where ranges are not.
    lower, upper = writer.graph.bounds(uses.values)
    writer.output.rows((uses.values - lower).take(np.isfinite(lower)), ">=", "argument_least")
    writer.output.rows((uses.values - upper).take(np.isfinite(upper)), "<=", "argument_most")
