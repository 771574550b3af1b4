"""The forms that methods derive from a form, and the columns that they pick out of a program."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, joined, starts_of
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import NO_CONES, Form, Rows
from optc.compiler.ir.program import Program, Variables
from optc.compiler.tolerances import FEASIBILITY
from optc.dsl.ast.model import Variable


def subform(form: Form, columns: Ints, rows: Ints, cones: Ints) -> Form:
    """The chosen rows and cones, which must hold none but the chosen columns, in their order."""
    order = np.argsort(columns)

    def renumber(terms: Affine) -> Affine:
        return terms.with_columns(order[np.searchsorted(columns, terms.columns, sorter=order)])

    linear, conic = form.rows.take(rows), form.cones.take(cones) if len(cones) else NO_CONES
    return Form(
        cost=form.cost[columns],
        lower=form.lower[columns],
        upper=form.upper[columns],
        integer=form.integer[columns],
        rows=Rows(renumber(linear.body), linear.lower, linear.upper),
        cones=replace(conic, entries=renumber(conic.entries)) if len(cones) else conic,
    )


def recession_form(form: Form, reach: float = np.inf) -> Form:
    """The form whose points are the directions in which this one goes on for ever, up to `reach`."""

    def through_zero(limits: Floats, otherwise: float) -> Floats:
        return np.where(np.isfinite(limits), 0.0, otherwise)

    rows = form.rows
    return replace(
        form,
        constant=0.0,
        lower=through_zero(form.lower, -reach),
        upper=through_zero(form.upper, reach),
        rows=Rows(rows.body, through_zero(rows.lower, -np.inf), through_zero(rows.upper, np.inf)),
        cones=replace(form.cones, entries=form.cones.entries.with_constant(0.0)),
    )


def padded(values: Floats, width: int) -> Floats:
    """Values for the first columns, and NaN for the rest."""
    return np.append(values, np.full(width, np.nan))[:width]


def fix_columns(form: Form, values: Floats) -> Form:
    """With the first columns held at the values that are not NaN; infeasible if one is out of bounds."""
    values = padded(values, form.width)
    values = np.where(form.integer, values.round(), values)
    within = np.clip(values, form.lower, form.upper)
    values = np.where(np.abs(values - within) < FEASIBILITY, within, values)
    return replace(form, lower=np.fmax(form.lower, values), upper=np.fmin(form.upper, values))


def is_declared(family: Variables) -> bool:
    """Whether the user declared these variables, and no rewrite added them."""
    return isinstance(family.origin, Variable) and not family.role


def columns_where(program: Program, chosen: Callable[[Variables], object]) -> Mask:
    """The columns of the families that are `chosen`."""
    columns = np.zeros(program.width, bool)
    for family in filter(chosen, program.variables):
        columns[family.columns] = True
    return columns


def sparse_rows(columns: list[Ints], coefficients: list[Floats]) -> Affine:
    """A row for each pair of arrays."""
    starts = starts_of(np.array([len(each) for each in columns], np.int64))
    return Affine(starts, joined(columns, np.int64), joined(coefficients, np.float64), np.zeros(len(columns)))
