"""The incumbent of a search, its dual bound, and the gap between them.

A search minimises a cost, which the user sees as `objective = constant + scale × cost`. With z the
incumbent's cost, a bound b is within a relative gap g if

    |scale| (z − b)  ≤  g |objective(z)|

Where every solution's cost is a multiple of some step, b is first rounded up to the next multiple.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field
from typing import Generic, TypeVar

from optc.compiler.arrays import Floats
from optc.compiler.tolerances import SMALLEST_GAP
from optc.solvers.base import Solution, Status, Stop

Point = TypeVar("Point")


@dataclass(eq=False)
class Incumbent(Generic[Point]):
    """The best `point` so far, in whatever form the search keeps one, with its `cost` and the dual `bound`.

    `gap` is raised to `smallest_gap`, and an objective within `resolution` of its bound counts as meeting it.
    `scale` is negative for a maximisation. `report` is `Job.report`: it
    hears of each better point at once, and of the bound if `report_interval` seconds have passed.
    """

    gap: float
    report: Callable[[float | None, float | None], None] | None = None
    _: KW_ONLY
    scale: float = 1.0
    constant: float = 0.0
    step: float = 0.0
    smallest_gap: float = SMALLEST_GAP
    resolution: float = 0.0
    report_interval: float = 0.0
    point: Point | None = field(default=None, init=False)
    cost: float = field(default=math.inf, init=False)
    bound: float = field(default=-math.inf, init=False)
    _next_report: float = field(default=-math.inf, init=False)

    def __post_init__(self) -> None:
        self.gap = max(self.gap, self.smallest_gap)

    def offer(self, point: Point, cost: float) -> bool:
        """Keeps a point that the caller knows to be feasible if it is the best so far, and says if it is."""
        if better := bool(cost < self.cost):
            self.point, self.cost = point, cost
            self._report()
        return better

    def prove(self, bound: float) -> None:
        """Records that no solution costs less. `bound` may so pass `cost`, but is never shown beyond it."""
        self.bound = max(self.bound, self.round_up(bound))
        if time.monotonic() >= self._next_report:
            self._report()

    def round_up(self, bound: float) -> float:
        """The least cost that a solution can have, given a bound that has a solver's noise in it."""
        if not self.step or math.isinf(bound):
            return bound
        return max(
            bound, math.ceil((bound - SMALLEST_GAP * max(self.step, abs(bound))) / self.step) * self.step
        )

    def absolute_gap(self, gap: float, cost: float) -> float:
        """A relative gap at this cost, as a difference of costs."""
        floor = self.resolution * min(1.0, gap / SMALLEST_GAP)
        return max(gap * abs(self.constant + self.scale * cost), floor) / abs(self.scale)

    def prunes(self, bound: float, gap: float | None = None) -> bool:
        """Whether nothing with this bound is worth finding: it is infinite, or within the gap of `cost`."""
        if self.cost == math.inf:
            return bound == math.inf
        allowed = self.absolute_gap(self.gap if gap is None else gap, self.cost)
        return self.cost - self.round_up(bound) <= allowed

    @property
    def closed(self) -> bool:
        """Whether the search is over, because `point` is optimal or the problem is infeasible."""
        return self.prunes(self.bound)

    def objective(self, cost: float) -> float | None:
        """A cost as a value of the model's objective; None for one that is infinite."""
        return float(self.constant + self.scale * cost) + 0.0 if math.isfinite(cost) else None

    def solution(
        self, values: Floats | None, stop: Stop = "finished", message: str = "", solver: str = ""
    ) -> Solution:
        """The final claim. `values` are `point` as columns; `stop` and `message` say why a gap is left."""
        status: Status = "unknown" if values is None else "feasible"
        if self.closed:
            status, stop, message = "infeasible" if values is None else "optimal", "finished", ""
        objective, bound = self.objective(self.cost), self.objective(min(self.bound, self.cost))
        return Solution(
            status, stop, values, objective, bound, message=message, solver=solver, resolution=self.resolution
        )

    def _report(self) -> None:
        if self.report:
            self._next_report = time.monotonic() + self.report_interval
            self.report(self.objective(min(self.bound, self.cost)), self.objective(self.cost))
