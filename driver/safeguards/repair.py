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


def repaired(turn: ObjectiveStage, first: Candidate, solver: Solver) -> Candidate:
    """An answer with no flaw if one is found, and otherwise the most useful of those seen."""
    best = first
    for cure, answer in _attempts(turn, first, solver):
        if answer.flaw is None and agrees(answer, best):
            return answer.noting(
                warning(f"the first answer did not pass its check, and was repaired by {cure}")
            )
        best = better(best, answer)
    return best


def better(first: Candidate, second: Candidate) -> Candidate:
    return min(first, second, key=lambda answer: (not answer.sound, answer.cost, answer.verdict is None))


def must_stop(turn: ObjectiveStage) -> Stop | None:
    if interrupted():
        return "interrupted"
    return None if turn.settings.seconds_left else "time_limit"


def agrees(answer: Candidate, best: Candidate) -> bool:
    """Whether the answer settles the matter, and nothing seen so far contradicts it."""
    if answer.solution.status == "infeasible":
        return not best.sound
    return answer.holds and not answer.is_beaten_by(best)


def _attempts(turn: ObjectiveStage, first: Candidate, solver: Solver) -> Iterator[tuple[str, Candidate]]:
    program = turn.program(solver.target)
    searchable = program.integer.any() and first.solution.values is not None
    if searchable:
        yield "fixing its integers", polished(turn, first, solver)
    if searchable and first.flaw != "overshot" and not must_stop(turn):
        yield (
            "branching on integers that were not quite whole",
            _RepairSearch(turn, solver, program).from_root(first),
        )
    if searchable and not must_stop(turn) and (guarded := _guarded(turn)):
        found = turn.run(SCIP, guarded, replace(turn.settings, options={}, start=None))
        if found.flaw and found.solution.values is not None:
            found = polished(turn, found, SCIP, guarded)
        yield "giving its big-M rows to SCIP as indicator constraints", found
    # Once SCIP's LP solver has failed, tighter tolerances only make it likelier to crash.
    if not must_stop(turn) and not (solver is SCIP and first.flaw == "failed"):
        yield "tighter tolerances", turn.run(solver, settings=replace(turn.settings, tight=True))


def _guarded(turn: ObjectiveStage) -> Program | None:
    usable = SCIP.installed and turn.programs.accepted_by(SCIP)
    return with_indicators(turn.program(SCIP.target)) if usable else None


def polished(
    turn: ObjectiveStage, answer: Candidate, solver: Solver, program: Program | None = None
) -> Candidate:
    """The same claim, for the best point that has the same integers exactly."""
    program, values = program or turn.program(solver.target), answer.solution.values
    assert values is not None
    # A method's columns are the program's only as far as the user's go.
    shared = (
        program.width
        if answer.solver is solver and len(values) == program.width
        else len(turn.programs.formulation.lower)
    )
    fixed = np.flatnonzero(program.integer[:shared] & np.isfinite(values[:shared]))
    lower, upper = program.lower.copy(), program.upper.copy()
    lower[fixed] = upper[fixed] = np.clip(
        np.rint(values[fixed]), np.ceil(lower[fixed]), np.floor(upper[fixed])
    )
    settings = replace(turn.settings, start=None, tight=True, duals=False, gap=0.0)
    settings = replace(settings, deadline=settings.deadline + _GRACE_SECONDS)
    if answer.solver is not solver:
        settings = replace(settings, options={})
    found = turn.run(solver, replace(program, lower=lower, upper=upper), settings)
    if not found.holds or found.solution.status == "unbounded" != answer.solution.status:
        return answer
    solution = replace(answer.solution, values=found.solution.values)
    return replace(answer, solution=solution, verdict=found.verdict, cost=found.cost, leaky=found.leaky)


class _RepairSearch:
    """Best-first search, in which each node is a whole solve with some integers' bounds narrowed."""

    def __init__(self, turn: ObjectiveStage, solver: Solver, program: Program) -> None:
        self._turn, self._solver, self._program = turn, solver, program
        self._open: list[tuple[float, int, tuple[tuple[int, float, float], ...]]] = []
        self._numbers = count()
        self._best: Candidate | None = None
        self._closed_floor = np.inf
        body = Rows.of(program).body
        self._leverage = np.maximum(np.abs(costs(program)), 1)
        np.maximum.at(self._leverage, body.columns, np.abs(body.coefficients))

    def from_root(self, root: Candidate) -> Candidate:
        self._take(root, (), root.floor, self._program)
        until = time.monotonic() + min(_SECONDS_OF_BRANCHING, self._turn.settings.seconds_left / 3)
        while self._open and time.monotonic() < until:
            if self._prunes(self._open[0][0]) or must_stop(self._turn):
                break
            floor, _, narrowed = heapq.heappop(self._open)
            lower, upper = self._program.lower.copy(), self._program.upper.copy()
            for column, least, most in narrowed:
                lower[column], upper[column] = least, most
            node = replace(self._program, lower=lower, upper=upper)
            self._take(self._turn.run(self._solver, node), narrowed, floor, node)
        return self._outcome(root)

    def _prunes(self, floor: float) -> bool:
        best, gap = self._best, self._turn.settings.gap
        return best is not None and best.cost - floor <= max(gap, TOLERANCE / 2) * max(1, abs(best.cost))

    def _take(
        self, answer: Candidate, narrowed: tuple[tuple[int, float, float], ...], floor: float, node: Program
    ) -> None:
        if answer.solution.status == "infeasible":
            return
        floor, values, column = max(floor, answer.floor), answer.solution.values, None
        if values is not None and answer.flaw:
            column = self._leak(values, node)
            answer = better(answer, polished(self._turn, answer, self._solver, node))
        if answer.sound:
            self._best = better(self._best or answer, answer)
        if column is None or values is None or self._prunes(floor):
            self._closed_floor = min(self._closed_floor, floor)
            return
        least, most = float(node.lower[column]), float(node.upper[column])
        whole = float(np.clip(np.rint(values[column]), least, most))
        for part in (whole, whole), (least, whole - 1), (whole + 1, most):
            if part[0] <= part[1]:
                heapq.heappush(
                    self._open, (floor, -next(self._numbers), (*narrowed, (column, part[0], part[1])))
                )

    def _leak(self, values: Floats, node: Program) -> int | None:
        """The free integer whose rounding moves a row the most."""
        free = node.integer & (node.lower < node.upper)
        harm = np.where(free, np.abs(values - np.rint(values)) * self._leverage, 0)
        if not harm.any():
            harm = np.where(free, leaks(node, values, node.width), 0)
        return int(harm.argmax()) if harm.max() > 0 else None

    def _outcome(self, root: Candidate) -> Candidate:
        floor = min([self._closed_floor, *(node[0] for node in self._open)])
        if not self._best:
            return Candidate(self._turn, Solution("infeasible"), self._solver) if floor == np.inf else root
        if self._best.solution.status == "unbounded":
            return self._best
        floor = min(floor, self._best.cost)
        stop = None if self._prunes(floor) else must_stop(self._turn)
        solution = replace(
            self._best.solution, status="feasible" if stop else "optimal", stop=stop or "finished"
        )
        return replace(self._best, solution=solution, floor=floor)
