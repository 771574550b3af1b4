"""Writing a result as JSON, as an Excel workbook, or as a folder of CSV files."""

from __future__ import annotations

import csv
import io
import os
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from optc.compiler.files import replacing
from optc.driver.result.result import Result
from optc.dsl.diagnostics import error

if TYPE_CHECKING:
    import polars as pl

# A spreadsheet that opens a CSV file runs any cell that starts so; after an apostrophe it is text.
# A label that looks defused already gets another apostrophe, so that no two become one.
_FORMULA = r"^'*(\s*[=+@-]|[\t\r])"
_NUMBER = r"^-[0-9]+(\.[0-9]+)?(e[+-]?[0-9]+)?$"


def export(result: Result, destination: str | os.PathLike[str]) -> None:
    path = Path(destination)
    if os.fspath(destination).endswith(("/", "\\")) or path.is_dir() or not path.suffix:
        _write_folder(result, path)
    elif path.suffix.lower() == ".json":
        with replacing(path) as stream:
            stream.writelines([result.to_json_text().encode(), b"\n"])
    elif path.suffix.lower() == ".xlsx":
        from optc.driver.result.sheets import sheets
        from optc.driver.result.workbook import write_workbook

        with replacing(path) as stream:
            write_workbook(sheets(result), stream)
    else:
        hint = "give a `.json` file, an `.xlsx` workbook, or a folder ending in `/`"
        raise error(f"cannot tell how to write `{path}`", hint=hint)


def _write_folder(result: Result, folder: Path) -> None:
    """No file is replaced until all are written, and none of an earlier result's is left to mislead."""
    import polars as pl

    from optc.driver.result.sheets import sheets

    if folder.exists() and not folder.is_dir():
        raise error(f"cannot write the folder `{folder}`: a file has that name")
    earlier = _tables_listed_in(folder)
    frames = {f"{name}.csv": frame for name, frame in sheets(result).items()}
    listed = pl.DataFrame({"field": "file", "value": list(frames)})
    frames["summary.csv"] = pl.concat([frames["summary.csv"], listed])
    with ExitStack() as files:
        for name, frame in frames.items():
            stream = files.enter_context(replacing(folder / name))
            _defused(frame).write_csv(stream)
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


def _defused(frame: pl.DataFrame) -> pl.DataFrame:
    import polars as pl

    def defused(texts: pl.Series) -> pl.Series:
        distinct = texts.unique()
        risky = distinct.filter(distinct.str.contains(_FORMULA) & ~distinct.str.contains(_NUMBER))
        return texts.replace(risky, "'" + risky) if len(risky) else texts

    return frame.with_columns(defused(column) for column in frame if column.dtype == pl.String)
