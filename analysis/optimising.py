"""Getting an answer that can be believed for one objective, from a solver or from a method."""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from optc.analysis.answers import Answer, Turn, warning
from optc.analysis.options import Options
from optc.analysis.repair import better, must_stop, polished, repaired
from optc.plugins.interface import Job, Method
from optc.solvers.base import Settings
from optc.solvers.catalogue import Solver, solver_named

_LEAST_SECONDS_FOR_DOUBT = 2.0
_SCALE_HINT = "very large or very small numbers are the usual cause; `optc explain` shows their range"


def by_solver(turn: Turn, asked: Solver | None) -> Answer:
    """Unless the user asked for one solver, the others are tried when it fails."""
    first = asked or turn.programs.choose()
    answer = _cured(turn, first)
    if asked or not answer.flaw:
        return _honest(answer)
    plain = replace(turn, settings=replace(turn.settings, options={}))
    for solver in turn.programs.solvers():
        if solver is first or must_stop(turn):
            continue
        other = _cured(plain, solver)
        outdone = answer.holds and other.floor > answer.cost + 1e-5 * max(1, abs(answer.cost))
        if not other.flaw and not outdone and (other.holds or not answer.holds):
            return other.noting(
                warning(f"{first.target.name} gave no sound answer, so {solver.target.name} was used")
            )
        answer = better(answer, other)
    return _honest(answer)


def by_method(turn: Turn, method: Method, options: Options) -> Answer:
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
    if answer.flaw in ("broken", "short") and answer.solution.values is not None:
        solver = next(turn.programs.solvers(), None)
        if solver and turn.programs.formulation.integer.any():
            answer = better(answer, polished(turn, answer, solver))
    if answer.solution.message and answer.solution.stop != "error":
        answer = answer.noting(warning(answer.solution.message))
    return _honest(answer)


def _cured(turn: Turn, solver: Solver) -> Answer:
    began = time.monotonic()
    answer = turn.run(solver)
    if answer.flaw:
        answer = repaired(turn, answer, solver)
    if answer.solution.status == "infeasible":
        seconds = max(_LEAST_SECONDS_FOR_DOUBT, time.monotonic() - began)
        return _doubted(turn, answer, solver, Settings(deadline=turn.settings.deadline).within(seconds))
    return answer


def _doubted(turn: Turn, claim: Answer, solver: Solver, settings: Settings) -> Answer:
    """Infeasibility cannot be verified at a point, so another solver is asked to find one."""
    second = next((other for other in turn.programs.solvers() if other is not solver), solver)
    settings = replace(settings, threads=turn.settings.threads, duals=False, tight=True)
    found = turn.run(second, replace(turn.program(second.target), goals=()), settings)
    # A point that holds only within the tolerance refutes nothing.
    if not (found.holds and found.verdict and found.verdict.max_violation < 1e-10):
        return claim
    message = f"{solver.target.name} called the model infeasible, but it has a solution"
    solution = replace(found.solution, status="feasible", stop="error", bound=None, message=message)
    return replace(found, solution=solution, floor=-np.inf)


def _honest(answer: Answer) -> Answer:
    """The answer, claiming no more than has been checked."""
    solution, flaw = answer.solution, answer.flaw
    if flaw is None:
        return answer
    if solution.stop == "error":
        answer = answer.noting(warning(solution.message or "the solver failed", _SCALE_HINT))
    stop = must_stop(answer.turn) or ("error" if flaw == "broken" else solution.stop)
    if flaw == "overshot":
        answer = replace(answer, floor=-np.inf).noting(
            warning("this solution is better than the solver's bound, so nothing is proved", _SCALE_HINT)
        )
    elif flaw == "short":
        answer = answer.noting(warning("this solution holds, but could not be proved optimal", _SCALE_HINT))
    status = "feasible" if answer.holds else "unknown"
    return replace(answer, solution=replace(solution, status=status, stop=stop, duals=None))
