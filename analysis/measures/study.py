"""Experiments: solves under chosen scenarios, perhaps with some decisions already made.

A study runs many of them on every core, with progress, until they are done or must stop.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from optc.analysis.measures.scenarios import (
    ScenarioSet,
    at_means,
    plan_stages,
    probabilities_of,
    with_scenarios,
)
from optc.compiler.arrays import Floats, joined
from optc.compiler.ground.formulation import Formulation
from optc.compiler.instance.state import Instance
from optc.compiler.pipeline import formulate_instance
from optc.compiler.tolerances import FEASIBILITY
from optc.driver.objective_stage import cost_sign
from optc.driver.options import Options
from optc.driver.result.result import Result
from optc.driver.solver_selection import ProgramCache
from optc.driver.solving import solve
from optc.dsl.ast.model import Objective, Variable
from optc.dsl.diagnostics import Diagnostic, ModelError
from optc.plugins.interface import Job
from optc.plugins.workers import Deadline, Stopped, Workers
from optc.solvers.base import Stop

# What is being worked out, how many of its solves are done, and how many there are.
OnStep = Callable[[str, int, int], None]

_ROUND_SECONDS = 0.3
# An interior-point plan meets its own rows only nearly, so held exactly it may meet them not at all.
_LEEWAY = FEASIBILITY / 10


@dataclass(frozen=True, eq=False)
class Experiment:
    """With no `scenarios`, the one scenario of mean values.

    A plan has a value for each entry of each variable, within one scenario; `fixed` has NaN where it is free.
    """

    scenarios: ScenarioSet | None
    fixed: Floats | None = None


@dataclass(frozen=True, eq=False)
class ExperimentOutcome:
    """`cost` is the optimum, negated when maximising, and `dual_bound` its proved bound.

    Both are infinite if there is no optimum, and NaN if that is not known, for the `reason` given.
    """

    cost: float = np.nan
    dual_bound: float = np.nan
    plan: Floats | None = None
    reason: str = ""
    failed: bool = False


def objective_sign(instance: Instance) -> int:
    """What turns the measured objective, which is the first, into a cost."""
    return cost_sign(instance.model.all(Objective)[0])


def outcome_of(result: Result, instance: Instance) -> ExperimentOutcome:
    """A result as costs, with its plan taken from the first scenario."""
    if result.status in ("infeasible", "unbounded"):
        cost = np.inf if result.status == "infeasible" else -np.inf
        return ExperimentOutcome(cost, cost)
    if result.status != "optimal" or result.objective is None or result.bound is None:
        reason = result.notes[0].message if result.notes else ""
        return ExperimentOutcome(reason=reason, failed=result.stop in ("finished", "error"))
    count, sign = len(probabilities_of(instance)), objective_sign(instance)
    parts = [
        values[: len(values) // count] if variable.scenario else values
        for variable in instance.model.all(Variable)
        for values in [result.variables[variable.name].values]
    ]
    return ExperimentOutcome(sign * result.objective, sign * result.bound, joined(parts, np.float64))


class ExperimentRunner:
    """Runs experiments. It keeps its last compiled program, so that trying many plans compiles once."""

    def __init__(self, setting: tuple[Instance, Options, Deadline]) -> None:
        self._instance, self._options, self._deadline = setting
        self._compiled: tuple[bytes, ProgramCache] | None = None

    def run(self, experiment: Experiment) -> ExperimentOutcome:
        """Solves one experiment. A model that does not compile gives an unknown outcome, not an error."""
        try:
            programs = self._programs(experiment.scenarios)
            if experiment.fixed is None:
                return self._solve(programs)
            values = _over_columns(experiment.fixed, programs.formulation)
            outcome = self._solve(programs.fixing(values))
            if not outcome.cost < np.inf and not programs.is_polyhedral():
                return self._solve(programs.fixing(values, _LEEWAY))
        except ModelError as problem:
            # The whole model compiled, but mean values may not: a subscript, say, that is no longer whole.
            return ExperimentOutcome(reason=problem.diagnostics[0].message)
        return outcome

    def _solve(self, programs: ProgramCache) -> ExperimentOutcome:
        options = replace(self._options, time_limit=self._deadline.seconds_left)
        return outcome_of(solve(programs, options, diagnose=False), programs.formulation.instance)

    def _programs(self, scenarios: ScenarioSet | None) -> ProgramCache:
        key = scenarios.rows.tobytes() + scenarios.probabilities.tobytes() if scenarios else b""
        if not self._compiled or self._compiled[0] != key:
            whole = self._instance
            instance = with_scenarios(whole, scenarios) if scenarios else at_means(whole)
            self._compiled = key, ProgramCache(formulate_instance(instance), self._options.encodings)
        return self._compiled[1]


def _over_columns(plan: Floats, formulation: Formulation) -> Floats:
    instance, count = formulation.instance, len(probabilities_of(formulation.instance))
    values, start = np.full(formulation.width, np.nan), 0
    for variable in instance.model.all(Variable):
        columns = formulation.columns(variable).reshape(count if variable.scenario else 1, -1)
        values[columns] = plan[start : start + columns.shape[1]]
        start += columns.shape[1]
    return values


class Study:
    """Experiments on one instance, to be run inside `with study.workers`.

    `notes` has a warning for each title under which an experiment found no optimum.
    """

    def __init__(self, instance: Instance, job: Job, options: Options, on_step: OnStep | None) -> None:
        self.instance, self.sign, weights = instance, objective_sign(instance), probabilities_of(instance)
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
        portable = with_scenarios(instance, self.all_scenarios)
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
