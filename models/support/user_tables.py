"""A table that a user already has, such as a log of trips, whose columns a generator finds by their names."""

from __future__ import annotations

import csv
import io
import math
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TypeVar

from optc.compiler.data.text import unreadable
from optc.dsl.diagnostics import ModelError, error

T = TypeVar("T")

LATITUDE = ("latitude", "lat")
LONGITUDE = ("longitude", "long", "lon", "lng")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_LARGEST = 1e15


def plain(word: str) -> str:
    return re.sub(r"[\W_]+", "", word).casefold()


def chosen_columns(setting: str, roles: Sequence[str]) -> dict[str, list[str]]:
    """`name=Town,source=Borough+District` as the headers of each role."""
    chosen = {}
    for part in filter(str.strip, setting.split(",")):
        role, _, headers = (each.strip() for each in part.partition("="))
        if role not in roles or not headers:
            raise ValueError(f"`columns` takes ROLE=HEADER pairs, and its roles are {', '.join(roles)}")
        chosen[role] = [header.strip() for header in headers.split("+")]
    return chosen


@dataclass(frozen=True)
class UserTable:
    """`lines` are the rows' numbers in the file, and `chosen` the headers that the user gave for a role."""

    path: Path
    header: list[str]
    rows: list[list[str]]
    lines: list[int]
    chosen: Mapping[str, list[str]]
    decimal_comma: bool = False

    @staticmethod
    def read(name: str, chosen: Mapping[str, list[str]]) -> UserTable:
        """From a CSV file, or from the first sheet of a workbook."""
        path, separator = Path(name), ""
        try:
            if path.suffix.lower() in _WORKBOOKS:
                records = list(enumerate(_cells(path), start=1))
            else:
                text = _decoded(path.read_bytes())
                separator = max(",;\t", key=text.lstrip().partition("\n")[0].count)
                records = list(_records(text, separator))
        except (OSError, UnicodeError, csv.Error) as problem:
            raise unreadable(path, problem) from problem
        filled = [
            (line, [cell.strip() for cell in cells]) for line, cells in records if "".join(cells).strip()
        ]
        if len(filled) < 2:
            raise error("the table needs a header and at least one row", place=str(path))
        (_, header), *body = filled
        for line, cells in body:
            if len(cells) < len(header) or any(cells[len(header) :]):
                message = f"the row has {len(cells)} cells, but the header has {len(header)}"
                raise error(message, place=f"{path}, row {line}")
        return UserTable(
            path, header, [row for _, row in body], [at for at, _ in body], chosen, separator == ";"
        )

    def find(self, role: str, usual: Sequence[str]) -> list[int]:
        """The columns that the user chose for a role, or else the first that has a usual name, or none."""
        words = list(map(plain, self.header))
        if role not in self.chosen:
            return [words.index(name) for name in usual if name in words][:1]
        for name in self.chosen[role]:
            if name not in self.header and plain(name) not in words:
                raise error(f"there is no column `{name}`", place=str(self.path), hint=self._listing)
        return [
            self.header.index(name) if name in self.header else words.index(plain(name))
            for name in self.chosen[role]
        ]

    def column(self, role: str, usual: Sequence[str]) -> int:
        found = self.find(role, usual)
        if len(found) != 1:
            hint = f"name it with `--set columns={role}=HEADER`; {self._listing}"
            raise error(f"cannot tell which column gives the {role}", place=str(self.path), hint=hint)
        return found[0]

    def only(self, keep: Sequence[bool]) -> UserTable:
        kept = [at for at, wanted in enumerate(keep) if wanted]
        rows, lines = [self.rows[at] for at in kept], [self.lines[at] for at in kept]
        return UserTable(self.path, self.header, rows, lines, self.chosen, self.decimal_comma)

    def parsed(self, column: int, parse: Callable[[str], T], expected: str) -> list[T]:
        """`parse` refuses a cell with a `ValueError`."""
        values = []
        for at, row in enumerate(self.rows):
            try:
                values.append(parse(row[column]))
            except ValueError:
                shown = f"`{row[column][:40]}`" if row[column] else "empty"
                raise self.fault(at, f"`{self.header[column]}` is {shown}, but must be {expected}") from None
        return values

    def texts(self, column: int) -> list[str]:
        def name(cell: str) -> str:
            if not cell or not cell.isprintable():
                raise ValueError
            return cell

        return self.parsed(column, name, "a name")

    def numbers(
        self, column: int, least: float = 0, most: float = _LARGEST, *, blank: float = math.nan
    ) -> list[float]:
        def number(cell: str) -> float:
            # Beside semicolons, 1.234 may be a thousand and more.
            if self.decimal_comma and re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", cell) and most > 1000:
                raise ValueError
            value = float(cell.replace(",", ".") if self.decimal_comma else cell) if cell else blank
            if not least <= value <= most:
                raise ValueError
            return value

        span = f"of at least {least:g}" if most == _LARGEST else f"from {least:g} to {most:g}"
        return self.parsed(column, number, f"a number {span}, with no grouping of digits")

    def require_distinct(self, keys: Sequence[object]) -> None:
        seen: dict[object, int] = {}
        for at, key in enumerate(keys):
            if seen.setdefault(key, at) != at:
                raise self.fault(at, f"`{key}` is in row {self.lines[seen[key]]} too")

    def fault(self, row: int, message: str, hint: str = "") -> ModelError:
        return error(message, place=f"{self.path}, row {self.lines[row]}", hint=hint)

    @property
    def _listing(self) -> str:
        return "the columns are " + ", ".join(self.header[:30])


def _decoded(raw: bytes) -> str:
    if raw.startswith((b"\xff\xfe", b"\xfe\xff")):
        return raw.decode("utf-16")
    try:
        return raw.decode("utf-8-sig")
    except UnicodeDecodeError:
        return raw.decode("cp1252")


def _records(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, strict=True)
    for cells in reader:
        yield reader.line_num, cells


def _cells(path: Path) -> list[list[str]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as stream:
            rows = (
                CalamineWorkbook.from_filelike(stream).get_sheet_by_index(0).to_python(skip_empty_area=False)
            )
    except CalamineError as problem:
        raise unreadable(path, problem) from problem
    return [
        [str(cell).removesuffix(".0") if isinstance(cell, float) else str(cell) for cell in row]
        for row in rows
    ]
