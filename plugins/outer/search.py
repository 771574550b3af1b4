"""The cones as the master sees them.

With the integers fixed, the multipliers w of the continuous optimum, or of a proof of infeasibility, lie in
the dual cones. The tangents w·entries >= 0 then alone prove the best cost for that choice of integers, or
that it has no solution, so no choice comes up twice.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import NO_CONES, NO_ROWS, Rows
from optc.plugins.cuts import tangents
from optc.plugins.cuts.master import CutMaster, CutOracle, search_master, violated
from optc.plugins.cuts.solving import Infeasible, Outcome, Relaxation, SolverFailure, UnboundedRelaxation
from optc.plugins.cuts.state import SearchState
from optc.plugins.forms import padded
from optc.plugins.outer.lifting import add_lifted_polyhedra, split_into_towers
from optc.solvers.catalogue import HIGHS

_IDLE_CONE = 1e-7


class Approximation(CutOracle):
    """The `master` of a form and the oracle for its cones. `levels` asks for lifted polyhedra as well."""

    separates = True

    def __init__(self, state: SearchState, levels: int = 0) -> None:
        self._state = state
        self._form = split_into_towers(state.form)
        self._relaxation = Relaxation(self._form)
        self._integers = np.flatnonzero(self._form.integer)
        self._tried: set[bytes] = set()
        lifted = add_lifted_polyhedra(self._form, levels) if levels else self._form
        self.master = CutMaster(replace(lifted, cones=NO_CONES))

    def solve_root(self) -> None:
        """Gives the master the bound of the continuous relaxation."""
        form, state = self._form, self._state
        outcome = self._relaxation.solve(state.deadline)
        if outcome.status == "infeasible":
            raise Infeasible
        self.master.add(tangents.first_tangents(form.cones))
        if outcome.status == "optimal":
            state.incumbent.prove(outcome.bound)
            state.offer(outcome.values)
        self.master.add(self._dual_cuts(outcome, negligible=0.0))
        if not state.incumbent.closed and self.master.solve_relaxation(state.deadline).status == "unbounded":
            if outcome.status != "optimal":
                raise SolverFailure("Clarabel could not solve the continuous relaxation")
            # The tangents prove this only to within rounding, which is enough for the master to escape.
            least = outcome.bound - form.constant - 1e-7 * max(1.0, abs(outcome.bound))
            cost = Affine(np.array([0, form.width]), np.arange(form.width), form.cost, np.zeros(1))
            self.master.add(Rows.nonnegative(cost - least))

    def try_start(self, values: Floats) -> None:
        """Completes the integers of `values`, which are for the program's first columns."""
        point = padded(values, self._form.width)
        if np.isfinite(point[self._integers]).all():
            self.master.add(self._cuts_for_integers(point))

    def lazy_cuts(self, point: Floats) -> Rows:
        """The tangents that settle this choice of integers, and those that cut off the point itself."""
        cuts = self._cuts_for_integers(point)
        self._state.offer(point)
        return Rows.stacked([cuts, tangents.separate(self._form.cones, point, 1e-9)])

    def fractional_cuts(self, point: Floats) -> Rows:
        """Tangents to the cones that the point is well outside."""
        return violated(tangents.separate(self._form.cones, point, 1e-4), point)

    def _cuts_for_integers(self, point: Floats) -> Rows:
        choice = self._form.rounded(point[: self._form.width])[self._integers] + 0.0
        if choice.tobytes() in self._tried:
            return NO_ROWS
        self._tried.add(choice.tobytes())
        self._relaxation.model.set_bounds(self._integers, choice, choice)
        outcome = self._relaxation.solve(self._state.deadline)
        if outcome.status == "optimal":
            self._state.offer(outcome.values)
        return self._dual_cuts(outcome, _IDLE_CONE)

    def _dual_cuts(self, outcome: Outcome, negligible: float) -> Rows:
        if outcome.status == "unbounded":
            raise UnboundedRelaxation
        if not len(outcome.cone_duals):
            return NO_ROWS
        return tangents.dual_cuts(self._form.cones, outcome.cone_duals, negligible)


def minimise_by_rounds(state: SearchState) -> None:
    """Solves a form whose relaxation is bounded, as far as the solvers can."""
    approximation = Approximation(state)
    try:
        approximation.solve_root()
        search_master(approximation.master, approximation, state, HIGHS, {})
    except Infeasible:
        state.incumbent.prove(np.inf)
