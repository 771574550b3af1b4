"""The sheets of a workbook, as the values that it stores."""

from __future__ import annotations

import posixpath
import re
import zipfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum

from optc.compiler.data.cells import Unreadable
from optc.compiler.data.sheets import CellGrid, columns_of
from optc.compiler.data.text import unreadable

Rows = list[list[object]]

_SUSPECT = re.compile(rb"""<(?:\w+:)?f[ >/]|t=["']e["']""")
_UNCALCULATED = Unreadable(
    "a formula that has not been calculated", "open the workbook in a spreadsheet program, and save it again"
)


def read_workbook(path: Path) -> Iterator[CellGrid]:
    """Each worksheet, with merged cells filled in and faulty ones marked `Unreadable`."""
    try:
        with path.open("rb") as stream:
            workbook = CalamineWorkbook.from_filelike(stream)
        faults = _faulty_cells(path) if stores_xml(path) else {}
        for about in workbook.sheets_metadata:
            if about.typ != SheetTypeEnum.WorkSheet:
                continue
            sheet = workbook.get_sheet_by_name(about.name)
            rows: Rows = list(map(list, sheet.to_python(skip_empty_area=False)))
            for (row, column), fault in faults.get(about.name, {}).items():
                _put(rows, row, column, fault)
            for first, last in sheet.merged_cell_ranges or ():
                _spread(rows, first, last)
            where = f"{path}, sheet {about.name}"
            yield CellGrid(about.name, where, columns_of(rows), partial(_cell_place, where))
    except (CalamineError, zipfile.BadZipFile, ElementTree.ParseError, KeyError, ValueError) as problem:
        hint = "check that it opens in a spreadsheet program, and has no password"
        raise unreadable(path, problem, hint) from problem


def stores_xml(path: Path) -> bool:
    """Whether the workbook is of the kind in which a cell with an error can be told from an empty one."""
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return "xl/workbook.xml" in archive.namelist()


def _cell_place(where: str, row: int, column: int) -> str:
    letters = ""
    while column >= 0:
        letters, column = chr(ord("A") + column % 26) + letters, column // 26 - 1
    return f"{where}, cell {letters}{row + 1}"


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


def _faulty_cells(path: Path) -> dict[str, dict[tuple[int, int], Unreadable]]:
    """Each sheet's errors and formulas without a value, which Calamine gives as empty cells or zeros."""
    with zipfile.ZipFile(path) as archive:
        book = ElementTree.fromstring(archive.read("xl/workbook.xml"))
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.get("Id"): link.get("Target", "") for link in links}
        # Libraries that cannot calculate store 0 for each formula, and ask for this.
        stale = any(each.get("fullCalcOnLoad") in ("1", "true") for each in book.iterfind("{*}calcPr"))
        faults = {}
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for name, value in sheet.items() if name.endswith("}id")), None)
            xml = archive.read(posixpath.normpath(posixpath.join("/xl", targets[link])).lstrip("/"))
            if _SUSPECT.search(xml):
                faults[sheet.get("name", "")] = dict(_faults_in(ElementTree.fromstring(xml), stale))
        return faults


def _faults_in(sheet: ElementTree.Element, stale: bool) -> Iterator[tuple[tuple[int, int], Unreadable]]:
    row = -1
    for cells in sheet.iterfind("{*}sheetData/{*}row"):
        row, column = int(cells.get("r", row + 2)) - 1, -1
        for cell in cells:
            letters = cell.get("r", "").rstrip("0123456789")
            digits = (26**power * (ord(letter) - 64) for power, letter in enumerate(reversed(letters)))
            column = sum(digits) - 1 if letters else column + 1
            stored, kind = cell.findtext("{*}v"), cell.get("t")
            if kind == "e":
                yield (row, column), Unreadable(f"the error `{stored}`", "correct the cell's formula")
            elif cell.find("{*}f") is not None and kind != "inlineStr":
                is_empty = stored is None or (not stored and kind != "str")
                if is_empty or (stale and stored == "0"):
                    yield (row, column), _UNCALCULATED
