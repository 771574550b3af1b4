"""The built-in pricer: dynamic programming for a knapsack, and a solver for any other block."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Cones, Constraints, LinearRows, Program
from optc.plugins.blocks.decomposition import Block
from optc.plugins.price.effort import Effort
from optc.plugins.price.knapsack import Knapsack
from optc.plugins.price.pricers import Failed, Pairs, Priced, Request
from optc.plugins.price.programs import fixed, minimising, solver_for, with_rows
from optc.solvers.base import Settings, Solution
from optc.solvers.catalogue import Solver

_MOST_POINTS = 10
_REMEMBERED = 100
# Where a block is unbounded along no ray, points are sought ever further out.
_REACHES = (1e1, 1e2, 1e3, 1e4, 1e5, 1e6)


@dataclass(frozen=True, eq=False)
class Spec:
    """`partitioning` lists the linking rows that a point covers at most once."""

    block: Block
    partitioning: Ints
    solver: Solver | None
    settings: Settings


class PricingProblem:
    """One class of blocks. It remembers its latest points, and starts each solve from the best of them."""

    def __init__(self, spec: Spec) -> None:
        block = self._block = spec.block
        self._solver = spec.solver or solver_for(block.program)
        self._mixed = bool(block.program.integer.any() and not block.program.integer.all())
        # An integer that is 1e-6 out gives a big-M row slack, which a small gap would show.
        tight = spec.settings.tight or (self._mixed and spec.settings.gap < 1e-5)
        self._settings = replace(spec.settings, gap=0.0, tight=tight)
        self._effort = Effort(self._solver)
        self._knapsack = Knapsack.of(block, spec.partitioning)
        self._seen: list[Floats] = []
        self._proved: dict[object, Priced] = {}
        shared = spec.partitioning[block.rows.counts[spec.partitioning] > 1]
        self._program = with_rows(block.program, block.rows.take(shared), "<=", np.ones(len(shared)))

    def price(self, request: Request) -> Priced:
        if self._knapsack and (priced := self._knapsack(request)):
            return priced
        arrays = request.cost, request.lower, request.upper
        question = *(array.tobytes() for array in arrays), request.together, request.apart
        if question in self._proved:
            return self._proved[question]
        program = self._restricted(request)
        settings = replace(self._settings, start=self._start(request), others=_MOST_POINTS - 1)
        solution = self._effort.solve(program, request, settings)
        if solution.status == "infeasible":
            return Priced(bound=math.inf)
        if solution.status == "unbounded" or self._runs_away(request, solution):
            return self._without_optimum(program, request, solution)
        if solution.stop == "error":
            raise Failed(solution.message)
        points = [] if solution.values is None else [solution.values, *solution.others]
        if request.weight == 0 and self._mixed:
            points = [*self._cheapened(program, request, points), *points]
        priced = Priced(points, -math.inf if solution.bound is None else solution.bound)
        self._seen = [*points, *self._seen][:_REMEMBERED]
        if solution.status == "optimal":
            self._proved = dict([(question, priced), *self._proved.items()][:_REMEMBERED])
        return priced

    def complete(self, partial: tuple[Request, Floats]) -> Floats | None:
        """The cheapest point that has the given values, where they are not NaN."""
        request, values = partial
        return self._point(fixed(self._restricted(request), values), request)

    def _point(self, program: Program, request: Request) -> Floats | None:
        return self._solver.solve(program, self._settings.within(request.deadline.seconds_left)).values

    def _cheapened(self, program: Program, request: Request, points: list[Floats]) -> list[Floats]:
        """Farkas pricing ignores the block's costs, so its points have needlessly dear continuous parts."""
        program = minimising(program, self._block.cost)
        patterns = (np.where(program.integer, point, np.nan) for point in points)
        found = (self._point(fixed(program, pattern), request) for pattern in patterns)
        return [point for point in found if point is not None]

    def _runs_away(self, request: Request, solution: Solution) -> bool:
        """A cost can fall for ever along a parabola and no ray. A solver then fails, or stops far out."""
        endless = np.isinf(request.lower) | np.isinf(request.upper)
        if self._block.linear or not endless.any():
            return False
        if solution.stop == "error" or solution.values is None:
            return solution.stop == "error"
        return request.weight == 0 and bool(np.abs(solution.values[endless]).max() > _REACHES[-1])

    def _restricted(self, request: Request) -> Program:
        program = replace(self._program, lower=request.lower, upper=request.upper)
        together, apart = self._paired(request.together, -1.0), self._paired(request.apart, 1.0)
        program = with_rows(program, together, "==", np.zeros(together.size))
        program = with_rows(program, apart, "<=", np.ones(apart.size))
        return minimising(program, request.cost)

    def _paired(self, pairs: Pairs, sign: float) -> Affine:
        first, second = np.array(pairs, np.int64).reshape(-1, 2).T
        body = (self._block.rows.take(first) + self._block.rows.take(second) * sign).merged()
        return body.take(body.counts > 0)

    def _start(self, request: Request) -> Floats | None:
        if not self._seen or not self._program.integer.any():
            return None
        points = np.array(self._seen)
        points = points[request.allows(self._block, points)]
        return points[np.argmin(points @ request.cost)] if len(points) else None

    def _without_optimum(self, program: Program, request: Request, solution: Solution) -> Priced:
        points = [solution.values] if solution.status == "unbounded" and solution.values is not None else []
        if directions := _directions(program):
            ray = self._point(directions, request)
            # Within a solver's tolerance, the axis of a parabola can seem to slope a little.
            steep = 1e-7 if self._block.linear else 1e-3 * np.abs(request.cost).max()
            if ray is not None and request.cost @ ray < -steep and np.abs(ray).max() > 0.5:
                return Priced(points, rays=[np.where(np.abs(ray) < 1e-9, 0, ray)])
        centre = points[0] if points else np.zeros(program.width)
        for reach in _REACHES:
            lower, upper = (
                np.maximum(program.lower, centre - reach),
                np.minimum(program.upper, centre + reach),
            )
            point = self._point(replace(program, lower=lower, upper=upper), request)
            if point is not None and request.cost @ point < request.threshold:
                return Priced([point, *points])
        return Priced(points)


def _directions(program: Program) -> Program | None:
    """The recession cone, cut off at length one; None where more than rows and cones shape it."""
    homogeneous: list[Constraints] = []
    for family in program.constraints:
        if isinstance(family, LinearRows):
            homogeneous.append(replace(family, limit=np.zeros(family.size)))
        elif isinstance(family, Cones):
            homogeneous.append(replace(family, entries=family.entries.with_constant(0.0)))
        else:
            return None
    return replace(
        program,
        lower=np.where(np.isfinite(program.lower), 0.0, -1.0),
        upper=np.where(np.isfinite(program.upper), 0.0, 1.0),
        integer=np.zeros(program.width, bool),
        constraints=tuple(homogeneous),
    )
