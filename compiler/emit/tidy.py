"""Corner cases that readers and modelling libraries refuse or misread, restated so that all take them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Ints, starts_of
from optc.compiler.arrays.keys import SCALAR
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Constraints, Goal, LinearRows, Program, Variables
from optc.compiler.ir.targets import NotAccepted, Target
from optc.dsl.ast.model import Declaration
from optc.dsl.diagnostics import Diagnostic, Span


def tidy(program: Program) -> Program:
    """The same problem with a column, a goal, a term in every row, and no bounds that cross."""
    if not program.width:
        note = "The model has no variables, and a solver needs one."
        nothing = Variables(origin=_unwritten(program, "nothing"), keys=SCALAR, start=0, note=note)
        zero, variables = np.zeros(1), (*program.variables, nothing)
        program = replace(program, variables=variables, lower=zero, upper=zero, integer=np.zeros(1, bool))
    goals = program.goals or [Goal(_unwritten(program, "objective"), False, Affine.of_constants(np.zeros(1)))]
    constraints = tuple(map(_with_terms, program.constraints))
    goals = tuple(replace(goal, linear=_without_empty_rows(goal.linear)) for goal in goals)
    return _uncross_bounds(replace(program, constraints=constraints, goals=goals))


def sole_goal(program: Program, target: Target) -> Goal:
    """The program's objective, for a format that holds only one. A second is refused."""
    first, *others = program.goals
    if others:
        message = f"{target.name} holds one objective, and `{others[0].origin.name}` is a second"
        hint = "use `optc solve`, or `--to pyomo`, `scip` or `mosek`, which optimise them in order"
        raise NotAccepted(Diagnostic(message, others[0].origin.span, hint=hint))
    return first


def unused_columns(program: Program) -> Ints:
    """Those in no linear row and no goal's linear part."""
    used = np.zeros(program.width, bool)
    for rows in [goal.linear for goal in program.goals] + [rows.body for rows in program.all(LinearRows)]:
        used[rows.columns] = True
    return np.flatnonzero(~used)


def with_zeros(row: Affine, columns: Ints) -> Affine:
    """One row with a zero term for each of `columns`, which is how a file declares them."""
    if not len(columns):
        return row
    return row + Affine(np.array([0, len(columns)]), columns, np.zeros(len(columns)), np.zeros(1))


def _unwritten(program: Program, name: str) -> Declaration:
    nowhere = Span(program.source, 0, 0)
    return Declaration(name=name, span=nowhere, statement=nowhere)


def _with_terms(family: Constraints) -> Constraints:
    if isinstance(family, LinearRows) and (body := _without_empty_rows(family.body)) is not family.body:
        return replace(family, body=body)
    return family


def _without_empty_rows(rows: Affine) -> Affine:
    """With zero times the first column in each empty row."""
    empty = rows.starts[1:] == rows.starts[:-1]
    if not (count := np.count_nonzero(empty)):
        return rows
    starts = starts_of(empty.astype(np.int64))
    return rows + Affine(starts, np.zeros(count, np.int64), np.zeros(count), np.zeros(rows.size))


def _uncross_bounds(program: Program) -> Program:
    """Integers get whole bounds. An upper bound below its lower bound becomes a row."""
    lower, upper, integer = program.lower, program.upper, program.integer
    if any((bounds != np.rint(bounds)).any() for bounds in (lower[integer], upper[integer])):
        lower, upper = np.where(integer, np.ceil(lower), lower), np.where(integer, np.floor(upper), upper)
    crossed = lower > upper
    if not crossed.any():
        return replace(program, lower=lower, upper=upper)
    rows = tuple(
        LinearRows(
            origin=family.origin,
            keys=family.keys.take(places),
            role=f"{family.role}_upper".lstrip("_"),
            note="These upper bounds are below the lower bounds, so the model is infeasible.",
            body=Affine.of_columns(family.start + places),
            sense="<=",
            limit=upper[family.start + places],
        )
        for family in program.variables
        if len(places := np.flatnonzero(crossed[family.columns]))
    )
    upper = np.where(crossed, np.inf, upper)
    return replace(program, lower=lower, upper=upper, constraints=program.constraints + rows)
