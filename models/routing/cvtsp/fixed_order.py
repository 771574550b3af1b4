"""The best flights for a fixed order of targets q₁ … qₙ: the model `cvp`, as a banded SOCP.

Time is measured by the distance that the carrier covers in it. `span` is the autonomy so measured, and
`ratio` the vehicle's speed over the carrier's. With takeoff at qᵢ + span·tᵢ and landing at qᵢ + span·lᵢ:

    minimise    Σ legᵢ + span Σ (outᵢ + backᵢ)
    subject to  ‖qᵢ + span·tᵢ − qᵢ₋₁ − span·lᵢ₋₁‖ ≤ legᵢ              the vehicle on deck
                ‖tᵢ‖ ≤ ratio·outᵢ,   ‖lᵢ‖ ≤ ratio·backᵢ               its flight out, and back
                ‖tᵢ − lᵢ‖ ≤ outᵢ + backᵢ ≤ 1                          the carrier meanwhile, and the autonomy
"""

from __future__ import annotations

import numpy as np

from optc.models.routing import banded_socp
from optc.models.routing.banded_socp import COST, VALUE, BandedSocp, begin_cone, set_head, set_tail
from optc.models.routing.kernels import Points, helper, kernel

# The variables of one flight, and their number.
_LEG, _TAKEOFF, _OUT, _BACK, _LANDING, _VARIABLES = 0, 1, 3, 4, 5, 7


@helper
def _build_socp(stops: Points, span: float, ratio: float) -> BandedSocp:
    count = len(stops) - 2
    socp = banded_socp.allocate(5 * count + 1, _VARIABLES * count + 1)
    variables = socp.variables
    for i in range(count + 1):
        k, at, leg = 5 * i, _VARIABLES * i, stops[i + 1] - stops[i]
        variables[at, VALUE], variables[at, COST] = abs(leg) + 1, 1.0
        begin_cone(socp, k, max(at - 2, 0), min(at + 3, len(variables)), (0.0, leg.real, leg.imag), 1.0)
        set_head(socp, k, at + _LEG, 1.0)
        if i > 0:
            set_tail(socp, k, at - 2, -span)
        if i == count:
            break
        takeoff, out, back, landing = at + _TAKEOFF, at + _OUT, at + _BACK, at + _LANDING
        set_tail(socp, k, takeoff, span)
        begin_cone(socp, k + 1, takeoff, out + 1, (0.0, 0.0, 0.0), (span + 0.1) / ratio)
        begin_cone(socp, k + 2, back, landing + 2, (0.0, 0.0, 0.0), (span + 0.1) / ratio)
        begin_cone(socp, k + 3, takeoff, landing + 2, (0.0, 0.0, 0.0), 0.9)
        begin_cone(socp, k + 4, out, back + 1, (1.0, 0.0, 0.0), 1.0)
        for cone, point, time, sign in ((k + 1, takeoff, out, 1.0), (k + 2, landing, back, -1.0)):
            variables[time, VALUE], variables[time, COST] = 0.3, span
            set_head(socp, cone, time, ratio)
            set_head(socp, k + 3, time, 1.0)
            set_head(socp, k + 4, time, -1.0)
            set_tail(socp, cone, point, sign)
            set_tail(socp, k + 3, point, sign)
    return socp


@kernel
def best_flights(stops: Points, span: float, ratio: float, cutoff: float) -> tuple[float, float, Points]:
    """For the origin, targets and destination in `stops`: a lower bound, a time, and flights that take it.

    A flight is a row of takeoff and landing, relative to its target. The bound and the time agree closely,
    unless the bound has reached `cutoff`.
    """
    socp, count, length = _build_socp(stops, span, ratio), len(stops) - 2, 0.0
    for i in range(count + 1):
        length += abs(stops[i + 1] - stops[i])
    bound = banded_socp.minimise(socp, max(length, ratio), cutoff, 1e-9)

    values, flights = socp.variables[:, VALUE], np.empty((count, 2), np.complex128)
    total, here = 0.0, stops[0]
    for i in range(count):
        t, u = _VARIABLES * i + _TAKEOFF, _VARIABLES * i + _LANDING
        takeoff, landing = complex(values[t], values[t + 1]), complex(values[u], values[u + 1])
        away = max(abs(takeoff - landing), (abs(takeoff) + abs(landing)) / ratio)
        scale = span / max(1.0, away)
        flights[i, 0], flights[i, 1] = takeoff * scale, landing * scale
        total += away * scale + abs(stops[i + 1] + flights[i, 0] - here)
        here = stops[i + 1] + flights[i, 1]
    return bound, total + abs(stops[-1] - here), flights
