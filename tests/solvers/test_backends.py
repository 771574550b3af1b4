"""One suite for every solver and both interfaces, on programs whose optima are known by hand."""

import math
from unittest import mock

import mosek
import numpy as np
import pytest
from scipy.optimize import linprog

from optc.compiler.ir.matrix import Form, Rows, sign_of
from optc.compiler.ir.program import Cone, Indicators, NonlinearRows, Quadratic, SpecialOrderedSets
from optc.solvers.base import Settings, SolverError, UsageError
from optc.solvers.catalogue import CLARABEL, HIGHS, MOSEK, SCIP, automatic_solvers
from optc.solvers.certificates import proves_infeasible
from optc.solvers.mosek import task as mosek_task
from optc.solvers.scip.model import ScipModel
from tests.solvers.cases import EVERY, INTEGER, WITH_DUALS, add_cone, solvers_that, wyndor
from tests.support.mosek_tasks import task_optimum
from tests.support.programs_by_hand import Draft, affine

CERTIFYING = solvers_that(lambda solver: solver.certificates)


def by_mosek_task(program):
    with mosek.Task() as task:
        mosek_task.load(task, Form.of(program))
        return sign_of(program) * task_optimum(task)


@EVERY
@pytest.mark.parametrize(("row_scale", "cost_scale"), [(1, 1), (1e-13, 1), (1, 1e-12)])
def test_small_numbers_count(solve, row_scale, cost_scale):
    found = solve(wyndor(row_scale, cost_scale).program())
    assert found.status == "optimal"
    assert found.values == pytest.approx([2, 6], abs=1e-6)
    assert [found.objective / cost_scale, found.bound / cost_scale] == pytest.approx([37, 37])


@WITH_DUALS
def test_duals_follow_the_limits_through_scaling(solve):
    duals = solve(wyndor(row_scale=1e-3).program()).duals
    assert duals == pytest.approx([0, 1500, -1], abs=1e-5)


@WITH_DUALS
def test_reduced_costs_follow_the_bounds(solve):
    # With x held to 1, the third row is slack, and x is worth its whole price.
    draft = wyndor(cost_scale=1e-6)
    draft.upper[0] = 1
    found = solve(draft.program(), Settings(reduced_costs=True))
    assert found.reduced_costs * 1e6 == pytest.approx([3, 0], abs=1e-5)


@EVERY
def test_a_faint_cost_is_felt_beside_an_ordinary_one(solve):
    draft = Draft()
    x, y = draft.var("x", lower=0, upper=1), draft.var("y", lower=0)
    draft.row("cap", {x: 1, y: 1}, "<=", 1e6)
    draft.goal({x: 1, y: -1e-9})
    assert solve(draft.program()).objective == pytest.approx(-1e-3, rel=1e-4)


@CERTIFYING
def test_an_unbounded_program_has_a_ray_and_a_point(solve):
    draft = Draft()
    x, y = draft.var("x", lower=0), draft.var("y", lower=0)
    draft.row("line", {x: 1, y: -2}, "==", 3)
    draft.goal({x: 1}, maximize=True)
    found = solve(draft.program())
    assert (found.status, found.values @ [1, -2]) == ("unbounded", pytest.approx(3))
    assert found.ray[y] > 0 and found.ray[x] == pytest.approx(2 * found.ray[y])


@EVERY
def test_the_options_that_a_record_names_exist(solver, solve):
    names = filter(
        None,
        (solver.node_limit_option, solver.stall_limit_option, solver.cutoff_option, solver.reseed_option),
    )
    options = {**dict.fromkeys(names, 100), **solver.quick_options}
    assert solve(wyndor().program(), Settings(options=options)).status == "optimal"


@CERTIFYING
def test_the_weights_of_an_infeasible_program_prove_it(solve):
    draft = wyndor(row_scale=1e-3)
    draft.row("much", {0: 1, 1: 1}, "==", 40)
    program = draft.program()
    found, rows = solve(program), Rows.of(program)
    summed = np.bincount(rows.body.columns, (rows.body * found.farkas).coefficients)
    assert found.status == "infeasible"
    assert (summed <= 1e-7).all()
    assert not proves_infeasible(Form.of(program), -found.farkas)
    assert not proves_infeasible(Form.of(program), np.array([-1, 0, 0, 1.0]))
    assert proves_infeasible(Form.of(program), np.array([-1, -500, 0, 1.0]))
    assert found.farkas @ np.where(np.isfinite(rows.lower), rows.lower, rows.upper) > 1e-3


@EVERY
@pytest.mark.parametrize(("limit", "status"), [(1, "unbounded"), (-1, "infeasible")])
def test_no_optimum_is_told_apart(solve, limit, status):
    draft = Draft()
    x, y, z = (draft.var(name, lower=0) for name in "xyz")
    draft.row("first", {y: 1, z: -1}, "<=", limit)
    draft.row("second", {y: -1, z: 1}, "<=", limit)
    draft.goal({x: -1})
    assert solve(draft.program()).status == status


@INTEGER
def test_an_unbounded_relaxation_may_have_no_integer_point(solve):
    draft = Draft()
    x, n = draft.var("x"), draft.var("n", lower=0, upper=9, integer=True)
    draft.row("half", {n: 2}, "==", 3)
    draft.goal({x: 1})
    assert solve(draft.program()).status == "infeasible"


@EVERY
def test_programs_with_nothing_in_them(solve):
    draft = Draft()
    draft.goal({}, constant=7)
    assert solve(draft.program()).objective == 7
    draft.var("free")
    assert solve(draft.program()).objective == 7
    draft.row("false", {}, ">=", 1)
    assert solve(draft.program()).status == "infeasible"


@INTEGER
def test_bounds_of_integers_are_rounded_inwards(solve):
    draft = Draft()
    draft.goal({draft.var("n", lower=0.5, upper=0.3 / 0.1, integer=True): 1}, maximize=True)
    assert solve(draft.program()).objective == 3
    draft.upper[0] = 0.9
    assert solve(draft.program()).status == "infeasible"


@solvers_that(lambda solver: solver.target.quadratic_objective)
def test_a_quadratic_goal(solve):
    # x² + xy + y² - 3x is least at (2, -1).
    draft = Draft()
    x, y = draft.var("x"), draft.var("y")
    square = Quadratic(np.array([x, x, y]), np.array([x, y, y]), -np.ones(3))
    draft.goal({x: 3}, maximize=True, quadratic=square)
    found = solve(draft.program())
    assert [found.objective, *found.values] == pytest.approx([3, 2, -1], abs=1e-5)


@EVERY
def test_far_bounds_do_not_mislead(solve):
    draft = wyndor()
    draft.upper[:] = 1e13, 1e13
    assert solve(draft.program()).objective == pytest.approx(37)


def conic(cone, entries, constants, weights=None):
    draft = Draft()
    draft.goal({draft.var("t"): 1})
    add_cone(draft, cone, entries, constants, weights)
    return draft.program()


T = {0: 1}
CONES = {
    "second-order": (conic(Cone.SECOND_ORDER, [T, {}, {}], [0, 3, 4]), 5),
    "power": (conic(Cone.POWER, [T, {}, {}], [0, 1, 2], np.array([0.25])), 16),
    "exponential": (conic(Cone.EXPONENTIAL, [T, {}, {}], [0, 2, 3]), 2 * math.exp(1.5)),
    # By the Schur complement, t >= 2²/4 + 3²/1.
    "semidefinite": (conic(Cone.SEMIDEFINITE, [T, {}, {}, {}, {}, {}], [0, 2, 4, 3, 0, 1]), 10),
}


@pytest.mark.parametrize(
    ("solver", "cone"),
    [(solver, cone) for solver in automatic_solvers() for cone in CONES if Cone(cone) in solver.target.cones],
    ids=lambda each: getattr(each, "name", each),
)
def test_cones(solver, solve, cone):
    program, optimum = CONES[cone]
    if solver.target.plain_cone_entries:
        draft = Draft()
        entries = draft.var("e", range(3), [0, 3, 4], [np.inf, 3, 4])
        add_cone(draft, Cone(cone), [{entry: 1} for entry in entries], [0, 0, 0])
        draft.goal({0: 1})
        program = draft.program()
    assert solve(program).objective == pytest.approx(optimum)


@pytest.mark.parametrize("cone", CONES)
def test_cones_in_a_mosek_task(cone):
    program, optimum = CONES[cone]
    assert by_mosek_task(program) == pytest.approx(optimum, rel=1e-5)


def test_mosek_takes_rotated_cones_and_rows():
    assert by_mosek_task(conic(Cone.ROTATED, [T, {}, {}], [0, 3, 6])) == pytest.approx(6, rel=1e-5)
    assert by_mosek_task(wyndor().program()) == pytest.approx(37)


@solvers_that(lambda solver: solver.target.indicators)
@pytest.mark.parametrize(("active", "optimum"), [(True, 9), (False, 12)])
def test_indicators(solve, active, optimum):
    draft = Draft()
    x, on = draft.var("x", upper=9), draft.var("on", lower=0, upper=1, integer=True)
    fields = {"switches": np.array([on]), "active": np.array([active]), "limit": np.array([2.0])}
    draft.add(Indicators, "capped", body=affine([{x: 1}]), **fields)
    draft.goal({x: 1, on: 3}, maximize=True)
    assert solve(draft.program()).objective == pytest.approx(optimum)
    assert by_mosek_task(draft.program()) == pytest.approx(optimum)


@solvers_that(lambda solver: solver.target.special_ordered_sets)
@pytest.mark.parametrize(("order", "optimum"), [(1, 5), (2, 6)])
def test_ordered_sets(solve, order, optimum):
    draft = Draft()
    xs = draft.var("x", [1, 2, 3], lower=0, upper=1)
    draft.add(SpecialOrderedSets, "few", order=order, columns=np.array(xs), starts=np.array([0, 3]))
    draft.goal(dict(zip(xs, [5, 1, 4], strict=True)), maximize=True)
    assert solve(draft.program()).objective == pytest.approx(optimum)


@solvers_that(lambda solver: solver.target.nonlinear)
@pytest.mark.parametrize(
    ("function", "exponents", "most"),
    [
        ("exp", None, math.exp(3)),
        ("log", None, math.log(3)),
        ("xlogx", None, 3 * math.log(3)),
        ("monomial", [3.0], 27),
        ("monomial", [-0.5], 1),
    ],
)
def test_nonlinear_rows(solve, function, exponents, most):
    draft = Draft()
    x, y = draft.var("x", lower=1, upper=3), draft.var("y")
    fields = {"results": np.array([y]), "arguments": np.array([x]), "starts": np.array([0, 1])}
    draft.add(
        NonlinearRows,
        "f",
        function=function,
        sense="<=",
        exponents=exponents and np.array(exponents),
        **fields,
    )
    draft.goal({y: 1}, maximize=True)
    assert solve(draft.program()).objective == pytest.approx(most, rel=1e-5)


@INTEGER
def test_lazy_rows_hold_but_stay_out_of_scips_first_relaxation(solve):
    draft = Draft()
    x, y = draft.var("x", lower=0, integer=True), draft.var("y", lower=0, integer=True)
    draft.rows("cut", [1, 2], [{x: 2, y: 1}, {x: 1, y: 3}], "<=", [9, 11], lazy=True)
    draft.goal({x: 1, y: 1}, maximize=True)
    loaded = ScipModel(Form.of(draft.program()))
    assert [row.isInitial() for row in loaded.model.getConss()] == [False, False]
    assert solve(draft.program()).objective == pytest.approx(5)


@pytest.mark.parametrize(
    ("solver", "name", "value"),
    [
        (HIGHS, "simplex_iteration_limit", "0"),
        (CLARABEL, "max_iter", "1"),
        (SCIP, "limits/totalnodes", "0"),
    ],
)
def test_own_options_reach_the_solver(solver, solve, name, value):
    quiet = {HIGHS: {"presolve": "off"}, SCIP: {"presolving/maxrounds": 0}}.get(solver, {})
    assert solve(wyndor().program(), Settings(options={name: value, **quiet})).status != "optimal"
    with pytest.raises(UsageError, match=f"did you mean `{name}`"):
        solve(wyndor().program(), Settings(options={name + "x": value}))
    for wrong in ("many", "-7"):
        with pytest.raises(UsageError, match=f"cannot be `{wrong}`"):
            solve(wyndor().program(), Settings(options={name: wrong}))


def test_highs_can_change_its_number_of_threads():
    assert [HIGHS.solve(wyndor().program(), Settings(threads=n)).objective for n in (1, 2, 1)] == [37] * 3


def test_mosek_without_a_licence_says_so():
    refusal = mosek.Error(mosek.rescode.err_missing_license_file, "License cannot be located.")
    with mock.patch("mosek.Task.optimize", side_effect=refusal), pytest.raises(SolverError, match="licence"):
        MOSEK.solve(wyndor().program(), Settings(options={"mio_max_time": "5"}, start=np.zeros(2)))
    with pytest.raises(UsageError, match="mio_max_time"):
        MOSEK.solve(wyndor().program(), Settings(options={"mio_max_tim": "5"}))


def test_a_solution_in_a_mosek_task_is_read_with_its_duals():
    def plant_solution(task):
        # The task minimises, so its duals are those of the negated goal.
        basis, status = mosek.soltype.bas, mosek.solsta.optimal
        task.putxx(basis, [2.0, 6.0])
        task.puty(basis, [0.0, -1.5, 1.0])
        task.getsolsta = lambda _: status
        task.getprimalobj = lambda _: -37.0
        return mosek.rescode.ok

    with mock.patch("mosek.Task.optimize", plant_solution):
        found = MOSEK.solve(wyndor().program())
    assert (found.status, found.objective, found.bound) == ("optimal", 37, 37)
    assert [*found.values, *found.duals] == [2, 6, 0, 1.5, -1]
    with mock.patch("mosek.Task.optimize", plant_solution):
        assert MOSEK.load(Form.of(wyndor().program())).solve().objective == -37


@EVERY
def test_a_program_that_only_its_lazy_rows_bound_is_not_unbounded(solve):
    matrix = [[-1, 0, 3, 3], [2, 0, -3, 3], [0, -2, 0, 0], [0, 0, 0, 0], [-1, 1, 3, 0]]
    limits, prices, lower = [0, 0, 5, 1, 0], [-2, 3, 2, 2], [-np.inf, -np.inf, -np.inf, 0]
    draft = Draft()
    draft.var("x", range(4), lower=lower)
    rows = [{column: value for column, value in enumerate(row) if value} for row in matrix]
    draft.rows("cut", range(len(rows)), rows, "<=", limits, lazy=True)
    draft.goal({column: price for column, price in enumerate(prices) if price})
    optimum = linprog(prices, matrix, limits, bounds=[(least, None) for least in lower]).fun
    assert solve(draft.program()).objective == pytest.approx(optimum)
