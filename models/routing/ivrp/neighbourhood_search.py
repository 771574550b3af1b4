"""Large neighbourhood search (LNS): remove some targets, and insert each again where it costs least.

As in simulated annealing, a plan that costs Δ more than the current one replaces it with probability

    exp(−Δ / (temperature × its mean cost of a route))
"""

from __future__ import annotations

import numpy as np

from optc.models.routing.ivrp.fixed_route import estimate_detours
from optc.models.routing.ivrp.instance import IvrpInstance, Route

# So many of the places that look best for a target are solved exactly.
_PLACES_TRIED = 3
_MAX_REMOVED = 10
_TEMPERATURE = 0.015


class LargeNeighbourhoodSearch:
    """It offers a first plan when it is made, and goes back to the incumbent whenever that changes."""

    def __init__(self, ivrp: IvrpInstance) -> None:
        self._ivrp, self._random = ivrp, np.random.default_rng(0)
        hardest_first = sorted(range(ivrp.size), key=lambda j: -ivrp.cost((j,)))
        ivrp.offer(self._insert_greedily([], hardest_first))
        self._plan = self._origin = ivrp.best
        self._cost = ivrp.incumbent.cost

    def run(self, rounds: int) -> list[Route]:
        """Returns the routes of the plans that it passed through."""
        ivrp, random, seen = self._ivrp, self._random, []
        for _ in range(rounds):
            if ivrp.job.stop:
                break
            if ivrp.best is not self._origin:
                self._plan = self._origin = ivrp.best
                self._cost = ivrp.incumbent.cost
            removed = self._choose_removals()
            kept = [tuple(j for j in route if j not in removed) for route in self._plan]
            plan = self._insert_greedily(kept, removed)
            cost = sum(map(ivrp.cost, plan))
            if cost < self._cost + _TEMPERATURE * random.exponential() * cost / len(plan):
                self._plan, self._cost = plan, cost
                ivrp.offer(plan)
                seen += plan
        return seen

    def _choose_removals(self) -> list[int]:
        """Targets near one another, or a whole route."""
        ivrp, random = self._ivrp, self._random
        if random.random() < 0.1:
            return list(map(int, random.permutation(self._plan[random.integers(len(self._plan))])))
        starts = ivrp.geometry.targets["start"]
        distances = np.abs(starts - random.choice(starts)) * random.uniform(1, 3, ivrp.size)
        nearest = np.argsort(distances)[: random.integers(2, _MAX_REMOVED + 1)]
        return list(map(int, random.permutation(nearest)))

    def _insert_greedily(self, plan: list[Route], targets: list[int]) -> list[Route]:
        ivrp, plan = self._ivrp, [route for route in plan if route]
        for j in targets:
            if len(plan) < ivrp.vehicles and () not in plan:
                plan.append(())
            places = sorted(
                (detour, k, place)
                for k, route in enumerate(plan)
                if len(route) < ivrp.seats
                for place, detour in enumerate(self._detours(route, j))
            )
            tried = [(k, (*plan[k][:place], j, *plan[k][place:])) for _, k, place in places[:_PLACES_TRIED]]
            k, plan[k] = min(tried, key=lambda new: ivrp.cost(new[1]) - ivrp.cost(plan[new[0]]))
        return [route for route in plan if route]

    def _detours(self, route: Route, j: int) -> list[float]:
        if not route:
            return [self._ivrp.cost((j,))]
        _, points, times = self._ivrp.meetings(route)
        return list(estimate_detours(self._ivrp.geometry, points, times, j).tolist())
