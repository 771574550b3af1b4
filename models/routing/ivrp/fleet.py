"""An interceptor instance in the kernels' units, and the best routes found for it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import lru_cache

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.arrays.labels import quoted
from optc.models.routing.answers import allowance, answer, started
from optc.models.routing.ivrp import meetings as m
from optc.models.support.inputs import ModelData
from optc.plugins.interface import Job
from optc.solvers.base import Solution
from optc.solvers.reporting import ProgressReporter

Route = tuple[int, ...]

# A ray that misses the box by less than this share of the instance's width only seems to, by rounding.
_GRAZING = 1e-12


class Fleet:
    """Lengths and times are in one unit. `cutoff` is the total that a plan must beat to matter."""

    def __init__(self, job: Job, *, free: bool) -> None:
        self.job, self._report = job, ProgressReporter(job.progress)
        self._inputs = inputs = ModelData(job.formulation.instance)
        self._starts = inputs.array("location").reshape(-1, 2)
        self.size, self.vehicles = len(self._starts), int(inputs.number("vehicles"))
        self.seats = int(inputs.number("seats"))
        self._speed, self._depot = inputs.number("vehicle_speed"), inputs.array("depot")

        places = np.array([inputs.array(name) for name in ("depot", "drop_off", "low", "high")])
        everything = np.vstack([self._starts, places[: m.LOW]])
        boxed = everything.clip(places[m.LOW], places[m.HIGH])
        self._unit = math.hypot(*np.ptp(np.vstack([everything, boxed]), axis=0)) / 10 or 1.0
        places, starts = (places - self._depot) / self._unit, (self._starts - self._depot) / self._unit
        speeds = inputs.array("target_speed") / self._speed
        headings = None if free else inputs.array("heading").reshape(-1, 2)
        targets = _targets(starts, speeds, headings, places[m.LOW], places[m.HIGH])
        self.terrain = m.Terrain(targets, places, free, bool((boxed != everything).any()))

        self.meetings = lru_cache(maxsize=100_000)(self._meetings)
        self.routes: list[Route] = []
        self.best = self.cutoff = math.inf

    def obstacle(self) -> str:
        """Why there is no solution, if there is none."""
        if self.size > self.vehicles * self.seats:
            capacity = int(self._inputs.number("capacity"))
            return (
                f"too little capacity: `vehicles` × `capacity` is {self.vehicles} × {capacity} = "
                f"{self.vehicles * capacity} seats, and the number of targets is {self.size}"
            )
        for j in np.flatnonzero(np.isinf(self.terrain.targets[:, m.EARLIEST])).tolist():
            name = quoted(self._inputs.members("Targets")[j])
            return f"target {name} is outside the box from `low` to `high`, and cannot move into it"
        return ""

    def _meetings(self, route: Route) -> tuple[float, Floats]:
        return m.best_meetings(self.terrain, np.array(route, np.int64), math.inf)

    def cost(self, route: Route) -> float:
        return float(self.meetings(route)[1][-1, 2]) if route else 0.0

    def consider(self, routes: Sequence[Route]) -> None:
        """The routes must fit the fleet and cover every target. One that is covered twice is dropped once."""
        seen: set[int] = set()
        plan = []
        for route in routes:
            plan.append(tuple(j for j in route if j not in seen))
            seen.update(route)
        if (total := sum(map(self.cost, plan))) < self.best:
            self.routes, self.best = sorted(filter(None, plan), key=min), total
            self.cutoff = total - allowance(self.job, self._in_time(total)) / self._in_time(1.0)

    def consider_start(self) -> None:
        if (pickup := started(self.job, "pickup")) is not None:
            chosen = pickup.reshape(self.vehicles, self.seats, self.size) > 0.5
            if (chosen.sum(axis=(0, 1)) == 1).all() and (chosen.sum(axis=2) <= 1).all():
                self.consider([tuple(vehicle.nonzero()[1].tolist()) for vehicle in chosen])

    def report(self, bound: float) -> None:
        self._report(self._in_time(min(bound, self.best)), self._in_time(self.best))

    def solution(self, bound: float) -> Solution:
        """Used vehicles come first, by their first-listed targets, as the optional constraints want."""
        shape = (self.vehicles, self.seats)
        pickup, walk = np.zeros((*shape, self.size)), np.zeros(shape)
        meet, duration = np.tile(self._inputs.array("low"), (*shape, 1)), np.zeros((shape[0], shape[1] + 1))
        for k, route in enumerate(self.routes):
            meetings, count = self.meetings(route)[1], len(route)
            points = meetings[:-1, :2] * self._unit + self._depot
            times = np.diff(meetings[:, 2], prepend=0) * self._in_time(1.0)
            pickup[k, range(count), route] = 1
            meet[k, :count], meet[k, count:] = points, points[-1]
            walk[k, :count] = np.hypot(*(points - self._starts[list(route)]).T)
            duration[k, :count], duration[k, -1] = times[:-1], times[-1]
        values = {"pickup": pickup, "meet": meet, "duration": duration, "walk": walk}
        values["used"] = pickup.any(axis=(1, 2)).astype(float)
        return answer(self.job, values, float(duration.sum()), self._in_time(bound))

    def _in_time(self, length: float) -> float:
        return float(length * self._unit / self._speed)


def _targets(starts: Floats, speeds: Floats, headings: Floats | None, low: Floats, high: Floats) -> Floats:
    """The table of `Terrain.targets`. A target that never enters the box has an infinite EARLIEST."""
    table = np.zeros((len(starts), m.COLUMNS))
    with np.errstate(divide="ignore", invalid="ignore"):
        if headings is None:
            entry = starts.clip(low, high)
            walk = np.hypot(*(entry - starts).T)
        else:
            walk, leave = _crossing(starts, headings, low, high)
            entry = starts + headings * walk[:, None]
            moves = (speeds > 0) & headings.any(axis=1) & (leave > walk + _GRAZING)
            table[:, m.VELOCITY : m.VELOCITY + 2] = headings * (speeds * moves)[:, None]
            table[:, m.STAY] = np.where(moves, (leave - walk) / speeds, 1.0)
        table[:, m.EARLIEST] = np.where(walk > 0, walk / speeds, 0.0)
    table[:, m.ENTRY : m.ENTRY + 2], table[:, m.START : m.START + 2], table[:, m.SPEED] = (
        entry,
        starts,
        speeds,
    )
    return table


def _crossing(starts: Floats, headings: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """How far along each ray the box begins and ends. It begins at infinity if the ray misses it."""
    to_low, to_high = (low - starts) / headings, (high - starts) / headings
    parallel = np.where((low <= starts) & (starts <= high), math.inf, -math.inf)
    enter = np.where(headings == 0, -parallel, np.minimum(to_low, to_high)).max(axis=1, initial=0)
    leave = np.where(headings == 0, parallel, np.maximum(to_low, to_high)).min(axis=1)
    return np.where(enter <= leave + _GRAZING, enter, math.inf), leave
