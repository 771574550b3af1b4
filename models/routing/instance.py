"""What the routing methods' instances share: an incumbent, its cutoff, and the way back to the model."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Generic, TypeVar

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.tolerances import SMALLEST_GAP
from optc.models.routing.kernels import Points
from optc.plugins.incumbent import Incumbent
from optc.plugins.interface import Job
from optc.solvers.base import Solution

Plan = TypeVar("Plan")

# The cutoff uses only this share of the gap, so that rounding cannot leave a finished search short of it.
_GAP_SHARE = 0.9


class RoutingInstance(Generic[Plan]):
    """Lengths, times and costs are all in one unit, which is `time_unit` of the model's time.

    `cutoff` is the incumbent's gap as a number, for the kernels: a node whose bound reaches it is pruned.
    """

    def __init__(self, job: Job, time_unit: float) -> None:
        self.job, self.cutoff = job, math.inf
        # The banded SOCP solver is more precise than the general solvers.
        self.incumbent = Incumbent[Plan](
            job.settings.gap, job.report, scale=time_unit, smallest_gap=SMALLEST_GAP / 10, report_interval=0.2
        )

    @property
    def best(self) -> Plan:
        """The incumbent's plan. Every search begins by finding one."""
        assert self.incumbent.point is not None
        return self.incumbent.point

    def _offer(self, plan: Plan, cost: float) -> None:
        if self.incumbent.offer(plan, cost):
            self.cutoff = cost - _GAP_SHARE * self.incumbent.absolute_gap(self.incumbent.gap, cost)

    def _warm_start(self, name: str) -> Floats | None:
        """A variable's values in the start that the user gave, with 0 for those that it lacks."""
        start = self.job.settings.start
        columns = next(family.columns for family in self.job.formulation.variables if family.name == name)
        return None if start is None or len(start) < columns.stop else np.nan_to_num(start[columns])

    def _solution(self, values: Mapping[str, Floats | Points]) -> Solution:
        """`values` has the incumbent as the model's variables, each shaped like its domain or `Points`."""
        variables = self.job.formulation.variables
        columns = np.concatenate([values[family.name].ravel().view(float) for family in variables])
        return self.incumbent.solution(columns, self.job.stop or "finished")
