"""The linear master problem with the cuts found so far, and the two ways to search it.

Branch and cut has one tree, which asks the oracle about every whole-numbered point that it meets, and prunes
by the incumbent's cost. A node for which there is no cut left is closed and its bound is remembered, so a cut
too fine for the solver's tolerances can only widen the gap. A solver that takes no cuts during its search
solves the master afresh each round.
"""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, totals
from optc.compiler.ir.matrix import NO_ROWS, Form, Rows
from optc.compiler.tolerances import FEASIBILITY
from optc.plugins.cuts.solving import Infeasible, Outcome, Relaxation, SolverFailure, solve_mip
from optc.plugins.cuts.state import SearchState
from optc.plugins.workers import Deadline, Stopped
from optc.solvers.base import Settings, Solution, SolverOptions
from optc.solvers.branch_and_cut import NodeAction, SearchTree, TreeCallbacks
from optc.solvers.catalogue import Solver
from optc.solvers.scaling.factors import SMALLEST_COEFFICIENT

_MASTER_TOLERANCE = FEASIBILITY / 1000
_EARLIER_POINTS = 2


class CutOracle(ABC):
    """The part of the model that the master does not hold. It offers the solutions that it comes upon.

    `separates` and `costly` say whether `fractional_cuts` and `costly_cuts` ever give any.
    """

    separates = costly = False

    @abstractmethod
    def lazy_cuts(self, point: Floats) -> Rows:
        """Cuts for a point whose integers are whole."""

    def has_costly_cuts(self, point: Floats) -> bool:
        """Whether `lazy_cuts` has done all that it can for this point, and `costly_cuts` can do more."""
        return False

    def costly_cuts(self, point: Floats) -> Rows:
        """Cuts that take so long to find that a search puts them off."""
        return NO_ROWS

    def fractional_cuts(self, point: Floats) -> Rows:
        """Cuts that are cheap enough to look for at a fractional point."""
        return NO_ROWS


def violated(cuts: Rows, point: Floats) -> Rows:
    """The cuts that cut the point off."""
    return cuts.take(cuts.violations(point) > _MASTER_TOLERANCE) if len(cuts) else cuts


def same_point(first: Floats | None, second: Floats) -> bool:
    """Whether a solve has come back to where an earlier one, if any, ended."""
    return first is not None and np.allclose(first, second, rtol=1e-10, atol=1e-10)


def without_faint_terms(cuts: Rows, form: Form) -> Rows:
    """A solver would drop them, and so might cut off solutions. Here each gives way on the safe side."""
    body = cuts.body
    faint = np.flatnonzero(np.abs(body.coefficients) < SMALLEST_COEFFICIENT)
    if not len(faint):
        return cuts
    old, columns = body.coefficients[faint], body.columns[faint]
    most = np.where(old > 0, form.upper[columns], form.lower[columns])
    least = np.where(old > 0, form.lower[columns], form.upper[columns])
    dropped = (np.abs(old) * np.abs(most - least) <= FEASIBILITY / 10) | (np.isfinite(most) & np.isinf(least))
    new = np.where(dropped, 0.0, np.sign(old) * SMALLEST_COEFFICIENT)
    anchor = np.where(dropped, most, least)
    # No side is safe for a column without bounds, where so faint a term is rounding error.
    new[np.isinf(anchor)] = anchor[np.isinf(anchor)] = 0.0
    coefficients = body.coefficients.copy()
    coefficients[faint] = new
    lower = cuts.lower + totals(body.rows[faint], (new - old) * anchor, len(cuts))
    return Rows(replace(body, coefficients=coefficients).keeping(coefficients != 0), lower, cuts.upper)


class CutMaster:
    """A form without cones, and its cuts, each of which has only a lower limit."""

    def __init__(self, form: Form) -> None:
        self._uncut, self._relaxation = form, Relaxation(form, _MASTER_TOLERANCE)

    @property
    def form(self) -> Form:
        """With the cuts as its last rows."""
        return replace(self._uncut, rows=self._relaxation.model.form.rows)

    def add(self, cuts: Rows) -> None:
        """Tightens the master."""
        if len(cuts):
            self._relaxation.model.add_rows(without_faint_terms(cuts, self._uncut))

    def solve_relaxation(self, deadline: Deadline) -> Outcome:
        """The optimum of the continuous relaxation, or that it is unbounded."""
        outcome = self._relaxation.solve(deadline)
        if outcome.status not in ("optimal", "unbounded"):
            outcome = Relaxation(self.form, FEASIBILITY / 10).solve(deadline)
        if outcome.status == "infeasible":
            raise Infeasible
        if outcome.status not in ("optimal", "unbounded"):
            raise SolverFailure(f"{self._relaxation.solver.target.name} could not solve the master problem")
        return outcome

    def drop_slack_cuts(self, point: Floats) -> None:
        """Keeps the cuts that hold up this optimum of the relaxation, and so its bound."""
        rows = self.form.rows
        kept = (np.arange(len(rows)) < len(self._uncut.rows)) | (rows.violations(point) > -FEASIBILITY)
        self._relaxation = Relaxation(replace(self._uncut, rows=rows.take(kept)), _MASTER_TOLERANCE)


def search_master(
    master: CutMaster, oracle: CutOracle, state: SearchState, solver: Solver, options: SolverOptions
) -> None:
    """In one tree if the solver can, and otherwise by rounds. The master's relaxation must be bounded."""
    settings = Settings(deadline=state.deadline.at, gap=state.incumbent.gap / 4, options=options)
    if solver.branch_and_cut:
        # A tree that runs into numerical trouble leaves its incumbent and bound to the rounds.
        with suppress(SolverFailure):
            return _BranchAndCut(master.form, oracle, state).search(solver, settings)
    return _search_by_rounds(master, oracle, state, solver, replace(settings, others=_EARLIER_POINTS))


def _search_by_rounds(
    master: CutMaster, oracle: CutOracle, state: SearchState, solver: Solver, settings: Settings
) -> None:
    incumbent, last = state.incumbent, None
    while not incumbent.closed:
        state.check_time()
        bound, found = solve_mip(master.form, solver, settings)
        if not found.cut_short and found.status not in ("optimal", "infeasible"):
            raise _master_failure(solver, found)
        incumbent.prove(bound)
        if found.cut_short:
            raise Stopped
        if found.values is None or same_point(last, found.values):
            return
        last = found.values
        if oracle.has_costly_cuts(last):
            master.add(oracle.costly_cuts(last))
        master.add(oracle.lazy_cuts(last))
        for point in reversed(found.others):
            if not incumbent.closed and not same_point(last, point):
                master.add(oracle.lazy_cuts(point))


def _master_failure(solver: Solver, found: Solution) -> SolverFailure:
    reason = found.message or found.status
    return SolverFailure(f"{solver.target.name} could not solve the master problem: {reason}")


class _GapClosed(Exception):
    """Ends a tree's search."""


class _BranchAndCut(TreeCallbacks):
    """The `TreeCallbacks` for an oracle."""

    def __init__(self, form: Form, oracle: CutOracle, state: SearchState) -> None:
        self._form, self._oracle, self._state, self._incumbent = form, oracle, state, state.incumbent
        self.separates, self.costly = oracle.separates, oracle.costly
        self._last_cut_off: dict[object, Floats] = {}
        self._closed_bound = math.inf

    def search(self, solver: Solver, settings: Settings) -> None:
        with suppress(_GapClosed):
            found = solver.import_backend().branch_and_cut(self._form, self, settings)
            if found.stop == "error":
                raise _master_failure(solver, found)
            self._prove(found.bound)
            if found.cut_short:
                raise Stopped

    def at_node(self, tree: SearchTree) -> None:
        self._prove(tree.dual_bound())
        self._state.check_time()
        if self._incumbent.closed:
            raise _GapClosed
        tree.set_cutoff(self._incumbent.cost)

    def at_integer_point(self, tree: SearchTree) -> NodeAction:
        self.at_node(tree)
        point = tree.point()
        if self._cut_off(tree, point, self._oracle.lazy_cuts):
            return "cut"
        if self._oracle.has_costly_cuts(point):
            if tree.postpone():
                return "branched"
            if self._cut_off(tree, point, self._oracle.costly_cuts):
                return "cut"
        cost = self._form.cost_at(point)
        # Rounding may hide the cut; it cannot once the integers are fixed.
        if not self._incumbent.prunes(cost, self._incumbent.gap / 2) and tree.branch():
            return "branched"
        self._closed_bound = min(self._closed_bound, cost)
        return "closed"

    def at_fractional_point(self, tree: SearchTree) -> bool:
        self.at_node(tree)
        return self._cut_off(tree, tree.point(), self._oracle.fractional_cuts)

    def _cut_off(self, tree: SearchTree, point: Floats, source: Callable[[Floats], Rows]) -> bool:
        """False if there are no cuts, or if the last ones from this source left the point where it was."""
        cuts = without_faint_terms(source(point), self._form)
        tree.set_cutoff(self._incumbent.cost)
        if not len(violated(cuts, point)) or same_point(self._last_cut_off.get(source), point):
            return False
        self._last_cut_off[source] = point
        tree.add_cuts(cuts)
        return True

    def _prove(self, open_bound: float) -> None:
        if (bound := min(open_bound, self._closed_bound, self._incumbent.cost)) > self._incumbent.bound:
            self._incumbent.prove(bound)
