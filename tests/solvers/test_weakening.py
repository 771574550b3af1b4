"""A solver's own options never buy a claim that its search did not prove."""

from itertools import product
from unittest import mock

import mosek
import numpy as np
import pytest

import optc
from optc.compiler.ir.matrix import Form
from optc.solvers.base import Settings
from optc.solvers.catalogue import MOSEK
from optc.solvers.mosek import backend as mosek_backend
from tests.solvers.cases import wyndor

MODEL = """set I = 1..14
var x[I]: binary
minimize cost: -sum((20 + (i * i * 37) % 41) * x[i] for i in I)
constraint fits[j in 1..3]: sum((11 + (i * j * j * 13 + i * i * 7) % 37) * x[i] for i in I) <= 150 + j
"""
CONE = "var k: integer\nvar y\nminimize o: k + y\nconstraint c: norm(k, y) <= 5"


def by_enumeration():
    i, j, points = np.arange(1, 15), np.arange(1, 4)[:, None], np.array(list(product([0, 1], repeat=14)))
    fits = ((11 + (i * j * j * 13 + i * i * 7) % 37) @ points.T <= 150 + j).all(axis=0)
    return -(points @ (20 + (i * i * 37) % 41))[fits].max()


@pytest.mark.parametrize(
    ("solver", "option"),
    [
        *product(["highs"], ["solve_relaxation=true", "mip_max_nodes=0", "mip_max_improving_sols=1"]),
        *product(["highs"], ["objective_bound=-1000", "objective_bound=-290", "objective_target=-100"]),
        *product(["highs"], ["mip_rel_gap=0.9", "mip_abs_gap=200", "mip_feasibility_tolerance=0.4"]),
        *product(["scip"], ["limits/solutions=1", "limits/primal=-10", "limits/dual=-999", "limits/gap=9"]),
        *product(["scip"], ["numerics/epsilon=1e-3", "constraints/countsols/active=true"]),
    ],
)
@pytest.mark.parametrize("method", ["direct", "benders", "outer-approximation"])
def test_no_false_claim(solver, option, method):
    options, best = dict([option.split("=")]), by_enumeration()
    master = "x" if method == "benders" else ()
    result = optc.loads(MODEL).solve(solver=solver, method=method, master=master, solver_options=options)
    assert result.status in ("feasible", "unknown") or (result.status, result.objective) == ("optimal", best)
    assert result.bound is None or result.bound <= best + 1e-6
    assert result.status == "optimal" or result.notes


@pytest.mark.parametrize("option", ["solve_relaxation", "mip_feasibility_tolerance"])
def test_the_warning_names_the_option(option):
    whole = "var k: integer >= 1\nminimize o: k"
    value = True if option == "solve_relaxation" else 0.1
    result = optc.loads(whole).solve(solver="highs", solver_options={option: value})
    assert (result.status, result.objective, result.bound) == ("feasible", 1, None)
    assert f"`{option}`" in result.notes[0].message


def test_harmless_values_keep_the_proof():
    options = {"solve_relaxation": "off", "mip_feasibility_tolerance": "1e-8", "objective_bound": "0"}
    result = optc.loads(MODEL).solve(solver="highs", solver_options=options)
    assert (result.status, result.objective, result.notes) == ("optimal", by_enumeration(), ())


def test_scip_without_presolve_is_believed_only_without_cones():
    off = {"presolving/maxrounds": 0}
    assert optc.loads(MODEL).solve(solver="scip", solver_options=off).status == "optimal"
    result = optc.loads(CONE).solve(solver="scip", solver_options=off)
    assert (result.status, result.objective) == ("feasible", pytest.approx(-7, abs=1e-4))


@pytest.mark.parametrize(
    ("ending", "state", "options", "expected"),
    [
        ("ok", "optimal", {"MSK_IPAR_MIO_MODE": "MSK_MIO_MODE_IGNORED"}, ("feasible", "finished")),
        ("ok", "optimal", {"intpnt_co_tol_rel_gap": "0.1"}, ("feasible", "finished")),
        ("trm_max_iterations", "prim_feas", {"sim_max_iterations": "1"}, ("feasible", "finished")),
        ("trm_stall", "unknown", {}, ("feasible", "error")),
    ],
)
def test_moseks_endings(ending, state, options, expected):
    def plant_solution(task):
        task.putxx(mosek.soltype.bas, [2.0, 6.0])
        task.getsolsta = lambda _: getattr(mosek.solsta, state)
        task.getprimalobj = lambda _: -37.0
        return getattr(mosek.rescode, ending)

    with mock.patch("mosek.Task.optimize", plant_solution):
        found = MOSEK.solve(wyndor().program(), Settings(options=options))
    assert (found.status, found.stop, found.bound, [*found.values]) == (*expected, None, [2, 6])


def test_mosek_keeps_a_far_bound():
    bounds = []

    def look(task):
        bounds.append(task.getvarbound(0))
        return mosek.rescode.ok

    program = wyndor().program()
    program.upper[0] = 1e18
    with mock.patch("mosek.Task.optimize", look):
        mosek_backend.solve(Form.of(program), Settings(), None)
    assert bounds == [(mosek.boundkey.ra, 0, 1e18)]


def test_scip_takes_a_switch_that_only_a_row_keeps_binary():
    text = """var k: integer >= 0\nvar x >= 0\nvar y >= 0\nminimize cost: x + 2 * y + 0.1 * k
    constraint few: k <= 1\nconstraint cover: k * x + y >= 1"""
    assert optc.loads(text).solve(solver="scip").objective == pytest.approx(1.1)
