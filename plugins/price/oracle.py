"""Pricing all the blocks at some duals, which gives columns and the Lagrangian bound."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.plugins.blocks.decomposition import Decomposition
from optc.plugins.interface import Job
from optc.plugins.price.nodes import Column, Group, SearchNode
from optc.plugins.price.pricers import Priced, PricerFactory, Request
from optc.plugins.price.subproblem import PricingProblem, Spec
from optc.plugins.workers import Deadline, Stopped, Workers

# A reduced cost this small beside the column's cost, or beside the duals, is a solver's zero.
_ZERO, _ROUNDING = 1e-8, 1e-13


@dataclass(frozen=True, eq=False)
class Evaluation:
    """`bound` is proved, and infinite if a group has no point. `columns` are those found for each group.

    `estimate` is the bound if no block has a better point than was found, and `slope` is then a
    subgradient.
    """

    duals: Floats
    bound: float
    estimate: float
    slope: Floats
    columns: list[list[Column]]

    @property
    def exact(self) -> bool:
        return math.isfinite(self.bound) and self.estimate - self.bound <= 1e-7 * max(1, abs(self.bound))


class PricingOracle:
    def __init__(
        self,
        job: Job,
        parts: Decomposition,
        workers: Workers[Spec, PricingProblem],
        pricer: PricerFactory | None,
    ) -> None:
        self._job, self._parts, self._workers = job, parts, workers
        self._pricers = [pricer(block) if pricer else None for block in parts.blocks]

    def signed(self, duals: Floats) -> Floats:
        """The nearest duals that have the sign their rows allow."""
        links = self._parts.links
        duals = np.where(np.isfinite(links.lower), duals, np.minimum(duals, 0))
        return np.where(np.isfinite(links.upper), duals, np.maximum(duals, 0))

    def evaluate(
        self,
        node: SearchNode,
        duals: Floats,
        weight: float = 1.0,
        thresholds: Floats | None = None,
        *,
        exact: bool = True,
    ) -> Evaluation:
        parts, duals = self._parts, self.signed(duals)
        requests = {
            place: Request(
                **vars(node.region(group)),
                cost=parts.blocks[group.block].priced(duals, weight),
                weight=weight,
                duals=duals,
                threshold=math.inf if thresholds is None else thresholds[place],
                exact=exact,
                deadline=Deadline(self._job.settings.deadline),
            )
            for place, group in enumerate(node.groups)
            if not group.chosen
        }
        answers = self._answers(node, requests)
        own, bound = self._master_point(node, duals, weight)
        estimate, activity, columns = bound, parts.master.activity(own), []
        for place, group in enumerate(node.groups):
            found, proved = ([group.chosen], math.inf) if group.chosen else answers[place]
            costs = [math.inf if column.ray else column.priced(duals, weight) for column in found]
            least = min(costs, default=math.inf)
            proved = min(proved, least)
            if proved == math.inf:
                return Evaluation(duals, math.inf, math.inf, activity, [])
            if least < math.inf:
                best = found[costs.index(least)]
                activity[best.rows] += group.count * best.coefficients
            bound += group.count * proved
            estimate += group.count * (proved if least == math.inf or found[-1].ray else least)
            columns.append(found)
        links = parts.links
        limits = np.where(duals == 0, np.clip(activity, links.lower, links.upper), links.limits)
        paid = float(duals @ limits)
        return Evaluation(duals, bound + paid, estimate + paid, limits - activity, columns)

    def _master_point(self, node: SearchNode, duals: Floats, weight: float) -> tuple[Floats, float]:
        """The best values of the master's own columns, and their cost."""
        master = self._parts.master
        cost = master.priced(duals, weight)
        point = np.where(cost > 0, node.lower, node.upper)
        endless = np.isinf(point)
        noise = _ZERO * np.maximum(1, np.abs(master.cost)) + _ROUNDING * np.abs(duals).max(initial=0)
        falls = (np.abs(cost) > noise)[endless].any()
        point = np.where(endless, np.clip(0, node.lower, node.upper), point)
        return point, -math.inf if falls else float(cost @ point)

    def _answers(
        self, node: SearchNode, requests: dict[int, Request]
    ) -> dict[int, tuple[list[Column], float]]:
        """The columns and the bound for each group, from the model's own pricer where that answers."""
        answers: dict[int, tuple[list[Column], float]] = {}
        for place, request in requests.items():
            group = node.groups[place]
            if (pricer := self._pricers[group.block]) and (priced := pricer(request)):
                priced = replace(priced, points=self._completed(group, request, priced.points))
                columns = node.fitting(self._parts.blocks[group.block], group, self._columns(group, priced))
                if not request.exact or _is_conclusive(request, columns, priced.bound):
                    answers[place] = columns, priced.bound
        left = [place for place in requests if place not in answers]
        tasks = [(node.groups[place].block, requests[place]) for place in left]
        for place, priced in zip(left, self._workers.run(PricingProblem.price, tasks), strict=True):
            answers[place] = self._columns(node.groups[place], priced), priced.bound
        if self._job.stop:
            raise Stopped
        return answers

    def _completed(self, group: Group, request: Request, points: Sequence[Floats]) -> list[Floats]:
        if any(np.shape(point) != request.cost.shape for point in points):
            raise ValueError(f"a pricer's point must have the block's {len(request.cost)} columns")
        partial = [(group.block, (request, point)) for point in points if np.isnan(point).any()]
        filled = self._workers.run(PricingProblem.complete, partial)
        whole = [point for point in points if not np.isnan(point).any()]
        return whole + [point for point in filled if point is not None]

    def _columns(self, group: Group, priced: Priced) -> list[Column]:
        block = self._parts.blocks[group.block]
        points = [Column.of(block, point) for point in priced.points]
        return points + [Column.of(block, ray, ray=True) for ray in priced.rays]


def _is_conclusive(request: Request, columns: Sequence[Column], bound: float) -> bool:
    """Whether a pricer proved its best point to be the best, or that no point improves the master."""
    least = min([request.threshold, *(column.priced(request.duals, request.weight) for column in columns)])
    return bound >= least or math.isclose(bound, least, rel_tol=1e-6, abs_tol=1e-6)


@contextmanager
def oracle_for(job: Job, parts: Decomposition, pricer: PricerFactory | None) -> Iterator[PricingOracle]:
    settings = replace(job.settings, deadline=math.inf, start=None, duals=False)
    specs = [Spec(block, np.flatnonzero(parts.partitioning), job.solver, settings) for block in parts.blocks]
    with Workers(job, PricingProblem, specs) as workers:
        yield PricingOracle(job, parts, workers, pricer)
