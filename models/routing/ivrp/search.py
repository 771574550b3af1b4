"""The default method: branch-and-price over routes, with a pricer that knows the problem.

It branches on the number of routes, and then on two targets riding together or apart (Ryan and Foster).
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from optc.models.routing.ivrp.fleet import Fleet
from optc.models.routing.ivrp.master import CoveringMaster, Relaxed
from optc.models.routing.ivrp.pricing import EXACT, BranchingDecisions, PricingLevel, RoutePricer
from optc.models.routing.ivrp.rebuilding import Rebuilder
from optc.plugins.interface import Job
from optc.plugins.node_queue import NodeQueue
from optc.solvers.base import Solution

# Pricing tries harder only when less effort finds nothing.
_EFFORTS = (PricingLevel(1, 0.5), PricingLevel(3, 0.5), PricingLevel(100, 0.5), EXACT)
_ZERO = 1e-7


def solve_free(job: Job) -> Solution:
    return _solve(Fleet(job, free=True))


def solve_line(job: Job) -> Solution:
    return _solve(Fleet(job, free=False))


def _solve(fleet: Fleet) -> Solution:
    if obstacle := fleet.obstacle():
        return Solution("infeasible", message=obstacle)
    return fleet.solution(RouteSearch(fleet).run() if fleet.size else 0.0)


class RouteSearch:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        fleet.consider_start()
        self._rebuilder = Rebuilder(fleet)
        self._master = CoveringMaster(fleet)
        self._pricer = RoutePricer(fleet, self._pause)
        # Each route costs at least as much as its dearest target alone.
        alone = sorted((fleet.meetings((j,))[0] for j in range(fleet.size)), reverse=True)
        self._bound = max(0.0, sum(alone[:: fleet.seats]))
        self.nodes = 0

    def run(self) -> float:
        """Returns a bound on every plan."""
        fleet = self._fleet
        self._master.add([*fleet.routes, *self._rebuilder.run(5 * fleet.size)])
        nobody = np.zeros((fleet.size, fleet.size), bool)
        root = BranchingDecisions(
            math.ceil(fleet.size / fleet.seats),
            min(fleet.vehicles, fleet.size),
            np.arange(fleet.size),
            nobody,
        )
        waiting, closed = NodeQueue[BranchingDecisions](), math.inf
        waiting.push(self._bound, root)
        while waiting.bound < fleet.cutoff and not fleet.job.stop:
            self._bound = min(closed, waiting.bound)
            fleet.report(self._bound)
            self.nodes += 1
            bound, rules = waiting.pop()
            bound, relaxed = self._relax(rules, bound)
            is_open = bound < fleet.cutoff and not fleet.job.stop
            children = self._split(rules, relaxed) if is_open else []
            closed = closed if children else min(closed, bound)
            for child in children:
                waiting.push(bound, child)
        return min(closed, waiting.bound)

    def _pause(self) -> bool:
        """While pricing is slow, better plans are looked for too."""
        self._rebuilder.run(1 + self._fleet.size**2 // 500)
        self._fleet.report(self._bound)
        return self._fleet.job.stop is not None

    def _relax(self, rules: BranchingDecisions, bound: float) -> tuple[float, Relaxed]:
        """Adds routes until none improves the master, or the bound reaches the cutoff."""
        fleet, master = self._fleet, self._master
        master.restrict(rules)
        while True:
            relaxed = master.solve()
            paid = float(relaxed.prizes.sum())
            # Were no route's value below `enough`, the bound would reach the cutoff.
            short = fleet.cutoff + _ZERO - paid
            enough = short / (rules.fewest if short > 0 else rules.most)
            threshold = min(relaxed.fare - _ZERO, enough)
            for effort in _EFFORTS:
                routes, least = self._pricer.price(rules, relaxed.prizes, threshold, effort)
                bound = max(bound, paid + min(least * rules.fewest, least * rules.most))
                if bound >= fleet.cutoff or fleet.job.stop:
                    return bound, relaxed
                if master.add(routes):
                    break
            else:
                return bound, relaxed

    def _split(self, rules: BranchingDecisions, relaxed: Relaxed) -> list[BranchingDecisions]:
        """Two sets of rules that the relaxed solution breaks; none if its routes make a plan."""
        used = np.flatnonzero(relaxed.weights > _ZERO)
        weights, covers = relaxed.weights[used], self._master.covers[used].astype(float)
        routes = float(weights.sum())
        if abs(routes - round(routes)) > 1e-4 and rules.fewest < routes < rules.most:
            return [replace(rules, most=math.floor(routes)), replace(rules, fewest=math.ceil(routes))]
        together = covers.T * weights @ covers
        one_without = covers.T * weights @ (1 - covers)
        doubt = np.minimum(together, np.maximum(one_without, one_without.T))
        if doubt.max() == 0:
            if covers.any(axis=0).all() and len(used) <= self._fleet.vehicles:
                self._fleet.consider([self._master.routes[column] for column in used])
            return []
        stakes = relaxed.prizes + 0.1 * relaxed.prizes.mean() + _ZERO
        a, b = divmod(int((doubt * np.outer(stakes, stakes)).argmax()), self._fleet.size)
        return [rules.joined(a, b), rules.parted(a, b)]
