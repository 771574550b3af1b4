"""Random convex models against evaluation and line searches. Clarabel takes only what is recognised."""

import pytest

import optc
from optc.compiler.rewrites.lowering import lower
from optc.solvers.catalogue import CLARABEL
from tests.properties.convex_models import ConvexModel
from tests.properties.pinning import pinned
from tests.properties.seeds import seeded


@seeded(30)
def test_the_cones_are_the_expression(seed):
    model = ConvexModel(seed)
    print(model.text)
    problem = optc.loads(model.text)
    program = lower(problem.formulation, CLARABEL.target)
    for x, y in (model.point() for _ in range(4)):
        if abs(model.excess(x, y)) > 0.01:
            goal = model.sign * model.goal.at(x, y) if model.excess(x, y) < 0 else None
            expected = goal and pytest.approx(goal, rel=1e-4, abs=1e-4)
            assert pinned(CLARABEL, program, {"x": x, "y": y}) == expected
            verdict = problem.verify({"variables": {"x": x, "y": y}})
            assert verdict.holds == (goal is not None)
            assert verdict.objectives["goal"] == pytest.approx(model.sign * model.goal.at(x, y))


@pytest.mark.parametrize("solver", ["clarabel", "scip"])
@seeded(12)
def test_the_optimum_is_that_of_a_line_search(seed, solver):
    model = ConvexModel(seed, semidefinite=solver == "clarabel")
    print(model.text)
    result = optc.loads(model.text).solve(solver=solver, gap=1e-5, threads=1, time_limit=30)
    assert (result.status, result.verified) == ("optimal", True), result.notes
    assert result.objective == pytest.approx(model.optimum(), rel=1e-4, abs=1e-4)
