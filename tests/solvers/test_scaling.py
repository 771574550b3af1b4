"""The scaling layer: the sizes that it estimates, and that it changes nothing but the units."""

from dataclasses import replace

import numpy as np
import pytest

from optc.compiler.ir.matrix import Form
from optc.solvers.base import Settings
from optc.solvers.catalogue import CLARABEL, HIGHS, SCIP
from optc.solvers.clarabel import backend
from optc.solvers.scaling.cones import RotatedCones
from optc.solvers.scaling.factors import SMALLEST_COEFFICIENT, Units
from optc.solvers.scaling.sizes import estimate_sizes
from optc.solvers.scaling.transform import Scaling
from tests.support.models import compiled


def form_of(text, solver=CLARABEL):
    return Form.of(compiled(text, solver.target))


@pytest.mark.parametrize(
    ("text", "size"),
    [
        ("var x >= 0  minimize z: x  constraint c: x >= 3e9", 3e9),
        ("var x >= 0  maximize z: x  constraint c: 2e9 * x <= 4", 2e-9),
        ("var x >= 0, <= 1e15  maximize z: x  constraint c: x <= 5", 5),
        ("var x >= 0  var k: binary  minimize z: x + k  constraint c: 10 <= x <= 1e9 * k", 10),
        ("var x >= 0  var y >= 0  minimize z: x  constraint c: 1e-12 * x >= y  constraint d: y >= 5", 5e12),
        ("var x >= 0  var y >= 0  minimize z: x  constraint c: x >= 2  constraint d: 1e-17 * x + y >= 1", 2),
        ("var x >= 0  maximize z: (100 - 1e-8 * x) * x", 5e9),
        ("var x >= 0  minimize z: 4e18 / x + x", 2e9),
        ("var x  var y >= 40  minimize z: x  constraint c: x >= exp(y)", np.exp(40)),
    ],
)
def test_the_size_of_the_first_variable_is_near_its_value(text, size):
    solver = HIGHS if "binary" in text else CLARABEL
    assert size / 10 <= estimate_sizes(form_of(text, solver)).typical[0] <= size * 10


def test_a_model_in_ordinary_units_is_left_alone():
    form = form_of(
        "var x >= 0, <= 400  var n: integer  maximize z: 3 * x - n  constraint c: x <= 25 * n", HIGHS
    )
    assert Units.of(form).scaling(form).is_identity


def test_times_since_1970_keep_their_seconds():
    text = "var s >= 1.7e9, <= 1.7e9 + 900  var e  minimize z: e  constraint c: e >= s + 60"
    assert Units.of(form_of(text)).columns == 1


def test_a_small_coefficient_is_raised_to_where_a_solver_sees_it():
    form = form_of("var x >= 0, <= 1  var y >= 0, <= 1  maximize z: y  constraint c: x + 1e-13 * y <= 1")
    scaled = Units.of(form).scaling(form).apply(form)
    assert np.abs(scaled.rows.body.coefficients).min() >= SMALLEST_COEFFICIENT


CONES = [
    "norm(x - 1, y - 2) <= 3",
    "x^2 <= y + 4",
    "exp(x) + exp(-y) <= 5",
    "(x + 3)^0.3 * (y + 4)^0.7 >= 2",
    "psd([[x + 3, 1, 0], [1, y + 4, x], [0, x, 2]])",
]


@pytest.mark.parametrize("cone", CONES)
def test_any_units_give_the_same_point_and_multipliers(cone):
    form = form_of(f"var x  var y  minimize z: x + 2 * y  constraint c: {cone}  constraint d: x + y >= -1")
    random = np.random.default_rng(0)
    columns, rows, heads = (
        2.0 ** random.integers(-3, 4, count)
        for count in (form.width, len(form.rows), form.cones.entries.size)
    )
    scaling = Scaling(0.25, rows, columns, RotatedCones(form.cones).maps(heads))
    plain = backend.solve(form, Settings(tight=True), None)
    found = scaling.undo(backend.solve(scaling.apply(form), Settings(tight=True), None))
    assert found.objective == pytest.approx(plain.objective, rel=1e-7)
    assert found.values[:2] == pytest.approx(plain.values[:2], abs=1e-3)
    assert found.duals == pytest.approx(plain.duals, abs=1e-3)
    assert found.cone_duals == pytest.approx(plain.cone_duals, abs=1e-2)


@pytest.mark.parametrize(
    ("objective", "optimum"),
    [
        ("exp(x) - 2 * x", 2 - 2 * np.log(2)),
        ("x - 2 * log(x)", 2 - 2 * np.log(2)),
        ("x * log(x)", -1 / np.e),
        ("x^3 - 3 * x", -2),
    ],
)
def test_scip_takes_nonlinear_rows_in_any_units(objective, optimum):
    form = form_of(f"var x >= 0.1, <= 5  minimize z: {objective}", SCIP)
    scaling = Scaling(columns=2.0 ** np.arange(-2, form.width - 2))
    assert SCIP.solve(scaling.apply(form), Settings(gap=0, keep_units=True)).objective == pytest.approx(
        optimum, abs=1e-4
    )


def test_a_start_and_a_cutoff_are_in_the_users_units():
    text = (
        "var n: integer >= 0, <= 9  var x >= 0  minimize z: 1e-9 * n + x  constraint c: 1e9 * x + 3 * n >= 8"
    )
    form = form_of(text, HIGHS)
    found = HIGHS.solve(form, Settings(options={"objective_bound": 3.5e-9}, start=np.array([9, 0.0])))
    assert found.objective == pytest.approx(3e-9)
    assert HIGHS.solve(
        replace(form, cost=form.cost * 1e18), Settings(options={"objective_bound": 3.5e9})
    ).objective == pytest.approx(3e9)
