"""The tables and views of an SQLite file."""

from __future__ import annotations

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from pathlib import Path

from optc.compiler.data.columns import column_of
from optc.compiler.data.sheets import Sheet, columns_of, numbered_rows
from optc.compiler.data.text import unreadable

_TABLES = "SELECT name FROM sqlite_master WHERE type IN ('table', 'view') AND substr(name, 1, 7) != 'sqlite_'"


def read_database(path: Path) -> Iterator[Sheet]:
    """Each table and view, from a connection that cannot write."""
    try:
        with closing(sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)) as connection:
            connection.execute("PRAGMA trusted_schema = OFF")
            for (name,) in connection.execute(_TABLES).fetchall():
                identifier = '"' + name.replace('"', '""') + '"'
                cursor = connection.execute(f"SELECT * FROM {identifier}")
                header = [description[0] for description in cursor.description]
                columns = columns_of(cursor.fetchall()) or [column_of([]) for _ in header]
                where = f"{path}, table {name}"
                yield Sheet(name, where, columns, numbered_rows(where), header=header)
    except sqlite3.Error as problem:
        raise unreadable(path, problem, "check that it is an SQLite database") from problem
