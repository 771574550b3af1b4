"""Stages, chances and worst cases, checked from their definitions."""

import math
from statistics import NormalDist

import pytest

TREE = """
scenarios s in 1..4
random coin[t in 2..3] stage t = if t == 2 then floor((s - 1) / 2) else s % 2
var x[t in 1..3] stage t
"""
LOSSES = """
param chance[1..4] = [0.4, 0.3, 0.2, 0.1]
param amount[1..4] = [0, 10, 20, 50]
scenarios s in 1..4: chance[s]
random loss = amount[s]
var x
"""


def plan(*stages):
    return {s: {t: values[s - 1] for t, values in enumerate(stages, 1)} for s in range(1, 5)}


def test_decisions_may_differ_once_the_scenarios_do(judge):
    assert judge(TREE, x=plan([1, 1, 1, 1], [2, 2, 3, 3], [4, 5, 6, 7])).holds


@pytest.mark.parametrize(
    ("first", "second", "keys"), [([1, 1, 1, 9], [2, 2, 3, 3], (4, 1)), ([1, 1, 1, 1], [2, 9, 3, 3], (2, 2))]
)
def test_a_decision_that_sees_the_future_is_caught(judge, first, second, keys):
    (violation,) = judge(TREE, x=plan(first, second, [4, 5, 6, 7])).violations
    assert (violation.kind, violation.keys) == ("stage", keys)
    assert "one decision" in violation.diagnostic.message


def test_a_constraint_or_bound_holds_in_every_scenario(judge):
    assert [found.keys for found in judge(LOSSES + "constraint c: x >= loss", x=15).violations] == [
        (4,),
        (3,),
    ]
    assert not judge(LOSSES + "var y >= loss", x=0, y=49).holds
    assert judge(LOSSES + "var y >= loss", x=0, y=50).holds


@pytest.mark.parametrize(
    ("measure", "value"),
    [
        ("expect(x * loss)", 24),
        ("worst(x * loss)", 100),
        ("cvar(x * loss, 0.8)", 70),
        ("cvar(x * loss, 0)", 24),
    ],
)
def test_risk_measures(judge, measure, value):
    assert judge(f"{LOSSES} minimize goal: {measure}", x=2).objectives["goal"] == pytest.approx(value)


@pytest.mark.parametrize(("x", "holds"), [(20, True), (20 - 1e-6, True), (19.99, False)])
def test_a_chance_constraint_weighs_the_scenarios_that_hold(judge, x, holds):
    assert judge(LOSSES + "constraint c: probability(x >= loss) >= 0.9", x=x).holds == holds


def test_a_joint_chance_is_not_the_chance_of_each(judge):
    each = "probability(x >= loss) >= 0.6 and probability(x <= loss + 15) >= 0.6"
    assert judge(f"{LOSSES} constraint c: {each}", x=20).holds
    assert not judge(f"{LOSSES} constraint c: probability(loss <= x <= loss + 15) >= 0.6", x=20).holds


@pytest.mark.parametrize(("beyond", "holds"), [(1, True), (1.001, False)])
def test_a_normal_chance_constraint(judge, beyond, holds):
    text = """random a[j in 1..2] ~ normal(3, j) var x
        constraint safe: probability((a[1] + a[2] + a[1]) * x <= 10) >= 0.95"""
    most = 10 / NormalDist(9, math.hypot(2, 2)).inv_cdf(0.95)
    assert judge(text, x=most * beyond).holds == holds


@pytest.mark.parametrize(
    ("uncertainty", "most"),
    [
        (">= -1, <= 2", 2 * 3 + 4 + 2 * 12),
        ("assume ball: norm(z[j] for j in 1..3) <= 1", 13),
        (">= -1, <= 1 assume budget: sum(abs(z[j]) for j in 1..3) <= 1.5", 12 + 4 / 2),
        (">= 0 assume simplex: sum(z[j] for j in 1..3) == 1", 12),
    ],
)
def test_the_worst_case_is_found_by_solving_for_it(judge, uncertainty, most):
    text = f"""uncertain z[1..3] {uncertainty}
        var x[1..3] var room
        let load = sum(z[j] * x[j] for j in 1..3)
        maximize goal: -load
        constraint fits: load <= room"""
    verdict = judge(text, x=[3, -4, 12], room=most)
    assert verdict.holds
    assert verdict.objectives["goal"] == pytest.approx(-most)
    (violation,) = judge(text, x=[3, -4, 12], room=most - 0.001).violations
    assert "worst case" in violation.diagnostic.label


def test_each_inequality_has_its_own_worst_case(judge):
    text = "uncertain z >= -1, <= 1 var x constraint band: -3 <= z + x <= 1"
    assert [judge(text, x=x).holds for x in (-2.1, -2, 0, 0.1)] == [False, True, True, False]


def test_an_unbounded_set_allows_no_exposure(judge):
    text = "uncertain z[1..2] assume tied: z[1] == z[2] var x constraint c: z[1] * x - z[2] <= 5"
    assert judge(text, x=1).holds
    assert not judge(text, x=1.01).holds
