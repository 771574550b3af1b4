"""Benders on programs that are put together directly, against a direct solve."""

from collections import Counter
from functools import cache

import numpy as np
import pytest

from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import Cone
from optc.dsl.diagnostics import ModelError
from optc.plugins import benders
from optc.plugins.benders.splitting import Split
from optc.plugins.benders.subproblem import BendersSubproblem
from optc.solvers.base import UsageError
from optc.solvers.catalogue import CLARABEL, HIGHS
from tests.support.programs_by_hand import Draft
from tests.support.two_level_programs import (
    assert_agrees,
    directly,
    job_for,
    random_program,
    servers,
    stopped_at_each_report,
    variable,
)

ROUND = (Cone.SECOND_ORDER,)
OTHERS = (Cone.EXPONENTIAL, Cone.POWER, Cone.SEMIDEFINITE)


def solved(program, subproblem=None, heuristic=None, **fields):
    job = job_for(program, **{"master": ("x",), **fields})
    return benders.solve(job, subproblem=subproblem, heuristic=heuristic)


@cache
def servers_and_optimum(integer=True):
    program = servers(0, sites=4, clients=6, days=12, integer=integer)
    return program, directly(program)


@pytest.mark.parametrize(
    "shape",
    [
        {"master": "binary"},
        {"master": "integer"},
        {"master": "mixed"},
        {"master": "open"},
        {"master": "continuous"},
        {"integer_blocks": True},
        {"master": "mixed", "cones": ROUND},
        {"master": "continuous", "cones": ROUND},
        {"master": "binary", "cones": OTHERS},
        {"integer_blocks": True, "cones": ROUND},
    ],
    ids=str,
)
def test_agrees_with_a_direct_solve(shape):
    seen = Counter()
    for seed in range(8, 16 if "cones" in shape else 40):
        program = random_program(seed, **shape)
        options = {"benders.cuts": ["one", "many"][seed % 2]}
        expected = directly(program)
        assert_agrees(program, solved(program, options=options, solver=None if seed % 3 else HIGHS), expected)
        seen.update([expected.status, program.goals[0].maximize])
    assert {"optimal", True, False} < set(seen)
    assert "cones" in shape or {"infeasible", "unbounded"} < set(seen)


@pytest.mark.parametrize("integer", [True, False])
@pytest.mark.parametrize("fields", [{}, {"solver": HIGHS}, {"options": {"benders.cuts": "one"}}], ids=str)
def test_many_scenarios(integer, fields):
    program, expected = servers_and_optimum(integer)
    assert_agrees(program, solved(program, **fields), expected)


def test_the_bound_is_valid_wherever_ctrl_c_falls():
    program, expected = servers_and_optimum()
    answers = list(stopped_at_each_report(benders.solve, program, master=("x",)))
    assert answers[0].stop == "interrupted"
    for answer in answers:
        assert answer.stop == "interrupted" or answer.status == "optimal"
        assert answer.bound <= expected.objective + 1e-6
        assert answer.objective is None or answer.objective >= expected.objective - 1e-6


def test_no_time_at_all():
    answer = solved(servers_and_optimum()[0], deadline=0)
    assert (answer.status, answer.stop, answer.bound) == ("unknown", "time_limit", None)


def test_a_start_is_the_first_solution():
    program, expected = servers_and_optimum()
    reports = []
    solved(program, start=expected.values[:4], progress=reports.append)
    assert next(each.best for each in reports if each.best is not None) == pytest.approx(expected.objective)


def test_an_integer_block_that_only_its_relaxation_can_solve():
    draft = Draft()
    (x,), (y,) = variable(draft, "x", 1, 0, 1, True), variable(draft, "y", 1, 0, 5, True)
    draft.row("odd", {y: 2, x: 1}, "==", 3)
    draft.goal({x: 10, y: 1})
    assert solved(draft.program()).values.tolist() == [1, 1]
    draft.row("never", {x: 1}, "<=", 0)
    assert solved(draft.program()).status == "infeasible"


def shops(demands):
    """Stock `x` costs 1, and each shop pays 3 a unit for the part of its demand that is above the stock."""
    draft = Draft()
    (x,), short = variable(draft, "x", 1, 0, 100), variable(draft, "short", len(demands), 0, np.inf)
    draft.rows("need", range(len(demands)), [{column: 1, x: 1} for column in short], ">=", demands)
    draft.goal({x: 1, **dict.fromkeys(short, 3 / len(demands))})
    return draft.program()


def test_identical_blocks_are_solved_once(monkeypatch):
    built = []
    build = BendersSubproblem.__init__
    monkeypatch.setattr(
        BendersSubproblem, "__init__", lambda self, spec: built.append(spec) or build(self, spec)
    )
    answer = solved(shops([4, 9, 4, 4, 4]))
    assert answer.values == pytest.approx([4, 0, 5, 0, 0, 0])
    assert answer.objective == pytest.approx(7)
    assert len(built) == 2


def test_a_crowd_of_tiny_blocks_is_bundled():
    demands = np.random.default_rng(0).uniform(0, 50, 450)
    program = shops(demands)
    parts = Split(Form.of(program), np.arange(program.width) == 0, bundled=True)
    assert 100 <= parts.count < 150
    best = min(stock + 3 * np.maximum(demands - stock, 0).mean() for stock in demands)
    assert solved(program).objective == pytest.approx(best)


def by_formula(block, links):
    short = max(0.0, block.form.rows.lower[0] - links[0])
    return benders.Answer(np.array([short]), np.array([-block.form.cost[0] * (short > 0)]))


def test_a_model_solves_its_own_subproblems(monkeypatch):
    monkeypatch.setattr(BendersSubproblem, "_solve_near", None)
    assert solved(shops([2, 4, 6, 9]), by_formula).objective == pytest.approx(6 + 3 * 3 / 4)


@pytest.mark.parametrize("values", [[0.0], [-1.0], [50.0, 50.0], [np.nan]])
def test_a_wrong_answer_from_the_models_solver_is_an_error(values):
    with pytest.raises(ModelError, match="subproblem solver"):
        solved(shops([2, 4]), lambda *_: benders.Answer(np.array(values), np.zeros(1)))


def test_a_heuristic_can_help_and_cannot_harm():
    program, expected = servers_and_optimum()
    reports = []
    guesses = [np.full(4, np.nan), expected.values[:4], np.zeros(4)]
    assert_agrees(program, solved(program, heuristic=lambda _: guesses, progress=reports.append), expected)
    assert next(each.best for each in reports if each.best is not None) == pytest.approx(expected.objective)


def test_an_exception_inside_the_tree_reaches_the_caller():
    def failing(block, links):
        raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        solved(servers_and_optimum()[0], failing)


def test_integer_blocks_under_a_master_that_is_not_binary_are_refused():
    with pytest.raises(ModelError, match=r"integer `y\d\[\d\]` depends on `x\[\d\]`, which is not binary"):
        solved(random_program(1, master="integer", integer_blocks=True))


@pytest.mark.parametrize(
    ("fields", "words"),
    [
        ({"master": ("serve",)}, "did you mean `serve"),
        ({"options": {"benders.cuts": "two"}}, "`one` or `many`"),
        ({"options": {"benders.cut": "one"}}, "no option `benders.cut`"),
        ({"options": {"no/such": "1"}}, "no/such"),
        ({"solver": CLARABEL}, "`highs` or `scip`"),
    ],
)
def test_bad_settings(fields, words):
    with pytest.raises(UsageError, match=words):
        solved(servers_and_optimum()[0], **fields)
