"""Which solver takes each problem, and how hard it tries."""

import math
import time
from dataclasses import replace

import numpy as np
import pytest

from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import Quadratic
from optc.plugins.price import Request, effort
from optc.plugins.price.effort import PricingEffort
from optc.plugins.workers import Deadline
from optc.solvers import catalogue
from optc.solvers.base import Settings, Solution
from optc.solvers.catalogue import CLARABEL, HIGHS, SCIP, solver_for
from tests.support.models import compiled


def form_of(kind, row):
    return Form.of(compiled(f"var x{kind} >= 0, <= 3\nvar y >= 0, <= 3\nconstraint c: {row}", SCIP.target))


@pytest.mark.parametrize(
    ("kind", "row", "solver"),
    [
        (": integer", "x + y <= 2", HIGHS),
        ("", "norm(x, y) <= 2", CLARABEL),
        (": integer", "norm(x, y) <= 2", SCIP),
        ("", "x * y * y == 2", SCIP),
    ],
)
def test_a_block_goes_to_the_first_solver_that_takes_it(kind, row, solver):
    assert solver_for(form_of(kind, row)) is solver


def test_a_quadratic_master_goes_to_an_interior_point_method():
    square = Quadratic(np.array([0]), np.array([0]), np.ones(1))
    assert solver_for(replace(form_of("", "x + y <= 2"), quadratic=square)) is CLARABEL


def test_a_new_solver_is_chosen_by_its_record(monkeypatch):
    new = replace(SCIP, name="new", rank=15, node_limit_option="", stall_limit_option="idle")
    monkeypatch.setattr(catalogue, "automatic_solvers", lambda: [HIGHS, new, CLARABEL, SCIP])
    assert solver_for(form_of(": integer", "norm(x, y) <= 2")) is new
    assert new.node_limits(5) == {"idle": 5}


def price_with(monkeypatch, solver, solve):
    monkeypatch.setattr(type(solver), "solve", solve)
    none = np.empty(0)
    request = Request(lower=none, upper=none, cost=none, weight=1, duals=none, deadline=Deadline(math.inf))
    return PricingEffort(solver).solve(Form.empty(), request, Settings())


@pytest.mark.parametrize("solver", [HIGHS, SCIP])
def test_a_time_limit_of_the_users_is_no_stall(monkeypatch, solver):
    only_once = iter([Solution("unknown", "time_limit")])
    assert price_with(monkeypatch, solver, lambda *_: next(only_once)).stop == "time_limit"


def test_a_search_that_stalls_is_started_again_with_another_seed(monkeypatch):
    def solve(solver, _form, settings):
        if solver.reseed_option in settings.options:
            return Solution("infeasible")
        time.sleep(settings.seconds_left + 0.01)
        return Solution("unknown", "time_limit")

    monkeypatch.setattr(effort, "_FIRST_SECONDS", 0.01)
    assert price_with(monkeypatch, SCIP, solve).status == "infeasible"


@pytest.mark.parametrize(("solver", "row"), [(HIGHS, "norm(x, y) <= 2"), (CLARABEL, "x + y <= 2")])
def test_a_solver_refuses_a_form_that_it_would_solve_only_part_of(solver, row):
    for run in (solver.solve, solver.load):
        with pytest.raises(ValueError, match="would ignore part"):
            run(form_of(": integer", row))
