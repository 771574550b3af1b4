"""The sheets of a workbook, as the values that it stores."""

from __future__ import annotations

import pickle
import subprocess
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from optc.compiler.children import spawn
from optc.compiler.data import workbook_cells
from optc.compiler.data.addresses import column_letters
from optc.compiler.data.cells import Unreadable
from optc.compiler.data.sheets import CellGrid, columns_of
from optc.compiler.data.text import too_large, unreadable
from optc.compiler.data.workbook_cells import STARTED, Rows, StoredSheet
from optc.dsl.limits import max_unpacked

_UNCALCULATED = Unreadable(
    "a formula that has not been calculated", "open the workbook in a spreadsheet program, and save it again"
)


def read_workbook(path: Path) -> Iterator[CellGrid]:
    """Each worksheet, with merged cells filled in and faulty ones marked `Unreadable`."""
    sheets = _stored_sheets(path)
    if sheets is None:
        hint = "Ctrl+End finds a sheet's last cell: delete any stray one far from the table"
        raise too_large(path, "a sheet", hint)
    if isinstance(sheets, str):
        raise unreadable(path, sheets, "check that it opens in a spreadsheet program, and has no password")
    hides_errors = not workbook_cells.stores_xml(path)
    for name, rows, faults, merged, sums, hidden in sheets:
        for (row, column), stored in faults.items():
            fault = Unreadable(f"the error `{stored}`", "correct the cell's formula")
            _put(rows, row, column, _UNCALCULATED if stored is None else fault)
        for first, last in merged:
            _spread(rows, first, last)
        where = f"{path}, sheet {name}"
        banners = frozenset(first[0] for first, last in merged if last[1] > first[1])
        place = partial(_cell_place, where)
        yield CellGrid(
            name,
            where,
            columns_of(rows),
            place,
            sums=[cell for cell, axis in sums.items() if not axis],
            sum_columns=frozenset(column for (_, column), axis in sums.items() if axis),
            banners=banners,
            hidden=hidden,
            hides_errors=hides_errors,
        )


def _stored_sheets(path: Path) -> list[StoredSheet] | str | None:
    """As `stored_sheets`. It runs here only where no child can start, as when Python is embedded."""
    try:
        request = path, max_unpacked(path.stat().st_size)
    except OSError as problem:
        raise unreadable(path, problem) from problem
    try:
        child = spawn(workbook_cells.serve, errors=subprocess.PIPE)
    except (OSError, TypeError):
        return workbook_cells.stored_sheets(*request)
    with child:
        try:
            reply, complaint = child.communicate(pickle.dumps(request))
        finally:
            child.kill()
    if not reply.startswith(STARTED):
        return workbook_cells.stored_sheets(*request)
    if not child.returncode:
        sheets: list[StoredSheet] | str | None = pickle.loads(memoryview(reply)[len(STARTED) :])
        return sheets
    if child.returncode < 0 or b"memory" in complaint.lower():
        return None
    return complaint.decode(errors="replace").strip().rpartition("\n")[2]


def _cell_place(where: str, row: int, column: int) -> str:
    return f"{where}, cell {column_letters(column)}{row + 1}"


def _put(rows: Rows, row: int, column: int, cell: object) -> None:
    rows += [[] for _ in range(row + 1 - len(rows))]
    rows[row] += [None] * (column + 1 - len(rows[row]))
    rows[row][column] = cell


def _spread(rows: Rows, first: tuple[int, int], last: tuple[int, int]) -> None:
    """A merged cell holds for every row that it covers, and a merged number for every column too."""
    top, left = first
    if top >= len(rows) or left >= len(rows[top]):
        return
    cell = rows[top][left]
    right = left if isinstance(cell, str) else last[1]
    for cells in rows[top : last[0] + 1]:
        cells[left : right + 1] = [cell] * len(cells[left : right + 1])
