"""The built-in pricer: dynamic programming for a knapsack, and a solver for any other block."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from optc.compiler.affine import Affine
from optc.compiler.arrays import Floats, Ints
from optc.compiler.program import Cones, Constraints, LinearRows, Program
from optc.plugins.blocks.decomposition import Block
from optc.plugins.price.knapsack import Knapsack
from optc.plugins.price.pricers import Failed, Pairs, Priced, Request
from optc.plugins.price.programs import fixed, impatient, minimising, solver_for, with_rows
from optc.solvers.base import OptionValue, Settings, Solution
from optc.solvers.catalogue import Solver

_HEURISTIC_NODES = 30
# What costs more than it gains on a small problem that is solved many times.
_QUICK: dict[str, dict[str, OptionValue]] = {
    "highs": {"mip_heuristic_run_feasibility_jump": False, "mip_detect_symmetry": False},
}
_MOST_POINTS = 10
_REMEMBERED = 200
# Where a block is unbounded along no ray, points are sought ever further out.
_REACHES = (1e1, 1e2, 1e3, 1e4, 1e5, 1e6)


@dataclass(frozen=True, eq=False)
class Spec:
    """`partitioning` lists the linking rows that a point covers at most once."""

    block: Block
    partitioning: Ints
    solver: Solver | None
    settings: Settings


class Subproblem:
    """One class of blocks. It remembers its latest points, and starts each solve from the best of them."""

    def __init__(self, spec: Spec) -> None:
        block = self._block = spec.block
        self._solver = spec.solver or solver_for(block.program)
        self._settings = spec.settings
        self._knapsack = Knapsack.of(block, spec.partitioning)
        self._seen: list[Floats] = []
        shared = spec.partitioning[block.rows.counts[spec.partitioning] > 1]
        self._program = with_rows(block.program, block.rows.take(shared), "<=", np.ones(len(shared)))

    def price(self, request: Request) -> Priced:
        if self._knapsack and (priced := self._knapsack(request)):
            return priced
        program = self._restricted(request)
        options = {} if request.exact else impatient(self._solver, _HEURISTIC_NODES)
        settings = replace(
            self._settings,
            options={**_QUICK.get(self._solver.name, {}), **options, **self._settings.options},
            start=self._start(request),
            others=_MOST_POINTS - 1,
        )
        solution = self._solve(program, request, settings)
        if solution.status == "infeasible":
            return Priced(bound=math.inf)
        if solution.status == "unbounded":
            return self._without_optimum(program, request, solution)
        points = [] if solution.values is None else [solution.values, *solution.others]
        self._seen = [*points, *self._seen][:_REMEMBERED]
        return Priced(points, -math.inf if solution.bound is None else solution.bound)

    def complete(self, partial: tuple[Request, Floats]) -> Floats | None:
        """The cheapest point that has the given values, where they are not NaN."""
        request, values = partial
        return self._solve(fixed(self._restricted(request), values), request, self._settings).values

    def _solve(self, program: Program, request: Request, settings: Settings) -> Solution:
        solution = self._solver.solve(program, settings.within(request.deadline.seconds_left))
        if solution.stop == "error":
            raise Failed(solution.message)
        return solution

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
        points = [] if solution.values is None else [solution.values]
        if directions := _directions(program):
            ray = self._solve(directions, request, self._settings).values
            if ray is not None and request.cost @ ray < -1e-7 and np.abs(ray).max() > 0.5:
                return Priced(points, rays=[np.where(np.abs(ray) < 1e-9, 0, ray)])
        centre = points[0] if points else np.zeros(program.width)
        for reach in _REACHES:
            lower, upper = (
                np.maximum(program.lower, centre - reach),
                np.minimum(program.upper, centre + reach),
            )
            point = self._solve(replace(program, lower=lower, upper=upper), request, self._settings).values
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
