"""Each figure follows from filling the cheapest plants first."""

import json
from pathlib import Path

import pytest


@pytest.fixture
def cases(optc):
    return lambda *arguments, **files: json.loads(optc("compare", *arguments, "--json", **files).stdout)[
        "cases"
    ]


def test_each_case_is_laid_over_the_base_alone(cases):
    closed, growth = cases(
        "--case", "closed=a.json", "--case", "growth=tonnes=110", a={"capacity": {"south": 0}}
    )
    assert (closed["name"], closed["objective"], growth["objective"]) == ("closed", 6000, 5850)
    assert closed["percent"] == pytest.approx({"cost": 100 * 1050 / 4950, "buried": 300})
    assert growth["decision_changes"] == {"send": {"count": 1, "rows": [["landfill", 10, 20, 100]]}}
    assert closed["report_changes"]["paid"]["rows"] == [
        ["landfill", 900, 3600, 300],
        ["south", 1650, 0, -100],
    ]


def test_a_case_overrides_settings_and_gathers_its_parts(cases):
    (both,) = cases("--set", "tonnes=10", "--case", "x=tonnes=20", "--case", "x=fee[north]=1")
    assert both["objective"] == 20


def test_the_largest_changes_come_first(cases):
    (case,) = cases("--case", "x=tonnes=55", "--top", "2")
    assert case["decision_changes"]["send"] == {
        "count": 3,
        "rows": [["south", 30, 0, -100], ["landfill", 10, 0, -100]],
    }


def test_rows_are_matched_by_key_when_a_set_changes(cases):
    Path("plan.opt").write_text("set S\nvar x[s in S] >= 0, <= s\nmaximize total: sum(x[s] for s in S) - 100")
    (case,) = cases("--case", "x=S=5,2", base={"S": [1, 2]})
    assert case["decision_changes"]["x"]["rows"] == [[5, None, 5, None], [1, 1, None, -100]]
    assert case["percent"]["total"] == pytest.approx(100 * 4 / 97)


def test_a_case_holds_what_it_lists_and_a_plan_holds_the_rest_at_zero(cases):
    Path("send.csv").write_text("plant,tonnes\nnorth,50\nlandfill,20\n")
    some, whole = cases(
        "--case", "some=send.csv", "--plan", "whole=a.json", a={"send": {"north": 50, "landfill": 50}}
    )
    assert (some["objective"], some["held"]) == (2000 + 1800 + 1650, {"send": 2})
    assert (whole["objective"], whole["held"]) == (2000 + 4500, {"send": 4})


def test_a_result_file_is_costed_under_new_data(optc, cases):
    optc("solve", "-o", "old.json")
    (case,) = cases("--set", "fee[south]=100", "--case", "old=old.json")
    assert case["objective"] == 2400 + 3000 + 900


@pytest.mark.parametrize(("held", "culprit"), [({"north": 61}, "room"), ({"far": -1}, "send")])
def test_a_plan_that_breaks_the_model_is_infeasible(cases, held, culprit):
    (case,) = cases("--case", "x=a.json", a={"send": held})
    assert (case["status"], case["percent"]["cost"]) == ("infeasible", None)
    assert culprit in [entry["name"] for entry in case["conflict"]]


def test_held_values_may_stray_by_a_solvers_tolerance(cases):
    (case,) = cases("--case", "x=a.json", a={"send": {"far": -1e-8}})
    assert case["objective"] == 4950


def test_an_infeasible_base_sets_the_exit_status(optc):
    shown = optc("compare", "--set", "tonnes=9999", "--case", "less=tonnes=10", status=3).stdout
    assert "infeasible" in shown and "400" in shown and "placed" in shown


@pytest.mark.parametrize(
    ("flag", "contents", "words"),
    [
        ("--case", {"tones": 5}, ["in case `x`", "nothing that the model uses", "did you mean `tonnes`"]),
        ("--case", {"send": {"nort": 5}}, ['send["nort"]', "a.json"]),
        ("--case", {"fee": {"nort": 5}}, ["in case `x`", "nort"]),
        ("--case", {"send": {"north": "inf"}}, ["infinity"]),
        ("--case", {"format": 1, "status": "infeasible", "variables": {}}, ["no solution"]),
        ("--plan", {"tonnes": 5}, ["no values for a variable"]),
    ],
)
def test_a_faulty_case(optc, flag, contents, words):
    message = optc("compare", flag, "x=a.json", a=contents, status=1).stderr
    assert [word for word in words if word not in message] == []


@pytest.mark.parametrize(
    "arguments",
    [[], ["--case", "a.json"], ["--case", "base=a.json"], ["--case", "x=a.json", "--report", "a.json"]],
)
def test_misuse(optc, arguments):
    optc("compare", *arguments, a={"tonnes": 5}, status=2)
    assert json.loads(Path("a.json").read_text()) == {"tonnes": 5}
