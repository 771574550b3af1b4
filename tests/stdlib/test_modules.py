"""Every definition of the standard library, against enumeration or a figure worked out on paper."""

import math
import re
from itertools import groupby, pairwise, permutations, product
from pathlib import Path

import numpy as np
import pytest
from scipy.sparse.csgraph import shortest_path

import optc
from optc.stdlib import reference
from tests.support.paths import ROOT

GRAPH = "set N\nset A within N * N\nparam c[A]\nvar x[A]: binary\n"
LENGTH = "\nminimize total: sum(c[i, j] * x[i, j] for (i, j) in A)"
GRID = "set I = 1..3\nset P = 1..3\nparam c[I, P]\nvar x[I, P]: binary\n"
PRICE = "\nminimize total: sum(c[i, p] * x[i, p] for i in I, p in P)"
pytestmark = pytest.mark.filterwarnings("ignore:the .* is never used")
seeds = pytest.mark.parametrize("seed", range(4))


def solved(text, data=None):
    modules = [module.stem for module in reference.modules() if f"{module.stem}." in text]
    result = optc.loads("".join(f"import {name}\n" for name in modules) + text, data or {}).solve(
        threads=1, gap=0
    )
    assert result.verified or result.status == "infeasible"
    return result


def best(text, data=None):
    objective = solved(text, data).objective
    return math.inf if objective is None else pytest.approx(objective, abs=1e-4)


def graph(seed, nodes=5, low=1):
    rng = np.random.default_rng(seed)
    costs = {arc: int(rng.integers(low, 20)) for arc in permutations(range(nodes), 2)}
    return {"N": list(range(nodes)), "A": list(costs), "c": costs}


def prices(seed):
    rng = np.random.default_rng(seed)
    return {"c": {cell: int(rng.integers(-9, 10)) for cell in product((1, 2, 3), repeat=2)}}


def along(data, nodes):
    return sum(data["c"][arc] for arc in pairwise(nodes))


def cheapest_assignment(data, allowed):
    choices = filter(allowed, product((1, 2, 3), repeat=3))
    return min(sum(data["c"][cell] for cell in enumerate(choice, start=1)) for choice in choices)


def cheapest_routes(data, allowed):
    stops, costs = data["N"][1:], [math.inf]
    for order, cuts in product(permutations(stops), product((0, 1), repeat=len(stops) - 1)):
        ends = [0, *(at for at, cut in enumerate(cuts, start=1) if cut), len(stops)]
        routes = [(0, *order[a:b], 0) for a, b in pairwise(ends)]
        costs += [sum(along(data, route) for route in routes)] if all(map(allowed, routes)) else []
    return min(costs)


def test_balance():
    result = solved("""
        set N = 1..3  set A = {(1, 2), (2, 3), (1, 3)}  param supply[N] = [5, -1, -4]  var f[A] >= 0, <= 3
        apply b = network.balance(N, A, f, supply)
        minimize total: f[1, 2] + f[2, 3] + f[1, 3]
        report into = network.inflow(A, f, 3)  report out = network.outflow(A, f, 2)""")
    assert [result.objective, float(result["into"]), float(result["out"])] == pytest.approx([6, 4, 1])


@seeds
def test_a_path_has_no_cycle_even_where_cycles_pay(seed):
    data = graph(seed, low=-15)
    paths = [(0, *middle, 4) for size in range(4) for middle in permutations((1, 2, 3), size)]
    text = GRAPH + "apply p = network.path(N, A, x, 0, 4)" + LENGTH
    assert best(text, data) == min(along(data, path) for path in paths)


@seeds
def test_shortest_paths(seed):
    rng = np.random.default_rng(seed)
    lengths = rng.uniform(0.1, 1, (12, 12)) * (rng.random((12, 12)) < 0.17) * (1 - np.eye(12))
    costs = {(int(i), int(j)): lengths[i, j] for i, j in np.argwhere(lengths)}
    text = GRAPH + "apply s = network.shortest_paths(N, A, c)  report d[(i, j) in s.Pairs] = s.distance[i, j]"
    found = np.full((12, 12), np.inf)
    for i, j, distance in solved(text, {"N": list(range(12)), "A": list(costs), "c": costs})["d"]:
        found[i, j] = distance
    assert found == pytest.approx(shortest_path(lengths))


def test_shortest_paths_refuses_one_too_long_to_find():
    text = "param n  set N = 0..n  set A = {(i, i + 1) for i in 0..n - 1}  param c[A] default 0.1\n"
    text += "apply s = network.shortest_paths(N, A, c)  var x  minimize d: s.distance[0, n]"
    assert best(text, {"n": 64}) == 6.4
    with pytest.raises(optc.ModelError, match="more than 64 arcs"):
        solved(text, {"n": 65})


def test_joined():
    data = {"N": [1, 2, 3, 4], "c": {(1, 2): 1, (2, 3): 2, (3, 4): 4, (1, 3): 5, (2, 2): 9}}
    text = GRAPH + "apply j = network.joined(A, c)  report d[(a, b) in j.Walks] = j.shortest[a, b]"
    expected = [(1, 2, 1), (1, 3, 3), (1, 4, 9), (2, 2, 9), (2, 3, 2), (2, 4, 6), (3, 4, 4)]
    assert sorted(solved(text, data)["d"]) == expected


@seeds
@pytest.mark.parametrize(
    ("statement", "allowed"),
    [
        ("apply a = assignment.each_once(I, P, x)", lambda choice: True),
        ("apply a = assignment.one_to_one(I, P, x)", lambda choice: len(set(choice)) == 3),
        (
            "param w[i in I] = i  param room[P] default 3  apply a = assignment.packing(I, P, x, w, room)",
            lambda choice: choice[2] not in choice[:2],
        ),
        (
            "apply a = assignment.each_once(I, P, x)  apply s = symmetry.by_first_item(I, P, x)",
            lambda choice: choice in [(1, 1, 1), (1, 1, 2), (1, 2, 1), (1, 2, 2), (1, 2, 3)],
        ),
        (
            "apply a = assignment.each_once(I, P, x)  let n[p in P] = sum(x[i, p] for i in I)\n"
            "apply s = symmetry.decreasing(P, n)",
            lambda choice: choice.count(1) >= choice.count(2) >= choice.count(3),
        ),
    ],
)
def test_assignments(seed, statement, allowed):
    assert best(GRID + statement + PRICE, prices(seed)) == cheapest_assignment(prices(seed), allowed)


@pytest.mark.parametrize("nodes", [1, 2, 3, 6, 7])
def test_circuit(nodes):
    data = graph(nodes, nodes, low=-5)
    tours = [along(data, (0, *order, 0)) for order in permutations(range(1, nodes))] if nodes > 1 else [0]
    data["c"] |= {(node, node): -99 for node in data["N"]}
    text = GRAPH + "apply t = routing.circuit(N, A, x)" + LENGTH
    assert best(text, data | {"A": list(data["c"])}) == min(tours)


@seeds
def test_routes_with_loads(seed):
    text = GRAPH + "param q[n in N] = n - 1  apply r = routing.routes(0, N - {0}, A, x)\n"
    text += "apply l = routing.loads(N - {0}, A, x, q, 3)" + LENGTH
    assert best(text, graph(seed)) == cheapest_routes(
        graph(seed), lambda route: sum(n - 1 for n in route[1:-1]) <= 3
    )


@seeds
def test_routes_with_time_windows(seed):
    data = graph(seed) | {
        "early": dict(enumerate([2, 5, 20, 0, 10])),
        "late": dict(enumerate([42, 22, 25, 21, 23])),
    }

    def punctual(route):
        time = data["early"][0]
        for a, b in pairwise(route):
            time = max(time + data["c"][a, b], data["early"][b])
            if time > data["late"][b]:
                return False
        return True

    text = GRAPH + "param early[N]  param late[N]  apply r = routing.routes(0, N - {0}, A, x)\n"
    text += "apply w = routing.time_windows(0, N - {0}, A, x, c, early, late)" + LENGTH
    assert best(text, data) == cheapest_routes(data, punctual)


def test_stock():
    # 12 are needed and 1 is in stock. The cheap first period can buy its own 3 and the 5 that fit.
    result = solved("""
        set T = {"b", "a", "c"}  param need[T] default 4  param price[T] = [1, 3, 5]  var buy[T] >= 0
        apply s = inventory.stock(T, buy, need, 1, 5)
        minimize total: sum(price[t] * buy[t] for t in T)
        report opening[t in T] = inventory.before(T, s.level, t, 1)""")
    assert [result.objective, *result["opening"].values] == pytest.approx([8 + 3 * 3, 1, 5, 4])


def test_stocks():
    text = """
        set I = 1..2  set T = 1..2  param need[I, T] default 4
        param start[I] = [0, 5]  param room[I] = [3, inf]
        var buy[I, T] >= 0
        apply s = inventory.stocks(I, T, buy, need, start, room)
        minimize total: sum(t^2 * buy[i, t] for i in I, t in T)"""
    assert best(text) == (7 + 4) + 3


RUNS = "set U = {1}  set T = 1..6  param gain[T]  var on[U, T]: binary\n"
GAIN = "\nmaximize total: sum(gain[t] * on[1, t] for t in T)"


def most_gain(seed, text, allowed):
    gain = np.random.default_rng(seed).integers(-6, 10, 6)
    expected = max(gain @ pattern for pattern in filter(allowed, product((0, 1), repeat=6)))
    return best(RUNS + text + GAIN, {"gain": dict(enumerate(gain.tolist(), start=1))}) == expected


@seeds
def test_shutdowns(seed):
    text = "set S = {(1, 1), (1, 3), (1, 5)}  param n[S] = {(1, 1): 3, (1, 3): 2, (1, 5): 4}\n"
    text += "apply s = scheduling.shutdowns(S, T, on, n)"
    assert most_gain(seed, text, lambda on: not (any(on[:3]) and any(on[2:4]) and any(on[4:])))


@seeds
@pytest.mark.parametrize("was", [0, 1])
def test_minimum_runs(seed, was):
    def allowed(pattern):
        spells = [(on, len(list(run))) for on, run in groupby([was] * 3 + list(pattern))]
        return all(length >= (3 if on else 2) for on, length in spells[:-1])

    text = f"param up[U] = [3]  param down[U] = [2]  param was[U] = [{was}]\n"
    assert most_gain(seed, text + "apply m = scheduling.minimum_runs(U, T, on, up, down, was)", allowed)


def test_fixed_charges():
    text = """
        set I = 1..3  param fee[I] = [10, 1, 4]  var x[I] >= 0, <= 5
        apply f = charges.fixed(I, x, fee)
        constraint need: x[1] + x[2] + x[3] >= 6
        minimize total: f.total + x[2]"""
    assert best(text) == 1 + 4 + 1


def test_all_or_nothing():
    text = """
        set I = 1..3  param least[I] = [4, 5, 9]  param most[I] = [5, 5, 9]  var x[I]
        apply a = charges.all_or_nothing(I, x, least, most)
        constraint need: x[1] + x[2] + x[3] >= 6
        minimize total: x[1] + 2 * x[2] + 3 * x[3]"""
    assert best(text) == 4 + 10


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("distances.euclidean(1, 1, 4, 5)", 5),
        ("distances.manhattan(1, 9, 4, 5)", 7),
        ("distances.between(Axes, at, 1, 2)", 3),
        ("distances.radians(90)", math.pi / 2),
        ("distances.great_circle(0, 10, 0, -170)", math.pi * 6371.0088),
        ("distances.great_circle(45, 0, 45, 90)", math.pi / 3 * 6371.0088),
        ("count(scheduling.during(Axes, a, 2, 1) for a in Axes)", 1),
    ],
)
def test_values(call, expected):
    assert (
        best(f"set Axes = 1..3  param at[1..2, Axes] = [[0, 0, 0], [1, 2, 2]]  var x  minimize d: {call}")
        == expected
    )


def test_a_distance_between_variables_is_a_cone():
    assert (
        best(
            "var x  var y  constraint line: 3 * x + 4 * y == 25  minimize d: distances.euclidean(x, y, 0, 0)"
        )
        == 5
    )


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("risk.mean_cvar(loss * x, 0.25, 0.5)", 0.75 * 4 + 0.25 * 6.5),
        ("risk.mean_worst(loss * x, 0.5)", (4 + 10) / 2),
        ("risk.expected_excess(loss * x, 2)", (1 + 8) / 4),
        ("risk.semideviation(loss * x)", 6 / 4),
    ],
)
def test_risk(call, expected):
    text = f"set W = 1..4  scenarios w in W  random loss  var x >= 1  minimize r: {call}"
    assert best(text, {"loss": {1: 1, 2: 2, 3: 3, 4: 10}}) == expected


def test_variance():
    text = """
        set I = 1..2  param covariance[I, I] = [[2, 1], [1, 3]]  var x[I]
        constraint all_in: x[1] + x[2] == 1
        minimize v: risk.variance(I, covariance, x)"""
    assert best(text) == 5 / 3


@pytest.mark.parametrize(
    ("call", "expected"),
    [("robust.box(I, z, 0.5)", 9.5), ("robust.ellipsoid(I, z, 2)", 26), ("robust.budget(I, z, 1.5)", 14)],
)
def test_uncertainty_sets(call, expected):
    text = f"uncertain z[I]  var x >= 1  apply u = {call}  minimize c: (3 * z[1] - 4 * z[2] + 12 * z[3]) * x"
    assert best("set I = 1..3  " + text) == expected


def test_an_error_in_a_template_points_at_the_apply_line():
    text = "import routing\nset N = 1..2\nvar x[N * N]: binary\napply r = routing.routes(1, N, N * N, x)\n"
    with pytest.raises(optc.ModelError, match=r"(?s)routing\.opt:\d+.*:4:.*apply r = .*not one of the stops"):
        optc.loads(text).solve()


@pytest.mark.parametrize("module", reference.modules(), ids=lambda module: module.stem)
def test_every_definition_is_described_and_tested(module):
    found = reference.definitions(module)
    assert len(found) == len(re.findall(r"^\s*(def|template) ", module.read_text(), re.MULTILINE))
    for each in found:
        assert each.description
        assert f"{each.name}(" in Path(__file__).read_text()


def test_the_reference_page_is_current():
    page = ROOT / "docs" / "stdlib.md"
    assert page.read_text() == reference.page(), "run `python -m optc.stdlib.reference > docs/stdlib.md`"
