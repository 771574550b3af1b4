"""The Python interface."""

from pathlib import Path

import pandas as pd
import polars as pl
import pyomo.environ as pyo
import pytest

import optc
from optc.driver.options import Options
from tests.support.examples import example


@pytest.fixture
def problem(desk):
    return optc.load("plan.opt", data="data.json")


def test_the_public_names():
    assert dir(optc) == [
        "DataMapping",
        "Diagnostic",
        "ModelError",
        "Problem",
        "Result",
        "Values",
        "check",
        "load",
        "loads",
        "show_data",
    ]
    assert [getattr(optc, name).__name__ for name in dir(optc)] == dir(optc)
    assert not hasattr(optc, "solve")
    assert optc.__version__[0].isdigit()


def test_a_result_has_tables(problem):
    result = problem.solve()
    assert (result.status, result.objective, result.verified) == ("optimal", 42, True)
    assert result["make"]["chair"] == 4
    assert result["make"].to_polars().rows() == [("desk", 6), ("chair", 4), ("stool", 0)]
    assert result["make"].to_pandas().columns.tolist() == ["Goods", "make"]
    assert float(result.duals["shift"]) == 3


@pytest.mark.parametrize(
    "profit",
    [
        {"desk": 5, "chair": 3},
        [("desk", 5), ("chair", 3)],
        pd.Series({"desk": 5, "chair": 3}),
        pd.DataFrame({"good": ["desk", "chair"], "profit": [5, 3]}),
        pl.DataFrame({"good": ["desk", "chair"], "profit": [5, 3]}),
    ],
    ids=lambda table: type(table).__module__,
)
def test_data_from_python(desk, profit):
    assert optc.load(Path("plan.opt"), {"profit": profit}).solve().objective == 42


def test_more_data_makes_a_new_problem(problem):
    longer = problem.with_data({"hours": 13})
    assert longer.with_data({"profit": {"stool": 2}}).solve().objective == 50
    assert (longer.solve().objective, problem.solve().objective) == (49, 42)


def test_measures_and_samples():
    farmer = optc.load(example("farmer").model, example("farmer").data)
    assert farmer.measures(pairs=False, workers=1).to_json()["VSS"] == pytest.approx(1150)
    # Birge and Louveaux give the best profit in each weather.
    assert round(farmer.sampled(1, seed=3).solve().objective) in (59950, 118600, 167667)
    with pytest.raises(optc.ModelError, match="sample"):
        farmer.sampled(0)


def test_keywords_reach_the_solver(problem):
    first = problem.solve(solver="scip", gap=0, threads=1, solver_options={"limits/nodes": 10})
    assert first.solver == "scip"
    assert problem.solve(start=first, time_limit=0).objective == 42
    assert problem.verify(first).holds


def test_compile_returns_text_or_writes_a_file(problem):
    assert problem.compile(path="plan.mps") is None
    assert problem.compile(to="mps") == Path("plan.mps").read_text()
    assert "shift" in str(problem.explain())


def test_live_models_of_other_tools(problem):
    model = problem.to_pyomo()
    model.make["desk"].fix(1)
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.total) == 26

    scip = problem.to_scip()
    scip.hideOutput()
    scip.optimize()
    assert scip.getObjVal() == 42

    assert (problem.to_mosek().getnumvar(), problem.to_mosek().getnumcon()) == (3, 1)


def test_errors_carry_their_location(desk):
    Path("bad.opt").write_text("var x\nminimize goal: y")
    with pytest.raises(optc.ModelError) as caught:
        optc.load("bad.opt")
    assert (caught.value.file, caught.value.line, caught.value.column) == ("bad.opt", 2, 16)
    assert optc.check("bad.opt")[0].message == caught.value.diagnostics[0].message
    assert optc.check("plan.opt") == []


@pytest.mark.parametrize(
    ("mistake", "words"),
    [
        (lambda problem: optc.load("absent.opt"), "absent.opt"),
        (lambda problem: optc.load("var x\nminimize goal: x"), "optc.loads"),
        (lambda problem: optc.load("plan.opt", pd.DataFrame()), "under its name"),
        (lambda problem: problem.solve(solver="hihgs"), "did you mean `highs`"),
        (lambda problem: problem.solve(logic="bigm"), "did you mean `big-m`"),
        (lambda problem: problem.compile(to="pyomoo"), "did you mean `pyomo`"),
    ],
)
def test_every_mistake_is_a_model_error(problem, mistake, words):
    with pytest.raises(optc.ModelError, match=words):
        mistake(problem)


def test_a_warning_is_a_python_warning_once(desk):
    with pytest.warns(UserWarning, match="`hours`") as caught:
        optc.load("plan.opt", ["data.json", {"huors": 3}]).with_data({"hours": 2})
    assert [warning.filename for warning in caught] == [__file__]


def test_a_method_refuses_a_model_with_a_plain_message():
    def method(job):
        raise optc.ModelError("it has no blocks")

    with pytest.raises(optc.ModelError, match="error: it has no blocks"):
        optc.loads("var x >= 0 minimize f: x").solve_with(Options(method="mine", methods={"mine": method}))
