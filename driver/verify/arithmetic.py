"""Arithmetic on a solver's numbers, which may lie a hair outside a function's domain.

Each operation takes and gives values with the size of their largest term. A function is continued to
the edge of its domain, so 0 log 0 and 0² / 0 are 0. Beyond the edge it is NaN.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, every, fold, numerics, tally
from optc.compiler.arrays.numerics import interpolate, nearly_equal
from optc.compiler.atoms.atom import Atom
from optc.compiler.tolerances import FEASIBILITY
from optc.driver.verify.readings import Reading, Terms, largest


def slack(scales: Floats) -> Floats:
    """The tolerance for rows whose largest terms are of these sizes."""
    return FEASIBILITY * np.maximum(1, scales)


def alone(values: Floats) -> Terms:
    """Values that are one term each."""
    return values, np.abs(values)


def _in_domain(terms: Terms, lower: float, upper: float) -> Floats:
    """Values within the tolerance of an interval are moved into it, and the others are NaN."""
    values, scales = terms
    if (lower, upper) == (-np.inf, np.inf):
        return values
    inside = np.clip(values, lower, upper) + 0.0
    near = (np.abs(inside - values) <= slack(scales)) & np.isfinite(values)
    return np.where(near | (inside == values), inside, np.nan)


def _is_tiny(values: Floats) -> Mask:
    return np.abs(values) <= FEASIBILITY


def negate(values: Floats, scales: Floats) -> Terms:
    """`-x`, whose terms are as large as those of x."""
    return -values, scales


def add(left: Terms, right: Terms) -> Terms:
    """A sum, whose largest term is the larger of its operands'."""
    return left[0] + right[0], np.maximum(left[1], right[1])


def multiply(left: Terms, right: Terms) -> Terms:
    """A product, in which a factor within tolerance of 0 cancels an infinite one."""
    values, scales = left[0] * right[0], left[1] * right[1]
    if not np.isfinite(values).all():
        vanishes = (_is_tiny(left[0]) & np.isinf(right[0])) | (np.isinf(left[0]) & _is_tiny(right[0]))
        values[vanishes] = scales[vanishes] = 0
    return values, scales


def divide(left: Terms, right: Terms) -> Terms:
    """A quotient by data, which divides every term."""
    return left[0] / right[0], left[1] / np.abs(right[0])


def divide_near_zero(left: Terms, right: Terms, *, closed: bool) -> Terms:
    """By a real variable's expression, which rounding must not carry across the pole."""
    divisor = np.where((right[0] <= 0) & _is_tiny(right[0]), 0.0, right[0])
    return alone(np.where(closed & (divisor == 0) & _is_tiny(left[0]), 0.0, left[0] / divisor))


def remainder(left: Terms, right: Terms) -> Terms:
    """`%`, where a left side within tolerance of an integer is that integer."""
    nearest = np.rint(left[0])
    return alone(numerics.remainder(np.where(_is_tiny(left[0] - nearest), nearest, left[0]), right[0]))


def power(base: Terms, exponent: Terms) -> Terms:
    """A power, where a base within tolerance of the edge of its domain is on it."""
    whole = nearly_equal(exponent[0], np.rint(exponent[0]))
    if not whole.all() or (exponent[0] < 0).any():
        edge = ~whole | ((exponent[0] < 0) & _is_tiny(base[0]))
        base = alone(np.where(edge, _in_domain(base, 0, np.inf), base[0]))
    return alone(base[0] ** np.where(whole, np.rint(exponent[0]), exponent[0]))


def function(atom: Atom, *arguments: Terms) -> Terms:
    """An atom that is not an aggregate. It has no value where an argument has none."""
    values = [_in_domain(terms, *atom.domain) for terms in arguments]
    result = np.where(np.isnan(values).any(axis=0), np.nan, (atom.value_at_solution or atom.value)(*values))
    if atom.largest_term:
        return result, atom.largest_term(np.arange(len(result)), *arguments[0], result)
    return alone(result)


def aggregate(atom: Atom, terms: Terms, runs: Ints, rows: Ints) -> Terms:
    """An aggregate of each run of values. It has no value where an item has none."""
    values, size = _in_domain(terms, *atom.domain), len(rows)
    defined = every(runs, ~np.isnan(values), size) & (np.isfinite(atom.of_nothing) | (tally(runs, size) > 0))
    result = np.where(defined, (atom.value_at_solution or atom.value)(runs, values, size), np.nan)
    return (result, atom.largest_term(runs, *terms, result)) if atom.largest_term else alone(result)


def piecewise(argument: Reading, xs: Floats, ys: Floats, groups: Ints, *, exact: bool) -> Reading:
    """The function at an argument with one value a row, and beside a jump each of the jump's values."""
    size, places = argument.size, np.arange(len(xs))
    reach = np.zeros(size) if exact else slack(np.nan_to_num(argument.scales, posinf=0))
    first, last = fold(np.minimum, groups, places, size, len(xs)), largest(places, groups, size)
    inside = np.clip(argument.values, xs[first], xs[last])
    at = np.where(np.abs(inside - argument.values) <= reach, inside, argument.values)
    values = interpolate(at, xs, ys, groups)

    left = np.maximum(largest(places * (xs < at[groups]), groups, size), first)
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
