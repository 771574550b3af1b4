"""The sources of data: files, folders, dictionaries and databases, each with its mapping if it has one."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from optc.compiler.data.account import TableAccount
from optc.compiler.data.ampl_tokens import is_ampl
from optc.compiler.data.cells import Mark
from optc.compiler.data.delimited import read_delimited
from optc.compiler.data.documents import parse_document
from optc.compiler.data.entries import among, has_columns
from optc.compiler.data.frames import sheet_of_frame
from optc.compiler.data.mapping import (
    MAPPING,
    DataMapping,
    Entry,
    is_mapping_file,
    mapping_beside,
    read_mapping,
)
from optc.compiler.data.names import fold_word
from optc.compiler.data.parquet import read_parquet
from optc.compiler.data.shapes import take_document
from optc.compiler.data.sheets import CellGrid, Sheet
from optc.compiler.data.table_builder import TableBuilder
from optc.compiler.data.table_reader import TableReader
from optc.compiler.data.text import read_text, unreadable
from optc.dsl.ast.model import Set
from optc.dsl.diagnostics import ModelError, error
from optc.dsl.sources import suggest_file

Subject = Path | Mapping[str, object] | None

_TABLES = (".csv", ".tsv", ".parquet")
_DOCUMENTS = (".json", ".toml", ".yaml", ".yml")
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_DATABASES = (".sqlite", ".sqlite3", ".db")
_NOT_IN_FOLDERS = (*_DOCUMENTS, *WORKBOOKS, *_DATABASES, ".dat")


def with_mappings(
    builder: TableBuilder, sources: Sequence[str | Path | Mapping[str, object]]
) -> list[tuple[Subject, Path | DataMapping | None]]:
    """Each source with the mapping that follows it and speaks of it, or else the one that lies beside it."""
    pairs: list[tuple[Subject, Path | DataMapping | None]] = []
    for source in (Path(each) if isinstance(each, str | os.PathLike) else each for each in sources):
        if not (isinstance(source, DataMapping) or (isinstance(source, Path) and is_mapping_file(source))):
            pairs.append((source, None))
        elif pairs and pairs[-1][1] is None and _speaks_of(builder, source, pairs[-1][0]):
            pairs[-1] = pairs[-1][0], source
        else:
            pairs.append((_subject_of(source) if isinstance(source, Path) else None, source))
    return pairs


def _speaks_of(builder: TableBuilder, mapping: Path | DataMapping, subject: Subject) -> bool:
    if isinstance(mapping, Path) and isinstance(subject, Path):
        own = _subject_of(mapping) if mapping.name != MAPPING or subject.is_dir() else None
        if own:
            return own.resolve() == subject.resolve()
    with suppress(ModelError):
        files = [entry.file for entry in read_mapping(mapping, builder.names) if not entry.database]
        within = subject.resolve() if isinstance(subject, Path) else None
        return any(file is None or within in (file.resolve(), file.resolve().parent) for file in files)
    return True


def _subject_of(mapping: Path) -> Path | None:
    """The file that a mapping is named after, or the folder of tables that it lies in."""
    if mapping.name.lower() == MAPPING:
        has_tables = any(path.suffix.lower() in _TABLES for path in mapping.parent.iterdir())
        return mapping.parent if has_tables else None
    stem = mapping.name[: -len(MAPPING) - 1]
    found = [
        path
        for suffix in (*_TABLES, ".txt", *_NOT_IN_FOLDERS)
        if (path := mapping.with_name(stem + suffix)).is_file()
    ]
    return found[0] if len(found) == 1 else None


class SourceReader:
    """Reads one source into the builder, and adds to `accounts` how each table was read."""

    def __init__(
        self, builder: TableBuilder, accounts: list[TableAccount], decimal: Mark | None, encoding: str | None
    ) -> None:
        self.builder, self.names, self.accounts = builder, builder.names, accounts
        self.decimal, self.encoding = decimal, encoding
        self._tables = TableReader(builder, accounts, None, ())
        self._folder = Path()
        self._subject: Subject = None
        self._is_shared = False

    def read(self, subject: Subject, mapping: Path | DataMapping | None) -> None:
        """The subject, and whatever other files and databases its mapping names."""
        try:
            self._read(subject, mapping)
        except OSError as problem:
            raise unreadable(Path(problem.filename or str(subject)), problem) from problem

    def _read(self, subject: Subject, mapping: Path | DataMapping | None) -> None:
        entries = [] if mapping is None else read_mapping(mapping, self.names)
        if isinstance(subject, Path):
            if not subject.exists():
                raise error(f"there is no file or folder `{subject}`", hint=suggest_file(subject, "*"))
            if mapping is None:
                mapping = beside = mapping_beside(subject)
                entries = self._entries_beside(subject, beside) if is_mapping_file(beside) else []
        self._tables = TableReader(
            self.builder, self.accounts, mapping if isinstance(mapping, Path) else None, entries
        )
        self._folder, self._subject = mapping.parent if isinstance(mapping, Path) else Path(), subject
        self._is_shared = isinstance(mapping, Path) and mapping.name == MAPPING
        files: dict[Path, tuple[Path, list[Entry]]] = {}
        if isinstance(subject, Path):
            paths = self._files_in(subject, entries) if subject.is_dir() else [subject]
            files = {path.resolve(): (path, []) for path in paths}
        own, loose = list(files), []
        for entry in entries:
            with self.builder.collecting():
                if entry.database:
                    self._read_remote(entry)
                elif entry.file is None and isinstance(subject, Mapping):
                    loose.append(entry)
                else:
                    path = self._file_of(entry, [files[key][0] for key in own])
                    files.setdefault(path.resolve(), (path, []))[1].append(entry)
        if subject is not None and not isinstance(subject, Path):
            self._read_document(subject, "data", loose, {})
        for key, (path, group) in sorted(
            files.items(), key=lambda item: not isinstance(self.names.table(item[1][0].stem), Set)
        ):
            with self.builder.collecting():
                try:
                    self._read_file(path, group, warn=key in own and not (group and path == subject))
                except OSError as problem:
                    raise unreadable(path, problem) from problem

    def _entries_beside(self, subject: Path, mapping: Path) -> list[Entry]:
        """A folder's mapping holds for one of its files only as far as it speaks of that."""
        entries = read_mapping(mapping, self.names)
        if subject.is_dir() or mapping.name != MAPPING:
            return entries
        is_table = subject.suffix.lower() in _TABLES
        is_alone = _subject_of(mapping) is None and subject.suffix.lower() not in (*_DOCUMENTS, ".dat")

        def is_about(entry: Entry) -> bool:
            if entry.file or entry.database:
                return entry.file is not None and entry.file.resolve() == subject.resolve()
            return (
                fold_word(entry.table or entry.declaration.name) == fold_word(subject.stem)
                if is_table
                else is_alone
            )

        return list(filter(is_about, entries))

    def _file_of(self, entry: Entry, paths: Sequence[Path]) -> Path:
        if entry.file:
            if not entry.file.is_file():
                raise entry.fault(f"there is no file `{entry.file}`", suggest_file(entry.file, "*"))
            return entry.file
        wanted = fold_word(entry.table or entry.declaration.name)
        found = paths if len(paths) == 1 else [path for path in paths if fold_word(path.stem) == wanted]
        if len(found) != 1:
            raise entry.fault(
                f"it is not clear which file gives `{entry.declaration.name}`", 'name it, with `file = "…"`'
            )
        return found[0]

    def _files_in(self, folder: Path, entries: Sequence[Entry]) -> list[Path]:
        # Hidden files and those that start with `~$` are other programs' own.
        paths = [path for path in sorted(folder.iterdir()) if not path.name.startswith((".", "~$"))]
        tables = [path for path in paths if path.suffix.lower() in _TABLES and not path.is_dir()]
        others = [path for path in paths if path.suffix.lower() in _NOT_IN_FOLDERS]
        others += [path for path in paths if path.suffix.lower() == ".txt" and self.names.table(path.stem)]
        mapped = {entry.file.resolve() for entry in entries if entry.file} | {(folder / MAPPING).resolve()}
        others = [path for path in others if path.resolve() not in mapped or not entries]
        if not (tables or entries):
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

    def _read_file(self, path: Path, entries: Sequence[Entry], *, warn: bool) -> None:
        builder, suffix, noun = self.builder, path.suffix.lower(), ""
        is_implied = path == self._subject and not self._is_shared
        file = {} if is_implied else {"file": Path(os.path.relpath(path, self._folder)).as_posix()}
        for entry in (entry for entry in entries if entry.query):
            if suffix not in _DATABASES:
                raise entry.fault("only a database takes a `query`", 'name one, with `database = "…"`')
        tables: Sequence[CellGrid]
        if suffix == ".parquet":
            tables = [read_parquet(path, self.names)]
        elif suffix in _TABLES or (suffix == ".txt" and not is_ampl(self._text(path))):
            tables = [read_delimited(self._text(path), path)]
        elif suffix in _DOCUMENTS:
            self._read_document(
                parse_document(self._text(path), path), str(path), entries, file, name=path.stem
            )
            return
        elif suffix in (".dat", ".txt") and not entries:
            from optc.compiler.data.ampl import take_ampl

            take_ampl(builder, self._text(path), path)
            return
        elif suffix in WORKBOOKS:
            from optc.compiler.data.workbooks import read_workbook

            tables, noun = list(read_workbook(path)), "sheet"
        elif suffix in _DATABASES:
            from optc.compiler.data.databases import read_database, read_query

            for entry in (entry for entry in entries if entry.query):
                sheet = read_query(path, entry.query, entry.declaration.name)
                self._tables.read([sheet], [entry], self.decimal, {**file, "query": entry.query})
            entries = [entry for entry in entries if not entry.query]
            tables, noun = (
                list(read_database(path, self.names, lambda head: _is_named(head, entries))),
                "table",
            )
        else:
            hint = f"data is a folder, or one of {', '.join(_TABLES + _NOT_IN_FOLDERS)}"
            raise unreadable(
                path,
                "it has no tables for a mapping"
                if suffix in (".dat", ".txt")
                else "its suffix does not say what it is",
                hint,
            )
        self._tables.read(tables, entries, self.decimal, file, noun, warn=warn)

    def _read_document(
        self,
        document: object,
        where: str,
        entries: Sequence[Entry],
        file: Mapping[str, object],
        name: str = "",
    ) -> None:
        if isinstance(document, list) and document and all(isinstance(row, Mapping) for row in document):
            # A file of records is one table, as a CSV file is.
            document = {name: document}
        self._tables.read(take_document(self.builder, document, where), entries, "plain", file, "table")

    def _read_remote(self, entry: Entry) -> None:
        from optc.compiler.data import remote

        url, name, sql = entry.database, entry.declaration.name, entry.query
        try:
            if not sql:
                tables, wanted = remote.table_names(url), entry.table or name
                found = [each for each in tables if each == wanted] or [
                    each for each in tables if fold_word(each) == fold_word(wanted)
                ]
                if len(found) != 1:
                    raise entry.fault(f"{remote.shown(url)} has no table `{wanted}`", among(wanted, tables))
                sql = 'SELECT * FROM "{}"'.format(found[0].replace('"', '""'))
            frame = remote.query(url, sql)
        except ModelError as fault:
            raise ModelError(*(replace(each, place=entry.place) for each in fault.diagnostics)) from None
        where = f"{remote.shown(url)}, " + (
            f"the query for `{name}`" if entry.query else f"table {entry.table or name}"
        )
        sheet = sheet_of_frame(frame, entry.table or name, where, self.names)
        fields = {
            "database": "…",
            **({"query": entry.query} if entry.query else {"table": entry.table or name}),
        }
        self._tables.read([sheet], [entry], self.decimal, fields)

    def _text(self, path: Path) -> str:
        return read_text(path, self.encoding, self.builder.warn)


def _is_named(head: Sheet, entries: Sequence[Entry]) -> bool:
    """Whether an entry may mean this table of a database."""
    return any(
        fold_word(entry.table) == fold_word(head.name)
        if entry.table
        else bool(entry.columns) and has_columns(head, entry)
        for entry in entries
    )
