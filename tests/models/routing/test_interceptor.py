"""The kernel and the search are held to the `.opt` models, and the search to trying every plan."""

import math
from itertools import permutations

import numpy as np
import pytest
from pytest import approx

import optc
from optc.models.routing.generators import interceptor
from optc.models.routing.ivrp.instance import IvrpInstance
from optc.models.routing.ivrp.neighbourhood_search import LargeNeighbourhoodSearch
from optc.models.routing.ivrp.pricing import EXACT, BranchingDecisions, RoutePricer
from optc.models.routing.readers import point
from optc.models.support.catalogue import model_named
from optc.solvers.base import Solution
from optc.solvers.persistent import PersistentModel
from tests.support.routing_cases import (
    best_of_all_plans,
    interceptor_data,
    job_for,
    proved,
    random_interceptor,
)

pytestmark = pytest.mark.parametrize("model", ["ivrp", "ivrp-line"])
SWITCHES = ["stop_each", "stop_all", "order_by_use", "order_by_target", "use_if_needed"]


@pytest.mark.parametrize("seed", range(1, 8))
def test_a_fixed_route_takes_as_long_as_in_the_model(model, seed):
    data = random_interceptor(seed, 4) | {"vehicles": 1, "capacity": 4}
    fixed = (
        f'import "{model_named(model).file.as_posix()}"\nconstraint fixed[j in Targets]: pickup[1, j, j] == 1'
    )
    expected = optc.loads(fixed, data).solve(gap=1e-6, threads=1).objective
    ivrp = IvrpInstance(job_for(model, data), free=model == "ivrp")
    ivrp.offer([(0, 1, 2, 3)])
    solution = ivrp.solution(ivrp.meetings((0, 1, 2, 3))[0])
    assert (solution.objective, solution.bound) == approx((expected, expected), rel=1e-4)


@pytest.mark.parametrize("seed", range(20))
def test_the_search_finds_the_best_of_all_plans(model, seed, monkeypatch):
    data = random_interceptor(seed, 7)
    # With the heuristic off, the tree itself must find the plan.
    monkeypatch.setattr(LargeNeighbourhoodSearch, "run", lambda self, rounds: [])
    assert proved(model, data) == approx(best_of_all_plans(model, data), rel=2e-6)


@pytest.mark.parametrize("seed", range(5))
def test_pricing_finds_the_best_route_that_keeps_the_rules(model, seed):
    rng = np.random.default_rng(seed)
    ivrp = IvrpInstance(job_for(model, random_interceptor(seed, 6) | {"capacity": 4}), free=model == "ivrp")
    pricer = RoutePricer(ivrp, lambda: False)
    node = (
        BranchingDecisions(1, 6, np.arange(6), np.zeros((6, 6), bool)).apart(1, 2).together(0, 1).apart(3, 4)
    )
    routes = [
        route
        for size in range(1, 5)
        for route in permutations(range(6), size)
        if (0 in route) == (1 in route) and not {1, 2} <= set(route) and not {3, 4} <= set(route)
    ]
    for duals in rng.uniform(0, 8, (4, 6)):
        expected = min(ivrp.cost(route) - duals[list(route)].sum() for route in routes)
        found, least = pricer.price(node.rank(duals), expected + 1, EXACT)
        assert least == approx(expected, abs=1e-5)
        assert found and set(found) <= set(routes)


@pytest.mark.parametrize("method", ["direct", "branch-and-price"])
def test_the_general_methods_agree(model, method):
    data = interceptor(np.random.default_rng(5), n=3, vehicles=2) | {"capacity": 2}
    assert proved(model, data, method=method, gap=1e-4) == approx(proved(model, data), rel=2e-4)


@pytest.mark.parametrize("switches", [[switch] for switch in SWITCHES] + [SWITCHES])
def test_strengthening_cuts_off_no_optimum(model, switches):
    """Rows can only raise the optimum; so they leave it alone if an optimal plan is verified against them."""
    for seed in range(2):
        data = random_interceptor(seed, 6) | {"vehicles": 4}
        plain, strong = (optc.load(model, each) for each in (data, data | dict.fromkeys(switches, 1)))
        assert rows(strong) > rows(plain)
        assert strong.verify(plain.solve()).holds


def rows(problem):
    return sum(constraint.keys.size for constraint in problem.formulation.constraints)


def test_a_solver_reaches_the_same_optimum_with_all_the_strengthening(model):
    data = interceptor(np.random.default_rng(2), n=3, vehicles=3) | {"capacity": 2}
    strong = data | dict.fromkeys(SWITCHES, 1)
    assert proved(model, strong, method="direct", gap=1e-4) == approx(proved(model, data), rel=2e-4)


ODD = {
    "no target": (interceptor_data([], []), 0),
    "no target and no vehicle": (interceptor_data([], [], vehicles=0, capacity=0), 0),
    "a target that cannot move": (interceptor_data([(0, 15)], [0]), 25),
    "a target that walks to the road": (interceptor_data([(0, 5)], [1]), 20),
    "a target faster than the vehicle": (interceptor_data([(0, 45)], [9]), 20),
    "a target at the depot": (interceptor_data([(-20, 0)], [0.5]), 20),
    "targets in one place": (interceptor_data([(0, 15)] * 3, [0] * 3), 50),
    "a round trip": (interceptor_data([(-20, 30)], [1], drop_off=point((-20, 0))), 20),
    # The target reaches the box at time 40, and the drop-off is 25 from there.
    "a wait at the fence": (interceptor_data([(20, 65)], [1], high=point((25, 25))), 52.5),
    "a box without area": (interceptor_data([(0, 12)], [1], low=point((-25, 0)), high=point((25, 0))), None),
    "a depot outside the box": (interceptor_data([(0, 0)], [0], low=point((-1, -1))), 20),
}


@pytest.mark.parametrize("case", ODD)
def test_odd_inputs(model, case):
    data, optimum = ODD[case]
    by_solver = proved(model, data, method="direct", gap=1e-4)
    assert (proved(model, data), by_solver) == approx((optimum or by_solver,) * 2, abs=0.01)


@pytest.mark.parametrize(
    ("data", "reason"),
    [
        (interceptor_data([(0, 1)] * 5, [1] * 5), "2 × 2 = 4 seats, and the number of targets is 5"),
        (interceptor_data([(0, 1)], [1], vehicles=0), "too little capacity"),
        (interceptor_data([(0, 1)], [1], capacity=0), "too little capacity"),
        (interceptor_data([(0, 1), (0, 60)], [1, 0]), "target 2 is outside the box"),
    ],
)
def test_an_infeasible_instance_has_its_reason(model, data, reason):
    result = optc.load(model, data).solve()
    assert result.status == "infeasible"
    assert any(reason in note.message for note in result.notes)


def test_only_a_ray_can_miss_the_box(model):
    result = optc.load(model, interceptor_data([(0, 60)], [1], [(1, 0)])).solve()
    assert result.status == ("optimal" if model == "ivrp" else "infeasible")


def test_a_stopped_search_keeps_its_start_and_an_honest_bound(model):
    problem = optc.load(model, interceptor(np.random.default_rng(1), n=12, vehicles=4))
    best = problem.solve()
    stopped = problem.solve(time_limit=0)
    assert (stopped.status, stopped.stop, stopped.verified) == ("feasible", "time_limit", True)
    assert 0 < stopped.bound < best.objective <= stopped.objective
    assert problem.solve(time_limit=0, start=best).objective == approx(best.objective)


def test_a_master_that_fails_leaves_the_gap_open(model, monkeypatch):
    data = interceptor(np.random.default_rng(1), n=7, vehicles=3) | {"capacity": 3}
    monkeypatch.setattr(PersistentModel, "solve", lambda *_: Solution("unknown", "error"))
    result = optc.load(model, data).solve()
    assert (result.status, result.verified) == ("feasible", True)
    assert result.bound < best_of_all_plans(model, data) <= result.objective + 1e-6


def test_a_hundred_targets_under_a_time_limit(model):
    result = optc.load(model, interceptor(np.random.default_rng(1), n=100, vehicles=20)).solve(time_limit=1)
    assert (result.status, result.verified) == ("feasible", True)
    assert 0 < result.bound < result.objective < math.inf
