"""A conic program restated so that, near a given point, all its numbers are about 1.

`t >= x^2` is the cone `(t + 1/2, t - 1/2, √2 x)`, in which the halves are lost once t is 1e12. Each kind of
cone has linear maps onto itself, and one of them takes any point of it to the middle.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, fold, joined, owners, ranges
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import costs
from optc.compiler.ir.program import Cone, Cones, Constraints, Goal, LinearRows, Program
from optc.compiler.ir.triangles import positions
from optc.solvers.base import Solution


def units_at(program: Program, point: Floats) -> Floats:
    """A power of two near each value. One below 1 counts as 1, unless its cost makes it matter."""
    prices = np.abs(costs(program))
    total = max(1.0, float((prices * np.abs(point)).max(initial=0)))
    return 2.0 ** np.rint(np.log2(np.maximum(total / np.maximum(prices, total), np.abs(point))))


class Balancing:
    def __init__(self, program: Program, point: Floats) -> None:
        self.units = units_at(program, point)
        self._point = point
        self._row_sizes: list[Floats] = []
        (goal,) = program.goals
        linear, square = self._in_units(goal.linear), goal.quadratic
        products = np.empty(0)
        if square:
            products = square.coefficients * self.units[square.first] * self.units[square.second]
        self._goal_size = float(np.abs(np.r_[linear.coefficients, products]).max(initial=1))
        square = square and replace(square, coefficients=products / self._goal_size)
        self.program = replace(
            program,
            lower=program.lower / self.units,
            upper=program.upper / self.units,
            constraints=tuple(map(self._balanced, program.constraints)),
            goals=(Goal(goal.origin, goal.maximize, linear / self._goal_size, square),),
        )

    def undone(self, found: Solution) -> Solution:
        rows, size = joined(self._row_sizes, np.float64), self._goal_size
        return replace(
            found,
            values=None if found.values is None else found.values * self.units,
            ray=None if found.ray is None else found.ray * self.units,
            objective=None if found.objective is None else found.objective * size,
            bound=None if found.bound is None else found.bound * size,
            duals=None if found.duals is None else found.duals * size / rows,
            farkas=None if found.farkas is None else found.farkas / rows,
        )

    def _in_units(self, rows: Affine) -> Affine:
        return replace(rows, coefficients=rows.coefficients * self.units[rows.columns])

    def _balanced(self, family: Constraints) -> Constraints:
        if isinstance(family, Cones):
            restated = replace(family, entries=self._in_units(family.entries))
            return replace(family, entries=_centred(restated, self._point / self.units))
        assert isinstance(family, LinearRows)
        body = self._in_units(family.body)
        sizes = fold(np.maximum, body.rows, np.abs(body.coefficients), body.size, 1)
        self._row_sizes.append(sizes)
        return replace(family, body=body / sizes, limit=family.limit / sizes)


def _sizes(rows: Affine, point: Floats) -> Floats:
    """Each row's size at the point. A value near 0 says nothing, so then that of its terms, up to 1."""
    terms = np.maximum(
        fold(np.maximum, rows.rows, np.abs(rows.coefficients), rows.size, 0), np.abs(rows.constant)
    )
    return np.maximum(np.abs(rows.at(point)), np.where(terms > 0, np.minimum(terms, 1), 1))


def _centred(cones: Cones, point: Floats) -> Affine:
    """Each entry becomes a multiple of itself, plus one of a partner in its cone."""
    entries, counts = cones.entries, np.diff(cones.starts)
    sizes = _sizes(entries, point)
    first = cones.starts[:-1]
    own, other, partners = np.ones(entries.size), np.zeros(entries.size), np.arange(entries.size)
    if cones.cone is Cone.SECOND_ORDER:
        return _boosted(cones, point)
    if cones.cone is Cone.POWER:
        assert cones.weights is not None
        own = 1 / sizes
        own[first + 2] = own[first] ** cones.weights * own[first + 1] ** (1 - cones.weights)
    elif cones.cone is Cone.EXPONENTIAL:
        growth = np.maximum(1, sizes[first] / sizes[first + 1])
        own = np.repeat(1 / sizes[first + 1], 3)
        own[first] /= growth
        partners[first + 2], other[first + 2] = first + 1, -np.log(growth) / sizes[first + 1]
    else:
        starts = first[owners(counts)]
        row, column = (sizes[starts + at * (at + 3) // 2] for at in positions(ranges(0 * first, counts)))
        own = 1 / np.sqrt(row * column)
    return (entries * own + entries.take(partners) * other).merged()


def _boosted(cones: Cones, point: Floats) -> Affine:
    """`(e0 + e1)(e0 - e1) >= e2² + …`, with each of the two factors divided by its size."""
    entries, counts = cones.entries, np.diff(cones.starts)
    wide = counts > 1
    first = cones.starts[:-1][wide]
    factors = [(entries.take(first) + entries.take(first + 1) * sign).merged() for sign in (1.0, -1.0)]
    plus, minus = (_sizes(factor, point) for factor in factors)
    scales = np.ones(cones.size)
    scales[wide] = 1 / np.sqrt(plus * minus)
    rest = np.repeat(scales, counts)
    rest[first] = rest[first + 1] = 0
    upper, lower = factors[0] / (2 * plus), factors[1] / (2 * minus)
    pair = (upper + lower).summed(first, entries.size), (upper - lower).summed(first + 1, entries.size)
    return Affine.added([entries * rest, *pair]).merged()
