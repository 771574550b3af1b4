"""A program as a minimisation over two matrices, which is easy to slice and to extend."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TypeAlias

import numpy as np
from scipy.sparse import csr_array, vstack

from optc.compiler.arrays import Floats, Ints, Mask, fold, joined, owners, ranges, starts_of
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Cone, Cones, LinearRows, Program
from optc.compiler.ir.targets import Target

KINDS = (Cone.SECOND_ORDER, Cone.EXPONENTIAL, Cone.POWER, Cone.SEMIDEFINITE)
SECOND_ORDER, EXPONENTIAL, POWER, SEMIDEFINITE = range(len(KINDS))
Matrix: TypeAlias = "csr_array[np.float64, tuple[int, int]]"


def target_named(name: str) -> Target:
    """What a `Form` can hold."""
    return Target(name, cones=frozenset(KINDS))


def matrix_of(rows: Affine, width: int) -> Matrix:
    return csr_array((np.array(rows.coefficients), np.array(rows.columns), rows.starts), (rows.size, width))


def times(matrix: Matrix, vector: Floats) -> Floats:
    return np.asarray(matrix @ vector, np.float64)


def widened(matrix: Matrix, width: int) -> Matrix:
    return csr_array((matrix.data, matrix.indices, matrix.indptr), (matrix.shape[0], width))


@dataclass(frozen=True, eq=False)
class Rows:
    """`lower <= matrix @ x <= upper`."""

    matrix: Matrix
    lower: Floats
    upper: Floats

    @staticmethod
    def none(width: int) -> Rows:
        return Rows(csr_array((0, width)), np.empty(0), np.empty(0))

    @staticmethod
    def at_least(matrix: Matrix, lower: Floats) -> Rows:
        return Rows(matrix, lower, np.full(len(lower), np.inf))

    @staticmethod
    def stacked(parts: Sequence[Rows], width: int) -> Rows:
        matrices = [widened(part.matrix, width) for part in parts if len(part)]
        if not matrices:
            return Rows.none(width)
        return Rows(
            vstack(matrices, format="csr"),
            np.concatenate([part.lower for part in parts]),
            np.concatenate([part.upper for part in parts]),
        )

    def __len__(self) -> int:
        return len(self.lower)

    def take(self, rows: Ints | Mask) -> Rows:
        return Rows(self.matrix[rows], self.lower[rows], self.upper[rows])

    def violations(self, point: Floats) -> Floats:
        """By how much each row fails, beside its largest term or 1."""
        activity = times(self.matrix, point)
        terms = np.abs(self.matrix.data * point[self.matrix.indices])
        scale = fold(np.maximum, owners(np.diff(self.matrix.indptr)), terms, len(self), 1.0)
        excess = np.maximum(self.lower - activity, activity - self.upper)
        return np.asarray(excess / scale, np.float64)


@dataclass(frozen=True, eq=False)
class ConeRows:
    """Cone k is of `KINDS[kinds[k]]`, and holds the next `sizes[k]` entries of `matrix @ x + offsets`."""

    matrix: Matrix
    offsets: Floats = field(default_factory=lambda: np.empty(0))
    kinds: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    sizes: Ints = field(default_factory=lambda: np.empty(0, np.int64))
    weights: Floats = field(default_factory=lambda: np.empty(0))

    @staticmethod
    def none(width: int) -> ConeRows:
        return ConeRows(csr_array((0, width)))

    def __len__(self) -> int:
        return len(self.kinds)

    @cached_property
    def firsts(self) -> Ints:
        return starts_of(self.sizes)[:-1]

    def at(self, point: Floats) -> Floats:
        return times(self.matrix, point) + self.offsets

    def take(self, cones: Ints | Mask) -> ConeRows:
        entries = ranges(self.firsts[cones], self.sizes[cones])
        return ConeRows(
            self.matrix[entries],
            self.offsets[entries],
            self.kinds[cones],
            self.sizes[cones],
            self.weights[cones],
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class Form:
    """Minimise `cost @ x + constant`."""

    cost: Floats
    constant: float = 0.0
    lower: Floats
    upper: Floats
    integer: Mask
    rows: Rows
    cones: ConeRows

    @staticmethod
    def of(program: Program) -> Form:
        """The program must be lowered for `target_named`. A maximum becomes the minimum of the negative."""
        width, linear = program.width, program.all(LinearRows)
        goal = (
            program.goals[0].linear * sign_of(program) if program.goals else Affine.of_constants(np.zeros(1))
        )
        integer = np.array(program.integer)
        return Form(
            cost=matrix_of(goal, width).toarray()[0],
            constant=float(goal.constant[0]),
            lower=np.where(integer, np.ceil(program.lower - 1e-9), program.lower),
            upper=np.where(integer, np.floor(program.upper + 1e-9), program.upper),
            integer=integer,
            rows=Rows.stacked([_rows_of(family, width) for family in linear], width),
            cones=_cones_of(program.all(Cones), width),
        )

    @property
    def width(self) -> int:
        return len(self.cost)

    def rounded(self, point: Floats) -> Floats:
        """With whole numbers where they are wanted, and inside the bounds."""
        return np.clip(np.where(self.integer, np.round(point), point), self.lower, self.upper)

    def extended(self, cost: Floats, lower: Floats, upper: Floats, rows: Sequence[Rows] = ()) -> Form:
        """With more continuous columns, and more rows."""
        width = self.width + len(cost)
        return replace(
            self,
            cost=np.concatenate([self.cost, cost]),
            lower=np.concatenate([self.lower, lower]),
            upper=np.concatenate([self.upper, upper]),
            integer=np.concatenate([self.integer, np.zeros(len(cost), bool)]),
            rows=Rows.stacked([self.rows, *rows], width),
            cones=replace(self.cones, matrix=widened(self.cones.matrix, width)),
        )

    def part(self, columns: Ints, rows: Ints, cones: Ints) -> Form:
        """The chosen rows and cones, which must hold none but the chosen columns, in their order."""
        order = np.argsort(columns)

        def narrowed(matrix: Matrix) -> Matrix:
            places = order[np.searchsorted(columns, matrix.indices, sorter=order)]
            return csr_array((matrix.data, places, matrix.indptr), (matrix.shape[0], len(columns)))

        linear = self.rows.take(rows)
        conic = self.cones.take(cones) if len(cones) else ConeRows.none(self.width)
        return Form(
            cost=self.cost[columns],
            lower=self.lower[columns],
            upper=self.upper[columns],
            integer=self.integer[columns],
            rows=replace(linear, matrix=narrowed(linear.matrix)),
            cones=replace(conic, matrix=narrowed(conic.matrix)),
        )

    def directions(self, reach: float = np.inf) -> Form:
        """The form whose points are the directions in which this one goes on for ever, up to `reach`."""

        def through_zero(limits: Floats, otherwise: float) -> Floats:
            return np.where(np.isfinite(limits), 0.0, otherwise)

        rows = self.rows
        return replace(
            self,
            constant=0.0,
            lower=through_zero(self.lower, -reach),
            upper=through_zero(self.upper, reach),
            rows=Rows(rows.matrix, through_zero(rows.lower, -np.inf), through_zero(rows.upper, np.inf)),
            cones=replace(self.cones, offsets=np.zeros(len(self.cones.offsets))),
        )


def sign_of(program: Program) -> float:
    return -1.0 if program.goals and program.goals[0].maximize else 1.0


def _rows_of(family: LinearRows, width: int) -> Rows:
    endless = np.full(len(family.limit), np.inf)
    lower = -endless if family.sense == "<=" else family.limit
    upper = endless if family.sense == ">=" else family.limit
    return Rows(matrix_of(family.body, width), lower, upper)


def _cones_of(families: Sequence[Cones], width: int) -> ConeRows:
    if not families:
        return ConeRows.none(width)
    entries = Affine.stacked([family.entries for family in families])
    sizes = [np.diff(family.starts) for family in families]
    pairs = list(zip(families, map(len, sizes), strict=True))
    return ConeRows(
        matrix_of(entries, width),
        np.array(entries.constant),
        joined([np.full(count, KINDS.index(family.cone)) for family, count in pairs], np.int64),
        joined(sizes, np.int64),
        joined([np.zeros(count) if f.weights is None else f.weights for f, count in pairs], np.float64),
    )
