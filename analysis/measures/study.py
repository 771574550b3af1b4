"""Running many experiments on every core, with progress, until they are done or must stop."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from optc.analysis.measures.experiments import (
    Experiment,
    ExperimentOutcome,
    ExperimentRunner,
    ScenarioSet,
    sign_of,
)
from optc.analysis.measures.scenarios import plan_stages, probabilities_of, with_scenarios
from optc.compiler.arrays import Floats
from optc.compiler.instance.state import Instance
from optc.driver.options import Options
from optc.dsl.diagnostics import Diagnostic
from optc.plugins.interface import Job
from optc.plugins.workers import Deadline, Stopped, Workers
from optc.solvers.base import Stop

# What is being worked out, how many of its solves are done, and how many there are.
OnStep = Callable[[str, int, int], None]

_ROUND_SECONDS = 0.3


class Study:
    """Experiments on one instance, to be run inside `with study.workers`.

    `notes` has a warning for each title under which an experiment found no optimum.
    """

    def __init__(self, instance: Instance, job: Job, options: Options, on_step: OnStep | None) -> None:
        self.instance, self.sign, weights = instance, sign_of(instance), probabilities_of(instance)
        self.all_scenarios = ScenarioSet(np.arange(len(weights)), weights)
        self.notes: dict[str, Diagnostic] = {}
        self._job, self._slots, self._on_step = job, job.workers or 1, on_step
        self._stages = plan_stages(instance)
        self._failed = self._cut_short = False
        # The experiments are small or nearly decided, so they take no method.
        own = options.solver_options if options.method == "direct" else {}
        direct = replace(
            options, method="direct", methods={}, start=None, solver_options=own, threads=options.threads or 1
        )
        portable = with_scenarios(instance, self.all_scenarios.rows, weights)
        setting = portable, direct, Deadline(job.settings.deadline)
        self.workers = Workers(job, ExperimentRunner, [setting] * self._slots)

    @property
    def stop(self) -> Stop:
        """How the experiments so far ended."""
        if self._cut_short and self._job.stop:
            return self._job.stop
        return "error" if self._failed else "finished"

    def fixed_through(self, stage: int, plan: Floats) -> Floats:
        """The plan up to and including this stage, and NaN after it."""
        return np.where(self._stages <= stage, plan, np.nan)

    def first_stage(self, outcome: ExperimentOutcome) -> Floats | None:
        """The here-and-now part of an outcome's plan, if it has one."""
        return None if outcome.plan is None else self.fixed_through(1, outcome.plan)

    def run(self, title: str, experiments: Sequence[Experiment]) -> list[ExperimentOutcome]:
        """An outcome for each, which is unknown for those that there was no time for."""
        outcomes: list[ExperimentOutcome] = []
        per_slot = 1
        while len(outcomes) < len(experiments) and not self._cut_short:
            if self._on_step:
                self._on_step(title, len(outcomes), len(experiments))
            began, slots = time.monotonic(), min(self._slots, self.workers.count)
            batch = experiments[len(outcomes) :][: max(2, per_slot * slots)]
            tasks = [(k % slots, task) for k, task in enumerate(batch)]
            try:
                outcomes += self.workers.run(ExperimentRunner.run, tasks)
            except Stopped:
                self._cut_short = True
            per_slot = 2 * per_slot if time.monotonic() - began < _ROUND_SECONDS else max(1, per_slot // 2)
        for outcome in outcomes:
            if math.isnan(outcome.cost):
                self._note_unknown(title, outcome)
        return outcomes + [ExperimentOutcome()] * (len(experiments) - len(outcomes))

    def _note_unknown(self, title: str, outcome: ExperimentOutcome) -> None:
        self._failed |= outcome.failed
        self._cut_short |= self._job.stop is not None
        if outcome.reason:
            message = f"no optimum was found for {title}: {outcome.reason}"
            self.notes.setdefault(title, Diagnostic(message, severity="warning"))

    def costs_of(self, title: str, plans: Sequence[Floats | None], scenarios: ScenarioSet) -> Floats:
        """The optimum with each partial plan fixed, or NaN for no plan. Plans that repeat are solved once."""
        distinct = {plan.tobytes(): plan for plan in plans if plan is not None}
        outcomes = self.run(title, [Experiment(scenarios, plan) for plan in distinct.values()])
        costs = {key: outcome.cost for key, outcome in zip(distinct, outcomes, strict=True)}
        return np.array([np.nan if plan is None else costs[plan.tobytes()] for plan in plans])
