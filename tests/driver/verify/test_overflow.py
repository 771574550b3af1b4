"""Formulas whose steps leave the range of floats, though their values do not."""

import math

import pytest

import optc

LOG2 = math.log(2)
# A formula in x and y, their values, and its value by hand.
FORMULAS = [
    ("log(1 + exp(x))", 800, 0, 800),
    ("log(exp(x) + exp(y))", 1000, 1000, 1000 + LOG2),
    ("log(exp(x) + exp(y))", -1000, -1000, -1000 + LOG2),
    ("log(exp(x) + exp(y))", -744, -744, -744 + LOG2),
    ("log(sum(exp(x + y * i) for i in 1..4))", 5000, 0, 5000 + 2 * LOG2),
    ("log(exp(x) - exp(y))", 900 + LOG2, 900, 900),
    ("log(2^x + 2^y) / log(2)", 3000, 3000, 3001),
    ("prod(x for i in 1..120)^(1 / 120)", 1000, 0, 1000),
    ("prod(x for i in 1..120)^(1 / 120)", 1e-5, 0, 1e-5),
    ("log(prod(x * i / i for i in 1..400))", 0.01, 0, 400 * math.log(0.01)),
    ("prod((if i <= 200 then x else y) for i in 1..400)", 1e3, 1e-3, 1),
    ("exp(x) / (exp(x) + exp(y))", 2000, 2000, 0.5),
    ("exp(x) / (exp(x) + exp(y))", -2000, -2000, 0.5),
    ("exp(x) * exp(y)", 800, -799, math.e),
    ("(x^200 + y^200)^(1 / 200)", 1000, 10, 1000),
    ("log(max(exp(x), exp(y), -exp(2 * x)))", 800, 900, 900),
    ("log(-min(-exp(x), -exp(y), 0))", 800, 900, 900),
    ("log(norm(3 * exp(x), 4 * exp(x)))", 800, 0, 800 + math.log(5)),
    ("log(sqrt(abs(-exp(x))))", 3000, 0, 1500),
    ("log(if y >= 1 then exp(x) else 1)", 3000, 2, 3000),
    ("1 / (1 + exp(x))", 800, 0, 0),
]


@pytest.mark.parametrize(("formula", "x", "y", "value"), FORMULAS)
def test_objectives_and_reports(judge, formula, x, y, value):
    text = f"var x var y let it = {formula} minimize f: it report r = it constraint c: it <= {value + 1}"
    verdict = judge(text, x=x, y=y)
    assert verdict.holds
    assert [verdict.objectives["f"], float(verdict.reports["r"])] == pytest.approx([value] * 2, rel=1e-9)


@pytest.mark.parametrize(("formula", "x", "y", "value"), FORMULAS)
def test_data(judge, formula, x, y, value):
    text = f"param x = {x} param y = {y} param it = {formula} var z minimize f: z + it + 0 * y"
    assert judge(text, z=0).objectives["f"] == pytest.approx(value, rel=1e-9)


def test_through_lets_and_scenarios(judge):
    text = """scenarios s in 1..2 random loss = 1000 * s var x
        let weight = exp(x * loss) minimize risk: log(expect(weight))"""
    assert judge(text, x=1).objectives["risk"] == pytest.approx(2000 - LOG2)


@pytest.mark.parametrize(
    ("condition", "good", "bad"),
    [
        ("exp(x) <= exp(y)", (900, 901), (901, 900)),
        ("exp(x) <= exp(y)", (-901, -900), (-900, -901)),
        ("prod(x for i in 1..200) >= y", (1000, 1), (0.001, 1)),
        ("exp(x) + y <= 1e300", (1, 1), (900, 1)),
        ("log(1 + exp(x)) <= y", (800, 800), (800, 799)),
    ],
)
def test_sides_beyond_the_range_of_floats_are_still_compared(judge, condition, good, bad):
    text = f"var x var y constraint c: {condition}"
    assert [judge(text, x=x, y=y).holds for x, y in (good, bad)] == [True, False]


@pytest.mark.parametrize(
    ("text", "optimum"),
    [
        ("var x >= 800, <= 1000 var t minimize f: t constraint c: log(1 + exp(x)) <= t", 800),
        ("var x >= 800, <= 1000 minimize f: log(1 + exp(x))", 800),
        ("var x >= 800, <= 1000 maximize f: log(1 + exp(x))", 1000),
        ("var x >= 800, <= 1000 var t minimize f: t constraint c: t == log(1 + exp(x))", 800),
        ("var x >= 800, <= 1000 var y minimize f: y constraint c: 1 + 2 * exp(x) <= exp(y)", 800 + LOG2),
        ("var x >= -1000, <= -800 var y >= -900 minimize f: log(exp(x) + exp(y))", -900),
        ("var x: integer >= 800, <= 1000 minimize f: log(3 + 2 * exp(x))", 800 + LOG2),
        ("var x >= 800 var b: binary minimize f: x - b constraint c: b implies log(1 + exp(x)) <= 900", 799),
        ("var x var y minimize f: log(exp(x) + exp(y)) constraint c: x + y == 2000", 1000 + LOG2),
        ("var x[1..120] >= 0, <= 1000 maximize f: prod(x[i] for i in 1..120)^(1 / 120)", 1000),
    ],
)
def test_the_compiled_form_does_not_overflow_either(text, optimum):
    result = optc.loads(text).solve(time_limit=20)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, rel=1e-5))
