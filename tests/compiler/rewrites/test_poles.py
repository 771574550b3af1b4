"""A point at which an expression has no value is no solution, but a perspective takes its limit."""

import itertools
import math
import random

import pytest

import optc
from optc.driver.formulating import warnings_of
from optc.driver.options import Options
from optc.driver.solving import solve
from tests.properties.seeds import seeded
from tests.support.models import formulated

REAL = "var x >= 0, <= 10 var y >= 0, <= 10 var b: binary "
WHOLE = "var x: integer >= 0, <= 10 var y: integer >= 0, <= 10 var b: binary "
SIGNED = "var x: integer >= -3, <= 3 var y: integer >= -3, <= 3 var b: binary "

# A model, and its optimum by hand.
RULED_OUT = [
    (REAL + "minimize f: (4 * x + 6 * y) / (x + y)", 4),
    (REAL + "maximize f: (4 * x + 6 * y) / (x + y)", 6),
    (REAL + "minimize f: (4 * x + 6 * y) / (x + y) constraint c: x <= y", 5),
    (REAL + "maximize f: (4 * x + 6 * y) / (x + y) constraint c: y <= x", 5),
    (REAL + "minimize f: (4 * x + 6 * y) * (x + y)^-1", 4),
    (REAL + "let total = x + y minimize f: 4 * x / total + 6 * y / total", 4),
    ("var x >= 0 var y >= 0 minimize f: (4 * x + 6 * y) / (x + y)", 4),
    ("var x >= 0, <= 1e-6 var y >= 0, <= 1e-6 minimize f: (4 * x + 6 * y) / (x + y)", 4),
    ("var x >= 0, <= 1e8 var y >= 0, <= 1e8 minimize f: (4 * x + 6 * y) / (x + y)", 4),
    (WHOLE + "minimize f: (4 * x + 6 * y) / (x + y)", 4),
    (WHOLE + "minimize f: x + 2 * y constraint c: (3 * x + y) / (x + y) <= 1.5", 2),
    (WHOLE + "minimize f: x + 2 * y constraint c: (3 * x + y) / (x + y) == 2", 3),
    (WHOLE + "minimize f: x + y constraint c: x / (0.3 * x + 0.7 * y) >= 3", 1),
    (WHOLE + "minimize f: 3 * x constraint c: 0.7 * x / x >= 0.6", 3),
    (WHOLE + "minimize f: x + y constraint c: x * y / x >= 2", 3),
    (WHOLE + "minimize f: x constraint c: x^-1 >= 0.25", 1),
    (WHOLE + "minimize f: x + 0 / x", 1),
    (WHOLE + "minimize f: x constraint c: 5 / sqrt(x) >= 1", 1),
    (WHOLE + "minimize f: x + y constraint c: 5 / (x * y) >= 1", 2),
    (WHOLE + "minimize f: 5 * x - 3 * b constraint c: b iff 12 / x <= 4", 5),
    (WHOLE + "minimize f: x constraint c: if 12 / x <= 4 then y >= 0 else y <= 10", 1),
    (WHOLE + "minimize f: x + (if 12 / x <= 4 then 0 else 1)", 2),
    (WHOLE + "minimize f: x + y constraint c: count(12 / x <= 4, y >= 1) >= 1", 2),
    (WHOLE + "minimize f: x + y - 5 * b constraint c: b implies y / x <= 2", -4),
    (WHOLE + "minimize f: x + y - 5 * b constraint c: b implies x <= 5 and y / x <= 2", -4),
    (WHOLE + "minimize f: x + y + b / x", 1),
    (SIGNED + "minimize f: abs(x) + abs(y) constraint c: y / x <= 2", 1),
    (SIGNED + "minimize f: abs(x - y) constraint c: 1 / (x - y) <= 0", 1),
    ("var x: integer >= -3, <= 0 maximize f: x constraint c: 1 / x <= 5", -1),
    ("var x[1..3]: binary minimize f: sum(i * x[i] for i in 1..3) / sum(x[i] for i in 1..3)", 1),
    (REAL + "minimize f: x + y constraint c: x / (x + y) >= 0.5", 1e-4),
    (REAL + "maximize f: y constraint c: y <= 1 / x", 10),
]
UNSURPRISING = [
    (WHOLE + "minimize f: x - 5 * b constraint c: b implies log(x) <= 1", -4),
    (WHOLE + "minimize f: x - b / 2 constraint c: b implies log(x) <= 1", 0),
    (WHOLE + "minimize f: x + y constraint c: log(x + y) <= 1", 1),
    (WHOLE + "minimize f: x + y constraint c: count(log(x) >= 1, y >= 1) >= 1", 2),
    (WHOLE + "minimize f: x + y constraint c: count(x >= 1 and log(x) >= 1, y >= 1) >= 1", 1),
    (WHOLE + "minimize f: x + (if x > 0 then 12 / x else 5)", 5),
    (WHOLE + "minimize f: x + y constraint c: x + y == 0 or x / (x + y) >= 0.5", 0),
    (WHOLE + "minimize f: x + y constraint c: x + y >= b and (b implies x / (x + 2 * y) >= 0.5)", 0),
    ("var x >= -5, <= 5 var y >= 0 minimize f: x + y constraint c: count(sqrt(x) >= 2, y >= 1) >= 1", 1),
    ("var x >= 0 minimize f: x constraint c: 100 / x <= 1", 100),
    ("var x >= 0 minimize f: 1 / x + x", 2),
    ("var x >= 0 minimize f: max(4 / x, x)", 2),
    ("var x >= 0 var t minimize f: t + x constraint c: t == 1 / x", 2),
    ("var x >= 0, <= 1 minimize f: x / (1 - x) - 4 * x", -1),
    (REAL + "minimize f: (4 * x + 6 * y) / (x + y) constraint c: x + y >= 1", 4),
    (REAL + "minimize f: (8 * x + 18 * y) / (2 * x + 3 * y) constraint c: x + y >= 1", 4),
    (REAL + "minimize f: x constraint c: y / (x * x + 1) >= 2", 0),
    ("param p[1..2] = [1, 0] var x[1..2] >= 0 maximize f: sum(p[i] * log(x[i]) - x[i] for i in 1..2)", -1),
    (
        "var x[0..1]: integer >= 0 maximize f: sum(i * log(x[i]) - x[i] for i in 0..1)",
        -1,
    ),
    ("var x <= 0 var y <= 0 maximize f: x + y constraint c: exp(x) / (exp(x) + exp(y)) <= 0.5", 0),
    (WHOLE + "minimize f: x + y constraint c: x > 0 implies y / x >= 2", 0),
    (WHOLE + "minimize f: x + x^x", 1),
    # Perspectives, at 0.
    (WHOLE + "minimize f: x * log(x) + x", 0),
    (WHOLE + "minimize f: x^2 / y + y", 0),
    (WHOLE + "minimize f: y * (x / y)^2 + y", 0),
    ("var x >= 0 var y >= 0 minimize f: x^2 / y + y + x", 0),
    (REAL + "minimize f: x^2 / b + 5 * b - 4 * x", 0),
    (REAL + "minimize f: x^2 / b + 3 * b - 4 * x", -1),
    (REAL + "minimize f: b * exp(x / b) + 5 * b - 2 * x constraint c: x <= 10 * b", 0),
    (REAL + "minimize f: b * exp(x / b) - b - 2 * x constraint c: x <= 10 * b", 1 - 2 * math.log(2)),
    (REAL + "maximize f: b * log(1 + x / b) - 3 * b - x / 2", 0),
    (REAL + "minimize f: x * log(x / b) + 3 * b", 0),
    (REAL + "minimize f: x * log(x / b) + b / 4", 1 / 4 - 1 / math.e),
    (WHOLE + "minimize f: y * exp(x / y) + x", 0),
    (WHOLE + "maximize f: x * y / (x + y) - x - y", 0),
]


@pytest.mark.parametrize(
    ("text", "optimum", "warns"), [(*case, case in RULED_OUT) for case in RULED_OUT + UNSURPRISING]
)
def test_the_optimum_has_a_value(text, optimum, warns):
    result = solve(formulated(text), Options(time_limit=10))
    assert (result.status, result.verified) == ("optimal", True)
    assert result.objective == pytest.approx(optimum, rel=2e-4, abs=2e-6)
    assert any("ruled out" in note.message for note in result.notes) == warns


@pytest.mark.parametrize("variables", [REAL, WHOLE])
def test_a_divisor_that_can_only_be_zero_leaves_no_solution(variables):
    result = solve(formulated(variables + "constraint c: y / x <= 1 constraint d: x <= 0"))
    assert result.status == "infeasible"


@pytest.mark.parametrize(
    ("statement", "form"),
    [
        ("constraint c: (3 * x + y) / (x + y) <= 1.5", "`(3 * x + y) <= 1.5 * (x + y)`"),
        ("let share = x / y constraint c: 2 <= share", "`x >= 2 * y`"),
        ("minimize f: x / y", "`x == ratio * y`"),
    ],
)
def test_the_warning_shows_the_form_that_allows_zero(statement, form):
    (warning,) = warnings_of(formulated(f"{WHOLE}\n{statement}"))
    assert (warning.span.line, warning.severity) == (2, "warning")
    assert form in warning.hint


def test_check_and_compile_warn_and_the_file_rules_zero_out(tmp_path):
    path = tmp_path / "model.opt"
    path.write_text("var x: integer >= 0, <= 9 minimize f: x constraint c: 0.7 * x / x >= 0.6")
    assert ["ruled out" in found.message for found in optc.check(path)] == [True]
    with pytest.warns(UserWarning, match="ruled out"):
        assert "x >= 1" in optc.load(path).compile("lp")


def test_other_data_can_bring_a_pole_within_reach():
    text = "param least = 1 var x: integer >= least, <= 9 minimize f: x constraint c: x / x >= 1"
    problem = optc.loads(text.replace("= 1 var", "default 2 var"))
    assert (problem.solve().objective, problem.solve().notes) == (2, ())
    assert problem.with_data({"least": 0}).solve().objective == 1


@pytest.mark.parametrize(
    ("expression", "x", "y", "value"),
    [
        ("x / y", 0, 0, None),
        ("x * y / x", 0, 3, None),
        ("y * x^-1", 0, 0, None),
        ("y * log(x)", 0, 0, None),
        ("min(1 / x, 5)", 0, 0, None),
        ("max(log(x), 0)", 0, 0, None),
        ("exp(log(x))", 0, 0, None),
        ("(1 / x)^0", 0, 0, None),
        ("count(log(x) >= 0)", 0, 0, None),
        ("count(x > 0 and log(x) >= 0)", 0, 0, 0),
        ("(if y / x >= 1 then 1 else 1)", 0, 0, None),
        ("x * log(x)", 0, 0, 0),
        ("x * log(x / y)", 0, 0, 0),
        ("x * log(x / y)", 1, 0, None),
        ("(1 - x) * log(1 - x)", 1, 0, 0),
        ("x^2 / y", 0, 0, 0),
        ("x^2 / y", 1, 0, None),
        ("x * y / (x + y)", 0, 0, 0),
        ("y * exp(x / y)", 0, 0, 0),
        ("y * exp(-x / y)", 1, 0, 0),
        ("y * exp(x / y)", 1, 0, None),
        ("y * log(1 + x / y)", 2, 0, 0),
        ("y * sqrt(1 + (x / y)^2)", 3, 0, 3),
    ],
)
def test_the_verifier_keeps_the_same_rule(expression, x, y, value):
    problem = optc.loads(f"var x >= 0 var y >= 0 minimize f: {expression} + 0 * (x + y)")
    verdict = problem.verify({"variables": {"x": x, "y": y}})
    assert verdict.holds == (value is not None)
    assert value is None or verdict.objectives["f"] == pytest.approx(value)


def _comparison(rng):
    top, bottom = (rng.choice(["x", "y", "(x + y)", "(x - y)", "(x - 1)", "(2 * y - x)"]) for _ in "ab")
    side = rng.choice([f"{top} / {bottom}", f"6 / {bottom}", f"log({bottom})", top])
    return f"{side} {rng.choice(['<=', '>='])} {rng.choice([-0.7, 0.3, 1.1, 2.3])}"


def _truth(comparison, x, y):
    try:
        return eval(comparison, {"x": x, "y": y, "log": math.log})
    except (ValueError, ZeroDivisionError):
        return None


@seeded(25)
def test_random_logic_over_ratios_against_enumeration(seed):
    rng = random.Random(seed)
    first, second, low = _comparison(rng), _comparison(rng), rng.choice([0, -2])
    form, holds = rng.choice(
        [
            ("{} and {}", lambda p, q: p and q),
            ("{} or {}", lambda p, q: p or q),
            ("{} implies {}", lambda p, q: p is False or q),
            ("{} iff {}", lambda p, q: p is not None and p == q),
            ("count({}, {}) >= 1", lambda p, q: None not in (p, q) and (p or q)),
            ("count({} and {}) <= 0", lambda p, q: False in (p, q)),
            ("count({} or {}, x >= 1) >= 1", lambda p, q: p or q or (p is q is False and x >= 1)),
            ("if {} then {} else y >= -5", lambda p, q: p is False or (p and q)),
        ]
    )
    costs = []
    for x, y in itertools.product(range(low, 4), repeat=2):
        if holds(_truth(first, x, y), _truth(second, x, y)):
            costs.append(3 * abs(x) + 2 * abs(y))
    text = f"var x: integer >= {low}, <= 3 var y: integer >= {low}, <= 3 minimize f: 3 * abs(x) + 2 * abs(y)"
    result = solve(formulated(f"{text} constraint c: {form.format(first, second)}"), Options(time_limit=10))
    assert (result.status, result.objective) == (("optimal", min(costs)) if costs else ("infeasible", None))


CURVE = "piecewise(x, [(2, 5), (10, 9)])"


@pytest.mark.parametrize(
    ("cost", "optimum", "warns"),
    [
        (f"b * {CURVE}", 5, True),
        (f"(3 + {CURVE}) * b / 2", 4, True),
        (f"(if b then 1 else 0) * {CURVE}", 5, True),
        (f"if b then {CURVE} else 0", 0, False),
        ("b * piecewise(x, [(0, 5), (10, 9)])", 0, False),
        (CURVE, 5, False),
    ],
)
def test_a_switch_does_not_free_the_argument_of_the_curve_that_it_multiplies(cost, optimum, warns):
    result = solve(formulated(f"{REAL} minimize f: {cost} constraint off: x <= 10 * b"))
    assert result.objective == pytest.approx(optimum)
    assert ["switched off" in note.message for note in result.notes] == [True] * warns
