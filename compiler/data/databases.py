"""The tables and views of an SQLite file. Only those that the model uses are read to their end."""

from __future__ import annotations

import marshal
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from itertools import count
from pathlib import Path

from optc.compiler.data.columns import column_of
from optc.compiler.data.entries import has_columns
from optc.compiler.data.evidence import ROWS_SAMPLED
from optc.compiler.data.layouts import may_be_used
from optc.compiler.data.mapping import Entry
from optc.compiler.data.names import Names, fold_word
from optc.compiler.data.sheets import Sheet, columns_of, numbered_rows
from optc.compiler.data.text import too_large, unreadable
from optc.dsl.diagnostics import ModelError
from optc.dsl.limits import BYTES_IN_A_CELL, max_unpacked

_TABLES = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND substr(name, 1, 7) != 'sqlite_'"
_STEPS_BETWEEN_LOOKS = 10_000
_ROWS_AT_ONCE = 100
# A table that only its first column can show to be of use gets this share of the limit for that.
_GLIMPSE = 0.05


def read_database(path: Path, names: Names, entries: Sequence[Entry]) -> Iterator[Sheet]:
    """Each table and view, from a connection that cannot write. One that is of no use is cut short."""
    with _opened(path, "check that it is an SQLite database") as database:
        for name in database.names():
            yield database.used_part(name, names, entries)


def read_query(path: Path, query: str, name: str) -> Sheet:
    """The rows of one SELECT statement, as a table called `name`."""
    with _opened(path, f"check the query for `{name}`, which must be one SELECT statement") as database:
        return database.read(name, query=f"(\n{query.strip().removesuffix(';')}\n)")


@contextmanager
def _opened(path: Path, hint: str) -> Iterator[_Database]:
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as connection:
            yield _Database(connection, path)
    except sqlite3.Error as problem:
        raise unreadable(path, problem, hint) from problem


def _may_mean(entry: Entry, head: Sheet) -> bool:
    if entry.table:
        return fold_word(entry.table) == fold_word(head.name)
    return bool(entry.columns) and has_columns(head, entry)


class _Database:
    """A view may have no end, so a query gets `max_unpacked` bytes, and as many of SQLite's steps."""

    def __init__(self, connection: sqlite3.Connection, path: Path) -> None:
        self._connection, self._path = connection, path
        # What has not been checkpointed lies in the log beside the file.
        size = sum(file.stat().st_size for file in (path, Path(f"{path}-wal")) if file.exists())
        self._most = max_unpacked(size)
        connection.execute("PRAGMA trusted_schema = OFF")
        connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, min(max(size, 10**6), 10**9))

    def names(self) -> list[str]:
        return [name for (name,) in self._connection.execute(_TABLES)]

    def used_part(self, name: str, names: Names, entries: Sequence[Entry]) -> Sheet:
        if names.table(name):
            return self.read(name)
        # A view that is broken has no header either.
        head = self._sheet(name, [""], [])
        with suppress(sqlite3.OperationalError, sqlite3.DataError, ModelError):
            head = self.read(name, 0)
            head = self.read(name, ROWS_SAMPLED, _GLIMPSE)
        return (
            self.read(name)
            if any(_may_mean(entry, head) for entry in entries) or may_be_used(head, names)
            else head
        )

    def read(self, name: str, limit: int = -1, share: float = 1.0, query: str = "") -> Sheet:
        most, steps = share * self._most, count(0, _STEPS_BETWEEN_LOOKS)
        self._connection.set_progress_handler(lambda: next(steps) > most, _STEPS_BETWEEN_LOOKS)
        identifier, size = '"' + name.replace('"', '""') + '"', 0
        rows: list[tuple[object, ...]] = []
        try:
            cursor = self._connection.execute(f"SELECT * FROM {query or identifier} LIMIT {limit}")
            while size <= most and (some := cursor.fetchmany(_ROWS_AT_ONCE)):
                size += len(marshal.dumps(some)) + BYTES_IN_A_CELL * len(some) * (len(some[0]) + 1)
                rows += some
        except sqlite3.OperationalError as problem:
            if problem.sqlite_errorcode != sqlite3.SQLITE_INTERRUPT:
                raise
            if next(steps) <= most:
                # SQLite swallows what its progress handler raises.
                raise KeyboardInterrupt from None
            size = self._most + 1
        if size > most:
            raise too_large(self._path, f"`{name}`", "check that the view has an end, or store it as a table")
        return self._sheet(name, [description[0] for description in cursor.description], rows)

    def _sheet(self, name: str, header: list[str], rows: list[tuple[object, ...]]) -> Sheet:
        where, columns = f"{self._path}, table {name}", columns_of(rows) or [column_of([]) for _ in header]
        return Sheet(name, where, columns, numbered_rows(where), header=header)
