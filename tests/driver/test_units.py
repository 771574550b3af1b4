"""Models with very large or very small numbers, whose optima are worked out by hand; and clean results."""

import math

import numpy as np
import pytest

import optc
from optc.driver.options import Options
from optc.plugins import benders, price

TIMES = """set J = 1..4  param lasts[J] = [60, 45, 120, 30]  param ready[J] = [0, 20, 10, 200]
var start[j in J] >= 1.7e9 + ready[j], <= 1.7e9 + 1000  var end  minimize z: end - 1.7e9
constraint last[j in J]: end >= start[j] + lasts[j]
constraint apart[i in J, j in J if i < j]:
    start[i] + lasts[i] <= start[j] or start[j] + lasts[j] <= start[i]"""
DECAY = """set T = 1..60  var s[T] >= 0  minimize z: sum(s[t]^2 for t in T)
constraint first: s[1] == 1  constraint next[t in T if t > 1]: s[t] == 0.5 * s[t - 1]"""
WAYS = [{}, {"solver": "scip"}, {"method": "outer-approximation"}, {"method": "benders"}]

CASES = {
    "times since 1970": (TIMES, 255),
    "a state that decays": (DECAY, 4 / 3),
    "a far exponential": ("var x >= 27  var t  minimize z: t  constraint c: t >= exp(x)", math.exp(27)),
    "a faint exponential": ("var x >= 0, <= 50  minimize z: exp(-x)", math.exp(-50)),
    "map coordinates": (
        "var x  var y  minimize z: norm(x - 5e6, y - 6e5) + norm(x - 5e6 - 3, y - 6e5 - 4)",
        5,
    ),
    "whole metres on a map": (
        "var x: integer  minimize z: (x - 5400010)^2 + (x - 5400050)^2 + (x - 5400090)^2",
        3200,
    ),
    "a far whole number": ("var x: integer  minimize z: (x - 100000000.3)^2", 0.09),
    "a half-life": ("var t >= 0, <= 365  minimize z: 1e9 * 0.5^(t / 2)", 1e9 * 0.5**182.5),
    "a thin margin": (
        "var x >= 0  var y >= 0, <= 1e9  maximize z: 1.0000001 * x - y  constraint c: x <= y",
        100,
    ),
    "a limit that is only rounding": (
        "var a >= 0, <= 100  var b >= 0, <= 100  var k: binary  maximize z: a + 2 * b - k"
        "  constraint c: 1e-17 <= a + b <= 150 * k",
        249,
    ),
    "a bound that keeps off a pole": ("var x >= 1e-9  var k: binary  minimize z: x + 100 / x + k", 20),
    "a flat parabola": ("var q >= 0  var k: binary  maximize z: (100 - 1e-8 * q) * q - k", 2.5e11),
    "small variances": (
        "var w  var v  minimize z: 1e-8 * w^2 + 3e-8 * v^2  constraint c: w + v == 1",
        0.75e-8,
    ),
    "a penalty that is not paid": (
        "var x >= 0  var y >= 0  minimize z: 1e12 * x + 1e-6 * y  constraint c: x + y >= 5",
        5e-6,
    ),
}


@pytest.mark.parametrize("way", WAYS, ids=str)
@pytest.mark.parametrize("case", CASES)
def test_the_optimum_is_proved(case, way):
    text, optimum = CASES[case]
    result = optc.loads(text).solve(**way)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=2e-4, abs=0))
    assert result.gap <= 1.01e-4


@pytest.mark.parametrize("way", WAYS[:3], ids=str)
def test_a_disc_that_is_switched_off_is_its_centre(way):
    text = """var x  var y  var on: binary  minimize z: (x - 1.5)^2 + 50 * on
    constraint c: (x - 1)^2 + (y - 2)^2 <= 4 * on"""
    result = optc.loads(text).solve(**way)
    assert (result.status, result.objective) == ("optimal", pytest.approx(0.25, rel=1e-4))


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x >= 1  var y >= 0  minimize z: y * exp(x / y)", math.e),
        ("var x >= 1  var y >= 0.1  minimize z: 3 * exp(2 * x / (2 * y) + 1) * (2 * y)", 6 * math.e**2),
        ("var x >= 0, <= 3  var y: binary  minimize z: y * exp(x / y) - 2 * x + y", 0),
    ],
)
def test_the_perspective_of_the_exponential_is_a_cone(text, optimum):
    result = optc.loads(text).solve(method="outer-approximation")
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-5))


@pytest.mark.parametrize("way", WAYS, ids=str)
def test_a_conflict_among_tiny_numbers(way):
    text = "var x >= 0  var k: binary  minimize z: x  constraint a: x <= 1e-9 * k  constraint b: x >= 1.1e-9"
    result = optc.loads(text).solve(**way)
    assert (result.status, {member.name for member in result.conflict}) == ("infeasible", {"a", "b"})


@pytest.mark.parametrize("solver", [None, "scip"])
def test_a_logarithm_without_limit_has_no_optimum(solver):
    result = optc.loads("var x >= 0  var y  maximize z: y  constraint c: y <= log(x)").solve(solver=solver)
    assert result.status in ("feasible", "unbounded") and result.bound is None


@pytest.mark.parametrize("unit", [1e-9, 1, 1e9])
@pytest.mark.parametrize("solver", ["highs", "clarabel", "scip"])
def test_duals_and_the_proof_in_any_units(solver, unit):
    text = """param u  var x >= 0  var y >= 0  maximize z: (3 * x + 5 * y) / u^2
    constraint a: x <= 4 * u  constraint b: y <= 6 * u  constraint c: 3 * x + 2 * y <= 18 * u"""
    result = optc.loads(text, {"u": unit}).solve(solver=solver)
    assert (result.bound_checked, result.bound) == (True, pytest.approx(36 / unit, rel=1e-6, abs=0))
    assert [float(result.duals[name]) * unit**2 for name in "abc"] == pytest.approx(
        [0, 3, 1], rel=1e-6, abs=0
    )


def test_a_search_is_not_said_to_be_checked(tmp_path):
    for kind, checked in ("real", True), ("integer", False):
        optc.loads(f"var x: {kind} >= 0.5  minimize z: x").solve().write(tmp_path / "result.json")
        assert optc.Result.read(tmp_path / "result.json").bound_checked is checked


def test_earlier_objectives_are_held_on_their_own_scale():
    text = """var x >= 0, <= 2e-9  var y >= 0  maximize a: 1e-9 * (x + y)  maximize b: y
    constraint c: x + 2 * y <= 4e-9"""
    assert optc.loads(text).solve().objectives == pytest.approx({"a": 3e-18, "b": 1e-9}, rel=1e-5, abs=0)


@pytest.mark.parametrize(("value", "holds"), [(0, False), (0.99e-8, False), (1e-8, True)])
def test_a_tiny_demand_is_verified_on_its_own_scale(value, holds):
    problem = optc.loads("var x >= 0, <= 1000  var on: binary  constraint c: x >= 1e-8 * on")
    assert problem.verify({"variables": {"x": value, "on": 1}}).holds == holds


@pytest.mark.parametrize(("condition", "x"), [("0.5^x >= 1e-8", 26.5756), ("(x / 1e8)^3 >= 1e-24", 0.9999)])
def test_a_small_power_is_verified_on_its_own_scale(condition, x):
    assert not optc.loads(f"var x  constraint c: {condition}").verify({"variables": {"x": x}}).holds


def test_the_1_under_a_logarithm_earns_no_tolerance():
    problem = optc.loads("var r >= 0  let g = 1 + r  minimize z: r  constraint c: 525600 * log(g) >= 0.05")
    assert not problem.verify({"variables": {"r": 0}}).holds
    assert problem.solve().objective == pytest.approx(math.expm1(0.05 / 525600), rel=1e-3)


@pytest.mark.parametrize(("first", "degree"), [(1.7e9, 1), (1990, 3)])
def test_a_trend_over_far_times_is_the_least_squares_fit(first, degree):
    steps = np.arange(20)
    heights = 20 + 0.1 * steps + np.random.default_rng(0).normal(size=20)
    text = """set I = 0..19  param first  param degree  param y[I]  var c[0..degree]
    minimize z: sum((sum(c[k] * (first + i)^k for k in 0..degree) - y[i])^2 for i in I)"""
    result = optc.loads(text, {"first": first, "degree": degree, "y": dict(enumerate(heights))}).solve()
    (least,) = np.polyfit(steps, heights, degree, full=True)[1]
    assert (result.status, result.objective) == ("optimal", pytest.approx(least, rel=2e-4))


def test_a_stiff_spring_is_not_unbounded():
    result = optc.loads("var u  var v  minimize z: 0.5e13 * (u - v)^2 + 0.5 * v^2 - u").solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(-0.5))


def test_an_optimum_that_is_only_far_is_not_called_unbounded():
    text = "var k >= 0  var l >= 0  maximize z: 50000 * k^0.35 * l^0.6 - 0.05 * k - 40000 * l"
    assert optc.loads(text).solve().status in ("feasible", "optimal")


def test_another_solvers_noise_is_forgiven():
    problem = optc.loads("var x >= 0  var y >= 0  constraint c: x <= y  constraint d: x + y <= 5")
    assert problem.verify({"variables": {"x": 5e-8, "y": -1e-9}}).holds


@pytest.mark.parametrize("solver", ["highs", "clarabel", "scip"])
@pytest.mark.parametrize("unit", [1e-6, 1, 1e6])
def test_a_result_can_be_next_weeks_data(solver, unit):
    text = """set T = 1..7  param opening >= 0  param need[T]  param u
    var make[T] >= 0, <= 0.7 * u  var stock[T] >= 0
    minimize z: sum((3 + t % 3) * make[t] + 0.1 * stock[t] for t in T)
    constraint c[t in T]: stock[t] == (if t == 1 then opening else stock[t - 1]) + make[t] - need[t]"""
    random, opening = np.random.default_rng(1), 0.3 * unit
    for _ in range(5):
        need = dict(enumerate(random.uniform(0.1, 0.6, 7) * unit, 1))
        result = optc.loads(text, {"opening": opening, "need": need, "u": unit}).solve(solver=solver)
        opening, make = result["stock"][7], result["make"].values
        assert opening == 0
        assert ((make == 0) | (make == 0.7 * unit) | ((make > 1e-4 * unit) & (make < 0.6999 * unit))).all()


def test_a_models_own_subproblem_solver_and_heuristic_see_its_units():
    text = """scenarios day in 1..4  random demand = 2e9 * day
    var stock >= 0, <= 1e11  var short >= 0 stage 2
    minimize cost: 1e-15 * stock + expect(3e-15 * short)  constraint need: short + stock >= demand"""
    demands, guesses = set(), []

    def shortfall(block, links):
        demand, cost = block.form.rows.lower[0], block.form.cost[0]
        demands.add(demand)
        short = max(0.0, demand - links[0])
        return benders.Answer(np.array([short]), np.array([-cost if short else 0.0]))

    def method(job):
        return benders.solve(job, subproblem=shortfall, heuristic=lambda x: guesses.append(x[0]) or [x])

    result = optc.loads(text).solve_with(Options(method="own", methods={"own": method}))
    assert (result.status, result.objective) == ("optimal", pytest.approx(7.5e-6, rel=1e-6))
    assert demands == {2e9, 4e9, 6e9, 8e9} and guesses[-1] == pytest.approx(6e9)


def test_a_models_own_pricer_and_heuristic_see_its_units():
    text = """set U = 1..3  var make[u in U] >= 0, <= 2e9 * u  option blocks = U
    minimize cost: sum(1e-15 * u * make[u] for u in U)  constraint load: sum(make[u] for u in U) >= 5e9"""
    reaches, totals = set(), []

    def pricer(block):
        def cheapest(request):
            assert request.cost == pytest.approx(
                block.reduced_costs(request.duals, request.weight), abs=1e-27
            )
            reaches.add(request.upper[0])
            point = np.where(request.cost < 0, request.upper, request.lower)
            return price.Priced([point], float(request.cost @ point))

        return cheapest

    def method(job):
        return price.solve(job, pricer=pricer, heuristic=lambda x: totals.append(x.sum()))

    result = optc.loads(text).solve_with(Options(method="own", methods={"own": method}))
    assert (result.status, result.objective) == ("optimal", pytest.approx(8e-6, rel=1e-6))
    assert reaches == {2e9, 4e9, 6e9} and totals == pytest.approx([5e9] * len(totals))
