"""An irreducible infeasible subsystem (IIS) of the user's constraints and bounds, by a deletion filter.

Starting from an infeasible set S, a group G is deleted for good if S − G is still infeasible. A single member
whose deletion makes S feasible is in the IIS. The group doubles after a success and halves after a failure.
S starts as the support of a Farkas certificate where there is one, and otherwise as the whole model.

Each trial is compiled anew from the source, so a big-M never outlives the bound that it came from, and the
search reaches through every rewrite.
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Mask
from optc.driver.diagnose.iis.feasibility import FeasibilityOracle
from optc.driver.diagnose.iis.members import ConflictCandidates
from optc.driver.objective_stage import Candidate
from optc.driver.result.result import Result
from optc.dsl.diagnostics import Diagnostic
from optc.solvers.base import Settings
from optc.solvers.interrupts import interrupted

_SECONDS = 60.0
# A method that has said why there is no solution has left little to add.
_SECONDS_AFTER_A_REASON = 5.0
_MOST_LISTED = 10_000


def with_iis(result: Result, candidate: Candidate) -> Result:
    """The infeasible result with its `conflict`, or with a warning that says why it has none."""
    stage = candidate.stage
    members = ConflictCandidates(stage.formulation)
    seconds = _SECONDS_AFTER_A_REASON if candidate.solution.message else _SECONDS
    deadline = min(max(stage.settings.deadline, time.monotonic() + 1), time.monotonic() + seconds)
    oracle = FeasibilityOracle(members, Settings(deadline=deadline, threads=stage.settings.threads))

    kept = next(filter(oracle.is_infeasible, oracle.likely_subsystems(candidate)), members.everything)
    if kept is members.everything and oracle.is_infeasible(kept) is False:
        note = "the constraints can hold together, but only where an objective has no value"
        hint = "`sqrt`, `log`, fractional powers and `piecewise` confine their arguments"
        return _with_warning(result, note, hint)
    kept, minimal = _deletion_filter(kept, oracle)
    if kept.sum() > _MOST_LISTED:
        return _with_warning(result, "there was no time to find a small conflict")
    conflict = tuple(map(members.describe, np.flatnonzero(kept).tolist()))
    result = replace(result, conflict=conflict, conflict_minimal=minimal)
    return result if minimal else _with_warning(result, "this conflict may have more members than it needs")


def _with_warning(result: Result, message: str, hint: str = "") -> Result:
    return replace(result, notes=(*result.notes, Diagnostic(message, hint=hint, severity="warning")))


def _deletion_filter(kept: Mask, oracle: FeasibilityOracle) -> tuple[Mask, bool]:
    """The members that are left, and whether each was shown to be needed."""
    # Bounds, which come last, go first: a conflict among constraints alone says more.
    waiting, minimal = np.flatnonzero(kept)[::-1], True
    size = (len(waiting) + 1) // 2
    while len(waiting):
        if interrupted() or not oracle.settings.seconds_left:
            return kept, False
        fewer = kept.copy()
        fewer[waiting[:size]] = False
        outcome = oracle.is_infeasible(fewer)
        if outcome:
            kept, waiting = fewer, waiting[size:]
            size = min(2 * size, (len(waiting) + 1) // 2)
        elif size > 1:
            size //= 2
        else:
            waiting, minimal = waiting[1:], minimal and outcome is not None
    return kept, minimal
