import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

from optc.driver.options import Options
from optc.driver.solving import solve
from tests.support.models import formulated


def conflict(text, solver=None):
    result = solve(formulated(text), Options(solver=solver, threads=1))
    assert (result.status, result.conflict_minimal, result.exit_status) == ("infeasible", True, 3)
    return sorted(map(str, result.conflict))


@pytest.mark.parametrize("solver", ["highs", "clarabel", "scip"])
def test_rows_and_bounds_are_named_by_their_keys(solver):
    text = """
    set Shops = {"a", "b", "c"}
    var send[Shops] >= 0, <= 5
    minimize cost: sum(send[s] for s in Shops)
    constraint need[s in Shops]: send[s] >= (if s == "b" then 6 else 1)
    """
    assert conflict(text, solver) == ['need["b"]', 'send["b"] <= 5']


@pytest.mark.parametrize(
    ("text", "members"),
    [
        ("var x >= 3, <= 2  var y >= 0  constraint c: y <= 1", ["x <= 2", "x >= 3"]),
        ("var n: integer >= 0.2, <= 0.8", ["n <= 0", "n >= 1"]),
        ("var n: integer >= 0, <= 9  constraint half: 2 * n == 3  constraint c: n <= 7", ["half"]),
        ("var a: binary  var b: binary  constraint many: a + b >= 3", ["many"]),
        ("var x >= 0  constraint never[i in 1..3]: i != 2", ["never[2]"]),
        ("var x >= 0, <= 9  constraint a: x <= 2 or x >= 8  constraint b: 3 <= x <= 7", ["a", "b"]),
        ("var x  var y >= 2  constraint disc: norm(x, y) <= 1  constraint c: x <= 9", ["disc", "y >= 2"]),
        (
            "var x >= 0, <= 5  var on: binary  constraint a: on implies x >= 6  constraint b: on",
            ["a", "b", "x <= 5"],
        ),
        ("var x >= 5  var y  constraint a: y == piecewise(x, [(0, 0), (1, 3), (2, 1)])", ["a", "x >= 5"]),
    ],
)
def test_conflicts_of_every_kind(text, members):
    assert conflict(text) == members


def test_an_objective_with_no_value_is_blamed():
    result = solve(formulated("var x <= -1  maximize root: sqrt(x)"))
    assert (result.status, result.conflict, result.bound_checked) == ("infeasible", None, True)
    assert "objective" in result.notes[0].message


@pytest.mark.parametrize("kind", ["real", "integer"])
@pytest.mark.parametrize("seed", range(6))
def test_a_conflict_is_infeasible_and_needs_every_member(kind, seed):
    generator = np.random.default_rng(seed)
    matrix, limits = generator.integers(-4, 5, (14, 4)), generator.integers(-9, 3, 14)
    result = solve(
        formulated(f"""
        param a[0..13, 0..3] = {matrix.tolist()}  param b[0..13] = {limits.tolist()}
        var x[0..3]: {kind} >= -2, <= 2
        constraint row[i in 0..13]: sum(a[i, j] * x[j] for j in 0..3) <= b[i]
        """)
    )

    def feasible(members):
        lower, upper, limit = np.full(4, -np.inf), np.full(4, np.inf), np.full(14, np.inf)
        for member in members:
            (at,) = member.keys
            {"lower": lower, "upper": upper, "constraint": limit}[member.kind][at] = (
                member.bound or limits[at]
            )
        rows = LinearConstraint(matrix, ub=limit)
        return milp(
            np.zeros(4), constraints=rows, bounds=Bounds(lower, upper), integrality=kind == "integer"
        ).success

    assert not feasible(result.conflict)
    assert all(feasible(set(result.conflict) - {member}) for member in result.conflict)


@pytest.mark.parametrize(
    ("solver", "kind"), [(name, "real") for name in ("highs", "clarabel", "scip")] + [("highs", "integer")]
)
def test_the_runaway_variable_is_named(solver, kind):
    text = f"""
    set Goods = {{"a", "b"}}
    var idle
    var make[Goods]: {kind} >= 0
    maximize profit: 9 * make["a"] + make["b"]
    constraint cap: make["a"] <= 4000
    """
    result = solve(formulated(text), Options(solver=solver))
    assert (result.status, result.variables, result.exit_status) == ("unbounded", {}, 3)
    assert (str(result.runaway), result.runaway.line) == ('make["b"] can grow without limit', 4)
