"""A least set of the user's constraints and bounds that cannot hold together.

Members are left out while the rest stays infeasible. Each trial is compiled anew from the source, so a
big-M never outlives the bound that it came from, and the search reaches through every rewrite.
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Mask
from optc.driver.diagnose.iis.feasibility import FeasibilityOracle
from optc.driver.diagnose.iis.members import ConflictCandidates
from optc.driver.objective_stage import Candidate, warning
from optc.driver.result.result import Result
from optc.solvers.base import Settings
from optc.solvers.interrupts import interrupted

_SECONDS = 60.0
# A method that has said why there is no solution has left little to add.
_SECONDS_AFTER_A_REASON = 5.0
_MOST_LISTED = 10_000


def with_conflict(result: Result, candidate: Candidate) -> Result:
    stage = candidate.stage
    members = ConflictCandidates(stage.programs.formulation)
    seconds = _SECONDS_AFTER_A_REASON if candidate.solution.message else _SECONDS
    deadline = min(max(stage.settings.deadline, time.monotonic() + 1), time.monotonic() + seconds)
    trials = FeasibilityOracle(members, Settings(deadline=deadline, threads=stage.settings.threads))

    kept = _first_conflict(candidate, members, trials)
    if kept is None:
        note = "the constraints can hold together, but only where an objective has no value"
        hint = "`sqrt`, `log`, fractional powers and `piecewise` confine their arguments"
        return replace(result, notes=(*result.notes, warning(note, hint)))
    kept, minimal = _least(kept, trials)
    if kept.sum() > _MOST_LISTED:
        return replace(result, notes=(*result.notes, warning("there was no time to find a small conflict")))
    notes = () if minimal else (warning("this conflict may have more members than it needs"),)
    conflict = tuple(map(members.culprit, np.flatnonzero(kept).tolist()))
    return replace(result, conflict=conflict, conflict_minimal=minimal, notes=(*result.notes, *notes))


def _first_conflict(
    candidate: Candidate, members: ConflictCandidates, trials: FeasibilityOracle
) -> Mask | None:
    for guess in trials.guesses(candidate):
        if trials.is_infeasible(guess):
            return guess
    return None if trials.is_infeasible(members.everything) is False else members.everything


def _least(kept: Mask, trials: FeasibilityOracle) -> tuple[Mask, bool]:
    """Tries to drop twice as many after a success, and half as many after a failure."""
    # Bounds, which come last, go first: a conflict among constraints alone says more.
    waiting, minimal = np.flatnonzero(kept)[::-1], True
    size = (len(waiting) + 1) // 2
    while len(waiting):
        if interrupted() or not trials.settings.seconds_left:
            return kept, False
        fewer = kept.copy()
        fewer[waiting[:size]] = False
        outcome = trials.is_infeasible(fewer)
        if outcome:
            kept, waiting = fewer, waiting[size:]
            size = min(2 * size, (len(waiting) + 1) // 2)
        elif size > 1:
            size //= 2
        else:
            waiting, minimal = waiting[1:], minimal and outcome is not None
    return kept, minimal
