"""A database by its URL, through SQLAlchemy. Nothing is written to it, and no message shows its password.

The database itself refuses to write, so only those kinds are opened for which that can be arranged:

    PostgreSQL   the query is declared as a cursor, which takes one SELECT, in a read-only transaction
    SQLite       the file is opened read-only, and can attach no other
"""

from __future__ import annotations

import re
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import TYPE_CHECKING
from uuid import UUID

from optc.dsl.diagnostics import error

if TYPE_CHECKING:
    import polars as pl
    from sqlalchemy import URL, Connection, Engine

_URL_HINT = (
    "write `postgresql://user@host/name` or `sqlite:///file`; in a password, `@` is %40 and `?` is %3F"
)
_SECONDS_TO_CONNECT = 10


def query(url: str, sql: str) -> pl.DataFrame:
    """The rows of one SELECT statement, in its order."""
    import polars as pl

    with _connected(
        url, "the query failed", "give one SELECT statement: the database is only read"
    ) as opened:
        rows = opened.exec_driver_sql(sql, execution_options={"stream_results": True, "no_parameters": True})
        header, records = list(rows.keys()), rows.all()
    for name in header:
        if header.count(name) > 1:
            hint = "rename one with `AS`"
            raise error(f"the query gives two columns called `{name}`", place=shown(url), hint=hint)
    columns = zip(*records, strict=True) if records else [()] * len(header)
    return pl.DataFrame([_series(name, cells) for name, cells in zip(header, columns, strict=True)])


def table_names(url: str) -> list[str]:
    """The tables and views that a query can name without a schema, in alphabetical order."""
    with _connected(url, "cannot list the tables", "check that the user may read the database") as opened:
        from sqlalchemy import inspect

        catalogue = inspect(opened)
        names = [*catalogue.get_table_names(), *catalogue.get_view_names()]
        if opened.dialect.name == "postgresql":
            names += catalogue.get_materialized_view_names()
    return sorted(names)


def shown(url: str) -> str:
    """The URL as a message may show it: without its user, its password and its options."""
    match = re.fullmatch(r"([\w+]+://)(?:[^@?]*@)?([^@?]*)(?:\?[^@]*)?", url, re.DOTALL)
    # A colon before anything but a port is a password that lacks its `@host`.
    is_clear = match and re.match(r"(?:[\w.%-]*|\[[\w:.]*\])(?::\d{1,5})?(?:/|\Z)", match[2])
    return match[1] + match[2] if match and is_clear else ""


@contextmanager
def _connected(url: str, failure: str, hint: str) -> Iterator[Connection]:
    """A connection that cannot write. The library's errors are not chained, since they may quote the URL."""
    if not (place := shown(url)):
        raise error("the database's URL cannot be understood", hint=_URL_HINT)
    try:
        from sqlalchemy import exc, make_url

        engine = _read_only_engine(make_url(url), place)
    except ImportError as problem:
        message = f"reading a database by URL needs the package `{problem.name or 'psycopg'}`"
        raise error(message, place=place, hint="install optc with its extra `database`") from None
    except (ValueError, exc.ArgumentError):
        raise error("the database's URL cannot be understood", place=place, hint=_URL_HINT) from None
    is_open = False
    try:
        with engine.connect() as connection:
            is_open = True
            yield connection
    except exc.SQLAlchemyError as problem:
        if not is_open:
            failure, hint = "cannot open the database", "check its URL, and that it is running"
        reason = str(getattr(problem, "orig", problem)).strip().partition("\n")[0]
        for password in (engine.url.password, *engine.url.normalized_query.get("password", ())):
            reason = re.sub(rf"(?<!\w){re.escape(password)}(?!\w)", "***", reason) if password else reason
        raise error(f"{failure}: {reason}", place=place, hint=hint) from None
    finally:
        engine.dispose()


def _read_only_engine(url: URL, place: str) -> Engine:
    from sqlalchemy import create_engine

    kind = url.get_backend_name()
    if kind in ("postgresql", "postgres"):
        # Whatever driver is named: psycopg2 would run the statements that follow a `;`.
        options = {"connect_timeout": str(_SECONDS_TO_CONNECT), **url.query}
        url = url.set(drivername="postgresql+psycopg", query=options)
        return create_engine(url, execution_options={"postgresql_readonly": True})
    if kind == "sqlite":
        return create_engine("sqlite://", creator=lambda: _open_sqlite(Path(url.database or "")))
    hint = "PostgreSQL and SQLite can; from another, export the tables, or pass data frames in Python"
    raise error(f"a `{kind}` database cannot be opened for reading only", place=place, hint=hint)


def _open_sqlite(path: Path) -> sqlite3.Connection:
    connection = sqlite3.connect(f"{path.resolve().as_uri()}?mode=ro", uri=True)
    connection.execute("PRAGMA trusted_schema = OFF")
    # ATTACH and VACUUM INTO make files even from a read-only connection.
    connection.setlimit(sqlite3.SQLITE_LIMIT_ATTACHED, 0)
    return connection


def _series(name: str, cells: Sequence[object]) -> pl.Series:
    """A column of one type. Where its cells have none in common, they are texts, as in a CSV file."""
    import polars as pl

    kinds = set(map(type, cells)) - {type(None)}
    if Decimal in kinds:
        return _series(name, [_number(cell) if isinstance(cell, Decimal) else cell for cell in cells])
    if kinds == {int, float}:
        return pl.Series(name, cells, pl.Float64, strict=False)
    if len(kinds) > 1 or kinds & {UUID, dict, list}:
        cells = [None if cell is None else str(cell) for cell in cells]
    return pl.Series(name, cells)


def _number(exact: Decimal) -> int | float:
    """A whole number may be a key, and so keeps all its digits."""
    is_whole = exact.is_finite() and exact == exact.to_integral_value() and abs(exact) < 2**63
    return int(exact) if is_whole else float(exact)
