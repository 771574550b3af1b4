"""The best flights for a fixed order of targets q₁ … qₙ: the model `cvp`, as a banded SOCP.

Time is measured by the distance that the carrier covers in it. `span` is the autonomy so measured, and
`ratio` the vehicle's speed over the carrier's. With takeoff at qᵢ + span·tᵢ and landing at qᵢ + span·lᵢ:

    minimise    Σ legᵢ + span Σ (outᵢ + backᵢ)
    subject to  ‖qᵢ + span·tᵢ − qᵢ₋₁ − span·lᵢ₋₁‖ ≤ legᵢ              the vehicle on deck
                ‖tᵢ‖ ≤ ratio·outᵢ,   ‖lᵢ‖ ≤ ratio·backᵢ               its flight out, and back
                ‖tᵢ − lᵢ‖ ≤ outᵢ + backᵢ ≤ 1                          the carrier meanwhile, and the autonomy
"""

from __future__ import annotations

import math

import numpy as np

from optc.compiler.arrays import Floats
from optc.models.routing.banded_socp import COST, VALUE, BandedSocp, allocate, begin_cone, minimise, set_term
from optc.models.routing.kernels import helper, kernel

# The variables of one flight, and their number.
_LEG, _TAKEOFF, _OUT, _BACK, _LANDING, _VARIABLES = 0, 1, 3, 4, 5, 7


@helper
def _build_socp(stops: Floats, span: float, ratio: float) -> BandedSocp:
    count = len(stops) - 2
    socp = allocate(5 * count + 1, _VARIABLES * count + 1)
    variables = socp.variables
    for i in range(count + 1):
        k, at = 5 * i, _VARIABLES * i
        across, up = stops[i + 1, 0] - stops[i, 0], stops[i + 1, 1] - stops[i, 1]
        variables[at, VALUE], variables[at, COST] = math.hypot(across, up) + 1, 1.0
        begin_cone(socp, k, max(at - 2, 0), min(at + 3, len(variables)), (0.0, across, up), 1.0)
        set_term(socp, k, at + _LEG, (1.0, 0.0, 0.0))
        if i > 0:
            set_term(socp, k, at - 2, (0.0, -span, 0.0))
            set_term(socp, k, at - 1, (0.0, 0.0, -span))
        if i == count:
            break
        takeoff, out, back, landing = at + _TAKEOFF, at + _OUT, at + _BACK, at + _LANDING
        set_term(socp, k, takeoff, (0.0, span, 0.0))
        set_term(socp, k, takeoff + 1, (0.0, 0.0, span))
        begin_cone(socp, k + 1, takeoff, out + 1, (0.0, 0.0, 0.0), (span + 0.1) / ratio)
        begin_cone(socp, k + 2, back, landing + 2, (0.0, 0.0, 0.0), (span + 0.1) / ratio)
        begin_cone(socp, k + 3, takeoff, landing + 2, (0.0, 0.0, 0.0), 0.9)
        begin_cone(socp, k + 4, out, back + 1, (1.0, 0.0, 0.0), 1.0)
        for cone, point, time, sign in ((k + 1, takeoff, out, 1.0), (k + 2, landing, back, -1.0)):
            variables[time, VALUE], variables[time, COST] = 0.3, span
            set_term(socp, cone, time, (ratio, 0.0, 0.0))
            set_term(socp, k + 3, time, (1.0, 0.0, 0.0))
            set_term(socp, k + 4, time, (-1.0, 0.0, 0.0))
            for seen_by in (cone, k + 3):
                set_term(socp, seen_by, point, (0.0, sign, 0.0))
                set_term(socp, seen_by, point + 1, (0.0, 0.0, sign))
    return socp


@kernel
def best_flights(stops: Floats, span: float, ratio: float, cutoff: float) -> tuple[float, float, Floats]:
    """For the origin, targets and destination in `stops`: a lower bound, a time, and flights that take it.

    A flight is a row of takeoff and landing, relative to its target. The bound and the time agree closely,
    unless the bound has reached `cutoff`.
    """
    socp, count, length = _build_socp(stops, span, ratio), len(stops) - 2, 0.0
    for i in range(count + 1):
        length += math.hypot(stops[i + 1, 0] - stops[i, 0], stops[i + 1, 1] - stops[i, 1])
    bound = minimise(socp, max(length, ratio), cutoff, 1e-9)

    variables, flights = socp.variables, np.empty((count, 4))
    total, x, y = 0.0, stops[0, 0], stops[0, 1]
    for i in range(count):
        takeoff, landing = _VARIABLES * i + _TAKEOFF, _VARIABLES * i + _LANDING
        a, b = variables[takeoff, VALUE], variables[takeoff + 1, VALUE]
        c, d = variables[landing, VALUE], variables[landing + 1, VALUE]
        away = max(math.hypot(a - c, b - d), (math.hypot(a, b) + math.hypot(c, d)) / ratio)
        scale = span / max(1.0, away)
        a, b, c, d = a * scale, b * scale, c * scale, d * scale
        flights[i, 0], flights[i, 1], flights[i, 2], flights[i, 3] = a, b, c, d
        total += away * scale + math.hypot(stops[i + 1, 0] + a - x, stops[i + 1, 1] + b - y)
        x, y = stops[i + 1, 0] + c, stops[i + 1, 1] + d
    return bound, total + math.hypot(stops[-1, 0] - x, stops[-1, 1] - y), flights
