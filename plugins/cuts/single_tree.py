"""Branch and cut: one search tree, which asks the oracle about every whole-numbered point that it meets.

The tree prunes by the incumbent's cost. A node for which there is no cut left is closed, and its bound is
remembered, so a cut too fine for the solver's tolerances can only widen the gap.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form, Rows
from optc.plugins.cuts.master import CutMaster, CutOracle, same_point, violated, without_faint_terms
from optc.plugins.cuts.solving import SolverFailure, proved_bound
from optc.plugins.cuts.state import SearchState
from optc.plugins.workers import Stopped
from optc.solvers.base import OptionValue, Settings
from optc.solvers.branch_and_cut import NodeAction, SearchTree
from optc.solvers.catalogue import Solver

CutSource = Callable[[Floats], Rows]


class _OracleCallbacks:
    """The `TreeCallbacks` for an oracle."""

    def __init__(self, form: Form, oracle: CutOracle, state: SearchState) -> None:
        self._form, self._oracle, self._state, self._incumbent = form, oracle, state, state.incumbent
        self.separates, self.costly, self.cutoff = oracle.separates, oracle.costly, state.incumbent.cost
        self._last_cut_off: dict[CutSource, Floats] = {}
        self._closed_bound = math.inf

    def prove(self, open_bound: float) -> None:
        if (bound := min(open_bound, self._closed_bound, self.cutoff)) > self._incumbent.bound:
            self._incumbent.prove(bound)

    def at_node(self, tree: SearchTree) -> None:
        self.prove(tree.dual_bound())
        self._state.check_time()
        self._update_cutoff(tree)
        if self._incumbent.closed:
            tree.interrupt()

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

    def _cut_off(self, tree: SearchTree, point: Floats, source: CutSource) -> bool:
        """False if there are no cuts, or if the last ones from this source left the point where it was."""
        cuts = without_faint_terms(source(point), self._form)
        self._update_cutoff(tree)
        if not len(violated(cuts, point)) or same_point(self._last_cut_off.get(source), point):
            return False
        self._last_cut_off[source] = point
        tree.add_cuts(cuts)
        return True

    def _update_cutoff(self, tree: SearchTree) -> None:
        if self._incumbent.cost < self.cutoff:
            self.cutoff = self._incumbent.cost
            tree.set_cutoff(self.cutoff)


def search_one_tree(
    master: CutMaster,
    oracle: CutOracle,
    state: SearchState,
    solver: Solver,
    options: Mapping[str, OptionValue],
) -> None:
    """The master's relaxation must be bounded."""
    form = master.form
    callbacks = _OracleCallbacks(form, oracle, state)
    found = solver.search(form, callbacks, Settings(deadline=state.deadline.at, options=options))
    if found.stop == "error":
        raise SolverFailure(f"{solver.target.name} could not solve the master problem: {found.message}")
    callbacks.prove(proved_bound(found))
    if found.stop == "time_limit":
        raise Stopped
