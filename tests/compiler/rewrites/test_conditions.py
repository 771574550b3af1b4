"""Logic around functions with domains, margins and missing bounds. The optima are worked out by hand."""

from math import log

import pytest

import optc
from optc.compiler.ir.program import Indicators, SpecialOrderedSets
from optc.compiler.ir.targets import SCIP, Encodings, NotAccepted
from optc.solvers.catalogue import HIGHS
from tests.support.models import compiled

pytestmark = pytest.mark.filterwarnings("ignore:the variable")

X = "var x >= -5, <= 10 var b: binary "
SCENARIOS = "scenarios s in 1..4 random w = s var x >= 0, <= 1 "

CASES = [
    (X + "minimize f: x constraint c: b implies sqrt(x) >= 2", -5),
    (X + "minimize f: x - 10 * b constraint c: b implies sqrt(x) >= 2", -6),
    (X + "minimize f: x constraint c: b or log(x) >= 1", -5),
    (X + "minimize f: x + 20 * b constraint c: b or sqrt(x) <= 2", 0),
    (X + "minimize f: x + (if b then piecewise(x, [(1, -3), (2, -9)]) else 0)", -7),
    (X + "minimize f: x + (if b then piecewise(x, [(1, -3), (2, -4)]) else 0)", -5),
    (X + "maximize f: (if x >= 1 then log(x) else 0) - x / 100", log(10) - 0.1),
    ("var x >= 0, <= 4 var b: binary minimize f: x + (if b then 1 / x else 1.5)", 1.5),
    (X + "minimize f: x + 0 * piecewise(x, [(1, 3), (2, 4)])", 1),
    (X + "minimize f: x + 0 * sqrt(x)", 0),
    (X + "maximize f: x constraint c: x < 3", 3 - 1e-4),
    (X + "maximize f: x constraint c: x > 3 implies x <= 1", 3),
    ("var n: integer maximize f: n constraint c: 2 * n < 7", 3),
    ("var n: integer minimize f: n constraint c: not (n <= 2.5)", 3),
    ("var x >= 0, <= 10 maximize f: x - (if x >= 5 then 100 else 0)", 5 - 1e-4),
    ("var x >= 0 minimize f: x - (if x >= 5 then 100 else 0)", -95),
    (
        "var x >= 4.99995, <= 4.99995 var b: binary "
        "minimize f: x + b "
        "constraint c: b implies count(x >= 5, x <= 1) == 1",
        4.99995,
    ),
    (X + "minimize f: x constraint c: not (-6 <= x <= 2)", 2 + 1e-4),
    (X + "maximize f: x + b constraint c: not (b iff x >= 3)", 10),
    (X + "maximize f: x constraint c: not (if b then x >= 1 else x >= 2)", 2 - 1e-4),
    (X + "minimize f: (1 - b) * x^2 + b * (x - 4)^2 - b + x / 10", -0.6025),
    (X + "var a: binary minimize f: (a + b) * x + a * b * 3 + a^2", -6),
    ("set S = 1..3 var b[S]: binary maximize f: sum(b[i] for i in S)^2 - prod(b[i] for i in S) * 6", 4),
    (
        "set T = 1..3 var b[T]: binary var x[T] >= 0, <= 5 "
        "minimize f: sum(x[t] - 2 * b[t] for t in T) "
        "constraint c[t in T]: (t > 1 and b[t]) implies x[t - 1] >= t - 0.5",
        -2.5,
    ),
    (
        "set S = 1..3 var n[S]: integer >= 1, <= 3 "
        "maximize f: sum((i - 2) * n[i] + n[i] for i in S) "
        "constraint c: not alldifferent(n[i] for i in S)",
        9,
    ),
    (
        "set S = 1..3 var x[S] >= 0, <= 1 var b: binary "
        "maximize f: sum(i * x[i] for i in S) + 2 * b "
        "constraint c: b implies sos2(x[i] for i in S)",
        7,
    ),
    (
        "set S = 1..3 var n[S]: integer >= 0, <= 1 "
        "minimize f: sum(i * n[i] for i in S) "
        "constraint c: not sos2(n[i] for i in S)",
        4,
    ),
    ("var x >= -3, <= 1 var y >= -1, <= 2 maximize f: y - x constraint c: sos1(x, y)", 3),
    (
        "var x >= 3, <= 3 "
        "minimize f: x "
        "constraint c: 50 <= piecewise(x, [(1, 10), (3, 30), (3, 50), (5, 70)]) <= 50",
        3,
    ),
    (SCENARIOS + "maximize f: cvar(w * x + (5 - w)^2 * (1 - x) / 5, 0.6)", 3.625),
    (SCENARIOS + "maximize f: worst(w * x + (5 - w)^2 * (1 - x))", 16),
    (SCENARIOS + "minimize f: x constraint c: probability(4 * x >= w) > 0.5", 0.75),
    ("uncertain z >= 1, <= 2 var x minimize f: z * x^2 - 4 * x", -2),
    (
        "uncertain z[1..2] assume a: exp(z[1]) + exp(z[2]) <= 2 var x >= 0 "
        "maximize f: x "
        "constraint c: (1 + z[1] + z[2]) * x <= 3",
        3,
    ),
    (
        "uncertain z[1..2] assume a: abs(z[1])^3 + abs(z[2])^3 <= 2 var x >= 0 "
        "maximize f: x "
        "constraint c: (1 + z[1] + z[2]) * x <= 3",
        1,
    ),
    (
        "uncertain z assume a: psd([[1, z], [z, 4]]) var x >= 0 maximize f: x constraint c: (1 + z) * x <= 3",
        1,
    ),
    (
        "uncertain z >= 0 var x >= 0, <= 3 var b: binary "
        "maximize f: x + b "
        "constraint c: b implies z * x <= 1",
        3,
    ),
    (
        "uncertain z >= -1, <= 1 var x >= 0, <= 9 var b: binary "
        "maximize f: x + 8 * b "
        "constraint c: b implies (2 + z) * x <= 6",
        10,
    ),
]


@pytest.mark.parametrize("logic", ["auto", "hull"])
@pytest.mark.parametrize(("text", "optimum"), CASES)
def test_the_optimum(text, optimum, logic):
    result = optc.loads(text).solve(logic=logic, threads=1, gap=1e-7)
    assert (result.status, result.verified) == ("optimal", True), result.notes
    assert result.objective == pytest.approx(optimum, abs=2e-5)


def test_a_chain_sees_one_value_at_a_jump():
    text = "var x >= 3, <= 3 constraint c: 31 <= piecewise(x, [(1, 10), (3, 30), (3, 50), (5, 70)]) <= 49"
    assert optc.loads(text).solve().status == "infeasible"


@pytest.mark.parametrize(
    "objective",
    [
        "abs(x - 1)",
        "max(x, 2 * x, 3)",
        "-min(x, 1)",
        "piecewise(x, [(0, 1), (1, 0), (2, 0), (3, 4)])",
        "max(abs(x), 1)",
    ],
)
def test_the_convex_direction_has_no_binaries(objective):
    program = compiled(f"var x minimize f: {objective}", SCIP)
    assert not program.integer.any()
    assert not program.all(SpecialOrderedSets)


def test_big_m_is_taken_row_by_row_from_constraints():
    text = """set S = 1..3 var x[S] >= 0 var b[S]: binary
    constraint cap[i in S]: x[i] <= 10 * i
    constraint off[i in S]: not b[i] implies x[i] <= 1"""
    assert sorted(compiled(text, HIGHS.target).constraints[-1].body.coefficients)[:3] == [-29, -19, -9]


def test_without_a_bound_there_is_an_indicator_or_an_error():
    text = "var x var b: binary constraint c: b implies abs(x) <= 1"
    assert compiled(text, SCIP).all(Indicators)
    with pytest.raises(NotAccepted, match="`x` has no upper bound"):
        compiled(text, HIGHS.target)
    with pytest.raises(NotAccepted, match="`x` has no upper bound"):
        compiled(text, SCIP, encodings=Encodings(logic="big-m"))


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("var x var y constraint c: x != y", "integer expressions"),
        ("var x var y constraint c: alldifferent(x, y)", "integer expressions"),
        ("var x constraint c: not psd([[x]])", "semidefinite"),
        ("param p = inf var x constraint c: p * x <= 1", "infinite"),
        ("uncertain z >= 0, <= 1 var x constraint c: z * x == 1", "equality"),
        ("uncertain z >= 0, <= 1 var x constraint c: z^2 * x <= 1", "affine"),
        ("uncertain z >= 0 assume a: z <= -1 var x constraint c: z * x <= 1", "empty"),
        ("uncertain z >= -2, <= 2 assume a: abs(z) >= 1 var x constraint c: z * x <= 1", "convex"),
        ("random w ~ normal(0, 1) var x constraint c: probability(w <= x) >= 0.4", "at least 0.5"),
        ("random w ~ normal(0, 1) var x constraint c: w <= x", "normal"),
        ("scenarios s in 1..2 random w stage 1 = s var x constraint c: w <= x", "stage"),
    ],
)
def test_a_mistake_is_named(text, words):
    with pytest.raises(optc.ModelError, match=words) as raised:
        optc.loads(text).solve()
    assert raised.value.line == 1


def test_a_mean_inside_each_scenario_is_written_once():
    text = """scenarios s in 1..400 random w = s var x >= 1 stage 2
    constraint c: x == w
    minimize f: expect(abs(x - expect(x)))"""
    assert sum(len(family.body.columns) for family in compiled(text, HIGHS.target).constraints) < 4000
    assert optc.loads(text).solve().objective == pytest.approx(100)


def test_a_nest_of_equivalences_is_a_parity():
    nest = "".join(f"(x[{i}] >= 3 iff " for i in range(1, 20)) + "x[20] >= 3" + ")" * 19
    text = (
        f"var x[1..20]: integer >= 0, <= 9 minimize f: sum(i * x[i] for i in 1..20) constraint c: not {nest}"
    )
    assert compiled(text, HIGHS.target).width < 100
    assert optc.loads(text).solve().objective == pytest.approx(3)


def test_an_infeasible_model_gets_its_conflict_and_no_call_for_a_bound():
    text = """var b: binary var k: integer var r
    constraint box: -2 <= k <= 2 constraint grid: 2 * r == k
    constraint c: r <= -0.5 or b constraint d: b >= 3"""
    assert "d" in [culprit.name for culprit in optc.loads(text).solve(solver="highs").conflict]


def test_a_named_jump_that_is_used_twice_is_a_warning():
    text = "var x let p = piecewise(x, [(0, 0), (1, 1), (1, 3), (2, 4)]) maximize f: p constraint c: p <= 1"
    assert any("different side" in note.message for note in optc.loads(text).solve().notes)
    assert not optc.loads(text.replace("(1, 3), ", "")).solve().notes
