import sqlite3
import sys
import traceback
from contextlib import closing
from datetime import UTC, date, datetime

import pytest

from optc import ModelError
from optc.compiler.data.remote import query, shown, table_names
from tests.support.postgres import PASSWORD, postgres  # noqa: F401


@pytest.fixture(scope="module")
def server(postgres):  # noqa: F811
    postgres.run("""
        CREATE TABLE demand (market text, day date, tonnes numeric(8, 2));
        INSERT INTO demand
        VALUES ('02134', '2025-01-31', 10), ('hull', '2025-02-01', 2.5), ('ely', NULL, NULL);
        CREATE VIEW large AS SELECT * FROM demand WHERE tonnes > 5;
        CREATE MATERIALIZED VIEW kept AS SELECT 1 AS one;
        CREATE SEQUENCE tickets;
        CREATE FUNCTION wipe() RETURNS int LANGUAGE sql AS 'DELETE FROM demand; SELECT 1';
    """)
    return postgres


@pytest.fixture
def sqlite_file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with closing(sqlite3.connect("plan.db")) as connection:
        connection.executescript("CREATE TABLE t (k, v); INSERT INTO t VALUES (1, 2), ('a', 2.5)")
    return tmp_path / "plan.db"


def failure(url, sql="SELECT 1"):
    """All that a traceback would show."""
    with pytest.raises(ModelError) as caught:
        query(url, sql)
    return "".join(traceback.format_exception(caught.value))


def test_a_query_gives_its_rows_in_their_types(server):
    frame = query(server.url, "SELECT * FROM demand ORDER BY day;")
    assert frame.columns == ["market", "day", "tonnes"]
    assert frame.rows() == [
        ("02134", date(2025, 1, 31), 10),
        ("hull", date(2025, 2, 1), 2.5),
        ("ely", None, None),
    ]


def test_per_cent_signs_and_colons_are_not_placeholders(server):
    sql = "SELECT market, ':x'::text AS word FROM demand WHERE market LIKE 'h%' -- the rest"
    assert query(server.url, sql).rows() == [("hull", ":x")]


def test_long_numbers_and_time_zones_are_kept(server):
    sql = "SELECT 9007199254740993::numeric AS id, '2025-01-01 08:00+01'::timestamptz AS at"
    assert query(server.url, sql).rows() == [(9007199254740993, datetime(2025, 1, 1, 7, tzinfo=UTC))]


def test_no_rows_still_have_a_header(server):
    frame = query(server.url, "SELECT market, tonnes FROM demand WHERE false")
    assert (frame.columns, frame.height) == (["market", "tonnes"], 0)


@pytest.mark.parametrize("scheme", ["postgresql", "postgres", "postgresql+psycopg2"])
def test_tables_and_views_are_listed(server, scheme):
    assert table_names(server.url.replace("postgresql", scheme)) == ["demand", "kept", "large"]


@pytest.mark.parametrize(
    "sql",
    [
        "DELETE FROM demand",
        "DROP TABLE demand CASCADE",
        "WITH gone AS (DELETE FROM demand RETURNING *) SELECT * FROM gone",
        "SELECT 1; COMMIT; DELETE FROM demand; COMMIT",
        "SET TRANSACTION READ WRITE; DELETE FROM demand; COMMIT",
        "SELECT set_config('transaction_read_only', 'off', false), wipe()",
        "SELECT wipe()",
        "SELECT nextval('tickets')",
        "SELECT * INTO other FROM demand",
    ],
)
def test_a_query_cannot_write(server, sql):
    assert "the database is only read" in failure(server.url, sql)
    assert server.run("SELECT count(*), (SELECT is_called FROM tickets) FROM demand") == [(3, False)]
    assert table_names(server.url) == ["demand", "kept", "large"]


def test_errors_give_the_reason_and_never_the_password(server):
    place = f"127.0.0.1:{server.port}"
    for url, sql, reason in [
        (server.url, "SELECT * FROM demands", 'relation "demands" does not exist'),
        (server.url, "SELECT 1 AS a, 2 AS a", "two columns called `a`"),
        (server.url + "s", "SELECT 1", 'database "postgress" does not exist'),
        (server.url.replace(PASSWORD, PASSWORD + "!"), "SELECT 1", "password authentication failed"),
        (f"postgresql://planner@{place}/postgres?password={PASSWORD}&odd=1", "SELECT 1", "odd"),
        (f"postgresql://planner:x@{PASSWORD}@{place}/postgres", "SELECT 1", "%40"),
        (f"postgresql://planner:{PASSWORD}/postgres", "SELECT 1", "cannot be understood"),
        (f"host=127.0.0.1 port={server.port} password={PASSWORD}", "SELECT 1", "cannot be understood"),
        (f"oracle://planner:{PASSWORD}@{place}/postgres", "SELECT 1", "cannot be opened for reading only"),
    ]:
        text = failure(url, sql)
        assert reason in text and PASSWORD not in text


def test_a_url_is_shown_without_its_secrets():
    assert shown("postgresql://me:a/b:c@127.0.0.1:5/plan?password=d") == "postgresql://127.0.0.1:5/plan"


def test_sqlite_is_read_and_a_mixed_column_is_text(sqlite_file):
    assert table_names(f"sqlite:///{sqlite_file}") == ["t"]
    assert query("sqlite:///plan.db", "SELECT * FROM t").rows() == [("1", 2), ("a", 2.5)]


@pytest.mark.parametrize("sql", ["DELETE FROM t", "VACUUM INTO 'copy.db'", "ATTACH 'new.db' AS new"])
def test_sqlite_is_not_written(sqlite_file, sql):
    before = sqlite_file.read_bytes()
    assert "the database is only read" in failure("sqlite:///plan.db", sql)
    assert "cannot open the database" in failure("sqlite:///missing.db")
    assert sqlite_file.read_bytes() == before and list(sqlite_file.parent.iterdir()) == [sqlite_file]


def test_the_missing_extra_is_named(sqlite_file, monkeypatch):
    monkeypatch.setitem(sys.modules, "sqlalchemy", None)
    assert "its extra `database`" in failure("sqlite:///plan.db")
