"""Keeps small coefficients from being lost in a solver's tolerances, which are absolute."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from optc.compiler.arrays import Floats, Mask, fold, owners, totals
from optc.plugins.cuts.form import Form, Matrix, Rows

_SMALL = 2.0**-4
# SCIP takes a coefficient of half this for zero.
_FAINT = 2e-9
_HARMLESS = 1e-7


def _raising(largest: Floats) -> Floats:
    """Powers of two, which change no digit, that bring small sizes up to about 1."""
    return np.where(
        (largest > 0) & (largest < _SMALL), np.ldexp(1.0, (1 - np.frexp(largest)[1]).clip(0, 60)), 1.0
    )


def _times(matrix: Matrix, factors: Floats) -> Matrix:
    return csr_array((matrix.data * factors, matrix.indices, matrix.indptr), matrix.shape)


def rescaled(form: Form, movable: Mask) -> tuple[Form, Floats]:
    """The form with small rows and `movable` columns scaled up, and the unit of each of its columns."""
    rows, cones = form.rows, form.cones
    largest = np.abs(form.cost)
    for matrix in (rows.matrix, cones.matrix):
        np.maximum.at(largest, matrix.indices, np.abs(matrix.data))
    units = np.where(movable & ~form.integer, _raising(largest), 1.0)
    matrix = _times(rows.matrix, units[rows.matrix.indices])
    row = owners(np.diff(matrix.indptr))
    factors = _raising(fold(np.maximum, row, np.abs(matrix.data), len(rows), 0.0))
    scaled = replace(
        form,
        cost=form.cost * units,
        lower=form.lower / units,
        upper=form.upper / units,
        rows=Rows(_times(matrix, factors[row]), rows.lower * factors, rows.upper * factors),
        cones=replace(cones, matrix=_times(cones.matrix, units[cones.matrix.indices])),
    )
    return scaled, units


def without_faint_terms(cuts: Rows, form: Form) -> Rows:
    """A solver would drop them, and so might cut off solutions. Here each gives way on the safe side."""
    matrix = cuts.matrix
    faint = np.flatnonzero((np.abs(matrix.data) < _FAINT) & (matrix.data != 0))
    if not len(faint):
        return cuts
    old, columns = matrix.data[faint], matrix.indices[faint]
    most = np.where(old > 0, form.upper[columns], form.lower[columns])
    least = np.where(old > 0, form.lower[columns], form.upper[columns])
    dropped = (np.abs(old) * np.abs(most - least) <= _HARMLESS) | (np.isfinite(most) & np.isinf(least))
    new = np.where(dropped, 0.0, np.sign(old) * _FAINT)
    anchor = np.where(dropped, most, least)
    # No side is safe for a column without bounds, where so faint a term is rounding error.
    new[np.isinf(anchor)] = anchor[np.isinf(anchor)] = 0.0
    data = matrix.data.copy()
    data[faint] = new
    safe = csr_array((data, matrix.indices.copy(), matrix.indptr.copy()), matrix.shape)
    safe.eliminate_zeros()
    rows = owners(np.diff(matrix.indptr))[faint]
    return Rows.at_least(safe, cuts.lower + totals(rows, (new - old) * anchor, len(cuts)))
