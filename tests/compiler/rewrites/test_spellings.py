"""Convex models in many spellings, with optima worked out by hand. Clarabel takes only what is recognised."""

from math import e, exp, log, sqrt

import pytest

import optc

pytestmark = pytest.mark.filterwarnings("ignore:the variable")

FREE = "var x var y var t "
SIGNED = "var x >= 0 var y >= 0 var t >= 0 "

CONVEX = [
    (FREE + "maximize f: x + y constraint c: 2 >= x * x + y * y", 2),
    (FREE + "maximize f: x + y constraint c: -3 * x^2 - 3 * y^2 + 6 >= 0", 2),
    (FREE + "maximize f: x constraint c: (x + y)^2 + (x - y)^2 <= 8", 2),
    (FREE + "maximize f: x constraint c: x^2 + x * y + y^2 <= 3", 2),
    (FREE + "minimize f: sqrt(x^2 - 2 * x + 1 + y * y + 9)", 3),
    (FREE + "minimize f: (2 * x^2 + 2 * (y - 1)^2 + 8)^0.5", sqrt(8)),
    (FREE + "minimize f: norm(x - 3, y - 4)^2 + norm(x, y)^2", 12.5),
    (FREE + "minimize f: abs(x - 2) * abs(x - 2) + 2 * x", 3),
    (FREE + "minimize f: max(x^2 + 2 * x * y + y^2, 1) - x - y", 0),
    (FREE + "minimize f: max(x - 1, 0)^2 - x", -1.25),
    (FREE + "minimize f: x^4 - 4 * x", -3),
    (FREE + "minimize f: abs(x)^3 + 3 * x", -2),
    (FREE + "minimize f: exp(x) * exp(-2 * x) + x", 1),
    (FREE + "minimize f: 2^x + 2^(-x)", 2),
    (FREE + "minimize f: exp(x^2 + 1)", e),
    (FREE + "minimize f: log(1 + exp(x)) - x / 2", log(2)),
    (FREE + "maximize f: log(x) + log(y) constraint c: x + y <= 2 * 3", log(9)),
    (FREE + "maximize f: sqrt(1 - x^2) + x", sqrt(2)),
    (FREE + "maximize f: sqrt(min(x, 4)) - x / 8", 1.5),
    (FREE + "minimize f: 1 / (x - y) + x - y constraint apart: 2 * x >= 2 * y", 2),
    ("var x var t <= 0 maximize f: t constraint c: (x - 1)^2 + 9 <= t^2", -3),
    ("var x <= 0 var y <= 0 maximize f: x + y constraint c: x * y >= 4", -4),
    ("var x <= 0 var y >= 0 minimize f: y - x constraint c: x * y <= -4", 4),
    ("var x <= 0 maximize f: 1 / x + x", -2),
    ("var x <= 0 maximize f: x^3 - 3 * x", 2),
    ("var x var t >= -1 minimize f: t constraint c: x^2 + 9 <= t^2 + 2 * t + 1", 2),
    ("var x var t >= 0 minimize f: t constraint c: x^2 - 2 * x * t + 16 <= 3 * t^2", 2),
    (SIGNED + "minimize f: x + y constraint c: x * y + y >= 4", 3),
    (SIGNED + "minimize f: x + y constraint c: (x + 1) * (y + 1) >= 9", 4),
    (SIGNED + "minimize f: x + y constraint c: x * y + x + y >= 8", 4),
    (SIGNED + "minimize f: x + y + t constraint c: x * y * t >= 8", 6),
    (SIGNED + "minimize f: x + y + 1 / (x * y)", 3),
    (SIGNED + "maximize f: t constraint c: t^3 <= x^2 * y and x <= 8 and y <= 1", 4),
    (SIGNED + "maximize f: (x * y * t)^(1 / 3) constraint c: x + y + t <= 6", 2),
    (SIGNED + "maximize f: sqrt(x) * sqrt(y) constraint c: x + 4 * y <= 8", 2),
    (SIGNED + "maximize f: log(x * y) constraint c: x + y <= 6", log(9)),
    (SIGNED + "minimize f: x^3 / y^2 + 2 * y constraint c: x >= 2", 6),
    (SIGNED + "minimize f: (x^2 + 4) / x", 4),
    (SIGNED + "minimize f: (x^2 + t^2) / y + y constraint c: x == 3 and t == 4", 10),
    (SIGNED + "maximize f: sqrt((x + 1) * (x + 4)) - 1.25 * x", 2),
    (SIGNED + "minimize f: 1 / ((x + 1) * (3 - x)) constraint c: x <= 3", 0.25),
    ("var x var y >= 1, <= 4 var t >= 1, <= 9 maximize f: x constraint c: x^2 / (y * t) <= 1", 6),
    ("var x var y var t >= 1, <= 2 maximize f: x + y constraint c: (x^2 + y^2) / t^2 <= 2", 4),
    (SIGNED + "minimize f: x^-2 + 2 * x", 3),
    (SIGNED + "minimize f: x constraint c: x^2 >= 9", 3),
    (SIGNED + "maximize f: x / (x + 1) - x / 4", 0.25),
    ("var x >= 0, <= 2 minimize f: x / (2 - x) - 2 * x", -1),
    (SIGNED + "minimize f: x * (1 + x^3) - 5 * x", -3),
    (SIGNED + "minimize f: x * (log(x) - 1)", -1),
    (SIGNED + "minimize f: 2 * x * log(3 * x)", -2 / 3 / e),
    (SIGNED + "minimize f: x * log(x / y) constraint c: y <= 2", -2 / e),
    (SIGNED + "maximize f: x * log(y / x) constraint c: y <= 2", 2 / e),
    ("var x >= 0 var y >= 1, <= 2 maximize f: x constraint c: x / (x + y) <= 0.5", 2),
    (
        "set S = 1..60 var x[S] "
        "minimize f: 2 * sum(x[i]^2 for i in S) - 2 * sum(x[i] * x[i + 1] for i in 1..59) - 2 * x[1]",
        -60 / 61,
    ),
    (
        "set S = 1..5 var x[S] >= 0 "
        "maximize f: prod(x[i]^0.2 for i in S) "
        "constraint c: sum(i * x[i] for i in S) <= 5",
        120**-0.2,
    ),
    (FREE + "minimize f: exp(x) constraint c: psd([[x, 1], [y, x]])", exp(1)),
]


@pytest.mark.parametrize(("text", "optimum"), CONVEX)
def test_it_is_recognised(text, optimum):
    result = optc.loads(text).solve(solver="clarabel")
    assert (result.status, result.verified) == ("optimal", True)
    assert result.objective == pytest.approx(optimum, abs=1e-5)


@pytest.mark.parametrize(("text", "optimum"), [case for case in CONVEX[::3] if "psd" not in case[0]])
def test_scip_agrees(text, optimum):
    result = optc.loads(text).solve(solver="scip", time_limit=10, threads=1)
    assert result.verified
    assert result.objective == pytest.approx(optimum, abs=1e-3)


BOX = "var x >= -2, <= 3 var y >= -2, <= 3 var t >= -2, <= 3 "

NOT_CONVEX = [
    (BOX + "minimize f: t constraint c: x^2 + 1 <= t^2", -2, "`t`"),
    (BOX + "minimize f: y constraint c: x^2 + 1 <= y * t", -2, "sign of"),
    ("var x var y >= 0, <= 1 var t >= -2, <= 3 minimize f: t constraint c: x^2 <= y * t", -2, "sign of `t`"),
    (BOX + "maximize f: norm(x, y + 1)", 5, "maximised"),
    (BOX + "maximize f: x^2 + x * y + y^2", 27, "maximised"),
    (BOX + "minimize f: x^2 + 3 * x * y + y^2", -5, "sign of"),
    (BOX + "minimize f: x constraint c: x^2 == 2", -sqrt(2), "equality"),
    (BOX + "maximize f: exp(x) - 10 * x", exp(-2) + 20, "maximised"),
    (BOX + "minimize f: sqrt(x) - x / 2", 0, "minimised"),
    ("var x >= 1, <= 3 var y >= 1, <= 3 minimize f: x * y - 2 * x - 2 * y", -5, "neither"),
    ("var x >= 0.1, <= 3 maximize f: x * log(x) - x", 3 * log(3) - 3, "maximised"),
]


@pytest.mark.parametrize(("text", "optimum", "cause"), NOT_CONVEX)
def test_what_is_not_convex_is_solved_globally_or_refused(text, optimum, cause):
    problem = optc.loads(text)
    result = problem.solve(threads=1)
    assert (result.solver, result.verified) == ("scip", True)
    assert result.objective == pytest.approx(optimum, abs=1e-3)
    assert cause in str(problem.explain())
    with pytest.raises(optc.ModelError, match="not convex"):
        problem.solve(solver="clarabel")


@pytest.mark.parametrize(
    "template",
    [
        FREE + "maximize f: x + 2 * y constraint c: x^2 + y^2 <= 4 + {}",
        FREE + "maximize f: x + 2 * y constraint c: x^2 + x * y + y^2 - y <= 4 + {}",
        SIGNED + "minimize f: x + 3 * y constraint c: x * y >= 4 + {}",
        SIGNED + "minimize f: x + 3 * y constraint c: 4 <= x * y + {}",
        SIGNED + "minimize f: x + 3 * y constraint c: x * y + y >= 4 + {}",
        SIGNED + "minimize f: x + 3 * y + t constraint c: 2 * x * y * t >= 4 + {}",
        SIGNED + "minimize f: 2 * t - x constraint c: x^2 + 5 <= t^2 + {}",
        "var x >= 0 var y >= 1, <= 2 maximize f: x constraint c: x / y <= 3 + {}",
        "var x var y >= 1, <= 4 var t >= 1, <= 9 maximize f: x constraint c: x^2 / (y * t) <= 2 + {}",
        "random w ~ normal(3, 1) var x >= 0 maximize f: x constraint c: probability(w * x <= 10) >= 0.9 + {}",
    ],
)
def test_a_dual_is_the_slope_of_the_optimum(template):
    low, middle, high = (optc.loads(template.format(f"({step})")).solve() for step in (-1e-3, 0, 1e-3))
    assert middle.to_json()["duals"]["c"] == pytest.approx((high.objective - low.objective) / 2e-3, rel=2e-3)
