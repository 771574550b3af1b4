"""Arithmetic on data, where 0.1 + 0.2 must equal 0.3 as it does in algebra."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, starts_of, tally, totals
from optc.compiler.arrays.sums import without_residue
from optc.compiler.tolerances import FEASIBILITY, NO_LIMIT, RESIDUE, ROUNDING
from optc.dsl.ast.expressions import Relation
from optc.dsl.integers import EXACT

# However large a number is, a fraction such as a cent is not taken for rounding, while a float can show it.
_LEAST_FRACTION = 1e-3

EXACTLY: dict[Relation, Callable[..., Mask]] = {
    "==": np.equal,
    "!=": np.not_equal,
    "<=": np.less_equal,
    ">=": np.greater_equal,
    "<": np.less,
    ">": np.greater,
}


def nearly_equal(left: Floats, right: Floats) -> Mask:
    """Whether two numbers differ by no more than rounding. Distinct integers never do."""
    gap = np.abs(left - right)
    close = (gap <= ROUNDING * np.maximum(np.abs(left), np.abs(right))) & (gap < 0.25)
    equal: Mask = close | (left == right)
    return equal


def compare(left: Floats, relation: Relation, right: Floats) -> Mask:
    """A comparison in which numbers that are `nearly_equal` are equal."""
    plainly = EXACTLY[relation](left, right)
    if relation in ("<", ">", "!="):
        return plainly & ~nearly_equal(left, right)
    return plainly if plainly.all() else plainly | nearly_equal(left, right)


def snap_to_integers(values: Floats) -> Floats:
    """With whatever is an integer but for rounding made exactly that."""
    return np.where(is_whole(values), np.rint(values), values)


def is_whole(values: Floats) -> Mask:
    """Whether each is an integer but for rounding."""
    sizes, gap = np.abs(values), np.abs(values - np.rint(values))
    reach = np.minimum(ROUNDING * sizes, _LEAST_FRACTION + RESIDUE * sizes)
    whole: Mask = (gap <= reach) & (gap < 0.25)
    return whole


def as_limits(values: Floats) -> Floats:
    """Bounds, with those that stand for none made infinite."""
    if not len(values) or -NO_LIMIT < values.min() <= values.max() < NO_LIMIT:
        return values
    return np.where(np.abs(values) >= NO_LIMIT, np.copysign(np.inf, values), values)


def exact_keys(values: Floats) -> Ints | None:
    """The usual case of computed keys, which is quick to tell: all are small integers, with no rounding."""
    if len(values) and values.min() > -EXACT and values.max() < EXACT:
        keys = values.astype(np.int64)
        if (keys == values).all():
            return keys
    return None


def remainder(left: Floats | float, right: Floats) -> Floats:
    """0.3 % 0.1 is 0, although the nearest floats leave almost 0.1."""
    rest: Floats = np.mod(left, right)
    multiples = left / right
    is_exact = (left == np.rint(left)) & (right == np.rint(right))
    if is_exact.all():
        return rest
    rest = without_residue(rest, np.abs(left) + np.abs(left - rest))
    return np.where(~is_exact & (multiples != 0) & is_whole(multiples), 0.0, rest)


def zero_at_roots(values: Floats, angles: Floats) -> Floats:
    """Sines, cosines or tangents, made 0 where the rounding of the angle is all that keeps them from it."""
    return np.where(np.abs(values) < np.minimum(RESIDUE * np.abs(angles), ROUNDING), 0.0, values)


def to_halves(values: Floats) -> Floats:
    """A solver's numbers, each moved to a multiple of 1/2 within its tolerance: rounding jumps there."""
    nearest = np.rint(values * 2) / 2
    return np.where(np.abs(values - nearest) <= FEASIBILITY, nearest, values)


def tail_means(values: Floats, weights: Floats, levels: Floats) -> Floats:
    """For each row of `values`, the weighted mean of its largest share 1 - level."""
    order = np.argsort(-values, axis=1)
    ordered, mass = np.take_along_axis(values, order, axis=1), weights[order]
    tail = (1 - levels)[:, None]
    inside = np.clip(tail - (np.cumsum(mass, axis=1) - mass), 0, mass)
    means: Floats = np.where(inside > 0, inside * ordered, 0).sum(axis=1) / tail[:, 0]
    return means


def interpolate(at: Floats, xs: Floats, ys: Floats, groups: Ints) -> Floats:
    """Each group's piecewise-linear function at its point of `at`: NaN outside, the first value at a jump."""
    starts = starts_of(tally(groups, len(at)))
    before = totals(groups, compare(xs, "<", at[groups]).astype(float), len(at)).astype(np.int64)
    right = np.minimum(starts[:-1] + before, starts[1:] - 1)
    left = np.maximum(right - 1, starts[:-1])
    rise = (ys[right] - ys[left]) * (at - xs[left]) / (xs[right] - xs[left])
    between = without_residue(ys[left] + rise, np.abs(ys[left]) + np.abs(rise))
    inside = (xs[left] < at) & (at < xs[right])
    return np.where(nearly_equal(at, xs[right]), ys[right], np.where(inside, between, np.nan))


def shown(value: float) -> str:
    """A number for a message, to 12 digits."""
    return f"{value + 0.0:.12g}"
