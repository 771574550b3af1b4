import datetime
import sqlite3
from contextlib import closing
from decimal import Decimal

import numpy as np
import pandas as pd
import polars as pl
import pytest

EXPECTED = {
    "Plants": ["no", "007", "1:30", 1],
    "Near": [("no", "x")],
    "n": {(): 1000},
    "miles": {("no", "x"): 2.5, (1, "x"): float("inf")},
}


@pytest.mark.parametrize(
    ("suffix", "text"),
    [
        (
            "json",
            '{"Plants": ["no", "007", "1:30", 1.0], "Near": {"no": ["x"]}, "n": 1e3,'
            ' "miles": {"no": {"x": "2.5"}, "1": {"x": "inf"}}}',
        ),
        (
            "toml",
            'Plants = ["no", "007", "1:30", "1"]\nNear = [["no", "x"]]\nn = 1000\n'
            'miles = [["no", "x", 2.5], [1, "x", inf]]',
        ),
        (
            "yaml",
            "Plants: [no, 007, 1:30, 1]\nNear: {no: [x]}\nn: 1e3\n"
            "miles:\n  no: &row {x: 2.5}\n  1: {<<: *row, x: .inf}",
        ),
    ],
)
def test_document(desk, suffix, text):
    assert desk.file(f"data.{suffix}", text) == EXPECTED


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.json", '{"load": {"1": 1, "1": 2}}', "`load[1]` is given twice"),
        ("a.json", '{"load": {"1": 1, "1.0": 2}}', "`load[1]` is given twice"),
        ("a.json", '{"n": 1, "n": 2}', "`n` is given twice"),
        ("a.json", '{"Plants": ["a"], "Plants": ["b"]}', "given twice"),
        ("a.json", '{"miles": {"a": {"x": 1}, "a": {"y": 2}}}', "`a` is given twice"),
        ("a.yaml", "load: {1: 1, 1: 2}", "`load[1]` is given twice"),
        ("a.toml", "n = 1\nn = 2\n", "given twice\n --> a.toml, line 2"),
        ("a.json", '{"n": NaN}', "not a number"),
        ("a.json", '{"n": "1,234"}', "decimal point"),
        ("a.json", '{"n": [1]}', "a list"),
        ("a.json", '{"load": {"1": {"2": 3}}}', "number of keys"),
        ("a.json", '{"load": [5, 6, 7]}', "never by position"),
        ("a.json", '{"load": 5}', "takes 1 key"),
        ("a.json", '{"miles": {"a": [1, 2]}}', "never by position"),
        ("a.json", '{"miles": [["a", "x", 1], ["a", 2]]}', "entry 2 has 2 items"),
        ("a.json", '{"Plants": "abc"}', "a list of members"),
        ("a.json", '{"Plants": {"a": 1}}', "a list of members"),
        ("a.json", '{"Plants": ["a", null]}', "a.json, `Plants`, entry 2"),
        ("a.json", '{"twice": 1}', "defined in the model"),
        ("a.json", "[1]", "a mapping"),
        ("a.json", '{"n": 1,\n}', "no comma may come before `}`\n --> a.json, line 2, column 1"),
        ("a.json", "[" * 100_000, "nested too deeply"),
        ("a.yaml", "n: !!python/object/apply:os.getpid []", "is not data"),
        ("a.yaml", "n: [1\nhome: a", "not valid YAML"),
        ("a.yaml", "n: &a [*a]", "refers to nothing"),
        (
            "a.yaml",
            "a0: &a0 x\n" + "".join(f"a{k + 1}: &a{k + 1} [*a{k}, *a{k}]\n" for k in range(40)),
            "aliases",
        ),
    ],
    ids=lambda value: value[:30],
)
def test_fault(desk, name, text, words):
    assert words in desk.file_fault(name, text)


def test_an_unknown_name_is_a_warning(desk):
    assert desk.read({"Capacity": {"a": 1}, "n": None}) == {"n": {(): None}}
    assert "did you mean `capacity`" in desk.warnings


LOAD = {"load": {1: 5, 2: 6}}
MILES = {"miles": {("a", "x"): 1, ("a", "y"): 2}}
LONG = {"from": ["a", "a"], "to": ["x", "y"], "km": [1, 2]}


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ({"miles": {("a", "x"): 1, ("a", "y"): Decimal(2)}}, MILES),
        ({"miles": [(("a", "x"), 1), (("a", "y"), 2)]}, MILES),
        ({"miles": [{"from": "a", "to": "x", "km": 1}, {"to": "y", "km": 2, "from": "a"}]}, MILES),
        ({"miles": pl.DataFrame(LONG)}, MILES),
        ({"miles": pl.LazyFrame(LONG)}, MILES),
        ({"miles": pd.DataFrame(LONG, index=[7, 9])}, MILES),
        ({"miles": pd.DataFrame(LONG).set_index(["from", "to"])["km"]}, MILES),
        (
            {"miles": pd.DataFrame({"x": [1], "y": [2], "z": [np.nan]}, index=["a"])},
            {"miles": MILES["miles"] | {("a", "z"): None}},
        ),
        ({"miles": pd.DataFrame({"x": [1], "y": [2]}, index=["a"]).stack()}, MILES),
        ({"load": {np.int32(1): np.float32(5), np.float64(2): np.array(6)}}, LOAD),
        ({"load": np.array([[1, 5], [2, 6]])}, LOAD),
        ({"load": pd.Series({1: 5, 2: 6})}, LOAD),
        ({"load": pd.DataFrame({"week": [1, 2], "tonnes": [5, 6]})}, LOAD),
        ({"anything": pd.DataFrame({"load": [5, 6]}, index=[1, 2])}, LOAD),
        ({"Plants": range(2), "Markets": {"y", "x"}}, {"Plants": [0, 1], "Markets": ["x", "y"]}),
        ({"Plants": pd.Series(["a"]), "Markets": pl.Series(["x"])}, {"Plants": ["a"], "Markets": ["x"]}),
        ({"Plants": np.array(["a"]), "Markets": {"x": 1}.keys()}, {"Plants": ["a"], "Markets": ["x"]}),
        ({"Plants": [2**53 + 1, 2**53, 1.5]}, {"Plants": [2**53 + 1, 2**53, "1.5"]}),
        ({"Plants": pd.date_range("2024-01-31", periods=1)}, {"Plants": ["2024-01-31"]}),
        ({"Plants": np.array(["2024-01-31"], dtype="datetime64[ns]")}, {"Plants": ["2024-01-31"]}),
        ({"Plants": pl.DataFrame({"day": [datetime.date(2024, 1, 31), None]})}, {"Plants": ["2024-01-31"]}),
        ({"running": {"a": True, "b": np.False_}}, {"running": {"a": 1, "b": 0}}),
    ],
)
def test_python_objects(desk, source, expected):
    assert desk.read(source) == expected
    assert not desk.warnings


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ({"load": np.array([5.0, 6.0])}, "never by position"),
        ({"load": pl.Series([5.0, 6.0])}, "never by position"),
        ({"load": pd.DataFrame({"tonnes": [5, 6]})}, "unnamed index"),
        ({"miles": pd.DataFrame(np.eye(3))}, "unnamed index"),
        ({"load": pl.DataFrame({"week": [1], "tonnes": [float("nan")]})}, "not a number"),
        ({"n": 1j}, "not a number"),
        ({"n": 10**5000}, "not a number"),
        ({"Plants": [object()]}, "an object of type `object`"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_python_faults(desk, source, words):
    assert words in desk.fault(source)


def test_parquet(desk):
    pl.DataFrame({"id": ["007", "7 "], "capacity": [1.5, None]}).write_parquet("Plants.parquet")
    assert desk.read("Plants.parquet") == {"Plants": ["007", 7], "capacity": {"007": 1.5, 7: None}}
    assert desk.place("capacity", 1) == "Plants.parquet, row 2"


def test_sqlite(desk):
    with closing(sqlite3.connect("our #1?.db")) as connection:
        connection.executescript(
            """CREATE TABLE "a ""b""; --" (id, capacity);
            INSERT INTO "a ""b""; --" VALUES ('a', 1), (2, NULL);
            CREATE VIEW Plants AS SELECT id FROM "a ""b""; --"; CREATE TABLE Markets (id)"""
        )
    assert desk.read("our #1?.db") == {"Plants": ["a", 2], "Markets": [], "capacity": {"a": 1, 2: None}}
    assert desk.place("Plants", 1) == "our #1?.db, table Plants, row 2"


@pytest.mark.parametrize(
    ("settings", "expected"),
    [
        (["n=1", " n = -2.5e1"], {"n": {(): -25}}),
        (["home=a=b, c"], {"home": {(): "a=b, c"}}),
        (["load[1]=4", "load[2]=6", "load[1.0]=5"], LOAD),
        (['miles[new york, "a,]b"]=1'], {"miles": {("new york", "a,]b"): 1}}),
        (["Plants=a, 'b,c',007"], {"Plants": ["a", "b,c", "007"]}),
        (["Plants=1..3", "Markets=5..1 by -2"], {"Plants": [1, 2, 3], "Markets": [5, 3, 1]}),
        (["Plants=", "Markets={x}"], {"Plants": [], "Markets": ["x"]}),
        (["Lanes=(a,x), (b,y)"], {"Lanes": [("a", "x"), ("b", "y")]}),
        (["Near[a]=x,y", "Near[b]=x"], {"Near": [("a", "x"), ("a", "y"), ("b", "x")]}),
    ],
)
def test_settings(desk, settings, expected):
    assert desk.read(settings=settings) == expected


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("n", "a name and a value"),
        ("n=", "no value"),
        ("n=1,5", "not a number"),
        ("capcity[a]=1", "did you mean `capacity`"),
        ("capacity=1", "capacity[key]="),
        ("twice=1", "defined in the model"),
        ("Plants=a,a", "listed twice"),
        ("Plants=1..n", "not a range"),
        ("Plants=1..99999999999", "more than"),
        ("Lanes=a,x", "(key,key)"),
    ],
)
def test_setting_faults(desk, setting, words):
    message = desk.fault(settings=[setting])
    assert words in message
    assert f"--set {setting}" in message


def test_settings_apply_last(desk):
    assert desk.read({"n": 1}, settings=["n=2"]) == {"n": {(): 2}}
