"""Checking a solver's proof that a program's linear rows and bounds cannot hold together."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, totals
from optc.compiler.ir.matrix import Rows
from optc.compiler.ir.program import Program

_CANCELLED = 1e-12
_MARGIN = 1e-9


def combine_rows(rows: Rows, weights: Floats) -> Floats:
    """Each column's coefficient in the weighted sum of the rows."""
    terms = (rows.body * weights).coefficients
    sums, sizes = (totals(rows.body.columns, each, rows.width) for each in (terms, np.abs(terms)))
    return np.where(np.abs(sums) > _CANCELLED * sizes, sums, 0)


def proves_infeasible(program: Program, weights: Floats) -> bool:
    """Whether the weighted sum of the rows asks for more than the bounds let it reach."""
    rows = Rows.of(program)
    sums = combine_rows(rows, weights)
    asked = weights * np.where(weights > 0, rows.lower, np.where(weights < 0, rows.upper, 0))
    reached = sums * np.where(sums > 0, program.upper, np.where(sums < 0, program.lower, 0))
    terms = np.r_[asked, -reached]
    return bool(terms.sum() > _MARGIN * np.abs(terms).sum())
