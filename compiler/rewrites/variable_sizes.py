"""How large the variables are, for the margins of strict comparisons that have no threshold to tell by.

Bound propagation gives each a range. Where that is open or loose, the rows speak: in Σ aᵢ xᵢ ≤ b, a term is
likely to be no smaller than the least of b and the other terms, and no larger than the greatest. A bound
alone shows nothing to be large, since it may only be there for a big-M.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, every, fold, tally
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.graph import Implication
from optc.compiler.ground.strictness import Strict
from optc.compiler.instance.margins import without_big_m
from optc.compiler.instance.term_sizes import TermSizes
from optc.compiler.ir.affine import Affine
from optc.compiler.rewrites.bound_propagation import propagate
from optc.dsl.ast.model import Declaration

_ROUNDS = 3


def variable_sizes(formulation: Formulation) -> dict[Declaration, TermSizes]:
    """For each variable, by the rows of its domain."""
    rows, certain = _linear_rows(formulation)
    lower, upper = propagate(certain, formulation.lower, formulation.upper, formulation.integer)
    ends = _sizes_of(np.array([lower, upper]))
    owners, columns, weights = rows.rows, rows.columns, np.abs(rows.coefficients)
    real = ~formulation.integer[columns]
    big_ms = fold(np.fmax, owners[~real], weights[~real], rows.size, np.nan)
    limits = _sizes_of(without_big_m(rows.constant, big_ms))

    def spread(pick: np.ufunc, sizes: Floats, by_row: Floats) -> Floats:
        for _ in range(_ROUNDS):
            by_row = pick(by_row, fold(pick, owners, weights * sizes[columns], rows.size, np.nan))
            sizes = pick(sizes, fold(pick, columns, by_row[owners] / weights, len(sizes), np.nan))
        return sizes

    # An integer's coefficient is the size of its term.
    steps = fold(np.fmin, owners[~real], weights[~real], rows.size, np.nan)
    least = spread(np.fmin, np.where(formulation.integer, np.nan, np.fmin(*ends)), np.fmin(limits, steps))
    shown = (lower > 0) | (upper < 0)
    shown[columns[(~np.isnan(limits) & (tally(owners[real], rows.size) > 1))[owners]]] = True
    reach = np.fmax(*ends)
    most = np.where(np.isfinite(upper - lower), reach, spread(np.fmax, reach, limits))
    units = np.where(formulation.integer, 1, np.nan)
    sizes = TermSizes(np.zeros(len(most)), np.where(shown, least, np.nan), most, upper - lower, units)
    return {variable: sizes.take(formulation.columns(variable)) for variable in formulation.layout.blocks}


def _sizes_of(numbers: Floats) -> Floats:
    return np.where(np.isfinite(numbers) & (numbers != 0), np.abs(numbers), np.nan)


def _linear_rows(formulation: Formulation) -> tuple[Affine, Affine]:
    """All the rows over the variables alone; and those that always hold, as at most 0. None has a margin."""
    rows, certain = [], []
    for statement in formulation.statements:
        for rule in statement.graph.steps:
            if isinstance(rule, Implication):
                body = rule.body + rule.shifts if isinstance(rule, Strict) else rule.body
                rows.append(body.take(every(body.rows, body.columns < formulation.width, body.size)))
                body = body.take(rule.plain(formulation.width))
                certain += {"<=": [body], ">=": [-body], "==": [body, -body]}[rule.sense]
    return Affine.stacked(rows), Affine.stacked(certain)
