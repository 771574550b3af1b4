"""Ordered tables of coded keys: the members of a set, or the domain of a declaration."""

from __future__ import annotations

import math
import operator
from collections.abc import Iterator, Sequence
from functools import reduce
from typing import TypeVar

import numpy as np

from optc.compiler.arrays import Ints, Mask, cycled
from optc.compiler.arrays.grouping import Grouping

T = TypeVar("T")


class KeyTable:
    """Distinct rows of keys, stored by column. The domain of a scalar has no columns and one row."""

    def __init__(self, columns: Sequence[Ints], size: int | None = None) -> None:
        self._columns = tuple(columns)
        self.width = len(columns)
        self.size = len(columns[0]) if size is None else size
        self._groupings: dict[tuple[int, ...], Grouping] = {}

    @property
    def factors(self) -> tuple[KeyTable, ...]:
        """The tables that this is the product of; the last varies fastest."""
        return (self,)

    def column(self, position: int, rows: Ints | None = None) -> Ints:
        """The keys at one position, of the given rows or of all."""
        return self._columns[position] if rows is None else self._columns[position][rows]

    def columns(self, rows: Ints | None = None) -> list[Ints]:
        """The keys at every position, of the given rows or of all."""
        return [self.column(position, rows) for position in range(self.width)]

    def row(self, row: int) -> list[int]:
        """The codes of one row."""
        return [int(column[0]) for column in self.columns(np.array([row]))]

    def take(self, rows: Ints) -> KeyTable:
        """A table of the given rows, with any product spelt out."""
        return KeyTable(self.columns(rows), len(rows))

    def grouping(self, positions: Sequence[int] | None = None) -> Grouping:
        """The rows grouped by their keys at `positions`, or at all. It is kept for the next join."""
        chosen = tuple(range(self.width) if positions is None else positions)
        if chosen not in self._groupings:
            self._groupings[chosen] = Grouping([self.column(position) for position in chosen], self.size)
        return self._groupings[chosen]

    def find(self, columns: Sequence[Ints], size: int) -> Ints:
        """The row that holds each of `size` tuples, or -1."""
        if columns and all(map(operator.is_, columns, self._columns)):
            return np.arange(size)  # As when one file gives both a set and a parameter over it.
        return self.grouping().find(columns, size)

    def split(self, items: Sequence[T]) -> Iterator[tuple[KeyTable, Sequence[T]]]:
        """Each factor with its share of `items`, which has one item for each column."""
        for factor in self.factors:
            yield factor, items[: factor.width]
            items = items[factor.width :]

    def holds(self, columns: Sequence[Ints], size: int) -> Mask:
        """Whether each of `size` tuples is a row."""
        return reduce(np.logical_and, (factor.find(own, size) >= 0 for factor, own in self.split(columns)))


class ProductTable(KeyTable):
    """A product of tables, which is never spelt out to be searched."""

    def __init__(self, factors: Sequence[KeyTable]) -> None:
        self._factors = tuple(part for factor in factors for part in factor.factors)
        super().__init__((), math.prod(factor.size for factor in self._factors))
        self.width = sum(factor.width for factor in self._factors)

    @property
    def factors(self) -> tuple[KeyTable, ...]:
        """The tables multiplied, none of which is a product itself."""
        return self._factors

    def column(self, position: int, rows: Ints | None = None) -> Ints:
        """The keys at one position, worked out from the factor that it lies in."""
        if self.size == 0:
            return np.empty(0, dtype=np.int64)
        stride = self.size
        for factor in self._factors:
            stride //= factor.size
            if position < factor.width:
                break
            position -= factor.width
        if rows is not None:
            return factor.column(position, rows // stride % factor.size)
        return cycled(factor.column(position), stride, self.size)

    def find(self, columns: Sequence[Ints], size: int) -> Ints:
        """The row that holds each tuple, or -1, from one search of each factor."""
        return product_rows(self._factors, [factor.find(own, size) for factor, own in self.split(columns)])


def product_rows(factors: Sequence[KeyTable], found: Sequence[Ints]) -> Ints:
    """Rows of a product from rows of its factors; -1 where any of them is."""
    rows = found[0]
    for factor, within in zip(factors[1:], found[1:], strict=True):
        rows = np.where((rows < 0) | (within < 0), -1, rows * factor.size + within)
    return rows


def product(factors: Sequence[KeyTable]) -> KeyTable:
    """The Cartesian product. That of one table is the table, and that of none is `SCALAR`."""
    if not factors:
        return SCALAR
    return factors[0] if len(factors) == 1 else ProductTable(factors)


def numbered(size: int) -> KeyTable:
    """The keys 1 to `size`, for what a rewrite adds."""
    return KeyTable([np.arange(1, size + 1)])


SCALAR = KeyTable((), 1)
