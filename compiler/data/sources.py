"""Reading one source: a file, a folder or a dictionary, and whatever else its mapping names."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from optc.compiler.data.account import TableAccount
from optc.compiler.data.ampl_tokens import is_ampl
from optc.compiler.data.cells import Mark
from optc.compiler.data.delimited import read_delimited
from optc.compiler.data.documents import parse_document
from optc.compiler.data.frames import sheet_of_frame
from optc.compiler.data.mapping import MAPPING, Entry, is_mapping_file
from optc.compiler.data.names import among, called, fold_word
from optc.compiler.data.pairing import DATABASES, DOCUMENTS, NOT_IN_FOLDERS, TABLES, WORKBOOKS, DataSource
from optc.compiler.data.parquet import read_parquet
from optc.compiler.data.shapes import take_document
from optc.compiler.data.table_builder import TableBuilder
from optc.compiler.data.text import read_text, unreadable
from optc.dsl.ast.model import Set
from optc.dsl.diagnostics import ModelError, error
from optc.dsl.sources import suggest_file

if TYPE_CHECKING:
    from optc.compiler.data.table_reader import Fields, TableReader


class SourceReader:
    """Reads a source into the builder, and adds to `accounts` how each table was read."""

    def __init__(
        self,
        source: DataSource,
        builder: TableBuilder,
        accounts: list[TableAccount],
        decimal: Mark | None,
        encoding: str | None,
    ) -> None:
        self.source, self.builder, self.names, self.accounts = source, builder, builder.names, accounts
        self.decimal, self.encoding = decimal, encoding

    @cached_property
    def entries(self) -> list[Entry]:
        """What the source's mapping says of the sets and parameters that it names."""
        return [entry for entry in self._all_entries if not entry.is_implied]

    @cached_property
    def _all_entries(self) -> list[Entry]:
        return self.source.entries(self.names)

    @cached_property
    def tables(self) -> TableReader:
        """The reader of tables, which data without any does not wait to import."""
        from optc.compiler.data.table_reader import TableReader

        return TableReader(self.builder, self.accounts, self.source.mapping_file, self._all_entries)

    def read(self) -> None:
        """Files of sets come first, since their members are evidence."""
        subject = self.source.subject
        with _opening(subject):
            own = self._files_of(subject) if isinstance(subject, Path) else []
            entries = self.entries
        files: dict[Path, tuple[Path, list[Entry]]] = {_identity(path): (path, []) for path in own}
        loose = []
        for entry in entries:
            with self.builder.collecting():
                if entry.database:
                    self._read_remote(entry)
                elif entry.file is None and isinstance(subject, Mapping):
                    loose.append(entry)
                else:
                    path = _file_of(entry, own)
                    files.setdefault(_identity(path), (path, []))[1].append(entry)
        if subject is not None and not isinstance(subject, Path):
            self._read_document(subject, "data", loose, {})
        for path, group in sorted(files.values(), key=lambda each: not self._lists_set(each[0])):
            with self.builder.collecting(), _opening(path):
                self._read_file(path, group)

    def _lists_set(self, path: Path) -> bool:
        return isinstance(self.names.table(path.stem), Set)

    def _files_of(self, folder: Path) -> list[Path]:
        if not folder.exists():
            raise error(f"there is no file or folder `{folder}`", hint=suggest_file(folder, "*"))
        if not folder.is_dir():
            return [folder]
        # Hidden files and those that start with `~$` are other programs' own.
        paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$"))]
        tables = [path for path in paths if path.suffix.lower() in TABLES and not path.is_dir()]
        others = [path for path in paths if path.suffix.lower() in NOT_IN_FOLDERS]
        others += [path for path in paths if path.suffix.lower() == ".txt" and self.names.table(path.stem)]
        used = (
            [self.source.mapping_file, *(entry.file for entry in self.entries)] if self._all_entries else []
        )
        others = [
            path for path in others if not any(each and each.resolve() == path.resolve() for each in used)
        ]
        if not (tables or self.entries):
            hint = f"name the file itself, as in `-d {others[0]}`" if others else ""
            raise error(f"the folder `{folder}` holds no CSV, TSV or Parquet file", hint=hint)
        for path in others:
            if is_mapping_file(path):
                message, hint = "this mapping is ignored", f"the mapping of a folder is its `{MAPPING}`"
            else:
                message = "only the CSV, TSV and Parquet files of a folder are read, so this one is ignored"
                hint = f"to read it, add `-d {path}`"
            self.builder.warn(message, str(path), hint)
        return tables

    def _read_file(self, path: Path, entries: Sequence[Entry]) -> None:
        suffix, file = path.suffix.lower(), self._fields_for(path)
        if suffix not in DATABASES and (queried := next((each for each in entries if each.query), None)):
            raise queried.fault("only a database takes a `query`", 'name one, with `database = "…"`')
        if suffix == ".parquet":
            self.tables.read([read_parquet(path, self.names)], entries, self.decimal, file)
        elif suffix in TABLES or (suffix == ".txt" and not is_ampl(self._text(path))):
            self.tables.read([read_delimited(self._text(path), path)], entries, self.decimal, file)
        elif suffix in DOCUMENTS:
            document = parse_document(self._text(path), path)
            # A file of records is one table, as a CSV file is.
            is_table = isinstance(document, list) and document and isinstance(document[0], Mapping)
            self._read_document({path.stem: document} if is_table else document, str(path), entries, file)
        elif suffix in (".dat", ".txt"):
            from optc.compiler.data.ampl import take_ampl

            if entries:
                raise entries[0].fault(f"`{path}` has no tables for a mapping to describe")
            take_ampl(self.builder, self._text(path), path)
        elif suffix in WORKBOOKS:
            from optc.compiler.data.workbooks import read_workbook

            self.tables.read(list(read_workbook(path)), entries, self.decimal, file, "sheet")
        elif suffix in DATABASES:
            self._read_database(path, entries, file)
        else:
            hint = f"data is a folder, or one of {', '.join(TABLES + NOT_IN_FOLDERS)}"
            raise unreadable(path, "its suffix does not say what it is", hint)

    def _fields_for(self, path: Path) -> Fields:
        """How the source's mapping names a file: not at all, if that is all it is about."""
        mapping = self.source.mapping_file
        if path == self.source.subject and not (mapping and mapping.name == MAPPING):
            return {}
        return {"file": Path(os.path.relpath(path, mapping.parent if mapping else Path())).as_posix()}

    def _read_document(self, document: object, where: str, entries: Sequence[Entry], file: Fields) -> None:
        if (sheets := take_document(self.builder, document, where)) or entries:
            self.tables.read(sheets, entries, "plain", file, "table")

    def _read_database(self, path: Path, entries: Sequence[Entry], file: Fields) -> None:
        from optc.compiler.data.databases import read_database, read_query

        for entry in (entry for entry in entries if entry.query):
            sheet = read_query(path, entry.query, entry.declaration.name)
            self.tables.read([sheet], [entry], self.decimal, file)
        plain = [entry for entry in entries if not entry.query]
        sheets = list(read_database(path, self.names, plain))
        self.tables.read(sheets, plain, self.decimal, file, "table", is_mapped=bool(entries))

    def _read_remote(self, entry: Entry) -> None:
        from optc.compiler.data import remote

        url, name, query = entry.database, entry.table or entry.declaration.name, entry.query
        try:
            if not query:
                tables = remote.table_names(url)
                if len(found := called(name, tables)) != 1:
                    raise entry.fault(f"{remote.shown(url)} has no table `{name}`", among(name, tables))
                query = 'SELECT * FROM "{}"'.format(tables[found[0]].replace('"', '""'))
            frame = remote.query(url, query)
        except ModelError as fault:
            raise ModelError(*(replace(each, place=entry.place) for each in fault.diagnostics)) from None
        where = f"{remote.shown(url)}, " + (f"the query for `{name}`" if entry.query else f"table {name}")
        self.tables.read([sheet_of_frame(frame, name, where, self.names)], [entry], self.decimal, {})

    def _text(self, path: Path) -> str:
        return read_text(path, self.encoding, self.builder.warn)


@contextmanager
def _opening(path: object) -> Iterator[None]:
    try:
        yield
    except OSError as problem:
        raise unreadable(Path(problem.filename or str(path)), problem) from problem


def _identity(path: Path) -> Path:
    """Two links to one file stay apart, since each names a table."""
    return path.parent.resolve() / path.name


def _file_of(entry: Entry, paths: Sequence[Path]) -> Path:
    """The file that an entry names; or else the source's only one, or its namesake."""
    if entry.file:
        if not entry.file.is_file():
            raise entry.fault(f"there is no file `{entry.file}`", suggest_file(entry.file, "*"))
        return entry.file
    name = entry.table or entry.declaration.name
    found = paths if len(paths) == 1 else [path for path in paths if fold_word(path.stem) == fold_word(name)]
    if len(found) != 1:
        raise entry.fault(
            f"it is not clear which file gives `{entry.declaration.name}`", 'name it, with `file = "…"`'
        )
    return found[0]
