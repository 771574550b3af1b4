"""Slips that a first model or a first table makes, none of which may pass in silence."""

import pandas as pd
import pytest

import optc

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

TREE = """param need[1..4, 2..3] = [[1, 10], [1, 20], [2, 10], [2, 40]]
scenarios w in 1..4
random d[t in 2..3] stage t = need[w, t]
var x[t in 1..3] stage t
let paid[t in 1..3] = 2 * x[t]
constraint enough[t in 1..3]: x[t] >= d[3]
"""
REPORTED = (
    "set T = 1..3 param c[T] = {1: 2, 2: 0} var x[T] >= 0 let y[t in T] = c[t] * x[t] minimize o: x[1]\n"
)
MATRIX = """set Plants set Markets param c[Plants, Markets] default 0
report r[p in Plants, m in Markets] = c[p, m]"""


def messages(text, data=None):
    return [warning.message for warning in optc.loads(text, data).warnings]


@pytest.mark.parametrize(
    ("objective", "optimum"),
    [
        # The least x[1], x[2] and x[3] are 40, 20 or 40, and 10, 20, 10 or 40.
        ("x[1]", 40),
        ("paid[1] + expect(x[2] + x[3])", 80 + 30 + 20),
        ("abs(x[1] - 50 + expect(x[2]))", 20),
        ("sum(if t == 1 then x[t] else expect(paid[t]) for t in 1..3)", 40 + 60 + 40),
    ],
)
def test_a_first_stage_entry_of_a_staged_variable_needs_no_expectation(objective, optimum):
    problem = optc.loads(f"{TREE} minimize o: {objective}")
    assert problem.solve().objective == pytest.approx(optimum)
    assert problem.compile("latex").count(r"\mathbb{E}") == objective.count("expect")


@pytest.mark.parametrize(
    "objective",
    ["x[2]", "x[1] + d[2]", "expect(paid[2]) + paid[2]", "max(expect(paid[3]), paid[3])", "count(x[2] > 50)"],
)
def test_a_later_entry_still_needs_one(objective):
    with pytest.raises(optc.ModelError, match="differs between scenarios"):
        optc.loads(f"{TREE} minimize o: {objective}").solve()


@pytest.mark.parametrize(
    ("declaration", "warned"),
    [
        ("random e = 2 * d[3]", True),
        ("let half = d[3] / 2 random e = half", True),
        ("random e stage 3 = d[3]", False),
        ("random e = w * expect(d[3])", False),
        ("let e = d[3]", False),
    ],
)
def test_a_random_that_gives_a_later_one_away_is_warned_of(declaration, warned):
    found = messages(f"{TREE} {declaration} minimize o: expect(e + paid[2])")
    assert any("revealed at stage 2" in message for message in found) == warned


def test_a_stage_after_the_definition_is_named():
    with pytest.raises(optc.ModelError, match="`stage` must come before"):
        optc.loads("scenarios w in 1..2 random d = w stage 3")


@pytest.mark.parametrize(
    ("report", "fault"),
    [
        ("r = c[4]", "outside the domain"),
        ("r[t in T] = x[t] - x[t - 1]", "outside the domain"),
        ("r = sum(y[t] for t in T)", "has no value"),
        ("r = y[1] + y[3] >= 0", "has no value"),
        ("r[t in T] = if t > 1 then floor(y[t]) else 0", "has no value"),
    ],
)
def test_a_report_s_faults_are_errors_before_solving(cli, report, fault):
    for command in ("check", "solve"):
        run = cli(f"{command} model.opt", f"{REPORTED} report {report}")
        assert run.status == 1 and fault in run.err


@pytest.mark.parametrize(
    "report",
    [
        "r = 1 / c[2] + x[1] + max(c[t] for t in T if t > 3)",
        "r[t in T] = if t < 3 then y[t] else 0",
        "r = if x[1] > 1 then c[3] else 0",
        "r = x[1] < 1 or y[3] > 0",
    ],
)
def test_a_report_is_not_faulted_for_what_it_may_never_need(cli, report):
    assert cli("solve model.opt", f"{REPORTED} report {report}").status == 0


def test_a_report_of_an_uncertain_value_says_why_it_is_undefined():
    result = optc.loads("uncertain z >= 0, <= 1 var x >= 0 minimize o: x report r = x + z").solve()
    assert "no single value" in result.notes[0].message


@pytest.mark.parametrize(
    ("rest", "value"), [("0.3 % 0.1", 0), ("0.35 % 0.1", 0.05), ("-7 % 3", 2), ("(1e14 + 1) % 1000", 1)]
)
def test_remainders_of_decimals_are_those_of_algebra(rest, value):
    text = f"var x >= 1 minimize o: ({rest}) * x + {rest} * x"
    assert optc.loads(text).solve().objective == pytest.approx(2 * value)


@pytest.mark.parametrize(
    ("model", "table", "values"),
    [
        ("set T param c[T] report r[t in T] = c[t]", "c,week\n50,1\n60,2\n", [(1, 50), (2, 60)]),
        ("set T param c[T] report r[t in T] = c[t]", "id,T,c\n1,a,5\n", [("a", 5)]),
        (MATRIX, "market,a,b,d\nx,1,2,3\n", [("a", "x", 1), ("b", "x", 2), ("d", "x", 3)]),
        (MATRIX, "plant,x,y,Total\na,1,2,3\n", [("a", "x", 1), ("a", "y", 2)]),
    ],
)
def test_a_table_is_read_by_its_headers_and_not_by_position(desk, model, table, values):
    (desk / "c.csv").write_text(table)
    assert list(optc.loads(model, "c.csv").solve()["r"]) == values


def test_a_frame_of_two_columns_is_not_taken_for_rows():
    frame = pd.DataFrame([[1, 2], [3, 4]], index=["a", "b"], columns=["x", "y"])
    values = [("a", "x", 1), ("a", "y", 2), ("b", "x", 3), ("b", "y", 4)]
    assert list(optc.loads(MATRIX, {"c": frame}).solve()["r"]) == values


def test_defused_labels_stay_distinct_in_csv(desk):
    optc.loads("""var x[{"=a", "'=a", "'b"}] >= 1, <= 1""").solve().write("out/")
    rows = (desk / "out" / "x.csv").read_text(encoding="utf-8-sig").splitlines()[1:]
    assert [row.split(",")[0] for row in rows] == ["'=a", "''=a", "'b"]


@pytest.mark.parametrize(
    ("key", "warned"), [("suth", True), ("South", True), ("south", False), ("plant2", False), ("dock", False)]
)
def test_a_misspelt_override_does_not_join_a_collected_set_in_silence(cli, desk, key, warned):
    (desk / "base.json").write_text('{"room": {"south": 3, "plant1": 4}}')
    model = (
        "set Plants param room[Plants] var x[p in Plants] <= room[p] maximize o: sum(x[p] for p in Plants)"
    )
    for line in (f"solve model.opt --set room[{key}]=0", f"compare model.opt --case shut=room[{key}]=0"):
        run = cli(f"{line} -d base.json", model)
        assert run.status == 0 and ('did you mean "south"' in run.err) == warned


def test_data_without_its_flag_is_told_of_it(cli):
    run = cli("solve plan.opt data.json")
    assert run.status == 2 and "given with -d" in run.err


def test_forall_is_answered_with_the_way_to_repeat():
    with pytest.raises(optc.ModelError, match="no `forall`"):
        optc.loads("var x[1..2] constraint c: forall(i in 1..2) x[i] <= 1")


@pytest.mark.parametrize(
    ("lanes", "header"),
    [
        ("Plants * Towns - {(1, 1)}", ["Plants", "Towns"]),
        ("{(t, p) for p in Plants, t in Towns}", ["t", "p"]),
        ("{(1, 2), (2, 1)}", ["Lanes", "Lanes_2"]),
    ],
)
def test_a_computed_set_s_keys_are_called_after_where_they_come_from(lanes, header):
    text = f"set Plants = 1..2 set Towns = 1..2 set Lanes = {lanes} var x[Lanes] >= 0"
    assert list(optc.loads(text).solve()["x"].to_pandas()) == [*header, "x"]


def test_data_that_cancels_is_a_coefficient_of_zero():
    text = "var x >= 0, <= 5 maximize f: x constraint c: (0.1 + 0.2 - 0.3) * x <= 0"
    assert optc.loads(text).solve().objective == 5
