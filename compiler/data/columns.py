"""A column of cells from any source, read whole as keys or as numbers; and which decimal mark they use."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import count
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask, first_true
from optc.compiler.arrays.given import keep_forms
from optc.compiler.arrays.labels import FIRST_TEXT, Labels
from optc.compiler.data.cells import Mark, Spelt, describe, key_of, loses_digits, number_of, plain_cell
from optc.compiler.data.tables import Place
from optc.dsl.diagnostics import error
from optc.dsl.integers import EXACT
from optc.dsl.records import record

NO_KEY = -(2**63)


class CellColumn(ABC):
    """The rules are applied to each distinct cell once; a subclass may know a quicker way."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def cell(self, row: int) -> object:
        """One cell, as `plain_cell` gives it."""

    @abstractmethod
    def take(self, rows: Ints) -> CellColumn:
        """The column of these rows, which are in increasing order."""

    @abstractmethod
    def blank(self) -> Mask:
        """Which cells are empty."""

    @abstractmethod
    def distinct(self) -> tuple[list[object], Ints]:
        """The different cells, and which of them each row holds."""

    def has_comma(self) -> bool:
        """Whether any cell is a text with a comma, which may be a decimal one."""
        return any(isinstance(cell, str) and "," in cell for cell in self.distinct()[0])

    def codes(self, labels: Labels) -> Ints:
        """Each cell as a key's code, or `NO_KEY`."""
        cells, picks = self.distinct()
        if set(map(type, cells)) == {str} and all(cells):
            return labels.codes(cast("list[str]", cells)).take(picks)
        codes = [NO_KEY if key is None else labels.code(key) for key in map(key_of, cells)]
        forms = {
            code: cell.given if isinstance(cell, Spelt) else cell
            for code, cell in zip(codes, cells, strict=True)
            if code >= FIRST_TEXT and isinstance(cell, Spelt | float)
        }
        keep_forms(labels.objects, forms)
        return np.array(codes, dtype=np.int64).take(picks)

    def numbers(self, mark: Mark) -> Floats:
        """Each cell as a number with this decimal mark, or NaN."""
        cells, picks = self.distinct()
        return np.array([number_of(cell, mark) for cell in cells], dtype=np.float64)[picks]


class Cells(CellColumn):
    """Cells of any kinds, as `plain_cell` gives them."""

    def __init__(self, cells: Sequence[object]) -> None:
        self._cells = cells

    def __len__(self) -> int:
        return len(self._cells)

    def cell(self, row: int) -> object:
        """The cell as it is held."""
        return self._cells[row]

    def take(self, rows: Ints) -> CellColumn:
        """These rows, as `Numbers` if without the header and gaps they are all numbers."""
        return column_of(list(map(self._cells.__getitem__, rows.tolist())))

    def blank(self) -> Mask:
        """The cells that are None."""
        return np.array([cell is None for cell in self._cells], dtype=bool)

    def distinct(self) -> tuple[list[object], Ints]:
        """In order of appearance, found once."""
        return self._distinct

    @cached_property
    def _distinct(self) -> tuple[list[object], Ints]:
        places = dict(zip(dict.fromkeys(self._cells), count()))
        return list(places), np.fromiter(map(places.__getitem__, self._cells), np.int64, len(self))


class Picked(CellColumn):
    """A few different cells, as `plain_cell` gives them, and which of them each row holds."""

    def __init__(self, cells: list[object], picks: Ints) -> None:
        self._cells, self._picks = cells, picks

    def __len__(self) -> int:
        return len(self._picks)

    def cell(self, row: int) -> object:
        """The cell that the row picks."""
        return self._cells[self._picks[row]]

    def take(self, rows: Ints) -> CellColumn:
        """These rows, with only the cells that they hold."""
        used, picks = np.unique(self._picks[rows], return_inverse=True)
        return Picked([self._cells[at] for at in used.tolist()], picks)

    def blank(self) -> Mask:
        """The cells that are None."""
        return np.array([cell is None for cell in self._cells], dtype=bool)[self._picks]

    def distinct(self) -> tuple[list[object], Ints]:
        """As they were given."""
        return self._cells, self._picks


class Numbers(CellColumn):
    """Cells that their source already holds as an array of numbers."""

    def __init__(self, values: NDArray[Any], blank: Mask | None = None) -> None:
        self._values = values
        self._blank = np.zeros(len(values), dtype=bool) if blank is None else blank

    def __len__(self) -> int:
        return len(self._values)

    def cell(self, row: int) -> object:
        """A Python number, or None."""
        return None if self._blank[row] else self._values[row].item()

    def take(self, rows: Ints) -> CellColumn:
        """A copy of these rows."""
        return Numbers(self._values[rows], self._blank[rows])

    def blank(self) -> Mask:
        """The cells that the source marks as missing."""
        return self._blank

    def distinct(self) -> tuple[list[object], Ints]:
        """In increasing order, and then None."""
        values, picks = np.unique(self._values, return_inverse=True)
        return [*values.tolist(), None], np.where(self._blank, len(values), picks)

    def has_comma(self) -> bool:
        """Never, since no cell is a text."""
        return False

    def codes(self, labels: Labels) -> Ints:
        """Whole numbers are their own codes."""
        values = self.numbers("plain")
        if (np.abs(values) < EXACT).all() and (values == np.trunc(values)).all():
            return values.astype(np.int64)
        return super().codes(labels)

    def numbers(self, mark: Mark) -> Floats:
        """The values as floats, whatever the mark."""
        return np.where(self._blank, np.nan, self._values.astype(np.float64))


def column_of(cells: Sequence[object]) -> CellColumn:
    """Any Python objects as a column: an array of numbers where that loses nothing."""
    kinds = set(map(type, cells))
    if kinds <= {int, float}:
        with suppress(OverflowError):
            values = np.array(cells, dtype=np.float64)
            if int not in kinds or not (np.abs(values[np.isfinite(values)]) >= EXACT).any():
                return Numbers(values)
    return Cells(cells if kinds <= {int, float, str, type(None)} else list(map(plain_cell, cells)))


@record
class NumberNotation:
    """What is known of a table's numbers.

    `decimal` is the user's choice. `semicolons` says that the file is separated as it would be where
    `1.234` is a thousand and more. `columns` are the table's values, which may show the mark in use.
    """

    decimal: Mark | None = None
    semicolons: bool = False
    columns: Sequence[CellColumn] = ()

    def numbers(self, column: CellColumn, place: Place) -> Floats:
        """Each cell as a number, or NaN. A cell that nothing settles, such as `1,234`, is an error.

        So is an integer that a float would change, since two that differ could then be equal.
        """
        numbers = self._read(column, place)
        if len(numbers) and not -EXACT < numbers.min() <= numbers.max() < EXACT:
            long = np.flatnonzero((np.abs(numbers) >= EXACT) & np.isfinite(numbers))
            cells, picks = column.take(long).distinct() if len(long) else ([], long)
            if (at := first_true(np.array(list(map(loses_digits, cells)), bool)[picks])) is not None:
                raise error(
                    f"{describe(cells[picks[at]])} is too large an integer to compute with exactly",
                    place=place(int(long[at])),
                    hint="declare a parameter that holds identifiers as `text`; "
                    f"if the last digits do not matter, write {numbers[long[at]]:.15g}",
                )
        return numbers

    def _read(self, column: CellColumn, place: Place) -> Floats:
        if self.decimal == "plain":
            return column.numbers("plain")
        point = column.numbers(".")
        if not (self.semicolons or self.decimal == "," or self._has_comma):
            return point
        comma = column.numbers(",")
        row = first_true((point != comma) & ~np.isnan(point) & ~np.isnan(comma))
        if row is None:
            return np.where(np.isnan(point), comma, point)
        mark = self.decimal or _evident_mark([column]) or _evident_mark(self.columns)
        if mark is None and not (self.semicolons or column.has_comma()):
            mark = "."
        if mark is None:
            raise error(
                f"{describe(column.cell(row))} is ambiguous: with a decimal point it is {point[row]:g}, "
                f"and with a decimal comma {comma[row]:g}",
                place=place(row),
                hint="say which the data uses, with `--decimal .` or `--decimal ,`",
            )
        return comma if mark == "," else point

    @cached_property
    def _has_comma(self) -> bool:
        return any(column.has_comma() for column in self.columns)


def _evident_mark(columns: Sequence[CellColumn]) -> Mark | None:
    """The mark that some cells need, if none needs the other."""
    marks: set[Mark] = set()
    for column in columns:
        by_point, by_comma = ~np.isnan(column.numbers(".")), ~np.isnan(column.numbers(","))
        if (by_point & ~by_comma).any():
            marks.add(".")
        if (by_comma & ~by_point).any():
            marks.add(",")
    return marks.pop() if len(marks) == 1 else None


PLAIN = NumberNotation("plain")
