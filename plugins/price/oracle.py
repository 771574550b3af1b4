"""Pricing all the blocks at some duals y, which gives columns and the Lagrangian bound.

    L(y) = y·b + min (c₀ − y A₀)·x₀ + Σ n min {(c − y A)·x : x in the group's region}

The sum is over a node's groups, of n blocks each, and b has the limit of each linking row that its dual
presses on. b − A x, at the minimisers, is a subgradient. With the costs c left out this is Farkas pricing,
and L(y) > 0 proves the node infeasible.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.tolerances import SMALLEST_GAP
from optc.plugins.blocks.decomposition import Block, Decomposition
from optc.plugins.interface import Job
from optc.plugins.price.nodes import Column, Entry, SearchNode
from optc.plugins.price.pricers import Priced, PricerFactory, Request
from optc.plugins.price.subproblem import PricingProblem
from optc.plugins.workers import Deadline, Stopped, Workers

# A reduced cost this small beside the column's cost, or beside the duals, is a solver's zero.
_ZERO, _ROUNDING = 1e-8, 1e-13


@dataclass(frozen=True, eq=False)
class DualEvaluation:
    """`bound` is proved, and infinite if a group has no point. `entries` are the columns found.

    `estimate` is the bound if no block has a better point than was found, and only then is
    `subgradient` a true one.
    """

    duals: Floats
    bound: float
    estimate: float
    subgradient: Floats
    entries: list[Entry]

    @property
    def exact(self) -> bool:
        """Whether the pricers proved their best points to be the best."""
        return math.isfinite(self.bound) and self.estimate - self.bound <= 1e-7 * max(1, abs(self.bound))


class PricingOracle:
    """Prices a group by the model's own pricer, or else on `workers`, which the caller must close."""

    def __init__(self, job: Job, parts: Decomposition, pricer: PricerFactory | None) -> None:
        self._job, self._parts = job, parts
        self._pricers = [pricer(block) if pricer else None for block in parts.blocks]
        settings = replace(job.settings, deadline=math.inf, start=None, duals=False)
        build = partial(PricingProblem, np.flatnonzero(parts.partitioning), job.solver, settings)
        self.workers = Workers(job, build, parts.blocks)

    def evaluate(
        self, node: SearchNode, duals: Floats, weight: float, thresholds: Floats | None, exact: bool
    ) -> DualEvaluation:
        """One pricing round, with costs times `weight`. `thresholds` are the duals of the convexity rows."""
        links = self._parts.links
        # A dual is positive only on a row with a lower limit, and negative only on one with an upper limit.
        duals = np.where(np.isfinite(np.where(duals > 0, links.lower, links.upper)), duals, 0.0)
        requests = {
            place: Request(
                **vars(node.region(group)),
                cost=group.block.reduced_costs(duals, weight),
                weight=weight,
                duals=duals,
                threshold=math.inf if thresholds is None else thresholds[place],
                exact=exact,
                deadline=Deadline(self._job.settings.deadline),
            )
            for place, group in enumerate(node.groups)
            if not group.fixed
        }
        answers = self._price_groups(node, requests)
        own, bound = self._price_own_columns(node, duals, weight)
        estimate, activity, entries = bound, self._parts.master.activity(own), []
        for place, group in enumerate(node.groups):
            found, proved = ([group.fixed], math.inf) if group.fixed else answers[place]
            costs = [math.inf if column.ray else column.reduced_cost(duals, weight) for column in found]
            least = min(costs, default=math.inf)
            proved = min(proved, least)
            if proved == math.inf:
                return DualEvaluation(duals, math.inf, math.inf, activity, [])
            if least < math.inf:
                best = found[costs.index(least)]
                activity[best.rows] += group.count * best.coefficients
            bound += group.count * proved
            estimate += group.count * (proved if least == math.inf or found[-1].ray else least)
            entries += [(place, column) for column in found]
        nearest = activity.clip(links.lower, links.upper)
        limits = np.where(duals > 0, links.lower, np.where(duals < 0, links.upper, nearest))
        paid = float(duals @ limits)
        return DualEvaluation(duals, bound + paid, estimate + paid, limits - activity, entries)

    def _price_own_columns(self, node: SearchNode, duals: Floats, weight: float) -> tuple[Floats, float]:
        """The best values of the master's own columns, and their cost."""
        master = self._parts.master
        cost = master.reduced_costs(duals, weight)
        point = np.where(cost > 0, node.lower, node.upper)
        unlimited = np.isinf(point)
        noise = _ZERO * np.maximum(1, np.abs(master.cost)) + _ROUNDING * np.abs(duals).max(initial=0)
        falls = (np.abs(cost) > noise)[unlimited].any()
        point = np.where(unlimited, np.clip(0, node.lower, node.upper), point)
        return point, -math.inf if falls else float(cost @ point)

    def _price_groups(
        self, node: SearchNode, requests: dict[int, Request]
    ) -> dict[int, tuple[list[Column], float]]:
        """The columns and the bound for each group, from the model's own pricer where that answers."""
        answers: dict[int, tuple[list[Column], float]] = {}
        for place, request in requests.items():
            group = node.groups[place]
            if (pricer := self._pricers[group.block.number]) and (priced := pricer(request)):
                priced = replace(priced, points=self._complete_points(group.block, request, priced.points))
                columns = node.compatible(group, _columns_of(group.block, priced))
                if not request.exact or _is_conclusive(request, columns, priced.bound):
                    answers[place] = columns, priced.bound
        left = [place for place in requests if place not in answers]
        tasks = [(node.groups[place].block.number, requests[place]) for place in left]
        for place, priced in zip(left, self.workers.run(PricingProblem.price, tasks), strict=True):
            answers[place] = _columns_of(node.groups[place].block, priced), priced.bound
        if self._job.stop:
            raise Stopped
        return answers

    def _complete_points(self, block: Block, request: Request, points: Sequence[Floats]) -> list[Floats]:
        tasks = [(block.number, (request, point)) for point in points if np.isnan(point).any()]
        filled = self.workers.run(PricingProblem.complete, tasks)
        whole = [point for point in points if not np.isnan(point).any()]
        return whole + [point for point in filled if point is not None]


def _columns_of(block: Block, priced: Priced) -> list[Column]:
    points = [Column.of(block, point) for point in priced.points]
    return points + [Column.of(block, ray, ray=True) for ray in priced.rays]


def _is_conclusive(request: Request, columns: Sequence[Column], bound: float) -> bool:
    """Whether a pricer proved its best point to be the best, or that no point improves the master."""
    least = min([request.threshold, *(float(request.cost @ column.values) for column in columns)])
    return bound >= least or math.isclose(bound, least, rel_tol=SMALLEST_GAP, abs_tol=SMALLEST_GAP)
