"""The command line's flags, output and exit statuses."""

import json
from pathlib import Path

import openpyxl
import pytest
from click.testing import CliRunner

from optc.api import Problem
from optc.cli import main

SOLVE = "solve plan.opt -d data.json"
INFEASIBLE = "var x >= 0\nconstraint low: x <= 1\nconstraint high: x >= 2\nconstraint idle: x <= 9"


def test_the_summary_shows_what_is_not_zero(cli):
    run = cli(SOLVE)
    assert (run.status, run.err) == (0, "")
    assert run.out.startswith("optimal: total = 42\nverified against the model (highs, ")
    assert "Goods  make\ndesk      6\nchair     4\n(and 1 zero)\n\nbusy = 10" in run.out


def test_flags_add_zeros_and_duals(cli):
    out = cli(f"{SOLVE} --all --duals").out
    assert "stool     0" in out
    assert "shift = 3" in out


def test_a_long_table_is_cut_short(cli):
    model = "var x[1..50] >= 1 minimize goal: sum(x[i] for i in 1..50)"
    assert "(and 30 more rows; --all shows them)" in cli("solve model.opt", model).out
    assert "\n50 " in cli("solve model.opt --all").out


def test_json_has_every_field_of_the_contract(cli):
    result = cli(f"{SOLVE} --json").json
    assert {"compile", "solve"} <= result["seconds"].keys()
    expected = {
        "format": 1,
        "status": "optimal",
        "stop": "finished",
        "objective": 42,
        "objectives": {"total": 42},
        "bound": 42,
        "gap": 0,
        "solver": "highs",
        "method": "direct",
        "verified": True,
        "max_violation": 0,
        "variables": {"make": [["desk", 6], ["chair", 4], ["stool", 0]]},
        "duals": {"shift": 3},
        "reports": {"busy": 10},
    }
    assert {field: result[field] for field in expected} == expected


def test_later_data_and_settings_override(cli):
    Path("more.toml").write_text("hours = 7\n[profit]\nchair = 4")
    assert cli(f"{SOLVE} -d more.toml --json").json["objective"] == 34
    assert cli(f"{SOLVE} --set hours=8 -d more.toml --json").json["objective"] == 38


@pytest.mark.parametrize(
    ("flags", "solver"),
    [
        ("--solver clarabel --time-limit 60", "clarabel"),
        ("--solver SCIP --gap 0 --threads 1 --solver-option limits/nodes=100", "scip"),
        ("--method direct --solver-option presolve=off --piecewise incremental --logic hull", "highs"),
    ],
)
def test_solver_flags(cli, flags, solver):
    result = cli(f"{SOLVE} {flags} --json").json
    assert (result["solver"], result["objective"]) == (solver, pytest.approx(42))


def test_results_are_written_and_can_be_verified_and_started_from(cli):
    assert cli(f"{SOLVE} -o result.json -o result.xlsx -o tables/").status == 0
    assert "make" in openpyxl.load_workbook("result.xlsx").sheetnames
    assert "desk,6" in Path("tables/make.csv").read_text()
    assert cli("verify plan.opt -d data.json result.json").out == "verified: total = 42\n"
    assert cli(f"{SOLVE} --start result.json --time-limit 0 --json").json["objective"] == 42


def test_a_sample_is_announced_and_can_be_drawn_again(cli):
    model = "scenarios s in 1..1000 random need = s var x >= need stage 2 minimize goal: expect(x)"
    run = cli("solve model.opt --sample 5 --seed 1 -o result.json --json", model)
    assert (len(run.json["variables"]["x"]), "a sample of 5 draws" in run.err) == (5, True)
    assert cli("verify model.opt result.json --sample 5 --seed 1").status == 0
    assert cli("verify model.opt result.json --sample 5 --seed 2").status == 1


def test_verify_names_the_broken_statement(cli):
    Path("wrong.json").write_text(json.dumps({"variables": {"make": [["desk", 6], ["chair", 6]]}}))
    assert cli("verify plan.opt -d data.json wrong.json").status == 1
    run = cli("verify plan.opt -d data.json wrong.json --sparse --json")
    assert (run.status, run.json["verified"], run.json["objective"]) == (5, False, 48)
    assert [(found["name"], found["line"]) for found in run.json["violations"]] == [("shift", 6)]
    assert "here 12 <= 10" in run.err


def test_an_infeasible_model_names_its_conflict(cli):
    run = cli("solve model.opt", INFEASIBLE)
    assert run.status == 3
    assert "model.opt:2  low\n  model.opt:3  high" in run.out
    assert "idle" not in run.out


def test_an_unbounded_model_names_what_runs_away(cli):
    run = cli("solve model.opt", "var x >= 0 var y >= 0, <= 1 maximize goal: x + y")
    assert run.status == 3
    assert "x can grow without limit" in run.out


def test_stopping_without_a_solution(cli):
    model = """var x[1..40]: binary
        constraint split[k in 1..4]: sum((i * i * k * 37 + i) % 101 * x[i] for i in 1..40) == 1000"""
    run = cli("solve model.opt --time-limit 0", model)
    assert run.status == 4
    assert "the time limit was reached" in run.out


@pytest.mark.parametrize(
    "command", ["solve", "check", "explain", "compile --to lp", "verify data.json", "template"]
)
def test_a_mistake_in_the_model_is_located(cli, command):
    name, _, rest = command.partition(" ")
    run = cli(f"{name} model.opt {rest} --json", "var cost\nminimize goal: cots")
    assert run.status == 1
    assert "model.opt:2:16" in run.err
    (error,) = run.json["errors"]
    assert (error["file"], error["line"], error["column"]) == ("model.opt", 2, 16)
    assert "cost" in error["hint"]


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("slove plan.opt", "optc solve"),
        ("plan.opt", "optc solve plan.opt"),
        ("solve", "MODEL"),
        (f"{SOLVE} --solver gurobi", "highs"),
        (f"{SOLVE} --method bender", "benders"),
        (f"{SOLVE} --gap -1", "gap"),
        (f"{SOLVE} --time-limit nan", "time limit"),
        (f"{SOLVE} --threads 0", "threads"),
        (f"{SOLVE} --solver-option presolve", "KEY=VALUE"),
        (f"{SOLVE} --solver-option no_such=1", "no_such"),
        (f"{SOLVE} -o result.txt", ".xlsx"),
        (f"{SOLVE} --plot plan.svg", "no picture"),
        ("compile plan.opt -d data.json", "--to"),
        ("compile plan.opt -d data.json -o plan.txt", "--to"),
        ("template plan.opt -o data.csv", ".xlsx"),
    ],
)
def test_usage_errors(cli, line, words):
    run = cli(line)
    assert (run.status, run.out) == (2, "")
    assert words in run.err


@pytest.mark.parametrize(
    "line",
    [
        f"{SOLVE} -o data.json",
        f"{SOLVE} --report plan.opt",
        "solve plan.opt -d tables -o tables/",
        "solve plan.opt -d tables/profit.csv -o tables",
        "compile plan.opt -d data.json --to lp -o ./plan.opt",
        "template plan.opt -o filled.xlsx",
    ],
)
def test_no_input_is_overwritten(cli, desk, line):
    Path("tables").mkdir()
    Path("tables/profit.csv").write_text("good,profit\ndesk,5\n")
    Path("filled.xlsx").write_text("a day's work")
    before = {path: path.read_bytes() for path in desk.rglob("*.*")}
    assert cli(line).status == 2
    assert {path: path.read_bytes() for path in desk.rglob("*.*")} == before


def test_a_file_that_cannot_be_written_loses_nothing_else(cli):
    run = cli(f"{SOLVE} -o plan.opt/result.json -o result.json")
    assert (run.status, "cannot write" in run.err, "total = 42" in run.out) == (1, True, True)
    assert Path("result.json").exists()


def test_a_fault_in_the_report_does_not_lose_the_result(cli, monkeypatch):
    monkeypatch.setattr("optc.analysis.report.pages.solve_page", lambda *_: 1 / 0)
    run = cli(f"{SOLVE} --report page.html --json")
    assert (run.status, run.json["objective"], "fault in optc" in run.err) == (1, 42, True)


def test_check_needs_no_data_and_finds_many_errors(cli):
    assert cli("check plan.opt").out == "plan.opt: no errors\n"
    assert cli("check plan.opt -d data.json --json").json == {"errors": [], "warnings": []}
    run = cli("check model.opt", "var x constraint a: x <= y constraint b: x[1] <= 2")
    assert (run.status, run.out) == (1, "model.opt: 2 errors\n")


def test_warnings_go_to_standard_error(cli):
    Path("typo.json").write_text('{"huors": 3}')
    run = cli(f"{SOLVE} -d typo.json --json")
    assert (run.status, run.json["objective"]) == (0, 42)
    assert run.err.count("warning:") == 1
    assert "`hours`" in run.err


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("a.py", "pyomo"),
        ("a.lp", "maximize"),
        ("a.MPS", "columns"),
        ("a.cbf", "objsense"),
        ("a.tex", "\\sum"),
    ],
)
def test_the_suffix_chooses_the_target(cli, name, words):
    assert cli(f"compile plan.opt -d data.json -o {name}").out == ""
    assert words in Path(name).read_text().lower()


def test_compile_writes_the_same_text_everywhere(cli):
    line = "compile plan.opt -d data.json --to lp"
    assert cli(f"{line} -o plan.lp --json").json == {"target": "lp", "file": "plan.lp"}
    assert cli(line).out == cli(f"{line} --json").json["text"] == Path("plan.lp").read_text()


def test_latex_needs_no_data(cli):
    assert "\\sum" in cli("compile plan.opt --to latex").out


def test_explain(cli):
    assert "shift" in cli("explain plan.opt -d data.json").out
    assert (
        "clarabel" in json.dumps(cli("explain plan.opt -d data.json --solver clarabel --json").json).lower()
    )


def test_a_filled_template_is_data(cli):
    assert cli("template plan.opt").status == 0
    workbook = openpyxl.load_workbook("data.xlsx")
    workbook["Goods"].append(["desk", 5])
    workbook.save("data.xlsx")
    assert cli("solve plan.opt -d data.xlsx --json").json["objective"] == 30
    assert cli("template plan.opt --force").status == 0


def test_a_key_cannot_steer_the_terminal(cli):
    Path("data.json").write_text(json.dumps({"profit": {"\x1b]0;title\x07": 1}}))
    assert "\\x1b]0;title\\x07" in cli(SOLVE).out


@pytest.mark.parametrize(
    ("failure", "status", "words"),
    [
        (KeyboardInterrupt, 4, "interrupted"),
        (MemoryError, 1, "memory"),
        (ZeroDivisionError, 70, "fault in optc"),
    ],
)
def test_failures_that_are_not_the_users(cli, monkeypatch, failure, status, words):
    def fail(*_):
        raise failure

    monkeypatch.setattr(Problem, "solve_with", fail)
    run = cli(SOLVE)
    assert (run.status, words in run.err) == (status, True)


@pytest.mark.parametrize(
    ("words", "offered"),
    [("optc so", "solve"), ("optc solve m --sol", "--solver"), ("optc solve m --method ben", "benders")],
)
def test_completion(cli, words, offered):
    assert "_OPTC_COMPLETE=bash_complete" in cli("completion bash").out
    asked = {"_OPTC_COMPLETE": "bash_complete", "COMP_WORDS": words, "COMP_CWORD": str(words.count(" "))}
    assert f"plain,{offered}\n" in cli("", env=asked).out


def test_models_reports_an_error_as_json_too():
    result = CliRunner().invoke(main, ["models", "no-such-model", "--json"])
    assert result.exit_code != 0
    assert "no-such-model" in json.loads(result.stdout)["errors"][0]["message"]
