"""Which constraints hold a solution back, and at what price."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from optc.analysis.report.grids import Grid, GridColumn
from optc.compiler.arrays import Floats
from optc.compiler.ground.formulation import Formulation
from optc.compiler.tolerances import FEASIBILITY
from optc.driver.result.result import Result
from optc.driver.result.values import Values, nonzero
from optc.driver.verify.solution_evaluator import SolutionEvaluator
from optc.driver.verify.worst_case import WorstCase
from optc.dsl.ast.expressions import Compare
from optc.dsl.ast.model import Constraint, Declaration, Normal, Uncertain, Variable


def binding_grids(formulation: Formulation, result: Result) -> Iterator[Grid]:
    """A table for each constraint with a slack or a price. A row binds if it has a price or no slack."""
    instance = formulation.instance
    values: dict[Declaration, Floats] = {
        variable: result.variables[variable.name].values for variable in instance.model.all(Variable)
    }
    evaluator = SolutionEvaluator(instance, values, WorstCase(formulation), decisive=True)
    for constraint in instance.model.all(Constraint):
        keys = instance.domain(constraint)
        with np.errstate(all="ignore"):
            slacks = list(_slacks(evaluator, constraint)) if keys.size else []
        duals = result.duals.get(constraint.name)
        prices = list(duals.values.reshape(keys.size, -1).T) if duals is not None and len(duals) else []
        if not (slacks or prices):
            continue
        binds = np.logical_or.reduce([slack == 0 for slack in slacks] + list(map(nonzero, prices)))
        table = Values.of(instance, constraint, binds)
        columns = _grid_columns("slack", slacks) + _grid_columns("price", prices)
        summary = f"{binds.sum():,} of {keys.size:,} {'bind' if slacks else 'have a price'}"
        if keys.width == 0:
            summary, binds = "binds" if binds[0] else "does not bind", np.ones(1, bool)
        yield Grid(instance.model, table, columns, summary, binds, "the other rows")


def _slacks(evaluator: SolutionEvaluator, constraint: Constraint) -> Iterator[Floats]:
    """For each inequality in a chain, how far apart its sides are: exactly 0 within the tolerance."""
    body = constraint.body
    if not isinstance(body, Compare) or not set(body.relations) <= {"<=", ">="}:
        return
    if evaluator.traits.depends_on(body, Uncertain) or evaluator.traits.depends_on(body, Normal):
        return
    frame = evaluator.instance.frame(constraint)
    sides = [evaluator.read(operand, frame) for operand in body.operands]
    if any(side.rows is not None for side in sides):
        return
    for (left, right), relation in zip(pairwise(sides), body.relations, strict=True):
        slack = right.values - left.values if relation == "<=" else left.values - right.values
        scales = np.maximum(left.scales, right.scales)
        yield np.where(np.abs(slack) <= FEASIBILITY * scales, 0.0, slack)


def _grid_columns(name: str, columns: list[Floats]) -> list[GridColumn]:
    if len(columns) == 1:
        return [GridColumn(name, columns[0])]
    return [GridColumn(f"{name} {number}", values) for number, values in enumerate(columns, start=1)]
