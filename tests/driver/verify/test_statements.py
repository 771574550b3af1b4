"""Right and wrong answers planted in each kind of statement."""

import math

import pytest

REAL = "var x >= -9, <= 9 var y >= -9, <= 9"
WHOLE = "var x: integer >= -9, <= 9 var y: integer >= -9, <= 9"
POSITIVE = "var x >= 0, <= 9 var y >= 0, <= 9"
SWITCH = "var x: binary var y >= -9, <= 9"
JUMP = "piecewise(x, [(1, 1), (3, 3), (3, 5), (5, 7)])"

# The variables, a condition, points where it holds, and points where it does not.
CONDITIONS = [
    (REAL, "x + y <= 1", [(1, 0), (1, 9e-7)], [(1, 2e-6)]),
    (REAL, "x == y", [(2, 2), (2, 2 + 1e-6)], [(2, 2 + 1e-5), (2, 2 - 1e-5)]),
    (REAL, "0 <= x <= y", [(0, 0), (1, 2)], [(-1, 2), (3, 2)]),
    (REAL, "1e6 * x - 1e6 * y <= 0", [(1 + 9e-7, 1)], [(1 + 2e-6, 1), (1e-6, 0)]),
    (REAL, "x < y", [(1, 1.0001)], [(1, 1), (1, 1.00005)]),
    (REAL, "not x >= y", [(1, 1.0001)], [(1, 1)]),
    (REAL, "1000 * x < 1000", [(0.999, 0)], [(1, 0)]),
    (WHOLE, "x < y", [(1, 2)], [(1, 1)]),
    (WHOLE, "1e7 * x < 1e7 * y + 1", [(1, 1)], [(2, 1)]),
    (WHOLE, "x != y", [(1, 2)], [(2, 2), (2.00001, 2)]),
    (WHOLE, "alldifferent(x, y, x + y)", [(1, 2)], [(1, 1), (0, 2)]),
    (WHOLE, "not alldifferent(x, y)", [(1, 1)], [(1, 2)]),
    (WHOLE, "x in {1, 3} and y not in {2}", [(3, 0)], [(2, 0), (1, 2)]),
    (REAL, "x <= 1 or y <= 1", [(1, 5), (5, 1)], [(1.01, 1.01)]),
    (REAL, "x > 5 implies y >= 2", [(5, 0), (6, 2)], [(5.00005, 0), (6, 1.9)]),
    (REAL, "x >= 5 implies y >= 2", [(4.9999, 0), (5, 2)], [(5, 0)]),
    (SWITCH, "x iff y >= 2", [(1, 2), (0, 1.9999)], [(0, 2), (1, 1.9)]),
    (SWITCH, "if x then y >= 2 else y <= -2", [(1, 2), (0, -2)], [(0, 2), (1, -2)]),
    (SWITCH, "y <= 1e6 * x", [(1, 9)], [(1e-6, 1)]),
    (SWITCH, "y <= 1e8 * (1 - x)", [(1, 0), (0, 9)], [(1, 0.001)]),
    (SWITCH, "x * y >= 1", [(1, 1)], [(0, 5)]),
    (REAL, "count(x >= 1, y >= 1) <= 1", [(1, 0.9999), (0, 0)], [(1, 1)]),
    (REAL, "count(x >= 1, y >= 1) >= 2", [(1, 1 - 1e-7)], [(1, 0.9999)]),
    (REAL, "all(x >= k for k in 1..3) or any(y == k for k in 1..3)", [(3, 0), (0, 2)], [(2, 2.5)]),
    (REAL, "(if x >= 0 then y else -y) >= 1", [(0, 1), (-1, -1)], [(1, -1), (-1, 1)]),
    (REAL, "abs(x) + max(x, y) - min(y, 0) == 4", [(2, 0), (-4, -1)], [(2, 3)]),
    (REAL, "sos1(x, y)", [(3, 0), (1e-9, 3)], [(3, 0.001)]),
    (REAL, "sos2(x, y, x - 1)", [(1, 3), (0, 3)], [(2, 0), (2, 3)]),
    (REAL, f"y == {JUMP}", [(2, 2), (3, 3), (3, 5), (3 + 1e-7, 3)], [(3, 4), (0, 0), (6, 8), (3.1, 3.1)]),
    (REAL, f"x <= 0 or y == {JUMP}", [(0, 9), (2, 2)], [(6, 8)]),
    (REAL, "norm(x, y) <= 5", [(3, 4)], [(3, 4.001)]),
    (REAL, "x^2 + y * y <= 25", [(-3, 4)], [(-3, 4.001)]),
    (POSITIVE, "x * y >= 4", [(1, 4)], [(1, 3.99)]),
    (POSITIVE, "x^2 / y <= 1", [(0, 0), (1, 1)], [(1, 0), (1, 0.9)]),
    (POSITIVE, "1 / x <= y", [(0.5, 2)], [(0, 9), (-1e-9, 9)]),
    (POSITIVE, "x^0.3 * y^0.7 >= 2", [(2, 2)], [(2, 1.99), (0, 9)]),
    (POSITIVE, "x * log(x) <= y", [(0, 0), (-1e-9, 0), (math.e, 2.72)], [(math.e, 2.71)]),
    (REAL, "log(exp(x) + exp(y)) <= 1", [(0, 0)], [(1, 0)]),
    (REAL, "sqrt(x) >= y", [(4, 2), (-1e-9, 0)], [(-1, -5), (4, 2.1)]),
    (REAL, "log(x) <= y", [(1, 0)], [(0, 0), (-1, 0)]),
    (REAL, "x <= -2 or sqrt(x) >= y", [(-3, 0)], [(-1, -5)]),
    (REAL, "psd([[x, 2], [2, y]])", [(1, 4)], [(1, 3.99), (-1, -4)]),
    (REAL, "psd([[5, x], [y, 5]])", [(1, 1)], [(1, 2)]),
]


@pytest.mark.parametrize(
    ("variables", "condition", "good", "bad"), CONDITIONS, ids=[c[1] for c in CONDITIONS]
)
def test_a_condition_holds_only_where_its_algebra_does(judge, variables, condition, good, bad):
    text = f"{variables}\nconstraint rule: {condition}"
    for x, y in good:
        verdict = judge(text, x=x, y=y)
        assert verdict.holds, (x, y)
        assert verdict.max_violation <= 1e-6
    for x, y in bad:
        verdict = judge(text, x=x, y=y)
        assert [found.origin.name for found in verdict.violations] == ["rule"], (x, y)
        assert verdict.max_violation > 1e-6
        assert verdict.violations[0].diagnostic.span.line == 2


@pytest.mark.parametrize(
    ("declaration", "value", "kind", "words"),
    [
        ("var x >= 1", 0.5, "bound", "`x` is 0.5, but must be at least 1"),
        ("var x <= 1, <= 3", 2, "bound", "at most 1"),
        ("var x: integer", 2.5, "integrality", "must be an integer"),
        ("var x: binary", 2, "integrality", "must be 0 or 1"),
        ("var x", "inf", "value", "finite"),
        ("var x", None, "value", "finite"),
        ("var x >= 0 minimize goal: 1 / x", 0, "objective", "`goal` has no finite value"),
    ],
)
def test_a_variable_keeps_to_its_declaration(judge, declaration, value, kind, words):
    (violation,) = judge(declaration, x=value).violations
    assert violation.kind == kind
    assert words in violation.diagnostic.message


def test_integers_are_rounded_before_anything_is_evaluated(judge):
    verdict = judge("var x: integer minimize goal: 1e6 * x", x=2.000001)
    assert (verdict.holds, verdict.objectives) == (True, {"goal": 2e6})


def test_violations_come_worst_first_with_their_keys_and_values(judge):
    verdict = judge("var x[1..3] constraint cap[i in 1..3]: x[i] <= 1", x=[1.5, 0, 4])
    assert [(found.keys, found.amount) for found in verdict.violations] == [((3,), 0.75), ((1,), 0.5 / 1.5)]
    assert "`cap[3]` does not hold" in verdict.violations[0].diagnostic.message
    assert verdict.violations[0].diagnostic.label == "here 4 <= 1"


def test_every_violation_is_counted_though_few_are_kept(judge):
    verdict = judge("var x constraint many[i in 1..5000]: x >= i", x=0)
    assert (verdict.violation_count, len(verdict.violations)) == (5000, 1000)


def test_reports_take_any_function_and_never_cost_the_solution(judge):
    verdict = judge(
        """var x[1..2] >= 0
        report share[i in 1..2] = x[i] / (x[i] + x[1])
        report lorries = ceil(x[2])
        report used[i in 1..2] = x[i] > 0
        report size_of = if x[2] > 2 then "large" else "small" """,
        x=[0, 3 + 1e-9],
    )
    assert verdict.holds
    assert math.isnan(verdict.reports["share"][1])
    assert verdict.reports["share"][2] == 1
    assert float(verdict.reports["lorries"]) == 3
    assert list(verdict.reports["used"]) == [(1, False), (2, True)]
    assert verdict.reports["size_of"][()] == "large"


def test_a_report_of_terms_that_cancel_is_zero(judge):
    reports = judge("var x report left = 0.3 - 3 * x report tiny = 1e-30 * x", x=0.1).reports
    assert (float(reports["left"]), float(reports["tiny"])) == (0, 1e-30 * 0.1)


@pytest.mark.parametrize("first", ["x", "x >= 1"])
def test_a_chain_of_lets_that_each_use_the_last_twice(judge, first):
    joint, wanted = ("+", " >= 2^10") if first == "x" else ("and", "")
    lets = " ".join(f"let e{k + 1} = e{k} {joint} e{k}" for k in range(10))
    text = f"var x let e0 = {first} {lets} constraint rule: e10{wanted}"
    assert judge(text, x=1).holds
    assert not judge(text, x=0.5).holds
