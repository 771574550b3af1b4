"""A result as a folder of CSV files."""

from __future__ import annotations

import csv
import io
from collections.abc import Mapping
from contextlib import ExitStack, suppress
from pathlib import Path

import polars as pl

from optc.compiler.files import replacing, sole_writer
from optc.dsl.diagnostics import error

# A spreadsheet that opens a CSV file runs any cell that starts so; after an apostrophe it is text.
# A label that looks defused already gets another apostrophe, so that no two become one.
_FORMULA = r"^'*(\s*[=+@-]|[\t\r])"
_NUMBER = r"^-[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?$"


def write_folder(tables: Mapping[str, pl.DataFrame], folder: Path) -> None:
    """No file is replaced until all are written, and none of an earlier result's is left to mislead."""
    if folder.exists() and not folder.is_dir():
        raise error(f"cannot write the folder `{folder}`: a file has that name")
    frames = {f"{name}.csv": frame for name, frame in tables.items()}
    listed = pl.DataFrame({"field": "file", "value": list(frames)})
    frames["summary.csv"] = pl.concat([frames["summary.csv"], listed])
    with sole_writer(folder):
        earlier = _tables_listed_in(folder)
        with ExitStack() as files:
            for name, frame in frames.items():
                stream = files.enter_context(replacing(folder / name))
                defuse_formulas(frame).write_csv(stream)
                stream.flush()
        written = {name.casefold() for name in frames}
        for name in earlier:
            if name.casefold() not in written:
                with suppress(OSError):
                    (folder / name).unlink()


def _tables_listed_in(folder: Path) -> list[str]:
    try:
        rows = list(csv.reader(io.StringIO((folder / "summary.csv").read_text(encoding="utf-8"))))
    except (OSError, ValueError, csv.Error):
        return []
    if ["file", "summary.csv"] not in rows:
        return []
    names = [row[1] for row in rows if len(row) == 2 and row[0] == "file"]
    return [name for name in names if name.endswith(".csv") and Path(name).name == name]


def defuse_formulas(frame: pl.DataFrame) -> pl.DataFrame:
    """With an apostrophe before each text or heading that a spreadsheet would run."""
    frame = frame.with_columns(_defused(column) for column in frame if column.dtype == pl.String)
    return frame.rename(dict(zip(frame.columns, _defused(pl.Series(frame.columns)), strict=True)))


def _defused(texts: pl.Series) -> pl.Series:
    distinct = texts.unique()
    risky = distinct.filter(distinct.str.contains(_FORMULA) & ~distinct.str.contains(_NUMBER))
    return texts.replace(risky, "'" + risky) if len(risky) else texts
