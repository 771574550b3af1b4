"""The sizes of the terms in rows and in the objective, given those of the columns."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, fold
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form, Rows
from optc.compiler.ir.program import Indicators

# No column is taken to be smaller than this beside its typical size, or the largest row that it is in.
FAINTEST = 1e-6
# Every size lies between these.
SMALLEST, LARGEST = 1e-100, 1e100


def largest_terms(rows: Affine, sizes: Floats) -> Floats:
    """The size of each row's largest term, its constant among them."""
    terms = np.abs(rows.coefficients) * sizes[rows.columns]
    return np.maximum(largest_in_rows(rows, terms), np.abs(rows.constant))


def largest_in_rows(rows: Affine, values: Floats, empty: float = 0.0) -> Floats:
    """Of one value for each term."""
    largest, filled = np.full(rows.size, empty), rows.counts > 0
    largest[filled] = np.maximum.reduceat(values, rows.starts[:-1][filled])
    return largest


def objective_terms(form: Form, sizes: Floats) -> Floats:
    """The size of each of its terms, where the columns have these sizes."""
    terms = np.abs(form.cost * sizes)
    if square := form.quadratic:
        return np.r_[terms, np.abs(square.coefficients * sizes[square.first] * sizes[square.second])]  # type: ignore[no-any-return]
    return terms


def forcing_limits(rows: Rows) -> Floats:
    """The size of each limit that 0 does not meet. Any other may be far too wide to say anything."""
    return np.maximum(np.maximum(rows.lower, -rows.upper), 0)


def indicator_rows(form: Form) -> list[Affine]:
    """Each family of them, as rows that are at most 0 while they apply."""
    return [rows.body - rows.limit for rows in form.special if isinstance(rows, Indicators)]


def to_matter(rows: Affine, amounts: Floats, width: int) -> tuple[Floats, Floats]:
    """The least and the greatest size at which a column's term equals the amount of one of its rows."""
    sizes = amounts[rows.rows] / np.abs(rows.coefficients)
    columns, sizes = rows.columns[sizes > 0], sizes[sizes > 0]
    return fold(np.minimum, columns, sizes, width, np.inf), fold(np.maximum, columns, sizes, width, 0)
