"""A `cvtsp` instance in the kernels' units, with its incumbent."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.models.routing.cvtsp.fixed_order import best_flights
from optc.models.routing.instance import RoutingInstance
from optc.models.routing.kernels import Points
from optc.models.support.inputs import ModelData
from optc.plugins.interface import Job
from optc.solvers.base import Solution


class CarrierTour(NamedTuple):
    """An order of all the stops, with its flights as `best_flights` gives them."""

    order: Ints
    flights: Points


class CvtspInstance(RoutingInstance[CarrierTour]):
    """Stop 0 is the origin, and the last the destination. `span` and `ratio` are as in `fixed_order.py`.

    The unit of length is near the distance between neighbouring targets.
    """

    def __init__(self, job: Job) -> None:
        inputs = ModelData(job.formulation.instance)
        places = np.concatenate([*map(inputs.array, ("origin", "location", "destination"))]).reshape(-1, 2)
        self._places, self.size = places.view(complex).ravel(), len(places)
        self._carrier_speed = inputs.number("carrier_speed")
        self._vehicle_speed = inputs.number("vehicle_speed")

        width = math.hypot(*np.ptp(places, axis=0))
        self._unit = width / math.sqrt(2 * self.size) or 1.0
        super().__init__(job, self._unit / self._carrier_speed)
        stops = (places - places[0]) / self._unit
        self.stops: Points = stops.view(complex).ravel()
        self.distances: Floats = np.linalg.norm(stops[:, None] - stops, axis=2)
        # A vehicle no faster than its carrier stays on deck, and no flight need leave the targets' box.
        self.ratio = max(1.0, self._vehicle_speed / self._carrier_speed)
        longest = min(inputs.number("autonomy") * self._carrier_speed, width * max(1.0, 2 / self.ratio))
        self.span = longest / self._unit if self.ratio > 1 else 0.0

        self._evaluated_bound = math.inf
        self.evaluate(np.arange(self.size))
        if (visit := self._warm_start("visit")) is not None and self.size > 2:
            flight = visit.reshape(self.size - 2, -1).argmax(axis=0)
            self.evaluate(np.r_[0, 1 + np.argsort(flight), self.size - 1])
        # Even in flight all the way, the vehicle must go by the farthest target.
        self.incumbent.prove((self.distances[0] + self.distances[-1]).max() / self.ratio)

    def evaluate(self, order: Ints) -> None:
        """Solves a complete order's SOCP, and offers the result to the incumbent."""
        bound, time, flights = best_flights(self.stops[order], self.span, self.ratio, self.incumbent.cost)
        self._evaluated_bound = min(self._evaluated_bound, bound)
        self._offer(CarrierTour(order, flights), time)

    def prove(self, bound: float) -> None:
        """Records a bound on all the orders that were never evaluated."""
        self.incumbent.prove(min(bound, self._evaluated_bound))

    def solution(self, bound: float) -> Solution:
        """The incumbent as the model's variables, after a last `prove`."""
        self.prove(bound)
        targets, (first, last) = self.best.order[1:-1], self.best.flights.T * self._unit
        takeoff, landing = self._places[targets] + first, self._places[targets] + last
        out, back = np.abs([first, last]) / (self._vehicle_speed or 1.0)
        away = np.maximum(out + back, abs(first - last) / self._carrier_speed)
        leg = abs(np.r_[takeoff, self._places[-1]] - np.r_[self._places[0], landing]) / self._carrier_speed
        values = {"takeoff": takeoff, "landing": landing, "out": out, "back": back, "away": away, "leg": leg}
        return self._solution(values | {"visit": np.eye(len(targets))[targets - 1]})
