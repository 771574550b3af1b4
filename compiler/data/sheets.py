"""Cells as they lie in a file, and a table with a header."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import compress, zip_longest

from optc.compiler.arrays import Ints
from optc.compiler.data.addresses import column_letters
from optc.compiler.data.cells import plain_cell, trim_cell
from optc.compiler.data.columns import CellColumn, column_of
from optc.dsl.records import keyword_record, record

HEADER = -1
_KEY_TYPES = {str, datetime.date, datetime.datetime, datetime.time, datetime.timedelta}
UNNAMED_INDEX = "index"


@record
class CellGrid:
    """Cells as they lie in a file. `where` names them all, and `place` a row and column, counted from 0.

    A text file has a `separator`. In a workbook, `sums` are the cells whose formulas add up their own
    column, `sum_columns` add up their own rows, and `banners` are the rows with cells merged across.
    Where it `hides_errors`, a cell with an error reads as empty.
    """

    name: str
    where: str
    columns: Sequence[CellColumn]
    place: Callable[[int, int], str]
    separator: str = ""
    sums: Sequence[tuple[int, int]] = ()
    sum_columns: frozenset[int] = frozenset()
    banners: frozenset[int] = frozenset()
    hidden: bool = False
    hides_errors: bool = False


@record
class Region:
    """Some of a grid's rows and columns, in order."""

    rows: Ints
    columns: Sequence[int]

    def __str__(self) -> str:
        if not len(self.rows):
            return ""
        left, right = column_letters(self.columns[0]), column_letters(self.columns[-1])
        return f"{left}{self.rows[0] + 1}:{right}{self.rows[-1] + 1}"

    def overlaps(self, other: Region) -> bool:
        """Whether the rectangles around the two share a cell."""
        pairs = ((self.rows, other.rows), (self.columns, other.columns))
        return all(len(one) and len(two) and one[0] <= two[-1] and two[0] <= one[-1] for one, two in pairs)


@keyword_record
class Sheet(CellGrid):
    """The cells below a header, which is row `HEADER` to `place`.

    A header of several rows has them as `levels`. A table that was found in a grid has its `region` there,
    and the grid's `rows` that hold its own; `ignored` says what stood around it. Where it `is_spaced`, the
    gaps between them mean nothing.
    """

    header: Sequence[object]
    levels: Sequence[Sequence[object]] = ()
    region: Region | None = None
    rows: Ints | None = None
    ignored: Sequence[str] = ()
    is_spaced: bool = False

    @property
    def size(self) -> int:
        """The number of rows below the header."""
        return len(self.columns[0]) if self.columns else 0

    @property
    def written(self) -> bool:
        """Whether the header is just a row of a grid, so that it may have been left out."""
        return self.region is not None

    def grid_column(self, at: int) -> int:
        """Where a column stands in the grid."""
        return self.region.columns[at] if self.region else at

    def take(self, rows: Ints) -> Sheet:
        """The table of these rows, each of which keeps its place."""
        place = self.place
        return replace(
            self,
            columns=[column.take(rows) for column in self.columns],
            place=lambda row, at: place(int(rows[row]) if 0 <= row < len(rows) else HEADER, at),
            rows=None if self.rows is None else self.rows[rows],
        )

    def with_column(self, at: int, column: CellColumn) -> Sheet:
        """The table with other cells in one column."""
        return replace(self, columns=[*self.columns[:at], column, *self.columns[at + 1 :]])


def columns_of(rows: Sequence[Sequence[object]]) -> list[CellColumn]:
    """Rows of any lengths, with their padding trimmed."""
    return [column_of(_trimmed(cells)) for cells in zip_longest(*rows)]


def _trimmed(cells: Sequence[object]) -> list[object]:
    """Keys repeat, so each distinct text and date is looked at once."""
    keys = set(compress(cells, map(_KEY_TYPES.__contains__, map(type, cells))))
    plain = {cell: trim_cell(cell) if isinstance(cell, str) else plain_cell(cell) for cell in keys}
    return list(map(plain.get, cells, cells) if plain else cells)


def cells_of(column: CellColumn) -> list[object]:
    """Every cell of a column."""
    cells, picks = column.distinct()
    return list(map(cells.__getitem__, picks.tolist()))


def numbered_rows(where: str) -> Callable[[int, int], str]:
    """The `place` of a table that has no lines or cell addresses: its rows count from 1."""
    return lambda row, _: where if row == HEADER else f"{where}, row {row + 1}"
