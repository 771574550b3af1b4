"""max(x₁, …, xₙ).

t ≥ max(x)   ⇔   t ≥ xᵢ for every i
t ≤ max(x)   ⇔   zᵢ = 1 ⇒ t ≤ xᵢ,   Σ zᵢ = 1,   z binary; two arguments need only one binary
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, fold
from optc.compiler.atoms.atom import Atom, Curvature, FormWriter, Monotonicity, Sign, Simplifier
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.compiler.ir.uses import Uses


def _cone_form(writer: FormWriter, uses: Uses) -> None:
    """The epigraph, a linear row for each argument."""
    writer.state(uses.values.take(uses.calls.groups) - uses.calls.arguments, ">=", "above")


def _integer_form(writer: FormWriter, uses: Uses) -> None:
    """The hypograph, in which binaries choose the largest argument."""
    pairs, several = uses.take(uses.calls.counts == 2), uses.take(uses.calls.counts > 2)
    if pairs.size:
        first, second = pairs.calls.argument(0), pairs.calls.argument(1)
        chosen = lit.on(writer.binaries("largest", pairs.size).columns)
        writer.when(chosen, pairs.values - first, "below", second - first)
        writer.when(lit.opposite(chosen), pairs.values - second, "below", first - second)
    if several.size:
        calls = several.calls
        picks = writer.binaries("largest", calls.arguments.size)
        writer.state(picks.summed(calls.groups, calls.size) - 1.0, "==", "one_largest")
        writer.when(lit.on(picks.columns), several.values.take(calls.groups) - calls.arguments, "below")


def _simplify(graph: Simplifier, calls: Calls) -> Affine:
    """Drops each argument that can never exceed the one with the greatest lower bound."""
    low, high = graph.bounds(calls.arguments)
    least = MAX.at(calls, low)[calls.groups]
    dominant = np.zeros(calls.size, np.int64)
    dominant[calls.groups[low == least]] = np.flatnonzero(low == least)
    calls = calls.keeping((high > least) | (dominant[calls.groups] == np.arange(len(low))))
    several = calls.counts > 1
    return calls.argument(0).replaced(several, graph.as_written(MAX, calls.take(several)))


def _largest_term(groups: Ints, x: Floats, terms: Floats, value: Floats) -> Floats:
    """An item that is not chosen is no term of the row."""
    return fold(np.maximum, groups, np.where(x == value[groups], terms, 0), len(value), 0)


MAX = Atom(
    name="max",
    label="max or min",
    value=lambda groups, x, size: fold(np.maximum, groups, x, size, -np.inf),
    aggregate=True,
    sign=Sign.ANY,
    monotonicity=Monotonicity.INCREASING,
    curvature=Curvature.CONVEX,
    cone_form=_cone_form,
    integer_form=_integer_form,
    simplify=_simplify,
    integral=lambda _: True,
    largest_term=_largest_term,
)
