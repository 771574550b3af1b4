"""A problem changed by `with_data` is the one that a fresh load gives, for less work."""

from random import Random

import pytest

import optc
from optc.solvers.highs import backend

MODEL = """
set Plants
set Markets
set Futures = 1..3
param n
param chance[Futures]
scenarios w in Futures: chance[w] / sum(chance[v] for v in Futures)
set Weeks = 1..n
param cost[Plants, Markets] default 9
param room[Plants] default 50
param scale
param floor_of[p in Plants] default scale / 10
param cutoff
param doubled[p in Plants] = 2 * room[p]
set Cheap = {(p, m) for p in Plants, m in Markets if cost[p, m] <= cutoff}
random demand[Markets] default 1
param late
random toll default 1 stage late
param spread
uncertain loss >= 0, <= spread

var stock[p in Plants, Weeks] >= floor_of[p], <= room[p]
var ship[Cheap] >= 0 stage 2
var short[Markets] >= 0 stage 2
var spare >= 0
let sent[p in Plants] = sum(ship[p, m] for (p, m) in Cheap)

minimize total: spare + sum(stock[p, t] for p in Plants, t in Weeks)
    + expect(sum(cost[p, m] * ship[p, m] for (p, m) in Cheap) + 20 * toll * sum(short[m] for m in Markets))
constraint held[p in Plants]: sent[p] <= scale * stock[p, 1]
constraint served[m in Markets]: sum(ship[p, m] for (p, m) in Cheap) + short[m] >= demand[m]
constraint either[p in Plants]: stock[p, 1] <= 2 or stock[p, n] >= doubled[p] / 4
constraint mean: expect(sum(short[m] for m in Markets)) <= 40
constraint guarded: spare >= 1 + loss
"""
BASE = {
    "n": 2,
    "scale": 1,
    "cutoff": 9,
    "late": 3,
    "spread": 1,
    "chance": {1: 1, 2: 1, 3: 1},
    "cost": {"a": {"x": 1, "y": 4}, "b": {"x": 3}},
    "demand": {1: {"x": 2}, 2: {"x": 2}, 3: {"x": 5}},
}


def change(random):
    value, plant, market = random.randint(1, 3), random.choice("abc"), random.choice("xyz")
    return random.choice(
        [
            {random.choice(["n", "scale", "spread"]): value},
            {"late": random.randint(2, 3)},
            {"cutoff": 3 * value},
            {"chance": {random.randint(1, 2): value - 1}},
            {"cost": {plant: {market: 3 * value}}},
            {"room": {plant: 10 * value}},
            {"demand": {random.randint(1, 3): {market: value}}},
            {"toll": {random.randint(1, 3): value}},
            {"Markets": random.sample("xyz", 3)},
        ]
    )


@pytest.mark.parametrize("seed", range(6))
def test_changes_give_what_a_fresh_load_gives(seed):
    random, history = Random(seed), [(optc.loads(MODEL, BASE), [BASE])]
    for step in range(12):
        problem, sources = random.choice(history[-3:])
        sources = [*sources, change(random)]
        changed, fresh = problem.with_data(sources[-1]), optc.loads(MODEL, sources)
        assert changed.compile("lp") == fresh.compile("lp"), sources
        if step % 4 == 0:
            assert changed.solve(gap=0).objective == pytest.approx(fresh.solve(gap=0).objective)
        history.append((changed, sources))


def test_only_what_depends_on_a_change_is_compiled_again():
    base = optc.loads(MODEL, BASE)
    before, after = base.formulation, base.with_data({"cost": {"a": {"x": 2}}}).formulation
    assert before.constraints == after.constraints
    assert before.objectives != after.objectives
    again = base.with_data({"cost": {"a": {"x": 2}}, "scale": 3}).formulation
    kept = [
        new.origin.name for old, new in zip(after.constraints, again.constraints, strict=True) if old is new
    ]
    assert kept == ["served", "mean", "guarded"]


def test_a_change_is_still_checked_and_spoils_nothing():
    base = optc.loads("param a\nparam b <= a\nvar x >= b\nminimize z: x", {"a": 5, "b": 4})
    assert base.solve().objective == 4
    with pytest.raises(optc.ModelError, match="at most 3"):
        base.with_data({"a": 3}).solve()
    assert base.with_data({"b": 1}).solve().objective == 1


def test_a_linear_model_starts_from_the_last_basis(monkeypatch):
    solvers, load = [], backend.load
    monkeypatch.setattr(backend, "load", lambda *given: solvers.append(load(*given)) or solvers[-1])
    base = optc.loads(
        """set S = 1..20
        param k
        var x[S, S] >= 0
        minimize z: k * sum(((i * j * 7) % 31) * x[i, j] for i in S, j in S)
        constraint rows[i in S]: sum(x[i, j] for j in S) == 1
        constraint columns[j in S]: sum(x[i, j] for i in S) == 1""",
        {"k": 1},
    )
    assert 1.5 * base.solve().objective == pytest.approx(base.with_data({"k": 1.5}).solve().objective)
    cold, warm = (solver.highs.getInfo().simplex_iteration_count for solver in solvers)
    assert warm == 0 < cold


MIX = """
set P = 1..6
set R = 1..4
param gain[P]
param use[R, P]
param stock[R]
param least[P] default 0
param most[P] default 9
param fee default 0
var make[p in P] >= least[p], <= most[p]
maximize profit: sum(gain[p] * make[p] for p in P) - fee
constraint held[r in R]: sum(use[r, p] * make[p] for p in P if p < 6) <= stock[r]
"""


def linear_change(random):
    product, resource = random.randint(1, 6), random.randint(1, 4)
    return random.choice(
        [
            {"gain": {product: random.choice([-3, 0, 1e-9, 2.5, 7])}},
            {"stock": {resource: random.choice([-1, 20, 35, 60, float("inf")])}},
            {"most": {product: random.choice([2, 5, float("inf")])}},
            {"least": {product: random.choice([0, 1])}},
            {"use": {(resource, product): random.randint(0, 5)}},
            {"fee": random.randint(0, 9)},
        ]
    )


def test_a_solver_that_is_kept_answers_as_a_fresh_one_does(monkeypatch):
    loads, load = [], backend.load
    monkeypatch.setattr(backend, "load", lambda *given: loads.append(1) or load(*given))
    random, statuses, reused = Random(1), set(), 0
    data = {
        "gain": {p: p + 0.5 for p in range(1, 7)},
        "stock": dict.fromkeys(range(1, 5), 40),
        "use": {(r, p): (r * p) % 5 + 1 for r in range(1, 5) for p in range(1, 7)},
    }
    base = optc.loads(MIX, data)
    for _ in range(150):
        changes = [linear_change(random) for _ in range(2)]
        loads.clear()
        changed = base.with_data(changes).solve(time_limit=5)
        reused += not loads
        fresh = optc.loads(MIX, [data, *changes]).solve()
        assert (changed.status, changed.objective) == (fresh.status, pytest.approx(fresh.objective)), changes
        statuses.add(changed.status)
    assert statuses == {"optimal", "infeasible", "unbounded"}
    assert reused > 30
