"""`if z then a else b`, for a binary z. With t for its value:

    z = 1 ⇒ t = a,      z = 0 ⇒ t = b

Only the sides that t's polarity asks for are stated. Where a − b is a constant, t is just b + z (a − b).
"""

from __future__ import annotations

import numpy as np

from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Operator
from optc.compiler.ir.uses import EPIGRAPH, HYPOGRAPH, Uses
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.polarity import argument_polarity
from optc.compiler.rewrites.writer import Writer


def canonicalise(
    graph: CanonicalGraph, literals: Affine, then: Affine, otherwise: Affine, role: str = "choice"
) -> Affine:
    """The value of each choice. `literals` has the values of its conditions."""
    gaps = (then - otherwise).merged()
    varying = gaps.counts > 0
    calls = Calls.of(literals, then, otherwise).take(varying)
    first, second = graph.bounds(calls.argument(1)), graph.bounds(calls.argument(2))
    bounds = np.minimum(first[0], second[0]), np.maximum(first[1], second[1])
    nodes = graph.node(Operator.SELECT, calls, bounds, role)
    return (otherwise + literals * gaps.constant).replaced(varying, nodes).merged()


def encode(writer: Writer, uses: Uses) -> None:
    """Ties each node to the branch that its literal chooses."""
    value, then, otherwise = map(uses.calls.argument, range(3))
    gaps = (then - otherwise).merged()
    low, high = writer.graph.bounds(gaps)
    writer.polarities.add(value, argument_polarity(uses.polarity, low >= 0, high <= 0))
    literals = lit.on(value.columns) + (value.coefficients < 0)
    for side, sign in ((EPIGRAPH, 1.0), (HYPOGRAPH, -1.0)):
        at = uses.polarity & side > 0
        for branch, chosen, excess in ((then, literals, gaps), (otherwise, lit.opposite(literals), -gaps)):
            writer.when(
                chosen[at], ((branch - uses.values) * sign).take(at), "choice_is", (excess * sign).take(at)
            )
