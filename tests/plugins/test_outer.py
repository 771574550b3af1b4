import math
from dataclasses import replace
from itertools import product

import numpy as np
import pytest

from optc.compiler.ir.matrix import NO_CONES, Form, Rows
from optc.compiler.ir.program import Cone, Cones
from optc.dsl.diagnostics import ModelError
from optc.plugins import outer
from optc.plugins.cuts import tangents
from optc.plugins.cuts.master import without_faint_terms
from optc.plugins.outer.lifting import add_lifted_polyhedra, split_into_towers
from optc.solvers.base import UsageError
from optc.solvers.catalogue import HIGHS, SCIP
from tests.support.programs_by_hand import Draft, affine
from tests.support.two_level_programs import (
    assert_agrees,
    directly,
    job_for,
    random_program,
    stopped_at_each_report,
)


def add_cone(draft, cone, rows, constants=None):
    entries, starts = affine(rows, constants), np.array([0, len(rows)])
    draft.add(Cones, "cone", cone=cone, entries=entries, starts=starts, weights=np.array([0.3]))


@pytest.mark.parametrize("solver", [HIGHS, SCIP], ids=["highs", "scip"])
@pytest.mark.parametrize(
    "shape",
    [
        {"master": "mixed"},
        {"master": "mixed", "cones": (Cone.SECOND_ORDER,)},
        {"master": "continuous", "cones": (Cone.SECOND_ORDER,)},
        {"master": "binary", "cones": (Cone.EXPONENTIAL, Cone.POWER, Cone.SEMIDEFINITE)},
    ],
    ids=str,
)
def test_agrees_with_a_direct_solve(shape, solver):
    seen = set()
    for seed in range(8, 22):
        program = random_program(seed, **shape)
        expected = directly(program)
        job = job_for(program, {"outer.lifted": str(seed % 2 * 3)}, solver=solver)
        assert_agrees(program, outer.solve(job), expected)
        seen |= {expected.status, program.goals[0].maximize}
    assert {"optimal", True, False} < seen


def nearest_lattice_point(seed, size=4):
    """The program, and its optimum by trying every point."""
    rng, draft = np.random.default_rng(seed), Draft()
    basis, target = rng.normal(size=(size, size)), rng.normal(size=size)
    x, distance = draft.var("x", range(size), -3, 3, True), draft.var("distance")
    rows = [dict(zip(x, row, strict=True)) for row in basis]
    add_cone(draft, Cone.SECOND_ORDER, [{distance: 1}, *rows], [0, *-target])
    draft.goal({distance: 1})
    points = np.indices([7] * size).reshape(size, -1).T - 3
    return draft.program(), np.linalg.norm(points @ basis.T - target, axis=1).min()


@pytest.mark.parametrize("solver", [HIGHS, SCIP], ids=["highs", "scip"])
def test_the_bound_is_valid_wherever_ctrl_c_falls(solver):
    program, optimum = nearest_lattice_point(3)
    answers = list(stopped_at_each_report(outer.solve, program, solver=solver))
    assert answers[0].stop == "interrupted"
    assert all(answer.bound <= optimum + 1e-6 for answer in answers)
    assert outer.solve(job_for(program, solver=solver)).objective == pytest.approx(optimum)


@pytest.mark.parametrize("solver", [HIGHS, SCIP], ids=["highs", "scip"])
def test_a_ball_between_the_corners_of_a_cube_is_infeasible(solver):
    draft = Draft()
    x = draft.var("x", range(4), 0, 1, True)
    add_cone(draft, Cone.SECOND_ORDER, [{}, *({column: 1} for column in x)], [0.99, *[-0.5] * 4])
    assert outer.solve(job_for(draft.program(), solver=solver)).status == "infeasible"


def test_a_ray_must_pass_through_whole_numbers():
    def between(slope):
        draft = Draft()
        x, y = draft.var("x", range(2), 0, np.inf, True)
        add_cone(draft, Cone.SECOND_ORDER, [{x: slope}, {y: 1}, {y: 1}])
        add_cone(draft, Cone.SECOND_ORDER, [{y: 2}, {x: 1}, {x: 1}])
        draft.goal({x: 1}, maximize=True)
        return job_for(draft.program())

    assert outer.solve(between(2)).status == "unbounded"
    # Now x = √2 y, which only zero meets: the relaxation is unbounded and the model is not.
    with pytest.raises(ModelError, match="no limit once the integers are relaxed"):
        outer.solve(between(1))


@pytest.mark.parametrize("levels", [1, 3, 6])
def test_the_lifted_relaxation_holds_the_ball_and_little_more(levels):
    rng = np.random.default_rng(levels)
    for size in (2, 2, 2, 5, 8):
        direction, draft = rng.normal(size=size), Draft()
        x = draft.var("x", range(size))
        add_cone(draft, Cone.SECOND_ORDER, [{}, *({column: 1} for column in x)], [1, *[0] * size])
        draft.goal(dict(zip(x, direction / np.linalg.norm(direction), strict=True)))
        lifted = add_lifted_polyhedra(split_into_towers(Form.of(draft.program())), levels)
        reach = -HIGHS.solve(replace(lifted, cones=NO_CONES)).bound
        assert (
            1 - 1e-9 <= reach <= math.cos(math.pi / 2 ** (levels + 1)) ** -math.ceil(math.log2(size)) + 1e-9
        )


INSIDE = {
    Cone.SECOND_ORDER: lambda e: e[0] >= math.hypot(e[1], e[2]),
    Cone.EXPONENTIAL: lambda e: e[1] > 0 and e[0] > 0 and math.log(e[0] / e[1]) >= e[2] / e[1],
    Cone.POWER: lambda e: min(e[:2]) >= 0 and e[0] ** 0.3 * e[1] ** 0.7 >= abs(e[2]),
    Cone.SEMIDEFINITE: lambda e: min(e[0], e[2]) >= 0 and e[0] * e[2] >= e[1] ** 2,
}


@pytest.mark.parametrize("cone", INSIDE)
def test_tangents_cut_off_what_is_outside_and_nothing_inside(cone):
    draft = Draft()
    add_cone(draft, cone, [{column: 1} for column in draft.var("x", range(3))])
    cones, rng = Form.of(draft.program()).cones, np.random.default_rng(0)
    points = rng.normal(size=(300, 3)) * 10 ** rng.uniform(-1, 2, (300, 3))
    points[:250, :2] = abs(points[:250, :2])
    inside = np.array([INSIDE[cone](point) for point in points])
    first = replace(tangents.first_tangents(cones), width=3)
    assert (first.matrix @ points[inside].T >= -1e-9).all()
    for point, holds in zip(points, inside, strict=True):
        assert (tangents.violations(cones, point)[0] <= 0) == holds
        if not holds and (first.matrix @ point >= 0).all():
            cut = replace(tangents.separate(cones, point, 0.0), width=3).matrix
            assert cut @ point < 0
            assert (cut @ points[inside].T >= -1e-9).all()


@pytest.mark.parametrize("value", ["-1", "many", "17", "2.5"])
def test_bad_levels(value):
    with pytest.raises(UsageError, match="number of levels"):
        outer.solve(job_for(None, {"outer.lifted": value}))


def test_a_faint_term_gives_way_on_the_safe_side():
    draft = Draft()
    draft.var("x", range(5), [0, 0, 1, -np.inf, 0], [np.inf, 1e9, np.inf, 7, 1])
    cut = replace(
        Rows.nonnegative(affine([dict(enumerate([1e-11, -1e-11, -1e-11, 1e-11, 1.0]))], [-0.5])), width=5
    )
    safe = replace(without_faint_terms(cut, Form.of(draft.program())), width=5)
    assert np.abs(safe.matrix.data).min() > 1e-9
    corners = np.array(list(product([0, 1e12], [0, 1e9], [1, 1e12], [-1e12, 7], [0, 1])), float).T
    assert (safe.matrix @ corners - safe.lower >= cut.matrix @ corners - cut.lower - 1e-12).all()
