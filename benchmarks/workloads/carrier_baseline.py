"""The plain search that `cvtsp` is measured against. It shares no code with the library.

Best first: insert the farthest target at every position, with one Clarabel solve for each node.
"""

from __future__ import annotations

import heapq
import math
import time
from collections.abc import Mapping
from functools import cache
from typing import Any

import clarabel
import numpy as np
from scipy import sparse


@cache
def _program(count: int, carrier: float, vehicle: float) -> tuple[Any, ...]:
    """All of `cvp` that does not depend on the order. A flight is: leg, takeoff, landing, out, back."""
    width = 7 * count + 1
    unit, nothing = np.eye(width), np.zeros((2, width))
    rows = []
    for at in range(0, width, 7):
        takeoff = unit[at + 1 : at + 3] if at < width - 1 else nothing
        rows += [carrier * unit[at], *(takeoff - (unit[at - 4 : at - 2] if at else nothing))]
    for at in range(0, width - 1, 7):
        takeoff, landing, out, back = unit[at + 1 : at + 3], unit[at + 3 : at + 5], unit[at + 5], unit[at + 6]
        rows += [
            vehicle * out,
            *takeoff,
            vehicle * back,
            *landing,
            carrier * (out + back),
            *(takeoff - landing),
        ]
    rows += [-unit[at + 5] - unit[at + 6] for at in range(0, width - 1, 7)]
    cones = [clarabel.SecondOrderConeT(3)] * (4 * count + 1) + [clarabel.NonnegativeConeT(count)]
    cost = np.isin(np.arange(width) % 7, (0, 5, 6)).astype(float)
    return sparse.csc_matrix((width, width)), cost, sparse.csc_matrix(-np.array(rows)), cones


def best_first(data: Mapping[str, Any], seconds: float, gap: float = 1e-4) -> float | None:
    """The optimum, or None if it is not proved in time."""
    deadline, settings = time.perf_counter() + seconds, clarabel.DefaultSettings()
    settings.verbose = False
    listed = [data["origin"], *data["location"].values(), data["destination"]]
    stops = np.array([[point["x"], point["y"]] for point in listed])
    distances = np.linalg.norm(stops[:, None] - stops, axis=2)

    def cost(order: list[int]) -> float:
        count = len(order) - 2
        square, linear, rows, cones = _program(count, data["carrier_speed"], data["vehicle_speed"])
        legs = np.column_stack([np.zeros(count + 1), np.diff(stops[order], axis=0)])
        limits = np.concatenate([legs.ravel(), np.zeros(9 * count), np.full(count, data["autonomy"])])
        return float(clarabel.DefaultSolver(square, linear, rows, limits, cones, settings).solve().obj_val)

    best, waiting = math.inf, [(0.0, [0, len(stops) - 1])]
    while waiting and waiting[0][0] < best * (1 - gap):
        if time.perf_counter() > deadline:
            return None
        _, order = heapq.heappop(waiting)
        remoteness = distances[order].min(axis=0)
        remoteness[order] = -1
        for place in range(1, len(order)):
            longer = [*order[:place], int(remoteness.argmax()), *order[place:]]
            if len(longer) == len(stops):
                best = min(best, cost(longer))
            else:
                heapq.heappush(waiting, (cost(longer), longer))
    return best
