"""Getting an answer that can be believed for one objective, from a solver or from a method."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from optc.driver.objective_stage import Candidate, ObjectiveStage, warning
from optc.driver.options import Options
from optc.driver.safeguards.cross_check import find_counterexample, needs_cross_check, numeric_range
from optc.driver.safeguards.repair import agrees, better, must_stop, polish_solution, repaired
from optc.driver.safeguards.unbounded_probe import looked_beyond
from optc.plugins.interface import Job, Method
from optc.solvers.base import Status
from optc.solvers.catalogue import Solver, solver_named

_BEYOND_TRUST = 1e12
_SCALE_HINT = "very large or very small numbers are the usual cause; `optc explain` shows their range"


def by_solver(stage: ObjectiveStage, asked: Solver | None) -> Candidate:
    return _honest(looked_beyond(_cross_checked(stage, asked)))


def _cross_checked(stage: ObjectiveStage, asked: Solver | None) -> Candidate:
    """Unless the user asked for one solver, the others are tried when it fails."""
    first = asked or stage.programs.choose()
    began = time.monotonic()
    candidate = _cured(stage, first)
    plain = replace(stage, settings=replace(stage.settings, options={}))
    if (
        not candidate.defect
        and not must_stop(stage)
        and (rival := find_counterexample(candidate, time.monotonic() - began))
    ):
        assert rival.solver
        claim = (
            "the model infeasible"
            if candidate.solution.status == "infeasible"
            else "a worse solution optimal"
        )
        note = warning(f"{first.target.name} called {claim}, which is wrong", _SCALE_HINT)
        again = _cured(plain, rival.solver) if stage.programs.accepted_by(rival.solver) else candidate
        return _or_unproved(again, rival).with_notes(note)
    for solver in () if asked or not candidate.defect else stage.programs.solvers():
        if solver is first or must_stop(stage):
            continue
        other = _cured(plain, solver)
        if not other.defect and agrees(other, candidate):
            message = f"{first.target.name} gave no sound answer, so {solver.target.name} was used"
            return other.with_notes(warning(message))
        candidate = better(candidate, other)
    return candidate


def by_method(stage: ObjectiveStage, method: Method, options: Options) -> Candidate:
    job = Job(
        formulation=stage.programs.formulation,
        lower=stage.program,
        settings=stage.settings,
        progress=stage.progress,
        solver=solver_named(options.solver) if options.solver else None,
        master=options.master,
        blocks=options.blocks,
        workers=options.workers,
        cluster=options.cluster,
    )
    candidate = stage.verify_claim(method(job), None)
    if (
        candidate.defect in ("infeasible_point", "big_m_violation", "open_gap")
        and candidate.solution.values is not None
    ):
        solver = next(stage.programs.solvers(), None)
        if solver and stage.programs.formulation.integer.any():
            candidate = better(candidate, polish_solution(stage, candidate, solver))
    if candidate.solution.message and candidate.solution.stop != "error":
        candidate = candidate.with_notes(warning(candidate.solution.message))
    return _honest(candidate)


def _cured(stage: ObjectiveStage, solver: Solver) -> Candidate:
    candidate = stage.solve(solver)
    return repaired(stage, candidate, solver) if candidate.defect else candidate


def _or_unproved(candidate: Candidate, point: Candidate) -> Candidate:
    if candidate.feasible and agrees(candidate, point):
        return candidate
    solution = replace(point.solution, status="feasible", stop=must_stop(point.stage) or "finished")
    return replace(point, solution=solution, solver=candidate.solver, dual_bound=-np.inf)


def _honest(candidate: Candidate) -> Candidate:
    """The answer, claiming no more than has been checked."""
    solution, defect = candidate.solution, candidate.defect
    if solution.status in ("optimal", "infeasible", "unbounded") and candidate.solver:
        candidate = _warned_of_scale(candidate, candidate.solver)
    if defect is None:
        return candidate
    if defect == "big_m_violation":
        note = "a constraint holds only within the tolerance that its large coefficients allow"
        candidate = candidate.with_notes(warning(note, _SCALE_HINT))
    if solution.stop == "error":
        candidate = candidate.with_notes(warning(solution.message or "the solver failed", _SCALE_HINT))
    stop = must_stop(candidate.stage) or ("error" if defect == "infeasible_point" else solution.stop)
    if defect == "invalid_bound":
        candidate = replace(candidate, dual_bound=-np.inf).with_notes(
            warning("this solution is better than the solver's bound, so nothing is proved", _SCALE_HINT)
        )
    elif defect == "open_gap":
        candidate = candidate.with_notes(
            warning("this solution holds, but could not be proved optimal", _SCALE_HINT)
        )
    status: Status = "feasible" if candidate.feasible else "unknown"
    return replace(candidate, solution=replace(solution, status=status, stop=stop, duals=None))


def _warned_of_scale(candidate: Candidate, solver: Solver) -> Candidate:
    program = candidate.stage.program(solver.target)
    trusted = candidate.solution.status == "optimal" and not needs_cross_check(program, solver)
    if trusted or (size := numeric_range(program)) < _BEYOND_TRUST:
        return candidate
    message = f"the model's numbers differ in size by {size:.0e}, too much to trust a solver's proof"
    return candidate.with_notes(
        warning(message, "change the units, or use smaller bounds; see `optc explain`")
    )
