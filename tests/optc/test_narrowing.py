"""Taking part of the data. Each optimum is a sum that can be read off the data."""

import json
import warnings

import pytest

import optc

DISPATCH = """set Units
set Hours
param cost[Units]
param load[Hours]
var run[Units, Hours] >= 0, <= 10
minimize total: sum(cost[u] * run[u, h] for u in Units, h in Hours)
constraint meet[h in Hours]: sum(run[u, h] for u in Units) >= load[h]
"""
COLLECTED = {"cost": {"coal": 1, "gas": 2, "oil": 5}, "load": {1: 4, 2: 12, 3: 6}}
LISTED = COLLECTED | {"Units": ["coal", "gas", "oil"], "Hours": [1, 2, 3]}
LEFT_OUT = "values for members that were removed are left out: "


def solved(text, *sources):
    """The optimum, and what was left out."""
    with warnings.catch_warnings(action="ignore"):
        problem = optc.loads(text, list(sources))
    return problem.solve().objective, [each.message.removeprefix(LEFT_OUT) for each in problem.warnings]


@pytest.mark.parametrize("data", [COLLECTED, LISTED])
def test_a_later_source_narrows_a_set(data):
    assert solved(DISPATCH, data) == (24, [])
    assert solved(DISPATCH, data, {"Hours": [1]}) == (4, ["2 of `load`"])
    assert solved(DISPATCH, data, {"Hours": [2]}, {"Units": ["gas", "oil"]}) == (
        30,
        ["1 of `cost`, 2 of `load`"],
    )


def test_values_that_come_after_the_narrowing_are_left_out_too():
    assert solved(DISPATCH, LISTED, {"Hours": [1]}, {"load": {1: 7, 3: 1}}) == (7, ["3 of `load`"])


@pytest.mark.parametrize(
    "sources",
    [
        [LISTED, {"Hours": [1]}, {"load": {9: 1}}],
        [LISTED, {"Hours": [1], "load": {9: 1}}],
        [LISTED | {"load": {1: 4, 9: 1}}, {"Hours": [1]}],
    ],
)
def test_a_key_that_never_was_a_member_is_an_error(sources):
    with pytest.raises(optc.ModelError, match=r"`load\[9\]` is outside the domain of `load`: 9 is not in"):
        solved(DISPATCH, *sources)


def test_one_source_must_fit_its_own_set_whatever_the_default():
    with pytest.raises(optc.ModelError, match=r"`load\[3\]` is outside"):
        solved(DISPATCH.replace("set Hours", "set Hours default 1..3"), COLLECTED | {"Hours": [1, 2]})


def test_a_parameter_narrows_the_set_that_it_defines():
    text = DISPATCH.replace("set Hours", "param T default 3\nset Hours = 1..T")
    assert solved(text, COLLECTED, {"T": 2}) == (18, ["1 of `load`"])


def test_values_in_the_model_are_left_out():
    text = """set I default {"a", "b"}
    param p[I] = {"a": 1, "b": 2}
    var x >= sum(p[i] for i in I)
    minimize o: x"""
    assert solved(text, {"I": ["b"]}) == (2, ["1 of `p`"])


def test_subsets_and_indexed_sets_lose_the_removed_members():
    text = """set Nodes
    set Arcs within Nodes * Nodes
    set Near[Nodes] within Nodes
    param length[Arcs]
    var x >= sum(length[i, j] for (i, j) in Arcs) + 100 * sum(size(Near[n]) for n in Nodes)
    minimize o: x"""
    data = {"length": [["a", "b", 1], ["b", "c", 2], ["c", "a", 4]], "Near": {"a": ["b", "c"], "c": ["a"]}}
    assert solved(text, data) == (307, [])
    assert solved(text, data, {"Nodes": ["a", "b"]}) == (101, ["2 of `Arcs`, 2 of `Near`, 2 of `length`"])


def test_scenarios_can_be_removed():
    text = "set S\nscenarios s in S\nrandom d\nvar x\nconstraint c: x >= d\nminimize o: x"
    assert solved(text, {"d": {"dry": 1, "wet": 9, "mild": 4}}, {"S": ["dry", "mild"]}) == (4, ["1 of `d`"])


def test_a_value_that_names_a_removed_member_is_an_error():
    text = "set Depots\nparam home: Depots\nvar x >= 0\nminimize o: x"
    with pytest.raises(optc.ModelError, match="must be in `Depots`"):
        solved(text, {"Depots": ["a", "b"], "home": "b"}, {"Depots": ["a"]})


def test_a_rolling_window_brings_members_back():
    problem = optc.loads(DISPATCH, COLLECTED)
    for hour, optimum in (1, 4), (2, 14), (3, 6):
        with warnings.catch_warnings(action="ignore"):
            problem = problem.with_data({"Hours": [hour]})
        assert [each.message for each in problem.warnings] == [LEFT_OUT + "2 of `load`"]
        assert problem.solve().objective == optimum
    with warnings.catch_warnings(action="error"):
        assert problem.with_data({"cost": {"coal": 3}}).solve().objective == 12
        assert problem.with_data({"Hours": [1, 2, 3]}).solve().objective == 24


@pytest.mark.parametrize("data", [COLLECTED, LISTED])
@pytest.mark.parametrize(
    ("settings", "optimum", "count"),
    [
        ("--set Hours=1..2", 18, "1 of `load`"),
        ("--set Units=gas,oil", 50, "1 of `cost`"),
        ("--set Units-=coal", 50, "1 of `cost`"),
        ("--set Units=gas..oil", 50, "1 of `cost`"),
        ("--set Hours-=1 --set Hours-=2", 6, "2 of `load`"),
        ("--set Hours=2..3 --set Hours-=3", 14, "2 of `load`"),
    ],
)
def test_a_setting_narrows_a_set(cli, desk, data, settings, optimum, count):
    (desk / "all.json").write_text(json.dumps(data))
    run = cli(f"solve model.opt -d all.json {settings} --json", DISPATCH)
    assert run.json["objective"] == optimum and count in run.err
    (warning,) = cli(f"check model.opt -d all.json {settings} --json").json["warnings"]
    assert warning["message"] == LEFT_OUT + count and "all.json" in warning["hint"]


def test_a_span_of_dates_is_the_members_between_them(cli, desk):
    days = {"2025-01-30": 4, "2025-01-31": 12, "2025-02-01": 6}
    (desk / "all.json").write_text(json.dumps(COLLECTED | {"load": days}))
    run = cli("solve model.opt -d all.json --set Hours=31.01.2025..2025-02-01 --json", DISPATCH)
    assert run.json["objective"] == 20


@pytest.mark.parametrize(
    ("setting", "words"),
    [
        ("Goods-=dsk", "did you mean `desk`?"),
        ("Goods=stool..desk", '"desk" comes before "stool"'),
        ("hours-=1", "only from a set"),
    ],
)
def test_a_wrong_narrowing_is_refused(cli, setting, words):
    run = cli(f"solve plan.opt -d data.json --set {setting}")
    assert run.status == 1 and words in run.err


def test_a_case_narrows_a_set(cli):
    run = cli("compare plan.opt -d data.json --case fewer=Goods=chair,stool")
    assert run.status == 0 and "22" in run.out and "1 of `profit`" in run.err
