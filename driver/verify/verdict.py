"""Checking a solution against every bound, type, stage and constraint of the source model."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Literal, NamedTuple

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.arrays.labels import Key
from optc.compiler.arrays.numerics import as_limits, shown
from optc.compiler.ground.formulation import Formulation
from optc.compiler.instance.frame import unit
from optc.compiler.tolerances import FEASIBILITY, NEARLY_WHOLE, NOISE_FLOOR
from optc.driver.result.values import Values
from optc.driver.verify import conditions, uncertain_coefficients
from optc.driver.verify.locate_violation import locate_undefined, locate_violation
from optc.driver.verify.nonanticipativity import Histories
from optc.driver.verify.reports import ReportEvaluator
from optc.driver.verify.solution_evaluator import SolutionEvaluator
from optc.driver.verify.worst_case import WorstCase
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Constraint, Declaration, Objective, Report, Scenarios, Uncertain, Variable
from optc.dsl.diagnostics import Diagnostic, ModelError

_MOST_KEPT = 1000

Fault = Literal["constraint", "bound", "integrality", "value", "stage", "objective"]


@dataclass(frozen=True, eq=False)
class Violation:
    """One row of a statement that fails. `amount` is relative to its largest term."""

    kind: Fault
    origin: Declaration
    keys: tuple[Key, ...]
    amount: float
    _describe: Callable[[], Diagnostic] = field(repr=False)

    @cached_property
    def diagnostic(self) -> Diagnostic:
        """The located message, which is composed only when it is asked for."""
        with np.errstate(all="ignore"):
            return self._describe()


class ObjectiveReading(NamedTuple):
    """`size` is its largest term, in which no floor counts, or a penalty that is not paid would.

    `at_zero` says that it is 0 within the tolerance of a row.
    """

    value: float
    size: float
    at_zero: bool


@dataclass(frozen=True, eq=False)
class Verdict:
    """`violations` has the worst thousand of `violation_count`, worst first. `values` has integers rounded.

    `warnings` names the reports that could not be evaluated, and are NaN. `readings` are the objectives',
    and `floors` the noise floors that the values were read with.
    """

    max_violation: float
    violations: tuple[Violation, ...]
    violation_count: int
    objectives: dict[str, float]
    reports: dict[str, Values]
    values: dict[Variable, Floats]
    warnings: tuple[Diagnostic, ...]
    readings: tuple[ObjectiveReading, ...] = ()
    floors: Mapping[Declaration, Floats] = field(default_factory=dict)

    @property
    def holds(self) -> bool:
        """Whether the solution is feasible within the tolerance."""
        return not self.violations


@dataclass(frozen=True)
class _Shortfalls:
    """How far each row of a statement is from holding, and how to say why for one that fails."""

    kind: Fault
    origin: Declaration
    amounts: Floats
    describe: Callable[[int], Diagnostic]


def verify(
    formulation: Formulation, values: Mapping[Variable, Floats], sizes: Floats | None = None
) -> Verdict:
    """`values` has, for every variable, a number for each row of its domain.

    `sizes` has each column's typical size. It is 1 unless given.
    """
    instance, model = formulation.instance, formulation.instance.model
    given = {variable: np.asarray(values[variable], np.float64) for variable in model.all(Variable)}
    rounded = {var: found if var.type == "real" else np.rint(found) + 0.0 for var, found in given.items()}
    usable: dict[Declaration, Floats] = {
        var: np.where(np.isinf(found), np.nan, found) for var, found in rounded.items()
    }
    worst_case, floors = WorstCase(formulation), noise_floors(formulation, given, sizes)
    solution = SolutionEvaluator(instance, usable, worst_case, floors)
    decisive = SolutionEvaluator(instance, usable, worst_case, floors, decisive=True)

    with np.errstate(all="ignore"):
        readings = {objective: _objective(decisive, objective) for objective in model.all(Objective)}
        objectives = {objective: reading.value for objective, reading in readings.items()}
        worst, count, violations = 0.0, 0, []
        for found in _shortfalls(solution, given, objectives):
            worst = max(worst, float(found.amounts.max(initial=0)))
            failing = np.flatnonzero(found.amounts > FEASIBILITY)
            count += len(failing)
            for row in failing[np.argsort(-found.amounts[failing], kind="stable")[:_MOST_KEPT]].tolist():
                keys = tuple(map(instance.labels.key, instance.domain(found.origin).row(row)))
                amount, describe = float(found.amounts[row]), partial(found.describe, row)
                violations.append(Violation(found.kind, found.origin, keys, amount, describe))
        reports, warnings = _reports(ReportEvaluator(instance, usable, worst_case, floors, decisive=True))

    violations.sort(key=lambda violation: -violation.amount)
    named = {objective.name: value for objective, value in objectives.items()}
    kept = tuple(violations[:_MOST_KEPT])
    return Verdict(worst, kept, count, named, reports, rounded, warnings, tuple(readings.values()), floors)


def noise_floors(
    formulation: Formulation, values: Mapping[Variable, Floats], sizes: Floats | None
) -> dict[Declaration, Floats]:
    """For real variables, the size below which a value is taken to have a solver's noise in it.

    Without one, `1e-13 <= 0` would fail by all of its largest term. A size that was estimated from a wide
    bound must not hide a fault, so none counts for more than the variable's largest value, or 1.
    """
    floors: dict[Declaration, Floats] = {}
    for variable, found in values.items():
        if variable.type == "real":
            typical = np.ones(len(found)) if sizes is None else sizes[formulation.columns(variable)]
            floors[variable] = NOISE_FLOOR * np.fmin(typical, np.abs(found).max(initial=1))
    return floors


def _shortfalls(
    solution: SolutionEvaluator, given: Mapping[Variable, Floats], objectives: Mapping[Objective, float]
) -> Iterator[_Shortfalls]:
    instance = solution.instance
    histories = Histories(solution) if any(variable.scenario for variable in given) else None
    for variable, values in given.items():
        yield from _type_violations(solution, variable, values)
        for relation, bounds in ((">=", variable.lower), ("<=", variable.upper)):
            yield from (_bound_violations(solution, variable, relation, bound) for bound in bounds)
        if histories and variable.scenario:
            yield _stage_violations(solution, histories, variable)
    yield from (_constraint_violations(solution, found) for found in instance.model.all(Constraint))
    yield from (_objective_violation(solution, *found) for found in objectives.items())


def _type_violations(
    solution: SolutionEvaluator, variable: Variable, values: Floats
) -> Iterator[_Shortfalls]:
    def says(rule: str) -> Callable[[int], Diagnostic]:
        return lambda row: Diagnostic(
            f"`{solution.instance.name(variable, row)}` is {shown(values[row])}, but must be {rule}",
            variable.span,
        )

    finite = np.isfinite(values)
    if not finite.all():
        yield _Shortfalls("value", variable, np.where(finite, 0, np.inf), says("a finite number"))
    if variable.type != "real":
        nearest = np.clip(np.rint(values), 0, 1) if variable.type == "binary" else np.rint(values)
        off = np.abs(values - nearest)
        rule = "0 or 1" if variable.type == "binary" else "an integer"
        yield _Shortfalls(
            "integrality", variable, np.where(finite & (off > NEARLY_WHOLE), off, 0), says(rule)
        )


def _bound_violations(
    solution: SolutionEvaluator, variable: Variable, relation: str, bound: e.Expr
) -> _Shortfalls:
    instance, values, lower = solution.instance, solution.values[variable], relation == ">="
    frame = instance.frame(variable)
    scenario = next((found.index for found in instance.model.all(Scenarios)), None)
    if scenario in bound.free and not variable.scenario:
        # A decision made once is bound by every scenario.
        across = solution.across_scenarios(e.Risk(bound.span, "worst", bound, scenario), frame)
        assert instance.scenarios
        table = solution.number(bound, across).reshape(frame.size, instance.scenarios.size)
        limits = table.max(axis=1) if lower else table.min(axis=1)
    else:
        limits = solution.number(bound, frame)
    limits = as_limits(limits)
    excess = limits - values if lower else values - limits
    scales = np.maximum(
        np.maximum(np.abs(values), np.where(np.isinf(limits), 0, np.abs(limits))),
        solution.floors.get(variable, 1),
    )

    def describe(row: int) -> Diagnostic:
        rule = f"must be at {'least' if lower else 'most'} {shown(limits[row])}"
        return Diagnostic(f"`{instance.name(variable, row)}` is {shown(values[row])}, but {rule}", bound.span)

    return _Shortfalls("bound", variable, np.fmax(excess / scales, 0), describe)


def _stage_violations(solution: SolutionEvaluator, histories: Histories, variable: Variable) -> _Shortfalls:
    values, representatives = solution.values[variable], histories.representatives(variable)
    scales = np.maximum(
        np.maximum(np.abs(values), np.abs(values[representatives])), solution.floors.get(variable, 1)
    )

    def describe(row: int) -> Diagnostic:
        first, second = (
            f"`{solution.instance.name(variable, at)}` is {shown(values[at])}"
            for at in (representatives[row], row)
        )
        stage = histories.stages(variable, np.array([row]))[0]
        label = f"at stage {shown(stage)} the two scenarios look the same"
        return Diagnostic(f"{first} and {second}, but they are one decision", variable.span, label)

    return _Shortfalls(
        "stage", variable, np.fmax(np.abs(values - values[representatives]) / scales, 0), describe
    )


def _constraint_violations(solution: SolutionEvaluator, constraint: Constraint) -> _Shortfalls:
    instance, body = solution.instance, constraint.body

    def describe(row: int) -> Diagnostic:
        span, label = locate_violation(solution, body, instance.frame(constraint, np.array([row])))
        return Diagnostic(f"the constraint `{instance.name(constraint, row)}` does not hold", span, label)

    amounts = conditions.shortfall(solution, body, instance.frame(constraint))
    return _Shortfalls("constraint", constraint, amounts, describe)


def _objective(solution: SolutionEvaluator, objective: Objective) -> ObjectiveReading:
    maximize = objective.sense == "maximize"
    reading = solution.read(objective.body, unit())
    value = reading.extreme(greatest=maximize)[0]
    if solution.traits.depends_on(objective.body, Uncertain):
        sign = -1 if maximize else 1
        slopes = uncertain_coefficients.slopes(solution, objective.body, unit(), Uncertain)
        value += sign * solution.maximiser(slopes * sign)[0][0]
    at_zero = bool(abs(value) <= FEASIBILITY * reading.scales.max())
    if reading.scales.max() > 10 * abs(value):
        bare = SolutionEvaluator(solution.instance, solution.values, solution.maximiser, decisive=True)
        reading = bare.read(objective.body, unit())
    size = np.nan_to_num(np.r_[abs(value), reading.scales], posinf=0).max()
    return ObjectiveReading(float(value) + 0.0, float(size), at_zero)


def _objective_violation(solution: SolutionEvaluator, objective: Objective, value: float) -> _Shortfalls:
    def describe(_: int) -> Diagnostic:
        body = objective.body
        span, label = locate_undefined(solution, body, unit()) if np.isnan(value) else (body.span, "")
        return Diagnostic(f"the objective `{objective.name}` has no finite value", span, label)

    return _Shortfalls("objective", objective, np.where(np.isfinite([value]), 0, np.inf), describe)


def _reports(reporter: ReportEvaluator) -> tuple[dict[str, Values], tuple[Diagnostic, ...]]:
    tables, warnings = {}, []
    for report in reporter.instance.model.all(Report):
        try:
            values = reporter.evaluate(report)
        except ModelError as problem:
            values = np.full(reporter.instance.domain(report).size, np.nan)
            warnings += [replace(found, severity="warning") for found in problem.diagnostics]
        tables[report.name] = Values.of(reporter.instance, report, values)
    return tables, tuple(warnings)
