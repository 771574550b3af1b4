import json

import pytest

import optc


def explained(text, **choices):
    document = json.loads(json.dumps(optc.loads(text).explain(**choices).to_json(), allow_nan=False))
    return document, {statement["name"]: statement for statement in document["statements"]}


@pytest.mark.parametrize(
    ("objective", "problem_class", "solver"),
    [
        ("abs(x)", "linear", "highs"),
        ("-abs(x)", "mixed-integer linear", "highs"),
        ("x^2", "convex quadratic", "clarabel"),
        ("norm(x, 1)", "second-order cone", "clarabel"),
        ("exp(x)", "conic", "clarabel"),
        ("exp(x) - abs(x)", "mixed-integer convex nonlinear", "scip"),
        ("x^3", "nonconvex nonlinear", "scip"),
    ],
)
def test_the_class_and_the_solver(objective, problem_class, solver):
    document, _ = explained(f"var x >= -1, <= 2 minimize f: {objective}")
    assert (document["problem_class"], document["solver"]) == (f"{problem_class} program", solver)


def test_each_big_m_has_its_source_and_a_large_one_a_warning():
    document, statements = explained(
        """set S = 1..2 var x[S] >= 0 var b: binary
        constraint cap[i in S]: x[i] <= 10^(4 * i)
        constraint off[i in S]: b implies x[i] <= 0"""
    )
    (big,) = statements["off"]["big_m"]
    assert (big["smallest"], big["largest"], big["line"]) == (1e4, 1e8, 3)
    assert big["largest_from"] == "`x[2]` <= 100000000 (from the constraints)"
    assert "`off`" in document["warnings"][0]


def test_a_wide_range_of_coefficients_is_a_warning():
    document, _ = explained("var x var y constraint a: 1e-5 * x >= 1 constraint b: x + 1e5 * y <= 1")
    assert "`a`" in document["warnings"][0]
    assert document["ranges"]["matrix"] == [1e-5, 1e5]


@pytest.mark.parametrize("encoding", ["sos2", "incremental", "logarithmic"])
def test_an_encoding_can_be_forced(encoding):
    text = "var x minimize f: piecewise(x, [(0, 0), (1, 2), (2, 1), (3, 5)])"
    _, statements = explained(text, solver="scip", piecewise=encoding)
    assert encoding in statements["f"]["detected"][0]["became"].lower()


def test_the_tree_and_the_stages():
    document, statements = explained(
        """scenarios s in 0..3
        random early = floor(s / 2)
        random late stage 3 = s
        var x[t in 1..3] >= 0 stage t
        minimize f: expect(sum(x[t] for t in 1..3))
        constraint second: x[2] >= early
        constraint grow[t in 2..3]: x[t] >= x[t - 1]
        constraint third: x[1] >= late"""
    )
    assert document["tree"] == {"scenarios": 4, "nodes": {"1": 1, "2": 2, "3": 4}}
    assert statements["x"]["became"] == {"real variable": 7}
    assert statements["second"]["became"] == {"linear row": 2}
    assert [statements[name]["stages"] for name in ("second", "grow", "third")] == [[2], [2, 3], [3]]


def test_integers_with_a_semidefinite_cone_go_to_outer_approximation():
    document, _ = explained("var n: integer minimize f: n constraint c: psd([[n, 1.5], [1.5, n]])")
    assert document["problem_class"] == "mixed-integer semidefinite program"
    assert document["method"] == "outer-approximation"


def test_the_size_counts_the_rows_that_an_objective_adds():
    # t >= x - 1 and t >= 1 - x have two terms each, and the constraint has two.
    document, _ = explained("var x var y minimize f: abs(x - 1) constraint c: x + y <= 0")
    assert (document["size"]["constraints"], document["size"]["nonzeros"]) == (3, 6)
