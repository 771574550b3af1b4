"""Small files that stand for vast tables, and long chains of overrides."""

import json
import random
import sqlite3
import zipfile
from contextlib import closing

import polars as pl
import pytest
import xlsxwriter

import optc
from optc.dsl.diagnostics import ModelError

TOO_LARGE = "far larger than the size of the file explains"
COUNTING = "with recursive days(day) as (select 1 union all select day + 1 from days)"


@pytest.fixture
def strict(monkeypatch):
    monkeypatch.setenv("OPTC_MAX_UNPACKED_MB", "5")


def workbook(change):
    with xlsxwriter.Workbook("book.xlsx") as book:
        sheet = book.add_worksheet("capacity")
        sheet.write_row(0, 0, ["Plants", "capacity"]), sheet.write_row(1, 0, ["a", 1])
        change(book, sheet)
    return "book.xlsx"


@pytest.mark.parametrize(("cell", "content"), [("XFD2000", " "), ("XFD300", 1), ("XFD2000", "=1+1")])
def test_a_far_cell_is_refused(desk, cell, content):
    assert TOO_LARGE in desk.fault(workbook(lambda _, sheet: sheet.write(cell, content)))


def test_a_far_format_is_no_cell(desk):
    path = workbook(lambda book, sheet: sheet.write_blank("XFD1048576", None, book.add_format({"bold": 1})))
    assert desk.read(path) == {"capacity": {"a": 1}}


@pytest.mark.parametrize("program", ["/no/such/python", "false"])
def test_a_workbook_is_read_where_no_child_can_start(desk, monkeypatch, program):
    monkeypatch.setattr("sys.executable", program)
    assert desk.read(workbook(lambda *_: None)) == {"capacity": {"a": 1}}


def test_the_limit_can_be_raised(desk, strict, monkeypatch):
    path = workbook(lambda _, sheet: sheet.write("Z9000", " "))
    assert "OPTC_MAX_UNPACKED_MB" in desk.fault(path)
    monkeypatch.setenv("OPTC_MAX_UNPACKED_MB", "50")
    assert desk.read(path) == {"capacity": {"a": 1}}


def test_a_zip_bomb(desk, strict):
    with zipfile.ZipFile(workbook(lambda *_: None)) as plain, zipfile.ZipFile("bomb.xlsx", "w", 8) as bomb:
        for name in plain.namelist():
            bomb.writestr(
                name,
                plain.read(name).replace(b"</sheetData>", b" " * 10**8 + b"</sheetData>")
                if "sheet1" in name
                else plain.read(name),
            )
    assert TOO_LARGE in desk.fault("bomb.xlsx")


def test_repeated_cells_in_an_ods_file(desk):
    cell = (
        '<table:table-cell table:number-columns-repeated="9000" office:value-type="float" office:value="1"/>'
    )
    table = f'<table:table-row table:number-rows-repeated="9000">{cell}</table:table-row>'
    with zipfile.ZipFile("book.ods", "w") as book:
        book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        book.writestr("META-INF/manifest.xml", "<manifest/>")
        book.writestr("content.xml", f'<table:table table:name="capacity">{table}</table:table>')
    assert TOO_LARGE in desk.fault("book.ods")


@pytest.mark.parametrize(("key", "rows"), [(1, 3_000_000), ("x" * 20_000, 10_000)], ids=["rows", "texts"])
def test_runs_in_a_parquet_file(desk, strict, key, rows):
    frame = pl.select(Plants=pl.repeat(key, rows), capacity=pl.repeat(1, rows))
    frame.write_parquet("capacity.parquet", statistics=False, row_group_size=rows)
    assert TOO_LARGE in desk.fault("capacity.parquet")


def test_a_list_in_a_parquet_file_is_no_cell(desk):
    pl.DataFrame({"Plants": ["a"], "notes": [[1, 2]], "capacity": [3]}).write_parquet("plants.parquet")
    assert desk.read("plants.parquet")["capacity"] == {"a": 3}
    pl.DataFrame({"Plants": ["a"], "capacity": [[1, 2]]}).write_parquet("capacity.parquet")
    assert "is given a list" in desk.fault("capacity.parquet")


def test_texts_that_grow_with_the_square_of_their_length(desk):
    assert TOO_LARGE in desk.file_fault("capacity.csv", "Plants,capacity\na,1" + "," * 9000 + "\nb" * 9000)
    assert "nested too deeply" in desk.file_fault("data.toml", "capacity" + ".a" * 9000 + " = 1")
    deep = '{"variables": {"x": ' + '{"a": ' * 500 + json.dumps(dict.fromkeys(range(500), 1)) + "}" * 502
    with pytest.raises(ModelError, match="more than 32 keys"):
        optc.Result.read(desk.write("result.json", deep))


def database(script):
    with closing(sqlite3.connect("data.db")) as connection:
        connection.executescript(
            f"create table capacity(Plants, capacity); insert into capacity values('a', 1); {script}"
        )
    return "data.db"


@pytest.mark.parametrize(
    "query",
    [f"{COUNTING} select day from days", f"{COUNTING} select max(day), 1 from days", "select * from gone"],
)
def test_a_view_that_the_model_does_not_use_is_not_read(desk, query):
    assert desk.read(database(f"create view calendar as {query}")) == {"capacity": {"a": 1}}
    assert "`calendar` matches no set or parameter" in desk.warnings.replace('"', "`")


def test_tables_are_still_found_by_their_columns_and_their_rows(desk):
    path = database(
        f"""create view sites as {COUNTING} select day as site, 2 * day as fixed from days limit 300;
        create view knobs as select 'n' as name, 7 as value"""
    )
    data = desk.read(path)
    assert (len(data["fixed"]), data["fixed"][300], data["n"]) == (300, 600, {(): 7})


@pytest.mark.parametrize("columns", ["day, day", "max(day), 1"])
def test_a_view_without_an_end_is_refused(desk, strict, columns):
    assert TOO_LARGE in desk.fault(database(f"create view fixed as {COUNTING} select {columns} from days"))


def test_a_chain_of_overrides_stays_short_and_right():
    text = "set S\nparam least[S]\nvar x[s in S] >= least[s]\nminimize o: sum(x[s] for s in S)"
    rng, expected = random.Random(1), {"k": 0}
    problem = optc.loads(text, {"least": expected})
    for step in range(1, 60):
        change = dict.fromkeys(rng.sample(range(12), 2), step)
        blank = {rng.choice(list(expected)): None}
        problem, expected = problem.with_data({"least": blank | change}), expected | change
        assert list(problem.solve()["x"]) == list(expected.items())
        assert len(problem.data.parameters["least"]) <= 4


def test_a_merged_value_remembers_its_file(desk):
    files = [
        desk.write(f"{number}.json", json.dumps({"c": {f"k{number}": 1 - 2 * (number == 2)}}))
        for number in range(9)
    ]
    with pytest.raises(ModelError, match=r"2\.json"):
        optc.loads("set S\nparam c[S] >= 0\nvar x >= sum(c[s] for s in S)\nminimize o: x", files).solve()
