"""Results in Python behave as values."""

import copy
import math
import pickle
from datetime import date

import numpy as np
import pandas as pd
import polars as pl
import pytest

import optc

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MODEL = """set I
param a[I]
param fee[I] default 7
param spare[I]
param home: text default "leeds"
let double[i in I] = 2 * a[i]
var x[i in I] >= a[i]
var y[i in I, k in 1..2] >= k * a[i]
var open: binary
var n: integer >= 2
let spent[i in I] = fee[i] * x[i]
let large[i in I] = x[i] >= 2
minimize o: sum(x[i] + y[i, 1] + y[i, 2] for i in I) + open + n
constraint some: n >= 1
report where = home
"""


def load(a, **more):
    return optc.loads(MODEL, {"a": a, **more})


@pytest.fixture(scope="module")
def result():
    return load({"p": 1, "q": 3}, fee={"q": 10}, spare={"q": 5}).solve()


def test_a_scalar_compares_as_its_value(result):
    n = result["n"]
    assert n == 2 and n != 3 and 1 < n <= 2 and n == pytest.approx(2) and max(n, 1) == 2
    assert n > result["open"] and n == result["n"] and {2: "two"}[n] == "two"
    assert n and not result["open"] and result["where"] == "leeds"


def test_a_scalar_converts_and_formats(result):
    n = result["n"]
    assert (int(n), float(n), round(n), round(n, 1), math.ceil(n), math.sqrt(n)) == (2, 2, 2, 2, 2, 2**0.5)
    assert f"{n} {n:.2f} {n:03d} {n!r} {result['where']:>6}" == "2.0 2.00 002 n = 2.0  leeds"
    assert list(range(n)) == [0, 1] and result["y"]["q", n] == 6


def test_a_scalar_does_arithmetic(result):
    n = result["n"]
    found = [n + 1, 1 - n, n * n, 3 / n, 7 // n, 7 % n, n**3, 3**n, -n, abs(n), sum([n, n])]
    assert found == [3, -1, 4, 1.5, 3, 1, 8, 9, -2, 2, 4] and set(map(type, found)) == {float}
    assert np.float64(3) * n == 6 and np.exp(result["open"]) == 1
    assert (np.array([1, 2]) * n).tolist() == (pd.Series([1, 2]) * n).tolist() == [2, 4]


def test_a_scalar_is_still_a_table_of_one_row(result):
    assert (list(result["n"]), len(result["n"]), result["n"][()], dict(result["n"])) == (
        [(2,)],
        1,
        2,
        {(): 2},
    )


def test_a_table_is_no_number(result):
    x = result["x"]
    assert (
        x and x == x and x != 1 and x != result["y"] and x in {x} and f"{x}" == 'x["p"] = 1.0\nx["q"] = 3.0'
    )
    for misuse in (lambda: x + 1, lambda: x > 0, lambda: int(x), lambda: f"{x:.1f}"):
        with pytest.raises(TypeError, match="choose a row by its keys"):
            misuse()


def test_a_table_is_a_dictionary_and_still_iterates_by_rows(result):
    assert dict(result["x"]) == {**result["x"]} == {"p": 1, "q": 3}
    assert list(result["y"].keys()) == [("p", 1), ("p", 2), ("q", 1), ("q", 2)]
    assert list(result["y"].items())[-1] == (("q", 2), 6) and list(result["y"])[-1] == ("q", 2, 6)
    assert result["x"][("q",)] == 3 and "r" not in result["x"]
    assert pd.DataFrame(result["x"]).to_numpy().tolist() == [["p", 1], ["q", 3]]


def test_parameters_and_lets_can_be_read(result):
    assert dict(result["fee"]) == {"p": 7, "q": 10} and dict(result["spare"]) == {"q": 5}
    assert dict(result["double"]) == {"p": 2, "q": 6} and dict(result["spent"]) == {"p": 7, "q": 30}
    assert dict(result["large"]) == {"p": False, "q": True}
    assert result["home"] == "leeds" and "spent" in result and "I" not in result
    with pytest.raises(KeyError, match="try `spent`"):
        result["spend"]


def test_data_can_be_read_without_a_solution():
    problem = optc.loads("param n = 3\nlet m = 2 * n\nvar x >= m, <= n\nlet y = x + 1\nminimize o: y")
    assert problem["m"] == 6 and problem.solve()["n"] == 3
    for source in problem, problem.solve():
        with pytest.raises(KeyError):
            source["y"]


def test_a_let_of_scenarios_has_the_scenario_first():
    text = "set S\nscenarios s in S\nrandom d\nvar x >= 1\nlet gap = d - x\nminimize o: x"
    assert dict(optc.loads(text, {"d": {"dry": 1, "wet": 9}}).solve()["gap"]) == {"dry": 0, "wet": 8}


@pytest.mark.parametrize(
    "keys",
    [
        [date(2025, 1, 31), date(2025, 2, 1)],
        list(pd.date_range("2025-01-01", periods=2, freq="h")),
        list(pd.date_range("2025-01-01", periods=2, freq="h", tz="Europe/Berlin")),
        list(pd.period_range("2025-01", periods=2, freq="M")),
        list(np.array(["2025-01-01T08", "2025-01-01T09"], "datetime64[h]")),
        ["02134", "10001"],
        ["31.01.2025", "01.02.2025"],
        [1, "a"],
        [0.5, 1.5],
    ],
    ids=str,
)
def test_keys_come_back_as_they_were_given(keys, tmp_path):
    problem = load(dict(zip(keys, [1, 2], strict=True)))
    result = problem.solve()
    x = result["x"]
    assert x[keys[1]] == 2 and list(x.rows()) == [(keys[0], 1), (keys[1], 2)]
    assert list(map(type, x.keys())) == list(map(type, keys)) and x.to_pandas()["i"].tolist() == keys
    assert x.to_polars()["i"].to_list() in (keys, list(map(str, keys)))
    for name in "r.json", "r.xlsx", "r.parquet", "r/":
        result.write(f"{tmp_path}/{name}")
    assert (
        optc.Result.read(tmp_path / "r.json")["x"][keys[1]] == 2 and problem.verify(tmp_path / "r.json").holds
    )


@pytest.mark.parametrize("clone", [lambda it: pickle.loads(pickle.dumps(it)), copy.deepcopy])
def test_problems_and_results_pickle(clone, tmp_path):
    (tmp_path / "fee.csv").write_text("I,fee\np,\nq,10\n")
    sources = [{"a": pd.Series({"p": 1, "q": 3})}, tmp_path / "fee.csv", {"spare": iter([("p", 1)])}]
    problem = optc.loads(MODEL, sources).with_data({"a": pl.DataFrame({"I": ["p"], "a": [2]})})
    result = problem.solve()
    (tmp_path / "fee.csv").unlink()
    assert clone(problem).solve().objective == result.objective == 4 * 5 + 2
    assert clone(problem).with_data({"a": {"q": 1}}).solve().objective == 4 * 3 + 2
    assert dict(clone(result)["spent"]) == {"p": 14, "q": 30} and clone(result["n"]) == 2
    assert clone(result).to_json() == result.to_json()


def test_a_pickled_problem_still_locates_its_faults(tmp_path):
    (tmp_path / "a.csv").write_text("I,a\np,1\nz,2\n")
    problem = pickle.loads(pickle.dumps(optc.loads(MODEL, [{"I": ["p"]}, tmp_path / "a.csv"])))
    with pytest.raises(optc.ModelError, match=r"a\.csv, row 3"):
        problem.solve()


def test_iterating_gives_dates_as_texts():
    model = "set I  param a[I]  var x[i in I] >= a[i]  minimize o: sum(x[i] for i in I)"
    for key, text in (pd.Timestamp("2025-01-31"), "2025-01-31"), ("31.01.2025", "31.01.2025"):
        assert list(optc.loads(model, {"a": {key: 1}}).solve()["x"]) == [(text, 1)]


ROLLING = """set D
param n default 2
param start: text default "a"
param opening[D]
var x >= n + 1
var closing[d in D] >= opening[d] + 1
minimize o: x + sum(closing[d] for d in D)
report latest = last(D)
"""


def test_a_result_is_taken_as_data():
    problem = optc.loads(ROLLING, {"opening": {"31/01/2025": 1, "01/02/2025": 5}})
    first = problem.solve()
    data = {"n": first["x"], "start": first["latest"], "opening": first["closing"]}
    for second in (problem.with_data(data).solve(), optc.loads(ROLLING, data).solve()):
        assert (second["x"], second["start"], second["closing"]["2025-02-01"]) == (4, "2025-02-01", 7)
    for opening in ({first["latest"]: first["x"]}, [(first["latest"], first["x"])]):
        assert problem.with_data({"opening": opening}).solve()["closing"]["2025-02-01"] == 4


def test_a_scalar_is_taken_as_a_member():
    best = optc.loads("var n: integer <= 3\nmaximize o: n").solve()["n"]
    model = "set D\nvar x[d in D] <= d\nmaximize o: sum(x[d] for d in D)"
    assert optc.loads(model, {"D": [best, 5]}).solve().objective == 8


def test_scalars_make_an_array_of_numbers():
    result = optc.loads(ROLLING, {"opening": {"a": 1}}).solve()
    array = np.array([result["x"], result["n"]])
    assert (array.tolist(), array.dtype) == ([3, 2], np.float64)
    other = optc.loads(ROLLING + "report high = x > 1", {"opening": {7: 1}}).solve()
    assert [np.array([other[name]]).tolist() for name in ("latest", "high")] == [[7], [True]]
    assert pd.Series([result["x"], result["n"]]).sum() == 5
    assert pd.DataFrame(result["x"]).to_numpy().tolist() == [[3]]
    assert pd.DataFrame(result["closing"]).to_numpy().tolist() == [["a", 2]]
