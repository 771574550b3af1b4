"""The dynamic program against enumeration."""

import math
from itertools import product

import numpy as np
import pytest

from optc.plugins.blocks.decomposition import decompose
from optc.plugins.price import Request
from optc.plugins.price.knapsack import Knapsack
from optc.plugins.workers import Deadline
from optc.solvers.catalogue import HIGHS
from tests.support.models import compiled


def knapsack_of(weights, sense, limit):
    """Columns 0 to 4 are items, each in a partitioning row; the last two are general integers."""
    text = f"""
    set K = 1..2
    param w[1..7] = {weights}
    var x[K, 1..5]: binary
    var n[K, 6..7]: integer >= -2, <= 4
    constraint once[i in 1..5]: sum(x[k, i] for k in K) == 1
    let load[k in K] = sum(w[i] * x[k, i] for i in 1..5) + w[6] * n[k, 6] + w[7] * n[k, 7]
    constraint fits[k in K]: load[k] {sense} {limit}
    """
    (block,) = decompose(compiled(text, HIGHS.target), "K").blocks
    return block, Knapsack.of(block, np.arange(5))


POINTS = np.array(list(product(*[(0, 1)] * 5, *[range(-2, 5)] * 2)), float)


@pytest.mark.parametrize("seed", range(20))
def test_it_finds_the_cheapest_point(seed):
    rng = np.random.default_rng(seed)
    weights, sign, limit = rng.integers(-4, 12, 7), rng.choice([1, -1]), rng.integers(-5, 25)
    scale = rng.choice([1, 10, 0.5])
    block, knapsack = knapsack_of((weights / scale).tolist(), "<=" if sign > 0 else ">=", limit / scale)
    for _ in range(15):
        together, apart = (
            tuple(tuple(rng.choice(5, 2, replace=False).tolist()) for _ in range(rng.integers(most)))
            for most in (3, 4)
        )
        lower, upper = (
            block.program.lower + (rng.random(7) < 0.1),
            block.program.upper - (rng.random(7) < 0.1),
        )
        cost = rng.normal(size=7) - 0.5
        allowed = (sign * POINTS @ weights <= sign * limit) & ((lower <= POINTS) & (upper >= POINTS)).all(1)
        for i, j in together:
            allowed &= POINTS[:, i] == POINTS[:, j]
        for i, j in apart:
            allowed &= POINTS[:, i] + POINTS[:, j] <= 1
        region = {"lower": lower, "upper": upper, "together": together, "apart": apart}
        priced = knapsack.price(
            Request(cost=cost, weight=1, duals=np.zeros(5), deadline=Deadline(math.inf), **region)
        )
        assert priced.bound == pytest.approx((POINTS[allowed] @ cost).min(initial=math.inf))
        assert bool(priced.points) == allowed.any()
        assert all((POINTS[allowed] == point).all(1).any() for point in priced.points)


def test_weights_that_are_not_decimals_are_left_to_a_solver():
    assert knapsack_of([math.pi] * 7, "<=", 9)[1] is None
    assert knapsack_of([1] * 7, "==", 3)[1] is None
