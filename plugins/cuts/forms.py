"""The forms that these methods take, and those that they derive from them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import NO_CONES, Form, Rows
from optc.compiler.ir.targets import Target
from optc.solvers.catalogue import CLARABEL


def target_named(name: str) -> Target:
    """Linear rows, integers, and the cones that a relaxation can hold."""
    return Target(name, cones=CLARABEL.target.cones)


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
        rows=Rows(renumber(linear.body), linear.lower, linear.upper, len(columns)),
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
