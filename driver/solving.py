"""From a formulation to a verified result: lower, optimise each objective in turn, verify and diagnose."""

from __future__ import annotations

import math
import time
from dataclasses import replace
from functools import partial

from optc.compiler.ground.formulation import Formulation
from optc.compiler.tolerances import ROUNDING
from optc.driver.diagnose.duals import duals_of
from optc.driver.formulating import warnings_of
from optc.driver.lexicographic import Optimiser, solve_lexicographic
from optc.driver.objective_stage import Candidate, ObjectiveStage
from optc.driver.options import Options
from optc.driver.result.named import NamedValues
from optc.driver.result.result import Result
from optc.driver.result.values import Values
from optc.driver.single_objective import solve_by_method, solve_directly
from optc.driver.solver_selection import ProgramCache
from optc.driver.verify.verdict import Verdict
from optc.driver.warm_start import warm_start
from optc.dsl.diagnostics import Diagnostic
from optc.plugins.interface import method_named, method_names
from optc.solvers.base import Memory, OnProgress, Progress, Settings
from optc.solvers.catalogue import solver_named
from optc.solvers.interrupts import catching_interrupts

_FOR_ANY_CONES = "outer-approximation"
_VIOLATIONS_SHOWN = 5
_MOST_HISTORY = 2000


def solve(
    compiled: Formulation | ProgramCache,
    options: Options | None = None,
    progress: OnProgress | None = None,
    *,
    diagnose: bool = True,
    memory: Memory | None = None,
) -> Result:
    """Solves and verifies; with `diagnose`, also looks for duals, an IIS or an unbounded ray.

    A caller that solves one model many times gives its `ProgramCache`, which are then lowered only once.
    """
    began, options = time.monotonic(), options or Options()
    programs = compiled if isinstance(compiled, ProgramCache) else ProgramCache(compiled, options.encodings)
    formulation, options = programs.formulation, resolve_options(options, programs)
    start, start_notes = warm_start(formulation, options.start)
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
    history: list[Progress] = []
    stage = ObjectiveStage(programs, settings, _history_recorder(history, progress))
    with catching_interrupts():
        first, last = solve_lexicographic(stage, optimise, later_progress=progress)
        result = _result(first, last)
        solved = time.monotonic()
        if diagnose:
            result = _diagnose(result, first, last)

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
        history=(*history, Progress(solved - lowered, result.bound, result.objective)) if history else (),
        notes=(*start_notes, *warnings_of(formulation), *result.notes),
    )


def resolve_options(options: Options, programs: ProgramCache) -> Options:
    """The options with every default filled in, the method among them.

    No free solver takes integers together with semidefinite cones, but outer approximation does.
    """
    model = programs.formulation.instance.model
    filled = options.with_defaults(model)
    is_open = not (options.method or "method" in model.options or filled.solver)
    if is_open and not any(programs.solvers()) and programs.is_conic() and _FOR_ANY_CONES in method_names():
        return replace(filled, method=_FOR_ANY_CONES)
    return filled


def _optimiser(programs: ProgramCache, options: Options) -> Optimiser:
    """Lowers the model for a solver now, so that the time limit is spent on solving."""
    asked = solver_named(options.solver) if options.solver else None
    if options.method and options.method != "direct":
        method = method_named(options.method, options.methods)
        return partial(solve_by_method, asked=asked, method=method, options=options)
    programs((asked or programs.choose()).target)
    return partial(solve_directly, asked=asked)


def _history_recorder(history: list[Progress], progress: OnProgress | None) -> OnProgress:
    """Passes progress on, and adds each change to `history`, on one clock however many solves it takes."""
    began = time.monotonic()

    def record(now: Progress) -> None:
        now = replace(now, seconds=time.monotonic() - began)
        if (now.bound, now.best) != ((history[-1].bound, history[-1].best) if history else (None, None)):
            history.append(now)
            if len(history) > _MOST_HISTORY:
                del history[1:-1:2]
        if progress:
            progress(now)

    return record


def _result(first: Candidate, last: Candidate) -> Result:
    """The point is the last stage's, and the bound the first's."""
    stage, solution, verdict = first.stage, last.solution, last.verdict
    result = Result(
        status=solution.status,
        stop=solution.stop,
        solver=last.solver.name if last.solver else solution.solver or None,
        bound_checked=first.solution.checked,
        notes=last.notes,
        named=NamedValues(stage.formulation.instance),
    )
    if solution.status in ("infeasible", "unbounded"):
        return result
    dual_bound = min(first.dual_bound, first.cost)
    if first.status == "optimal" and (first.is_coarse or abs(first.cost) <= ROUNDING * first.size):
        # What is left between them is noise, and beside an objective of 0 would be a gap of 100%.
        dual_bound = first.cost
    if math.isfinite(dual_bound) and stage.objectives:
        result = replace(result, bound=stage.sign * dual_bound + 0.0)
    if verdict is None:
        return result
    instance = stage.formulation.instance
    variables = {
        each.name: Values.of(instance, each, values + 0.0) for each, values in verdict.values.items()
    }
    named = NamedValues(instance, dict(verdict.values.items()), verdict.floors)
    result = replace(result, variables=variables, named=named, max_violation=verdict.max_violation)
    if not last.feasible:
        return replace(result, notes=(*_violation_notes(verdict), *result.notes))
    return replace(
        result,
        verified=True,
        objective=next(iter(verdict.objectives.values()), None),
        objectives=verdict.objectives,
        reports=verdict.reports,
        notes=(*result.notes, *verdict.warnings),
    )


def _violation_notes(verdict: Verdict) -> list[Diagnostic]:
    message = "the solver's answer does not satisfy the model, and could not be repaired"
    hint = "its values are kept only for inspection; tighter bounds, or another `--solver`, often help"
    return [Diagnostic(message, hint=hint), *(v.diagnostic for v in verdict.violations[:_VIOLATIONS_SHOWN])]


def _diagnose(result: Result, first: Candidate, last: Candidate) -> Result:
    if result.status == "infeasible":
        from optc.driver.diagnose.iis.deletion_filter import with_iis

        return with_iis(result, first)
    if result.status == "unbounded":
        from optc.driver.diagnose.unbounded_ray import find_runaway

        return replace(result, runaway=find_runaway(last))
    if result.verified and first.status == "optimal":
        return replace(result, duals=duals_of(first))
    return result
