"""Rare events, rounded probabilities, logic over uncertain values, and what a scenario tree shows."""

from statistics import NormalDist

import pytest

import optc
from optc.driver.formulating import warnings_of
from optc.dsl.diagnostics import ModelError
from tests.support.models import formulated


def flood(chances, sizes, rule):
    return f"""set S = 1..{len(chances)} param p[S] = {chances} param size[S] = {sizes}
        scenarios s in S: p[s] random flood = size[s]
        var wall >= 0, <= 100000 minimize height: wall
        {rule}"""


SAFE = "probability(wall >= flood)"
RARE, RARER = [0.9999995, 5e-7], [1 - 1e-11, 1e-11]
CHANCES = [
    (RARE, "constraint c: probability(wall < flood) <= 1e-7", 200),
    (RARE, "constraint c: probability(wall < flood) <= 5e-7", 100),
    (RARE, "constraint c: probability(wall < flood) < 5e-7", 200),
    (RARE, "constraint c: probability(wall < flood) < 6e-7", 100),
    (RARE, "constraint c: probability(wall < flood) == 0", 200),
    (RARE, f"constraint c: {SAFE} >= 1", 200),
    (RARE, f"constraint c: {SAFE} >= 1 - 1e-9", 200),
    (RARE, f"constraint c: {SAFE} >= 1 - 5e-7", 100),
    (RARE, f"constraint c: 1 - 1e-9 <= {SAFE} <= 1", 200),
    (RARE, f"constraint c: not {SAFE} < 1 - 1e-9", 200),
    (RARE, f"let risk = 100 * (1 - {SAFE}) constraint c: risk <= 1e-5", 200),
    (RARE, "constraint c: probability(wall >= flood and flood > 150) > 0", 200),
    (RARE, "constraint c: expect(if wall >= flood then 1 else 0) >= 1 - 1e-7", 200),
    (RARE, "constraint c: worst(flood - wall) <= 0", 200),
    (RARE, "constraint c: cvar(flood - wall, 1 - 1e-6) <= 0", 150),
    (RARE, "constraint c: cvar(flood - wall, 1 - 1e-12) <= 0", 200),
    (RARER, f"constraint c: {SAFE} >= 1 - 1e-12", 200),
    (RARER, f"constraint c: {SAFE} >= 1 - 1e-11", 100),
    ([0.95, 0.01667, 0.01667, 0.01667], f"constraint c: {SAFE} >= 0.95", 100),
    ([0.95, 0.01667, 0.01667, 0.01667], "constraint c: probability(wall < flood) <= 0.05", 100),
    ([0.95, 0.01667, 0.01667, 0.01667], f"constraint c: {SAFE} >= 0.9501", 200),
    ([0.95, 0.01666, 0.01666, 0.01666], f"constraint c: {SAFE} > 0.95", 200),
    ([0.3333] * 3, f"constraint c: {SAFE} >= 2 / 3", 200),
    ([0.3333] * 3, f"constraint c: {SAFE} >= 0.6667", 200),
    ([0.3334, 0.3333, 0.3333], f"constraint c: {SAFE} >= 2 / 3", 200),
    ([0.3333, 0.3333, 0.3333, 5e-7], f"constraint c: {SAFE} >= 1 - 1e-7", 400),
]


@pytest.mark.parametrize(("chances", "rule", "height"), CHANCES)
def test_no_scenario_is_lost_or_gained(chances, rule, height):
    problem = optc.loads(flood(chances, [100 * (s + 1) for s in range(len(chances))], rule))
    result = problem.solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(height))
    assert not problem.verify({"variables": {"wall": height - 1}}).holds


@pytest.mark.parametrize("rule", ["probability(x >= a) >= 1 - 1e-9", "1 - probability(x >= a) <= 1e-9"])
def test_a_thin_normal_tail(rule):
    problem = optc.loads(f"random a ~ normal(0, 1e-7) var x minimize f: 1e7 * x constraint c: {rule}")
    quantile = -NormalDist().inv_cdf(1e-9)
    assert problem.solve().objective == pytest.approx(quantile, rel=1e-5)
    assert not problem.verify({"variables": {"x": 5.5e-7}}).holds


BOX = "uncertain z[1..2] >= 0, <= 10 var x >= 0, <= 20 var y >= 0, <= 20 "
BOX += "var b: binary minimize f: x + 2 * y + b "


@pytest.mark.parametrize(
    "rule",
    [
        "constraint c: z[1] <= 5 implies x >= z[1]",
        "constraint c: x >= z[1] or y >= 10 - z[1]",
        "constraint c: any(x + i >= z[1] for i in 1..2)",
        "constraint c: not 1 <= x + z[1] <= 2",
        "constraint c: x >= z[1] iff y >= z[1]",
        "constraint c: x >= z[1] or (b and (y >= z[1] or y >= 19))",
        "constraint c: x >= (if z[1] <= 5 then 1 else 2)",
        "constraint c: count(x >= z[1], y >= 10 - z[1]) >= 1",
        "assume a: z[1] + z[2] <= 10 constraint c: x >= z[1] or y >= z[2]",
        "assume a: norm(z[1], z[2]) <= 10 constraint c: x >= z[1] or y >= z[2]",
    ],
)
def test_logic_that_may_change_with_an_uncertain_value_is_refused(rule):
    with pytest.raises(ModelError, match=r"change.* with the"):
        optc.loads(BOX + rule).solve()


@pytest.mark.parametrize(
    ("rule", "optimum"),
    [
        ("constraint c: x >= z[1] or y >= z[2]", 10),
        ("assume a[i in 1..2]: abs(z[i]) <= 4 constraint c: x >= z[1] or y >= z[2]", 4),
        ("constraint c[i in 1..2]: b or x >= z[i] / 20", 0.5),
        ("constraint c: y >= 9 or (x >= z[1] and x >= 12 - z[1])", 12),
        ("constraint c: if b then x >= z[1] else y >= z[1]", 11),
        ("constraint c[i in 1..2]: (i == 1 and x >= z[1]) or (i == 2 and y >= z[1])", 30),
    ],
)
def test_other_logic_over_uncertain_values_is_exact(rule, optimum):
    assert optc.loads(BOX + rule).solve().objective == pytest.approx(optimum)


def test_a_sample_is_refused_too():
    text = BOX + "scenarios s in 1..3 random d = s constraint c: z[1] <= 5 implies x >= z[1] + d"
    with pytest.raises(ModelError, match="may change with"):
        optc.loads(text).sampled(2).solve()


TREE = """scenarios s in 1..4
    random need[t in 2..3] stage t = if t == 2 then 1 + floor((s - 1) / 2) else s
    var x[t in 1..3] >= 0 stage t
    minimize cost: expect(sum(t * x[t] for t in 1..3))
"""


@pytest.mark.parametrize(("side", "slope"), [("x[t]", 1), ("sqrt(x[t])", 2)])
def test_each_scenario_of_a_node_has_its_dual(side, slope):
    rule = f"constraint c[t in 1..3]: {side} >= (if t == 1 then 1 else need[t] / need[t])"
    duals = optc.loads(TREE + rule).solve().duals["c"]
    # A unit at stage t costs t, times the probability of the node.
    for s in range(1, 5):
        assert [duals[s, t] / slope for t in (1, 2, 3)] == pytest.approx([1, 2 / 2, 3 / 4], rel=1e-3)


def test_the_first_stage_of_two_is_one_node():
    text = """scenarios s in 1..2 random need = s var x[t in 1..2] stage t
        minimize cost: expect(x[1] + x[2]) constraint c[t in 1..2]: x[t] >= (t - 1) * need"""
    duals = optc.loads(text).solve().duals["c"]
    assert [duals[s, t] for s in (1, 2) for t in (1, 2)] == pytest.approx([1, 0.5, 1, 0.5])


def test_a_tree_that_shows_its_whole_future_at_once_is_warned_of():
    rule = "constraint c[t in 2..3]: x[t] >= need[t]"
    assert warnings_of(formulated(TREE + rule)) == []
    (warning,) = warnings_of(formulated(TREE.replace("stage t =", "=") + rule))
    assert (warning.span.line, "whole future" in warning.message) == (1, True)
