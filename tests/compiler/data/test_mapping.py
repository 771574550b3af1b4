import json
import sqlite3
from contextlib import closing

import openpyxl
import pandas as pd
import pytest

import optc
from tests.support.postgres import postgres  # noqa: F401

MODEL = """
set Hours
set Sources
param output[Hours, Sources]
param load[Hours]
param price default 1
"""
GRID = "Grid report\n\nTime,Zone,Wind (MW),Solar (MW),Used\n1,N,5,0,7\n2,N,6,..,8\n1,S,1,1,2\n"
OUTPUT = {(1, "wind"): 5, (1, "solar"): 0, (2, "wind"): 6, (2, "solar"): None}
ENTRIES = """
where = { Zone = "N" }
missing = ".."
output = { keys = ["Time"], across = { wind = "Wind", solar = "Solar (MW)" } }
load = { keys = ["Time"], value = "Used" }
"""
EXPECTED = {"output": OUTPUT, "load": {1: 7, 2: 8}}


@pytest.fixture(autouse=True)
def model(desk):
    desk.use(MODEL)


@pytest.mark.parametrize(
    ("mapping", "sources"),
    [
        ("data/grid.mapping.toml", ["data/grid.csv"]),
        ("data/grid.mapping.toml", ["data/grid.mapping.toml"]),
        ("data/grid.mapping.toml", ["data/grid.csv", "data/grid.mapping.toml"]),
        ("data/mapping.toml", ["data"]),
        ("data/mapping.toml", ["data/mapping.toml"]),
        ("other.mapping.toml", ["data/grid.csv", "other.mapping.toml"]),
    ],
)
def test_a_mapping_is_found_or_given(desk, mapping, sources):
    desk.write("data/grid.csv", GRID)
    desk.write(mapping, ENTRIES)
    assert desk.read(*sources) == EXPECTED
    assert not desk.warnings


def test_a_mapping_names_files_beside_itself(desk):
    desk.write("data/grid.csv", GRID)
    desk.write("data/plan.mapping.toml", 'file = "grid.csv"\n' + ENTRIES)
    assert desk.read("data/plan.mapping.toml") == EXPECTED


def test_data_may_still_be_called_mapping(desk):
    assert desk.file("mapping.toml", "price = 3\n[load]\n1 = 2") == {"price": {(): 3}, "load": {1: 2}}


def test_sheets_ranges_and_letters(desk):
    book = openpyxl.Workbook()
    sheet = book.create_sheet("Plan")
    for row in [
        ["Tariff", 0.5],
        [],
        ["kind", "h1", "h2", "h3"],
        ["wind", 5, 6, 7],
        ["other", 1, 1, 1],
        [9, 2],
        [8, 3],
    ]:
        sheet.append(row)
    book.save("plan.xlsx")
    desk.write(
        "plan.mapping.toml",
        """sheet = "plan"
        price = { range = "B1" }
        output = { range = "A3:D5", keys = ["*", "kind"], across = "h1..h2", skip = "other" }
        load = { range = "A6:B", header = 0, keys = "B", value = "A" }""",
    )
    output = {("h1", "wind"): 5, ("h2", "wind"): 6}
    assert desk.read("plan.xlsx") == {"price": {(): 0.5}, "output": output, "load": {2: 9, 3: 8}}
    assert not desk.warnings


def test_what_a_mapping_leaves_unsaid_is_read_as_usual(desk):
    desk.write("data/Hours.csv", "hour,low,high\n1,5,6\n")
    desk.write("data/load.csv", "hour,old\n1,9\n")
    desk.write("data/settings.csv", "price,3\n")
    desk.write("data/mapping.toml", 'load = { file = "Hours.csv", value = "high" }')
    assert desk.read("data") == {"Hours": [1], "load": {1: 6}, "price": {(): 3}}


def test_a_set_from_a_column_that_repeats_and_a_parameter_in_parts(desk):
    desk.write("grid.csv", GRID)
    desk.write(
        "grid.mapping.toml",
        """Sources = { keys = "Zone" }
        load = [{ value = "Used", where = { Zone = "S" } }, { value = "Wind", where = { Time = 2 } }]""",
    )
    assert desk.read("grid.csv") == {"Sources": ["N", "S"], "load": {1: 2, 2: 6}}


def test_a_range_without_a_header_does_not_lose_its_first_row(desk):
    desk.write("grid.csv", GRID)
    assert "has no header" in desk.fault("grid.csv", optc.DataMapping(load={"range": "A4:C5", "value": "C"}))


def test_a_mapping_in_python(desk):
    frame = pd.DataFrame({"t": [1, 2], "wind": [5, 6], "solar": [0, None], "used": [7, 8]})
    mapping = optc.DataMapping(output={"across": ["wind", "solar"]}, load={"keys": "t", "value": "used"})
    assert desk.read({"grid": frame}, mapping) == EXPECTED


SCRIPT = """create table meter (t integer, zone text, used real);
insert into meter values (1, 'N', 3), (1, 'S', 4), (2, 'N', 8)"""
QUERIES = """
load = { query = "select t, sum(used) from meter group by t order by t" }
output = { table = "meter", keys = ["t", "zone"], value = "used" }
"""
METERED = {"load": {1: 7, 2: 8}, "output": {(1, "N"): 3, (1, "S"): 4, (2, "N"): 8}}


def test_queries_of_a_file(desk):
    with closing(sqlite3.connect("grid.db")) as connection:
        connection.executescript(SCRIPT)
    desk.write("grid.mapping.toml", QUERIES)
    assert desk.read("grid.db") == METERED
    assert not desk.warnings
    desk.write("grid.mapping.toml", 'load = { query = "delete from meter" }')
    assert "one SELECT" in desk.fault("grid.db")


def test_queries_by_url(desk, postgres):  # noqa: F811
    postgres.run(SCRIPT)
    assert desk.file("grid.mapping.toml", f'database = "{postgres.url}"\n{QUERIES}') == METERED
    assert not desk.warnings
    assert "@" not in desk.place("load", 0)
    assert "did you mean `meter`" in desk.file_fault(
        "mapping.toml", f'load = {{ database = "{postgres.url}", table = "metre" }}'
    )


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ('lod = { value = "Used" }', "did you mean `load`"),
        ('load = { value = "Used", key = "Time" }', "did you mean `keys`"),
        ('load = { vale = "Used" }', "did you mean `value`"),
        ('load = "Used"', "an entry says where"),
        ('load = { value = "Usd" }', "did you mean `Used`"),
        ('load = { keys = ["Time", "Zone"] }', "takes 1 key"),
        ('load = { range = "3A" }', '`range = "A3:F40"`'),
        ('load = { range = "H9:J12" }', "is empty"),
        ('load = { value = "Used", where = { Zone = "W" } }', "it has `N`, `S`"),
        ('load = { file = "grd.csv" }', "did you mean `grid.csv`"),
        ('load = { query = "select 1" }', "only a database"),
        ('Hours = { value = "Time" }', "has no values"),
        ('output = { value = "Used", across = "Wind" }', "both `value` and `across`"),
    ],
)
def test_a_fault_in_an_entry(desk, line, words):
    desk.write("grid.csv", GRID)
    desk.write("grid.mapping.toml", line)
    message = desk.fault("grid.csv")
    assert words in message
    assert "--> grid.mapping.toml, `" in message


def test_show_data(desk, cli):
    desk.write("model.opt", MODEL)
    desk.write("data/output.csv", "Forecast\nHour,wind,solar,Total\n1,5,1,6\n2,6,,6\nTotal,11,1,12\n")
    desk.write("rest.json", '{"load": {"1": 7, "2": 8}}')
    arguments = ["check", "model.opt", "-d", "data", "-d", "rest.json", "--show-data"]
    table, entry = cli([*arguments, "--json"]).json["data"]
    assert table == {
        "source": "data/output.csv",
        "range": "A2:D5",
        "columns": [
            {"column": "Hour", "role": "keys: Hours"},
            {"column": "wind..solar", "role": "values: output, with Sources across"},
        ],
        "members": {},
        "values": {"output": 3},
        "ignored": ["row 1, `Forecast`: a title", "row 5, `Total`: a total", "the column `Total`: not a key"],
    }
    assert (entry["source"], entry["values"]) == ("rest.json", {"load": 2})
    account = optc.show_data("model.opt", ["data", "rest.json"])
    assert json.loads(json.dumps(account.to_json())) == [table, entry]
    assert str(account.tables[0]) in cli(arguments).out


def test_fields_without_entries_hold_for_whatever_the_tables_name(desk):
    desk.write("d.mapping.toml", 'keys = ["Stamp"]\nwhere = { Zone = "N" }\nmissing = ".."')
    text = "Day,Stamp,Zone,load\nMon,a,N,1\nMon,b,N,..\nMon,a,S,3\n"
    assert desk.file("d.csv", text) == {"load": {"a": 1, "b": None}}
    assert not desk.warnings
    desk.write("data/mapping.toml", 'skip = "World"')
    desk.write("data/load.csv", "hour,mw\na,1\nWorld,1\n")
    assert desk.read("data") == {"load": {"a": 1}}
    assert not desk.warnings
    assert "does not say which" in desk.fault(optc.DataMapping(file="d.csv"))


def test_a_column_that_is_named_twice_is_shown(desk):
    desk.write("d.mapping.toml", 'output = { keys = ["Time"], across = "Time..solar" }')
    assert "the column A, `Time`, is named twice" in desk.file_fault("d.csv", "Time,wind,solar\n1,2,3\n")
