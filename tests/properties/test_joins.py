"""Filters that run as joins, against Python's own comprehensions."""

import random
from collections import Counter
from itertools import product

import pytest

import optc
from optc.compiler.instance import domains, evaluator
from tests.properties.seeds import seeded

DECLARED = """
set N
set A within N * N
set B within N * N * N
set Out[i in N] = {j for (i, j) in A}
param g[N]
param h[N]
param home[N]: N
param w[N, N] default 0
param far[N, N] default inf
param can[N, N]: binary default 0
"""

# Each is written in the language and, where that differs, in Python.
TESTS = [
    "{a} == {b}",
    "{a} == {b} + 1",
    "{a} - {b} == 2",
    "{a} != {b}",
    "home[{a}] == {b}",
    "home[{a}] == home[{b}]",
    "g[{a}] == h[{b}]",
    "{a} == 3",
    "g[{a}] > 1",
    "{a} < {b}",
    "{a} - 1 <= {b} <= {a} + 1",
    "g[{a}] <= {b} < g[{a}] + h[{a}]",
    "{b} - {a} >= 0 and 2 > {b} - {a}",
    "abs({a} - {b}) <= 1",
    "abs(g[{a}] - h[{b}]) + 0.25 < 1",
    "-abs({a} - {b}) <= -2",
    ("floor(g[{a}] - h[{b}]) <= 1", "(g[{a}] - h[{b}]) // 1 <= 1"),
    "({a}, {b}) in A",
    "({a}, home[{b}]) in A",
    "({a}, {b}, {c}) in B",
    "({a}, {a}, {b}) in B",
    "({a}, 2, {b} - 1) in B",
    "not (({a}, {b}) in A)",
    "{a} in Out[{b}]",
    "w[{a}, {b}] != 0",
    "0 < w[{a}, {b}]",
    "w[{a}, {b}] <= 0",
    "far[{a}, {b}] < inf",
    "can[{a}, {b}]",
    ("{a} in {b} - 2..{b}", "{b} - 2 <= {a} <= {b}"),
    ("{a} in {b}..{b} + 4 by 2", "{a} - {b} in (0, 2, 4)"),
    ("({a}, {b}, {c}) in A * N", "({a}, {b}) in A"),
]


class Defaulted(dict):
    def __init__(self, entries, default):
        super().__init__(entries)
        self.default = default

    def __missing__(self, key):
        return self.default


def random_data(rng):
    members = rng.sample(range(-2, 14), 12)

    def some(width, count):
        return rng.sample(list(product(members, repeat=width)), count)

    def quarters(keys):
        return {key: rng.randint(-4, 24) / 4 for key in keys}

    return {
        "N": members,
        "A": some(2, 25),
        "B": some(3, 90),
        "g": quarters(members),
        "h": quarters(members),
        "home": {member: rng.choice(members) for member in members},
        "w": quarters(some(2, 20)),
        "far": quarters(some(2, 20)),
        "can": {key: rng.randint(0, 1) for key in some(2, 30)},
    }


def names_in_python(data):
    return {
        **data,
        "inf": float("inf"),
        "Out": {i: [j for tail, j in data["A"] if tail == i] for i in data["N"]},
        "w": Defaulted(data["w"], 0),
        "far": Defaulted(data["far"], float("inf")),
        "can": Defaulted(data["can"], 0),
    }


def random_filter(rng, depth=0):
    if depth < 2 and rng.random() < 0.55:
        word = rng.choice([" and ", " and ", " or "])
        parts = [random_filter(rng, depth + 1) for _ in range(2)]
        return tuple(f"({word.join(spellings)})" for spellings in zip(*parts, strict=True))
    test = rng.choice(TESTS)
    indices = dict(zip("abc", rng.sample("ijk", 3), strict=True))
    return tuple(text.format(**indices) for text in ((test, test) if isinstance(test, str) else test))


@pytest.fixture
def at_any_size(monkeypatch):
    monkeypatch.setattr(domains, "WORTH_PLANNING", 0)
    monkeypatch.setattr(evaluator, "_IN_CACHE", 500)


@seeded(150)
def test_a_filter_keeps_the_same_rows_in_the_same_order(seed, at_any_size):
    rng = random.Random(seed)
    data, (written, in_python) = random_data(rng), random_filter(rng)
    model = f"""
report rows[i in N, j in N, k in N if {written}] = 1
report sums[i in N] = sum(w[j, k] * g[k] * 2 for j in N, k in N if {written})
report chosen[i in N] = sum(-(if {written} then w[j, k] else 0) * g[k] * -2 for j in N, k in N)
report counts[i in N] = count({written} for j in N, k in N)
report some[i in N, j in N if any({written} for k in N)] = 1
report none[i in N, j in N if all(not ({written}) for k in N)] = 1
report high[i in N, j in N if all({written} implies k > 3 for k in N)] = 1
"""
    reports = optc.loads(DECLARED + model, data).verify({"variables": {}}).reports
    expected = eval(f"[(i, j, k) for i in N for j in N for k in N if {in_python}]", names_in_python(data))
    assert [row[:-1] for row in reports["rows"]] == expected, written
    sums = dict.fromkeys(data["N"], 0)
    for i, j, k in expected:
        sums[i] += data["w"].get((j, k), 0) * data["g"][k] * 2
    assert dict(list(reports["sums"])) == dict(list(reports["chosen"])) == sums, written
    assert +Counter(dict(list(reports["counts"]))) == Counter(i for i, _, _ in expected), written
    pairs, some = set(product(data["N"], repeat=2)), {(i, j) for i, j, _ in expected}
    low = {(i, j) for i, j, k in expected if k <= 3}
    found = [{row[:-1] for row in reports[name]} for name in ("some", "none", "high")]
    assert found == [some, pairs - some, pairs - low], written


@pytest.mark.parametrize(
    ("domain", "rows"),
    [
        ("i in N, j in N if i == j", 2000),
        ("i in N, j in N if home[j] == i", 2000),
        ("i in N, j in N if (i, j) in A", 1999),
        ("i in N, j in N if j in Out[i]", 1999),
        ("i in N, j in N if i in Out[j]", 1999),
        ("i in N, j in N if i == 7", 2000),
        ("i in N, j in N if j <= 2", 4000),
        ("i in N, j in N if j == i or j == i + 1", 3999),
        ("i in N, j in N if i - 2 < j <= i", 3999),
        ("i in N, j in N if j <= i and i < j + 2", 3999),
        ("i in N, j in N if abs(i - j) <= 1", 5998),
        ("i in N, j in N if j in i..i + 1", 3999),
        ("i in N, j in N if w[i, j] > 0", 1999),
        ("i in N, j in N, r in N if home[i] == r and home[j] == r", 2000),
        ("i in N, j in N, k in N if (i, k) in A and (j, k) in A", 1999),
        ("i in N if any((j, i) in A for j in N)", 1999),
        ("i in N if all((i, j) in A implies j > 5 for j in N)", 1996),
        ("i in N if count(abs(i - j) <= 1 for j in N) == 2", 2),
        ("i in N if sum((if home[j] == i then j else 0) for j in N) > 1990", 10),
    ],
)
def test_no_product_is_made(domain, rows, monkeypatch):
    monkeypatch.setenv("OPTC_MAX_ROWS", "20000")
    members = range(1, 2001)
    arcs = [(i, i + 1) for i in members[:-1]]
    data = {
        "N": list(members),
        "A": arcs,
        "B": [],
        "home": {i: i for i in members},
        "w": dict.fromkeys(arcs, 1),
    }
    problem = optc.loads(f"{DECLARED}report rows = sum(1 for {domain})", data)
    assert problem.verify({"variables": {}}).reports["rows"][()] == rows


COVER = """
set N = 1..2000
param a[N, N] default 0
param c[N] default 1
var x[N] >= 0
minimize total: sum(x[j] for j in N)
constraint cover[i in N]: sum(a[i, j] * c[j] * x[{subscript}] for j in N) >= 1
report covered[i in N] = sum(a[i, j] * x[j] for j in N)
"""
DIAGONAL = {(i, i): 4 for i in range(1, 2001)}


def test_a_sum_visits_only_the_entries_of_a_sparse_matrix(monkeypatch):
    monkeypatch.setenv("OPTC_MAX_ROWS", "20000")
    result = optc.loads(COVER.format(subscript="j"), {"a": DIAGONAL}).solve()
    assert (result.objective, result.verified) == (pytest.approx(500), True)


def test_a_sum_visits_only_the_terms_that_an_if_keeps(monkeypatch):
    monkeypatch.setenv("OPTC_MAX_ROWS", "20000")
    result = optc.loads(
        COVER.format(subscript="j").replace("a[i, j]", "(if i == j then a[i, j] else 0)"), {"a": DIAGONAL}
    ).solve()
    assert (result.objective, result.verified) == (pytest.approx(500), True)


@pytest.mark.parametrize("coefficient", ["a[i, j]", "(if i == j and j < 9 then a[i, j] else 0)"])
@pytest.mark.parametrize(
    ("subscript", "data", "complaint"),
    [("j + 1", {}, "outside the domain"), ("j", {"c": {200: float("inf")}}, "infinite number")],
)
def test_a_fault_beside_a_zero_is_still_reported(coefficient, subscript, data, complaint):
    text = COVER.format(subscript=subscript).replace("2000", "200").replace("a[i, j]", coefficient)
    with pytest.raises(optc.ModelError, match=complaint):
        optc.loads(text, {"a": {(1, 1): 1}, **data}).solve()
