"""The default method of `waste`, against HiGHS alone."""

import numpy as np
import pytest

import optc
from optc.models.waste import diving, generators
from optc.solvers.base import Solution


def region(seed):
    return optc.load("waste", generators.known(np.random.default_rng(seed), periods=7))


@pytest.mark.parametrize("seed", range(2))
def test_it_claims_only_what_is_true(seed):
    problem = region(seed)
    optimum = problem.solve(method="direct", gap=1e-7, threads=1).objective
    for gap in (0.05, 1e-7):
        result = problem.solve(gap=gap, threads=1)
        assert (result.method, result.status, result.verified) == ("diving", "optimal", True)
        assert result.bound - 1 <= optimum <= result.objective + 1
        assert result.gap <= gap + 1e-9


def test_its_own_plan_survives_a_search_that_runs_out_of_time(monkeypatch):
    monkeypatch.setattr(type(diving.HIGHS), "solve", lambda *_: Solution("unknown", "time_limit"))
    result = region(0).solve(gap=0, threads=1)
    assert (result.status, result.stop, result.verified) == ("feasible", "time_limit", True)
    assert result.bound < result.objective


def test_no_time_gives_no_plan():
    assert region(0).solve(time_limit=1e-9).stop == "time_limit"


def test_an_infeasible_plan_has_its_conflict(town):
    result = optc.load(
        "waste", town(Limits=[{"at": "landfill", "side": "intake", "of": "all", "minimum": 101}])
    ).solve()
    assert result.status == "infeasible"
    assert "plant.at_least" in [culprit.name for culprit in result.conflict]


def test_an_intake_with_no_bound_goes_to_scip(town):
    data, loop = town(capacity={}), [("furnace", "yard", "ash"), ("yard", "furnace", "mixed")]
    data["Sites"].append("yard")
    data["role"]["yard"] = "facility"
    data["Lanes"] += loop
    data["transport_cost"] |= dict.fromkeys(loop, 99)
    data["Conversions"].append(("yard", "ash", "mixed"))
    data["yield"]["yard", "ash", "mixed"] = 1
    result = optc.load("waste", data).solve()
    assert (result.solver, result.objective) == ("scip", pytest.approx(1500))
