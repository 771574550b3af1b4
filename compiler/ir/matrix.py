"""A program's linear part, as the arrays that solvers take."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from optc.compiler.arrays import Floats, joined, totals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Goal, LinearRows, Program


@dataclass(frozen=True, eq=False)
class Rows:
    """`lower <= body <= upper`, for the rows of every `LinearRows` in order."""

    body: Affine
    lower: Floats
    upper: Floats

    @staticmethod
    def of(program: Program) -> Rows:
        return Rows(Affine.stacked([rows.body for rows in program.all(LinearRows)]), *limits(program))


def limits(program: Program) -> tuple[Floats, Floats]:
    """The least and the most that each linear row may be."""
    families = program.all(LinearRows)
    lower = [np.full(rows.size, -np.inf) if rows.sense == "<=" else rows.limit for rows in families]
    upper = [np.full(rows.size, np.inf) if rows.sense == ">=" else rows.limit for rows in families]
    return joined(lower, np.float64), joined(upper, np.float64)


def by_family(program: Program, values: Floats) -> list[tuple[LinearRows, Floats]]:
    """One number for each linear row, such as its dual, dealt out to the families."""
    families = program.all(LinearRows)
    ends = np.cumsum([rows.size for rows in families], dtype=np.int64)
    return [(rows, values[end - rows.size : end]) for rows, end in zip(families, ends, strict=True)]


def costs(program: Program) -> Floats:
    linear = program.goals[0].linear
    return totals(linear.columns, linear.coefficients, program.width)


def value_of(goal: Goal, values: Floats) -> float:
    value = float(goal.linear.at(values)[0])
    if square := goal.quadratic:
        value += float(square.coefficients @ (values[square.first] * values[square.second]))
    return value


def is_linear(program: Program) -> bool:
    """Whether the constraints are; the goal may still be quadratic, and the columns integer."""
    return all(isinstance(family, LinearRows) for family in program.constraints)
