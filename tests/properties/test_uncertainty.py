"""Random stochastic and robust models against the same models with the scenario as an ordinary index."""

import random
from itertools import combinations, product

import numpy as np
import pytest

import optc
from tests.properties.seeds import seeded

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

SHARED = """
set S
set J
set T
param chance[S]
param cost[T, J]
param level
param needed
var setup[J]: integer >= 0, <= 6
"""
MARKED = """
scenarios s in S: chance[s]
random demand[t in T, J] stage t + 1
random price[t in T] stage t + 1
var make[t in T, j in J] >= 0, <= 9 stage t
var buy[t in T, j in J] >= 0, <= demand[t, j] stage t + 1
let stock[t in T, j in J] = sum(make[u, j] + buy[u, j] - demand[u, j] for u in T if u <= t)
let spent = sum(setup[j] for j in J) + sum(cost[t, j] * make[t, j] + price[t] * buy[t, j] for t in T, j in J)
constraint room[t in T, j in J]: make[t, j] <= 2 * setup[j]
constraint backlog[t in T, j in J]: stock[t, j] >= -3
"""
INDEXED = """
set Alike within T * S * S
set AlikeAfter within T * S * S
param demand[S, T, J]
param price[S, T]
var make[S, T, J] >= 0, <= 9
var buy[s in S, t in T, j in J] >= 0, <= demand[s, t, j]
var cutoff
var beyond[S] >= 0
var served[S]: binary
let stock[s in S, t in T, j in J] = sum(make[s, u, j] + buy[s, u, j] - demand[s, u, j] for u in T if u <= t)
let spent[s in S] =
    sum(setup[j] for j in J) + sum(cost[t, j] * make[s, t, j] + price[s, t] * buy[s, t, j] for t in T, j in J)
let mean = sum(chance[s] * spent[s] for s in S)
constraint room[s in S, t in T, j in J]: make[s, t, j] <= 2 * setup[j]
constraint backlog[s in S, t in T, j in J]: stock[s, t, j] >= -3
constraint same_make[(t, r, s) in Alike, j in J]: make[r, t, j] == make[s, t, j]
constraint same_buy[(t, r, s) in AlikeAfter, j in J]: buy[r, t, j] == buy[s, t, j]
"""
TAIL = """
let tail = cutoff + sum(chance[s] * beyond[s] for s in S) / (1 - level)
constraint over[s in S]: beyond[s] >= spent[s] - cutoff
"""
MEASURES = {
    "expect": ("minimize goal: expect(spent)", "minimize goal: mean"),
    "profit": ("maximize goal: 50 - 2 * expect(spent)", "maximize goal: 50 - 2 * mean"),
    "worst": (
        "minimize goal: worst(spent)",
        "minimize goal: cutoff constraint most[s in S]: spent[s] <= cutoff",
    ),
    "cvar": ("minimize goal: expect(spent) + cvar(spent, level)", TAIL + "minimize goal: mean + tail"),
    "cvar limit": (
        "minimize goal: expect(spent) constraint risk: cvar(spent, level) <= 1.15 * expect(spent)",
        TAIL + "minimize goal: mean constraint risk: tail <= 1.15 * mean",
    ),
    "joint chance": (
        """minimize goal: expect(spent)
        constraint reliable: probability(all(stock[t, j] >= 0 for t in T, j in J)) >= needed""",
        """minimize goal: mean
        constraint link[s in S, t in T, j in J]: stock[s, t, j] >= -3 * (1 - served[s])
        constraint reliable: sum(chance[s] * served[s] for s in S) >= needed""",
    ),
}


def scenario_data(seed):
    """Few distinct values, so that the scenarios form an uneven tree; some have probability 0."""
    pick = random.Random(seed)
    periods, goods = range(1, pick.randint(1, 3) + 1), ["a", "b"][: pick.randint(1, 2)]
    outcomes = [
        [([pick.randint(0, 8) for _ in goods], pick.choice([3, 6])) for _ in range(pick.randint(1, 3))]
        for _ in periods
    ]
    paths = {f"s{number}": [pick.choice(each) for each in outcomes] for number in range(pick.randint(2, 7))}
    weights = {name: pick.choice([0, 1, 1, 2, 5]) if name != "s1" else 1 for name in paths}

    def tables(names):
        return {
            "S": names,
            "J": goods,
            "T": list(periods),
            "chance": {s: weights[s] / sum(weights.values()) for s in names},
            "demand": [
                [s, t, j, d]
                for s in names
                for t in periods
                for j, d in zip(goods, paths[s][t - 1][0], strict=True)
            ],
            "price": [[s, t, paths[s][t - 1][1]] for s in names for t in periods],
        } | settled

    settled = {
        "cost": [[t, j, pick.randint(1, 4)] for t in periods for j in goods],
        "level": pick.choice([0, 0.5, 0.8]),
        "needed": pick.choice([0.31, 0.61, 0.91]),
    }
    possible = [name for name in paths if weights[name]]
    pairs = [(t, r, s) for t in periods for r, s in combinations(possible, 2)]
    alike = {
        "Alike": [[t, r, s] for t, r, s in pairs if paths[r][: t - 1] == paths[s][: t - 1]],
        "AlikeAfter": [[t, r, s] for t, r, s in pairs if paths[r][:t] == paths[s][:t]],
    }
    return tables(list(paths)), tables(possible) | alike


@pytest.mark.parametrize("measure", MEASURES)
@seeded(6)
def test_a_stochastic_model_is_its_scenario_index(seed, measure):
    data, indexed_data = scenario_data(seed)
    marked, indexed = MEASURES[measure]
    print(data)

    result = optc.loads(SHARED + MARKED + marked, data).solve(gap=0, threads=1)
    expected = optc.loads(SHARED + INDEXED + indexed, indexed_data).solve(gap=0, threads=1)

    assert result.status == expected.status
    assert result.verified == (result.status == "optimal")
    assert result.objective == pytest.approx(expected.objective, abs=1e-4)


ROBUST = """
set I = 1..3
set J = 1..3
param usual[I, J]
param effect[I, J, J]
param room[I]
var x[J] >= -4, <= 4
"""
LOAD = "sum((usual[i, j] + sum(effect[i, j, k] * z[k] for k in J)) * x[j] for j in J)"
SETS = {
    "box": ("uncertain z[J] >= -1, <= 0.5", list(product([-1, 0.5], repeat=3))),
    "budget": (
        "uncertain z[J] >= -1, <= 1 assume few: sum(abs(z[k]) for k in J) <= 2",
        [z for z in product([-1, 0, 1], repeat=3) if np.abs(z).sum() <= 2],
    ),
    "simplex": ("uncertain z[J] >= 0 assume whole: sum(z[k] for k in J) == 1", np.eye(3).tolist()),
    "ordered": (
        "uncertain z[J] assume chain: 0 <= z[1] <= z[2] <= z[3] <= 1",
        np.triu(np.ones((4, 3))).tolist(),
    ),
    "ball": ("uncertain z[J] assume near: norm(z[k] for k in J) <= 1", None),
    "squared ball": ("uncertain z[J] assume near: sum(z[k]^2 for k in J) <= 1", None),
}


@pytest.mark.parametrize("shape", SETS)
@seeded(4)
def test_a_robust_model_is_its_corners_or_its_norm(seed, shape):
    pick = random.Random(seed)
    declaration, corners = SETS[shape]
    data = {
        "usual": [[*keys, pick.randint(-2, 4)] for keys in product((1, 2, 3), repeat=2)],
        "effect": [[*keys, pick.choice([0, 0, 0.5, -0.5, 1])] for keys in product((1, 2, 3), repeat=3)],
        "room": {i: pick.randint(1, 9) for i in (1, 2, 3)},
    }
    fits = pick.choice([f"{LOAD} <= room[i]", f"room[i] - {LOAD} >= 0"])
    robust = f"""{ROBUST} {declaration}
        maximize goal: sum(-{LOAD} for i in I if i == 1)
        constraint fits[i in I if i > 1]: {fits}"""
    if corners:
        plain = f"""{ROBUST} param corner[1..{len(corners)}, J] = {[list(corner) for corner in corners]}
            var most[I]
            constraint at[i in I, c in 1..{len(corners)}]:
                {LOAD.replace("z[k]", "corner[c, k]")} <= most[i]"""
    else:
        plain = f"""{ROBUST} let most[i in I] = sum(usual[i, j] * x[j] for j in J)
            + norm(sum(effect[i, j, k] * x[j] for j in J) for k in J)"""
    plain += " maximize goal: -most[1] constraint fits[i in I if i > 1]: most[i] <= room[i]"

    result, expected = (optc.loads(text, data).solve(threads=1) for text in (robust, plain))

    assert (result.status, result.verified) == ("optimal", True), result.notes
    assert result.objective == pytest.approx(expected.objective, abs=1e-4)
