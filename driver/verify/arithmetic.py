"""Arithmetic on a solver's numbers, which may lie a hair outside a function's domain.

Each operation takes and gives values with the size of their largest term. A function is continued to
the edge of its domain. Beyond the edge, and at a pole, it is NaN.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, every, fold, numerics, tally
from optc.compiler.arrays.numerics import interpolate, nearly_equal
from optc.compiler.atoms.atom import Atom
from optc.compiler.tolerances import FEASIBILITY, NOISE_FLOOR
from optc.driver.verify.readings import Reading, Terms, largest

_JUST_WITHIN = 0.99 * FEASIBILITY


def slack(scales: Floats) -> Floats:
    """The tolerance for rows whose largest terms are of these sizes."""
    return FEASIBILITY * scales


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


def is_zero(terms: Terms) -> Mask:
    """Whether each value is 0 within its tolerance."""
    return (np.abs(terms[0]) <= slack(terms[1])) & np.isfinite(terms[0])


def _one_term(values: Floats, vanishing: Mask) -> Terms:
    """Values that are one term each. Where they are 0 but for noise in an operand, all of that is noise."""
    return values, np.abs(values) / np.where(vanishing, _JUST_WITHIN, 1)


def negate(values: Floats, scales: Floats) -> Terms:
    """`-x`, whose terms are as large as those of x."""
    return -values, scales


def add(left: Terms, right: Terms) -> Terms:
    """A sum, whose largest term is the larger of its operands'."""
    return left[0] + right[0], np.maximum(left[1], right[1])


def multiply(left: Terms, right: Terms) -> Terms:
    """A product of which one side is exact, and multiplies every term of the other."""
    return left[0] * right[0], left[1] * right[1]


def multiply_reals(left: Terms, right: Terms) -> Terms:
    """A product that is one term: those of (x - a) * (x - a), multiplied out, say nothing of it."""
    return _one_term(left[0] * right[0], is_zero(left) | is_zero(right))


def divide(left: Terms, right: Terms) -> Terms:
    """A quotient by data, which divides every term."""
    return left[0] / right[0], left[1] / np.abs(right[0])


def divide_near_zero(left: Terms, right: Terms) -> Terms:
    """By an expression with variables."""
    return _one_term(left[0] / _off_pole(right), is_zero(left))


def _off_pole(divisor: Terms) -> Floats:
    """NaN at 0, and also just below it, where a solver's noise may have carried it across the pole."""
    return np.where((divisor[0] <= 0) & is_zero(divisor), np.nan, divisor[0])


def remainder(left: Terms, right: Terms) -> Terms:
    """`%`, where a left side within tolerance of an integer is that integer."""
    nearest = np.rint(left[0])
    near = np.abs(left[0] - nearest) <= slack(np.minimum(left[1], np.abs(right[0])))
    return alone(numerics.remainder(np.where(near, nearest, left[0]), right[0]))


def power(base: Terms, exponent: Terms) -> Terms:
    """A power, where a base within tolerance of the edge of its domain is on it."""
    whole, values = nearly_equal(exponent[0], np.rint(exponent[0])), base[0]
    if not whole.all() or (exponent[0] < 0).any():
        values = np.where(
            exponent[0] < 0, _off_pole(base), np.where(whole, values, _in_domain(base, 0, np.inf))
        )
    powers = values ** np.where(whole, np.rint(exponent[0]), exponent[0])
    # A higher root of a tiny number is not tiny.
    powers, scales = _one_term(
        np.where(np.isnan(values + exponent[0]), np.nan, powers), is_zero(base) & (exponent[0] >= 0.5)
    )
    # No solver meets (x - a)^2 <= 0 to the last digits of x, since the square does not feel them.
    floors = np.where(exponent[0] >= 2, np.minimum(NOISE_FLOOR * base[1], 1) ** exponent[0], 0)
    return powers, np.fmax(scales, floors)


def function(atom: Atom, *arguments: Terms) -> Terms:
    """An atom that is not an aggregate. It has no value where an argument has none."""
    values = [_in_domain(terms, *atom.domain) for terms in arguments]
    evaluate = atom.value_at_solution or atom.value
    result = np.where(np.isnan(values).any(axis=0), np.nan, evaluate(*values))
    if atom.largest_term:
        return result, atom.largest_term(np.arange(len(result)), *arguments[0], result)
    zeroed = (np.where(is_zero(terms), 0.0, found) for terms, found in zip(arguments, values, strict=True))
    return _one_term(result, evaluate(*zeroed) == 0)


def aggregate(atom: Atom, terms: Terms, runs: Ints, rows: Ints) -> Terms:
    """An aggregate of each run of values. It has no value where an item has none."""
    values, size = _in_domain(terms, *atom.domain), len(rows)
    evaluate = atom.value_at_solution or atom.value
    defined = every(runs, ~np.isnan(values), size) & (np.isfinite(atom.of_nothing) | (tally(runs, size) > 0))
    result = np.where(defined, evaluate(runs, values, size), np.nan)
    if atom.largest_term:
        return result, atom.largest_term(runs, *terms, result)
    return _one_term(result, evaluate(runs, np.where(is_zero(terms), 0.0, values), size) == 0)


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
