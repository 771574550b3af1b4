"""From a method's arrays to a solution in the model's own columns."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from optc.compiler.arrays import Floats
from optc.plugins.interface import Job
from optc.solvers.base import Solution, relative_gap

# What the cone solver's own precision leaves of a gap of zero.
SMALLEST_GAP = 1e-7


def allowance(job: Job, best: float) -> float:
    """How much better than `best` a solution must be to be worth finding."""
    return 0.9 * max(job.settings.gap, SMALLEST_GAP) * max(1.0, best)


def started(job: Job, name: str) -> Floats | None:
    """A variable's values in the start that the user gave, with 0 for those that it lacks."""
    start = job.settings.start
    family = next(family for family in job.formulation.variables if family.name == name)
    return None if start is None or len(start) < family.columns.stop else np.nan_to_num(start[family.columns])


def answer(job: Job, values: Mapping[str, Floats], objective: float, bound: float) -> Solution:
    """`values` has every variable, shaped like its domain."""
    columns = np.concatenate([values[family.name].ravel() for family in job.formulation.variables])
    bound = min(bound, objective)
    if (relative_gap(objective, bound) or 0.0) <= max(job.settings.gap, SMALLEST_GAP):
        return Solution("optimal", values=columns, objective=objective, bound=bound)
    return Solution("feasible", job.stop or "finished", columns, objective, bound)
