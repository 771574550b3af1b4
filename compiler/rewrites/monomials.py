"""Products and powers in normal form: distinct bases, flat, with known signs made positive."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Mask, every, fold, tally, totals
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ground.graph import Calls, Function
from optc.compiler.instance.numerics import is_whole, snapped
from optc.compiler.ir import fingerprints
from optc.compiler.ir.affine import Affine
from optc.compiler.rewrites import functions, pairs, quadratics
from optc.compiler.rewrites.bound_propagation import Interval
from optc.compiler.rewrites.space import Space


def is_even(exponents: Floats) -> Mask:
    return np.equal(exponents % 2, 0)


def power(space: Space, bases: Affine, exponents: Floats | float) -> Affine:
    return monomial(space, Calls.of(bases, weights=[exponents]))


def monomial(space: Space, calls: Calls) -> Affine:
    scales = np.ones(calls.size)
    calls = calls.with_arguments(calls.arguments.merged())
    for step in (_without_constants, _with_norms, _flat, _signed, _distinct, _without_constants):
        calls, factors = step(space, calls)
        scales *= factors

    firsts = np.append(calls.weights, 0)[calls.starts[:-1]]
    empty, linear = calls.counts == 0, (calls.counts == 1) & (firsts == 1)
    exponential = space.is_multiple_of(calls.arguments, Function.EXP)
    exponential = every(calls.groups, exponential, calls.size) & ~empty & ~linear
    parts = [(empty, Affine.of_constants(np.ones(empty.sum()))), (linear, calls.take(linear).arguments)]
    if exponential.any():
        parts.append((exponential, _one_exponential(space, calls.take(exponential))))
    left = ~(empty | linear | exponential)
    for rewrite in pairs.REWRITES:
        if (chosen := left & (calls.counts == 2)).any():
            chosen[chosen], values = rewrite(space, calls.take(chosen))
            parts.append((chosen, values))
            left = left & ~chosen
    parts.append((left, as_written(space, calls.take(left))))
    return (Affine.placed(calls.size, parts) * scales).merged()


def as_written(space: Space, calls: Calls) -> Affine:
    role = "power" if (calls.counts == 1).all() else "product"
    return space.node(Function.MONOMIAL, calls, _span(space, calls), role)


def _scale(calls: Calls, chosen: Mask, factors: Floats) -> Floats:
    return fold(np.multiply, calls.groups[chosen], factors ** calls.weights[chosen], calls.size, 1)


def _without_constants(space: Space, calls: Calls) -> tuple[Calls, Floats]:
    constant = (calls.arguments.counts == 0) | (calls.weights == 0)
    values = calls.arguments.constant[constant]
    # A constant outside a root's domain has broken a rule already.
    values = np.where(is_whole(calls.weights[constant]), values, np.abs(values))
    scales = np.nan_to_num(_scale(calls, constant, values), posinf=0, neginf=0)
    return calls.keeping(~constant & (scales != 0)[calls.groups]), scales


def _with_norms(space: Space, calls: Calls) -> tuple[Calls, float]:
    """A sum of squares under a root, or over a divisor, is a norm squared."""
    divided = ~every(calls.groups, calls.weights > 0, calls.size)[calls.groups]
    bases = calls.arguments
    chosen = (~is_whole(calls.weights) | (divided & (calls.weights > 0))) & (
        (bases.counts > 1) | (bases.constant != 0)
    )
    chosen &= tally(bases.rows[space.is_call(bases.columns, Function.MONOMIAL)], bases.size) > 0
    if not chosen.any():
        return calls, 1.0
    chosen[chosen], entries = quadratics.as_norms(space, bases.take(chosen))
    bases = Affine.placed(
        bases.size, [(chosen, functions.norm(space, entries)), (~chosen, bases.take(~chosen))]
    )
    return Calls(bases, calls.starts, np.where(chosen, 2 * calls.weights, calls.weights)), 1.0


def _flat(space: Space, calls: Calls) -> tuple[Calls, Floats | float]:
    nested = space.is_multiple_of(calls.arguments, Function.MONOMIAL)
    if not nested.any():
        return calls, 1.0
    outer = calls.arguments.take(nested)
    inner = space.calls(outer.columns)
    signed, rooted = space.is_nonnegative(inner), ~is_whole(calls.weights[nested])
    possible = ~rooted | (
        every(inner.groups, signed | is_even(inner.weights), inner.size) & (outer.coefficients > 0)
    )
    nested[nested] = possible
    unsigned = (~signed & rooted[inner.groups])[possible[inner.groups]]
    inner = inner.take(possible)
    sizes = functions.norm(space, Calls.of(inner.arguments.take(unsigned)))
    bases = Affine.placed(len(unsigned), [(unsigned, sizes), (~unsigned, inner.arguments.take(~unsigned))])
    exponents = snapped(inner.weights * calls.weights[nested][inner.groups])
    spread = Calls.grouped(bases, calls.groups[nested][inner.groups], calls.size, exponents)
    return calls.keeping(~nested).extended(spread), _scale(calls, nested, outer.coefficients[possible])


def _signed(space: Space, calls: Calls) -> tuple[Calls, Floats | float]:
    lower, upper = space.span(calls.arguments)
    negative = (lower < 0) & (upper <= 0) & is_whole(calls.weights)
    if not negative.any():
        return calls, 1.0
    signs = np.where(negative, -1.0, 1.0)
    return calls.with_arguments(calls.arguments * signs), _scale(calls, negative, signs[negative])


def _distinct(space: Space, calls: Calls) -> tuple[Calls, Floats | float]:
    if (calls.counts <= 1).all():
        return calls, 1.0
    scales = fingerprints.leading(calls.arguments)
    marks = fingerprints.of_rows(functions.by_content(space, calls.arguments) / scales)
    # Under a fractional power a base and its negative cannot stand in for each other.
    fractional = ~every(calls.groups, is_whole(calls.weights), calls.size)[calls.groups]
    grouping = Grouping([calls.groups, marks, (fractional & (scales < 0)).astype(np.int64)], len(marks))
    first = grouping.is_first
    if first.all():
        return calls, 1.0
    exponents = snapped(totals(grouping.leaders, calls.weights, len(marks)) + 1) - 1
    factors = _scale(calls, ~first, (scales / scales[grouping.leaders])[~first])
    return Calls(calls.arguments, calls.starts, exponents).keeping(first), factors


def _one_exponential(space: Space, calls: Calls) -> Affine:
    exponents = (space.calls(calls.arguments.columns).arguments * calls.weights).summed(
        calls.groups, calls.size
    )
    everything = np.ones(calls.arguments.size, dtype=bool)
    scales = np.nan_to_num(_scale(calls, everything, calls.arguments.coefficients))
    return functions.exp(space, exponents.merged()) * scales


def _span(space: Space, calls: Calls) -> Interval:
    low, high = space.span(calls.arguments)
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
