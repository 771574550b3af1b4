"""Models whose subproblems are on the edge of being unbounded, where a conic solver is at its worst."""

import math

import pytest

import optc
from optc.plugins.cuts import master
from optc.plugins.cuts.solving import SolverFailure

TWO_STAGE = """set J = 1..3
scenarios s in 1..{scenarios}
param D[1..{scenarios}, J] = {demands}
random d[j in J] = D[s, j]
var x[J]{kind}
var y[J] >= 0 stage 2
param c[J] = {first}
param q[J] = {second}
param T[J, J] = {links}
param W[J, J] = {recourse}
minimize f: sum(c[j] * x[j] for j in J) + expect(sum(q[j] * y[j] for j in J) + {curve})
constraint r[i in J]: sum(T[i, j] * x[j] + W[i, j] * y[j] for j in J) >= d[i]
"""


@pytest.mark.parametrize("method", ["branch-and-price", "lagrangian"])
def test_a_cost_that_only_nears_its_infimum_is_not_unbounded(method):
    # With y3 <= y1 + 2, the recourse is at least 5 y1 − 4 + norm(y) − y2, and so at least −4.
    text = TWO_STAGE.format(
        scenarios=2,
        demands=[[3, 9, 0], [4, 7, 6]],
        kind=": binary",
        first=[4, 2, 0],
        second=[7, -1, -2],
        links=[[0, 3, 2], [4, -1, 1], [0, 0, 3]],
        recourse=[[0, 2, 1], [0, 3, -1], [1, 2, 2]],
        curve="norm(y[j] for j in J)",
    )
    text += "constraint e: y[1] + x[2] == y[3] + d[1] - 4"
    assert optc.loads(text).solve(method=method, blocks="scenarios").status in ("feasible", "optimal")


def test_a_cone_that_does_fall_along_a_ray_is_unbounded():
    text = """set K = 1..2 var y[K] >= 0 var z[K]: binary
    minimize f: sum(norm(y[k], 1) - 2 * y[k] for k in K) constraint link: sum(z[k] for k in K) == 1
    constraint own[k in K]: y[k] >= z[k]"""
    assert optc.loads(text).solve(method="branch-and-price", blocks="K").status == "unbounded"


def test_benders_reports_no_rounding_error_as_an_objective():
    # A direct solve gives 6. Along a ray of no cost, a point at 1e25 seems to cost −1e16.
    text = TWO_STAGE.format(
        scenarios=4,
        demands=[[7, 7, 6], [6, 8, 4], [4, 7, 3], [6, 2, 0]],
        kind=" >= 0",
        first=[2, 8, -1],
        second=[4, 2, 7],
        links=[[0, 2, 5], [0, -1, -1], [-1, 1, 5]],
        recourse=[[-1, 3, 4], [-1, 2, 3], [3, 4, -1]],
        curve="y[1]^2",
    )
    objective = optc.loads(text).solve(method="benders").objective
    assert objective is None or objective >= 6 - 1e-3


def test_an_infimum_that_is_not_attained_is_met_within_the_gap():
    text = """var x[1..2] >= 0, <= 1 var y[1..2] >= 0
    minimize f: sum(x[k] + norm(y[k], 1) - y[k] for k in 1..2)
    constraint own[k in 1..2]: y[k] >= k * x[k] constraint link: x[1] + x[2] >= 1"""
    result = optc.loads(text).solve(solver="clarabel")
    assert result.status == "feasible" or result.objective == pytest.approx(1, abs=1e-4)


@pytest.mark.parametrize("method", ["branch-and-price", "lagrangian"])
def test_pricing_uses_a_point_that_the_solver_could_not_prove(method):
    """Problem 64 of Hock and Schittkowski (1981), whose Farkas pricing has no minimum."""
    text = """var x[1..3] >= 1e-5
    minimize f: 5 * x[1] + 50000 / x[1] + 20 * x[2] + 72000 / x[2] + 10 * x[3] + 144000 / x[3]
    constraint a: 1 - 4 / x[1] - 32 / x[2] - 120 / x[3] >= 0"""
    result = optc.loads(text).solve(method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(6299.8424, rel=1e-4))


def test_rounds_take_over_from_a_tree_that_fails(monkeypatch):
    failures = []

    def fail(*_):
        failures.append(SolverFailure("error in LP solver"))
        raise failures[-1]

    monkeypatch.setattr(master._BranchAndCut, "search", fail)
    text = "var x: integer var y: integer minimize f: norm(x - 0.4, y - 1.7)"
    result = optc.loads(text).solve(method="outer-approximation")
    assert (result.status, result.objective) == ("optimal", pytest.approx(math.hypot(0.4, 0.3), abs=1e-4))
    assert failures
