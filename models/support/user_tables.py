"""A table that a user already has, such as a log of trips, whose columns a generator finds by their names.

The compiler's readers decode and split the file. Its `read_delimited` was tried for the rest, but it pads a
row that is cut short with empty cells, which a history would count as 0 tonnes.
"""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Mapping, Sequence
from itertools import compress
from pathlib import Path
from typing import TypeVar

from optc.compiler.data.cells import Unreadable, text_of
from optc.compiler.data.delimited import find_separator, read_records
from optc.compiler.data.pairing import WORKBOOKS
from optc.compiler.data.text import read_text, unreadable
from optc.dsl.diagnostics import ModelError, error

T = TypeVar("T")

# What a generator wants of a table: for each role, the usual headers, as `plain_word` spells them.
Roles = Mapping[str, Sequence[str]]

COORDINATES = {"latitude": ("latitude", "lat"), "longitude": ("longitude", "long", "lon", "lng")}
_LARGEST = 1e15


def plain_word(word: str) -> str:
    """A header without its case, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", word).casefold()


def _chosen_headers(setting: str, roles: Roles) -> dict[str, list[str]]:
    """`name=Town,source=Borough+District` as the headers of each role."""
    chosen = {}
    for part in filter(str.strip, setting.split(",")):
        role, _, headers = (each.strip() for each in part.partition("="))
        if role not in roles or not headers:
            raise ValueError(f"`columns` takes ROLE=HEADER pairs, and its roles are {', '.join(roles)}")
        chosen[role] = [header.strip() for header in headers.split("+")]
    return chosen


class UserTable:
    """A CSV file, or a workbook's first sheet. `columns` is the user's setting, which chooses headers."""

    def __init__(self, name: str, roles: Roles, columns: str) -> None:
        self._roles, self._chosen = roles, _chosen_headers(columns, roles)
        self.path = path = Path(name)
        separator = ""
        try:
            if path.suffix.lower() in WORKBOOKS:
                records = list(enumerate(_first_sheet(path), start=1))
            else:
                text = read_text(path, None)
                separator = find_separator(text, path)
                records = list(read_records(text, separator, path, strict=True))
        except OSError as problem:
            raise unreadable(path, problem) from problem
        filled = [(line, list(map(str.strip, cells))) for line, cells in records if "".join(cells).strip()]
        if len(filled) < 2:
            raise error("the table needs a header and at least one row", place=str(path))
        (_, header), *body = filled
        for line, cells in body:
            if len(cells) < len(header) or any(cells[len(header) :]):
                message = f"the row has {len(cells)} cells, but the header has {len(header)}"
                raise error(message, place=f"{path}, row {line}")
        self.header, self.rows, self._lines = header, [row for _, row in body], [at for at, _ in body]
        self._words = list(map(plain_word, header))
        self._decimal_comma, self._listing = separator == ";", "the columns are " + ", ".join(header[:30])

    def find(self, role: str) -> list[int]:
        """The columns that the user chose for a role, or else the first that has a usual name, or none."""
        if role in self._chosen:
            return list(map(self._named, self._chosen[role]))
        return [self._words.index(name) for name in self._roles[role] if name in self._words][:1]

    def column(self, role: str) -> int:
        """The one column that a role must have."""
        found = self.find(role)
        if len(found) != 1:
            hint = f"name it with `--set columns={role}=HEADER`; {self._listing}"
            raise error(f"cannot tell which column gives the {role}", place=str(self.path), hint=hint)
        return found[0]

    def keep(self, wanted: Sequence[bool]) -> None:
        """Drops the other rows."""
        self.rows, self._lines = list(compress(self.rows, wanted)), list(compress(self._lines, wanted))

    def parsed(self, column: int, parse: Callable[[str], T], expected: str) -> list[T]:
        """A column's cells through `parse`, which refuses one with a `ValueError`."""
        values = []
        for at, row in enumerate(self.rows):
            try:
                values.append(parse(row[column]))
            except ValueError:
                shown = f"`{row[column][:40]}`" if row[column] else "empty"
                raise self.fault(at, f"`{self.header[column]}` is {shown}, but must be {expected}") from None
        return values

    def texts(self, column: int) -> list[str]:
        """A column of names, none of them empty."""

        def name(cell: str) -> str:
            if not cell or not cell.isprintable():
                raise ValueError
            return cell

        return self.parsed(column, name, "a name")

    def numbers(
        self, column: int, least: float = 0, most: float = _LARGEST, *, blank: float = math.nan
    ) -> list[float]:
        """A column of numbers within limits. An empty cell is `blank`, and by default refused."""

        def number(cell: str) -> float:
            # Beside semicolons, 1.234 may be a thousand and more.
            if self._decimal_comma and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell) and most > 1000:
                raise ValueError
            value = float(cell.replace(",", ".") if self._decimal_comma else cell) if cell else blank
            if not least <= value <= most:
                raise ValueError
            return value

        span = f"of at least {least:g}" if most == _LARGEST else f"from {least:g} to {most:g}"
        return self.parsed(column, number, f"a number {span}, with no grouping of digits")

    def places(self, role: str) -> dict[str, tuple[float, float]]:
        """Each row's latitude and longitude, by its name in the role's column."""
        names = self.texts(self.column(role))
        self.require_distinct(names)
        north = self.numbers(self.column("latitude"), -90, 90)
        east = self.numbers(self.column("longitude"), -180, 180)
        return dict(zip(names, zip(north, east, strict=True), strict=True))

    def require_distinct(self, keys: Sequence[object]) -> None:
        """Refuses the first row whose key an earlier row has."""
        seen: dict[object, int] = {}
        for at, key in enumerate(keys):
            if seen.setdefault(key, at) != at:
                raise self.fault(at, f"`{key}` is in row {self._lines[seen[key]]} too")

    def fault(self, row: int, message: str, hint: str = "") -> ModelError:
        """An error that points at a row, counted from 0 below the header."""
        return error(message, place=f"{self.path}, row {self._lines[row]}", hint=hint)

    def _named(self, name: str) -> int:
        if name in self.header:
            return self.header.index(name)
        if plain_word(name) in self._words:
            return self._words.index(plain_word(name))
        raise error(f"there is no column `{name}`", place=str(self.path), hint=self._listing)


def _first_sheet(path: Path) -> list[list[str]]:
    from optc.compiler.data.workbooks import read_workbook

    columns = next((sheet.columns for sheet in read_workbook(path)), ())
    return [[_text(each.cell(row)) for each in columns] for row in range(max(map(len, columns), default=0))]


def _text(cell: object) -> str:
    """A faulty cell is described after a zero-width space, so that it is neither a number nor a name."""
    return f"\u200b{cell.what}" if isinstance(cell, Unreadable) else text_of(cell)
