"""Verifying a solution from elsewhere, whose rows must match the model's variables one for one."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, Ints, first_true, tally
from optc.compiler.arrays.labels import subscripted
from optc.compiler.arrays.numerics import shown
from optc.compiler.ground.formulation import Formulation
from optc.compiler.instance.state import Instance
from optc.compiler.tolerances import FEASIBILITY
from optc.driver.cleaning import cleaned_points
from optc.driver.result.result import GivenResult, Result, as_result
from optc.driver.result.values import Values
from optc.driver.solver_selection import ProgramCache
from optc.driver.verify.verdict import Verdict, verify
from optc.dsl.ast.model import Variable
from optc.dsl.diagnostics import Diagnostic, ModelError, closest, error

_IF_SPARSE = "if the solution leaves out its zeros, say so with `--sparse`"


def verify_solution(formulation: Formulation, given: GivenResult, *, sparse: bool) -> Verdict:
    """What a `sparse` solution leaves out is 0. Otherwise that is an error."""
    solution = as_result(given, "the solution")
    instance = formulation.instance
    variables = {variable.name: variable for variable in instance.model.all(Variable)}
    if not solution.variables and solution.status in ("infeasible", "unbounded"):
        raise error(f"there is no solution to verify: the result's status is {solution.status}")

    faults = [_unknown_variable(name, variables) for name in solution.variables if name not in variables]
    values = {}
    for name, variable in variables.items():
        try:
            values[variable] = _values(instance, variable, solution.variables.get(name), sparse)
        except ModelError as problem:
            faults += problem.diagnostics
    if faults:
        raise ModelError(*faults)
    verdict = _verify_without_noise(formulation, values)
    return replace(verdict, warnings=(*_misstated_objectives(solution, verdict), *verdict.warnings))


def _verify_without_noise(formulation: Formulation, values: Mapping[Variable, Floats]) -> Verdict:
    """The verdict on the values as given, unless they hold once another solver's noise is taken off them."""
    programs = ProgramCache(formulation)
    programs.lower_for_any()
    if (verdict := verify(formulation, values, programs.sizes)).holds or verdict.max_violation == np.inf:
        return verdict
    point = np.zeros(formulation.width)
    for variable, given in values.items():
        point[formulation.columns(variable)] = given
    for cleaned in cleaned_points(formulation, point, programs.sizes, at_vertex=False):
        moves = {variable: (cleaned - point)[formulation.columns(variable)] for variable in values}
        found = verify(formulation, {each: values[each] + moves[each] for each in values}, programs.sizes)
        if found.holds:
            return found
    return verdict


def _unknown_variable(name: str, variables: Mapping[str, Variable]) -> Diagnostic:
    guess = closest(name, variables)
    hint = f"did you mean `{guess}`?" if guess else ""
    return Diagnostic(f"the solution has `{name}`, which is not a variable of this model", hint=hint)


def _values(instance: Instance, variable: Variable, table: Values | None, sparse: bool) -> Floats:
    size = instance.domain(variable).size
    given = table if table is not None and len(table) else None
    rows = np.empty(0, np.int64) if given is None else _rows(instance, variable, given)
    counts = tally(rows, size)
    if (row := first_true(counts > 1)) is not None:
        raise error(f"the solution gives `{instance.name(variable, row)}` twice", variable.span)
    if not sparse and (row := first_true(counts == 0)) is not None:
        others = size - len(rows) - 1
        message = f"the solution has no value for `{instance.name(variable, row)}`"
        raise error(message + (f" and {others:,} more" if others else ""), variable.span, hint=_IF_SPARSE)
    values = np.zeros(size)
    if given is not None:
        values[rows] = given.values
    return values


def _rows(instance: Instance, variable: Variable, table: Values) -> Ints:
    domain = instance.domain(variable)
    if table.domain.width != domain.width or table.values.ndim != 1:
        shape = "a row of " + ", ".join(["key"] * domain.width + ["value"]) if domain.width else "one number"
        hint = f"give {shape}" + (", with the scenario first" if variable.scenario else "")
        raise error(
            f"the solution's `{variable.name}` has the wrong number of keys", variable.span, hint=hint
        )
    if not domain.width:
        return np.zeros(1, np.int64)
    rows = table.rows_in(instance, variable)
    if (row := first_true(rows < 0)) is not None:
        entry = subscripted(variable.name, map(table.labels.key, table.domain.row(row)))
        message = f"the solution has `{entry}`, which is outside the domain of `{variable.name}`"
        raise error(message, variable.span, hint="is it a solution for other data?")
    return rows


def _misstated_objectives(solution: Result, verdict: Verdict) -> list[Diagnostic]:
    claims = dict(solution.objectives)
    if solution.objective is not None and verdict.objectives:
        claims[next(iter(verdict.objectives))] = solution.objective
    return [
        Diagnostic(
            f"the result says `{name}` is {shown(claims[name])}, but it is {shown(value)}", severity="warning"
        )
        for name, (value, size, _) in zip(verdict.objectives, verdict.readings, strict=True)
        if name in claims and not abs(claims[name] - value) <= 10 * FEASIBILITY * size
    ]
