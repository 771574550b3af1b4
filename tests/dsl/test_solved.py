"""Forms that the front end rewrites, solved to optima that can be worked out by hand."""

import pytest

import optc

PAIRS = "set A = {(1, 1), (1, 2), (2, 3), (3, 1), (4, 4)}\nvar x[A] >= 0, <= 1\n"
CASES = {
    "a pattern that selects by itself": (PAIRS + "maximize m: sum(i * x[i, i + 1] for (i, i + 1) in A)", 3),
    "the diagonal": (PAIRS + "maximize m: sum(i * x[i, i] for (i, i) in A)", 5),
    "one name for a tuple": (PAIRS + "maximize m: sum(x[a] for a in A if a != last(A))", 4),
    "a variable in a set": ("var y >= 0, <= 6\nconstraint c: y in {1, 4, 9}\nmaximize m: y", 4),
    "a binary from a condition": (
        "param odd[i in 1..5]: binary = i % 2 == 1\nvar y\nconstraint c: y <= count(odd[i] for i in 1..5)\n"
        "maximize m: y",
        3,
    ),
    "a def inside itself": (
        "def twice(a) = sum(a for i in 1..2)\nvar y <= 1\nmaximize m: sum(twice(twice(i * y)) for i in 1..3)",
        24,
    ),
    "scenarios below their users": (
        "var y stage 2\nscenarios s in 1..3\nrandom r = s\nconstraint c: y <= r\nmaximize m: expect(y)",
        2,
    ),
    "the deepest nesting": ("var y <= 1\nmaximize m: " + "1 + (" * 145 + "y" + ")" * 145, 146),
    "the longest chain of branches": (
        "var y <= 1\nmaximize m: " + "if false then 0 else " * 290 + "y",
        1,
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_optimum(case):
    text, optimum = CASES[case]
    result = optc.loads(text).solve(threads=1)
    assert (result.verified, result.objective) == (True, pytest.approx(optimum))
