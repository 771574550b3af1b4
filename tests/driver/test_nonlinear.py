import math

import pytest

from optc.driver.options import Options
from optc.driver.solving import solve
from optc.solvers.catalogue import SCIP
from tests.support.models import compiled, formulated


def solved(text, solver=None):
    return solve(formulated(text), Options(solver=solver, gap=1e-7, threads=1, time_limit=20))


@pytest.mark.parametrize("solver", ["clarabel", "scip"])
@pytest.mark.parametrize("sense", ["maximize z: x + 2 * y", "minimize z: -x - 2 * y"])
@pytest.mark.parametrize(
    ("left", "relation", "right"),
    [
        ("x^2 + y^2", "<=", 4),
        ("norm(x - 1, 2 * y)", "<=", 3),
        ("-3 * exp(x) - y^2", ">=", -9),
        ("log(5 - x) + sqrt(5 - y)", ">=", 2),
        ("x^1.5 + abs(y - 1)", "<=", 3),
        ("max(x, 2 * y) + x + y", "<=", 5),
        ("(5 - x) * (5 - y)", ">=", 6),
        ("2 * x^2", "<=", 8),
    ],
)
def test_a_dual_is_the_slope_of_the_optimum(solver, sense, left, relation, right):
    def at(limit, solver="clarabel"):
        return solved(
            f"var x >= 0, <= 4.5  var y >= 0, <= 4.5  {sense}  constraint c: {left} {relation} {limit}",
            solver,
        )

    slope = (at(right + 1e-3).objective - at(right - 1e-3).objective) / 2e-3
    assert abs(slope) > 0.01
    assert float(at(right, solver).duals["c"]) == pytest.approx(slope, rel=1e-3)


def test_a_quadratic_objective_goes_to_clarabel_and_highs_does_not_shift_it():
    text = "var x  var y  minimize z: 1e-6 * (x - 50000)^2 + (y - 1)^2  constraint c: x + y >= 0"
    assert solved(text).solver == "clarabel"
    assert float(solved(text, "highs")["x"]) == pytest.approx(50000)


@pytest.mark.parametrize(
    "text",
    [
        "var x >= 1  maximize z: log(x)",
        "var x >= 0  maximize z: x^2",
        "var x >= 0  var b: binary  maximize z: x  constraint c: b implies x <= 3",
        "var x >= 0  var y >= 0, <= 1  maximize z: 1e-9 * x + y",
    ],
)
def test_unbounded_however_slowly(text):
    result = solved(text)
    assert (result.status, str(result.runaway)) == ("unbounded", "x can grow without limit")


@pytest.mark.parametrize("solver", [None, "clarabel", "scip"])
def test_where_the_numbers_run_out_is_not_an_optimum(solver):
    result = solved("var x  var y  maximize z: x  constraint c: y >= x^2", solver)
    assert (result.status, result.bound) == ("feasible", None)
    assert any("better beyond" in note.message for note in result.notes)


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x >= 0, <= 1  var y >= -5  minimize z: y  constraint c: y >= log(x)", -5),
        ("var x >= 0, <= 1  var y <= 50  maximize z: y  constraint c: y <= 1 / x", 50),
        ("var x >= 0, <= 4  var y >= -2, <= 3  minimize z: x * y - x * log(x)  constraint c: x <= 1", -2),
        ("var x >= 1  maximize z: min(log(x), 40)", 40),
        ("var x  var t  minimize z: 5e5 * t - 5e-6 * x + 1  constraint c: t >= x^2", 1),
        ("var x >= 1  minimize z: x  constraint c: log(x) >= 30", math.exp(30)),
    ],
)
def test_poles_and_vast_values(text, optimum):
    result = solved(text)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-5))


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x  var t  minimize z: t - 2e6 * x  constraint c: t >= x^2", -1e12),
        ("var x >= 0  minimize z: 8e8 / x + 0.002 * x", 2 * math.sqrt(1.6e6)),
        ("var x >= 0  minimize z: x^1.5 - 3e6 * x", -4e18),
        ("var x >= 1  minimize z: x  constraint c: log(x) >= 20", math.exp(20)),
        (
            "var x  var y  minimize z: x + y / 1e6  constraint c: psd([[x, 1e6, 0], [1e6, y, 0], [0, 0, x]])",
            2e3,
        ),
    ],
)
def test_cones_whose_entries_are_far_apart_in_size(text, optimum):
    result = solved(text, "clarabel")
    assert (result.status, result.solver) == ("optimal", "clarabel")
    assert result.objective == pytest.approx(optimum, rel=1e-6)


def test_duals_survive_a_change_of_units():
    result = solved("var x >= 0  minimize z: x  constraint c: sqrt(x) >= 1e4")
    assert float(result.duals["c"]) == pytest.approx(2e4, rel=1e-3)


def test_integers_with_a_semidefinite_cone_go_to_outer_approximation():
    # The eigenvalues are n + 3, n - 1.5 and n - 1.5.
    result = solved(
        "var n: integer >= 0, <= 9  minimize z: n"
        "  constraint c: psd((if i == j then n else 1.5) for i in 1..3, j in 1..3)"
    )
    assert (result.status, result.method, result.objective) == ("optimal", "outer-approximation", 2)


def test_an_objective_too_large_for_a_solver_does_not_make_a_model_infeasible():
    result = solved("var x >= 50  minimize z: exp(x)")
    assert (result.status, result.objective) == ("optimal", pytest.approx(math.exp(50), rel=1e-5))


def test_scip_survives_more_solves_than_its_derivatives_have_threads():
    program = compiled(
        "var x >= 1, <= 2  var y >= 1, <= 2  maximize z: x * y  constraint c: x + y <= 3", SCIP.target
    )
    assert [SCIP.solve(program).objective for _ in range(70)] == pytest.approx([2.25] * 70, rel=1e-3)
