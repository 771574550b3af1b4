"""Good plans, by taking some targets out of their routes and putting each back where it costs least."""

from __future__ import annotations

import math

import numpy as np

from optc.models.routing.ivrp import meetings as m
from optc.models.routing.ivrp.fleet import Fleet, Route

# So many of the places that look best for a target are solved exactly.
_PLACES_TRIED = 3
_MOST_REMOVED = 10
# A plan this much worse than the last, in routes' worth of cost, is accepted one time in e.
_TEMPERATURE = 0.015


class Rebuilder:
    def __init__(self, fleet: Fleet) -> None:
        self._fleet, self._random = fleet, np.random.default_rng(0)
        hardest_first = sorted(range(fleet.size), key=lambda j: -fleet.cost((j,)))
        fleet.consider(self._with([], hardest_first))
        self._best = self._total = math.inf
        self._plan: list[Route] = []

    def run(self, rounds: int) -> list[Route]:
        """Returns the routes of the plans that it passed through."""
        fleet, random, seen = self._fleet, self._random, []
        for _ in range(rounds):
            if fleet.job.stop:
                break
            if fleet.best < self._best:
                self._plan, self._best, self._total = fleet.routes, fleet.best, fleet.best
            removed = self._chosen()
            plan = self._with([tuple(j for j in route if j not in removed) for route in self._plan], removed)
            total = sum(map(fleet.cost, plan))
            if total < self._total + _TEMPERATURE * random.exponential() * total / len(plan):
                self._plan, self._total = plan, total
                fleet.consider(plan)
                seen += plan
        return seen

    def _chosen(self) -> list[int]:
        """Targets near one another, or a whole route."""
        fleet, random = self._fleet, self._random
        if random.random() < 0.1:
            return list(map(int, random.permutation(self._plan[random.integers(len(self._plan))])))
        starts = fleet.terrain.targets[:, m.START : m.START + 2]
        distances = np.hypot(*(starts - random.choice(starts)).T) * random.uniform(1, 3, fleet.size)
        nearest = np.argsort(distances)[: random.integers(2, _MOST_REMOVED + 1)]
        return list(map(int, random.permutation(nearest)))

    def _with(self, plan: list[Route], targets: list[int]) -> list[Route]:
        fleet, plan = self._fleet, [route for route in plan if route]
        for j in targets:
            if len(plan) < fleet.vehicles and () not in plan:
                plan.append(())
            places = sorted(
                (detour, k, place)
                for k, route in enumerate(plan)
                if len(route) < fleet.seats
                for place, detour in enumerate(self._detours(route, j))
            )
            tried = [(k, (*plan[k][:place], j, *plan[k][place:])) for _, k, place in places[:_PLACES_TRIED]]
            k, plan[k] = min(tried, key=lambda each: fleet.cost(each[1]) - fleet.cost(plan[each[0]]))
        return [route for route in plan if route]

    def _detours(self, route: Route, j: int) -> list[float]:
        if not route:
            return [self._fleet.cost((j,))]
        guesses: list[float] = m.detours(self._fleet.terrain, self._fleet.meetings(route)[1], j).tolist()
        return guesses
