"""Calls other than products, in normal form and with their ranges."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, every, fold, totals
from optc.compiler.ground.graph import Calls, Function, Points
from optc.compiler.ir import fingerprints
from optc.compiler.ir.affine import Affine
from optc.compiler.rewrites import quadratics
from optc.compiler.rewrites.space import Space


def by_content(space: Space, rows: Affine) -> Affine:
    """For fingerprints only: two calls of one function on the same arguments get the same column."""
    columns = rows.columns.copy()
    for function in (Function.NORM, Function.MAX, Function.EXP, Function.LOG):
        if (chosen := space.is_call(rows.columns, function)).any():
            calls = space.calls(columns[chosen])
            columns[chosen] = (
                fingerprints.of_runs(fingerprints.of_rows(calls.arguments), calls.starts) + function
            )
    return rows.with_columns(columns)


def norm(space: Space, calls: Calls) -> Affine:
    calls = calls.keeping((calls.arguments.counts > 0) | (calls.arguments.constant != 0))
    low, high = space.span(calls.arguments)
    nearest, furthest = np.maximum(np.maximum(low, -high), 0), np.maximum(-low, high)
    lower, upper = (np.sqrt(totals(calls.groups, end**2, calls.size)) for end in (nearest, furthest))
    constant = every(calls.groups, calls.arguments.counts == 0, calls.size)
    signed = (calls.counts == 1) & every(calls.groups, (low >= 0) | (high <= 0), calls.size) & ~constant
    signs = np.where(low[calls.starts[:-1][signed]] >= 0, 1.0, -1.0)
    left = ~constant & ~signed
    role = "abs" if (calls.counts <= 1).all() else "norm"
    return Affine.placed(
        calls.size,
        [
            (constant, Affine.of_constants(lower[constant])),
            (signed, calls.take(signed).arguments * signs),
            (left, space.node(Function.NORM, calls.take(left), (lower[left], upper[left]), role)),
        ],
    )


def maximum(space: Space, calls: Calls) -> Affine:
    low, high = space.span(calls.arguments)
    lower, upper = (fold(np.maximum, calls.groups, end, calls.size, -np.inf) for end in (low, high))
    floor = np.zeros(calls.size, np.int64)
    floor[calls.groups[low == lower[calls.groups]]] = np.flatnonzero(low == lower[calls.groups])
    calls = calls.keeping((high > lower[calls.groups]) | (floor[calls.groups] == np.arange(len(low))))
    several = calls.counts > 1
    nodes = space.node(Function.MAX, calls.take(several), (lower[several], upper[several]))
    return Affine.placed(calls.size, [(several, nodes), (~several, calls.take(~several).arguments)])


def exp(space: Space, arguments: Affine) -> Affine:
    known = arguments.counts == 0
    low, high = space.span(arguments.take(~known))
    nodes = space.node(Function.EXP, Calls.of(arguments.take(~known)), (np.exp(low), np.exp(high)))
    return Affine.placed(arguments.size, [(~known, nodes)]) + np.where(known, np.exp(arguments.constant), 0)


def log(space: Space, arguments: Affine) -> Affine:
    """The logarithm of a product is a sum, and of an exponential its exponent."""
    scales = np.append(arguments.coefficients, 0)[arguments.starts[:-1]]
    undone = space.is_multiple_of(arguments, Function.EXP) & (scales > 0)
    product = space.is_multiple_of(arguments, Function.MONOMIAL) & (scales > 0)
    factors = space.calls(arguments.take(product).columns)
    product[product] = positive = every(factors.groups, space.is_nonnegative(factors), factors.size)
    known = (arguments.counts == 0) & (arguments.constant > 0)
    left = ~(undone | product | known)
    low, high = (np.log(np.maximum(end, 0)) for end in space.span(arguments.take(left)))
    parts = [
        (left, space.node(Function.LOG, Calls.of(arguments.take(left)), (low, high))),
        (undone, space.calls(arguments.take(undone).columns).arguments),
    ]
    if product.any():
        factors = factors.take(positive)
        parts.append(
            (product, (log(space, factors.arguments) * factors.weights).summed(factors.groups, factors.size))
        )
    constants = np.where(known, arguments.constant, np.where(left, 1, scales))
    return (Affine.placed(arguments.size, parts) + np.log(constants)).merged()


def entropy(space: Space, tops: Affine, bottoms: Affine) -> Affine:
    (_, most), (low, high) = space.span(tops), space.span(bottoms)
    upper = np.maximum(most * np.log(most / np.maximum(low, 0)), 0)
    return space.node(Function.ENTROPY, Calls.of(tops, bottoms), (-high / np.e, upper))


def piecewise(space: Space, calls: Calls, points: Points) -> Affine:
    lower = fold(np.minimum, points.groups, points.ys, calls.size, np.inf)
    upper = fold(np.maximum, points.groups, points.ys, calls.size, -np.inf)
    varied = lower < upper
    span = lower[varied], upper[varied]
    nodes = space.node(Function.PIECEWISE, calls.take(varied), span, points=points.take(varied))
    return Affine.placed(calls.size, [(varied, nodes)]) + np.where(varied, 0, lower)


def select(space: Space, switches: Affine, then: Affine, otherwise: Affine, role: str = "choice") -> Affine:
    gaps = (then - otherwise).merged()
    fixed = gaps.counts == 0
    linear = (otherwise + switches * gaps.constant).take(fixed)
    calls = Calls.of(switches, then, otherwise).take(~fixed)
    first, second = space.span(calls.argument(1)), space.span(calls.argument(2))
    span = np.minimum(first[0], second[0]), np.maximum(first[1], second[1])
    nodes = space.node(Function.SELECT, calls, span, role)
    return Affine.placed(switches.size, [(fixed, linear), (~fixed, nodes)]).merged()


def confined(
    space: Space, arguments: Affine, limits: tuple[Floats, Floats], pole: bool, guards: Ints
) -> Affine:
    """A copy is needed only where the argument can leave the domain while the guard is off."""
    low, high = space.span(arguments)
    inside = (low >= limits[0]) & (high <= limits[1])
    if pole:
        inside &= (low > 0) | (high < 0)
    else:
        inside |= quadratics.is_sum_of_squares(space, arguments) & (limits[0] <= 0) & (limits[1] == np.inf)
    copied = ~inside & (guards >= 0)
    lower, upper = np.clip(low, *limits), np.clip(high, *limits)
    upper = np.where(pole & (lower == 0) & (upper == 0), 1, upper)
    calls, span = Calls.of(arguments.take(copied)), (lower[copied], upper[copied])
    nodes = space.node(Function.CONFINED, calls, span, "argument", guards=guards[copied])
    return Affine.placed(arguments.size, [(copied, nodes), (~copied, arguments.take(~copied))])


def tail(space: Space, calls: Calls) -> Affine:
    low, high = space.span(calls.arguments)
    lower = fold(np.minimum, calls.groups, low, calls.size, np.inf)
    return space.node(
        Function.TAIL, calls, (lower, fold(np.maximum, calls.groups, high, calls.size, -np.inf)), "cvar"
    )
