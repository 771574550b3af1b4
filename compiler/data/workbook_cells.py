"""What a workbook stores, read in a child process whose memory and time are limited.

Calamine lays out each sheet up to its furthest cell, and unpacks whatever it is given. A space in XFD2000
makes it take a gigabyte, and where it cannot have one it ends the process. This file imports no NumPy, so
that the child starts quickly.
"""

from __future__ import annotations

import gc
import pickle
import posixpath
import re
import sys
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple, cast
from xml.etree import ElementTree

from optc.compiler.children import reply_stream
from optc.compiler.data.addresses import column_number
from optc.dsl.limits import BYTES_IN_A_CELL

Cell = tuple[int, int]
Rows = list[list[object]]
# The error that each faulty cell holds, or None for a formula that has not been calculated.
Faults = dict[Cell, str | None]
# For each formula that adds up its own column, 0; and for its own row, 1.
Sums = dict[Cell, int]

STARTED = b"started"
# A formula's tag, or an error's type. A pattern that opens with one rare letter is searched for quickly.
_SUSPECTS = re.compile(rb"f(?<=[<:]f)[ >/]"), re.compile(rb"""e(?<=t=["']e)["']""")
_SUM = re.compile(r"\+?(?:SUM\(|AVERAGE\(|SUBTOTAL\(\d+,)([A-Z]+)(\d+):([A-Z]+)(\d+)\)")
_PYTHON_BYTES, _BYTES_A_SECOND = 64 * 10**6, 10**7


class StoredSheet(NamedTuple):
    """A worksheet's rows from its first cell on, with the first and last cell of each merged range."""

    name: str
    rows: Rows
    faults: Faults
    merged: list[tuple[Cell, Cell]]
    sums: Sums
    hidden: bool


def serve() -> None:
    """Takes a path and the bytes that it may take, and answers `STARTED` and then `stored_sheets`."""
    (path, most_bytes), replies = pickle.load(sys.stdin.buffer), reply_stream()
    replies.write(STARTED)
    replies.flush()
    gc.disable()
    if sys.platform != "win32":
        import resource

        # Loading the library does not count.
        import python_calamine  # noqa: F401

        for kind, limit in (
            (resource.RLIMIT_AS, most_bytes + _PYTHON_BYTES),
            (resource.RLIMIT_CPU, 5 + most_bytes // _BYTES_A_SECOND),
            (resource.RLIMIT_CORE, 0),
        ):
            with suppress(ValueError, OSError, OverflowError):
                resource.setrlimit(kind, (limit, limit))
    with replies:
        pickler = pickle.Pickler(replies)
        pickler.fast = True  # No cell refers to another, and remembering each takes most of the time.
        pickler.dump(stored_sheets(path, most_bytes))


def stored_sheets(path: Path, most_bytes: int) -> list[StoredSheet] | str | None:
    """Every worksheet; or why the file cannot be read; or None if it needs more than `most_bytes`."""
    from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    sheets, cells = [], 0
    try:
        with path.open("rb") as stream:
            workbook = CalamineWorkbook.from_filelike(stream)
        formulas = _formulas(path) if stores_xml(path) else {}
        for each in (each for each in workbook.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
            sheet, (faults, sums) = workbook.get_sheet_by_name(each.name), formulas.get(each.name, ({}, {}))
            bottom, right = map(max, zip(sheet.end or (0, 0), *faults, (0, 0), strict=True))
            if (cells := cells + (bottom + 1) * (right + 1)) * BYTES_IN_A_CELL > most_bytes:
                return None
            rows = cast("Rows", sheet.to_python(skip_empty_area=False))
            hidden = each.visible != SheetVisibleEnum.Visible
            sheets.append(StoredSheet(each.name, rows, faults, sheet.merged_cell_ranges or [], sums, hidden))
    except MemoryError:
        return None
    except OSError as problem:
        return problem.strerror or str(problem)
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError, ValueError) as problem:
        return str(problem)
    return sheets


def stores_xml(path: Path) -> bool:
    """Whether the workbook is of the kind in which a cell with an error can be told from an empty one."""
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return "xl/workbook.xml" in archive.namelist()


def _formulas(path: Path) -> dict[str, tuple[Faults, Sums]]:
    """Each sheet's sums; and its errors and formulas without a value, which Calamine gives as empty or 0."""
    with zipfile.ZipFile(path) as archive:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        # Libraries that cannot calculate store 0 for each formula, and ask for this.
        stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
        found = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for name, value in sheet.items() if name.endswith("}id")), None)
            xml = archive.read(posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/"))
            if any(pattern.search(xml) for pattern in _SUSPECTS):
                cells = list(_cells_in(ElementTree.fromstring(xml)))
                found[sheet.get("name", "")] = dict(_faults_in(cells, stale)), dict(_sums_in(cells))
        return found


def _cells_in(sheet: ElementTree.Element) -> Iterator[tuple[Cell, ElementTree.Element]]:
    """The cells that hold an error or a formula."""
    row = -1
    for cells in sheet.iterfind("{*}sheetData/{*}row"):
        row, column = int(cells.get("r", row + 2)) - 1, -1
        for cell in cells:
            letters = cell.get("r", "").rstrip("0123456789")
            column = column_number(letters) if letters else column + 1
            if cell.get("t") == "e" or cell.find("{*}f") is not None:
                yield (row, column), cell


def _faults_in(
    cells: list[tuple[Cell, ElementTree.Element]], stale: bool
) -> Iterator[tuple[Cell, str | None]]:
    for at, cell in cells:
        stored, kind = cell.findtext("{*}v"), cell.get("t")
        is_empty = stored is None or (not stored and kind != "str")
        if kind == "e":
            yield at, str(stored)
        elif kind != "inlineStr" and (is_empty or (stale and stored == "0")):
            yield at, None


def _sums_in(cells: list[tuple[Cell, ElementTree.Element]]) -> Iterator[tuple[Cell, int]]:
    # A formula that was dragged is written once, and its copies refer to it by number.
    shared: dict[str | None, int | None] = {}
    for (row, column), cell in cells:
        for formula in cell.iterfind("{*}f"):
            axis = None if formula.text else shared.get(formula.get("si"))
            if found := _SUM.fullmatch(re.sub(r"[$\s]", "", formula.text or "").upper()):
                left, top, right, bottom = found.groups()
                if left == right and top != bottom and column_number(left) == column:
                    axis = 0
                elif top == bottom and left != right and int(top) == row + 1:
                    axis = 1
            shared[formula.get("si")] = axis
            if axis is not None:
                yield (row, column), axis
