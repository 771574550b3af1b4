"""What was written against, or stored by, the release d205bb8. It must pass without being adapted."""

import json
import runpy
import subprocess
import sys
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import optc

OLD = Path(__file__).with_name("d205bb8")
FARMER = [OLD / "farmer.opt", "-d", OLD / "farmer.yaml"]
BAKERY = """set Breads = {"rye", "sour dough"}
param margin[Breads] default [2, 3.5]
param flour[Breads] = [0.5, 0.75]
var bake[Breads]: integer >= 0, <= 60
maximize profit: sum(margin[b] * bake[b] for b in Breads) - 20
constraint sack: sum(flour[b] * bake[b] for b in Breads) <= 50"""
NAMES = {
    "optc": "Diagnostic ModelError Problem Result Values check load loads",
    "optc.plugins.interface": "Job",
    "optc.plugins.workers": "Workers Stopped",
    "optc.plugins.benders": "solve Block Answer",
    "optc.plugins.price": "solve Block Pricer Request Priced",
    "optc.plugins.lagrangian": "solve",
    "optc.solvers.base": "Solution",
    "optc.solvers.catalogue": "HIGHS",
    "optc.analysis.options": "Options",
    "optc.models.family": "LibraryModel",
    "optc.models.picture": "Picture",
    "optc.analysis.report.pictures": "Picture",
}


def near(value):
    return pytest.approx(value, rel=1e-5)


def command(*words):
    line = [sys.executable, "-m", "optc", *map(str, words), "--json"]
    return json.loads(subprocess.run(line, capture_output=True, check=True).stdout)


@pytest.mark.parametrize("module", NAMES)
def test_documented_names(module):
    assert [name for name in NAMES[module].split() if not hasattr(import_module(module), name)] == []


def test_a_stored_result():
    path = OLD / "farmer-result.json"
    stored, again = json.loads(path.read_text()), optc.Result.read(path).to_json()
    assert {field: again[field] for field in stored} == stored
    assert command("verify", *FARMER, path)["verified"]
    assert command("solve", *FARMER, "--start", path)["objective"] == near(108390)


def test_a_stored_workbook():
    assert command("solve", "waste", "-d", OLD / "waste.xlsx", "--gap", 1e-6)["objective"] == near(
        35453885.28
    )


def test_a_copied_model_keeps_its_method():
    files = OLD / "copy/cvtsp.opt", "-d", OLD / "copy/cvtsp-example.json"
    assert command("solve", *files, "--method", "branch-and-bound")["objective"] == near(90.09291)


def test_the_python_interface():
    problem = optc.loads(BAKERY)
    result = problem.solve(time_limit=60)
    bake = result["bake"]
    assert (result.objective, bake["rye"], [row[-1] for row in bake]) == (210, 10, [10, 60])
    assert ("sour dough",) in bake
    assert bake.to_pandas().shape == bake.to_polars().shape == (2, 2)
    assert problem.verify(result).holds
    assert problem.with_data({"margin": {"rye": 1}}).solve().objective == 200
    assert optc.load(FARMER[0], FARMER[2]).measures()["VSS"] == near(1150)


def test_a_scalar_is_a_table_of_one_row():
    value = optc.loads("var n >= 2\nminimize o: n").solve()["n"]
    assert (float(value), len(value), [row[-1] for row in value]) == (2, 1, [2])
    assert value.to_polars().shape == (1, 1)


def test_emitted_programs(tmp_path):
    def emitted(target):
        optc.loads(BAKERY).compile(target, tmp_path / f"by_{target}.py")
        return runpy.run_path(str(tmp_path / f"by_{target}.py"))

    pyomo, scip, mosek = map(emitted, ("pyomo", "scip", "mosek"))
    model, other = pyomo["build"](), scip["build"]()
    model.bake["rye"].fix(40)
    other.chgVarLb(other.data["bake"]["rye"], 40)
    assert [pyomo["solve"](model), scip["solve"](other)] == near([200, 200])
    assert mosek["build"]().data["bake"]["sour dough"] == 1


def test_a_method_of_ones_own():
    from optc.analysis.options import Options
    from optc.solvers.base import Solution
    from optc.solvers.catalogue import HIGHS

    def method(job):
        program = job.lower(HIGHS.target)
        relaxed = HIGHS.solve(replace(program, integer=np.zeros(program.width, bool)), job.settings)
        job.report(bound=relaxed.bound, best=None)
        whole = np.floor(relaxed.values + 1e-9)
        return Solution("feasible", relaxed.stop, whole, relaxed.objective, relaxed.bound)

    assert optc.loads(BAKERY).solve_with(Options(method="mine", methods={"mine": method})).objective == 210
