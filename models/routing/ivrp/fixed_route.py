"""The best meeting points for one vehicle and a fixed order of targets, as a banded SOCP.

Points are complex numbers, and time is measured by the distance that a vehicle covers in it.
Target i is met at the point mᵢ and the time tᵢ, from m₀ = 0, the depot, to mₙ₊₁ at the drop-off:

    minimise  tₙ₊₁   subject to   ‖mᵢ − mᵢ₋₁‖ ≤ tᵢ − tᵢ₋₁,   and for a target that moves

    freely:     mᵢ = startᵢ + speedᵢ·dᵢ,      ‖dᵢ‖ ≤ tᵢ,              mᵢ in the box
    on a ray:   mᵢ = entryᵢ + velocityᵢ·dᵢ,   earliestᵢ + dᵢ ≤ tᵢ,    0 ≤ dᵢ ≤ stayᵢ
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints
from optc.models.routing import banded_socp
from optc.models.routing.banded_socp import COST, VALUE, BandedSocp, begin_cone, set_head, set_tail, set_term
from optc.models.routing.kernels import Points, helper, kernel

TARGET = np.dtype(
    [(point, complex) for point in ("start", "entry", "velocity")]
    + [(number, float) for number in ("speed", "earliest", "stay")]
)


class RouteGeometry(NamedTuple):
    """An instance as the kernels take it. `boxed` says that the box may hold back a `free` target.

    Each of the `targets` is a `TARGET`. It can first be met at `entry`, at the time `earliest`. On a ray it
    goes on from there at `velocity` for the time `stay` at most. Moving freely, it leaves `start` at `speed`.
    """

    targets: NDArray[np.void]
    drop_off: complex
    low: complex
    high: complex
    free: bool
    boxed: bool


@helper
def _build_socp(geometry: RouteGeometry, route: Ints) -> BandedSocp:
    """A stop's variables are d and then t. They start from meeting each target at its entry."""
    targets, drop_off, low, high, free, boxed = geometry
    width, stride = (3 if free else 2), (3 if not free else 4 if boxed else 2)
    socp = banded_socp.allocate(stride * len(route) + 1, width * len(route) + 1)
    variables, here, time, dual = socp.variables, 0j, 0.0, 1 / (len(route) + 1)
    for i in range(len(route)):
        target = targets[route[i]]
        here, time = target.entry, max(time + abs(target.entry - here), target.earliest) + 1
        variables[width * i + width - 1, VALUE] = time
    horizon = time + abs(drop_off - here) + 1
    variables[-1, VALUE], variables[-1, COST] = horizon, 1.0

    here = 0j
    for i in range(len(route) + 1):
        k, at, last = stride * i, width * i, i == len(route)
        there = drop_off if last else targets[route[i]].start if free else targets[route[i]].entry
        clock, leg, here = at if last else at + width - 1, there - here, there
        begin_cone(socp, k, max(0, at - width), clock + 1, (0.0, leg.real, leg.imag), (i + 1) * dual)
        set_head(socp, k, clock, 1.0)
        if i > 0:
            set_head(socp, k, at - 1, -1.0)
        for stop in range(max(0, i - 1), min(i + 1, len(route))):
            target, sign = targets[route[stop]], 1.0 if stop == i else -1.0
            if free:
                set_tail(socp, k, width * stop, sign * target.speed)
            else:
                move = sign * target.velocity
                set_term(socp, k, width * stop, (0.0, move.real, move.imag))
        if last:
            break
        # The target arrives in time, and within the box.
        target = targets[route[i]]
        begin_cone(socp, k + 1, at, clock + 1, (0.0 if free else -target.earliest, 0.0, 0.0), dual)
        set_head(socp, k + 1, clock, 1.0)
        if free:
            set_tail(socp, k + 1, at, 1.0)
            half = (high - low) / 2
            aside = target.start - low - half if target.speed else 0j
            for axis in range(2 if boxed else 0):
                offset = (half.imag, aside.imag, 0.0) if axis else (half.real, aside.real, 0.0)
                begin_cone(socp, k + 2 + axis, at + axis, at + axis + 1, offset, dual)
                set_term(socp, k + 2 + axis, at + axis, (0.0, target.speed, 0.0))
        else:
            middle = min(target.stay, horizon) / 2
            variables[at, VALUE] = min(middle, 0.5)
            set_head(socp, k + 1, at, -1.0)
            begin_cone(socp, k + 2, at, at + 1, (middle, -middle, 0.0), 0.0)
            banded_socp.set_dual(socp, k + 2, (1.2 * dual, dual, 0.0))
            set_term(socp, k + 2, at, (0.0, 1.0, 0.0))
    return socp


@kernel
def best_meetings(geometry: RouteGeometry, route: Ints, cutoff: float) -> tuple[float, Points, Floats]:
    """A lower bound on the arrival time, and the points and times of the meetings and of the arrival.

    The bound and the arrival agree closely, unless the bound has reached `cutoff`.
    """
    targets, drop_off, low, high, free, _ = geometry
    socp = _build_socp(geometry, route)
    values = socp.variables[:, VALUE]
    bound = banded_socp.minimise(socp, values[-1], cutoff, 1e-8)
    points, times = np.empty(len(route) + 1, np.complex128), np.empty(len(route) + 1)
    here, time = 0j, 0.0
    for i in range(len(route) + 1):
        point, ready = drop_off, 0.0
        if i < len(route):
            target = targets[route[i]]
            if free:
                wanted = target.start + target.speed * complex(values[3 * i], values[3 * i + 1])
                x, y = min(max(wanted.real, low.real), high.real), min(max(wanted.imag, low.imag), high.imag)
                point = complex(x, y)
                ready = abs(point - target.start) / target.speed if target.speed else 0.0
            else:
                moving = min(max(values[2 * i], 0.0), target.stay)
                point, ready = target.entry + moving * target.velocity, target.earliest + moving
        here, time = point, max(ready, time + abs(point - here))
        points[i], times[i] = here, time
    return bound, points, times


@kernel
def estimate_detours(geometry: RouteGeometry, points: Points, times: Floats, j: int) -> Floats:
    """For each leg of a route, a guess at the time that it would add to meet target j there."""
    target, free = geometry.targets[j], geometry.free
    guesses, before, time = np.full(len(points), math.inf), 0j, 0.0
    for i in range(len(points)):
        after = points[i]
        for part in (0.0, 0.33, 0.67, 1.0):
            spare = max(0.0, time + part * (times[i] - time) - target.earliest)
            towards = before + part * (after - before) - target.entry
            velocity = towards * (target.speed / (abs(towards) + 1e-12)) if free else target.velocity
            closest = (towards * velocity.conjugate()).real / (abs(velocity) ** 2 + 1e-12)
            point = target.entry + velocity * max(0.0, min(closest, spare, math.inf if free else target.stay))
            guesses[i] = min(guesses[i], abs(point - before) + abs(after - point) - abs(after - before))
        before, time = after, times[i]
    return guesses
