"""The kernel is held to `cvp.opt`, and the searches to trying every order and to `cvtsp.opt`."""

import math
from itertools import pairwise, permutations

import numpy as np
import pytest
from pytest import approx

import optc
from optc.models.routing.cvtsp import edge_search
from optc.models.routing.cvtsp.edge_node import EdgeNode
from optc.models.routing.cvtsp.fixed_order import best_flights
from optc.models.routing.cvtsp.insertion_search import InsertionSearch
from optc.models.routing.cvtsp.instance import CvtspInstance
from optc.models.routing.cvtsp.lagrangian_bound import edge_bounds
from optc.models.routing.cvtsp.ranking import orders_by_length
from optc.models.routing.generators import carrier
from tests.support.routing_cases import best_of_all_orders, carrier_data, job_for, proved, random_carrier


def searched(kind, data):
    instance = CvtspInstance(job_for("cvtsp", data))
    search = kind(instance)
    while search.queue.bound < instance.cutoff:
        search.advance()
    return instance.solution(instance.cutoff).objective


@pytest.mark.parametrize("seed", range(24))
def test_a_fixed_order_takes_as_long_as_in_the_model(seed):
    data = random_carrier(seed, 1 + seed % 9)
    solution = CvtspInstance(job_for("cvtsp", data)).solution(math.inf)
    assert (solution.objective, solution.bound) == approx((proved("cvp", data),) * 2, rel=1e-6, abs=1e-6)


@pytest.mark.parametrize("seed", range(24))
def test_each_search_alone_finds_the_best_of_all_orders(seed, monkeypatch):
    data = random_carrier(seed, 6)
    optimum = approx(best_of_all_orders(data), rel=2e-6)
    assert proved("cvtsp", data) == optimum
    assert proved("cvtsp", data, method="ranking") == optimum
    assert searched(InsertionSearch, data) == optimum
    # Without LNS, and with hardly any room, the tree itself must find the order, depth first.
    monkeypatch.setattr(edge_search.EdgeSearch, "_search_neighbourhood", lambda self: None)
    monkeypatch.setattr(edge_search, "_ROOM_IN_STOPS", 16)
    assert searched(edge_search.EdgeSearch, data) == optimum


@pytest.mark.parametrize("seed", range(4))
def test_the_two_searches_agree_on_more_targets(seed):
    data = carrier(np.random.default_rng(seed), n=14, family=["SD", "LD"][seed % 2])
    assert searched(edge_search.EdgeSearch, data) == approx(searched(InsertionSearch, data), rel=1e-6)


@pytest.mark.parametrize("seed", range(12))
def test_no_order_beats_the_bounds_on_its_edges(seed):
    instance = CvtspInstance(job_for("cvtsp", random_carrier(seed, 5)))
    node = EdgeNode.root(instance)
    node = node.forcing(np.arange(len(node.graph.ends)) == seed)
    node.ascend(math.inf, np.geomspace(0.1, 0.001, 300))
    using, avoiding = edge_bounds(node.graph)
    assert node.bound > 0
    for middle in permutations(range(1, 6)):
        order = np.array([0, *middle, 6])
        uses = np.abs(np.diff(np.argsort(order)[node.graph.ends])).ravel() == 1
        if uses[seed]:
            time = best_flights(instance.stops[order], instance.span, instance.ratio, math.inf)[1]
            assert np.where(uses, using, avoiding).max() <= time + 1e-9


@pytest.mark.parametrize("seed", range(4))
def test_a_solver_on_the_whole_model_agrees(seed):
    data = random_carrier(seed, 3)
    assert proved("cvtsp", data) == approx(proved("cvtsp", data, method="direct", gap=1e-5), rel=1e-4)


@pytest.mark.parametrize("method", [None, "ranking"])
@pytest.mark.parametrize("seed", range(12))
def test_a_wide_gap_leaves_the_optimum_between_bound_and_objective(seed, method):
    data = random_carrier(seed, 6)
    result = optc.load("cvtsp", data).solve(method=method, gap=0.1)
    assert result.status == "optimal"
    assert result.bound - 1e-6 <= best_of_all_orders(data) <= result.objective + 1e-6


def test_ranking_lists_every_order_once_by_length():
    places = np.random.default_rng(0).random((7, 2))
    distances = np.linalg.norm(places[:, None] - places, axis=2)
    paths = [[0, *middle, 6] for middle in permutations(range(1, 6))]
    expected = sorted((sum(distances[leg] for leg in pairwise(path)), path) for path in paths)
    assert list(orders_by_length(distances)) == [(approx(length), path) for length, path in expected]


def test_ranking_refuses_what_its_table_cannot_hold():
    with pytest.raises(optc.ModelError, match="at most 20 targets"):
        optc.load("cvtsp", carrier(np.random.default_rng(0), n=21)).solve(method="ranking")


ODD = {
    "no target": (carrier_data([], destination=(3, 4)), 5),
    "nothing to do": (carrier_data([]), 0),
    # Sail 7.5, fly 2.5 each way in one unit of time, and sail back.
    "one target": (carrier_data([(10, 0)]), 16),
    "a target at the origin": (carrier_data([(0, 0), (10, 0)]), 16),
    "all in one place": (carrier_data([(0, 0)] * 3), 0),
    "a target on the way": (carrier_data([(5, 1), (8, -1)], destination=(20, 0)), 20),
    "a slow vehicle": (carrier_data([(3, 0), (3, 4)], carrier=2, vehicle=1), 6),
    "a vehicle that cannot move": (carrier_data([(3, 0), (3, 4)], vehicle=0), 12),
    "no autonomy": (carrier_data([(3, 0), (3, 4)], autonomy=0), 12),
    "autonomy to spare": (carrier_data([(10, 0), (-10, 0)], autonomy=1e9), 8),
    "far from zero": (carrier_data([(1e6 + 10, 1e6)], (1e6, 1e6), (1e6, 1e6)), 16),
}


@pytest.mark.parametrize("method", [None, "ranking", "direct"])
@pytest.mark.parametrize("case", ODD)
def test_odd_inputs(case, method):
    data, optimum = ODD[case]
    assert proved("cvtsp", data, method=method, gap=1e-5) == approx(optimum, abs=2e-3)


def test_many_targets_in_one_place_are_not_told_apart():
    data = carrier_data([(10, 0)] * 14)
    assert proved("cvtsp", data) == approx(proved("cvp", data), rel=1e-5)


def test_a_stopped_search_keeps_its_start_and_an_honest_bound():
    problem = optc.load("cvtsp", carrier(np.random.default_rng(1), n=14))
    best = problem.solve()
    stopped = problem.solve(time_limit=0)
    assert (stopped.status, stopped.stop, stopped.verified) == ("feasible", "time_limit", True)
    assert 0 < stopped.bound < best.objective <= stopped.objective
    assert problem.solve(time_limit=0, start=best).objective == approx(best.objective)


def test_a_hundred_targets_under_a_time_limit():
    data = carrier(np.random.default_rng(1), n=100, family="LD")
    result = optc.load("cvtsp", data).solve(time_limit=1)
    assert (result.status, result.verified) == ("feasible", True)
    assert 0 < result.bound < result.objective
