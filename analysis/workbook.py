"""Tables as an Excel workbook. Text is always stored as text, so it never becomes a formula or a link."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from itertools import count
from typing import Any, BinaryIO

import polars as pl
import xlsxwriter

# Excel's own limits. A longer table goes on over further sheets.
ROWS_IN_A_SHEET = 2**20 - 1
_LONGEST_NAME = 31
_EXACT_INTEGERS = 10**15


def write_workbook(tables: Mapping[str, pl.DataFrame], stream: BinaryIO) -> None:
    with xlsxwriter.Workbook(stream, {"constant_memory": True, "use_zip64": True}) as book:
        bold = book.add_format({"bold": True})
        taken = {"history"}  # Excel keeps this name for itself
        for name, frame in tables.items():
            for first in range(0, max(1, frame.height), ROWS_IN_A_SHEET):
                title = next(title for title in _titles(name) if title.casefold() not in taken)
                taken.add(title.casefold())
                sheet = book.add_worksheet(title)
                sheet.freeze_panes(1, 0)
                sheet.set_column(0, frame.width - 1, 16)
                for column, heading in enumerate(frame.columns):
                    sheet.write_string(0, column, heading, bold)
                rows = frame.slice(first, ROWS_IN_A_SHEET).iter_rows()
                _fill(sheet, map(_with_number, rows) if name == "summary" else rows)


def _titles(name: str) -> Iterator[str]:
    yield name[:_LONGEST_NAME]
    for number in count(2):
        ending = f" ({number})"
        yield name[: _LONGEST_NAME - len(ending)] + ending


def _with_number(row: tuple[Any, ...]) -> tuple[Any, ...]:
    """The summary's one column mixes numbers and words."""
    with suppress(ValueError):
        return row[0], float(row[1])
    return row


def _fill(sheet: Any, rows: Iterator[tuple[Any, ...]]) -> None:
    for line, row in enumerate(rows, 1):
        for column, value in enumerate(row):
            kind = type(value)
            if (kind is float and math.isfinite(value)) or (kind is int and abs(value) < _EXACT_INTEGERS):
                sheet.write_number(line, column, value)
            elif kind is bool:
                sheet.write_boolean(line, column, value)
            elif value is not None:
                _write_text(sheet, line, column, str(value))


def _write_text(sheet: Any, line: int, column: int, text: str) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter would take this for its own markup of styled text, and copy it into the XML as it is.
        sheet.write_rich_string(line, column, text[:1], text[1:2], text[2:])
    else:
        sheet.write_string(line, column, text)
