"""Writing a result's workbook (driver/result/workbook.py), against Polars' writer."""

from pathlib import Path

import polars as pl
import xlsxwriter

from benchmarks.libraries.workbook_xlsxwriter import AS_TEXT, agree, ours, prepare

__all__ = ["LIBRARY", "agree", "library", "ours", "prepare"]

LIBRARY = "polars.DataFrame.write_excel"


def library(given: tuple[pl.DataFrame, Path]) -> Path:
    """It writes an Excel table, which XlsxWriter cannot do in `constant_memory` mode."""
    frame, folder = given
    with xlsxwriter.Workbook(folder / "library.xlsx", {"in_memory": True, **AS_TEXT}) as book:
        frame.write_excel(book, "ship", autofilter=False)
    return folder / "library.xlsx"
