"""Arithmetic on a solver's numbers, which may lie a hair outside a function's domain.

Each operation takes and gives values with the size of their largest term. A function is continued to
the edge of its domain, so 0 log 0 and 0² / 0 are 0. Beyond the edge it is NaN.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, fold, tally, totals
from optc.compiler.instance import numerics
from optc.compiler.instance.numerics import FUNCTIONS, interpolate, nearly_equal
from optc.driver.verify.readings import TOLERANCE, Reading, Terms, largest


def slack(scales: Floats) -> Floats:
    return TOLERANCE * np.maximum(1, scales)


def alone(values: Floats) -> Terms:
    """Values that are one term each."""
    return values, np.abs(values)


def _clamped(terms: Terms) -> Floats:
    values, scales = terms
    return np.where((values <= 0) & (values >= -slack(scales)) & np.isfinite(values), 0.0, values)


def _negligible(values: Floats) -> Mask:
    return np.abs(values) <= TOLERANCE


def negate(values: Floats, scales: Floats) -> Terms:
    return -values, scales


def add(left: Terms, right: Terms) -> Terms:
    return left[0] + right[0], np.maximum(left[1], right[1])


def multiply(left: Terms, right: Terms) -> Terms:
    values, scales = left[0] * right[0], left[1] * right[1]
    if not np.isfinite(values).all():
        vanishes = (_negligible(left[0]) & np.isinf(right[0])) | (np.isinf(left[0]) & _negligible(right[0]))
        values[vanishes] = scales[vanishes] = 0
    return values, scales


def divide(left: Terms, right: Terms) -> Terms:
    return left[0] / right[0], left[1] / np.abs(right[0])


def divide_near_zero(left: Terms, right: Terms, *, closed: bool) -> Terms:
    """By a real variable's expression, which rounding must not carry across the pole."""
    divisor = np.where((right[0] <= 0) & _negligible(right[0]), 0.0, right[0])
    return alone(np.where(closed & (divisor == 0) & _negligible(left[0]), 0.0, left[0] / divisor))


def remainder(left: Terms, right: Terms) -> Terms:
    return alone(numerics.remainder(_snapped(left), right[0]))


def power(base: Terms, exponent: Terms) -> Terms:
    whole = nearly_equal(exponent[0], np.rint(exponent[0]))
    if not whole.all() or (exponent[0] < 0).any():
        edge = ~whole | ((exponent[0] < 0) & _negligible(base[0]))
        base = alone(np.where(edge, _clamped(base), base[0]))
    return alone(base[0] ** np.where(whole, np.rint(exponent[0]), exponent[0]))


def _snapped(terms: Terms, step: float = 1.0) -> Floats:
    nearest = np.rint(terms[0] / step) * step
    return np.where(_negligible(terms[0] - nearest), nearest, terms[0])


def function(name: str, *arguments: Terms) -> Terms:
    values, scales = arguments[0]
    match name:
        case "abs":
            return np.abs(values), scales
        case "sqrt":
            return alone(np.sqrt(_clamped(arguments[0])))
        case "log":
            return alone(np.log(_clamped(arguments[0])))
        case "exp":
            return alone(np.where(values == np.inf, np.nan, np.exp(values)))
        case "floor" | "ceil" | "round":
            return alone(FUNCTIONS[name](_snapped(arguments[0], 0.5)))
        case "asin" | "acos":
            return alone(FUNCTIONS[name](np.where(np.abs(values) > 1, _snapped(arguments[0]), values)))
    return alone(FUNCTIONS[name](*(argument[0] for argument in arguments)))


def aggregate(name: str, terms: Terms, runs: Ints, rows: Ints) -> Terms:
    (values, scales), size = terms, len(rows)
    if name == "norm":
        norms = np.sqrt(totals(runs, values**2, size))
        return norms, np.maximum(norms, largest(scales, runs, size))
    if name == "prod":
        return alone(fold(np.multiply, runs, values, size, 1))
    pick, start = (np.minimum, np.inf) if name == "min" else (np.maximum, -np.inf)
    result = np.where(tally(runs, size) > 0, fold(pick, runs, values, size, start), np.nan)
    # An item that is not chosen is no term of the row.
    return result, largest(np.where(values == result[runs], scales, 0), runs, size)


def piecewise(argument: Reading, xs: Floats, ys: Floats, groups: Ints, *, exact: bool) -> Reading:
    """The function at an argument with one value a row, and beside a jump each of the jump's values."""
    size, places = argument.size, np.arange(len(xs))
    reach = np.zeros(size) if exact else slack(np.nan_to_num(argument.scales, posinf=0))
    first, last = fold(np.minimum, groups, places, size, len(xs)), largest_place(places, groups, size)
    inside = np.clip(argument.values, xs[first], xs[last])
    at = np.where(np.abs(inside - argument.values) <= reach, inside, argument.values)
    values = interpolate(at, xs, ys, groups)

    left = np.maximum(largest_place(places * (xs < at[groups]), groups, size), first)
    right = np.minimum(left + 1, last)
    sloped = np.abs((ys[right] - ys[left]) / (xs[right] - xs[left])) * argument.scales
    scales = np.fmin(np.nan_to_num(sloped), np.maximum(np.abs(ys[left]), np.abs(ys[right])))
    curve = Reading(size, values, np.maximum(np.abs(values), scales))

    repeated = (groups[1:] == groups[:-1]) & nearly_equal(xs[1:], xs[:-1])
    jumps = np.flatnonzero(np.r_[repeated, False] | np.r_[False, repeated])
    near = at[groups[jumps]]
    jumps = jumps[(np.abs(xs[jumps] - near) <= reach[groups[jumps]]) | nearly_equal(xs[jumps], near)]
    if len(jumps) == 0:
        return curve
    return Reading.either(size, [(curve, np.arange(size)), (Reading.of(ys[jumps]), groups[jumps])])


def largest_place(places: Ints, groups: Ints, size: int) -> Ints:
    return fold(np.maximum, groups, places, size, 0)
