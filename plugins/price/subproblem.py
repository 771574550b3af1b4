"""The built-in pricer: dynamic programming for a knapsack, and a solver for any other block."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form, Rows, is_linear
from optc.plugins.blocks.decomposition import Block
from optc.plugins.forms import fix_columns, recession_form
from optc.plugins.price.effort import PricingEffort
from optc.plugins.price.knapsack import Knapsack
from optc.plugins.price.pricers import GenerationFailure, Priced, Request, RowPairs
from optc.solvers.base import Settings, Solution
from optc.solvers.catalogue import Solver, solver_for

_MOST_POINTS = 10
_REMEMBERED = 100
# Where a block is unbounded along no ray, points are sought ever further out.
_REACHES = (1e1, 1e2, 1e3, 1e4, 1e5, 1e6)


class PricingProblem:
    """One class of blocks. It remembers its latest points, and warm-starts each solve from the best of them.

    `partitioning` lists the linking rows that a point covers at most once.
    """

    def __init__(self, partitioning: Ints, solver: Solver | None, settings: Settings, block: Block) -> None:
        self._block, self._linear = block, is_linear(block.program)
        shared = block.rows.take(partitioning[block.rows.counts[partitioning] > 1])
        form = self._form = Form.of(block.program).with_rows(_rows_between(-np.inf, shared, 1.0))
        self._solver = solver or solver_for(form)
        self._mixed = bool(form.integer.any() and not form.integer.all())
        # An integer that is 1e-6 out gives a big-M row slack, which a small gap would show.
        tight = settings.tight or (self._mixed and settings.gap < 1e-5)
        self._settings = replace(settings, gap=0.0, tight=tight)
        self._effort = PricingEffort(self._solver)
        self._knapsack = Knapsack.of(block, partitioning)
        self._seen: list[Floats] = []
        self._proved: dict[object, Priced] = {}

    def price(self, request: Request) -> Priced:
        """Points of least cost, or a ray, and what is proved. A repeated request is answered from memory."""
        if self._knapsack and (priced := self._knapsack.price(request)):
            return priced
        arrays = request.cost, request.lower, request.upper
        question = *(array.tobytes() for array in arrays), request.together, request.apart
        if question in self._proved:
            return self._proved[question]
        form = self._form_for(request)
        settings = replace(self._settings, start=self._warm_start(request), others=_MOST_POINTS - 1)
        solution = self._effort.solve(form, request, settings)
        if solution.status == "infeasible":
            return Priced(bound=math.inf)
        if solution.stop == "error" and _is_usable(solution, request):
            solution = replace(solution, stop="finished")
        if solution.status == "unbounded" or self._runs_away(request, solution):
            return self._price_unbounded(form, request, solution)
        if solution.stop == "error":
            raise GenerationFailure(solution.message)
        points = [] if solution.values is None else [solution.values, *solution.others]
        if request.weight == 0 and self._mixed:
            points = [*self._reoptimise_continuous(form, request, points), *points]
        priced = Priced(points, -math.inf if solution.bound is None else solution.bound)
        self._seen = [*points, *self._seen][:_REMEMBERED]
        if solution.status == "optimal":
            self._proved = dict([(question, priced), *self._proved.items()][:_REMEMBERED])
        return priced

    def complete(self, task: tuple[Request, Floats]) -> Floats | None:
        """The cheapest point that has the given values, where they are not NaN."""
        request, values = task
        return self._best_point(fix_columns(self._form_for(request), values), request)

    def _best_point(self, form: Form, request: Request) -> Floats | None:
        return self._solver.solve(form, self._settings.within(request.deadline.seconds_left)).values

    def _reoptimise_continuous(self, form: Form, request: Request, points: list[Floats]) -> list[Floats]:
        """Farkas pricing ignores the block's costs, so its points have needlessly dear continuous parts."""
        form = replace(form, cost=self._block.cost)
        patterns = (np.where(form.integer, point, np.nan) for point in points)
        found = (self._best_point(fix_columns(form, pattern), request) for pattern in patterns)
        return [point for point in found if point is not None]

    def _runs_away(self, request: Request, solution: Solution) -> bool:
        """A cost can fall for ever along a parabola and no ray. A solver then fails, or stops far out."""
        unlimited = np.isinf(request.lower) | np.isinf(request.upper)
        if self._linear or not unlimited.any():
            return False
        if solution.stop == "error" or solution.values is None:
            return solution.stop == "error"
        return request.weight == 0 and bool(np.abs(solution.values[unlimited]).max() > _REACHES[-1])

    def _form_for(self, request: Request) -> Form:
        form = replace(self._form, cost=request.cost, lower=request.lower, upper=request.upper)
        together = _rows_between(0.0, self._add_pairs(request.together, -1.0), 0.0)
        return form.with_rows(together, _rows_between(-np.inf, self._add_pairs(request.apart, 1.0), 1.0))

    def _add_pairs(self, pairs: RowPairs, sign: float) -> Affine:
        """For each Ryan-Foster pair, the block's terms in its first row plus `sign` times the second's."""
        first, second = np.array(pairs, np.int64).reshape(-1, 2).T
        return (self._block.rows.take(first) + self._block.rows.take(second) * sign).merged()

    def _warm_start(self, request: Request) -> Floats | None:
        if not self._seen or not self._form.integer.any():
            return None
        points = np.array(self._seen)
        points = points[request.allows(self._block, points)]
        return points[np.argmin(points @ request.cost)] if len(points) else None

    def _price_unbounded(self, form: Form, request: Request, solution: Solution) -> Priced:
        points = [solution.values] if solution.status == "unbounded" and solution.values is not None else []
        if not form.special:
            ray = self._best_point(recession_form(form.relaxed(), reach=1.0), request)
            # Within a solver's tolerance, the axis of a parabola can seem to slope a little.
            steep = 1e-7 if self._linear else 1e-3 * np.abs(request.cost).max()
            if ray is not None and request.cost @ ray < -steep and np.abs(ray).max() > 0.5:
                return Priced(points, rays=[np.where(np.abs(ray) < 1e-9, 0, ray)])
        centre = points[0] if points else np.zeros(form.width)
        for reach in _REACHES:
            lower, upper = np.maximum(form.lower, centre - reach), np.minimum(form.upper, centre + reach)
            point = self._best_point(replace(form, lower=lower, upper=upper), request)
            if point is not None and request.cost @ point < request.threshold:
                return Priced([point, *points])
        return Priced(points)


def _is_usable(solution: Solution, request: Request) -> bool:
    """A solve that could not close its gap may still have a bound, or an improving point that is not vast."""
    if solution.values is None:
        return False
    improves = request.cost @ solution.values < request.threshold
    return solution.bound is not None or bool(improves and np.abs(solution.values).max() <= _REACHES[-1])


def _rows_between(lower: float, body: Affine, upper: float) -> Rows:
    """Those of the rows that have terms."""
    body = body.take(body.counts > 0)
    return Rows(body, np.full(body.size, lower), np.full(body.size, upper))
