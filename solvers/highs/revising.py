"""Changing the costs and limits in a HiGHS that has solved a program, which keeps its factored basis."""

from __future__ import annotations

from typing import Any

import numpy as np
from highspy import HighsStatus, ObjSense
from numpy.typing import NDArray

from optc.compiler.arrays import Mask
from optc.compiler.ir.matrix import costs, limits
from optc.compiler.ir.program import LinearRows, Program


def revised(highs: Any, old: Program, new: Program) -> bool:
    """Makes a HiGHS that holds `old`, a linear program, hold `new`. If it cannot, discard it."""
    if not _same_matrix(old, new):
        return False
    goal, prices, (lower, upper) = new.goals[0], costs(new), limits(new)
    old_lower, old_upper = limits(old)
    priced = _places(prices != costs(old))
    bounded = _places((new.lower != old.lower) | (new.upper != old.upper))
    limited = _places((lower != old_lower) | (upper != old_upper))
    statuses = (
        highs.changeObjectiveSense(ObjSense.kMaximize if goal.maximize else ObjSense.kMinimize),
        highs.changeObjectiveOffset(float(goal.linear.constant[0])),
        highs.changeColsCost(len(priced), priced, prices[priced]),
        highs.changeColsBounds(len(bounded), bounded, new.lower[bounded], new.upper[bounded]),
        highs.changeRowsBounds(len(limited), limited, lower[limited], upper[limited]),
    )
    return all(status == HighsStatus.kOk for status in statuses)


def _places(changed: Mask) -> NDArray[np.int32]:
    return np.flatnonzero(changed).astype(np.int32)


def _same_matrix(old: Program, new: Program) -> bool:
    before, after = _arrays(old), _arrays(new)
    if old.width != new.width or len(before) != len(after) or new.integer.any():
        return False
    return all(one is other or np.array_equal(one, other) for one, other in zip(before, after, strict=True))


def _arrays(program: Program) -> list[NDArray[Any]]:
    bodies = [rows.body for rows in program.all(LinearRows)]
    return [part for body in bodies for part in (body.starts, body.columns, body.coefficients)]
