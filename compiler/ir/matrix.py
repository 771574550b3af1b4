"""The matrix view of a program, which solvers take and methods slice and extend.

    minimise cost·x + constant    subject to    rows.lower ≤ A x ≤ rows.upper,    lower ≤ x ≤ upper,
                                                C x + d in a product of cones,    some x integer

Matrices are `Affine`s, which are compressed sparse rows, so that only `Rows.matrix` imports SciPy.
Its matrices take 1.3 times as long to slice into blocks: benchmarks/libraries/matrix_view.py.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, fold, joined, owners, ranges, starts_of, totals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import (
    Cone,
    Cones,
    Indicators,
    LinearRows,
    NonlinearRows,
    Program,
    Quadratic,
    SpecialOrderedSets,
)
from optc.compiler.tolerances import WHOLE_BOUND
from optc.dsl.records import keyword_record, record

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_VAST = 1e5

KINDS = tuple(Cone)
Special = SpecialOrderedSets | Indicators | NonlinearRows


@record
class Rows:
    """`lower <= body <= upper`, where the body is merged and has no constant. A `Form` sets the `width`."""

    body: Affine
    lower: Floats
    upper: Floats
    width: int = 0

    @staticmethod
    def of(program: Program) -> Rows:
        """The rows of every `LinearRows`, in order."""
        families = program.all(LinearRows)
        lower = [np.full(rows.size, -np.inf) if rows.sense == "<=" else rows.limit for rows in families]
        upper = [np.full(rows.size, np.inf) if rows.sense == ">=" else rows.limit for rows in families]
        body = Affine.stacked([rows.body for rows in families])
        return Rows(body, joined(lower, np.float64), joined(upper, np.float64), program.width)

    @staticmethod
    def blank(lower: Floats, upper: Floats) -> Rows:
        """Rows with no terms yet, for columns to be added to."""
        return Rows(Affine.zeros(len(lower)), lower, upper)

    @staticmethod
    def nonnegative(expressions: Affine) -> Rows:
        """The rows `expressions >= 0`."""
        body = expressions.merged().with_constant(0.0)
        return Rows(body, 0.0 - expressions.constant, np.full(body.size, np.inf))

    @staticmethod
    def stacked(parts: Sequence[Rows]) -> Rows:
        """The rows of all the parts, in order."""
        return Rows(
            Affine.stacked([part.body for part in parts]),
            joined([part.lower for part in parts], np.float64),
            joined([part.upper for part in parts], np.float64),
        )

    def __len__(self) -> int:
        return len(self.lower)

    @cached_property
    def matrix(self) -> csr_array[np.float64, tuple[int, int]]:
        """A copy of the body as a SciPy matrix."""
        from scipy.sparse import csr_array

        body = self.body
        return csr_array((body.coefficients, body.columns, body.starts), (len(self), self.width), copy=True)

    def take(self, rows: Ints | Mask) -> Rows:
        """The chosen rows."""
        return Rows(self.body.take(rows), self.lower[rows], self.upper[rows], self.width)

    def violations(self, point: Floats) -> Floats:
        """By how much each row of a scaled form fails, relative to its largest term or to 1.

        A term that scaling has left vast, such as a time since 1970, matters in its last digits.
        """
        rows, terms = self.body.rows, self.body.coefficients * point[self.body.columns]
        activity = totals(rows, terms, len(self))
        excess = np.maximum(self.lower - activity, activity - self.upper)
        largest = fold(np.maximum, rows, np.abs(terms), len(self), 1.0)
        return np.asarray(excess / np.maximum(np.minimum(largest, _VAST), largest / _VAST))


@record
class ConeRows:
    """Cone k is of `KINDS[kinds[k]]`, holds the next `sizes[k]` entries, and if a power cone has a weight."""

    entries: Affine
    kinds: Ints
    sizes: Ints
    weights: Floats

    @staticmethod
    def of(families: Sequence[Cones]) -> ConeRows:
        """The cones of all the families, in order."""
        weights = [np.zeros(cones.size) if cones.weights is None else cones.weights for cones in families]
        return ConeRows(
            Affine.stacked([cones.entries for cones in families]),
            joined([np.full(cones.size, KINDS.index(cones.cone)) for cones in families], np.int64),
            joined([np.diff(cones.starts) for cones in families], np.int64),
            joined(weights, np.float64),
        )

    def __len__(self) -> int:
        return len(self.kinds)

    @cached_property
    def firsts(self) -> Ints:
        """The place of each cone's first entry."""
        return starts_of(self.sizes)[:-1]

    @cached_property
    def owners(self) -> Ints:
        """The cone of each entry."""
        return owners(self.sizes)

    def are(self, kind: Cone) -> Mask:
        """Which cones are of this kind."""
        chosen: Mask = self.kinds == KINDS.index(kind)
        return chosen

    def take(self, cones: Ints | Mask) -> ConeRows:
        """The chosen cones."""
        entries = self.entries.take(ranges(self.firsts[cones], self.sizes[cones]))
        return ConeRows(entries, self.kinds[cones], self.sizes[cones], self.weights[cones])


NO_ROWS = Rows.stacked([])
NO_CONES = ConeRows.of([])


@keyword_record
class Form:
    """A minimisation in matrices. `lazy` numbers the rows that may wait until they are violated.

    `special` has the families that are no matrices, for the solvers whose targets take them. `families` has
    the number of columns in each family of variables, as far as that is known.
    """

    cost: Floats
    constant: float = 0.0
    quadratic: Quadratic | None = None
    lower: Floats
    upper: Floats
    integer: Mask
    rows: Rows = NO_ROWS
    lazy: Ints | None = None
    cones: ConeRows = NO_CONES
    special: tuple[Special, ...] = ()
    families: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        if self.rows.width != self.width:
            object.__setattr__(self, "rows", replace(self.rows, width=self.width))

    @staticmethod
    def of(program: Program) -> Form:
        """For the first goal, if any. A maximum becomes the minimum of the negative: see `sign_of`."""
        sign, linear = sign_of(program), program.all(LinearRows)
        cost, constant, square, lazy = np.zeros(program.width), 0.0, None, None
        for goal in program.goals[:1]:
            cost, constant, square = costs(program), sign * float(goal.linear.constant[0]), goal.quadratic
            cost *= sign
            square = square and replace(square, coefficients=sign * square.coefficients)
        if any(rows.lazy for rows in linear):
            lazy = np.flatnonzero(np.repeat([rows.lazy for rows in linear], [rows.size for rows in linear]))
        lower, upper = whole_bounds(program.lower, program.upper, program.integer)
        return Form(
            cost=cost,
            constant=constant,
            quadratic=square,
            lower=lower,
            upper=upper,
            integer=program.integer,
            rows=Rows.of(program),
            lazy=lazy,
            cones=ConeRows.of(program.all(Cones)),
            special=tuple(each for each in program.constraints if not isinstance(each, LinearRows | Cones)),
            families=tuple(family.size for family in program.variables),
        )

    @staticmethod
    def empty() -> Form:
        """With no columns and no rows."""
        return Form(cost=np.empty(0), lower=np.empty(0), upper=np.empty(0), integer=np.empty(0, bool))

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.cost)

    def cost_at(self, point: Floats) -> float:
        """The objective's value."""
        value = float(self.cost @ point) + self.constant
        if square := self.quadratic:
            value += float(square.coefficients @ (point[square.first] * point[square.second]))
        return value

    def rounded(self, point: Floats) -> Floats:
        """The point with whole numbers where they are wanted, and inside the bounds."""
        return np.clip(np.where(self.integer, np.round(point), point), self.lower, self.upper)

    def relaxed(self) -> Form:
        """The continuous relaxation."""
        return replace(self, integer=np.zeros(self.width, bool))

    def without_objective(self) -> Form:
        """The form in which every feasible point is optimal."""
        return replace(self, cost=np.zeros(self.width), constant=0.0, quadratic=None)

    def with_rows(self, *rows: Rows) -> Form:
        """With more rows, which come last."""
        return replace(self, rows=Rows.stacked([self.rows, *rows]))

    def with_columns(self, cost: Floats, lower: Floats | float, upper: Floats | float) -> Form:
        """With more continuous columns, which come last and are in no row."""
        return replace(
            self,
            cost=np.concatenate([self.cost, cost]),
            lower=np.concatenate([self.lower, np.full(len(cost), lower)]),
            upper=np.concatenate([self.upper, np.full(len(cost), upper)]),
            integer=np.concatenate([self.integer, np.zeros(len(cost), bool)]),
        )


def hessian_triangle(form: Form) -> Affine:
    """Q, where the quadratic part is x'Qx / 2: each row from the diagonal on."""
    none = np.empty(0, np.int64)
    square = form.quadratic or Quadratic(none, none, np.empty(0))
    order = np.argsort(square.second, kind="stable")
    entries = np.where(square.first == square.second, 2, 1) * square.coefficients
    return Affine.of_terms(square.first[order], square.second[order], entries[order], form.width)


def whole_bounds(lower: Floats, upper: Floats, integer: Mask) -> tuple[Floats, Floats]:
    """The bounds, with those of integers rounded inwards."""
    if not integer.any():
        return lower, upper
    least, most = np.ceil(lower - WHOLE_BOUND) + 0.0, np.floor(upper + WHOLE_BOUND)
    return np.where(integer, least, lower), np.where(integer, most, upper)


def sign_of(program: Program) -> float:
    """The factor between the value of the program's first goal and the cost of its `Form`."""
    return -1.0 if program.goals and program.goals[0].maximize else 1.0


def by_family(program: Program, values: Floats) -> list[tuple[LinearRows, Floats]]:
    """One number for each linear row, such as its dual, dealt out to the families."""
    families = program.all(LinearRows)
    ends = np.cumsum([rows.size for rows in families], dtype=np.int64)
    return [(rows, values[end - rows.size : end]) for rows, end in zip(families, ends, strict=True)]


def costs(program: Program) -> Floats:
    """Each column's linear coefficient in the first goal, in the goal's own sense."""
    linear = program.goals[0].linear
    return totals(linear.columns, linear.coefficients, program.width)


def is_curved(program: Program) -> bool:
    """Whether it has cones or nonlinear rows, which a solver only approaches."""
    return any(isinstance(family, Cones | NonlinearRows) for family in program.constraints)


def is_linear(program: Program) -> bool:
    """Whether the constraints are; the goal may still be quadratic, and the columns integer."""
    return all(isinstance(family, LinearRows) for family in program.constraints)
