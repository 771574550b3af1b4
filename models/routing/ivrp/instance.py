"""An `ivrp` or `ivrp-line` instance in the kernels' units, with its incumbent."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats
from optc.compiler.arrays.labels import quoted
from optc.models.routing.instance import RoutingInstance
from optc.models.routing.ivrp.fixed_route import TARGET, RouteGeometry, best_meetings
from optc.models.routing.kernels import Points
from optc.models.support.inputs import ModelData
from optc.plugins.interface import Job
from optc.solvers.base import Solution

Route = tuple[int, ...]

# A ray that misses the box by less than this share of the instance's width only seems to, by rounding.
_GRAZING = 1e-12


class IvrpInstance(RoutingInstance[list[Route]]):
    """A plan is a list of routes. `meetings(route)` is `best_meetings`, remembered.

    The depot is at 0, and the unit of length is a tenth of the instance's width.
    """

    def __init__(self, job: Job, *, free: bool) -> None:
        self._inputs = inputs = ModelData(job.formulation.instance)
        starts = inputs.array("location").reshape(-1, 2)
        self.size, self.vehicles = len(starts), int(inputs.number("vehicles"))
        self.seats = int(inputs.number("seats"))
        speed, self._depot = inputs.number("vehicle_speed"), inputs.array("depot")

        drop_off, low, high = map(inputs.array, ("drop_off", "low", "high"))
        places = np.vstack([starts, self._depot, drop_off])
        boxed = places.clip(low, high)
        self._unit = math.hypot(*np.ptp(np.vstack([places, boxed]), axis=0)) / 10 or 1.0
        super().__init__(job, self._unit / speed)
        starts, drop_off, low, high = (
            (points - self._depot) / self._unit for points in (starts, drop_off, low, high)
        )
        headings = None if free else inputs.array("heading").reshape(-1, 2)
        targets = _targets(starts, inputs.array("target_speed") / speed, headings, low, high)
        self.geometry = RouteGeometry(
            targets, complex(*drop_off), complex(*low), complex(*high), free, bool((boxed != places).any())
        )
        self.meetings = lru_cache(maxsize=100_000)(self._solve_route)

    def why_infeasible(self) -> str:
        """Why there is no solution; empty if there is one."""
        if self.size > self.vehicles * self.seats:
            capacity = int(self._inputs.number("capacity"))
            return (
                f"too little capacity: `vehicles` × `capacity` is {self.vehicles} × {capacity} = "
                f"{self.vehicles * capacity} seats, and the number of targets is {self.size}"
            )
        for j in np.flatnonzero(np.isinf(self.geometry.targets["earliest"])).tolist():
            name = quoted(self._inputs.members("Targets")[j])
            return f"target {name} is outside the box from `low` to `high`, and cannot move into it"
        return ""

    def _solve_route(self, route: Route) -> tuple[float, Points, Floats]:
        return best_meetings(self.geometry, np.array(route, np.int64), math.inf)

    def cost(self, route: Route) -> float:
        """A route's arrival time, which is attained; 0 for an unused vehicle."""
        return float(self.meetings(route)[2][-1]) if route else 0.0

    def offer(self, routes: Sequence[Route]) -> None:
        """The routes must fit the fleet and cover every target. One that is covered twice is dropped once."""
        seen: set[int] = set()
        plan = []
        for route in routes:
            plan.append(tuple(j for j in route if j not in seen))
            seen.update(route)
        self._offer(sorted(filter(None, plan), key=min), sum(map(self.cost, plan)))

    def offer_warm_start(self) -> None:
        """Offers the user's start, if it picks up every target once."""
        if (pickup := self._warm_start("pickup")) is not None:
            chosen = pickup.reshape(self.vehicles, self.seats, self.size) > 0.5
            if (chosen.sum(axis=(0, 1)) == 1).all() and (chosen.sum(axis=2) <= 1).all():
                self.offer([tuple(vehicle.nonzero()[1].tolist()) for vehicle in chosen])

    def solution(self, bound: float) -> Solution:
        """The incumbent as the model's variables, with this last dual bound.

        Used vehicles come first, by their first-listed targets, as the optional constraints want.
        """
        self.incumbent.prove(bound)
        shape = (self.vehicles, self.seats)
        pickup, walk = np.zeros((*shape, self.size)), np.zeros(shape)
        meet = np.full(shape, complex(*self._inputs.array("low")))
        duration = np.zeros((self.vehicles, self.seats + 1))
        for k, route in enumerate(self.best):
            (_, stops, clock), count = self.meetings(route), len(route)
            points = stops[:-1] * self._unit + complex(*self._depot)
            times = np.diff(clock, prepend=0) * self.incumbent.scale
            pickup[k, range(count), route] = 1
            meet[k, :count], meet[k, count:] = points, points[-1]
            walk[k, :count] = abs(stops[:-1] - self.geometry.targets["start"][list(route)]) * self._unit
            duration[k, :count], duration[k, -1] = times[:-1], times[-1]
        values = {"pickup": pickup, "meet": meet, "duration": duration, "walk": walk}
        return self._solution(values | {"used": pickup.any(axis=(1, 2)).astype(float)})


def _targets(
    starts: Floats, speeds: Floats, headings: Floats | None, low: Floats, high: Floats
) -> NDArray[np.void]:
    """`RouteGeometry.targets`. For one that never enters the box, `earliest` is infinite."""
    table, plane = np.zeros(len(starts), TARGET), [1, 1j]
    with np.errstate(divide="ignore", invalid="ignore"):
        if headings is None:
            entry = starts.clip(low, high)
            walk = np.hypot(*(entry - starts).T)
        else:
            walk, leave = _box_crossing(starts, headings, low, high)
            entry = starts + headings * walk[:, None]
            moves = (speeds > 0) & headings.any(axis=1) & (leave > walk + _GRAZING)
            table["velocity"] = headings @ plane * speeds * moves
            table["stay"] = np.where(moves, (leave - walk) / speeds, 1.0)
        table["earliest"] = np.where(walk > 0, walk / speeds, 0.0)
        table["start"], table["entry"], table["speed"] = starts @ plane, entry @ plane, speeds
    return table


def _box_crossing(starts: Floats, headings: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """How far along each ray the box begins and ends. It begins at infinity if the ray misses it."""
    to_low, to_high = (low - starts) / headings, (high - starts) / headings
    parallel = np.where((low <= starts) & (starts <= high), math.inf, -math.inf)
    enter = np.where(headings == 0, -parallel, np.minimum(to_low, to_high)).max(axis=1, initial=0)
    leave = np.where(headings == 0, parallel, np.maximum(to_low, to_high)).min(axis=1)
    return np.where(enter <= leave + _GRAZING, enter, math.inf), leave
