"""Monomials, k Π bᵢ^aᵢ over affine bases b, in canonical form.

    (x^a)^c = x^(a c),    x^a x^c = x^(a + c),    (Σ xᵢ²)^a = norm(x)^(2a),    Π exp(xᵢ)^aᵢ = exp(Σ aᵢ xᵢ)

Constant factors are folded, and a base that is never positive is negated. Each law is applied only where the
signs allow it.
"""

from __future__ import annotations

from functools import partial

import numpy as np

from optc.compiler.arrays import Floats, Mask, every, fold, places_in_groups, totals
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.numerics import is_whole, snap_to_integers
from optc.compiler.atoms.abs import ABS
from optc.compiler.atoms.atom import Atom
from optc.compiler.atoms.exp import EXP
from optc.compiler.atoms.norm import NORM
from optc.compiler.ir import fingerprints
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Interval, Operator
from optc.compiler.rewrites import shared_bases
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.sums_of_squares import as_norms


def is_even(exponents: Floats) -> Mask:
    """Whether each is an even integer."""
    return np.equal(exponents % 2, 0)


def power(graph: CanonicalGraph, bases: Affine, exponents: Floats | float) -> Affine:
    """Each base to its exponent, in canonical form."""
    return monomial(graph, Calls.of(bases, weights=[exponents]))


def monomial(graph: CanonicalGraph, calls: Calls) -> Affine:
    """The value of each call, whose weights are its exponents, in canonical form."""
    scales = np.ones(calls.size)
    calls = calls.merged()
    for step in (_fold_constants, _find_norms, _flatten, _make_positive, _merge_equal_bases, _fold_constants):
        calls, factors = step(graph, calls)
        scales *= factors

    firsts = np.append(calls.weights, 0)[calls.starts[:-1]]
    empty, linear = calls.counts == 0, (calls.counts == 1) & (firsts == 1)
    exponential = graph.is_multiple_of(calls.arguments, EXP)
    exponential = every(calls.groups, exponential, calls.size) & ~empty & ~linear
    parts = [(empty, Affine.of_constants(np.ones(empty.sum()))), (linear, calls.take(linear).arguments)]
    if exponential.any():
        parts.append((exponential, _one_exponential(graph, calls.take(exponential))))
    left = ~(empty | linear | exponential)
    for rewrite in shared_bases.REWRITES:
        if (chosen := left & (calls.counts == 2)).any():
            chosen[chosen], values = rewrite(graph, calls.take(chosen), partial(monomial, graph))
            parts.append((chosen, values))
            left = left & ~chosen
    parts.append((left, as_written(graph, calls.take(left))))
    return (Affine.placed(calls.size, parts) * scales).merged()


def as_written(graph: CanonicalGraph, calls: Calls) -> Affine:
    """A node for each call, with no law applied."""
    role = "power" if (calls.counts == 1).all() else "product"
    return graph.node(Operator.MONOMIAL, calls, _bounds(graph, calls), role)


def _scale(calls: Calls, chosen: Mask, factors: Floats) -> Floats:
    return fold(np.multiply, calls.groups[chosen], factors ** calls.weights[chosen], calls.size, 1)


def _fold_constants(graph: CanonicalGraph, calls: Calls) -> tuple[Calls, Floats]:
    constant = (calls.arguments.counts == 0) | (calls.weights == 0)
    values = calls.arguments.constant[constant]
    # A constant outside a root's domain has broken an implication already.
    values = np.where(is_whole(calls.weights[constant]), values, np.abs(values))
    scales = np.nan_to_num(_scale(calls, constant, values), posinf=0, neginf=0)
    return calls.keeping(~constant & (scales != 0)[calls.groups]), scales


def _find_norms(graph: CanonicalGraph, calls: Calls) -> tuple[Calls, float]:
    """A sum of squares under a root, or over a divisor, is a norm squared."""
    divided = ~every(calls.groups, calls.weights > 0, calls.size)[calls.groups]
    bases = calls.arguments
    chosen = (~is_whole(calls.weights) | (divided & (calls.weights > 0))) & (
        (bases.counts > 1) | (bases.constant != 0)
    )
    chosen &= graph.has_call(bases, Operator.MONOMIAL)
    if not chosen.any():
        return calls, 1.0
    chosen[chosen], entries = as_norms(graph, bases.take(chosen))
    bases = bases.replaced(chosen, graph.call(NORM, entries))
    return Calls(bases, calls.starts, np.where(chosen, 2 * calls.weights, calls.weights)), 1.0


def _flatten(graph: CanonicalGraph, calls: Calls) -> tuple[Calls, Floats | float]:
    nested = graph.is_multiple_of(calls.arguments, Operator.MONOMIAL)
    if not nested.any():
        return calls, 1.0
    outer = calls.arguments.take(nested)
    inner = graph.calls(outer.columns)
    signed, rooted = graph.is_nonnegative(inner), ~is_whole(calls.weights[nested])
    possible = ~rooted | (
        every(inner.groups, signed | is_even(inner.weights), inner.size) & (outer.coefficients > 0)
    )
    nested[nested] = possible
    unsigned = (~signed & rooted[inner.groups])[possible[inner.groups]]
    inner = inner.take(possible)
    sizes = graph.call(ABS, Calls.of(inner.arguments.take(unsigned)))
    bases = inner.arguments.replaced(unsigned, sizes)
    exponents = snap_to_integers(inner.weights * calls.weights[nested][inner.groups])
    flat = Calls.grouped(bases, calls.groups[nested][inner.groups], calls.size, exponents)
    return calls.keeping(~nested).extended(flat), _scale(calls, nested, outer.coefficients[possible])


def _make_positive(graph: CanonicalGraph, calls: Calls) -> tuple[Calls, Floats | float]:
    lower, upper = graph.bounds(calls.arguments)
    negative = (lower < 0) & (upper <= 0) & is_whole(calls.weights)
    if not negative.any():
        return calls, 1.0
    signs = np.where(negative, -1.0, 1.0)
    return calls.with_arguments(calls.arguments * signs), _scale(calls, negative, signs[negative])


def _merge_equal_bases(graph: CanonicalGraph, calls: Calls) -> tuple[Calls, Floats | float]:
    if (calls.counts <= 1).all():
        return calls, 1.0
    scales = fingerprints.leading_coefficients(calls.arguments)
    marks = fingerprints.of_rows(_by_content(graph, calls.arguments) / scales)
    # Under a fractional power a base and its negative cannot stand in for each other.
    fractional = ~every(calls.groups, is_whole(calls.weights), calls.size)[calls.groups]
    grouping = Grouping([calls.groups, marks, (fractional & (scales < 0)).astype(np.int64)], len(marks))
    first = grouping.is_first
    if first.all():
        return calls, 1.0
    exponents = snap_to_integers(totals(grouping.leaders, calls.weights, len(marks)) + 1) - 1
    factors = _scale(calls, ~first, (scales / scales[grouping.leaders])[~first])
    return calls.with_weights(exponents).keeping(first), factors


def _by_content(graph: CanonicalGraph, rows: Affine) -> Affine:
    """For fingerprints only: two calls of one atom on the same arguments get the same column."""
    columns = rows.columns.copy()
    for atom, number in graph.numbers.items():
        if isinstance(atom, Atom) and (chosen := graph.is_call(rows.columns, atom)).any():
            calls = graph.calls(columns[chosen])
            places = places_in_groups(calls.groups, calls.size) * (not atom.aggregate)
            marks = fingerprints.paired(fingerprints.of_rows(calls.arguments), places)
            columns[chosen] = fingerprints.of_runs(marks, calls.starts) + number
    return rows.with_columns(columns)


def _one_exponential(graph: CanonicalGraph, calls: Calls) -> Affine:
    exponents = (graph.calls(calls.arguments.columns).arguments * calls.weights).summed(
        calls.groups, calls.size
    )
    everything = np.ones(calls.arguments.size, dtype=bool)
    scales = np.nan_to_num(_scale(calls, everything, calls.arguments.coefficients))
    return graph.call(EXP, Calls.of(exponents.merged())) * scales


def _bounds(graph: CanonicalGraph, calls: Calls) -> Interval:
    low, high = graph.bounds(calls.arguments, calls.weights < 0)
    exponents = calls.weights
    rooted = ~is_whole(exponents)
    low, high = (np.where(rooted, np.maximum(end, 0), end) + 0.0 for end in (low, high))
    ends, through_zero = np.array([low**exponents, high**exponents]), (low < 0) & (high >= 0)
    low, high = ends.min(axis=0), ends.max(axis=0)
    low[through_zero & (exponents > 0) & is_even(exponents)] = 0
    low[through_zero & (exponents < 0) & ~is_even(exponents)] = -np.inf
    high[through_zero & (exponents < 0)] = np.inf

    def product(factors: Floats) -> Floats:
        products = fold(np.multiply, calls.groups, factors, calls.size, 1)
        return np.where(np.isnan(products), 0, products)

    upper = product(np.maximum(np.abs(low), np.abs(high)))
    lower = np.where(every(calls.groups, low >= 0, calls.size), product(low), -upper)
    one, two = calls.starts[:-1][calls.counts == 1], calls.starts[:-1][calls.counts == 2]
    lower[calls.counts == 1], upper[calls.counts == 1] = low[one], high[one]
    corners = np.array([first[two] * second[two + 1] for first in (low, high) for second in (low, high)])
    corners[np.isnan(corners)] = 0
    lower[calls.counts == 2], upper[calls.counts == 2] = corners.min(axis=0), corners.max(axis=0)
    return lower, upper
