"""The cones as the master sees them. Clarabel's multipliers for one choice of integers give tangents
that alone prove the best cost for that choice, or that it is infeasible, so no choice comes up twice.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from optc.compiler.arrays import Floats
from optc.plugins.cuts import tangents
from optc.plugins.cuts.conic import relaxation_of
from optc.plugins.cuts.form import ConeRows, Form, Rows, widened
from optc.plugins.cuts.ledger import Ledger
from optc.plugins.cuts.master import CutMaster, CutOracle, search_by_rounds
from optc.plugins.cuts.outcome import Infeasible, Outcome, SolverFailure, UnboundedRelaxation
from optc.plugins.outer.lifting import in_towers, with_polyhedra

_IDLE_CONE = 1e-9


class Approximation(CutOracle):
    def __init__(self, ledger: Ledger, levels: int = 0) -> None:
        self._ledger = ledger
        self._form = in_towers(ledger.form)
        self._relaxation = relaxation_of(self._form)
        self._whole = np.flatnonzero(self._form.integer)
        self._tried: set[bytes] = set()
        lifted: Form = with_polyhedra(self._form, levels) if levels else self._form
        self._cones = replace(self._form.cones, matrix=widened(self._form.cones.matrix, lifted.width))
        self.master = CutMaster(replace(lifted, cones=ConeRows.none(lifted.width)))

    def begin(self) -> None:
        """Gives the master the bound of the continuous relaxation."""
        ledger = self._ledger
        outcome = self._relaxation.solve(ledger.deadline)
        if outcome.status == "infeasible":
            raise Infeasible
        self.master.add(tangents.first_tangents(self._cones))
        if outcome.status == "optimal":
            ledger.prove(outcome.bound)
            ledger.offer(outcome.values)
        self.master.add(self._cuts(outcome, negligible=0.0))
        if not ledger.closed and self.master.relax(ledger.deadline).status == "unbounded":
            if outcome.status != "optimal":
                raise SolverFailure("Clarabel could not solve the continuous relaxation")
            # The tangents prove this only to within rounding, which is enough for the master to escape.
            cost = np.append(self._form.cost, np.zeros(self._cones.matrix.shape[1] - self._form.width))
            least = outcome.bound - self._form.constant - 1e-7 * max(1.0, abs(outcome.bound))
            self.master.add(Rows.at_least(csr_array(cost[None]), np.array([least])))

    def attempt(self, values: Floats) -> None:
        """Completes the integers of `values`, which are for the program's first columns."""
        padded = np.append(values, np.full(self._form.width, np.nan))[: self._form.width]
        if np.isfinite(padded[self._whole]).all():
            self.master.add(self._with_integers_of(padded))

    def examine(self, point: Floats) -> Rows:
        cuts = self._with_integers_of(point)
        self._ledger.offer(point)
        return Rows.stacked([cuts, tangents.separating(self._cones, point, 1e-9)], len(point))

    def separate(self, point: Floats) -> Rows:
        return tangents.separating(self._cones, point, 1e-4)

    def _with_integers_of(self, point: Floats) -> Rows:
        choice = self._form.rounded(point[: self._form.width])[self._whole] + 0.0
        if choice.tobytes() in self._tried:
            return Rows.none(self._cones.matrix.shape[1])
        self._tried.add(choice.tobytes())
        self._relaxation.bound(self._whole, choice, choice)
        outcome = self._relaxation.solve(self._ledger.deadline)
        if outcome.status == "optimal":
            self._ledger.offer(outcome.values)
        return self._cuts(outcome, _IDLE_CONE)

    def _cuts(self, outcome: Outcome, negligible: float) -> Rows:
        if outcome.status == "unbounded":
            raise UnboundedRelaxation
        if not len(outcome.weights):
            return Rows.none(self._cones.matrix.shape[1])
        return tangents.cuts_from(self._cones, outcome.weights, negligible)


def minimise_by_rounds(ledger: Ledger) -> Ledger:
    """Solves a form whose relaxation is bounded, as far as the solvers can."""
    approximation = Approximation(ledger)
    try:
        approximation.begin()
        search_by_rounds(approximation.master, approximation, ledger)
    except Infeasible:
        ledger.prove(np.inf)
    return ledger
