"""Repairing an answer with a defect: by polishing, other units, branching, indicator constraints, tighter
tolerances, or outer approximation.

A solver takes 1e-7 for the integer 0, and then `x <= 1e9 * open` lets 100 through a closed plant. Its dual
bound is still true, as that of a relaxation, so branching on such integers ends with a proved optimum.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Rows, costs
from optc.compiler.ir.program import Cones, Program
from optc.compiler.tolerances import ROUNDING, SMALLEST_GAP
from optc.driver.objective_stage import Candidate, ObjectiveStage
from optc.driver.options import Options
from optc.driver.safeguards.big_m_violations import big_m_as_indicators, big_m_violations
from optc.driver.safeguards.polish import CONVEX, polish
from optc.dsl.diagnostics import ModelError
from optc.plugins.incumbent import Incumbent
from optc.plugins.interface import Job, Method
from optc.plugins.node_queue import NodeQueue
from optc.solvers.base import Settings, Solution
from optc.solvers.catalogue import Solver, automatic_solvers

# Branching is quick for a few violations and hopeless for many, which the repairs after it suit better.
_SECONDS_OF_BRANCHING = 5.0
# Units are chosen anew so many times, or more while an objective that is not 0 keeps falling by far.
_MOST_CENTRES, _MOST_FALLS = 3, 20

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


def run_method(
    stage: ObjectiveStage, method: Method, options: Options, asked: Solver | None = None
) -> Candidate:
    """A method's answer, verified and polished like a solver's."""

    def run(settings: Settings) -> Candidate:
        job = Job(
            formulation=stage.formulation,
            lower=stage.program,
            settings=settings,
            progress=stage.progress,
            solver=asked,
            master=options.master,
            blocks=options.blocks,
            workers=options.workers,
            cluster=options.cluster,
        )
        return polish(stage.verify_claim(method(job), None))

    return recentre(run(stage.settings), run)


def outer_approximation(stage: ObjectiveStage) -> Candidate | None:
    """That method's answer, for a model that has cones and is convex but for its integers."""
    if stage.stop or not stage.programs.fits(CONVEX) or not stage.program(CONVEX).all(Cones):
        return None
    from optc.plugins import outer

    try:
        return run_method(stage.without_options(), outer.solve, Options())
    except ModelError:
        return None


def recentre(first: Candidate, solve: Callable[[Settings], Candidate]) -> Candidate:
    """Solves again in units that suit the last point, for as long as the units may be what is at fault.

    They were only estimated, and an objective or a row may turn out far smaller than was thought.
    """
    best, last, falling = first, first, True
    for round_ in range(_MOST_FALLS):
        point, resolution = last.solution.values, last.solution.resolution
        # Finer units are no use to an objective that is 0, or that they have stopped lowering.
        coarse = best.is_coarse and falling and abs(best.cost) > ROUNDING * best.size
        wanted = coarse or best.defect not in (None, "big_m_violation")
        wanted &= round_ < _MOST_CENTRES or (coarse and not best.is_at_zero)
        if not wanted or point is None or not resolution or first.status == "unbounded" or first.stage.stop:
            break
        last = solve(replace(first.stage.settings, centre=point, memory=None))
        falling = abs(last.cost) < abs(best.cost) / 2
        sound = not last.defect and is_consistent(last, best) and last.status != "infeasible"
        if sound or best.defect or best.is_refuted_by(last):
            best = last if sound else best_of(best, last)
    return best


def best_of(first: Candidate, second: Candidate) -> Candidate:
    """The one with a usable point, or else with the lower cost, or else with any point at all."""
    return min(first, second, key=lambda each: (not each.usable, each.cost, each.verdict is None))


def is_consistent(claim: Candidate, incumbent: Candidate) -> bool:
    """Whether the claim is of a feasible point or of infeasibility, and the incumbent does not refute it."""
    if claim.status == "infeasible":
        return not incumbent.usable
    return claim.feasible and not claim.is_refuted_by(incumbent)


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
