"""Dates, times and numbers as keys: one spelling, their own order, and the forms that they were given in."""

import datetime as dt
import json
import pickle
import random
import sqlite3
from contextlib import closing
from pathlib import Path

import pandas as pd
import polars as pl
import pytest

import optc

JOIN = """set Days
param demand[Days] default 0
param price[Days] default 0
var buy[d in Days] >= demand[d]
minimize cost: sum(price[d] * buy[d] for d in Days)
"""
ONE = "set I\nparam a[I]\nvar x[i in I] >= a[i]\nminimize o: sum(x[i] for i in I)\n"
HOURS = pd.date_range("2025-01-31", periods=2, freq="h")


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def joined(first, second):
    data = {
        "demand": dict(zip(first, [2, 3], strict=True)),
        "price": dict(zip(second, [10, 20], strict=True)),
    }
    return optc.loads(JOIN, data=data)


def stored_keys(result, name="x"):
    return [row[0] for row in result.to_json()["variables"][name]]


def warnings(problem):
    return "\n".join(map(str, [*problem.warnings, *problem.solve().notes]))


def dat(model, text, *later):
    Path("d.dat").write_text(text)
    return optc.loads(model, data=["d.dat", *later])


DATES = ["2025-01-31", "2025-02-01"]


@pytest.mark.parametrize(
    ("one", "other"),
    [
        (DATES, ["2025-01-31 00:00:00", "2025-02-01T00:00"]),
        (DATES, ["31/01/2025", "01/02/2025"]),
        (DATES, ["1/31/2025", "2/1/2025"]),
        (DATES, ["1/31/25", "2/1/25"]),
        (DATES, ["31.1.2025", "1.2.2025"]),
        (DATES, ["2025/1/31", "2025/2/1"]),
        (DATES, ["31-Jan-25", "1 February 2025"]),
        (DATES, ["Jan 31, 2025", "February 1st, 2025"]),
        (DATES, [dt.date(2025, 1, 31), dt.datetime(2025, 2, 1)]),
        (DATES, pd.period_range("2025-01-31", periods=2, freq="D")),
        (DATES, pd.date_range("2025-01-31", periods=2, tz="Europe/Berlin")),
        (DATES, pd.date_range("2025-01-31", periods=2).to_numpy()),
        (["2025-02-01", "2025-03-01"], ["01/02/2025", "01/03/2025"]),
        (["2025-01-02", "2025-01-03"], ["01/02/2025", "01/03/2025"]),
        (["2025-01-31", "2025-01-31T01:00:00"], HOURS),
        (["2025-01-31", "2025-01-31T13:00:00"], ["1/31/2025 12:00 AM", "1/31/2025 1:00 PM"]),
        (["08:00:00", "21:30:00"], ["8:00", "21:30"]),
        (["08:00:00", "21:30:00"], ["8am", "9:30 pm"]),
        (["08:00:00", "21:30:00"], [dt.time(8), dt.timedelta(hours=21.5)]),
    ],
)
def test_spellings_of_a_date_are_one_key(one, other):
    for problem in (joined(one, other), joined(other, one)):
        result = problem.solve()
        assert (result.objective, stored_keys(result, "buy"), warnings(problem)) == (80, one, "")


def test_an_instant_is_one_key_in_every_time_zone():
    berlin = HOURS.tz_localize("Europe/Berlin")
    assert joined(berlin, ["2025-01-30T23:00:00Z", "2025-01-31 00:00+00:00"]).solve().objective == 80
    # Only 01:00 in Berlin is among the hours of London.
    assert joined(berlin, HOURS.tz_localize("UTC")).solve().objective == 3 * 10
    assert "two members" in warnings(joined(berlin, HOURS))


def test_the_hour_that_comes_twice_is_two_keys_in_order():
    hours = pd.date_range("2025-10-26 00:00", periods=4, freq="30min", tz="UTC").tz_convert("Europe/Berlin")
    model = ONE + "report earlier[i in I] = count(j < i for j in I)"
    result = optc.loads(model, data={"a": pd.Series(range(4), hours)[::-1]}).solve()
    assert list(result["x"].keys()) == list(hours)
    assert [row[-1] for row in result["earlier"]] == [0, 1, 2, 3]


def test_each_column_shows_its_own_order_of_day_and_month():
    assert joined(["31/01/2025", "01/02/2025"], ["01/31/2025", "02/01/2025"]).solve().objective == 80


def test_the_rest_of_the_source_settles_a_column():
    data = {"demand": {"01/02/2025": 2}, "price": {"02/01/2025": 5, "01/02/2025": 10, "31/01/2025": 20}}
    result = optc.loads(JOIN, data=data).solve()
    assert (result.objective, stored_keys(result, "buy")) == (20, ["2025-01-02", "2025-01-31", "2025-02-01"])


def test_dates_that_nothing_settles_stay_texts():
    problem = optc.loads(ONE, data={"a": {"01/03/2025": 1, "01/02/2025": 2}})
    assert (stored_keys(problem.solve()), warnings(problem)) == (["01/02/2025", "01/03/2025"], "")
    unsorted = {"a": {"05/06/2025": 1, "01/02/2025": 1, "02/01/2025": 1}}
    assert "`I` is not sorted" in warnings(optc.loads(ONE, data=unsorted))
    assert "two members" in warnings(joined(["01/02/2025", "02/01/2025"], ["2025-01-02", "2025-02-01"]))
    compared = optc.loads(ONE + 'constraint c: sum(x[i] for i in I if i > "01/02/2025") >= 0', data=unsorted)
    assert "compared as a text" in warnings(compared)


def test_a_literal_finds_a_date_in_any_spelling():
    data = {"a": {"31/01/2025": 1, "01/02/2025": 2, "09/02/2025": 4}}
    reports = """
    report one = a["2025-01-31 00:00"] + a["01/02/2025"]
    report later = sum(a[i] for i in I if i > "05/02/2025")
    report february = sum(a[i] for i in I if i >= "2025-02")
    """
    result = optc.loads(ONE + reports, data=data).solve()
    assert [float(result[name]) for name in ("one", "later", "february")] == [3, 4, 6]


def test_a_literal_that_may_be_two_dates_is_refused():
    with pytest.raises(optc.ModelError, match="may be 2025-02-01 or 2025-01-02"):
        optc.loads(ONE + 'constraint c: x["01/02/2025"] >= 3', data={"a": {"2025-02-01": 1}}).solve()


def test_a_set_in_the_model_takes_dates_from_data_and_settings(cli):
    Path("m.opt").write_text(ONE.replace("set I", 'set I = {"31/01/2025", "01/02/2025"}'))
    with closing(sqlite3.connect("d.db")) as connection, connection:
        connection.execute("CREATE TABLE a (day, value)")
        connection.execute("INSERT INTO a VALUES ('2025-01-31 00:00:00', 1), ('2025-02-01 00:00:00', 2)")
    run = cli(["solve", "m.opt", "-d", "d.db", "--set", "a[1 Feb 2025]=5", "--json"])
    assert run.json["variables"]["x"] == [["2025-01-31", 1], ["2025-02-01", 5]]


@pytest.mark.parametrize(
    "keys",
    [
        ["2025-01-31", "2025-01-31 00:00:00"],
        ["8:00", "08:00"],
        ["Mon", "mon"],
        ["1:50", "1:100"],
        ["1.1", "1.10"],
    ],
)
def test_spellings_that_occur_together_stay_distinct(keys):
    listed = JOIN.replace("set Days", f"set Days = {{{json.dumps(keys)[1:-1]}}}")
    data = {"demand": {keys[1]: 3}, "price": {keys[0]: 10}}
    for problem, cost in ((joined(keys, keys), 80), (optc.loads(listed, data=data), 0)):
        result = problem.solve()
        assert (result.objective, sorted(stored_keys(result, "buy")), warnings(problem)) == (
            cost,
            sorted(keys),
            "",
        )


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("Mon", "mon"),
        ("New York", "New  York"),
        ("a", "a "),
        ("01", 1),
        ("1.50", 1.5),
        ("1,5", "1.5"),
        ("Jan 2025", "2025-01"),
    ],
)
def test_keys_of_two_tables_that_look_alike_are_pointed_out(one, other):
    assert "become two members of `Days`" in warnings(joined([one, "z"], [other, "z"]))


@pytest.mark.parametrize(
    "keys",
    [
        [-3, 2, 10],
        ["01", "02", 10],
        ["2.5", 7, "10.5"],
        ["2024-12-31", "2025-01-01", "2025-01-01T06:00:00"],
        ["Dec 2024", "Feb 2025", "Apr 2025"],
        ["2024-W52", "2025-W2", "2025-W10"],
        ["Q4 2024", "Q1 2025", "Q2 2025"],
        ["09:00:00", "36:00:00", "100:00:00"],
    ],
)
def test_a_collected_set_of_numbers_or_dates_ascends(keys):
    shuffled = dict.fromkeys([keys[1], keys[2], keys[0]], 1)
    result = optc.loads(ONE + "report below[i in I] = count(j < i for j in I)", data={"a": shuffled}).solve()
    assert stored_keys(result) == keys
    assert [row[-1] for row in result["below"]] == [0, 1, 2]
    assert stored_keys(optc.loads(ONE, data={"I": list(shuffled), "a": shuffled}).solve()) == list(shuffled)


@pytest.mark.parametrize("keys", [["b", "a"], [3, "depot", 1], ["1.9", "1.10"]])
def test_any_other_keeps_its_order(keys):
    assert stored_keys(optc.loads(ONE, data={"a": dict.fromkeys(keys, 1)}).solve()) == keys


@pytest.mark.parametrize(
    "keys",
    [
        [dt.date(2025, 1, 31), dt.date(2025, 2, 1)],
        [dt.time(8), dt.time(9)],
        list(HOURS),
        list(HOURS.tz_localize("Asia/Tokyo")),
        list(pd.period_range("2025-01", periods=2, freq="M")),
        list(pd.period_range("2025-01-01 08:00", periods=2, freq="h")),
        list(pd.to_timedelta([1, 36], unit="h")),
        [0.5, 1.5],
        ["02134", "10001"],
        ["31/01/2025", "01/02/2025"],
    ],
)
def test_keys_come_back_as_they_were_given(keys):
    for data in (dict.fromkeys(keys, 1), pd.Series(1, keys)):
        values = pickle.loads(pickle.dumps(optc.loads(ONE, data={"a": data}).solve()["x"]))
        assert [(key, type(key)) for key, _ in values.items()] == [(key, type(key)) for key in keys]
        assert [values[key] for key in keys] == [1, 1]


def test_one_day_comes_back_as_a_date_in_one_set_and_a_timestamp_in_another():
    model = ONE + "set Days\nvar y[Days] >= 0"
    data = {"a": pl.DataFrame({"at": HOURS.to_numpy(), "a": [1, 2]}), "Days": [dt.date(2025, 1, 31)]}
    result = optc.loads(model, data=data).solve()
    assert list(result["x"].keys()) == [dt.datetime(2025, 1, 31), dt.datetime(2025, 1, 31, 1)]
    assert list(result["y"].keys()) == [dt.date(2025, 1, 31)]
    assert stored_keys(result, "y") == ["2025-01-31"]


@pytest.mark.parametrize(
    "keys", [["31/01/2025", "01/02/2025"], ["2025-01-31 00:00:00", "2025-01-31 01:00:00"], ["8:00", "9:00"]]
)
def test_a_result_that_has_the_spellings_of_the_data_still_applies(keys):
    stored = {"variables": {"x": [[keys[0], 1], [keys[1], 2]]}}
    Path("r.json").write_text(json.dumps(stored))
    problem = optc.loads(ONE, data={"a": {keys[0]: 1, keys[1]: 2}})
    assert problem.verify("r.json").objectives == {"o": 3}
    assert optc.Result.read("r.json").to_json()["variables"] == stored["variables"]
    problem.solve(start="r.json").write("new.json")
    assert [optc.Result.read("new.json")["x"][key] for key in keys] == [1, 2]


def test_no_two_texts_of_one_table_share_a_value():
    rng = random.Random(0)
    dates = ["2025-01-31", "31/01/2025", "01/02/2025", "1/2/25", "2025-02-01", "1 Feb 2025", "0000-13-45", ""]
    clocks = ["", "", " 00:00", "T00:00:00Z", " 1:00+01:00", " 24:00", "8:00", "08:00:00", "²", ".50", "+99"]
    for _ in range(150):
        keys = list(dict.fromkeys((rng.choice(dates) + rng.choice(clocks)).strip() or "a" for _ in range(5)))
        values = {key: at for at, key in enumerate(keys)}
        result = optc.loads(ONE, data={"a": values}).solve()
        assert {key: result["x"][key] for key in keys} == values


def test_numbers_in_a_dat_file_are_numbers():
    result = dat(JOIN, "param demand := 01 2  2.50 3  1e1 1;  param price := +1 10  2.5 2d1  10 .5;").solve()
    assert (result.objective, stored_keys(result, "buy")) == (80.5, [1, "2.5", 10])
    assert stored_keys(dat(ONE, "param a := '01' 1  1 2;").solve()) == ["01", 1]


def test_a_padded_number_in_a_dat_file_still_meets_its_text():
    assert dat(JOIN, "param demand := 007 2;", {"price": {"007": 3}}).solve().objective == 6
    assert optc.loads(JOIN, data=[{"price": {"007": 3}}, "d.dat"]).solve().objective == 6
    assert dat(ONE.replace("set I", 'set I = {"007"}'), "param a := 007 2;").solve().objective == 2


def test_a_fraction_is_a_key_and_a_number():
    reports = """
    report size_ = sum(i * a[i] for i in I)
    report one = a[1.5]
    report two = count(i == 10.5 for i in I)
    """
    result = dat(ONE + reports, "param a := 1.5 2  10.5 4  3 1;").solve()
    assert [float(result[name]) for name in ("size_", "one", "two")] == [48, 2, 1]


def test_an_indexed_set_that_a_dat_file_leaves_out_is_pointed_out():
    model = "set J = 1..3\nset Before[J] within J\nvar x >= sum(size(Before[j]) for j in J)\nminimize o: x"
    assert "`Before[3]`" in warnings(dat(model, "set Before[1] := ; set Before[02] := 1;"))
    assert not warnings(dat(model, "set Before[1] := ; set Before[2] := 1; set Before[3] := ;"))
