"""A column of cells from any source, read whole as keys or as numbers; and which decimal mark they use."""

from __future__ import annotations

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import compress, count
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask, first_true
from optc.compiler.arrays.given import keep_forms
from optc.compiler.arrays.labels import FIRST_TEXT, Labels
from optc.compiler.data.amounts import MAY_HAVE_SIGNS, POINT_CURRENCIES
from optc.compiler.data.cells import (
    Mark,
    Spelt,
    amount_of,
    describe,
    key_of,
    loses_digits,
    number_of,
    plain_cell,
    text_of,
)
from optc.compiler.data.tables import Place
from optc.compiler.data.text import Warn
from optc.dsl.diagnostics import error
from optc.dsl.integers import EXACT
from optc.dsl.records import record

NO_KEY = -(2**63)
_ROWS_SAMPLED = 200


class CellColumn(ABC):
    """The rules are applied to each distinct cell once; a subclass may know a quicker way."""

    # Whether `numbers` has met a per cent sign, a currency or a negative in brackets.
    has_signs = False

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

    def texts(self) -> list[str]:
        """The different cells that may be words."""
        return [cell for cell in self.distinct()[0] if isinstance(cell, str)]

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
        numbers = np.array([number_of(cell, mark) for cell in cells], dtype=np.float64)
        if mark != "plain":
            read = "\n".join(cell for cell in compress(cells, ~np.isnan(numbers)) if isinstance(cell, str))
            self.has_signs |= re.search(MAY_HAVE_SIGNS, read, re.MULTILINE) is not None
        return numbers[picks]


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

    def texts(self) -> list[str]:
        """None."""
        return []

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
    return Cells(cells if kinds <= {int, float, str, Spelt, type(None)} else list(map(plain_cell, cells)))


@record
class NumberNotation:
    """What is known of a table's numbers.

    `decimal` is the user's choice. `semicolons` says that the file is separated as it would be where
    `1.234` is a thousand and more. `columns` are the table's values, which may show the mark in use.
    `tabs` says that its separator, being neither that nor a comma, shows nothing. `headings` are the headers
    of `columns`, which may name a unit.
    """

    decimal: Mark | None = None
    semicolons: bool = False
    columns: Sequence[CellColumn] = ()
    tabs: bool = False
    headings: Sequence[str] = ()

    def heading(self, column: CellColumn) -> str:
        """The header of one of the columns, if it is known."""
        return next(
            (text for each, text in zip(self.columns, self.headings, strict=False) if each is column), ""
        )

    def numbers(self, column: CellColumn, place: Place, warn: Warn) -> Floats:
        """Each cell as a number, or NaN. A cell that nothing settles, such as `1,234`, is an error.

        So is an integer that a float would change, since two that differ could then be equal.
        """
        numbers = self._read(column, place, warn)
        if column.has_signs:
            _refuse_mixed_units(column, numbers, place)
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

    def _read(self, column: CellColumn, place: Place, warn: Warn) -> Floats:
        is_plain = self.decimal == "plain"
        point = column.numbers("plain" if is_plain else ".")
        unread = _unread(column, point)
        if is_plain and len(unread):
            # In a document, `2,5` is as likely a list as a number.
            texts = map(text_of, column.take(unread).distinct()[0])
            if all(re.fullmatch(r"[-+]?[0-9]+(,[0-9]+)+|", text) for text in texts):
                return point
            point = column.numbers(".")
        may_have_commas = not is_plain and (self.semicolons or self.decimal == "," or self._has_comma)
        if (len(unread) or may_have_commas) and (read := self._by_evidence(column, point, place)) is not None:
            return read
        if self.decimal != "." and (row := self._dot_in_doubt(column, point)) is not None:
            mark = _evident_mark(
                [each.take(np.arange(min(len(each), _ROWS_SAMPLED))) for each in self.columns]
            )
            if mark == "," and not is_plain:
                return column.numbers(",")
            if mark != ".":
                cell = column.cell(row)
                message = f"{describe(cell)} is read as {point[row]:g}, but may mean {number_of(cell, ','):g}"
                warn(message, place(row), self._how_to_settle)
        return point

    def _dot_in_doubt(self, column: CellColumn, point: Floats) -> int | None:
        """A row such as `1.200`, if every dot in the column may as well group thousands.

        With commas for separators, that takes more. A program that writes `1.200` for 1.2 does not write
        `900` beside it, and no price is `€1.200`.
        """
        head = np.arange(min(len(point), _ROWS_SAMPLED))
        if isinstance(column, Numbers) or not self._may_group(column, point):
            return None
        sample = column.take(head)
        if np.isnan(comma := sample.numbers(","))[~sample.blank()].any():
            return None
        dotted = np.flatnonzero(np.abs(comma) > np.abs(point[head]))
        if not len(dotted):
            return None
        has_bare, padded = ((comma == point[head]) & (comma != 0)).any(), dotted[comma[dotted] % 10 == 0]
        is_money = (amount := amount_of(sample.cell(dotted[0]))) and amount.unit not in (
            "",
            "%",
            *POINT_CURRENCIES,
        )
        if has_bare and len(padded):
            return int(padded[0])
        return int(dotted[0]) if self.tabs or is_money else None

    def _may_group(self, column: CellColumn, point: Floats) -> bool:
        """What the numbers show without a second reading, which a wide table would need for every column."""
        top = point[:_ROWS_SAMPLED]
        if (np.abs(top) >= 1000).any() or not (self.tabs or column.has_signs or (np.floor(top) == top).any()):
            return False
        if (row := first_true(np.floor(top) < top)) is not None and np.isnan(
            number_of(column.cell(row), ",")
        ):
            return False
        return not ((np.abs(point) >= 1000) | ((np.abs(point) < 1) & (point != 0))).any()

    def _by_evidence(self, column: CellColumn, point: Floats, place: Place) -> Floats | None:
        """The numbers by the mark that the table shows. None if it shows none for a column of dots."""
        comma = column.numbers(",")
        row = first_true((point != comma) & ~np.isnan(point) & ~np.isnan(comma))
        if row is None:
            return np.where(np.isnan(point), comma, point)
        chosen = None if self.decimal == "plain" else self.decimal
        mark = chosen or _evident_mark([column]) or _evident_mark(self.columns)
        if (
            mark is None
            and not self.semicolons
            and text_of(column.cell(row)).lstrip("-(")[:1] in POINT_CURRENCIES
        ):
            mark = "."
        if mark is None and not (self.semicolons or column.has_comma()):
            return None
        if mark is None:
            raise error(
                f"{describe(column.cell(row))} is ambiguous: with a decimal point it is {point[row]:g}, "
                f"and with a decimal comma {comma[row]:g}",
                place=place(row),
                hint=self._how_to_settle,
            )
        return comma if mark == "," else point

    @property
    def _how_to_settle(self) -> str:
        if self.decimal == "plain":
            return "write it without grouping its digits, and without zeros after its last decimal"
        return "say which the data uses, with `--decimal .` or `--decimal ,`"

    @cached_property
    def _has_comma(self) -> bool:
        return any(column.has_comma() for column in self.columns)


def _unread(column: CellColumn, numbers: Floats) -> Ints:
    """The rows that hold something, but no number."""
    missing = np.isnan(numbers)
    return np.flatnonzero(missing & ~column.blank()) if missing.any() else np.empty(0, np.int64)


def _refuse_mixed_units(column: CellColumn, numbers: Floats, place: Place) -> None:
    """Two currencies cannot be added up, and 7 beside `5%` may or may not be 7%."""
    cells, picks = column.distinct()
    units = np.array([amount.unit if amount else "" for amount in map(amount_of, cells)])[picks]
    if (first := first_true(units != "")) is None:
        return
    if units[first] == "%" and (row := first_true((units == "") & (np.abs(numbers) > 1))) is not None:
        hint = "give it a per cent sign too, or write every value as a fraction"
    elif (row := first_true((units != "") & (units != units[first]))) is not None:
        hint = "convert them to one unit"
    else:
        return
    message = (
        f"{describe(column.cell(row))} is not in the unit of {describe(column.cell(first))}, in its column"
    )
    raise error(message, place=place(row), hint=hint)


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
