"""Every goal as one to minimise, and small rows and costs scaled up.

Solvers' tolerances are absolute, so to them `1e-9 x <= 1e-9` hardly limits x, and a cost of 1e-9 is none.
The factors are powers of two, which change no digit.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, joined
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Constraints, Goal, Indicators, LinearRows, Program
from optc.solvers.base import OnProgress, Progress, Solution

_SMALL = 2.0**-4
# A faint cost beside ordinary ones is raised to where it is felt, unless it is only rounding error.
_FAINT_COST, _LARGEST_COST, _NOISE = 1e-5, 1e6, 1e-14
# Scaling stops short of making a limit or a constant so large that solvers would take it for infinite.
_LARGEST_LIMIT = 1e12


class Scaling:
    def __init__(self, program: Program) -> None:
        self._row_factors: list[Floats] = []
        (goal,) = program.goals
        self._goal_factor = _goal_factor(goal)
        square = goal.quadratic and replace(
            goal.quadratic, coefficients=goal.quadratic.coefficients * self._goal_factor
        )
        if self._goal_factor != 1:
            goal = Goal(goal.origin, False, goal.linear * self._goal_factor, square)
        self.program = replace(
            program, goals=(goal,), constraints=tuple(map(self._scaled, program.constraints))
        )

    def _scaled(self, family: Constraints) -> Constraints:
        if not isinstance(family, LinearRows | Indicators):
            return family
        factors = _factors(_largest(family.body), family.limit)
        if isinstance(family, LinearRows):
            self._row_factors.append(factors)
        if (factors == 1).all():
            return family
        return replace(family, body=family.body * factors, limit=family.limit * factors)

    def reporting(self, progress: OnProgress) -> OnProgress:
        return lambda now: progress(Progress(now.seconds, self._value(now.bound), self._value(now.best)))

    def undone(self, solution: Solution) -> Solution:
        rows = joined(self._row_factors, np.float64)
        return replace(
            solution,
            objective=self._value(solution.objective),
            bound=self._value(solution.bound),
            duals=None if solution.duals is None else solution.duals * rows / self._goal_factor + 0.0,
            farkas=None if solution.farkas is None else solution.farkas * rows,
        )

    def _value(self, value: float | None) -> float | None:
        return None if value is None or not np.isfinite(value) else value / self._goal_factor + 0.0


def _goal_factor(goal: Goal) -> float:
    largest = _largest(goal.linear)
    if goal.quadratic:
        largest = np.maximum(largest, np.abs(goal.quadratic.coefficients).max(initial=0))
    factor = float(_factors(largest, goal.linear.constant)[0])
    sizes = np.abs(goal.linear.coefficients)
    smallest = sizes[sizes > _NOISE * largest[0]].min(initial=np.inf)
    if smallest * factor < _FAINT_COST:
        wanted = min(
            _FAINT_COST / smallest,
            _LARGEST_COST / largest[0],
            _LARGEST_LIMIT / max(1, abs(goal.linear.constant[0])),
        )
        factor = max(factor, 2.0 ** int(np.frexp(wanted)[1]))
    return -factor if goal.maximize else factor


def _largest(rows: Affine) -> Floats:
    """The size of each row's largest coefficient."""
    largest, filled = np.zeros(rows.size), rows.counts > 0
    largest[filled] = np.maximum.reduceat(np.abs(rows.coefficients), rows.starts[:-1][filled])
    return largest


def _factors(largest: Floats, limits: Floats) -> Floats:
    factors = np.ones(len(largest))
    small = np.flatnonzero((largest > 0) & (largest < _SMALL))
    sizes = np.maximum(largest[small], np.abs(limits[small]) / _LARGEST_LIMIT)
    factors[small] = np.ldexp(1.0, np.clip(1 - np.frexp(sizes)[1], 0, 1000))
    return factors
