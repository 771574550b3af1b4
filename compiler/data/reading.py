"""Reading a model's data from its sources, each laid over those before it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from optc.compiler.data.cells import Mark
from optc.compiler.data.delimited import read_delimited
from optc.compiler.data.documents import parse_document
from optc.compiler.data.frames import read_parquet
from optc.compiler.data.misspellings import misspellings_noted
from optc.compiler.data.settings import take_settings
from optc.compiler.data.shapes import take_document
from optc.compiler.data.sheets import table_in
from optc.compiler.data.table_builder import TableBuilder
from optc.compiler.data.tables import Data
from optc.compiler.data.tabular import take_sheet
from optc.compiler.data.text import read_text, unreadable
from optc.dsl.ast.model import Model
from optc.dsl.diagnostics import ModelError, closest, error

_TABLES = (".csv", ".tsv", ".parquet")
_DOCUMENTS = (".json", ".toml", ".yaml", ".yml")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_DATABASES = (".sqlite", ".sqlite3", ".db")
_MARKS: dict[str, Mark] = {".": ".", ",": ","}


def read(
    model: Model,
    sources: Sequence[str | Path | Mapping[str, object]],
    settings: Sequence[str] = (),
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    base: Data | None = None,
) -> Data:
    """`settings` are `name=value` texts, and apply last.

    `decimal` is "." or ",", for tables whose numbers could be read either way.
    `encoding` is that of the text files that are not Unicode.
    `base` is data read before, which lies under the sources. The result shares its labels and tables.
    """
    intake = TableBuilder(model, base.extendable() if base else Data())
    files = _Files(intake, _mark(decimal), _codec(encoding))
    for source in sources:
        with misspellings_noted(intake):
            with intake.collecting():
                if isinstance(source, str | os.PathLike):
                    files.read(Path(source))
                else:
                    take_document(intake, source, "data")
            intake.end_source()
    with misspellings_noted(intake):
        take_settings(intake, settings)
    if intake.errors:
        raise ModelError(*intake.errors, *intake.data.warnings)
    return intake.data


def _mark(decimal: str | None) -> Mark | None:
    if decimal is not None and decimal not in _MARKS:
        raise error(f"`{decimal}` is not a decimal mark", hint="give `.` or `,`")
    return _MARKS[decimal] if decimal else None


def _codec(encoding: str | None) -> str | None:
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError) as problem:
        raise error(
            f"`{encoding}` is not an encoding", hint="some are cp1252, cp1251 and shift-jis"
        ) from problem
    return encoding


@dataclass(frozen=True)
class _Files:
    intake: TableBuilder
    decimal: Mark | None
    encoding: str | None

    def read(self, path: Path) -> None:
        try:
            if path.is_dir():
                self._read_folder(path)
            elif path.exists():
                self._read_file(path)
            else:
                guess = closest(path.name, (each.name for each in path.parent.glob("*")))
                hint = f"did you mean `{path.with_name(guess)}`?" if guess else ""
                raise error(f"there is no file or folder `{path}`", hint=hint)
        except OSError as problem:
            raise unreadable(path, problem) from problem

    def _read_folder(self, folder: Path) -> None:
        # Hidden files and those that start with `~$` are other programs' own.
        paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$"))]
        tables = [path for path in paths if path.suffix.lower() in _TABLES and not path.is_dir()]
        others = [
            path for path in paths if path.suffix.lower() in (*_DOCUMENTS, *_WORKBOOKS, *_DATABASES, ".dat")
        ]
        others += [
            path for path in paths if path.suffix.lower() == ".txt" and self.intake.names.table(path.stem)
        ]
        if not tables:
            hint = f"name the file itself, as in `-d {others[0]}`" if others else ""
            raise error(f"the folder `{folder}` holds no CSV, TSV or Parquet file", hint=hint)
        for path in others:
            message = "only the CSV, TSV and Parquet files of a folder are read, so this one is ignored"
            self.intake.warn(message, str(path), f"to read it, add `-d {path}`")
        for path in tables:
            with self.intake.collecting():
                self.read(path)

    def _read_file(self, path: Path) -> None:
        intake, suffix = self.intake, path.suffix.lower()
        if suffix == ".parquet":
            take_sheet(intake, read_parquet(path), self.decimal)
        elif suffix in (*_TABLES, ".txt"):
            take_sheet(intake, read_delimited(self._text(path), path, intake.names), self.decimal)
        elif suffix in _DOCUMENTS:
            take_document(intake, parse_document(self._text(path), path), str(path))
        elif suffix == ".dat":
            from optc.compiler.data.ampl import take_ampl

            take_ampl(intake, self._text(path), path)
        elif suffix in _WORKBOOKS:
            self._read_workbook(path)
        elif suffix in _DATABASES:
            from optc.compiler.data.databases import read_database

            for sheet in read_database(path):
                take_sheet(intake, sheet, self.decimal)
        else:
            known = ", ".join([*_TABLES, *_DOCUMENTS, *_WORKBOOKS, *_DATABASES, ".dat"])
            raise unreadable(
                path, "its suffix does not say what it is", f"data is a folder, or one of {known}"
            )

    def _read_workbook(self, path: Path) -> None:
        from optc.compiler.data.workbooks import read_workbook, stores_xml

        for grid in read_workbook(path):
            with self.intake.collecting():
                sheet = table_in(grid, self.intake.names)
                take_sheet(self.intake, sheet, self.decimal)
                if any(column.blank().any() for column in sheet.columns) and not stores_xml(path):
                    message = "some cells read as empty, which in this format a cell with an error does too"
                    self.intake.warn(message, sheet.where, "save the workbook as .xlsx to have them checked")

    def _text(self, path: Path) -> str:
        return read_text(path, self.encoding, self.intake)
