"""Many affine expressions at once, as compressed sparse rows (CSR): A x + b, with A of no fixed width.

`scipy.sparse` cannot stand in: it sorts a row's terms, where files keep the order written; it keeps the
rounding error of terms that cancel; and it stores a million coefficients of 1 as a million numbers.
With its import it also takes 2.4 times as long: benchmarks/libraries/affine.py.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from optc.compiler.arrays import (
    Floats,
    Ints,
    Mask,
    combined,
    is_uniform,
    joined,
    owners,
    picked,
    ranges,
    stable_order,
    starts_of,
    tally,
    totals,
)
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.sums import add_groups, add_up
from optc.compiler.tolerances import RESIDUE
from optc.dsl.records import record

# Up to this many terms in a row, comparing neighbours is quicker than sorting.
_SHORT_ROW = 12
# Work of many steps is done on so many terms at a time, which stay in the processor's cache.
_IN_CACHE = 2**16
_NO_REPEATS = (np.empty(0, np.int64),) * 2


@record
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
        """A row without terms for each value."""
        return Affine(np.zeros(len(values) + 1, np.int64), np.empty(0, np.int64), np.empty(0), values)

    @staticmethod
    def zeros(size: int) -> Affine:
        """So many rows that are 0."""
        return Affine.of_constants(np.zeros(size))

    @staticmethod
    def of_columns(columns: Ints) -> Affine:
        """A row `1 * x[column]` for each column."""
        size = len(columns)
        return Affine(np.arange(size + 1), columns, np.broadcast_to(1.0, size), np.broadcast_to(0.0, size))

    @staticmethod
    def of_terms(rows: Ints, columns: Ints, coefficients: Floats, size: int) -> Affine:
        """`size` rows from triplets in coordinate (COO) form. Terms keep their order within a row."""
        order = stable_order(rows, size)
        return Affine(starts_of(tally(rows, size)), columns[order], coefficients[order], np.zeros(size))

    @staticmethod
    def stacked(parts: Sequence[Affine]) -> Affine:
        """The rows of each part, one part below another."""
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
        return Affine.added(filled) if filled else Affine.zeros(size)

    @staticmethod
    def added(parts: Sequence[Affine]) -> Affine:
        """The sum, row by row, of parts of one size. Terms are put side by side, and not merged."""
        if len(parts) == 1:
            return parts[0]
        constant = _sum_of([part.constant for part in parts])
        holding = [part for part in parts if len(part.columns)] or [parts[0]]
        if len(holding) == 1:
            return holding[0].with_constant(constant)
        starts = sum((part.starts for part in holding[1:]), holding[0].starts)
        columns, coefficients = np.empty(starts[-1], np.int64), np.empty(starts[-1])
        if all(part._width for part in holding):
            tables = columns.reshape(len(constant), -1), coefficients.reshape(len(constant), -1)
            np.concatenate([part.columns.reshape(part.size, -1) for part in holding], 1, tables[0])
            np.concatenate([part.coefficients.reshape(part.size, -1) for part in holding], 1, tables[1])
            return Affine(starts, columns, coefficients, constant)
        cursor = starts[:-1].copy()
        for part in holding:
            counts = part.counts
            places = cursor if part._width == 1 else ranges(cursor, counts)
            columns[places], coefficients[places] = part.columns, part.coefficients
            cursor += counts
        return Affine(starts, columns, coefficients, constant)

    @property
    def size(self) -> int:
        """The number of rows."""
        return len(self.constant)

    @property
    def counts(self) -> Ints:
        """The number of terms in each row."""
        return self.starts[1:] - self.starts[:-1]

    @property
    def _width(self) -> int:
        """The number of terms in a row if all rows have as many, and otherwise 0."""
        width, rest = divmod(len(self.columns), max(self.size, 1))
        if rest or not width:
            return 0
        even = self.starts[1:] != self.starts[:-1] if width == 1 else self.counts == width
        return width if even.all() else 0

    @property
    def rows(self) -> Ints:
        """The row of each term."""
        return owners(self.counts)

    def with_constant(self, constant: Floats | float) -> Affine:
        """The same terms, with another constant."""
        return Affine(self.starts, self.columns, self.coefficients, np.broadcast_to(constant, self.size))

    def with_columns(self, columns: Ints) -> Affine:
        """The same coefficients, with another column for each term."""
        return Affine(self.starts, columns, self.coefficients, self.constant)

    def __add__(self, other: Affine | Floats | float) -> Affine:
        if isinstance(other, Affine):
            return Affine.added([self, other])
        return self.with_constant(_sum_of([self.constant, np.broadcast_to(other, self.size)]))

    def __sub__(self, other: Affine | Floats | float) -> Affine:
        return self + -other

    def __neg__(self) -> Affine:
        return self * -1.0

    def __mul__(self, factor: Floats | float) -> Affine:
        return self._scaled(np.multiply, factor)

    def __truediv__(self, divisor: Floats | float) -> Affine:
        return self._scaled(np.divide, divisor)

    def _scaled(self, operation: np.ufunc, by_row: Floats | float) -> Affine:
        by_term = by_row
        if isinstance(by_row, np.ndarray) and self._width != 1:
            by_term = by_row[0] if is_uniform(by_row) else np.repeat(by_row, self.counts)
        coefficients = combined(operation, self.coefficients, by_term)
        return Affine(self.starts, self.columns, coefficients, combined(operation, self.constant, by_row))

    def take(self, rows: Ints | Mask) -> Affine:
        """The rows at these positions, or those where a mask is true."""
        if rows.dtype == bool and rows.all():
            return self
        picks: Ints = np.flatnonzero(rows) if rows.dtype == bool else rows  # type: ignore[assignment]
        if self._width == 1:
            starts, terms = np.arange(len(picks) + 1), picks
        else:
            counts = self.counts.take(picks)
            starts, terms = starts_of(counts), ranges(self.starts[:-1].take(picks), counts)
        coefficients = picked(self.coefficients, terms)
        return Affine(starts, self.columns.take(terms), coefficients, picked(self.constant, picks))

    def replaced(self, rows: Mask, values: Affine) -> Affine:
        """With each chosen row replaced by the next row of `values`."""
        return Affine.placed(self.size, [(rows, values), (~rows, self.take(~rows))])

    def parts(self) -> Iterator[Affine]:
        """The rows in runs that are small enough for the cache, where one row is not larger."""
        if len(self.columns) <= _IN_CACHE:
            yield self
            return
        cuts = np.searchsorted(self.starts, np.arange(0, len(self.columns), _IN_CACHE))
        for first, end in pairwise(sorted({*cuts.tolist(), self.size})):
            starts = self.starts[first : end + 1]
            terms, constant = slice(starts[0], starts[-1]), self.constant[first:end]
            yield Affine(starts - starts[0], self.columns[terms], self.coefficients[terms], constant)

    def summed(self, groups: Ints, size: int) -> Affine:
        """`size` rows, where row g adds up the rows whose group is g; also a way to scatter rows."""
        constant = add_groups(groups, self.constant, size) if self.constant.any() else np.zeros(size)
        if size == 1:
            return Affine(self.starts[[0, -1]], self.columns, self.coefficients, constant)
        rows = self.take(stable_order(groups, size)) if (groups[1:] < groups[:-1]).any() else self
        starts = rows.starts.take(starts_of(tally(groups, size)))
        return Affine(starts, rows.columns, rows.coefficients, constant)

    def keeping(self, terms: Mask) -> Affine:
        """The same rows, with only the terms where the mask is true."""
        if terms.all():
            return self
        starts, kept = starts_of(terms.astype(np.int64)).take(self.starts), np.flatnonzero(terms)
        return Affine(starts, self.columns.take(kept), picked(self.coefficients, kept), self.constant)

    def substituted(self, terms: Mask, values: Affine) -> Affine:
        """With the column of each chosen term replaced by the next row of `values`."""
        if not terms.any():
            return self
        return self.keeping(~terms) + (values * self.coefficients[terms]).summed(self.rows[terms], self.size)

    def merged(self) -> Affine:
        """With each column at most once in a row, and no zeros. A column stays where it first comes."""
        parts = list(self.parts())
        merged = [part._merged() for part in parts]
        return self if merged == parts else Affine.stacked(merged)

    def _merged(self) -> Affine:
        repeats, firsts = self._repeats()
        if not len(repeats):
            return self if self.coefficients.all() else self.keeping(self.coefficients != 0)
        leaders = np.arange(len(self.columns))
        leaders[repeats] = firsts
        sums = add_groups(leaders, self.coefficients, len(leaders))
        # Coefficients are often products, with more error than data has, and no integers to keep apart.
        sums[firsts[np.abs(sums[firsts]) < 4 * RESIDUE * np.abs(self.coefficients[repeats])]] = 0
        return Affine(self.starts, self.columns, sums, self.constant).keeping(sums != 0)

    def _repeats(self) -> tuple[Ints, Ints]:
        """The terms whose column comes earlier in their row, in order, and the first term with it."""
        columns = self.columns
        if self._width == 1 or (columns[1:] > columns[:-1]).all():
            return _NO_REPEATS
        counts = self.counts
        if (longest := int(counts.max())) <= _SHORT_ROW:
            return self._close_repeats(longest)
        span = int(columns.max()) + 1
        places = np.repeat(np.arange(self.size) * span, counts)
        places += columns
        # Rows are in order already, which the stable sort makes use of.
        ordered = np.sort(places, kind="stable")
        repeating = np.flatnonzero(tally(ordered[1:][ordered[1:] == ordered[:-1]] // span, self.size))
        terms = ranges(self.starts[repeating], counts[repeating])
        firsts = terms.take(Grouping([places.take(terms)], len(terms)).leaders)
        return terms[firsts != terms], firsts[firsts != terms]

    def _close_repeats(self, longest: int) -> tuple[Ints, Ints]:
        """`_repeats` for short rows: each term is compared with the few before it."""
        columns = self.columns
        gaps = [gap for gap in range(1, longest) if (columns[gap:] == columns[:-gap]).any()]
        if not gaps:
            return _NO_REPEATS
        rows, back = self.rows, np.zeros(len(columns), np.int8)
        for gap in gaps:
            back[gap:][(columns[gap:] == columns[:-gap]) & (rows[gap:] == rows[:-gap])] = gap
        repeats = np.flatnonzero(back)
        return repeats, repeats - back.take(repeats)

    def at(self, values: Floats) -> Floats:
        """Each row's value, given a value for every column."""
        return totals(self.rows, self.coefficients * values[self.columns], self.size) + self.constant


def _sum_of(constants: Sequence[Floats]) -> Floats:
    """Most constants are 0, or one number for all rows, and those take no work."""
    terms = [each for each in constants if (each[0] if is_uniform(each) else each.any())]
    if len(terms) < 2:
        return np.asarray(terms[0], np.float64) if terms else np.broadcast_to(0.0, len(constants[0]))
    if all(map(is_uniform, terms)):
        return np.broadcast_to(add_up([term[:1] for term in terms]), len(terms[0]))
    return add_up(terms)


def least_terms(rows: Affine, lower: Floats, upper: Floats) -> Floats:
    """The least value of each term. With the bounds swapped, the greatest."""
    return rows.coefficients * np.where(rows.coefficients > 0, lower[rows.columns], upper[rows.columns])
