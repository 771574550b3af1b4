"""One solve of a study: the model under chosen scenarios, perhaps with some decisions already made."""

from __future__ import annotations

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from optc.analysis.measures.scenarios import at_means, stages_of, with_scenarios
from optc.compiler.arrays import Floats, Ints, joined
from optc.compiler.instance.state import Instance
from optc.compiler.pipeline import formulate_instance
from optc.driver.options import Options
from optc.driver.result.result import Result
from optc.driver.solver_selection import Programs
from optc.driver.solving import solve_programs
from optc.dsl.ast.model import Objective, Variable
from optc.dsl.diagnostics import ModelError
from optc.plugins.workers import Deadline

if TYPE_CHECKING:
    from optc.compiler.ground.formulation import Formulation

# An interior-point plan meets its own rows only nearly, so held exactly it may meet them not at all.
_LEEWAY = 1e-7


@dataclass(frozen=True, eq=False)
class Draw:
    """Some scenarios, by their rows, with their probabilities."""

    rows: Ints
    probabilities: Floats

    @property
    def key(self) -> bytes:
        return self.rows.tobytes() + self.probabilities.tobytes()


@dataclass(frozen=True, eq=False)
class Experiment:
    """With no `draw`, the one scenario of mean values.

    A plan has a value for each entry of each variable, within one scenario; `fixed` has NaN where it is free.
    """

    draw: Draw | None
    fixed: Floats | None = None


@dataclass(frozen=True, eq=False)
class ExperimentOutcome:
    """`cost` is the optimum, negated when maximising, and `floor` its proved bound.

    Both are infinite if there is no optimum, and NaN if that is not known, for the `reason` given.
    """

    cost: float
    floor: float
    plan: Floats | None = None
    reason: str = ""
    failed: bool = False


def plan_stages(instance: Instance) -> Floats:
    return joined([stages_of(instance, variable) for variable in instance.model.all(Variable)], np.float64)


def sign_of(instance: Instance) -> int:
    return -1 if instance.model.all(Objective)[0].sense == "maximize" else 1


def outcome_of(result: Result, instance: Instance) -> ExperimentOutcome:
    if result.status in ("infeasible", "unbounded"):
        cost = np.inf if result.status == "infeasible" else -np.inf
        return ExperimentOutcome(cost, cost)
    if result.status != "optimal" or result.objective is None or result.bound is None:
        failed = result.stop not in ("time_limit", "interrupted")
        return ExperimentOutcome(
            np.nan, np.nan, reason=result.notes[0].message if result.notes else "", failed=failed
        )
    assert instance.scenarios
    count, sign = instance.scenarios.size, sign_of(instance)
    parts = [
        values[: len(values) // count] if variable.scenario else values
        for variable in instance.model.all(Variable)
        for values in [result.variables[variable.name].values]
    ]
    return ExperimentOutcome(sign * result.objective, sign * result.bound, joined(parts, np.float64))


class Bench:
    """Runs experiments. It keeps its last compiled program, so that trying many plans compiles once."""

    def __init__(self, setting: tuple[Instance, Options, Deadline]) -> None:
        self._instance, self._options, self._deadline = setting
        self._compiled: tuple[bytes, Programs] | None = None

    def run(self, experiment: Experiment) -> ExperimentOutcome:
        try:
            programs = self._programs(experiment.draw)
            if experiment.fixed is None:
                return self._solved(programs)
            values = _over_columns(experiment.fixed, programs.formulation)
            outcome = self._solved(programs.fixing(values))
            if not outcome.cost < np.inf and not programs.is_polyhedral():
                return self._solved(programs.fixing(values, _LEEWAY))
        except ModelError as problem:
            # The whole model compiled, but mean values may not: a subscript, say, that is no longer whole.
            return ExperimentOutcome(np.nan, np.nan, reason=problem.diagnostics[0].message)
        return outcome

    def _solved(self, programs: Programs) -> ExperimentOutcome:
        options = replace(self._options, time_limit=self._deadline.seconds_left)
        return outcome_of(solve_programs(programs, options, diagnose=False), programs.formulation.instance)

    def _programs(self, draw: Draw | None) -> Programs:
        key = draw.key if draw else b""
        if not self._compiled or self._compiled[0] != key:
            whole = self._instance
            instance = with_scenarios(whole, draw.rows, draw.probabilities) if draw else at_means(whole)
            self._compiled = key, Programs(formulate_instance(instance), self._options.encodings)
        return self._compiled[1]


def _over_columns(plan: Floats, formulation: Formulation) -> Floats:
    instance = formulation.instance
    assert instance.scenarios
    values, start = np.full(len(formulation.lower), np.nan), 0
    for variable in instance.model.all(Variable):
        columns = formulation.columns(variable).reshape(
            instance.scenarios.size if variable.scenario else 1, -1
        )
        values[columns] = plan[start : start + columns.shape[1]]
        start += columns.shape[1]
    return values
