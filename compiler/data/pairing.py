"""Which mapping speaks of which source: one that is given after it, or else one that lies beside it."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path

from optc.compiler.data.mapping import MAPPING, DataMapping, Entry, is_mapping_file, read_mapping
from optc.compiler.data.names import Names, fold_word
from optc.compiler.data.text import read_text
from optc.dsl.diagnostics import ModelError
from optc.dsl.records import record

TABLES = (".csv", ".tsv", ".parquet")
DOCUMENTS = (".json", ".toml", ".yaml", ".yml")
WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
DATABASES = (".sqlite", ".sqlite3", ".db")
NOT_IN_FOLDERS = (*DOCUMENTS, *WORKBOOKS, *DATABASES, ".dat")


@record
class DataSource:
    """A file, a folder or a dictionary, and the mapping that was given for it. Either may be missing."""

    subject: Path | Mapping[str, object] | None
    given: Path | DataMapping | None = None

    @property
    def mapping_file(self) -> Path | None:
        """Where its mapping is, or belongs. A file may share its folder's."""
        path = self.subject
        if self.given is not None or not isinstance(path, Path):
            return self.given if isinstance(self.given, Path) else None
        if path.is_dir():
            return path / MAPPING
        own, shared = path.with_name(f"{path.stem}.{MAPPING}"), path.with_name(MAPPING)
        return shared if not own.is_file() and is_mapping_file(shared) else own

    def entries(self, names: Names) -> list[Entry]:
        """What its mapping says. A folder's holds for one of its files only as far as it speaks of that."""
        if self.given is not None:
            return read_mapping(self.given, names)
        path, mapping = self.subject, self.mapping_file
        if not (isinstance(path, Path) and mapping and is_mapping_file(mapping)):
            return []
        if path.is_dir() or mapping.name != MAPPING:
            return read_mapping(mapping, names)
        suffix, stem = path.suffix.lower(), fold_word(path.stem)
        is_meant = suffix in (*WORKBOOKS, *DATABASES) and _subject_of(mapping) is None
        if not is_meant and stem not in fold_word(read_text(mapping, None)):
            return []

        def is_about(entry: Entry) -> bool:
            if entry.file or entry.database:
                return entry.file is not None and entry.file.resolve() == path.resolve()
            return is_meant or (suffix in TABLES and fold_word(entry.table or entry.declaration.name) == stem)

        return list(filter(is_about, read_mapping(mapping, names)))


def with_mappings(sources: Sequence[str | Path | Mapping[str, object]], names: Names) -> list[DataSource]:
    """The sources, each joined by a mapping that follows it and speaks of it."""
    found: list[DataSource] = []
    for source in (Path(each) if isinstance(each, str | os.PathLike) else each for each in sources):
        if not (isinstance(source, DataMapping) or (isinstance(source, Path) and is_mapping_file(source))):
            found.append(DataSource(source))
        elif found and found[-1].given is None and _speaks_of(source, found[-1].subject, names):
            found[-1] = DataSource(found[-1].subject, source)
        else:
            found.append(DataSource(_subject_of(source) if isinstance(source, Path) else None, source))
    return found


def _speaks_of(mapping: Path | DataMapping, subject: object, names: Names) -> bool:
    path = subject.resolve() if isinstance(subject, Path) else None
    if isinstance(mapping, Path) and (own := _subject_of(mapping)):
        is_within = path is not None and path.is_file() and mapping.name == MAPPING
        if not is_within:
            return own.resolve() == path
    with suppress(ModelError):
        files = [entry.file for entry in read_mapping(mapping, names) if not entry.database]
        return any(file is None or path in (file.resolve(), file.resolve().parent) for file in files)
    return True


def _subject_of(mapping: Path) -> Path | None:
    """The file that a mapping is named after, or the folder of tables that it lies in."""
    if mapping.name.lower() == MAPPING:
        has_tables = any(path.suffix.lower() in TABLES for path in mapping.parent.iterdir())
        return mapping.parent if has_tables else None
    stem = mapping.name[: -len(MAPPING) - 1]
    paths = (mapping.with_name(stem + suffix) for suffix in (*TABLES, ".txt", *NOT_IN_FOLDERS))
    found = [path for path in paths if path.is_file()]
    return found[0] if len(found) == 1 else None
