"""Pricing at a node of the tree: its branching decisions, and running `pricing_search.py` under them."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask
from optc.models.routing.ivrp import pricing_search as search
from optc.models.routing.ivrp.instance import IvrpInstance, Route

EXACT = search.PricingLevel(2**62, 1.0)

# The search pauses after about this much work, which is some hundredths of a second.
_SLICE = 300_000
_MAX_CACHE_BITS = 24


@dataclass(frozen=True)
class BranchingDecisions:
    """Limits on the number of routes, and Ryan and Foster's decisions on pairs of targets.

    Targets of one group, which is named by a member, ride together. Those that conflict ride apart.
    """

    min_routes: int
    max_routes: int
    groups: Ints
    conflicts: Mask

    def together(self, a: int, b: int) -> BranchingDecisions:
        """The child in which the groups of `a` and `b` are one, with the conflicts of both."""
        groups = np.where(self.groups == self.groups[b], self.groups[a], self.groups)
        conflicts = self.conflicts.copy()
        conflicts[np.ix_(groups == groups[a], conflicts[a] | conflicts[b])] = True
        return replace(self, groups=groups, conflicts=conflicts | conflicts.T)

    def apart(self, a: int, b: int) -> BranchingDecisions:
        """The child in which the groups of `a` and `b` conflict."""
        pairs = np.outer(self.groups == self.groups[a], self.groups == self.groups[b])
        return replace(self, conflicts=self.conflicts | pairs | pairs.T)

    def allows(self, covers: Mask) -> Mask:
        """Which routes, as rows of the targets that they cover, keep to the decisions."""
        a, b = np.triu(self.conflicts).nonzero()
        whole_groups: Mask = (covers == covers[:, self.groups]).all(axis=1)
        return whole_groups & ~(covers[:, a] & covers[:, b]).any(axis=1)

    def rank(self, duals: Floats) -> search.RankedTargets:
        """The targets by falling dual, where a group shares its duals evenly."""
        groups = self.groups
        shared = np.bincount(groups, duals)[groups] / np.bincount(groups)[groups]
        ranked = np.lexsort((groups, -shared))
        follows = np.r_[False, np.diff(groups[ranked]) == 0]
        return search.RankedTargets(ranked, shared[ranked], follows, self.conflicts[np.ix_(ranked, ranked)])


class RoutePricer:
    """`pause` is called between slices of a long search, which ends early if it returns true."""

    def __init__(self, ivrp: IvrpInstance, pause: Callable[[], bool]) -> None:
        self._ivrp, self._pause, self._since_pause = ivrp, pause, 0
        slots = 1 << min(_MAX_CACHE_BITS, 8 + ivrp.size * 2 // 3)
        self._cache = search.RouteCache(np.zeros(slots, np.uint64), np.zeros(slots))

    def price(
        self, targets: search.RankedTargets, threshold: float, level: search.PricingLevel
    ) -> tuple[list[Route], float]:
        """Routes whose reduced cost, but for the fleet's dual, is below the threshold; and a bound on all."""
        problem = search.RoutePricing(self._ivrp.geometry, self._cache, targets, level, threshold)
        stack, depth, spent = search.empty_stack(self._ivrp.size, self._ivrp.seats), 0, 0
        while depth >= 0:
            depth, work = search.search_routes(problem, stack, depth, _SLICE)
            spent, self._since_pause = spent + work, self._since_pause + work
            if self._since_pause >= _SLICE:
                self._since_pause = 0
                # Once a search is long, any route found is enough: the duals are about to change anyway.
                if self._pause() or (spent > _SLICE and stack.values.min() < threshold):
                    break
        routes = [tuple(row[row >= 0].tolist()) for row in stack.found[stack.values < threshold]]
        return routes, min(threshold, stack.values.min()) if level == EXACT and depth < 0 else -math.inf
