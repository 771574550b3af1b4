"""The default method: branch-and-price over routes, on the master of `master.py`.

With the covering rows' duals π ≥ 0, let ρ bound  cost(r) − Σ over j in r of πⱼ  from below, over the routes r
that a node allows. Then a plan of k routes costs at least the Lagrangian bound

    Σ πⱼ + k ρ,      at the worse end of  min_routes ≤ k ≤ max_routes.

It holds whatever the master's solver returned. The search branches on the number of routes, and then on two
targets riding together or apart (Ryan and Foster).
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from optc.models.routing.ivrp.instance import IvrpInstance
from optc.models.routing.ivrp.master import CoveringMaster, CoveringSolution
from optc.models.routing.ivrp.neighbourhood_search import LargeNeighbourhoodSearch
from optc.models.routing.ivrp.pricing import EXACT, BranchingDecisions, RoutePricer
from optc.models.routing.ivrp.pricing_search import PricingLevel
from optc.plugins.interface import Job
from optc.plugins.node_queue import NodeQueue
from optc.solvers.base import Solution

# Pricing tries harder only when a lower level finds nothing.
_LEVELS = (PricingLevel(1, 0.5), PricingLevel(3, 0.5), PricingLevel(100, 0.5), EXACT)
# A weight or a reduced cost that is smaller is the master's noise.
_NOISE = 1e-7


def solve_free(job: Job) -> Solution:
    """The method `route-pricing` of `ivrp`."""
    return _solve(IvrpInstance(job, free=True))


def solve_line(job: Job) -> Solution:
    """The method `route-pricing` of `ivrp-line`."""
    return _solve(IvrpInstance(job, free=False))


def _solve(ivrp: IvrpInstance) -> Solution:
    if reason := ivrp.why_infeasible():
        return Solution("infeasible", message=reason)
    if not ivrp.size:
        ivrp.offer([])
        return ivrp.solution(0.0)
    ivrp.offer_warm_start()
    return ivrp.solution(_RouteTree(ivrp).search())


class _RouteTree:
    def __init__(self, ivrp: IvrpInstance) -> None:
        self._ivrp = ivrp
        self._lns = LargeNeighbourhoodSearch(ivrp)
        self._master = CoveringMaster(ivrp)
        self._pricer = RoutePricer(ivrp, self._pause)

    def search(self) -> float:
        """Returns the dual bound."""
        ivrp, size, seats = self._ivrp, self._ivrp.size, self._ivrp.seats
        self._master.add([*ivrp.best, *self._lns.run(5 * size)])
        # Each route costs at least as much as its dearest target alone.
        alone = sorted((ivrp.meetings((j,))[0] for j in range(size)), reverse=True)
        fleet = math.ceil(size / seats), min(ivrp.vehicles, size)
        root = BranchingDecisions(*fleet, np.arange(size), np.zeros((size, size), bool))
        queue = NodeQueue[BranchingDecisions]()
        queue.push(max(0.0, sum(alone[::seats])), root)
        while queue.bound < ivrp.cutoff and not ivrp.job.stop:
            ivrp.incumbent.prove(queue.dual_bound)
            bound, node = queue.pop()
            bound, children = self._expand(node, bound)
            for child in children:
                queue.push(bound, child)
            if not children:
                queue.close(bound)
        return queue.dual_bound

    def _pause(self) -> bool:
        """While pricing is slow, LNS runs too, and progress is shown."""
        self._lns.run(1 + self._ivrp.size**2 // 500)
        self._ivrp.incumbent.prove(self._ivrp.incumbent.bound)
        return self._ivrp.job.stop is not None

    def _expand(self, node: BranchingDecisions, bound: float) -> tuple[float, list[BranchingDecisions]]:
        """The node's bound after column generation, and its children unless it is pruned or given up."""
        ivrp, master = self._ivrp, self._master
        master.restrict(node)
        while relaxed := master.solve():
            targets, total = node.rank(relaxed.cover_duals), float(relaxed.cover_duals.sum())
            # With ρ at `enough`, the bound would reach the cutoff.
            short = ivrp.cutoff + _NOISE - total
            enough = short / (node.min_routes if short > 0 else node.max_routes)
            for level in _LEVELS:
                routes, rho = self._pricer.price(targets, min(relaxed.fleet_dual - _NOISE, enough), level)
                bound = max(bound, total + min(rho * node.min_routes, rho * node.max_routes))
                if bound >= ivrp.cutoff or ivrp.job.stop:
                    return bound, []
                if master.add(routes):
                    break
            else:
                return bound, self._branch(node, relaxed)
        return bound, []

    def _branch(self, node: BranchingDecisions, relaxed: CoveringSolution) -> list[BranchingDecisions]:
        """Two children that both cut off the master's solution; none if its routes make a plan."""
        used = np.flatnonzero(relaxed.weights > _NOISE)
        weights, covers = relaxed.weights[used], self._master.covers[used].astype(float)
        routes = float(weights.sum())
        if abs(routes - round(routes)) > 1e-4 and node.min_routes < routes < node.max_routes:
            return [replace(node, max_routes=math.floor(routes)), replace(node, min_routes=math.ceil(routes))]
        together = covers.T * weights @ covers
        one_without = covers.T * weights @ (1 - covers)
        fractionality = np.minimum(together, np.maximum(one_without, one_without.T))
        if fractionality.max() == 0:
            if covers.any(axis=0).all() and len(used) <= self._ivrp.vehicles:
                self._ivrp.offer([self._master.routes[column] for column in used])
            return []
        priority = relaxed.cover_duals + 0.1 * relaxed.cover_duals.mean() + _NOISE
        a, b = divmod(int((fractionality * np.outer(priority, priority)).argmax()), self._ivrp.size)
        return [node.together(a, b), node.apart(a, b)]
