"""The margin of a strict comparison follows its scale, in the compiler and in the verifier."""

import re

import pytest

import optc

UNITS = [1e-9, 1e-6, 1e-4, 1, 1e6, 1e9]
HEAD = "param u = {}\nvar x >= 0, <= 10 * u\nvar y >= 0, <= 10 * u\n"


def limit(model):
    """That of the row `c`, as it is written to a file."""
    return float(re.search(r" c: .* [<>]= (\S+)\n", optc.loads(model).compile("lp"))[1])


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    ("model", "expected"),
    [
        ("var x\nconstraint c: x > 5", 5.0001),
        ("var x\nconstraint c: x < 1000", 999.9999),
        ("var x\nconstraint c: x > 0", 1e-4),
        ("var x >= 0, <= 1e9\nconstraint c: x > 0", 1e-4),
        ("var x >= 0, <= 1e9\nvar y >= 0, <= 1e9\nconstraint c: x > y\nconstraint d: x + y >= 8", 1e-4),
        ("var x\nconstraint c: x > 3e-9", 3.00003e-9),
        ("var x <= 1\nconstraint c: not (x + 1e-9 <= 3e-9)", 2.00002e-9),
        ("var x >= 0, <= 5e-9\nconstraint c: x > 0", 5e-14),
        ("var x >= 0\nvar y >= 0\nconstraint c: x > y\nconstraint d: x + y <= 5e-9", 5e-14),
        ("uncertain z >= 0, <= 1\nvar x\nconstraint c: x > 1e-9 * z", 1e-14),
        ("var x\nconstraint c: x > 1e9", 1.000005e9),
        ("var x >= 0\nvar y >= 0\nconstraint c: x > y\nconstraint d: x + y == 4e9", 2e4),
        ("var x\nvar b: binary\nconstraint c: x > 5 - 1e6 * (1 - b)", 5.0001 - 1e6),
        ("var x\nvar y\nvar b: binary\nconstraint c: x + 1e6 > y + 1e6 * b", 1e-4 - 1e6),
        ("var x <= 1e9 + 5\nconstraint c: x > 1e9", 1e9 + 1e-4),
        ("option strict_margin = 1e-4\nvar x\nconstraint c: x > 3e-9", 1.00003e-4),
        ("option strict_margin = 0.5\nvar x\nconstraint c: x > 1e9", 1e9 + 0.5),
        ("var n: integer\nconstraint c: 3e9 * n > 6e9", 9e9),
        ("var n: integer\nvar m: integer\nconstraint c: 4 * n - 6 * m < 7", 6),
        ("var n: integer\nconstraint c: 0.5 * n > 1e6", 1e6 + 1e-4),
    ],
)
def test_the_margin(model, expected):
    assert limit(model) == pytest.approx(expected, rel=1e-14, abs=0)


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize(
    ("body", "optimum"),
    [
        ("minimize o: x / u\nconstraint c: x > 3 * u", 3),
        ("minimize o: x / u\nconstraint c: not (x <= 2 * u)", 2),
        ("minimize o: x / u\nconstraint c: x > y\nconstraint d: x + y >= 4 * u", 2),
        ("maximize o: (x - y) / u\nconstraint c: x >= 3 * u implies y >= 9 * u", 3),
        ("maximize o: count(x > 2 * u) + count(y > 2 * u)\nconstraint c: x + y <= 4 * u", 1),
        ("maximize o: count(x > 2 * u) + count(y > 2 * u)\nconstraint c: x + y <= 4.01 * u", 2),
        ("maximize o: count(x > 0) + count(y > 0) - (x + y) / u\nconstraint c: x + y >= 0.5 * u", 1.5),
        ("maximize o: (if x > 4 * u then 7 else 0) - x / u", 3),
        ("minimize o: x / u\nconstraint c: not (x == 2 * u) and x >= 2 * u", 2),
        ("minimize o: (x + y) / u\nconstraint c: not sos1(x, y) and x + y >= u", 1),
        ("minimize o: x / u\nconstraint c: abs(x - y) > 0 and y == 2 * u and x >= y", 2),
    ],
)
def test_a_model_means_the_same_in_any_units(unit, body, optimum):
    result = optc.loads(HEAD.format(unit) + body + "\nreport _y = y").solve()
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum, abs=3e-4))


@pytest.mark.parametrize("unit", UNITS)
@pytest.mark.parametrize("condition", ["x > 3 * u", "x > y", "not (x <= y)", "count(x > y) >= 1"])
def test_the_verifier_tells_the_edge_from_the_inside(unit, condition):
    problem = optc.loads(f"{HEAD.format(unit)}constraint c: {condition}\nconstraint d: x + y >= 5 * u")
    verdicts = [problem.verify({"variables": {"x": x * unit, "y": 3 * unit}}).holds for x in (2.9, 3, 3.001)]
    assert verdicts == [False, False, True]


@pytest.mark.parametrize("unit", UNITS)
def test_a_report_counts_in_any_units(unit):
    problem = optc.loads(HEAD.format(unit) + "report used = count(x > 0) + count(y > 0)")
    assert problem.verify({"variables": {"x": unit, "y": 0}}).reports["used"].values.tolist() == [1]


@pytest.mark.filterwarnings("ignore")
def test_margins_follow_a_change_to_the_data_of_another_statement():
    problem = optc.loads("param cap default 5\nvar x >= 0\nconstraint c: x > 0\nconstraint d: x <= cap")
    assert " c: x >= 0.0001\n" in problem.compile("lp")
    small = problem.with_data({"cap": 1e-3})
    assert " c: x >= 1e-8\n" in small.compile("lp")
    assert " c: x >= 0.0001\n" in small.with_data({"cap": 7}).compile("lp")
