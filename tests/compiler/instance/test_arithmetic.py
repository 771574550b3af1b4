"""Arithmetic on data is that of decimals and integers, wherever a float can tell."""

import json
import random
import sqlite3
from decimal import Decimal

import numpy as np
import polars as pl
import pytest

import optc
from optc.compiler.arrays.sums import add_groups, add_up
from optc.dsl.diagnostics import ModelError

NET = "set S = 1..3\nparam a[S] = [0.1, 0.2, -0.3]\n"
ZEROS = [
    "0.1 + 0.2 - 0.3",
    "sum(a[i] for i in S)",
    "sum(a[i] * 1e-9 for i in S)",
    "sum(a[i] * 1e9 / 7 for i in S)",
    "sum(0.1 for i in 1..1000) - 100",
    " + ".join(["0.1"] * 100) + " - 10",
    "(1000000.1 - 1000000) - 0.1",
    "1.1 * 100 - 110",
    "1000000.3 % 1 - 0.3",
    "piecewise(0.1, [(0, -0.1), (0.4, 0.3)])",
    "cos(pi() / 2)",
]


def value(formula):
    return optc.loads(f"report r = {formula}").solve().to_json()["reports"]["r"]


def optimum(text, data=None):
    result = optc.loads(text, data).solve()
    assert result.status == "optimal"
    return result.objective


@pytest.mark.parametrize("seed", range(5))
def test_sums_that_cancel_are_those_of_decimals(seed):
    draw = random.Random(seed)
    for _ in range(200):
        unit, count = Decimal(10) ** draw.randint(-12, 3), draw.choice([1, 2, 3, 10, 300])
        rest = draw.choice([0, 0, 1, -3, 25]) * unit
        terms = [draw.randint(-(10**9), 10**9) * unit for _ in range(count)]
        floats = np.array([*terms, rest - sum(terms)], float)
        assert add_groups(np.zeros(len(floats), int), floats, 1)[0] == float(rest)
        assert add_up(list(floats[:, None]))[0] == float(rest)


@pytest.mark.parametrize("zero", ZEROS, ids=lambda zero: zero[:40])
def test_a_sum_that_cancels_is_0_everywhere(zero):
    model = f"""{NET}param derived = {zero}
    let named = {zero}
    check balanced: derived == 0 and named == 0 and sum(a[i] for i in S) == 0
    var x >= 0, <= 10
    var y >= derived, <= -named
    maximize o: x + y
    constraint coefficient: ({zero}) * x == 0
    constraint filtered[i in S if derived != 0]: x <= 1"""
    assert optimum(model) == 10


@pytest.mark.parametrize(
    "row",
    [
        "0.1 * x + 0.2 * x - 0.3 * x <= 0",
        "0.1 * x + 0.2 * x <= 0.3 * x",
        "sum(0.1 * x for i in 1..1000) == 100 * x",
        "(1000000.1 * x - 1000000 * x) - 0.1 * x == 0",
        "0.1 * x * (x - 1) + 0.2 * x * (x - 1) <= 0.3 * x * (x - 1)",
        "0.1 * x^2 + 0.2 * x^2 <= 0.3 * x * x",
        "0.1 * x^3 + 0.2 * x^3 == 0.3 * x^3",
        "x - x + 0.1 + 0.2 <= 0.3",
        "x + sum(0.1 - x / 1000 for i in 1..1000) == 100",
    ],
)
def test_a_row_that_cancels_is_dropped(row):
    assert " c:" not in optc.loads(f"var x >= 0, <= 10\nmaximize o: x\nconstraint c: {row}").compile("lp")


def test_constants_cancel_across_a_comparison_and_a_true_difference_survives():
    rows = "constraint c: x + 0.1 <= 0.3 - 0.2\nconstraint d: x + 1000000000000.1 <= 1000000000000.2"
    text = optc.loads(f"var x\nmaximize o: x\n{rows}").compile("lp")
    assert "c: x <= 0\n" in text
    assert "d: x <= 0.1\n" in text


def test_an_expectation_of_data_cancels():
    model = f"{NET}scenarios s in S\nrandom r = a[s]\nvar x >= 0, <= 10\nmaximize o: x\n"
    assert " c:" not in optc.loads(model + "constraint c: expect(r) * x <= 0").compile("lp")


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("1e9 + 1e-5 - 1e9", 1e-5),
        ("9007199254740991 - 9007199254740990", 1),
        ("1e15 + 0.5 - 1e15", 0.5),
        ("floor((1000000.1 - 999999.8) / 0.1)", 3),
        ("ceil((1000000.4 - 1000000.1) / 0.1)", 3),
        ("round(1000000.35 - 999999.85)", 1),
        ("(1000000.1 - 999999.8) % 0.1", 0),
        ("size(1..(1000000.1 - 999999.8) * 10)", 3),
        ("floor(123456789012.9)", 123456789012),
        ("count(4000000000000001 == 4000000000000000)", 0),
        ("size(100000000000000001..100000000000000003)", 3),
        ("count(i > 5 for i in {100000000000000001})", 1),
        ("count(i == 100000000000000001 for i in {100000000000000000})", 0),
    ],
)
def test_values(formula, expected):
    assert value(formula) == expected


def test_bounds_and_ranges_that_cross_by_rounding_meet():
    model = "param p <= 110 default 1.1 * 100\nvar x >= p, <= 110\nvar y\nminimize o: x + y\n"
    problem = optc.loads(model + "constraint c: 1.1 * 1e11 <= y <= 1.1e11")
    assert "x = 110\n" in problem.compile("lp")
    assert problem.compile("lp").count("= 110000000000\n") == 2
    assert optc.loads("var x >= 110.000001, <= 110").solve().status == "infeasible"


@pytest.mark.parametrize(
    "formula",
    [
        "100000000000000001 - 100000000000000000",
        "100000000000000000 + 1 - 100000000000000000",
        "9007199254740991 + 2 - 9007199254740991",
        "sum(i / 2 for i in {100000000000000001})",
        "size({2^53 + 1})",
        "1103515245 * 2147483647 % 1000",
        "94906267 * 94906267 - 94906266 * 94906268",
    ],
)
def test_an_integer_that_would_lose_a_digit_is_refused(formula):
    with pytest.raises(ModelError, match="too large") as caught:
        optimum(f"param p = {formula}\nvar x >= p")
    assert caught.value.diagnostics[0].span.line == 1


def _sources(folder, long):
    (folder / "d.json").write_text(json.dumps({"owner": {"a": 5, "b": long}}))
    (folder / "owner.csv").write_text(f"Orders,owner\na,5\nb,{long}\n")
    (folder / "d.dat").write_text(f"param owner := a 5 b {long};")
    yield from (folder / name for name in ("d.json", "owner.csv", "d.dat"))
    yield from ({"owner": {"a": 5, "b": each}} for each in (long, Decimal(long)))
    if long < 2**63:
        frame = pl.DataFrame({"Orders": ["a", "b"], "owner": [5, long]})
        frame.write_parquet(folder / "owner.parquet")
        database = sqlite3.connect(folder / "d.sqlite")
        database.executescript(f"create table owner(Orders, owner); insert into owner values ('b', {long})")
        database.close()
        yield from ({"owner": frame}, folder / "owner.parquet", folder / "d.sqlite")


@pytest.mark.parametrize("long", [2**53 + 1, 10**17 + 1, 10**22 + 1])
def test_every_reader_refuses_a_value_that_would_lose_a_digit(tmp_path, long):
    model = "set Orders\nparam owner[Orders]\nvar x[o in Orders] <= owner[o]"
    for source in _sources(tmp_path, long):
        with pytest.raises(ModelError, match=f"`{long}` is too large"):
            optc.loads(model, source)


@pytest.mark.parametrize("none", ["1e20", "1e30", "100000000000000000000", "10^25"])
def test_a_vast_bound_or_limit_is_none(none):
    for model in (
        f"var x <= {none}\nmaximize o: x",
        f"var x: integer >= -{none}\nminimize o: x",
        f"var x\nmaximize o: x\nconstraint c: 2 * x + 5 <= {none}",
    ):
        assert optc.loads(model).solve().status == "unbounded"
        assert optc.loads(model).compile("lp") == optc.loads(model.replace(none, "inf")).compile("lp")
    switched = f"var x >= 0, <= {none}\nvar on: binary\nconstraint c: on implies x <= 5"
    with pytest.raises(ModelError, match="`x` has no upper bound"):
        optc.loads(switched).compile("lp")


def test_a_vast_limit_that_can_be_reached_stays():
    assert "1e+21" in optc.loads("var x\nconstraint c: 1e12 * x <= 1e21").compile("lp")
    assert "10000000000" in optc.loads("var x\nvar y\nconstraint c: x^2 + y^2 <= 1e20").compile("cbf")


@pytest.mark.parametrize(("at", "expected", "warns"), [(2, 1, True), (3, 7, False), (4, 9, False)])
def test_data_on_a_jump_is_warned_of(tmp_path, at, expected, warns):
    path = tmp_path / "m.opt"
    path.write_text(f"var x >= 0\nmaximize o: piecewise({at}, [(0, 0), (2, 1), (2, 5), (4, 9), (4, 9)]) - x")
    result = optc.load(path).solve()
    assert result.objective == expected
    for found in (optc.check(path), result.notes):
        assert ["jumps at 2, where it is taken as 1" in each.message for each in found] == [True] * warns


def test_a_vast_bound_is_none_to_the_verifier():
    assert optc.loads("var x <= 1e20").verify({"variables": {"x": 1e25}}).holds
