"""CSV and its relatives. A large file is split by NumPy, and any other by the standard library."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Iterator
from functools import cache
from itertools import groupby, islice
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from optc.compiler.arrays import first_true
from optc.compiler.data.cells import describe
from optc.compiler.data.fields import split
from optc.compiler.data.sheets import CellGrid, Sheet, columns_of
from optc.compiler.data.text import too_large
from optc.dsl.diagnostics import error
from optc.dsl.limits import BYTES_IN_A_CELL, max_unpacked

if TYPE_CHECKING:
    from _csv import Reader

# Up to this many characters, arrays save no time.
LARGE = 5_000
_SAMPLE_SIZE = 200_000
_SAMPLE_ROWS = 60
_SEPARATORS = "\t;,|"
_DECLARED = re.compile(r'"?sep=([^\w"\n])"?[,;\t]*\n', re.IGNORECASE)
_FENCED = re.compile(r"```\w*(\n.*\n)```\s*", re.DOTALL)


def read_delimited(text: str, path: Path) -> CellGrid:
    """The cells in a text, whose separator is declared by `sep=` or found from its first rows."""
    if text.startswith("```") and (fenced := _FENCED.fullmatch(text)):
        text = fenced[1]
    if declared := _DECLARED.match(text):
        # The emptied line keeps the numbers of those below it.
        separator, text = declared[1], text[declared.end() - 1 :]
    else:
        separator = find_separator(text, path)
    if text.startswith(("#", "\n")):
        # A stray quote in a leading comment must not swallow the lines below it.
        text = re.sub(r"(?:# .*\n|\n)*", lambda comments: comments[0].replace('"', ""), text, count=1)

    @cache
    def lines(count: int | None) -> list[int]:
        return [line for line, _ in islice(read_records(text, separator, path), count)]

    def place(row: int, _: int) -> str:
        # A quoted cell may span lines. Only a fault far down is worth reading the whole file again for.
        line = lines(_SAMPLE_ROWS if row < _SAMPLE_ROWS else None)[row] if has_quotes else row + 1
        return f"{path}, row {line}"

    has_quotes = '"' in text
    columns = split(text, separator) if len(text) > LARGE else None
    if columns is None:
        rows = [cells for _, cells in read_records(text, separator, path)]
        width = max(map(len, rows), default=0)
        if BYTES_IN_A_CELL * len(rows) * width > max_unpacked(len(text)):
            hint = "shorten the longest row: all the others are filled up to its length"
            raise too_large(path, f"its table of {len(rows):,} rows and {width:,} columns", hint)
        columns = columns_of(rows)
    return CellGrid(path.stem, str(path), columns, place, separator)


def _reader(text: str, separator: str, strict: bool = False) -> Reader:
    return csv.reader(
        io.StringIO(text), delimiter=separator, skipinitialspace=separator != " ", strict=strict
    )


def read_records(
    text: str, separator: str, path: Path, *, strict: bool = False
) -> Iterator[tuple[int, list[str]]]:
    """Each record, with the line that it starts on. With `strict`, a closing quote must end its cell."""
    # A quote that is never closed swallows the added last line, which is how it is noticed.
    reader, line, pending = _reader(text.removesuffix("\n") + "\nend", separator, strict), 1, None
    try:
        for cells in reader:
            if pending:
                yield pending
            pending, line = (line, cells), reader.line_num + 1
    except csv.Error:
        pending = (line, [""])
    if pending and pending[1] != ["end"]:
        hint = 'close it; inside quotes, write `""` for a quote'
        raise error("a quote is opened and never closed", place=f"{path}, row {pending[0]}", hint=hint)


def find_separator(text: str, path: Path) -> str:
    """The one that splits the longest run of rows; in a tie, a comma may well be a decimal one.

    `csv.Sniffer` gives up on a table with a title or a short row, and splits `a;1,5` at the comma.
    """
    sample, runs = text[:_SAMPLE_SIZE], {}
    for separator in _SEPARATORS:
        try:
            rows = islice((cells for cells in _reader(sample, separator) if cells), _SAMPLE_ROWS)
            splits = [len(cells) > 1 for cells in rows if len(cells) > 1 or not cells[0].startswith("#")]
        except csv.Error:
            continue
        longest = max((len(list(run)) for is_split, run in groupby(splits) if is_split), default=0)
        # Titles and notes may outnumber a short table's rows; but a name may hold a bar.
        is_table = longest > 1 and (splits[-1] or separator != "|")
        if longest and (splits[0] or is_table or 2 * longest > len(splits)):
            runs[separator] = longest
    return max(runs, key=runs.__getitem__, default="\t" if path.suffix.lower() == ".tsv" else ",")


def refuse_split_numbers(sheet: Sheet) -> None:
    """`rice,2,5` under a header of two columns must not read as 2."""
    if (
        sheet.separator != ","
        or len(sheet.header) < 2
        or sheet.header[-1] is not None
        or not any(sheet.header)
    ):
        return
    at = max((at for at, cell in enumerate(sheet.header) if cell is not None), default=0) + 1
    if sheet.grid_column(at) > sheet.grid_column(at - 1) + 1:
        return
    for column in sheet.columns[at:]:
        if (row := first_true(~np.isnan(column.numbers("plain")))) is not None:
            raise error(
                f"the row has more cells than the header: {describe(column.cell(row))} is left over",
                place=sheet.place(row, at),
                hint='a cell that holds a comma needs quotes, as in `"2,5"`',
            )
