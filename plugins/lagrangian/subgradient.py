"""Subgradient steps of Polyak's length, towards a level that comes down when it proves too high.

    y ← y + (best + target − L(y)) d / |d|²

where d is a running mean of the subgradients, and the target gain is halved whenever steps stop gaining.
"""

from __future__ import annotations

import math

from optc.plugins.price.column_generation import ColumnGeneration
from optc.plugins.price.convex_combination import MasterPoint

_MOST_STEPS = 1000
_PATIENCE = 15
# The share of the last direction that is kept, which damps the zigzag.
_MOMENTUM = 0.7


def update_by_subgradients(dual: ColumnGeneration) -> MasterPoint | None:
    """Raises `dual.bound`, and solves the master over some of the columns met.

    Steps need multipliers with a finite bound to start from; lacking those, cutting planes take over.
    """
    if dual.centre is None:
        return dual.finish()
    here, direction, idle = dual.centre, dual.centre.subgradient, 0
    target = 0.02 * max(1, abs(here.estimate))
    for _ in range(_MOST_STEPS):
        best, length = dual.centre.estimate, float(direction @ direction)
        slope = here.subgradient
        if dual.pruned or not slope.any() or not length or target < dual.context.negligible_gap(best):
            break
        step = (best + target - here.estimate) / max(length, 0.1 * float(slope @ slope))
        here = dual.evaluate(here.duals + step * direction)
        improved = here.estimate > best + target / 100
        if here is dual.centre or not idle % 5:
            dual.master.add(here.entries)
        idle = 0 if improved else idle + 1
        if idle > _PATIENCE or math.isinf(here.estimate):
            here, direction, idle, target = dual.centre, dual.centre.subgradient, 0, target / 2
        else:
            direction = _MOMENTUM * direction + (1 - _MOMENTUM) * here.subgradient
    return dual.finish(pricing=False)
