"""Tables as an Excel workbook. Text is always stored as text, so it never becomes a formula or a link.

XlsxWriter makes the workbook and its headings. The rows are spelt by whole columns, and put into its sheets
afterwards: its own `constant_memory` mode takes 12 times as long, and Polars' `write_excel` 16 times.
See benchmarks/libraries/workbook_*.py.
"""

from __future__ import annotations

import io
import re
from collections.abc import Iterator, Mapping
from itertools import count
from typing import BinaryIO
from xml.sax.saxutils import escape
from zipfile import ZIP_DEFLATED, ZipFile

import polars as pl
import xlsxwriter
from xlsxwriter.utility import xl_col_to_name

# Excel's own limits. A longer table goes on over further sheets.
ROWS_IN_A_SHEET = 2**20 - 1
_LONGEST_NAME = 31
_LONGEST_TEXT = 32_767
_EXACT_INTEGERS = 10**15

_CHUNK = 2**16
# What XML cannot hold is written `_x0007_`, and so text that looks like that has its underscore written so.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")


def write_workbook(tables: Mapping[str, pl.DataFrame], stream: BinaryIO, mixed: str = "") -> None:
    """Writes a sheet for each table, or several for one that is too long.

    In the table called `mixed`, a text that spells a number is stored as that number.
    """
    pages = [
        (name, frame.slice(first, ROWS_IN_A_SHEET))
        for name, frame in tables.items()
        for first in range(0, max(1, frame.height), ROWS_IN_A_SHEET)
    ]
    parts = {f"xl/worksheets/sheet{number}.xml": page for number, page in enumerate(pages, 1)}
    with ZipFile(_headings(pages)) as empty, ZipFile(stream, "w", ZIP_DEFLATED, compresslevel=1) as book:
        for path in empty.namelist():
            with book.open(path, "w") as part:
                content = empty.read(path)
                if path in parts:
                    name, frame = parts[path]
                    part.writelines(_fill_sheet(content, frame, name == mixed))
                else:
                    part.write(content)


def _headings(pages: list[tuple[str, pl.DataFrame]]) -> io.BytesIO:
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        bold = book.add_format({"bold": True})
        taken = {"history"}  # Excel keeps this name for itself
        for name, frame in pages:
            title = next(title for title in _titles(name) if title.casefold() not in taken)
            taken.add(title.casefold())
            sheet = book.add_worksheet(title)
            sheet.freeze_panes(1, 0)
            sheet.set_column(0, frame.width - 1, 16)
            for column, heading in enumerate(frame.columns):
                sheet.write_string(0, column, heading, bold)
    return stream


def _titles(name: str) -> Iterator[str]:
    yield name[:_LONGEST_NAME]
    for number in count(2):
        ending = f" ({number})"
        yield name[: _LONGEST_NAME - len(ending)] + ending


def _fill_sheet(sheet: bytes, frame: pl.DataFrame, mixed: bool) -> Iterator[bytes]:
    head, end, tail = sheet.partition(b"</sheetData>")
    extent = f'<dimension ref="A1:{xl_col_to_name(frame.width - 1)}{frame.height + 1}"/>'
    yield re.sub(rb"<dimension [^>]*/>", extent.encode(), head)
    for first in range(0, frame.height, _CHUNK):
        chunk = frame.slice(first, _CHUNK)
        line = pl.int_range(first + 2, first + 2 + chunk.height).cast(pl.String)
        cells = [
            pl.format(f'<c r="{xl_col_to_name(place)}{{}}"{{}}</c>', line, _cells(column, mixed))
            for place, column in enumerate(chunk)
        ]
        rows = pl.concat_str(pl.format('<row r="{}">', line), *cells, pl.lit("</row>"), ignore_nulls=True)
        yield pl.select(rows.str.join("")).item().encode()
    yield end + tail


def _cells(column: pl.Series, mixed: bool) -> pl.Expr:
    """Each cell, from after its place up to its closing tag; null for an empty one."""
    values, spelt = pl.lit(column), pl.lit(column.cast(pl.String))
    if column.dtype == pl.Boolean:
        return pl.format(' t="b"><v>{}</v>', values.cast(pl.Int8))
    if column.dtype.is_integer():
        is_number = values.abs() < _EXACT_INTEGERS
    elif column.dtype.is_float() or mixed:
        is_number = values.cast(pl.Float64, strict=False).is_finite()
    else:
        is_number = pl.lit(False)
    if column.dtype == pl.String:
        distinct = column.drop_nulls().unique()
        spelt = values.replace(distinct, pl.Series(list(map(_escape_cell, distinct)), dtype=pl.String))
    text = pl.format(' t="inlineStr"><is><t xml:space="preserve">{}</t></is>', spelt)
    return pl.when(is_number).then(pl.format("><v>{}</v>", spelt)).otherwise(text)


def _escape_cell(text: str) -> str:
    return _UNWRITABLE.sub(lambda found: f"_x{ord(found[0]):04X}_", escape(text[:_LONGEST_TEXT]))
