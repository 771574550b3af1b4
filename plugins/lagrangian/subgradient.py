"""Subgradient steps of Polyak's length, towards a level that comes down when it proves too high."""

from __future__ import annotations

import math

from optc.plugins.price.generation import Context, Generation, entries_of

_MOST_STEPS = 1000
_PATIENCE = 15
# The share of the last direction that is kept, which damps the zigzag.
_MOMENTUM = 0.7


def subgradient(context: Context, dual: Generation) -> None:
    assert dual.centre
    here, direction, idle = dual.centre, dual.centre.slope, 0
    ambition = 0.02 * max(1, abs(here.estimate))
    for _ in range(_MOST_STEPS):
        best, length = dual.centre.estimate, float(direction @ direction)
        if dual.settled or not here.slope.any() or not length or ambition < context.negligible(best):
            return
        step = (best + ambition - here.estimate) / max(length, 0.1 * float(here.slope @ here.slope))
        here = dual.evaluate(here.duals + step * direction)
        improved = here.estimate > best + ambition / 100
        if here is dual.centre or not idle % 5:
            dual.master.add(entries_of(here))
        idle = 0 if improved else idle + 1
        if idle > _PATIENCE or math.isinf(here.estimate):
            here, direction, idle, ambition = dual.centre, dual.centre.slope, 0, ambition / 2
        else:
            direction = _MOMENTUM * direction + (1 - _MOMENTUM) * here.slope
