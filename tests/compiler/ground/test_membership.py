"""`x in S`, for a variable: a range is two bounds, and any set means its members."""

import pytest

import optc

SETS = {
    "2..9": range(2, 10),
    "3..17 by 4": range(3, 18, 4),
    "16..-2 by -5": range(16, -3, -5),
    "4..4": [4],
    "5..2": [],
    "T": range(2, 13),
    "Given": [19, 1, 3, 5, 7, 9, 11, 12, 13, 14, 17],
    "1..4 | 8..14 by 3": [1, 2, 3, 4, 8, 11, 14],
    "(0..15) - {6, 7, 11}": [*range(6), 8, 9, 10, *range(12, 16)],
    "{2 * t for t in T}": range(4, 25, 2),
}
HEAD = "set T = 2..12\nset Given\nparam _n = size(T) + size(Given)\n"
DATA = {"Given": SETS["Given"]}


@pytest.mark.parametrize("members", SETS)
@pytest.mark.parametrize(("kind", "factor"), [("real", 1), ("integer", 1), ("integer", 0.5)])
def test_membership_and_its_negation_are_decided_at_every_point(members, kind, factor):
    points = [k / 2 for k in range(-5, 42)] if kind == "real" else list(range(-3, 22))
    model = f"""{HEAD}set I = 1..{len(points)}
    param at[I] = {points}
    var x[I]: {kind} >= -30, <= 30
    var inside[I]: binary
    constraint pinned[i in I]: x[i] == at[i]
    constraint c[i in I]: inside[i] iff {factor} * x[i] in {members}
    report again[i in I] = count({factor} * x[i] not in {members})
    """
    expected = [factor * point in SETS[members] for point in points]
    for sense in ("minimize", "maximize"):
        result = optc.loads(f"{model}{sense} o: sum(inside[i] for i in I)", DATA).solve()
        assert (result.status, result.objective) == ("optimal", sum(expected))
        assert result.variables["inside"].values.tolist() == expected
        assert result.reports["again"].values.tolist() == [not each for each in expected]


@pytest.mark.parametrize(
    ("kind", "condition", "least"),
    [
        ("integer", "x in 5..5000000000", 5),
        ("real", "x in 5..5000000000 and x >= 7.5", 8),
        ("integer", "x in 5..5000000000 by 7 and x >= 100", 103),
        ("integer", "x not in 0..5000", 5001),
        ("real", "x not in 0..5000", 1e-4),
        ("integer", "x in Large and x >= 1", 5),
        ("integer", "x >= 1 and (x in 70..5000000 or x in 40..50)", 40),
    ],
)
@pytest.mark.filterwarnings("ignore:this comparison is kept strict")
def test_a_large_range_adds_few_rows(kind, condition, least):
    model = f"set Large = 5..2000000\nparam _n = size(Large)\nvar x: {kind} >= 0, <= 10000\nminimize o: x\n"
    problem = optc.loads(f"{model}constraint c: {condition}")
    assert len(problem.compile("lp").splitlines()) < 30
    assert problem.solve().objective == pytest.approx(least)


def test_a_range_may_differ_from_row_to_row():
    model = "set I = 1..3\nset R[i in I] = 10 * i..99 by i\nvar x[I] >= 20.5\n"
    model += "minimize o: sum(x[i] for i in I)\n"
    assert optc.loads(model + "constraint c[i in I]: x[i] in R[i]").solve().objective == 21 + 22 + 30


@pytest.mark.parametrize(
    ("value", "holds"),
    [(4000000, True), (4000001, False), (4000000.01, False), (5000002, False), (-2, False)],
)
def test_the_verifier_keeps_large_members_apart(value, holds):
    for word, expected in (("in", holds), ("not in", not holds)):
        problem = optc.loads(f"var x\nconstraint c: x {word} 0..5000000 by 2")
        assert problem.verify({"variables": {"x": value}}).holds == expected
