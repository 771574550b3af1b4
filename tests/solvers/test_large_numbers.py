"""Cones on which a solver, left to itself, makes false claims. None may, and Clarabel must solve them."""

import math

import numpy as np
import pytest

from optc.compiler.ir.program import Cone
from optc.solvers.base import Settings
from optc.solvers.catalogue import CLARABEL
from tests.solvers.cases import add_cone, solvers_that
from tests.support.programs_by_hand import Draft

pytestmark = solvers_that(lambda solver: solver.duals and Cone.SEMIDEFINITE in solver.target.cones)


def makes_no_claim(solver, found):
    return solver is not CLARABEL and found.status in ("unknown", "feasible")


@pytest.mark.parametrize("size", [1e5, 1e7, 1e9])
@pytest.mark.parametrize("case", ["far point", "steep cost", "far bounds"])
def test_a_square(solver, solve, case, size):
    """t - price × x, with t >= x², is least at x = price / 2, or at the bound."""
    lower, upper, price, optimum = {
        "far point": (size, np.inf, 0, size**2),
        "steep cost": (-np.inf, np.inf, 2 * size, -(size**2)),
        "far bounds": (-(size**2), size**2, 2, -1),
    }[case]
    draft = Draft()
    x, t = draft.var("x", lower=lower, upper=upper), draft.var("t", upper=upper)
    add_cone(draft, Cone.SECOND_ORDER, [{t: 1}, {t: 1}, {x: math.sqrt(2)}], [0.5, -0.5, 0])
    draft.goal({t: 1, x: -price})
    found = solve(draft.program(), Settings(reduced_costs=True))
    if makes_no_claim(solver, found):
        return
    assert (found.status, found.objective) == ("optimal", pytest.approx(optimum, rel=1e-6))
    if case == "far point":
        assert found.reduced_costs[x] == pytest.approx(2 * size, rel=1e-3)
        assert found.cone_duals[0] + found.cone_duals[1] == pytest.approx(1, abs=1e-6 * found.cone_duals[0])


@pytest.mark.parametrize("power", [27, 35])
def test_a_proof_of_infeasibility_must_reach_the_bounds(solver, solve, power):
    draft = Draft()
    t = draft.var("t", lower=0, upper=10 * math.exp(power))
    add_cone(draft, Cone.EXPONENTIAL, [{t: 1}, {}, {}], [0, 1, power])
    draft.goal({t: 1})
    found = solve(draft.program())
    assert makes_no_claim(solver, found) or found.objective == pytest.approx(math.exp(power))


def test_a_sparse_semidefinite_program(solver, solve):
    """A problem of robust control. Decomposed chordally, Clarabel calls a point optimal that is 0.1% worse.

    The optimum is proved here, by a feasible point and feasible multipliers of the same value.
    """
    size = 5
    a, b, c = (np.random.default_rng(2).normal(size=(3, size, size)) * 30).round()
    zero, unit = np.zeros((size, size)), np.eye(size)
    pairs = zip(*np.tril_indices(size), strict=True)
    symmetric = [np.sign(np.outer(unit[i], unit[j]) + np.outer(unit[j], unit[i])) for i, j in pairs]
    large = [-np.block([[a.T @ p + p @ a, p @ b], [b.T @ p, zero]]) for p in symmetric]
    large += [np.block([[-c.T @ d @ c, zero], [zero, d]]) for d in map(np.diag, unit)] + [np.eye(2 * size)]
    cones = [(np.array(large), 0 * large[0]), (np.array(symmetric + [zero] * (size + 1)), -unit)]
    draft = Draft()
    x = draft.var("x", range(len(large)))
    for matrices, constant in cones:
        lower = np.tril_indices(len(constant))
        entries = [{k: value for k, value in enumerate(entry) if value} for entry in matrices.T[lower]]
        add_cone(draft, Cone.SEMIDEFINITE, entries, constant[lower])
    draft.goal({x[-1]: 1})

    found = solve(draft.program(), Settings(reduced_costs=True))
    if makes_no_claim(solver, found):
        return
    gradient, dual_value = np.zeros(len(x)), 0.0
    for (matrices, constant), duals in zip(cones, np.split(found.cone_duals, [55]), strict=True):
        multipliers = np.zeros_like(constant)
        multipliers[np.tril_indices(len(constant))] = duals
        multipliers = (multipliers + multipliers.T) / 2
        assert np.linalg.eigvalsh(np.tensordot(found.values, matrices, 1) + constant)[0] > -1e-5
        assert np.linalg.eigvalsh(multipliers)[0] > -1e-9
        gradient += np.tensordot(matrices, multipliers)
        dual_value -= np.tensordot(constant, multipliers)
    assert gradient == pytest.approx(np.eye(len(x))[-1], abs=1e-7)
    assert (found.status, found.objective) == ("optimal", pytest.approx(dual_value, rel=1e-6))
