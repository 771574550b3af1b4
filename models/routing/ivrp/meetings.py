"""The best meeting points for one vehicle and a fixed order, as a chain of cones.

Time is measured by the distance that a vehicle covers in it.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.models.routing.banded_socp import COST, DUAL, VALUE, begin_cone, minimise, put, room, term
from optc.models.routing.kernels import helper, kernel

# The columns of `Terrain.targets`. A target can first be met at ENTRY, at the time EARLIEST. On a ray it
# goes on from there at VELOCITY for the time STAY at most; moving freely, it leaves START at SPEED.
ENTRY, EARLIEST, VELOCITY, STAY, START, SPEED, COLUMNS = 0, 2, 3, 5, 6, 8, 9
# The rows of `Terrain.places`.
DEPOT, DROP_OFF, LOW, HIGH = range(4)


class Terrain(NamedTuple):
    """`fenced` says that the box may hold back a target that moves freely."""

    targets: Floats
    places: Floats
    free: bool
    fenced: bool


@helper
def _lay_out(terrain: Terrain, route: Ints) -> tuple[Floats, Ints, Floats]:
    """A stop's variables are its displacement, in units of the target's speed, and then its time."""
    targets, places, free, fenced = terrain
    width, stride = (3 if free else 2), (3 if not free else 4 if fenced else 2)
    cones, windows, variables = room(stride * len(route) + 1, width * len(route) + 1)
    x, y, time, share = places[DEPOT, 0], places[DEPOT, 1], 0.0, 1 / (len(route) + 1)
    for i in range(len(route)):
        j = route[i]
        time += math.hypot(targets[j, ENTRY] - x, targets[j, ENTRY + 1] - y)
        x, y, time = targets[j, ENTRY], targets[j, ENTRY + 1], max(time, targets[j, EARLIEST]) + 1
        variables[width * i + width - 1, VALUE] = time
    horizon = time + math.hypot(places[DROP_OFF, 0] - x, places[DROP_OFF, 1] - y) + 1
    variables[-1, VALUE], variables[-1, COST] = horizon, 1.0

    x, y, anchor = places[DEPOT, 0], places[DEPOT, 1], START if free else ENTRY
    for i in range(len(route) + 1):
        k, at, last = stride * i, width * i, i == len(route)
        to_x = places[DROP_OFF, 0] if last else targets[route[i], anchor]
        to_y = places[DROP_OFF, 1] if last else targets[route[i], anchor + 1]
        clock = at if last else at + width - 1
        begin_cone(
            cones, windows, k, max(0, at - width), clock + 1, (0.0, to_x - x, to_y - y), (i + 1) * share
        )
        term(cones, windows, k, clock, (1.0, 0.0, 0.0))
        if i > 0:
            term(cones, windows, k, at - 1, (-1.0, 0.0, 0.0))
        for stop, sign in ((i - 1, -1.0), (i, 1.0)):
            if 0 <= stop < len(route) and free:
                term(cones, windows, k, width * stop, (0.0, sign * targets[route[stop], SPEED], 0.0))
                term(cones, windows, k, width * stop + 1, (0.0, 0.0, sign * targets[route[stop], SPEED]))
            elif 0 <= stop < len(route):
                across, up = targets[route[stop], VELOCITY], targets[route[stop], VELOCITY + 1]
                term(cones, windows, k, width * stop, (0.0, sign * across, sign * up))
        if last:
            break
        x, y, j = to_x, to_y, route[i]
        # The target arrives in time, and within the box.
        begin_cone(
            cones, windows, k + 1, at, clock + 1, (0.0 if free else -targets[j, EARLIEST], 0.0, 0.0), share
        )
        term(cones, windows, k + 1, clock, (1.0, 0.0, 0.0))
        if free:
            term(cones, windows, k + 1, at, (0.0, 1.0, 0.0))
            term(cones, windows, k + 1, at + 1, (0.0, 0.0, 1.0))
            for axis in range(2 if fenced else 0):
                half = (places[HIGH, axis] - places[LOW, axis]) / 2
                aside = targets[j, START + axis] - places[LOW, axis] - half if targets[j, SPEED] else 0.0
                begin_cone(cones, windows, k + 2 + axis, at + axis, at + axis + 1, (half, aside, 0.0), share)
                term(cones, windows, k + 2 + axis, at + axis, (0.0, targets[j, SPEED], 0.0))
        else:
            half = min(targets[j, STAY], horizon) / 2
            variables[at, VALUE] = min(half, 0.5)
            term(cones, windows, k + 1, at, (-1.0, 0.0, 0.0))
            begin_cone(cones, windows, k + 2, at, at + 1, (half, -half, 0.0), 0.0)
            put(cones, k + 2, DUAL, (1.2 * share, share, 0.0))
            term(cones, windows, k + 2, at, (0.0, 1.0, 0.0))
    return cones, windows, variables


@kernel
def best_meetings(terrain: Terrain, route: Ints, cutoff: float) -> tuple[float, Floats]:
    """A lower bound on the arrival time, and a row of x, y and time for each meeting and for the arrival.

    The bound and the arrival agree closely, unless the bound has reached `cutoff`.
    """
    targets, places, free, _ = terrain
    cones, windows, variables = _lay_out(terrain, route)
    bound = minimise(cones, windows, variables, variables[-1, VALUE], cutoff, 1e-8)
    meetings = np.empty((len(route) + 1, 3))
    x, y, time = places[DEPOT, 0], places[DEPOT, 1], 0.0
    for i in range(len(route) + 1):
        to_x, to_y, ready = places[DROP_OFF, 0], places[DROP_OFF, 1], 0.0
        if i < len(route) and free:
            j = route[i]
            to_x = targets[j, START] + targets[j, SPEED] * variables[3 * i, VALUE]
            to_y = targets[j, START + 1] + targets[j, SPEED] * variables[3 * i + 1, VALUE]
            to_x = min(max(to_x, places[LOW, 0]), places[HIGH, 0])
            to_y = min(max(to_y, places[LOW, 1]), places[HIGH, 1])
            walk = math.hypot(to_x - targets[j, START], to_y - targets[j, START + 1])
            ready = walk / targets[j, SPEED] if targets[j, SPEED] else 0.0
        elif i < len(route):
            j = route[i]
            moving = min(max(variables[2 * i, VALUE], 0.0), targets[j, STAY])
            to_x = targets[j, ENTRY] + moving * targets[j, VELOCITY]
            to_y = targets[j, ENTRY + 1] + moving * targets[j, VELOCITY + 1]
            ready = targets[j, EARLIEST] + moving
        x, y, time = to_x, to_y, max(ready, time + math.hypot(to_x - x, to_y - y))
        meetings[i, 0], meetings[i, 1], meetings[i, 2] = x, y, time
    return bound, meetings


@kernel
def detours(terrain: Terrain, meetings: Floats, j: int) -> Floats:
    """For each leg of a route, a guess at the time that it would add to meet target j there."""
    targets, places, free, _ = terrain
    guesses = np.full(len(meetings), math.inf)
    before, time = complex(places[DEPOT, 0], places[DEPOT, 1]), 0.0
    entry = complex(targets[j, ENTRY], targets[j, ENTRY + 1])
    for i in range(len(meetings)):
        after = complex(meetings[i, 0], meetings[i, 1])
        for part in (0.0, 0.33, 0.67, 1.0):
            spare = max(0.0, time + part * (meetings[i, 2] - time) - targets[j, EARLIEST])
            towards = before + part * (after - before) - entry
            velocity = complex(targets[j, VELOCITY], targets[j, VELOCITY + 1])
            if free:
                velocity = towards * (targets[j, SPEED] / (abs(towards) + 1e-12))
            closest = (towards * velocity.conjugate()).real / (abs(velocity) ** 2 + 1e-12)
            point = entry + velocity * max(0.0, min(closest, spare, math.inf if free else targets[j, STAY]))
            guesses[i] = min(guesses[i], abs(point - before) + abs(after - point) - abs(after - before))
        before, time = after, meetings[i, 2]
    return guesses
