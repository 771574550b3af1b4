"""The best solution so far, and what it means for a bound."""

from __future__ import annotations

import math

import numpy as np

from optc.compiler.arrays import Floats, fold
from optc.plugins.blocks.decomposition import Decomposition
from optc.plugins.interface import Job
from optc.plugins.price.programs import solver_for
from optc.solvers.base import Solution, Status, Stop

# Half of what the verifier allows.
_FEASIBLE = 5e-7
# How far a solver's bound may be from the truth, beside its size.
_NOISE = 1e-6
_DECIMALS = range(7)


class Standing:
    """Costs are minimised and have no constant, as in the decomposition."""

    def __init__(self, job: Job, parts: Decomposition) -> None:
        self._job, self._parts = job, parts
        self._step = _step(parts)
        self.values: Floats | None = None
        self.best = math.inf
        self.bound = -math.inf

    def offer(self, values: Floats | None) -> bool:
        """Keeps values that are sound within each block, if they satisfy the linking rows and are better."""
        if values is None:
            return False
        program, links = self._parts.program, self._parts.links
        values = (
            np.clip(np.where(program.integer, values.round(), values), program.lower, program.upper) + 0.0
        )
        cost = float(self._parts.cost @ values)
        if cost >= self.best:
            return False
        terms = np.abs(links.body.coefficients * values[links.body.columns])
        slack = _FEASIBLE * fold(np.maximum, links.body.rows, terms, links.size, 1.0)
        activity = links.body.at(values)
        if ((activity < links.lower - slack) | (activity > links.upper + slack)).any():
            return False
        self.values, self.best = values, cost
        self.prove(self.bound)
        return True

    def prove(self, bound: float) -> None:
        """Records a bound on the whole problem, and shows the progress."""
        self.bound = min(max(self.bound, self.rounded(bound)), self.best)
        self._job.report(self._objective(self.bound), self._objective(self.best))

    def rounded(self, bound: float) -> float:
        """Raised to the next cost that a solution can have."""
        if not self._step or math.isinf(bound):
            return bound
        return max(bound, math.ceil((bound - _NOISE * max(1, abs(bound))) / self._step) * self._step)

    def settles(self, bound: float, gap: float = 1e-9) -> bool:
        """Whether nothing with this bound is worth looking for."""
        if math.isinf(self.best):
            return bound == math.inf
        size = max(1, abs(self._parts.objective(self.best)))
        return self.best - self.rounded(bound) <= max(self._job.settings.gap, gap) * size

    def negligible(self, cost: float) -> float:
        """A difference between a master's cost and its bound that is not worth more pricing."""
        return max(1e-9, min(self._job.settings.gap / 10, 1e-5)) * max(1, abs(self._parts.objective(cost)))

    def solution(self, stop: Stop = "finished", message: str = "") -> Solution:
        status: Status
        if self.values is None:
            status = "infeasible" if self.bound == math.inf else "unknown"
        else:
            status = (
                "optimal" if self.settles(self.bound, _NOISE if stop == "finished" else 0) else "feasible"
            )
        if status in ("optimal", "infeasible"):
            stop, message = "finished", ""
        best, bound = self._objective(self.best), self._objective(self.bound)
        solver = self._job.solver or solver_for(self._parts.program)
        return Solution(status, stop, self.values, best, bound, message=message, solver=solver.name)

    def _objective(self, cost: float) -> float | None:
        return self._parts.objective(cost) if math.isfinite(cost) else None


def _step(parts: Decomposition) -> float:
    """A number that every solution's cost is a multiple of, or else 0."""
    costs = parts.cost[parts.cost != 0]
    if len(costs) and parts.program.integer[parts.cost != 0].all():
        for decimals in _DECIMALS:
            scaled = costs * 10**decimals
            if np.abs(scaled).max() < 2**50 and np.allclose(scaled, scaled.round(), rtol=1e-14, atol=0):
                return float(np.gcd.reduce(scaled.round().astype(np.int64)) / 10**decimals)
    return 0.0
