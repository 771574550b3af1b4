"""Writing generated data as tables: a folder of CSV files, or a workbook.

The writers in `driver/result` were tried, but what they write does not read back as the same data. The
folder's turns the key `-a` into `'-a`. The workbook's has no notes, and takes a Polars frame, which turns
numbers into texts in a column of settings that has both.
"""

from __future__ import annotations

import csv
import io
import json
import math
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
from pathlib import Path
from typing import Any

from optc.compiler.data.names import LONGEST_SHEET_NAME, Input, Names, key_count
from optc.compiler.data.template import new_workbook
from optc.compiler.files import replacing, sole_writer
from optc.dsl.ast.model import Model
from optc.dsl.diagnostics import error
from optc.models.support.generating import to_json

# The header, then the rows.
Table = list[list[Any]]

_SETTINGS = "Settings"
_MAX_ROWS = 1_048_576


def write_tables(model: Model, data: Mapping[str, Any], destination: Path) -> None:
    """`data` is shaped like a JSON file. A list of records is a table as it stands."""
    names = Names(model)
    tables = _tables(names, data)
    if destination.suffix.lower() == ".xlsx":
        _write_workbook(names, tables, destination)
    else:
        _write_folder(names, tables, destination)


def _tables(names: Names, data: Mapping[str, Any]) -> dict[str, Table]:
    tables: dict[str, Table] = {}
    for name, value in data.items():
        if isinstance(value, list) and value and isinstance(value[0], Mapping):
            header = list(dict.fromkeys(field for record in value for field in record))
            tables[name] = [header, *([record.get(field) for field in header] for record in value)]
            continue
        declaration = names.table(name)
        assert declaration, name
        value = json.loads(to_json(value))
        if key_count(declaration):
            tables[name] = [names.header(declaration), *_rows(value)]
        else:
            tables.setdefault(_SETTINGS, [["name", "value"]]).append([name, value])
    return tables


def _rows(value: Any) -> Iterator[list[Any]]:
    if isinstance(value, Mapping):
        yield from ([key, *row] for key, inner in value.items() for row in _rows(inner))
    elif isinstance(value, list):
        yield from (item if isinstance(item, list) else [item] for item in value)
    else:
        yield [value]


def _write_folder(names: Names, tables: Mapping[str, Table], folder: Path) -> None:
    for old in sorted(folder.glob("*.csv")):
        if old.stem not in tables and (names.table(old.stem) or old.stem == _SETTINGS):
            message = f"`{old}` would be read with the new tables, so nothing was written"
            raise error(message, hint="remove it, or choose another folder")
    with sole_writer(folder), ExitStack() as files:
        for name, table in tables.items():
            text = io.StringIO()
            csv.writer(text, lineterminator="\n").writerows(table)
            stream = files.enter_context(replacing(folder / f"{name}.csv"))
            stream.write(text.getvalue().encode())
            stream.flush()


def _write_workbook(names: Names, tables: Mapping[str, Table], path: Path) -> None:
    for name, table in tables.items():
        if len(table) > _MAX_ROWS:
            raise error(f"`{name}` has {len(table):,} rows, too many for a sheet", hint="write to a folder")
    with new_workbook(path) as (workbook, heading):
        for name, table in tables.items():
            sheet = workbook.add_worksheet(name[:LONGEST_SHEET_NAME])
            sheet.set_column(0, len(table[0]) - 1, 18)
            sheet.freeze_panes(1, 0)
            for row, cells in enumerate(table):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str) or (cell is not None and not math.isfinite(cell)):
                        sheet.write_string(row, column, str(cell), None if row else heading)
                    elif cell is not None:
                        sheet.write_number(row, column, cell)
            for (row, column), about in _named_cells(names, name, table):
                if about and about.description:
                    sheet.write_comment(row, column, about.description, {"x_scale": 2.5, "y_scale": 1.5})


def _named_cells(names: Names, name: str, table: Table) -> list[tuple[tuple[int, int], Input | None]]:
    """The cells that name a set or a parameter."""
    if name == _SETTINGS:
        return [((row, 0), names.parameter(table[row][0])) for row in range(1, len(table))]
    columns = [((0, at), names.parameter(str(word))) for at, word in enumerate(table[0]) if at]
    return [((0, 0), names.table(name)), *columns]
