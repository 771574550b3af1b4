"""A `cvtsp` instance in the kernels' units, and the best order found for it."""

from __future__ import annotations

import math

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.models.routing.answers import allowance, answer, started
from optc.models.routing.cvtsp.flights import best_flights
from optc.models.support.inputs import ModelData
from optc.plugins.interface import Job
from optc.solvers.base import Solution
from optc.solvers.reporting import ProgressReporter


class CvtspInstance:
    """Stop 0 is the origin, and the last the destination. An order lists all the stops.

    Lengths and times are in one unit, near the distance between neighbouring targets.
    `cutoff` is the time that an order must beat to matter.
    """

    def __init__(self, job: Job) -> None:
        self.job, self._report = job, ProgressReporter(job.progress)
        inputs = ModelData(job.formulation.instance)
        targets = inputs.array("location").reshape(-1, 2)
        self._places = np.vstack([inputs.array("origin"), targets, inputs.array("destination")])
        self._carrier_speed, self._vehicle_speed = (
            inputs.number("carrier_speed"),
            inputs.number("vehicle_speed"),
        )
        self.size = len(self._places)

        width = math.hypot(*np.ptp(self._places, axis=0))
        self._unit = width / math.sqrt(2 * self.size) or 1.0
        self.stops: Floats = (self._places - self._places[0]) / self._unit
        self.distances: Floats = np.linalg.norm(self.stops[:, None] - self.stops, axis=2)
        # A vehicle no faster than its carrier stays on deck, and no flight need leave the targets' box.
        self.ratio = max(1.0, self._vehicle_speed / self._carrier_speed)
        longest = min(inputs.number("autonomy") * self._carrier_speed, width * max(1.0, 2 / self.ratio))
        self.span = longest / self._unit if self.ratio > 1 else 0.0

        self.order: Ints = np.arange(self.size)
        self.best = self.cutoff = self._least_tried = math.inf
        self._flights = np.zeros((self.size - 2, 4))
        self.consider(self.order)
        if (visit := started(job, "visit")) is not None and self.size > 2:
            flight = visit.reshape(self.size - 2, -1).argmax(axis=0)
            self.consider(np.r_[0, 1 + np.argsort(flight), self.size - 1])

    def consider(self, order: Ints) -> None:
        bound, time, flights = best_flights(self.stops[order], self.span, self.ratio, self.best)
        self._least_tried = min(self._least_tried, bound)
        if time < self.best:
            self.order, self.best, self._flights = order.copy(), time, flights
            self.cutoff = time - allowance(self.job, self._in_time(time)) / self._in_time(1.0)

    def report(self, untried: float) -> None:
        """`untried` bounds the orders that were never considered."""
        self._report(self._bound(untried), self._in_time(self.best))

    def solution(self, untried: float) -> Solution:
        count, flights = self.size - 2, self._flights * self._unit
        goals = self._places[self.order[1:-1]]
        takeoff, landing = goals + flights[:, :2], goals + flights[:, 2:]
        out, back = (np.hypot(*offsets.T) / (self._vehicle_speed or 1.0) for offsets in np.hsplit(flights, 2))
        away = np.maximum(out + back, np.hypot(*(flights[:, :2] - flights[:, 2:]).T) / self._carrier_speed)
        legs = np.vstack([takeoff, self._places[-1]]) - np.vstack([self._places[0], landing])
        leg = np.hypot(*legs.T) / self._carrier_speed
        values = {"takeoff": takeoff, "landing": landing, "out": out, "back": back, "away": away, "leg": leg}
        values["visit"] = np.eye(count)[self.order[1:-1] - 1]
        return answer(self.job, values, float(away.sum() + leg.sum()), self._bound(untried))

    def _bound(self, untried: float) -> float:
        flying = (self.distances[0] + self.distances[-1]).max() / self.ratio
        return self._in_time(max(flying, min(untried, self._least_tried)))

    def _in_time(self, length: float) -> float:
        return float(length * self._unit / self._carrier_speed)
