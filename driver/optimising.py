"""Getting an answer that can be believed for one objective, from a solver or from a method."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from optc.driver.objective_stage import Candidate, ObjectiveStage, warning
from optc.driver.options import Options
from optc.driver.safeguards.cross_check import is_doubtful, refutation, spread
from optc.driver.safeguards.repair import agrees, better, must_stop, polished, repaired
from optc.driver.safeguards.unbounded_probe import looked_beyond
from optc.plugins.interface import Job, Method
from optc.solvers.base import Status
from optc.solvers.catalogue import Solver, solver_named

_BEYOND_TRUST = 1e12
_SCALE_HINT = "very large or very small numbers are the usual cause; `optc explain` shows their range"


def by_solver(turn: ObjectiveStage, asked: Solver | None) -> Candidate:
    return _honest(looked_beyond(_cross_checked(turn, asked)))


def _cross_checked(turn: ObjectiveStage, asked: Solver | None) -> Candidate:
    """Unless the user asked for one solver, the others are tried when it fails."""
    first = asked or turn.programs.choose()
    began = time.monotonic()
    answer = _cured(turn, first)
    plain = replace(turn, settings=replace(turn.settings, options={}))
    if not answer.flaw and not must_stop(turn) and (rival := refutation(answer, time.monotonic() - began)):
        assert rival.solver
        claim = (
            "the model infeasible" if answer.solution.status == "infeasible" else "a worse solution optimal"
        )
        note = warning(f"{first.target.name} called {claim}, which is wrong", _SCALE_HINT)
        again = _cured(plain, rival.solver) if turn.programs.accepted_by(rival.solver) else answer
        return _or_unproved(again, rival).noting(note)
    for solver in () if asked or not answer.flaw else turn.programs.solvers():
        if solver is first or must_stop(turn):
            continue
        other = _cured(plain, solver)
        if not other.flaw and agrees(other, answer):
            message = f"{first.target.name} gave no sound answer, so {solver.target.name} was used"
            return other.noting(warning(message))
        answer = better(answer, other)
    return answer


def by_method(turn: ObjectiveStage, method: Method, options: Options) -> Candidate:
    job = Job(
        formulation=turn.programs.formulation,
        lower=turn.program,
        settings=turn.settings,
        progress=turn.progress,
        solver=solver_named(options.solver) if options.solver else None,
        master=options.master,
        blocks=options.blocks,
        workers=options.workers,
        cluster=options.cluster,
    )
    answer = turn.judged(method(job), None)
    if answer.flaw in ("broken", "leaky", "short") and answer.solution.values is not None:
        solver = next(turn.programs.solvers(), None)
        if solver and turn.programs.formulation.integer.any():
            answer = better(answer, polished(turn, answer, solver))
    if answer.solution.message and answer.solution.stop != "error":
        answer = answer.noting(warning(answer.solution.message))
    return _honest(answer)


def _cured(turn: ObjectiveStage, solver: Solver) -> Candidate:
    answer = turn.run(solver)
    return repaired(turn, answer, solver) if answer.flaw else answer


def _or_unproved(answer: Candidate, point: Candidate) -> Candidate:
    if answer.holds and agrees(answer, point):
        return answer
    solution = replace(point.solution, status="feasible", stop=must_stop(point.turn) or "finished")
    return replace(point, solution=solution, solver=answer.solver, floor=-np.inf)


def _honest(answer: Candidate) -> Candidate:
    """The answer, claiming no more than has been checked."""
    solution, flaw = answer.solution, answer.flaw
    if solution.status in ("optimal", "infeasible", "unbounded") and answer.solver:
        answer = _warned_of_scale(answer, answer.solver)
    if flaw is None:
        return answer
    if flaw == "leaky":
        note = "a constraint holds only within the tolerance that its large coefficients allow"
        answer = answer.noting(warning(note, _SCALE_HINT))
    if solution.stop == "error":
        answer = answer.noting(warning(solution.message or "the solver failed", _SCALE_HINT))
    stop = must_stop(answer.turn) or ("error" if flaw == "broken" else solution.stop)
    if flaw == "overshot":
        answer = replace(answer, floor=-np.inf).noting(
            warning("this solution is better than the solver's bound, so nothing is proved", _SCALE_HINT)
        )
    elif flaw == "short":
        answer = answer.noting(warning("this solution holds, but could not be proved optimal", _SCALE_HINT))
    status: Status = "feasible" if answer.holds else "unknown"
    return replace(answer, solution=replace(solution, status=status, stop=stop, duals=None))


def _warned_of_scale(answer: Candidate, solver: Solver) -> Candidate:
    program = answer.turn.program(solver.target)
    trusted = answer.solution.status == "optimal" and not is_doubtful(program, solver)
    if trusted or (size := spread(program)) < _BEYOND_TRUST:
        return answer
    message = f"the model's numbers differ in size by {size:.0e}, too much to trust a solver's proof"
    return answer.noting(warning(message, "change the units, or use smaller bounds; see `optc explain`"))
