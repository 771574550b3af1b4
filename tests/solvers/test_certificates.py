"""The checks of a solver's proof, on multipliers and rays worked out by hand, right and wrong."""

import numpy as np
import pytest

from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import Cone
from optc.solvers.base import Solution
from optc.solvers.certificates import dual_bound, is_improving_ray, is_nearly_feasible, proves_infeasible
from optc.solvers.proving import check_claim
from tests.solvers.cases import add_cone
from tests.support.programs_by_hand import Draft


def cover(unit=1.0):
    """Minimise 2 x + 3 y with x + y >= 4, where y is counted in `unit`s. The optimum is 8, priced at 2."""
    draft = Draft()
    x, y = draft.var("x", lower=0), draft.var("y", lower=0)
    draft.row("need", {x: 1, y: unit}, ">=", 4)
    draft.goal({x: 2, y: 3 * unit})
    return Form.of(draft.program())


def with_cone(cone, entries, constants, cost, lower=-np.inf, upper=np.inf):
    draft = Draft()
    t = draft.var("t", lower=lower, upper=upper)
    add_cone(draft, cone, [{t: weight} if weight else {} for weight in entries], constants)
    draft.goal({t: cost})
    return Form.of(draft.program())


@pytest.mark.parametrize(("price", "bound"), [(2, 8), (1, 4), (-1, 0), (2.5, -np.inf)])
def test_any_price_gives_a_true_bound(price, bound):
    assert dual_bound(cover(), np.array([1.0, 3]), np.array([price], float), None, 1e-9) == pytest.approx(
        bound
    )


@pytest.mark.parametrize("unit", [1e-12, 1, 1e12])
def test_a_worse_vertex_is_not_believed_in_any_units(unit):
    form = cover(unit)
    right = Solution("optimal", values=np.array([4.0, 0]), duals=np.array([2.0]))
    wrong = Solution("optimal", values=np.array([0, 4 / unit]), duals=np.array([3.0]))
    assert (
        check_claim(form, right, at_vertex=True).checked,
        check_claim(form, right, at_vertex=True).bound,
    ) == (True, 8)
    found = check_claim(form, wrong, at_vertex=True)
    assert (found.status, found.stop, found.bound, found.checked) == ("feasible", "error", None, False)


@pytest.mark.parametrize(
    ("cone", "entries", "constants", "right", "wrong", "optimum"),
    [
        (Cone.SECOND_ORDER, [1, 0, 0], [0, 3, 4], [1, -0.6, -0.8], [1, -1, -1], 5),
        (Cone.EXPONENTIAL, [1, 0, 0], [0, 1, 1], [1, 0, -np.e], [1, 0, -3], np.e),
        (Cone.SEMIDEFINITE, [1, 0, 0], [0, 2, 1], [1, -4, 4], [1, -5, 4], 4),
    ],
)
def test_multipliers_outside_the_dual_cone_prove_nothing(cone, entries, constants, right, wrong, optimum):
    form, point, none = with_cone(cone, entries, constants, 1), np.array([9.0]), np.empty(0)
    assert dual_bound(form, point, none, np.array(right, float), 1e-9) == pytest.approx(optimum)
    assert dual_bound(form, point, none, np.array(wrong, float), 1e-9) == -np.inf
    assert is_nearly_feasible(form, np.array([optimum], float), 1e-6)
    assert not is_nearly_feasible(form, np.array([optimum * 0.999]), 1e-6)


@pytest.mark.parametrize(("upper", "infeasible"), [(1e6, True), (1e13, False), (np.inf, False)])
def test_a_faint_multiplier_does_not_prove_that_a_far_point_is_none(upper, infeasible):
    """t >= exp(27), and the tangent there divided by exp(27)."""
    form = with_cone(Cone.EXPONENTIAL, [1, 0, 0], [0, 1, 27], 1, upper=upper)
    assert proves_infeasible(form, np.empty(0), np.array([np.exp(-27), 26, -1]), 1e-6) == infeasible


def test_a_ray_must_lower_the_cost_and_keep_to_everything():
    form = with_cone(Cone.SECOND_ORDER, [2, 1], [0, 5], -1)
    assert is_improving_ray(form, np.array([1.0]))
    assert not is_improving_ray(form, np.array([-1.0]))
    assert not is_improving_ray(with_cone(Cone.SECOND_ORDER, [1, 2], [5, 0], -1), np.array([1.0]))
    assert not is_improving_ray(with_cone(Cone.SECOND_ORDER, [2, 1], [0, 5], -1, upper=1e15), np.array([1.0]))
    assert not is_improving_ray(cover(), np.array([-1.0, 0.5]))
