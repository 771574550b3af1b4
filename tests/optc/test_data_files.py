"""`optc data`: what it writes gives the same instance again."""

import json
from datetime import datetime

import openpyxl
import pytest

import optc
from optc.compiler.instance.building import instantiate
from optc.dsl.ast.model import Parameter, Set
from optc.models.support import catalogue
from tests.support.examples import EXAMPLES

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")
every_form = pytest.mark.parametrize("form", ["out.json", "out.xlsx", "out/"])

MODEL = """set Plants
set Weeks
set Lanes within Plants * Plants
set Near[Plants] within Plants
set Shifts default 1..3
param cap[Plants] default 9
param miles[Lanes]
param need[Weeks]
param home: Plants
param rate default 1
param spare default 2
"""
DATA = {
    "Plants": ["york", "007", "leeds"],
    "cap": {"leeds": float("inf"), "york": 0.1 + 0.2, "007": None},
    "miles": {("leeds", "york"): 1.234, ("007", "york"): -1e-300},
    "Near": {"leeds": ["york", "007"], "york": ["leeds"]},
    "need": {1: 5, 2: 1e22},
    "home": "007",
    "rate": 3,
}


def contents(problem):
    """Each set's rows in order, and each parameter's values by key."""
    instance, faults = instantiate(problem.model, problem.data)
    faults.raise_any()
    sets = {
        it.name: list(map(instance.labels.keys, instance.sets[it].columns())) for it in problem.model.all(Set)
    }
    return sets, {it.name: list(problem[it.name].rows(typed=False)) for it in problem.model.all(Parameter)}


def read_back(load, data, destination):
    """Asserts that the written data gives the same instance, and returns its warnings."""
    problem = load(data)
    problem.write_data(destination)
    again = load(destination)
    assert contents(again) == contents(problem)
    return again.warnings


@every_form
@pytest.mark.parametrize("example", EXAMPLES, ids=str)
def test_every_example_reads_back(example, form, desk):
    warnings = read_back(lambda data: optc.load(example.model, data), example.data, form)
    assert warnings == [] or not example.data


@every_form
@pytest.mark.parametrize("entry", catalogue.entries(), ids=lambda entry: entry.name)
def test_every_library_model_reads_back(entry, form, desk):
    assert read_back(lambda data: optc.load(entry.name, data), "example", form) == []


@every_form
@pytest.mark.parametrize(
    "change",
    [
        {},
        {"Weeks": [2, 1]},
        {"Shifts": [], "Near": {}},
        {"Shifts": ["=1+1", "@a", "a,b", 'say "hi"', "Zoë", "NA", "1e5", "true", "#1"]},
        {"Shifts": ["a", "b", "Total"], "Weeks": [1, 2, "Total"], "need": {"Total": 1e22}},
        {"Shifts": [datetime(2025, 1, 1, 8), datetime(2025, 1, 1)]},
        {"Shifts": [2**70, 10**16, -3]},
    ],
    ids=str,
)
def test_every_shape_reads_back(change, form, desk):
    read_back(lambda data: optc.loads(MODEL, data), [DATA, change], form)


@every_form
def test_names_that_differ_only_in_case_read_back(form, desk):
    text = "set P\nset Settings\nparam p[P]\nparam settings"
    read_back(lambda data: optc.loads(text, data), {"p": {"a": 1}, "Settings": [1], "settings": 2}, form)


def test_the_document_is_plain():
    assert optc.loads(MODEL, DATA).data_to_json() == {
        "Plants": ["york", "007", "leeds"],
        "Weeks": [1, 2],
        "Lanes": [["leeds", "york"], ["007", "york"]],
        "Near": [["york", "leeds"], ["leeds", "york"], ["leeds", "007"]],
        "cap": [["york", 0.1 + 0.2], ["leeds", "inf"]],
        "miles": [["leeds", "york", 1.234], ["007", "york", -1e-300]],
        "need": [[1, 5], [2, 1e22]],
        "home": "007",
        "rate": 3,
    }


def test_the_command_merges_and_narrows(cli, desk):
    line = "data plan.opt -d data.json --set Goods=stool,desk --set profit[desk]=6"
    expected = {"Goods": ["stool", "desk"], "profit": [["stool", 1], ["desk", 6]]}
    assert cli(line).json == expected
    assert cli(f"{line} -o out.json --json").json == {"file": "out.json"}
    assert json.loads((desk / "out.json").read_text()) == expected
    assert cli(f"{line} -o out/").out == "wrote out/\n"
    assert cli("solve plan.opt -d out --json").json["objective"] == 6 * 6 + 4


def test_the_command_refuses_what_would_lose_data(cli, desk):
    assert "would overwrite the input" in cli("data plan.opt -d data.json -o data.json").err
    assert cli("data plan.opt -d data.json -o out.txt").status == 2
    assert "no data for the set `Goods`" in cli("data plan.opt -o out.json").err
    assert cli("data plan.opt -d data.json --set hours=3 -o out/").status == 0
    before = {path: path.read_bytes() for path in (desk / "out").iterdir()}
    assert "remove `Settings.csv`" in cli("data plan.opt -d data.json --set profit[desk]=9 -o out/").err
    assert {path: path.read_bytes() for path in (desk / "out").iterdir()} == before


def test_a_text_is_never_a_formula(desk):
    problem = optc.loads("set summary", {"summary": ["=1+1", "1e5"]})
    problem.write_data("out.xlsx")
    cells = [(cell.value, cell.data_type) for (cell,) in openpyxl.load_workbook("out.xlsx")["summary"]]
    assert cells[1:] == [("=1+1", "s"), ("1e5", "s")]
    problem.write_data("out/")
    assert [path.name for path in (desk / "out").iterdir()] == ["summary.parquet"]


@pytest.mark.parametrize("form", ["out.xlsx", "out/"])
def test_what_a_table_cannot_hold_is_not_written(form, desk):
    with pytest.raises(optc.ModelError, match=r"(?s)`S` would not read back.*`\.json`"):
        optc.loads("set S", {"S": [" padded "]}).write_data(form)
    assert not (desk / form).exists()


@pytest.mark.parametrize("name", ["none/", "none.xlsx", "none.json"])
def test_the_data_of_a_model_without_any_reads_back_in_silence(cli, tmp_path, name):
    (tmp_path / "m.opt").write_text("var x >= 1\nminimize o: x")
    assert cli(["data", str(tmp_path / "m.opt"), "-o", f"{tmp_path}/{name}"]).status == 0
    assert not optc.load(tmp_path / "m.opt", tmp_path / name).warnings
