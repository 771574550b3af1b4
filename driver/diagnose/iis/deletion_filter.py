"""An irreducible infeasible subsystem (IIS) of the user's constraints and bounds, by a deletion filter.

Starting from an infeasible set S, a group G is deleted for good if S − G is still infeasible. A single member
whose deletion makes S feasible is in the IIS. The group doubles after a success and halves after a failure.
S starts as the support of a Farkas certificate where there is one, and otherwise as the whole model.

Each trial is compiled anew from the source, so a big-M never outlives the bound that it came from, and the
search reaches through every rewrite.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from optc.compiler.arrays import Floats, Mask
from optc.compiler.ir.matrix import Form, Rows, by_family, is_linear
from optc.compiler.ir.program import LinearRows, Program
from optc.driver.diagnose.iis.members import ConflictCandidates
from optc.driver.objective_stage import Candidate
from optc.driver.result.result import Result
from optc.driver.solver_selection import ProgramCache
from optc.dsl.diagnostics import Diagnostic, ModelError
from optc.solvers.base import Settings
from optc.solvers.catalogue import automatic_solvers
from optc.solvers.certificates import combine_rows
from optc.solvers.interrupts import interrupted

_SECONDS = 60.0
# A method that has said why there is no solution has left little to add.
_SECONDS_AFTER_A_REASON = 5.0
_MOST_LISTED = 10_000
# One hard trial must leave time for the others.
_SHARE_OF_TIME = 0.25
# Without its bounds a model may be far harder, so a trial gets only so many times the first one's time.
_PATIENCE, _LEAST_SECONDS = 20, 2.0


def with_iis(result: Result, candidate: Candidate) -> Result:
    """The infeasible result with its `conflict`, or with a warning that says why it has none."""
    stage = candidate.stage
    members = ConflictCandidates(stage.formulation)
    seconds = _SECONDS_AFTER_A_REASON if candidate.solution.message else _SECONDS
    deadline = min(max(stage.settings.deadline, time.monotonic() + 1), time.monotonic() + seconds)
    oracle = _FeasibilityOracle(members, Settings(deadline=deadline, threads=stage.settings.threads))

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


def _deletion_filter(kept: Mask, oracle: _FeasibilityOracle) -> tuple[Mask, bool]:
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


@dataclass(eq=False)
class _FeasibilityOracle:
    """Decides whether a subsystem is infeasible, within a share of the time that `settings` leave."""

    members: ConflictCandidates
    settings: Settings
    _most_seconds: float = math.inf

    def is_infeasible(self, kept: Mask) -> bool | None:
        """None if no solver can tell: without a bound, what is left may be beyond them all."""
        began = time.monotonic()
        seconds = min(self._most_seconds, self.settings.seconds_left * _SHARE_OF_TIME)
        outcome = self._outcome(kept, replace(self.settings.within(seconds), duals=False))
        if outcome and math.isinf(self._most_seconds):
            self._most_seconds = max(_LEAST_SECONDS, _PATIENCE * (time.monotonic() - began))
        return outcome

    def _outcome(self, kept: Mask, settings: Settings) -> bool | None:
        try:
            programs = ProgramCache(self.members.subsystem(kept))
            for solver in programs.solvers():
                solution = solver.solve(_without_idle_columns(programs(solver.target)), settings)
                if solution.stop != "error":
                    return None if solution.status == "unknown" else solution.status == "infeasible"
        except ModelError:
            pass
        return None

    def likely_subsystems(self, candidate: Candidate) -> Iterator[Mask]:
        """Crossed bounds, and the support of the relaxation's Farkas certificate: both are small."""
        members, formulation = self.members, self.members.formulation
        least = np.where(formulation.integer, np.ceil(formulation.lower), formulation.lower)
        if (crossed := least > formulation.upper).any():
            column = np.arange(members.width) == crossed.argmax()
            yield members.select(np.zeros(members.height, bool), column, column)
        program, weights = self._farkas_certificate(candidate)
        if program is None or weights is None:
            return
        rows = np.zeros(members.height, bool)
        for family, own in by_family(program, weights):
            if own.any():
                rows[members.members_behind(family, np.flatnonzero(own))] = True
        sums = combine_rows(Rows.of(program), weights)
        yield members.select(rows, sums < 0, sums > 0)
        yield members.select(rows, np.ones(members.width, bool), np.ones(members.width, bool))

    def _farkas_certificate(self, candidate: Candidate) -> tuple[Program | None, Floats | None]:
        """The simplex method's, since an interior-point method gives every row some weight."""
        solver, farkas = candidate.solver, candidate.solution.farkas
        if solver and solver.sparse_certificates and farkas is not None:
            return candidate.stage.program(solver.target), farkas
        programs = candidate.stage.programs.without_objectives()
        for solver in automatic_solvers():
            if solver.sparse_certificates and solver.certificates and programs.fits(solver.target):
                program, seconds = programs(solver.target), self.settings.seconds_left / 2
                return program, solver.solve(Form.of(program).relaxed(), self.settings.within(seconds)).farkas
        return None, None


def _without_idle_columns(program: Program) -> Program:
    """A few rows of a large model then cost the solver no more than a small model."""
    if not is_linear(program):
        return program
    used = np.ceil(program.lower) > program.upper
    families = program.all(LinearRows)
    for rows in families:
        used[rows.body.columns] = True
    renumbered = np.cumsum(used) - 1
    return replace(
        program,
        variables=(),
        lower=program.lower[used],
        upper=program.upper[used],
        integer=program.integer[used],
        constraints=tuple(
            replace(rows, body=rows.body.with_columns(renumbered[rows.body.columns])) for rows in families
        ),
    )
