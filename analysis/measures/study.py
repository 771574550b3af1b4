"""Running many experiments on every core, with progress, until they are done or must stop."""

from __future__ import annotations

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from optc.analysis.measures.experiments import (
    Bench,
    Draw,
    Experiment,
    ExperimentOutcome,
    plan_stages,
    sign_of,
)
from optc.analysis.measures.scenarios import probabilities_of, with_scenarios
from optc.compiler.arrays import Floats
from optc.compiler.instance.state import Instance
from optc.driver.options import Options
from optc.driver.solver_selection import Programs
from optc.dsl.ast.model import Model
from optc.dsl.diagnostics import Diagnostic
from optc.plugins.interface import Job
from optc.plugins.workers import Deadline, Stopped, Workers
from optc.solvers.base import Settings, Stop
from optc.solvers.interrupts import catching_interrupts

if TYPE_CHECKING:
    from optc.compiler.ground.formulation import Formulation

# What is being worked out, how many of its solves are done, and how many there are.
OnStep = Callable[[str, int, int], None]

# The measures are differences between optima, which the usual gap would blur.
_GAP = 1e-6
_ROUND_SECONDS = 0.3
UNKNOWN = ExperimentOutcome(math.nan, math.nan)


def settled(options: Options, model: Model) -> Options:
    exact = options.gap is None and "gap" not in model.options
    return replace(options, gap=_GAP if exact else options.gap).settled(model)


class Study:
    def __init__(self, instance: Instance, job: Job, workers: Workers[Any, Bench], seats: int) -> None:
        self.instance, self.sign = instance, sign_of(instance)
        self.probabilities = probabilities_of(instance)
        self.everything = Draw(np.arange(len(self.probabilities)), self.probabilities)
        self.on_step: OnStep | None = None
        self.notes: dict[str, Diagnostic] = {}
        self._job, self._workers, self._seats = job, workers, seats
        self._stages = plan_stages(instance)
        self._failed = self._cut_short = False

    @property
    def stop(self) -> Stop:
        if self._cut_short and self._job.stop:
            return self._job.stop
        return "error" if self._failed else "finished"

    def up_to(self, stage: int, plan: Floats) -> Floats:
        return np.where(self._stages <= stage, plan, np.nan)

    def run(self, title: str, experiments: Sequence[Experiment]) -> list[ExperimentOutcome]:
        """An outcome for each, which is unknown for those that there was no time for."""
        outcomes: list[ExperimentOutcome] = []
        each = 1
        while len(outcomes) < len(experiments) and not self._cut_short:
            if self.on_step:
                self.on_step(title, len(outcomes), len(experiments))
            began, seats = time.monotonic(), min(self._seats, self._workers.count)
            batch = experiments[len(outcomes) :][: max(2, each * seats)]
            try:
                outcomes += self._workers.run(Bench.run, [(k % seats, task) for k, task in enumerate(batch)])
            except Stopped:
                self._cut_short = True
            each = 2 * each if time.monotonic() - began < _ROUND_SECONDS else max(1, each // 2)
        for outcome in outcomes:
            if math.isnan(outcome.cost):
                self._note_unknown(title, outcome)
        return outcomes + [UNKNOWN] * (len(experiments) - len(outcomes))

    def _note_unknown(self, title: str, outcome: ExperimentOutcome) -> None:
        self._failed |= outcome.failed
        self._cut_short |= self._job.stop is not None
        if outcome.reason:
            message = f"no optimum was found for {title}: {outcome.reason}"
            self.notes.setdefault(title, Diagnostic(message, severity="warning"))

    def costs_of(self, title: str, plans: Sequence[Floats | None], draw: Draw) -> Floats:
        """The optimum with each partial plan fixed, or NaN for no plan. Plans that repeat are solved once."""
        distinct = {plan.tobytes(): plan for plan in plans if plan is not None}
        outcomes = self.run(title, [Experiment(draw, plan) for plan in distinct.values()])
        costs = {key: outcome.cost for key, outcome in zip(distinct, outcomes, strict=True)}
        return np.array([np.nan if plan is None else costs[plan.tobytes()] for plan in plans])


@contextmanager
def studying(
    instance: Instance, formulation: Formulation, options: Options, deadline: float, on_step: OnStep | None
) -> Iterator[Study]:
    """A method is for the whole program only: the experiments are small or nearly decided, and go direct."""
    seats = options.workers or _cores()
    job = Job(
        formulation=formulation,
        lower=Programs(formulation),
        settings=Settings(deadline=deadline),
        workers=seats,
        cluster=options.cluster,
    )
    own = options.solver_options if options.method == "direct" else {}
    direct = replace(options, method="direct", methods={}, start=None, solver_options=own)
    weights = probabilities_of(instance)
    portable = with_scenarios(instance, np.arange(len(weights)), weights)
    setting = portable, replace(direct, threads=options.threads or 1), Deadline(deadline)
    with catching_interrupts(), Workers(job, Bench, [setting] * seats) as workers:
        study = Study(instance, job, workers, seats)
        study.on_step = on_step
        yield study


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
