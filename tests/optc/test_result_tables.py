"""The layouts of a result's workbook and folder, and its Parquet file."""

import json
from datetime import date, datetime

import openpyxl
import polars as pl
import pytest

import optc

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MODEL = """set Plants
set Markets
param need[Plants, Markets] default 0
param rate default 1
var ship[p in Plants, m in Markets] >= need[p, m]
var idle >= 0
minimize cost: idle + sum(rate * ship[p, m] for p in Plants, m in Markets)
report sent[p in Plants] = sum(ship[p, m] for m in Markets)
"""
DATA = {"Plants": ["york", "=leeds", "ely"], "Markets": ["=1+1", "007"]}
DATA["need"] = [["york", "007", 4], ["=leeds", "=1+1", 2.5]]


@pytest.fixture
def solve(cli, desk):
    (desk / "need.json").write_text(json.dumps(DATA))
    return lambda flags: cli(f"solve model.opt -d need.json {flags}", MODEL)


def sheets(path):
    book = openpyxl.load_workbook(path)
    assert all(cell.data_type != "f" for sheet in book for row in sheet for cell in row)
    return {sheet.title: list(sheet.values) for sheet in book}


def test_zeros_are_left_out_of_all_but_json_and_scalars(solve):
    assert solve("--no-zeros -o r.xlsx -o r.json -o r.parquet").status == 0
    book = sheets("r.xlsx")
    assert book["ship"] == [("p", "m", "ship"), ("york", "007", 4), ("=leeds", "=1+1", 2.5)]
    assert book["sent"][1:] == [("york", 4), ("=leeds", 2.5)] and ("idle", "variable", 0) in book["scalars"]
    assert len(optc.Result.read("r.json")["ship"]) == 6
    assert pl.read_parquet("r.parquet").filter(name="ship")["value"].to_list() == [4, 2.5]


@pytest.mark.parametrize(("flag", "zero"), [("", 0), ("--no-zeros", None)])
def test_a_grid_has_the_second_key_across(solve, flag, zero):
    solve(f"--grid {flag} -o r.xlsx")
    rows = [("p \\ m", "=1+1", "007"), ("york", zero, 4), ("=leeds", 2.5, zero), ("ely", zero, zero)]
    assert sheets("r.xlsx")["ship"] == rows


def test_a_grid_in_a_folder_has_no_formula_in_its_heading(solve, desk):
    solve("--grid -o r/")
    assert (desk / "r/ship.csv").read_text().splitlines()[:3:2] == ["p \\ m,'=1+1,007", "'=leeds,2.5,0.0"]


def test_a_sparse_grid_is_empty_where_there_is_no_entry(tmp_path):
    text = """set A = {("a", 3), ("b", 1), ("b", 3)}
    var x[(i, t) in A] >= t
    minimize o: sum(x[i, t] for (i, t) in A)"""
    optc.loads(text).solve().write(tmp_path / "r.xlsx", grid=True)
    assert sheets(tmp_path / "r.xlsx")["x"] == [("i \\ t", "1", "3"), ("a", None, 3), ("b", 1, 3)]


def test_a_run_is_recorded(solve):
    solve("--set rate=2 --gap 0.01 --solver highs --solver-option presolve=off --record -o r.xlsx")
    book = sheets("r.xlsx")
    assert book["run"][2:] == [
        ("model", "model.opt"),
        ("--data", "need.json"),
        ("--set", "rate=2"),
        ("--solver", "highs"),
        ("--gap", "0.01"),
        ("--solver-option", "presolve=off"),
        ("rate", "2"),
    ]
    assert book["need.data"] == [("Plants", "Markets", "need"), ("york", "007", 4), ("=leeds", "=1+1", 2.5)]
    assert book["Markets.data"] == [("Markets",), ("=1+1",), ("007",)]


def test_python_records_each_layer_of_data(tmp_path):
    result = optc.loads(MODEL, DATA).with_data({"rate": 3}).solve(time_limit=9)
    result.write(tmp_path / "r.xlsx", record=True)
    layers = [("--data", "from Python: Plants, Markets, need"), ("--data", "from Python: rate")]
    assert sheets(tmp_path / "r.xlsx")["run"][3:] == [*layers, ("--time-limit", "9"), ("rate", "3")]


def test_an_option_that_no_file_takes_is_refused(solve, desk):
    for flags in "--grid", "--record -o r.parquet", "--no-zeros -o r.json":
        run = solve(flags)
        assert run.status == 2 and f"{flags.split()[0]} needs -o" in run.err
    solve("-o r.json")
    with pytest.raises(optc.ModelError, match="takes no `zeros`"):
        optc.Result.read("r.json").write("s.json", zeros=False)
    with pytest.raises(optc.ModelError, match="no run to record"):
        optc.Result.read("r.json").write("s.xlsx", record=True)
    assert not list(desk.glob("s.*"))


def test_parquet_has_every_table_with_its_keys_in_their_types(tmp_path):
    text = """set Days
    param need[Days]
    var make[day in Days, name in 1..2] >= 0
    constraint meet[day in Days]: make[day, 1] >= need[day]
    minimize cost: sum(3 * make[d, k] for d in Days, k in 1..2)
    report word = "=dry"
    """
    optc.loads(text, {"need": {date(2025, 1, 31): 5}}).solve().write(tmp_path / "r.parquet")
    frame, day = pl.read_parquet(tmp_path / "r.parquet"), date(2025, 1, 31)
    assert frame.columns == ["name", "kind", "day", "name_2", "value", "text"]
    assert frame.filter(pl.col("kind") != "summary").rows() == [
        ("make", "variable", day, 1, 5, None),
        ("make", "variable", day, 2, 0, None),
        ("word", "report", None, None, None, "=dry"),
        ("meet", "dual", day, None, 3, None),
    ]
    assert frame.filter(name="status")["text"].item() == "optimal"
    assert frame.filter(name="objective")["value"].item() == 15


def test_parquet_has_a_conflict_and_keys_of_mixed_types(tmp_path):
    optc.loads("var x <= 1\nconstraint c: x >= 2").solve().write(tmp_path / "r.parquet")
    assert set(pl.read_parquet(tmp_path / "r.parquet").filter(name="conflict")["text"]) == {"c", "x <= 1"}
    optc.loads('var x[i in {1}] >= 0\nvar y[i in {"a"}] >= 0').solve().write(tmp_path / "r.parquet")
    assert pl.read_parquet(tmp_path / "r.parquet").filter(kind="variable")["i"].to_list() == ["1", "a"]


def test_parquet_gives_a_date_that_is_a_text_its_one_spelling(tmp_path):
    text = "set D\nparam need[D]\nvar x[d in D] >= need[d]\nminimize o: sum(x[d] for d in D)\n"
    optc.loads(text, {"need": {"31/01/2025": 1, "01/02/2025": 2}}).solve().write(tmp_path / "r.parquet")
    assert pl.read_parquet(tmp_path / "r.parquet").filter(name="x")["d"].to_list() == [
        "2025-01-31",
        "2025-02-01",
    ]
    mixed = optc.loads(text + "report k[d in 1..1] = d", {"need": {datetime(2025, 1, 31, 8): 1}})
    mixed.solve().write(tmp_path / "r.parquet")
    assert pl.read_parquet(tmp_path / "r.parquet")["d"].drop_nulls().to_list() == ["2025-01-31T08:00:00", "1"]
