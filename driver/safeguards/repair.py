"""Mending an answer that does not stand: solving again with more care, or branching where it leaks.

A solver takes 1e-7 for the integer 0, and then `x <= 1e9 * open` lets 100 through a closed plant. Its bound
is still true, as that of a relaxation, so a search that splits on such integers ends with a proved optimum.
"""

from __future__ import annotations

import heapq
import time
from collections.abc import Iterator
from dataclasses import replace
from itertools import count

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Rows, costs
from optc.compiler.ir.program import Program
from optc.driver.objective_stage import TOLERANCE, Candidate, ObjectiveStage, warning
from optc.driver.safeguards.big_m_violations import leaks, with_indicators
from optc.solvers.base import Solution, Stop
from optc.solvers.catalogue import SCIP, Solver
from optc.solvers.interrupts import interrupted

# Branching is quick for a few leaks and hopeless for many, which the cures after it suit better.
_SECONDS_OF_BRANCHING = 5.0
# Making a last point usable is worth this long beyond a time limit.
_GRACE_SECONDS = 2.0


def repaired(stage: ObjectiveStage, first: Candidate, solver: Solver) -> Candidate:
    """An answer with no flaw if one is found, and otherwise the most useful of those seen."""
    best = first
    for cure, candidate in _attempts(stage, first, solver):
        if candidate.defect is None and agrees(candidate, best):
            return candidate.with_notes(
                warning(f"the first answer did not pass its check, and was repaired by {cure}")
            )
        best = better(best, candidate)
    return best


def better(first: Candidate, second: Candidate) -> Candidate:
    return min(
        first, second, key=lambda candidate: (not candidate.usable, candidate.cost, candidate.verdict is None)
    )


def must_stop(stage: ObjectiveStage) -> Stop | None:
    if interrupted():
        return "interrupted"
    return None if stage.settings.seconds_left else "time_limit"


def agrees(candidate: Candidate, best: Candidate) -> bool:
    """Whether the answer settles the matter, and nothing seen so far contradicts it."""
    if candidate.solution.status == "infeasible":
        return not best.usable
    return candidate.feasible and not candidate.is_refuted_by(best)


def _attempts(stage: ObjectiveStage, first: Candidate, solver: Solver) -> Iterator[tuple[str, Candidate]]:
    program = stage.program(solver.target)
    searchable = program.integer.any() and first.solution.values is not None
    if searchable:
        yield "fixing its integers", polish_solution(stage, first, solver)
    if searchable and first.defect != "invalid_bound" and not must_stop(stage):
        yield (
            "branching on integers that were not quite whole",
            _RepairSearch(stage, solver, program).from_root(first),
        )
    if searchable and not must_stop(stage) and (guarded := _guarded(stage)):
        found = stage.solve(SCIP, guarded, replace(stage.settings, options={}, start=None))
        if found.defect and found.solution.values is not None:
            found = polish_solution(stage, found, SCIP, guarded)
        yield "giving its big-M rows to SCIP as indicator constraints", found
    # Once SCIP's LP solver has failed, tighter tolerances only make it likelier to crash.
    if not must_stop(stage) and not (solver is SCIP and first.defect == "solver_error"):
        yield "tighter tolerances", stage.solve(solver, settings=replace(stage.settings, tight=True))


def _guarded(stage: ObjectiveStage) -> Program | None:
    usable = SCIP.installed and stage.programs.accepted_by(SCIP)
    return with_indicators(stage.program(SCIP.target)) if usable else None


def polish_solution(
    stage: ObjectiveStage, candidate: Candidate, solver: Solver, program: Program | None = None
) -> Candidate:
    """The same claim, for the best point that has the same integers exactly."""
    program, values = program or stage.program(solver.target), candidate.solution.values
    assert values is not None
    # A method's columns are the program's only as far as the user's go.
    shared = (
        program.width
        if candidate.solver is solver and len(values) == program.width
        else len(stage.programs.formulation.lower)
    )
    fixed = np.flatnonzero(program.integer[:shared] & np.isfinite(values[:shared]))
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[fixed] = upper[fixed] = np.clip(
        np.rint(values[fixed]), np.ceil(lower[fixed]), np.floor(upper[fixed])
    )
    settings = replace(stage.settings, start=None, tight=True, duals=False, gap=0.0)
    settings = replace(settings, deadline=settings.deadline + _GRACE_SECONDS)
    if candidate.solver is not solver:
        settings = replace(settings, options={})
    found = stage.solve(solver, replace(program, lower=lower, upper=upper), settings)
    if not found.feasible or found.solution.status == "unbounded" != candidate.solution.status:
        return candidate
    solution = replace(candidate.solution, values=found.solution.values)
    return replace(
        candidate,
        solution=solution,
        verdict=found.verdict,
        cost=found.cost,
        violates_big_m=found.violates_big_m,
    )


class _RepairSearch:
    """Best-first search, in which each node is a whole solve with some integers' bounds narrowed."""

    def __init__(self, stage: ObjectiveStage, solver: Solver, program: Program) -> None:
        self._stage, self._solver, self._program = stage, solver, program
        self._open: list[tuple[float, int, tuple[tuple[int, float, float], ...]]] = []
        self._numbers = count()
        self._best: Candidate | None = None
        self._closed_floor = np.inf
        body = Rows.of(program).body
        self._leverage = np.maximum(np.abs(costs(program)), 1)
        np.maximum.at(self._leverage, body.columns, np.abs(body.coefficients))

    def from_root(self, root: Candidate) -> Candidate:
        self._take(root, (), root.dual_bound, self._program)
        until = time.monotonic() + min(_SECONDS_OF_BRANCHING, self._stage.settings.seconds_left / 3)
        while self._open and time.monotonic() < until:
            if self._prunes(self._open[0][0]) or must_stop(self._stage):
                break
            dual_bound, _, narrowed = heapq.heappop(self._open)
            lower, upper = self._program.lower.copy(), self._program.upper.copy()
            for column, least, most in narrowed:
                lower[column], upper[column] = least, most
            node = replace(self._program, lower=lower, upper=upper)
            self._take(self._stage.solve(self._solver, node), narrowed, dual_bound, node)
        return self._outcome(root)

    def _prunes(self, dual_bound: float) -> bool:
        best, gap = self._best, self._stage.settings.gap
        return best is not None and best.cost - dual_bound <= max(gap, TOLERANCE / 2) * max(1, abs(best.cost))

    def _take(
        self,
        candidate: Candidate,
        narrowed: tuple[tuple[int, float, float], ...],
        dual_bound: float,
        node: Program,
    ) -> None:
        if candidate.solution.status == "infeasible":
            return
        dual_bound, values, column = max(dual_bound, candidate.dual_bound), candidate.solution.values, None
        if values is not None and candidate.defect:
            column = self._leak(values, node)
            candidate = better(candidate, polish_solution(self._stage, candidate, self._solver, node))
        if candidate.usable:
            self._best = better(self._best or candidate, candidate)
        if column is None or values is None or self._prunes(dual_bound):
            self._closed_floor = min(self._closed_floor, dual_bound)
            return
        least, most = float(node.lower[column]), float(node.upper[column])
        whole = float(np.clip(np.rint(values[column]), least, most))
        for part in (whole, whole), (least, whole - 1), (whole + 1, most):
            if part[0] <= part[1]:
                heapq.heappush(
                    self._open, (dual_bound, -next(self._numbers), (*narrowed, (column, part[0], part[1])))
                )

    def _leak(self, values: Floats, node: Program) -> int | None:
        """The free integer whose rounding moves a row the most."""
        free = node.integer & (node.lower < node.upper)
        harm = np.where(free, np.abs(values - np.rint(values)) * self._leverage, 0)
        if not harm.any():
            harm = np.where(free, leaks(node, values, node.width), 0)
        return int(harm.argmax()) if harm.max() > 0 else None

    def _outcome(self, root: Candidate) -> Candidate:
        dual_bound = min([self._closed_floor, *(node[0] for node in self._open)])
        if not self._best:
            return (
                Candidate(self._stage, Solution("infeasible"), self._solver) if dual_bound == np.inf else root
            )
        if self._best.solution.status == "unbounded":
            return self._best
        dual_bound = min(dual_bound, self._best.cost)
        stop = None if self._prunes(dual_bound) else must_stop(self._stage)
        solution = replace(
            self._best.solution, status="feasible" if stop else "optimal", stop=stop or "finished"
        )
        return replace(self._best, solution=solution, dual_bound=dual_bound)
