"""Which solver takes each problem, and how hard it tries."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import Quadratic
from optc.plugins.price import Request, solver_choice
from optc.plugins.price.effort import PricingEffort
from optc.plugins.price.solver_choice import node_limits, solver_for
from optc.plugins.workers import Deadline
from optc.solvers.base import Settings, Solution
from optc.solvers.catalogue import CLARABEL, HIGHS, SCIP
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
    monkeypatch.setattr(solver_choice, "automatic_solvers", lambda: [HIGHS, new, CLARABEL, SCIP])
    assert solver_for(form_of(": integer", "norm(x, y) <= 2")) is new
    assert node_limits(new, 5) == {"idle": 5}


def test_a_solver_without_a_seed_is_not_restarted_at_a_time_limit_of_the_users():
    stopped = Solution("unknown", "time_limit")
    solver = SimpleNamespace(name="new", solve=lambda *_: stopped)
    none = np.empty(0)
    request = Request(lower=none, upper=none, cost=none, weight=1, duals=none, deadline=Deadline(math.inf))
    assert PricingEffort(solver).solve(Form.empty(), request, Settings()) is stopped
