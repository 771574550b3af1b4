"""From a formulation to a verified result."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from optc.compiler.ground.jumps import repeated_jumps
from optc.driver.diagnose.duals import duals_of
from optc.driver.objective_stage import TOLERANCE, Candidate, ObjectiveStage, warning
from optc.driver.optimising import by_method, by_solver
from optc.driver.options import Options
from optc.driver.result.result import Result
from optc.driver.result.values import Values, key_names
from optc.driver.safeguards.repair import must_stop
from optc.driver.solver_selection import Programs
from optc.driver.verify.verdict import Verdict
from optc.driver.warm_start import start_for
from optc.dsl.diagnostics import Diagnostic
from optc.plugins.interface import method_named, method_names
from optc.solvers.base import Memory, OnProgress, Progress, Settings, Solution
from optc.solvers.catalogue import solver_named
from optc.solvers.interrupts import catching_interrupts

if TYPE_CHECKING:
    from optc.compiler.ground.formulation import Formulation

# An earlier objective is held exactly if the solver can manage that, and else within the tolerance.
_SLACKS = (0.0, TOLERANCE / 100, TOLERANCE * 0.9)
_FOR_ANY_CONES = "outer-approximation"
_VIOLATIONS_SHOWN = 5
_MOST_HISTORY = 2000


def solve(
    formulation: Formulation,
    options: Options | None = None,
    progress: OnProgress | None = None,
    *,
    diagnose: bool = True,
    memory: Memory | None = None,
) -> Result:
    """Without `diagnose`, no duals, conflict or runaway variable are looked for."""
    options = options or Options()
    return solve_programs(
        Programs(formulation, options.encodings), options, progress, diagnose=diagnose, memory=memory
    )


def solve_programs(
    programs: Programs,
    options: Options,
    progress: OnProgress | None = None,
    *,
    diagnose: bool = True,
    memory: Memory | None = None,
) -> Result:
    """Like `solve`, for a caller that keeps the lowered programs from one solve to the next."""
    began, formulation = time.monotonic(), programs.formulation
    options = settled(options, programs)
    start, start_notes = start_for(formulation, options.start)
    optimise = _optimiser(programs, options)
    lowered = time.monotonic()

    assert options.time_limit is not None and options.gap is not None and options.method
    settings = Settings(
        deadline=lowered + options.time_limit,
        gap=options.gap,
        threads=options.threads,
        options=options.solver_options,
        start=start,
        duals=diagnose,
        memory=memory if options.method == "direct" and len(formulation.objectives) <= 1 else None,
    )
    log = _History(progress)
    stage = ObjectiveStage(programs, settings, log)
    with catching_interrupts():
        first = _or_start(stage, optimise(stage))
        last = _through_later_objectives(replace(stage, progress=progress), first, optimise)
        result = _result(first, last)
        solved = time.monotonic()
        if diagnose:
            result = _diagnosed(result, first, last)

    verifying = sum(stage.verifying_seconds)
    return replace(
        result,
        method=options.method,
        solver=result.solver or (options.solver and options.solver.casefold()),
        seconds={
            "compile": lowered - began,
            "solve": solved - lowered - verifying,
            "verify": verifying,
            "analyse": time.monotonic() - solved,
        },
        history=log.ending_with(Progress(solved - lowered, result.bound, result.objective)),
        notes=(*start_notes, *repeated_jumps(formulation), *result.notes),
    )


def settled(options: Options, programs: Programs) -> Options:
    """No free solver takes integers together with semidefinite cones, but outer approximation does."""
    model = programs.formulation.instance.model
    filled = options.settled(model)
    if options.method or "method" in model.options or filled.solver or next(programs.solvers(), None):
        return filled
    if programs.is_conic() and _FOR_ANY_CONES in method_names():
        return replace(filled, method=_FOR_ANY_CONES)
    return filled


def _optimiser(programs: Programs, options: Options) -> Callable[[ObjectiveStage], Candidate]:
    """Lowers the model for a solver now, so that the time limit is spent on solving."""
    asked = solver_named(options.solver) if options.solver else None
    if options.method and options.method != "direct":
        return partial(by_method, method=method_named(options.method, options.methods), options=options)
    programs((asked or programs.choose()).target)
    return partial(by_solver, asked=asked)


class _History:
    """Progress on one clock, however many solves it takes."""

    def __init__(self, progress: OnProgress | None) -> None:
        self._progress = progress
        self._began = time.monotonic()
        self._steps: list[Progress] = []

    def __call__(self, now: Progress) -> None:
        now = replace(now, seconds=time.monotonic() - self._began)
        last = self._steps[-1] if self._steps else Progress(0.0, None, None)
        if (now.bound, now.best) != (last.bound, last.best):
            self._steps.append(now)
            if len(self._steps) > _MOST_HISTORY:
                del self._steps[1:-1:2]
        if self._progress:
            self._progress(now)

    def ending_with(self, last: Progress) -> tuple[Progress, ...]:
        return (*self._steps, last) if self._steps else ()


def _or_start(stage: ObjectiveStage, candidate: Candidate) -> Candidate:
    """A search that is cut short never returns less than the solution that it started from."""
    start, solution = stage.settings.start, candidate.solution
    if start is None or solution.status not in ("feasible", "unknown"):
        return candidate
    given = stage.verify_claim(Solution("feasible", solution.stop, start), candidate.solver)
    return (
        replace(given, dual_bound=candidate.dual_bound, notes=candidate.notes)
        if given.cost < candidate.cost
        else candidate
    )


def _through_later_objectives(
    stage: ObjectiveStage, candidate: Candidate, optimise: Callable[[ObjectiveStage], Candidate]
) -> Candidate:
    for earlier, objective in zip(stage.objectives, stage.objectives[1:], strict=False):
        if candidate.solution.status != "optimal":
            break
        assert candidate.verdict and candidate.solution.values is not None
        start = candidate.solution.values[: len(stage.programs.formulation.lower)]
        stage = replace(
            stage,
            earlier_optima=(*stage.earlier_optima, candidate.verdict.objectives[earlier.name]),
            settings=replace(stage.settings, start=start, duals=False),
        )
        for slack in (slack for slack in _SLACKS if slack >= stage.slack):
            stage = replace(stage, slack=slack)
            found = optimise(stage)
            if found.solution.status in ("optimal", "unbounded") or must_stop(stage):
                break
        else:
            found = replace(found, solution=replace(found.solution, status="unknown", stop="error"))
        if found.solution.status not in ("optimal", "unbounded"):
            found = _or_start(stage, found).with_notes(warning(f"`{objective.name}` is not proved optimal"))
            found = replace(found, solution=replace(found.solution, status="feasible"))
        candidate = replace(found, notes=(*candidate.notes, *found.notes))
    return candidate


def _result(first: Candidate, last: Candidate) -> Result:
    stage, solution, verdict = first.stage, last.solution, last.verdict
    result = Result(
        status=solution.status,
        stop=solution.stop,
        solver=last.solver.name if last.solver else solution.solver or None,
        notes=last.notes,
    )
    if solution.status in ("infeasible", "unbounded"):
        return result
    dual_bound = min(first.dual_bound, first.cost)
    if math.isfinite(dual_bound) and stage.objectives:
        result = replace(result, bound=stage.sign * dual_bound + 0.0)
    if verdict is None:
        return result
    instance = stage.programs.formulation.instance
    variables = {
        variable.name: Values(
            variable.name, key_names(variable), instance.domain(variable), instance.labels, values + 0.0
        )
        for variable, values in verdict.values.items()
    }
    result = replace(result, variables=variables, max_violation=verdict.max_violation)
    if not last.feasible:
        return replace(result, notes=(*_complaints(verdict), *result.notes))
    return replace(
        result,
        verified=True,
        objective=next(iter(verdict.objectives.values()), None),
        objectives=verdict.objectives,
        reports=verdict.reports,
        notes=(*result.notes, *verdict.warnings),
    )


def _complaints(verdict: Verdict) -> list[Diagnostic]:
    message = "the solver's answer does not satisfy the model, and could not be repaired"
    hint = "its values are kept only for inspection; tighter bounds, or another `--solver`, often help"
    return [Diagnostic(message, hint=hint), *(v.diagnostic for v in verdict.violations[:_VIOLATIONS_SHOWN])]


def _diagnosed(result: Result, first: Candidate, last: Candidate) -> Result:
    if result.status == "infeasible":
        from optc.driver.diagnose.iis.conflict import with_conflict

        return with_conflict(result, first)
    if result.status == "unbounded":
        from optc.driver.diagnose.rays import runaway_in

        return replace(result, runaway=runaway_in(last))
    if result.verified and first.solution.status == "optimal":
        return replace(result, duals=duals_of(first))
    return result
