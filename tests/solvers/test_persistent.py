"""Models that are changed and solved again, in every solver."""

import time
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from optc.compiler.ir.matrix import Form, Rows
from optc.solvers.base import Settings
from optc.solvers.catalogue import HIGHS, SCIP
from tests.solvers.cases import EVERY, INTEGER, solvers_that, wyndor
from tests.support.programs_by_hand import Draft, affine


def terms(matrix):
    return affine([{column: value for column, value in enumerate(row) if value} for row in matrix])


@EVERY
@pytest.mark.parametrize(("row_scale", "cost_scale"), [(1, 1), (1e-9, 1e-9)])
@pytest.mark.parametrize("algorithm", ["auto", "primal"])
def test_random_changes_agree_with_scipy(solver, row_scale, cost_scale, algorithm):
    rng, model, seen = np.random.default_rng(1), solver.load(), set()
    matrix, cost, bounds, limits = np.empty((0, 0)), np.empty(0), np.empty((0, 2)), np.empty((0, 2))
    for step in range(70):
        height, width = matrix.shape
        change = step if step < 2 else rng.integers(5)
        span = np.sort(rng.integers(-6, 7, 2)) + np.array([-3.0, 3.0])
        if change == 0:
            column, price = rng.integers(-3, 4, (height, 1)), rng.integers(-5, 6, 1) * 1.0
            matrix, cost, bounds = np.c_[matrix, column], np.r_[cost, price], np.r_[bounds, [span]]
            model.add_columns(price * cost_scale, *span, terms(column.T * row_scale))
        elif change == 1:
            row = rng.choice([-3, -2, -1, 1, 2, 3], (1, width))
            matrix, limits = np.r_[matrix, row], np.r_[limits, [span]]
            model.add_rows(Rows(terms(row * row_scale), *span[:, None] * row_scale))
        elif change == 2:
            bounds[at := rng.integers(width, size=1)] = span
            model.set_bounds(at, *span)
        elif change == 3:
            limits[at := rng.integers(height, size=1)] = span
            model.set_limits(at, *span * row_scale)
        else:
            cost[at := rng.integers(width, size=1)] = rng.integers(-5, 6)
            model.set_costs(at, cost[at] * cost_scale)
        expected = linprog(cost, np.r_[matrix, -matrix], np.r_[limits[:, 1], -limits[:, 0]], bounds=bounds)
        found = model.solve(Settings(inner_loop=True, algorithm=algorithm))
        assert found.status == {0: "optimal", 2: "infeasible"}[expected.status]
        assert found.status == "infeasible" or found.objective / cost_scale == pytest.approx(
            expected.fun, abs=1e-5
        )
        seen.add(found.status)
    assert model.form.rows.matrix.toarray() == pytest.approx(matrix * row_scale, abs=1e-20)
    assert "optimal" in seen


@EVERY
def test_a_model_recovers_from_bounds_that_cross(solver):
    form = Form.of(wyndor().program())
    model, x = solver.load(form), np.array([0])
    assert model.solve().objective == pytest.approx(-37)
    model.set_bounds(x, 3, 1)
    assert model.solve().status == "infeasible"
    model.set_bounds(x, 0, 1)
    assert model.solve().objective == pytest.approx(-34)
    assert form.upper[0] == np.inf


@EVERY
def test_costs_may_change_their_size(solver):
    model = solver.load(Form.of(wyndor(cost_scale=0).program()))
    for size in (1e-12, 1e6, 1e-9):
        model.set_costs(np.arange(2), size * np.array([-3, -5]))
        assert model.solve().values == pytest.approx([2, 6], abs=1e-5)
        model.set_costs(np.arange(2), size * np.array([-5, -1]))
        assert model.solve().values == pytest.approx([4, 3], abs=1e-5)


@EVERY
@pytest.mark.parametrize(("first", "second"), [(0, 1e-12), (0, 1e-9), (1e-12, 1e4)])
def test_a_row_is_scaled_for_the_columns_that_it_gains(solver, first, second):
    model = solver.load()
    model.add_columns(np.zeros(1), 0, 1, affine([{}]))
    model.add_rows(Rows(terms([[first]]), np.array([-np.inf]), np.array([2 * second])))
    model.solve()
    model.add_columns(-np.ones(1), 0, 9, terms([[second]]))
    assert model.solve().objective == pytest.approx(-2)


@EVERY
@pytest.mark.parametrize("seed", range(12))
def test_random_changes_in_mixed_units_agree_with_a_fresh_solve_in_plain_ones(solver, seed):
    """Each row has a unit of its own, rows may start empty, and the costs' unit changes."""
    rng, model, other = np.random.default_rng(seed), solver.load(), SCIP if solver is HIGHS else HIGHS
    plain, units, cost_unit = other.load(), np.empty(0), 1.0
    for step in range(25):
        change, width = rng.integers(4) if step else 0, plain.form.width
        span = rng.choice([-np.inf, -4, -1, 0]), rng.choice([0, 2, 5, np.inf])
        if change == 0:
            column, price = rng.integers(-3, 4, (1, len(units))), rng.integers(-5, 6, 1) * 1.0
            plain.add_columns(price, *span, terms(column))
            model.add_columns(price * cost_unit, *span, terms(column * units))
        elif change == 1:
            row, limits = rng.integers(-3, 4, (1, width)) * rng.integers(2), np.array(span)[:, None]
            units = np.append(units, rng.choice([1e-12, 1e-9, 1e-5, 1, 1e3]))
            plain.add_rows(Rows(terms(row), *limits))
            model.add_rows(Rows(terms(row * units[-1]), *limits * units[-1]))
        elif change == 2:
            at, shift = rng.integers(width, size=1), rng.integers(3)
            plain.set_bounds(at, *np.add(span, shift))
            model.set_bounds(at, *np.add(span, shift))
        else:
            cost_unit = rng.choice([1e-9, 1e-4, 1, 1e5])
            model.set_costs(np.arange(width), plain.form.cost * cost_unit)
        expected, found = other.solve(plain.form), model.solve()
        assert found.status == expected.status
        if found.status == "optimal":
            assert found.values @ plain.form.cost == pytest.approx(expected.objective, abs=1e-4)


@EVERY
def test_a_vast_coefficient_gives_the_right_answer_or_an_error(solver):
    model = solver.load(Form.of(wyndor().program()))
    model.solve()
    model.add_rows(Rows(affine([{0: 1e16}]), np.array([-np.inf]), np.array([1e16])))
    found = model.solve()
    if found.stop == "error":
        assert found.message.startswith(f"{solver.target.name} failed: ")
    else:
        assert found.objective == pytest.approx(-34)


@INTEGER
def test_new_bounds_of_integers_are_rounded_inwards(solver):
    draft = Draft()
    draft.goal({draft.var("n", lower=0, upper=9, integer=True): -1})
    model = solver.load(Form.of(draft.program()))
    assert model.solve().objective == -9
    model.set_bounds(np.array([0]), 0.5, 0.3 / 0.1)
    assert model.solve().objective == -3


def assignment(size=15):
    costs, draft = np.random.default_rng(0).integers(1, 99, size * size), Draft()
    x = np.reshape(draft.var("x", range(size * size), lower=0), (size, size))
    draft.rows("once", range(2 * size), [dict.fromkeys(line, 1) for line in (*x, *x.T)], "==", [1] * 2 * size)
    draft.goal(dict(enumerate(costs)))
    return Form.of(draft.program())


@solvers_that(lambda solver: solver.warm_starts)
def test_a_solve_starts_from_the_last_basis_or_from_a_lent_one(solver):
    first, second, settings = solver.load(assignment()), solver.load(assignment()), Settings(inner_loop=True)
    cold = first.solve(settings)
    second.start_from(first.basis())
    assert second.solve(settings).iterations == 0 < cold.iterations
    first.set_bounds(cold.values.argmax(keepdims=True), 0, 0)
    assert 0 < first.solve(settings).iterations < cold.iterations / 2


@INTEGER
def test_each_search_has_only_its_own_time(solver):
    """Cornuéjols and Dawande's market split, which no solver finishes."""
    matrix, draft = np.random.default_rng(0).integers(1, 100, (6, 50)), Draft()
    x = draft.var("x", range(50), 0, 1, True)
    draft.rows("half", range(6), [dict(zip(x, row, strict=True)) for row in matrix], "==", matrix.sum(1) // 2)
    model = solver.load(replace(Form.of(draft.program()), constant=-7.0))
    assert model.solve(Settings().within(1.0)).stop == "time_limit"
    began = time.monotonic()
    found = model.solve(Settings().within(0.0))
    assert time.monotonic() - began < 0.9
    assert found.stop == "time_limit" and (found.bound is None or found.bound <= -7)
