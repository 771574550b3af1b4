"""Repairing an answer with a defect: by polishing, other units, branching, indicator constraints, tighter
tolerances, or outer approximation.

A solver takes 1e-7 for the integer 0, and then `x <= 1e9 * open` lets 100 through a closed plant. Its dual
bound is still true, as that of a relaxation, so branching on such integers ends with a proved optimum.
"""

from __future__ import annotations

import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Rows, costs
from optc.compiler.ir.program import Program
from optc.compiler.tolerances import SMALLEST_GAP
from optc.driver.objective_stage import Candidate, ObjectiveStage, best_of, is_consistent
from optc.driver.safeguards.big_m_violations import big_m_as_indicators, big_m_violations
from optc.driver.safeguards.methods import outer_approximation
from optc.driver.safeguards.polish import polish
from optc.driver.safeguards.recentring import recentre
from optc.plugins.incumbent import Incumbent
from optc.plugins.node_queue import NodeQueue
from optc.solvers.base import Solution
from optc.solvers.catalogue import Solver, automatic_solvers

# Branching is quick for a few violations and hopeless for many, which the repairs after it suit better.
_SECONDS_OF_BRANCHING = 5.0
# A node of the search: for each column that was branched on, in order, its new bounds.
_Branchings = tuple[tuple[int, float, float], ...]


def solve_and_repair(stage: ObjectiveStage, solver: Solver) -> Candidate:
    """An answer with no defect if the solver or a repair gives one, and otherwise the best of those seen."""
    first = stage.solve(solver)
    best = recentre(
        polish(first, solver), lambda settings: polish(stage.solve(solver, settings=settings), solver)
    )
    for repair, found in _repairs(first, best, solver) if best.defect else ():
        if not found.defect and is_consistent(found, best):
            message = f"the first answer did not pass its check, and was repaired by {repair}"
            return found.with_warning(message) if repair else found
        best = best_of(best, found)
    return best


def _repairs(first: Candidate, best: Candidate, solver: Solver) -> Iterator[tuple[str, Candidate]]:
    """What each repair gives, cheapest first, and in words any that the user should hear of."""
    stage = first.stage
    program = stage.program(solver.target)
    plain = replace(stage.settings, options={}, start=None)
    if program.integer.any() and (found := outer_approximation(stage)):
        yield "", found
    if program.integer.any() and first.solution.values is not None:
        if first.defect != "invalid_bound" and not stage.stop:
            search = _RepairSearch(stage, solver, program, first.solution.resolution)
            yield "branching on integers that were not quite whole", search.run(first)
        able = (
            each
            for each in automatic_solvers()
            if each.target.indicators and stage.programs.fits(each.target)
        )
        other = None if stage.stop else next(able, None)
        if other and (guarded := big_m_as_indicators(stage.program(other.target))):
            found = polish(stage.solve(other, guarded, plain), other, guarded)
            yield f"giving its big-M rows to {other.target.name} as indicator constraints", found
    if not (solver.fragile_after_failure and first.defect == "solver_error"):
        for centre in (None, best.solution.values) if best.solution.values is not None else (None,):
            if not stage.stop:
                settings = replace(stage.settings, tight=True, centre=centre)
                yield "", polish(stage.solve(solver, settings=settings), solver)


class _RepairSearch:
    """Best-first branch and bound, where each node is a whole solve with some integers' bounds narrowed."""

    def __init__(self, stage: ObjectiveStage, solver: Solver, program: Program, resolution: float) -> None:
        self._stage, self._solver, self._program = stage, solver, program
        self._queue = NodeQueue[_Branchings](newest_first=True)
        self._incumbent = Incumbent[Candidate](
            stage.settings.gap, smallest_gap=SMALLEST_GAP / 2, resolution=resolution
        )
        body = Rows.of(program).body
        self._leverage = np.abs(costs(program))
        np.maximum.at(self._leverage, body.columns, np.abs(body.coefficients))

    def run(self, root: Candidate) -> Candidate:
        self._branch(root, (), root.dual_bound, self._program)
        until = time.monotonic() + min(_SECONDS_OF_BRANCHING, self._stage.settings.seconds_left / 3)
        while (
            not (self._incumbent.prunes(self._queue.bound) or self._stage.stop) and time.monotonic() < until
        ):
            bound, branchings = self._queue.pop()
            lower, upper = self._program.lower.copy(), self._program.upper.copy()
            for column, least, most in branchings:
                lower[column], upper[column] = least, most
            node = replace(self._program, lower=lower, upper=upper)
            self._branch(self._stage.solve(self._solver, node), branchings, bound, node)
        return self._outcome(root)

    def _branch(self, found: Candidate, branchings: _Branchings, bound: float, node: Program) -> None:
        """Closes a solved node, or splits it three ways: at an integer's rounded value, below and above."""
        if found.status == "infeasible":
            return
        bound, values, column = max(bound, found.dual_bound), found.solution.values, None
        if values is not None and found.defect:
            column = self._branching_column(values, node)
            found = best_of(found, polish(found, self._solver, node))
        if found.usable:
            self._incumbent.offer(found, found.cost)
        if column is None or values is None or self._incumbent.prunes(bound):
            self._queue.close(bound)
            return
        least, most = float(node.lower[column]), float(node.upper[column])
        whole = float(np.clip(np.rint(values[column]), least, most))
        for low, high in (whole, whole), (least, whole - 1), (whole + 1, most):
            if low <= high:
                self._queue.push(bound, (*branchings, (column, low, high)))

    def _branching_column(self, values: Floats, node: Program) -> int | None:
        """The free integer whose rounding moves a row the most."""
        free = node.integer & (node.lower < node.upper)
        harm = np.where(free, np.abs(values - np.rint(values)) * self._leverage, 0)
        if not harm.any():
            harm = np.where(free, big_m_violations(node, values, self._stage.programs.sizes), 0)
        return int(harm.argmax()) if harm.max() > 0 else None

    def _outcome(self, root: Candidate) -> Candidate:
        best, bound = self._incumbent.point, self._queue.dual_bound
        if not best:
            return Candidate(self._stage, Solution("infeasible"), self._solver) if bound == np.inf else root
        if best.status == "unbounded":
            return best
        stop = None if self._incumbent.prunes(bound) else self._stage.stop
        best = replace(best, dual_bound=min(bound, best.cost))
        return best.with_claim(status="feasible" if stop else "optimal", stop=stop or "finished")
