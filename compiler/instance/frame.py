"""The rows that an expression is evaluated over, each giving a key to every index in scope."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import field

import numpy as np

from optc.compiler.arrays import Ints, Mask, cycled
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import Labels, quoted
from optc.dsl.ast.expressions import Index
from optc.dsl.records import record


@record
class Cursor:
    """A row of `table` for each row of a frame; with `rows` None, the table's own rows in order.

    Remembering where keys came from lets `x[i, j]` over `(i, j) in Lanes` skip the search.
    `selectors` are the earlier indices that the table was sliced by, at their positions in it.
    """

    table: KeyTable
    rows: Ints | None = None
    selectors: Mapping[int, Index] = field(default_factory=dict)

    def at(self, picks: Ints | slice) -> Cursor:
        """The cursor of a frame that keeps these rows."""
        if isinstance(picks, slice):
            rows = np.arange(picks.start, picks.stop) if self.rows is None else self.rows[picks]
        else:
            rows = picks if self.rows is None else self.rows.take(picks)
        return Cursor(self.table, rows, self.selectors)


# An index takes its keys from one column under a cursor.
Slot = tuple[Cursor, int]


class Frame:
    """Row r repeats row `picks[r]` of the parent, and adds `slots`. Inherited keys are fetched on demand."""

    def __init__(
        self,
        size: int,
        slots: Mapping[Index, Slot] | None = None,
        parent: Frame | None = None,
        picks: Ints | slice | None = None,
    ) -> None:
        self.size = size
        self._slots = slots or {}
        self._parent = parent
        self._picks = picks
        self._inherited: dict[Cursor, Cursor] = {}
        self.indices: tuple[Index, ...] = (*(parent.indices if parent else ()), *self._slots)

    @staticmethod
    def over(table: KeyTable, indices: Sequence[Index], rows: Ints | None = None) -> Frame:
        """The rows of a table, or the given ones, with one index for each column."""
        size = table.size if rows is None else len(rows)
        slots: list[Slot] = []
        stride = table.size
        for factor in table.factors:
            stride //= max(factor.size, 1)
            if factor is table:
                within = rows
            elif size == 0:
                within = np.empty(0, np.int64)
            elif rows is None:
                within = cycled(np.arange(factor.size), stride, size)
            else:
                within = rows // stride % factor.size
            cursor = Cursor(factor, within)
            slots += [(cursor, position) for position in range(factor.width)]
        return Frame(size, dict(zip(indices, slots, strict=True)))

    def slot(self, index: Index) -> Slot:
        """The cursor and the column that an index takes its keys from."""
        if index in self._slots:
            return self._slots[index]
        assert self._parent and self._picks is not None, f"`{index.name}` is not in scope"
        cursor, position = self._parent.slot(index)
        if cursor not in self._inherited:
            self._inherited[cursor] = cursor.at(self._picks)
        return self._inherited[cursor], position

    def keys(self, index: Index) -> Ints:
        """The index's key in each row."""
        cursor, position = self.slot(index)
        return cursor.table.column(position, cursor.rows)

    def take(self, rows: Ints, slots: Mapping[Index, Slot] | None = None) -> Frame:
        """A frame that repeats these rows, with the further indices in `slots`."""
        return Frame(len(rows), slots, self, rows)

    def part(self, rows: slice) -> Frame:
        """A frame of consecutive rows."""
        return Frame(rows.stop - rows.start, None, self, rows)

    def where(self, mask: Mask) -> Frame:
        """A frame of the rows where the mask is true."""
        return self if mask.all() else self.take(np.flatnonzero(mask))

    def row(self, row: int) -> Frame:
        """A frame of one row."""
        return self.take(np.array([row]))

    def rows_in(self, outer: Frame) -> Ints:
        """The row of `outer` that each row repeats, for a frame that was taken from it in any steps."""
        if self is outer:
            return np.arange(self.size)
        assert self._parent and isinstance(self._picks, np.ndarray)
        return self._picks if self._parent is outer else self._parent.rows_in(outer).take(self._picks)

    def distinct(self, indices: Collection[Index]) -> tuple[Frame, Ints | None]:
        """One row for each combination of `indices`, and where each row went; None if nothing repeats."""
        if self.size <= 1 or all(index in indices for index in self.indices):
            return self, None
        columns = [self.keys(index) for index in self.indices if index in indices]
        firsts, places = Grouping(columns, self.size).distinct()
        return (self, None) if len(firsts) == self.size else (self.take(firsts), places)

    def describe(self, row: int, labels: Labels, indices: Collection[Index] | None = None) -> str:
        """`when t = 1, p = "a"`, or nothing where no named index is in play."""
        shown = [index for index in self.indices if index.name and (indices is None or index in indices)]
        parts = [f"{index.name} = {quoted(labels.key(self.keys(index)[row]))}" for index in shown]
        return "when " + ", ".join(dict.fromkeys(parts)) if parts else ""


def unit() -> Frame:
    """One row, and no indices."""
    return Frame(1)
