"""Solvers found by their entry points, such as a third party's."""

import subprocess
import sys
import tomllib

import numpy as np
import pytest

import optc
from optc.compiler.ir.matrix import Form
from optc.solvers import catalogue
from optc.solvers.base import SolverError, UsageError
from optc.solvers.catalogue import solver_named
from tests.solvers.cases import wyndor
from tests.support.paths import ROOT

RECORD = """
from optc.compiler.ir.targets import Target
from optc.solvers.solver import Solver

def record(name, package="scipy", rank=100):
    target = Target(name.title(), integers=False)
    return Solver(name=name, target=target, package=package, backend=f"{package}_backend", rank=rank)

FIRST, LAST, ABSENT = record("first", rank=1), record("last"), record("absent", "no_such_library", 0)
"""
BACKEND = """
from scipy.optimize import Bounds, LinearConstraint, milp
from optc.solvers.base import Solution

def solve(form, settings, progress):
    rows = LinearConstraint(form.rows.matrix, form.rows.lower, form.rows.upper)
    found = milp(form.cost, bounds=Bounds(form.lower, form.upper), constraints=rows)
    if not found.success:
        return Solution("infeasible" if found.status == 2 else "unbounded")
    cost = form.cost_at(found.x)
    return Solution("optimal", values=found.x, objective=cost, bound=cost)
"""
MODEL = "var x >= 0  var y >= 0  maximize z: x + 2 * y  constraint c: x + y <= 3"


@pytest.fixture
def install(tmp_path, monkeypatch):
    def install(*entries):
        (tmp_path / "outsider.py").write_text(RECORD)
        (tmp_path / "scipy_backend.py").write_text(BACKEND)
        (record := tmp_path / "outsider-1.0.dist-info").mkdir()
        (record / "METADATA").write_text("Name: outsider\nVersion: 1.0\n")
        (record / "entry_points.txt").write_text("\n".join(["[optc.solvers]", *entries]))
        monkeypatch.syspath_prepend(tmp_path)
        catalogue._registered.cache_clear()

    yield install
    catalogue._registered.cache_clear()


def test_the_solvers_that_come_with_optc_have_their_entry_points():
    entries = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]["optc.solvers"]
    assert set(catalogue.SOLVERS) <= set(entries) <= {solver.name for solver in catalogue.all_solvers()}


def test_a_third_partys_solver_is_offered_by_name_and_is_persistent(install):
    install("last = outsider:LAST")
    assert optc.loads(MODEL).solve().solver == "highs"
    result = optc.loads(MODEL).solve(solver="last")
    assert (result.solver, result.objective, result.verified) == ("last", 6, True)
    model = solver_named("last").load(Form.of(wyndor().program()))
    model.set_bounds(np.array([0]), 0, 1)
    assert model.solve().objective == pytest.approx(-34)


def test_it_takes_part_in_selection_by_its_record(install):
    install("first = outsider:FIRST", "absent = outsider:ABSENT")
    assert optc.loads(MODEL).solve().solver == "first"
    assert optc.loads(MODEL.replace("y >= 0", "y: binary")).solve().solver == "highs"
    with pytest.raises(SolverError, match="pip install no_such_library"):
        optc.loads(MODEL).solve(solver="absent")


def test_it_gives_a_second_opinion(install, monkeypatch):
    install("first = outsider:FIRST")
    backend, asked = solver_named("first").import_backend(), []
    solve = backend.solve
    monkeypatch.setattr(backend, "solve", lambda *given: asked.append(given) or solve(*given))
    assert optc.loads(f"{MODEL}  constraint d: x + y >= 4").solve(solver="scip").status == "infeasible"
    assert asked


@pytest.mark.parametrize(
    ("place", "words"),
    [
        ("nowhere:X", "No module named 'nowhere'"),
        ("outsider:record", "not a `Solver`"),
        ("outsider:LAST", "name"),
    ],
)
def test_a_broken_entry_point_harms_only_those_who_ask_for_it(install, place, words):
    install(f"broken = {place}", f"highs = {place}")
    assert optc.loads(MODEL).solve().solver == "highs"
    with pytest.raises(SolverError, match=f"`broken` cannot be loaded: .*{words}"):
        optc.loads(MODEL).solve(solver="broken")


def test_an_unknown_solver_gets_a_suggestion():
    with pytest.raises(UsageError, match="did you mean `highs`"):
        solver_named("hihgs")


@pytest.mark.parametrize(
    ("action", "unwanted"),
    [
        ("compile('lp')", {"importlib.metadata", "highspy", "scipy"}),
        ("solve()", {"scipy", "clarabel", "pyscipopt", "mosek"}),
    ],
)
def test_only_what_is_needed_is_imported(action, unwanted):
    script = f"import sys, optc; optc.loads({MODEL!r}).{action}; print(*sys.modules)"
    assert not unwanted & set(subprocess.check_output([sys.executable, "-c", script], text=True).split())
