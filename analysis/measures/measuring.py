"""From a model with scenarios to its measures."""

from __future__ import annotations

import math
import os
import time
from dataclasses import replace

from optc.analysis.measures.definitions import NAMES, Figures, compute_figures, scenario_row
from optc.analysis.measures.measures import Measures
from optc.analysis.measures.sample_average import Sampling, assess_stability
from optc.analysis.measures.scenarios import instance_of, sample_instance
from optc.analysis.measures.study import OnStep, Study, objective_sign, outcome_of
from optc.analysis.measures.suitability import check_objective, coupling_in
from optc.compiler.arrays.labels import Key
from optc.compiler.data.tables import Data
from optc.compiler.pipeline import formulate_instance
from optc.compiler.tolerances import SMALLEST_GAP
from optc.driver.options import Options
from optc.driver.solver_selection import ProgramCache
from optc.driver.solving import solve
from optc.dsl.ast.model import Model
from optc.plugins.interface import Job
from optc.solvers.base import Settings
from optc.solvers.interrupts import catching_interrupts


def measure(
    model: Model,
    data: Data,
    options: Options,
    *,
    reference: Key | None = None,
    pairs: bool = True,
    sampling: Sampling | None = None,
    on_step: OnStep | None = None,
) -> Measures:
    """With `sampling`, the measures are of the sample average approximation, followed by its stability."""
    instance = instance_of(model, data)
    check_objective(model)
    coupling = coupling_in(model)
    if options.gap is None and "gap" not in model.options:
        # The measures are differences between optima, which the usual gap would blur.
        options = replace(options, gap=SMALLEST_GAP)
    options = options.with_defaults(model)
    measured = sample_instance(instance, sampling.size, sampling.seed) if sampling else instance
    row = None if reference is None else scenario_row(measured, reference)
    formulation = formulate_instance(measured)
    assert options.time_limit is not None and options.gap is not None
    job = Job(
        formulation=formulation,
        lower=ProgramCache(formulation),
        settings=Settings(deadline=time.monotonic() + options.time_limit),
        workers=options.workers or _cores(),
        cluster=options.cluster,
    )

    with catching_interrupts():
        if on_step:
            on_step("the scenario program", 0, 1)
        result = solve(formulation, options)
        best = outcome_of(result, measured)
        if best.plan is None:
            figures = Figures(dict.fromkeys(NAMES, math.nan) | {"RP": best.cost * objective_sign(instance)})
            return Measures(
                formulation, result, "error" if best.failed else result.stop, result.notes, figures
            )
        study = Study(measured, job, options, on_step)
        with study.workers:
            figures = compute_figures(study, best.cost, options.gap, row, pairs=pairs)
        notes, stability = [*result.notes, *filter(None, [coupling]), *study.notes.values()], None
        if sampling and study.stop == "finished":
            study = Study(instance, job, options, on_step)
            with study.workers:
                stability = assess_stability(study, sampling, best, separable=not coupling)
            notes += study.notes.values()
    return Measures(formulation, result, study.stop, tuple(notes), figures, stability)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
