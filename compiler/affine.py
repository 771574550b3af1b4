"""Many affine expressions at once, as compressed sparse rows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, joined, owners, ranges, starts_of, tally, totals

# A sum of terms that is this small beside the terms themselves is rounding error.
_CANCELLED = 2.0**-50


@dataclass(frozen=True, eq=False)
class Affine:
    """Row r is `constant[r]` plus its terms, which lie from `starts[r]` up to `starts[r + 1]`.

    A column may be in a row twice until `merged` is called. The arrays are shared: never write to them.
    """

    starts: Ints
    columns: Ints
    coefficients: Floats
    constant: Floats

    @staticmethod
    def of_constants(values: Floats) -> Affine:
        return Affine(np.zeros(len(values) + 1, np.int64), np.empty(0, np.int64), np.empty(0), values)

    @staticmethod
    def of_columns(columns: Ints) -> Affine:
        size = len(columns)
        return Affine(np.arange(size + 1), columns, np.broadcast_to(1.0, size), np.broadcast_to(0.0, size))

    @staticmethod
    def of_terms(rows: Ints, columns: Ints, coefficients: Floats, size: int) -> Affine:
        order = np.argsort(rows, kind="stable")
        return Affine(starts_of(tally(rows, size)), columns[order], coefficients[order], np.zeros(size))

    @staticmethod
    def stacked(parts: Sequence[Affine]) -> Affine:
        if len(parts) == 1:
            return parts[0]
        return Affine(
            starts_of(joined([part.counts for part in parts], np.int64)),
            joined([part.columns for part in parts], np.int64),
            joined([part.coefficients for part in parts], np.float64),
            joined([part.constant for part in parts], np.float64),
        )

    @staticmethod
    def interleaved(parts: Sequence[Affine]) -> Affine:
        """The first row of each part, then the second of each, and so on."""
        if len(parts) == 1:
            return parts[0]
        order = np.arange(len(parts) * parts[0].size).reshape(len(parts), -1).T.ravel()
        return Affine.stacked(parts).take(order)

    @staticmethod
    def placed(size: int, parts: Sequence[tuple[Mask, Affine]]) -> Affine:
        """Each part's rows where its mask is true, and 0 where none is."""
        filled = [
            part if at.all() else part.summed(np.flatnonzero(at), size) for at, part in parts if part.size
        ]
        return Affine.added(filled) if filled else Affine.of_constants(np.zeros(size))

    @staticmethod
    def added(parts: Sequence[Affine]) -> Affine:
        constant = sum((part.constant for part in parts[1:]), parts[0].constant)
        if len(parts) == 1:
            return parts[0]
        holding = [part for part in parts if len(part.columns)] or [parts[0]]
        if len(holding) == 1:
            return holding[0].with_constant(constant)
        starts = sum((part.starts for part in holding[1:]), holding[0].starts)
        columns, coefficients = np.empty(starts[-1], np.int64), np.empty(starts[-1])
        cursor = starts[:-1].copy()
        for part in holding:
            counts = part.counts
            places = cursor if (counts == 1).all() else ranges(cursor, counts)
            columns[places], coefficients[places] = part.columns, part.coefficients
            cursor += counts
        return Affine(starts, columns, coefficients, constant)

    @property
    def size(self) -> int:
        return len(self.constant)

    @property
    def counts(self) -> Ints:
        return np.diff(self.starts)

    @property
    def rows(self) -> Ints:
        """The row of each term."""
        return owners(self.counts)

    def with_constant(self, constant: Floats | float) -> Affine:
        return Affine(self.starts, self.columns, self.coefficients, np.broadcast_to(constant, self.size))

    def with_columns(self, columns: Ints) -> Affine:
        return Affine(self.starts, columns, self.coefficients, self.constant)

    def __add__(self, other: Affine | Floats | float) -> Affine:
        if isinstance(other, Affine):
            return Affine.added([self, other])
        return self.with_constant(self.constant + other)

    def __sub__(self, other: Affine | Floats | float) -> Affine:
        return self + -other

    def __neg__(self) -> Affine:
        return self * -1.0

    def __mul__(self, factor: Floats | float) -> Affine:
        each = np.repeat(factor, self.counts) if isinstance(factor, np.ndarray) else factor
        return Affine(self.starts, self.columns, self.coefficients * each, self.constant * factor)

    def __truediv__(self, divisor: Floats | float) -> Affine:
        each = np.repeat(divisor, self.counts) if isinstance(divisor, np.ndarray) else divisor
        return Affine(self.starts, self.columns, self.coefficients / each, self.constant / divisor)

    def take(self, rows: Ints | Mask) -> Affine:
        if rows.dtype == bool and rows.all():
            return self
        counts = self.counts[rows]
        terms = ranges(self.starts[:-1][rows], counts)
        return Affine(starts_of(counts), self.columns[terms], self.coefficients[terms], self.constant[rows])

    def summed(self, groups: Ints, size: int) -> Affine:
        """`size` rows, where row g adds up the rows whose group is g; also a way to scatter rows."""
        if (groups[1:] < groups[:-1]).any():
            order = np.argsort(groups, kind="stable")
            return self.take(order).summed(groups[order], size)
        starts = self.starts[starts_of(tally(groups, size))]
        constant = totals(groups, self.constant, size) if self.constant.any() else np.zeros(size)
        return Affine(starts, self.columns, self.coefficients, constant)

    def keeping(self, terms: Mask) -> Affine:
        if terms.all():
            return self
        starts = starts_of(terms.astype(np.int64))[self.starts]
        return Affine(starts, self.columns[terms], self.coefficients[terms], self.constant)

    def substituted(self, terms: Mask, values: Affine) -> Affine:
        """With the column of each chosen term replaced by the next row of `values`."""
        if not terms.any():
            return self
        return self.keeping(~terms) + (values * self.coefficients[terms]).summed(self.rows[terms], self.size)

    def merged(self) -> Affine:
        """With each column at most once in a row, and no zeros. Terms keep their order where none repeat."""
        if len(self.columns) > 1:
            places = np.repeat(np.arange(self.size) * (int(self.columns.max()) + 1), self.counts)
            places += self.columns
            if (places[1:] <= places[:-1]).any():
                # Rows are in order already, which the stable sort makes use of.
                ordered = np.sort(places, kind="stable")
                if (ordered[1:] == ordered[:-1]).any():
                    return self._with_repeats_added(places)
        return self.keeping(self.coefficients != 0)

    def _with_repeats_added(self, places: Ints) -> Affine:
        _, first, groups = np.unique(places, return_index=True, return_inverse=True)
        sums = totals(groups, self.coefficients, len(first))
        sums[np.abs(sums) < _CANCELLED * totals(groups, np.abs(self.coefficients), len(first))] = 0
        coefficients = np.zeros(len(places))
        coefficients[first] = sums
        return Affine(self.starts, self.columns, coefficients, self.constant).keeping(coefficients != 0)

    def at(self, values: Floats) -> Floats:
        """Each row's value, given a value for every column."""
        return totals(self.rows, self.coefficients * values[self.columns], self.size) + self.constant
