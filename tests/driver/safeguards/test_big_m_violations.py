"""Models on which solvers, left to themselves, return wrong answers as optimal."""

from itertools import permutations, product
from unittest import mock

import numpy as np
import pytest

from optc.driver.options import Options
from optc.driver.safeguards import repair
from optc.driver.solving import solve
from tests.support.models import formulated


def lot_sizing(generator, big):
    weeks = range(4)
    setup, demand, unit = (generator.integers(1, most, 4).tolist() for most in (200, 30, 5))
    optimum = min(
        sum(
            setup[t] * on[t] + demand[t] * min(unit[k] + 2 * (t - k) for k in range(t + 1) if on[k])
            for t in weeks
        )
        for on in product((0, 1), repeat=4)
        if on[0]
    )
    text = f"""
    set T = 1..4
    param setup[T] = {setup}  param unit[T] = {unit}  param demand[T] = {demand}
    var on[T]: binary  var make[T] >= 0  var stock[T] >= 0
    minimize cost: sum(setup[t] * on[t] + unit[t] * make[t] + 2 * stock[t] for t in T)
    constraint carry[t in T]: stock[t] == (if t > 1 then stock[t - 1] else 0) + make[t] - demand[t]
    constraint running[t in T]: make[t] <= {big} * on[t]
    """
    return text, optimum


def one_machine(generator, big):
    length, weight, release = (generator.integers(1, most, 3).tolist() for most in (20, 9, 9))

    def cost(order):
        now = total = 0
        for job in order:
            now = max(now, release[job])
            total += weight[job] * now
            now += length[job]
        return total

    text = f"""
    set J = 1..3
    param length[J] = {length}  param weight[J] = {weight}  param release[J] = {release}
    var start[j in J] >= release[j]
    var before[i in J, j in J if i < j]: binary
    minimize cost: sum(weight[j] * start[j] for j in J)
    constraint apart[i in J, j in J if i < j]:
        start[i] + length[i] <= start[j] + {big} * (1 - before[i, j])
        and start[j] + length[j] <= start[i] + {big} * before[i, j]
    """
    return text, min(map(cost, permutations(range(3))))


@pytest.mark.parametrize("model", [lot_sizing, one_machine])
@pytest.mark.parametrize("solver", ["highs", "scip"])
@pytest.mark.parametrize("big", [1e6, 1e9, 1e13])
def test_a_big_m_does_not_leak(model, solver, big):
    for seed in range(2):
        text, optimum = model(np.random.default_rng(seed), big)
        result = solve(formulated(text), Options(solver=solver, gap=1e-6, threads=1))
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
        assert any("differ in size" in note.message for note in result.notes) == (big > 1e12)


@pytest.mark.parametrize("model", [lot_sizing, one_machine])
def test_indicators_mend_what_branching_has_no_time_for(model):
    text, optimum = model(np.random.default_rng(0), 1e9)
    with mock.patch.object(repair, "_SECONDS_OF_BRANCHING", 0):
        result = solve(formulated(text), Options(threads=1))
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
    assert "indicator" in result.notes[0].message
