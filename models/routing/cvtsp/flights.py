"""The best flights for a fixed order: the model `cvp`, as a chain of cones.

Time is measured by the distance that the carrier covers in it. `span` is the autonomy so measured, and
`ratio` the vehicle's speed over the carrier's.
"""

from __future__ import annotations

import math

import numpy as np

from optc.compiler.arrays import Floats
from optc.models.routing.banded_socp import COST, VALUE, begin_cone, minimise, room, term
from optc.models.routing.kernels import kernel

# A flight's variables. Takeoff and landing are relative to the target, in spans, and so are the times.
_LEG, _TAKEOFF, _OUT, _BACK, _LANDING, _VARIABLES = 0, 1, 3, 4, 5, 7


@kernel
def best_flights(stops: Floats, span: float, ratio: float, cutoff: float) -> tuple[float, float, Floats]:
    """For the origin, targets and destination in `stops`: a lower bound, a time, and flights that take it.

    A flight is a row of takeoff and landing, relative to its target. The bound and the time agree closely,
    unless the bound has reached `cutoff`.
    """
    count = len(stops) - 2
    cones, windows, variables = room(5 * count + 1, _VARIABLES * count + 1)
    length = 0.0
    for i in range(count + 1):
        k, at = 5 * i, _VARIABLES * i
        across, up = stops[i + 1, 0] - stops[i, 0], stops[i + 1, 1] - stops[i, 1]
        length += math.hypot(across, up)
        variables[at, VALUE], variables[at, COST] = math.hypot(across, up) + 1, 1.0
        begin_cone(cones, windows, k, max(at - 2, 0), min(at + 3, len(variables)), (0.0, across, up), 1.0)
        term(cones, windows, k, at + _LEG, (1.0, 0.0, 0.0))
        if i > 0:
            term(cones, windows, k, at - 2, (0.0, -span, 0.0))
            term(cones, windows, k, at - 1, (0.0, 0.0, -span))
        if i == count:
            break
        takeoff, out, back, landing = at + _TAKEOFF, at + _OUT, at + _BACK, at + _LANDING
        term(cones, windows, k, takeoff, (0.0, span, 0.0))
        term(cones, windows, k, takeoff + 1, (0.0, 0.0, span))
        # The flight out, the flight back, the carrier meanwhile, and the autonomy.
        begin_cone(cones, windows, k + 1, takeoff, out + 1, (0.0, 0.0, 0.0), (span + 0.1) / ratio)
        begin_cone(cones, windows, k + 2, back, landing + 2, (0.0, 0.0, 0.0), (span + 0.1) / ratio)
        begin_cone(cones, windows, k + 3, takeoff, landing + 2, (0.0, 0.0, 0.0), 0.9)
        begin_cone(cones, windows, k + 4, out, back + 1, (1.0, 0.0, 0.0), 1.0)
        for cone, point, time, sign in ((k + 1, takeoff, out, 1.0), (k + 2, landing, back, -1.0)):
            variables[time, VALUE], variables[time, COST] = 0.3, span
            term(cones, windows, cone, time, (ratio, 0.0, 0.0))
            term(cones, windows, k + 3, time, (1.0, 0.0, 0.0))
            term(cones, windows, k + 4, time, (-1.0, 0.0, 0.0))
            for seen_by in (cone, k + 3):
                term(cones, windows, seen_by, point, (0.0, sign, 0.0))
                term(cones, windows, seen_by, point + 1, (0.0, 0.0, sign))
    bound = minimise(cones, windows, variables, max(length, ratio), cutoff, 1e-9)

    flights = np.empty((count, 4))
    total, x, y = 0.0, stops[0, 0], stops[0, 1]
    for i in range(count):
        takeoff, landing = _VARIABLES * i + _TAKEOFF, _VARIABLES * i + _LANDING
        a, b = variables[takeoff, VALUE], variables[takeoff + 1, VALUE]
        c, d = variables[landing, VALUE], variables[landing + 1, VALUE]
        away = max(math.hypot(a - c, b - d), (math.hypot(a, b) + math.hypot(c, d)) / ratio)
        scale = span / max(1.0, away)
        flights[i, 0], flights[i, 1], flights[i, 2], flights[i, 3] = (
            a * scale,
            b * scale,
            c * scale,
            d * scale,
        )
        total += away * scale + math.hypot(stops[i + 1, 0] + a * scale - x, stops[i + 1, 1] + b * scale - y)
        x, y = stops[i + 1, 0] + c * scale, stops[i + 1, 1] + d * scale
    return bound, total + math.hypot(stops[-1, 0] - x, stops[-1, 1] - y), flights
