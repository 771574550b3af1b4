import os
import signal
from dataclasses import replace
from unittest import mock

import numpy as np
import pytest

from optc.driver.options import Options
from optc.driver.solving import solve
from optc.solvers.base import Solution, UsageError
from optc.solvers.catalogue import HIGHS
from optc.solvers.highs import backend
from tests.support.models import formulated

EACH = pytest.mark.parametrize("solver", ["highs", "clarabel", "scip"])
INTEGER = pytest.mark.parametrize("solver", ["highs", "scip"])

MIX = """
set Goods = {"a", "b"}
var make[Goods] >= 0
maximize profit: 3 * make["a"] + 5 * make["b"]
constraint own[g in Goods]: 1 <= make[g] <= (if g == "a" then 4 else 6)
constraint shared: 18 >= 3 * make["a"] + 2 * make["b"]
"""


def solved(text, data=None, progress=None, **options):
    return solve(formulated(text, data), Options(threads=1, **options), progress)


def market_split():
    """Easy to satisfy, and far too hard to prove optimal."""
    weights = np.random.default_rng(1).integers(0, 100, (6, 50)).tolist()
    return f"""
    param w[1..6, 1..50] = {weights}
    var x[1..50]: binary
    var off[1..6] >= 0
    minimize miss: sum(off[i] for i in 1..6)
    constraint half[i in 1..6]: -off[i] <= sum(w[i, j] * (2 * x[j] - 1) for j in 1..50) <= off[i]
    """


@EACH
def test_duals_are_by_the_users_keys_and_comparisons(solver):
    result = solved(MIX, solver=solver)
    assert (result.status, result.verified, result.solver) == ("optimal", True, solver)
    assert result.duals["own"]["b"] == pytest.approx([0, 3], abs=1e-6)
    assert float(result.duals["shared"]) == pytest.approx(-1)


def test_an_integer_model_has_no_duals():
    assert solved(MIX.replace("[Goods] >=", "[Goods]: integer >=")).duals == {}


def test_lazy_constraints_go_to_scip():
    assert solved(MIX).solver == "highs"
    result = solved(MIX.replace("constraint", "lazy constraint"))
    assert (result.solver, result.objective) == ("scip", pytest.approx(36))


@EACH
def test_objectives_are_optimised_in_order(solver):
    result = solved(
        """
        var x >= 0, <= 4  var y >= 0, <= 4  var z >= 0, <= 9
        maximize first: x + y + 100
        minimize second: x
        maximize third: z - y
        constraint c: x + y <= 6
        """,
        solver=solver,
    )
    assert result.status == "optimal"
    assert result.objectives == pytest.approx({"first": 106, "second": 2, "third": 5}, abs=1e-4)
    assert [result.objective, result.bound] == pytest.approx([106, 106])


def test_a_later_objective_can_be_unbounded():
    result = solved("var x >= 1  var y  minimize a: x  minimize b: y")
    assert (result.status, str(result.runaway)) == ("unbounded", "y can fall without limit")


@EACH
def test_any_point_is_optimal_without_an_objective(solver):
    result = solved("var x  constraint c: 2 <= x <= 3", solver=solver)
    assert (result.status, result.objective, result.exit_status) == ("optimal", None, 0)


@INTEGER
def test_a_time_limit_returns_the_best_so_far(solver):
    result = solved(market_split(), solver=solver, time_limit=0.7)
    assert (result.stop, result.status in ("feasible", "unknown")) == ("time_limit", True)
    assert result.verified == (result.status == "feasible")


@INTEGER
def test_ctrl_c_returns_the_best_so_far(solver):
    pressed = []

    def press(now):
        if now.best is not None and not pressed:
            pressed.append(now.best)
            os.kill(os.getpid(), signal.SIGINT)

    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = solved(market_split(), progress=press, solver=solver, time_limit=60)
    finally:
        assert signal.signal(signal.SIGINT, previous) is signal.default_int_handler
    assert (result.status, result.stop, result.verified) == ("feasible", "interrupted", True)
    assert result.objective <= pressed[0] + 1e-6
    assert result.history[-1].best == result.objective


@INTEGER
def test_a_search_never_returns_less_than_its_start(solver, tmp_path):
    start = {"variables": {"x": [[j, 0] for j in range(1, 51)], "off": [[i, 5000] for i in range(1, 7)]}}
    result = solved(market_split(), solver=solver, time_limit=0, start=start)
    assert result.verified and result.objective <= 30000
    result.write(tmp_path / "start.json")
    again = solved(market_split(), solver=solver, time_limit=0, start=tmp_path / "start.json")
    assert again.objective <= result.objective
    assert solved(market_split(), solver=solver, time_limit=0).exit_status == 4


@EACH
def test_a_start_is_matched_by_key_and_may_be_wrong(solver):
    result = solved(MIX, solver=solver, start={"variables": {"make": {"b": 99, "c": 1}}})
    assert result.objective == pytest.approx(36)
    assert "1 of the start's 2 values" in result.notes[0].message


def lying(change):
    honest = backend.solve
    return mock.patch.object(backend, "solve", lambda *given: change(honest(*given)))


def test_a_wrong_point_is_reported_and_never_passed_off():
    with lying(lambda found: replace(found, values=found.values + 1)):
        result = solved(MIX, solver="highs")
    assert (result.status, result.verified, result.objective, result.exit_status) == (
        "unknown",
        False,
        None,
        5,
    )
    assert any("`shared` does not hold" in note.message for note in result.notes)


@pytest.mark.parametrize(
    "change",
    [
        lambda found: replace(found, values=found.values + 1),
        lambda found: replace(found, values=np.ones(2)),
        lambda found: Solution("unknown", "error", message="it broke"),
        lambda found: Solution("infeasible"),
    ],
)
def test_another_solver_steps_in(change):
    with lying(change):
        result = solved(MIX)
    assert (result.status, result.solver, result.objective) == ("optimal", "clarabel", pytest.approx(36))
    assert "HiGHS" in result.notes[0].message


@pytest.mark.parametrize("bound", [-20.0, -50.0])
def test_a_bound_that_does_not_meet_the_solution_proves_nothing(bound):
    with lying(lambda found: replace(found, bound=bound, duals=None)):
        result = solved(MIX, solver="highs")
    assert (result.status, result.objective, result.bound_checked) == ("feasible", 36, False)
    assert result.bound == (50 if bound == -50 else None)


def test_a_method_gets_each_objective_in_turn():
    seen = []

    def method(job):
        program = job.lower(HIGHS.target)
        seen.append([goal.origin.name for goal in program.goals])
        return HIGHS.solve(program, job.settings)

    text = "var x >= 0, <= 4  var y >= 0  maximize a: x + y  maximize b: x  constraint c: x + y <= 6"
    result = solved(text, method="mine", methods={"mine": method})
    assert (seen, result.method, result.objectives) == ([["a"], ["b"]], "mine", {"a": 6, "b": 4})


def test_a_methods_answer_is_verified():
    def method(_):
        return Solution("optimal", values=np.array([4.0, 6.0]), objective=42, bound=42)

    assert solved(MIX, method="mine", methods={"mine": method}).exit_status == 5
    with pytest.raises(UsageError, match="did you mean `mine`"):
        solved(MIX, method="mime", methods={"mine": method})


@pytest.mark.parametrize("wrong", [{"gap": -1}, {"time_limit": float("nan")}, {"threads": 0}])
def test_impossible_options_are_refused(wrong):
    with pytest.raises(UsageError):
        Options(**wrong)


def test_a_later_objective_that_fails_leaves_the_earlier_optimum():
    text = "var x >= 0, <= 3 var y >= 0, <= 2 maximize total: x + y minimize second: x"

    def first_only(job):
        program = job.lower(HIGHS.target)
        return HIGHS.solve(program) if job.settings.start is None else Solution("infeasible")

    result = solved(text, method="first-only", methods={"first-only": first_only})
    assert (result.status, result.stop, result.verified) == ("feasible", "error", True)
    assert result.objectives == pytest.approx({"total": 5, "second": 3})
    assert [note.message for note in result.notes] == ["`second` is not proved optimal"]
