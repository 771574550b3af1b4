"""Writing a result's workbook (driver/result/workbook.py), against XlsxWriter alone."""

from pathlib import Path

import numpy as np
import polars as pl
import xlsxwriter
from python_calamine import CalamineWorkbook

from optc.driver.result.workbook import write_workbook

LIBRARY = "xlsxwriter, constant_memory"
# Labels must stay text, and the searches that these options turn off also take time.
AS_TEXT = {"strings_to_formulas": False, "strings_to_urls": False}


def prepare(folder: Path) -> tuple[pl.DataFrame, Path]:
    """A variable of 300,000 rows, with two text keys and an integer one."""
    rows = np.arange(300_000)
    columns = {
        "plant": [f"plant {number}" for number in (rows // 3000).tolist()],
        "market": [f"market {number}" for number in (rows // 10 % 300).tolist()],
        "week": rows % 10,
        "ship": np.random.default_rng(0).uniform(0, 100, len(rows)).round(6),
    }
    return pl.DataFrame(columns), folder


def ours(given: tuple[pl.DataFrame, Path]) -> Path:
    """XlsxWriter's headings, with the rows spliced in."""
    frame, folder = given
    with (folder / "ours.xlsx").open("wb") as stream:
        write_workbook({"ship": frame}, stream)
    return folder / "ours.xlsx"


def library(given: tuple[pl.DataFrame, Path]) -> Path:
    """Row by row, with the writer for each column's type chosen beforehand."""
    frame, folder = given
    with xlsxwriter.Workbook(folder / "library.xlsx", {"constant_memory": True, **AS_TEXT}) as book:
        sheet = book.add_worksheet("ship")
        sheet.write_row(0, 0, frame.columns)
        writers = [sheet.write_string if kind == pl.String else sheet.write_number for kind in frame.dtypes]
        for line, row in enumerate(frame.iter_rows(), 1):
            for column, cell in enumerate(row):
                writers[column](line, column, cell)
    return folder / "library.xlsx"


def agree(ours: Path, theirs: Path) -> bool:
    """Whether the sheets hold the same cells."""
    first, second = (CalamineWorkbook.from_path(path).get_sheet_by_name("ship") for path in (ours, theirs))
    return first.to_python() == second.to_python()
