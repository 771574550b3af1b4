"""Asking a solver whether some of a model's constraints and bounds can hold together."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from optc.compiler.arrays import Floats, Mask
from optc.compiler.ir.matrix import by_family, is_linear
from optc.compiler.ir.program import LinearRows, Program
from optc.driver.diagnose.iis.members import ConflictCandidates
from optc.driver.objective_stage import Candidate
from optc.driver.solver_selection import Programs
from optc.dsl.diagnostics import ModelError
from optc.solvers.base import Settings
from optc.solvers.catalogue import automatic_solvers
from optc.solvers.certificates import combined

# One hard trial must leave time for the others.
_SHARE_OF_TIME = 0.25
# Without its bounds a model may be far harder, so a trial gets only so many times the first one's time.
_PATIENCE, _LEAST_SECONDS = 20, 2.0


@dataclass(eq=False)
class FeasibilityOracle:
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
            programs = Programs(self.members.subsystem(kept))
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
        sums = combined(program, weights)
        yield members.select(rows, sums < 0, sums > 0)
        yield members.select(rows, np.ones(members.width, bool), np.ones(members.width, bool))

    def _farkas_certificate(self, candidate: Candidate) -> tuple[Program | None, Floats | None]:
        """The simplex method's, since an interior-point method gives every row some weight."""
        solver, farkas = candidate.solver, candidate.solution.farkas
        if solver and solver.simplex and farkas is not None:
            return candidate.stage.program(solver.target), farkas
        programs = candidate.stage.programs.without_objectives()
        for solver in automatic_solvers():
            if solver.simplex and solver.certificates and programs.accepted_by(solver):
                program, settings = (
                    programs(solver.target),
                    self.settings.within(self.settings.seconds_left / 2),
                )
                return program, solver.solve(
                    replace(program, integer=np.zeros(program.width, bool)), settings
                ).farkas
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
