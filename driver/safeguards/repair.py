"""Repairing an answer with a defect: by polishing, branching, indicator constraints or tighter tolerances.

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
from optc.driver.objective_stage import Candidate, ObjectiveStage
from optc.driver.safeguards.big_m_violations import big_m_as_indicators, big_m_violations
from optc.plugins.incumbent import Incumbent
from optc.plugins.node_queue import NodeQueue
from optc.solvers.base import Solution
from optc.solvers.catalogue import Solver, automatic_solvers

# Branching is quick for a few violations and hopeless for many, which the repairs after it suit better.
_SECONDS_OF_BRANCHING = 5.0
# Making a last point usable is worth this long beyond a time limit.
_GRACE_SECONDS = 2.0

# A node of the search: for each column that was branched on, in order, its new bounds.
_Branchings = tuple[tuple[int, float, float], ...]


def solve_and_repair(stage: ObjectiveStage, solver: Solver) -> Candidate:
    """An answer with no defect if the solver or a repair gives one, and otherwise the best of those seen."""
    best = first = stage.solve(solver)
    for repair, found in _repairs(first, solver) if first.defect else ():
        if not found.defect and is_consistent(found, best):
            message = f"the first answer did not pass its check, and was repaired by {repair}"
            return found.with_warning(message)
        best = best_of(best, found)
    return best


def best_of(first: Candidate, second: Candidate) -> Candidate:
    """The one with a usable point, or else with the lower cost, or else with any point at all."""
    return min(first, second, key=lambda each: (not each.usable, each.cost, each.verdict is None))


def is_consistent(claim: Candidate, incumbent: Candidate) -> bool:
    """Whether the claim is of a feasible point or of infeasibility, and the incumbent does not refute it."""
    if claim.status == "infeasible":
        return not incumbent.usable
    return claim.feasible and not claim.is_refuted_by(incumbent)


def _repairs(first: Candidate, solver: Solver) -> Iterator[tuple[str, Candidate]]:
    """Each repair in words and what it gives, cheapest first. None is tried until it is asked for."""
    stage = first.stage
    program = stage.program(solver.target)
    if program.integer.any() and first.solution.values is not None:
        yield "fixing its integers", polish_solution(first, solver)
        if first.defect != "invalid_bound" and not stage.stop:
            search = _RepairSearch(stage, solver, program)
            yield "branching on integers that were not quite whole", search.run(first)
        able = (
            each
            for each in automatic_solvers()
            if each.target.indicators and stage.programs.fits(each.target)
        )
        other = None if stage.stop else next(able, None)
        if other and (guarded := big_m_as_indicators(stage.program(other.target))):
            found = stage.solve(other, guarded, replace(stage.settings, options={}, start=None))
            found = polish_solution(found, other, guarded)
            yield f"giving its big-M rows to {other.target.name} as indicator constraints", found
    if not stage.stop and not (solver.fragile_after_failure and first.defect == "solver_error"):
        yield "tighter tolerances", stage.solve(solver, settings=replace(stage.settings, tight=True))


def polish_solution(candidate: Candidate, solver: Solver, program: Program | None = None) -> Candidate:
    """The same claim, for the best point that has the same integers exactly. A sound one is left alone."""
    stage, values = candidate.stage, candidate.solution.values
    if values is None or not candidate.defect:
        return candidate
    program = program or stage.program(solver.target)
    # A method's columns are the program's only as far as the user's go.
    own = candidate.solver is solver
    shared = program.width if own and len(values) == program.width else stage.formulation.width
    fixed = np.flatnonzero(program.integer[:shared] & np.isfinite(values[:shared]))
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[fixed] = upper[fixed] = np.clip(
        np.rint(values[fixed]), np.ceil(lower[fixed]), np.floor(upper[fixed])
    )
    deadline, options = stage.settings.deadline + _GRACE_SECONDS, stage.settings.options if own else {}
    settings = replace(
        stage.settings, deadline=deadline, options=options, start=None, tight=True, duals=False, gap=0.0
    )
    found = stage.solve(solver, replace(program, lower=lower, upper=upper), settings)
    if not found.feasible or found.status == "unbounded" != candidate.status:
        return candidate
    polished = replace(candidate, verdict=found.verdict, cost=found.cost, violates_big_m=found.violates_big_m)
    return polished.with_claim(values=found.solution.values)


class _RepairSearch:
    """Best-first branch and bound, where each node is a whole solve with some integers' bounds narrowed."""

    def __init__(self, stage: ObjectiveStage, solver: Solver, program: Program) -> None:
        self._stage, self._solver, self._program = stage, solver, program
        self._queue = NodeQueue[_Branchings](newest_first=True)
        self._incumbent = Incumbent[Candidate](stage.settings.gap, smallest_gap=SMALLEST_GAP / 2)
        body = Rows.of(program).body
        self._leverage = np.maximum(np.abs(costs(program)), 1)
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
            found = best_of(found, polish_solution(found, self._solver, node))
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
            harm = np.where(free, big_m_violations(node, values, node.width), 0)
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
