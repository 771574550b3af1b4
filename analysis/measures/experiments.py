"""One solve of a study: the model under chosen scenarios, perhaps with some decisions already made."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from optc.analysis.measures.scenarios import at_means, probabilities_of, with_scenarios
from optc.compiler.arrays import Floats, Ints, joined
from optc.compiler.ground.formulation import Formulation
from optc.compiler.instance.state import Instance
from optc.compiler.pipeline import formulate_instance
from optc.driver.objective_stage import cost_sign
from optc.driver.options import Options
from optc.driver.result.result import Result
from optc.driver.solver_selection import Programs
from optc.driver.solving import solve
from optc.dsl.ast.model import Objective, Variable
from optc.dsl.diagnostics import ModelError
from optc.plugins.workers import Deadline

# An interior-point plan meets its own rows only nearly, so held exactly it may meet them not at all.
_LEEWAY = 1e-7


@dataclass(frozen=True, eq=False)
class ScenarioSet:
    """Some scenarios, by their rows, with their probabilities."""

    rows: Ints
    probabilities: Floats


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


def sign_of(instance: Instance) -> int:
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
    count, sign = len(probabilities_of(instance)), sign_of(instance)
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
        self._compiled: tuple[bytes, Programs] | None = None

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

    def _solve(self, programs: Programs) -> ExperimentOutcome:
        options = replace(self._options, time_limit=self._deadline.seconds_left)
        return outcome_of(solve(programs, options, diagnose=False), programs.formulation.instance)

    def _programs(self, scenarios: ScenarioSet | None) -> Programs:
        key = scenarios.rows.tobytes() + scenarios.probabilities.tobytes() if scenarios else b""
        if not self._compiled or self._compiled[0] != key:
            whole = self._instance
            instance = (
                with_scenarios(whole, scenarios.rows, scenarios.probabilities)
                if scenarios
                else at_means(whole)
            )
            self._compiled = key, Programs(formulate_instance(instance), self._options.encodings)
        return self._compiled[1]


def _over_columns(plan: Floats, formulation: Formulation) -> Floats:
    instance, count = formulation.instance, len(probabilities_of(formulation.instance))
    values, start = np.full(formulation.width, np.nan), 0
    for variable in instance.model.all(Variable):
        columns = formulation.columns(variable).reshape(count if variable.scenario else 1, -1)
        values[columns] = plan[start : start + columns.shape[1]]
        start += columns.shape[1]
    return values
