"""The linear master problem with the cuts found so far, and the search that solves it again and again."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.plugins.cuts.form import Form, Rows
from optc.plugins.cuts.ledger import Ledger
from optc.plugins.cuts.linear import Linear, solve_with_integers
from optc.plugins.cuts.outcome import Infeasible, Outcome, SolverFailure
from optc.plugins.cuts.scaling import without_faint_terms
from optc.plugins.interface import Job
from optc.plugins.workers import Deadline, Stopped
from optc.solvers.base import OptionValue, usage_error

_VIOLATED = 1e-9
_EARLIER_POINTS = 3


class CutOracle(ABC):
    """The part of the model that the master does not hold. Solutions that it finds go to the ledger."""

    @abstractmethod
    def examine(self, point: Floats) -> Rows:
        """Cuts for a point whose integers are whole."""

    def unsettled(self, point: Floats) -> bool:
        """Whether `examine` has done all that it can for this point, and `settle` can do more."""
        return False

    def settle(self, point: Floats) -> Rows:
        """Cuts that cost so much to find that a search puts them off."""
        return Rows.none(len(point))

    def separate(self, point: Floats) -> Rows:
        """Cuts that are cheap enough to look for at a fractional point."""
        return Rows.none(len(point))


def violated(cuts: Rows, point: Floats) -> Rows:
    return cuts.take(cuts.violations(point) > _VIOLATED) if len(cuts) else cuts


def same_point(first: Floats | None, second: Floats) -> bool:
    return first is not None and np.allclose(first, second, rtol=1e-10, atol=1e-10)


class CutMaster:
    def __init__(self, form: Form) -> None:
        self._form = form
        self._cuts: list[Rows] = []
        self._relaxation: Linear | None = None
        self._loaded = 0

    @property
    def form(self) -> Form:
        return replace(self._form, rows=Rows.stacked([self._form.rows, *self._cuts], self._form.width))

    def add(self, cuts: Rows) -> None:
        if len(cuts):
            self._cuts.append(without_faint_terms(cuts, self._form))

    def relax(self, deadline: Deadline) -> Outcome:
        """The optimum of the continuous relaxation, or that it is unbounded."""
        self._relaxation = self._relaxation or Linear(self._form, tolerance=1e-9)
        for cuts in self._cuts[self._loaded :]:
            self._relaxation.add(cuts)
        self._loaded = len(self._cuts)
        outcome = self._relaxation.solve(deadline)
        if outcome.status in ("infeasible", "failed"):
            outcome = Linear(self.form, tolerance=1e-7).solve(deadline)
        if outcome.status == "infeasible":
            raise Infeasible
        if outcome.status == "failed":
            raise SolverFailure("HiGHS could not solve the master problem")
        return outcome

    def drop_slack_cuts(self, point: Floats) -> None:
        """Keeps the cuts that hold up this optimum of the relaxation, and so its bound."""
        cuts = Rows.stacked(self._cuts, self._form.width)
        self._cuts, self._relaxation, self._loaded = [cuts.take(cuts.violations(point) > -1e-6)], None, 0


def search_by_rounds(
    master: CutMaster, oracle: CutOracle, ledger: Ledger, options: Mapping[str, OptionValue] | None = None
) -> None:
    """HiGHS takes no cuts during its search, so each round is a search of its own."""
    last: Floats | None = None
    while not ledger.closed:
        ledger.check_time()
        outcome, points = solve_with_integers(master.form, ledger.deadline, ledger.gap / 4, options)
        if outcome.status == "failed":
            raise SolverFailure("HiGHS could not solve the master problem")
        ledger.prove(math.inf if outcome.status == "infeasible" else outcome.bound)
        if outcome.status == "stopped":
            raise Stopped
        if outcome.status == "infeasible" or same_point(last, outcome.values):
            return
        last = outcome.values
        if oracle.unsettled(last):
            master.add(oracle.settle(last))
        master.add(oracle.examine(last))
        for point in points[-_EARLIER_POINTS - 1 : -1]:
            if not ledger.closed and not same_point(last, point):
                master.add(oracle.examine(point))


def master_solver(job: Job, default: str) -> str:
    name = job.solver.name if job.solver else default
    if name not in ("highs", "scip"):
        hint = "Clarabel is given the cones whichever you choose"
        raise usage_error(f"this method solves its master with `highs` or `scip`, not `{name}`", hint)
    return name
