"""Reading a model's data from its sources, each laid over those before it."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path

from optc.compiler.data.ampl_tokens import is_ampl
from optc.compiler.data.cells import Mark
from optc.compiler.data.collecting import misspelt_members
from optc.compiler.data.delimited import read_delimited
from optc.compiler.data.documents import parse_document
from optc.compiler.data.former import keep_former
from optc.compiler.data.parquet import read_parquet
from optc.compiler.data.settings import take_settings
from optc.compiler.data.shapes import take_document
from optc.compiler.data.sheets import table_in
from optc.compiler.data.table_builder import TableBuilder
from optc.compiler.data.tables import Data
from optc.compiler.data.tabular import take_sheet
from optc.compiler.data.text import read_text, unreadable
from optc.dsl.ast.model import Model
from optc.dsl.diagnostics import ModelError, error
from optc.dsl.records import record
from optc.dsl.sources import suggest_file

_TABLES = (".csv", ".tsv", ".parquet")
_DOCUMENTS = (".json", ".toml", ".yaml", ".yml")
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_DATABASES = (".sqlite", ".sqlite3", ".db")
_NOT_IN_FOLDERS = (*_DOCUMENTS, *WORKBOOKS, *_DATABASES, ".dat")
_MARKS: dict[str | None, Mark | None] = {".": ".", ",": ",", None: None}


def read(
    model: Model,
    sources: Sequence[str | Path | Mapping[str, object]],
    settings: Sequence[str] = (),
    *,
    decimal: str | None = None,
    encoding: str | None = None,
    base: Data | None = None,
) -> Data:
    """The tables that the files, folders and mappings give, or one error with all their faults.

    `settings` are `name=value` texts, and apply last.
    `decimal` is "." or ",", for tables whose numbers could be read either way.
    `encoding` is that of the text files that are not Unicode.
    `base` is data read before, which lies under the sources. The result shares its labels and tables.
    """
    if decimal not in _MARKS:
        raise error(f"`{decimal}` is not a decimal mark", hint="give `.` or `,`")
    try:
        "a".encode(encoding or "utf-8")
    except (LookupError, ValueError) as problem:
        hint = "some are cp1252, cp1251 and shift-jis"
        raise error(f"`{encoding}` is not an encoding", hint=hint) from problem
    builder = TableBuilder(model, base.extendable() if base else Data())
    for source in sources:
        with _one_source(builder):
            if isinstance(source, str | os.PathLike):
                _FileReader(builder, _MARKS[decimal], encoding).read(Path(source))
            else:
                take_document(builder, source, "data")
    with _one_source(builder):
        take_settings(builder, settings)
    if builder.errors:
        raise ModelError(*builder.errors, *builder.data.warnings)
    return builder.data


@contextmanager
def _one_source(builder: TableBuilder) -> Iterator[None]:
    """What is read inside is laid over what was read before."""
    earlier, known = builder.data.extendable(), len(builder.data.labels.texts)
    with builder.collecting():
        yield
    builder.end_source()
    keep_former(builder.names.model, earlier, builder.data)
    for warning in misspelt_members(builder.names.model, earlier, builder.data, known):
        builder.warn(*warning)


@record
class _FileReader:
    builder: TableBuilder
    decimal: Mark | None
    encoding: str | None

    def read(self, path: Path) -> None:
        try:
            if path.is_dir():
                self._read_folder(path)
            elif path.exists():
                self._read_file(path)
            else:
                raise error(f"there is no file or folder `{path}`", hint=suggest_file(path, "*"))
        except OSError as problem:
            raise unreadable(path, problem) from problem

    def _read_folder(self, folder: Path) -> None:
        # Hidden files and those that start with `~$` are other programs' own.
        paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$"))]
        tables = [path for path in paths if path.suffix.lower() in _TABLES and not path.is_dir()]
        others = [path for path in paths if path.suffix.lower() in _NOT_IN_FOLDERS]
        texts = (path for path in paths if path.suffix.lower() == ".txt")
        others += [path for path in texts if self.builder.names.table(path.stem)]
        if not tables:
            hint = f"name the file itself, as in `-d {others[0]}`" if others else ""
            raise error(f"the folder `{folder}` holds no CSV, TSV or Parquet file", hint=hint)
        for path in others:
            message = "only the CSV, TSV and Parquet files of a folder are read, so this one is ignored"
            self.builder.warn(message, str(path), f"to read it, add `-d {path}`")
        for path in tables:
            with self.builder.collecting():
                self.read(path)

    def _read_file(self, path: Path) -> None:
        builder, suffix = self.builder, path.suffix.lower()
        if suffix == ".parquet":
            take_sheet(builder, read_parquet(path, builder.names), self.decimal)
        elif suffix in (*_TABLES, ".txt") and not (suffix == ".txt" and is_ampl(self._text(path))):
            take_sheet(builder, read_delimited(self._text(path), path, builder.names), self.decimal)
        elif suffix in _DOCUMENTS:
            take_document(builder, parse_document(self._text(path), path), str(path))
        elif suffix in (".dat", ".txt"):
            from optc.compiler.data.ampl import take_ampl

            take_ampl(builder, self._text(path), path)
        elif suffix in WORKBOOKS:
            self._read_workbook(path)
        elif suffix in _DATABASES:
            from optc.compiler.data.databases import read_database

            for sheet in read_database(path, builder.names):
                take_sheet(builder, sheet, self.decimal)
        else:
            hint = f"data is a folder, or one of {', '.join(_TABLES + _NOT_IN_FOLDERS)}"
            raise unreadable(path, "its suffix does not say what it is", hint)

    def _read_workbook(self, path: Path) -> None:
        from optc.compiler.data.workbook_cells import stores_xml
        from optc.compiler.data.workbooks import read_workbook

        for grid in read_workbook(path):
            with self.builder.collecting():
                sheet = table_in(grid, self.builder.names)
                take_sheet(self.builder, sheet, self.decimal)
                if any(column.blank().any() for column in sheet.columns) and not stores_xml(path):
                    message = "some cells read as empty, which in this format a cell with an error does too"
                    self.builder.warn(message, sheet.where, "save the workbook as .xlsx to have them checked")

    def _text(self, path: Path) -> str:
        return read_text(path, self.encoding, self.builder.warn)
