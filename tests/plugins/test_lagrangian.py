from collections import Counter
from itertools import product

import numpy as np
import pytest
from scipy.optimize import linprog

import optc
from optc.plugins import lagrangian
from optc.plugins.lagrangian.bundle import take_bundle_steps
from optc.solvers.base import UsageError
from tests.support.block_models import block_model

UPDATES = ["bundle", "subgradient", "cutting-plane"]


def relaxed(text, update, **options):
    chosen = {"lagrangian.update": update}
    return optc.loads(text).solve(method="lagrangian", solver_options=chosen, gap=1e-7, threads=1, **options)


@pytest.mark.parametrize("update", UPDATES)
def test_bounds_are_valid_and_solutions_verified(update):
    seen = Counter()
    cases = [("open", seed) for seed in range(3 if update == "subgradient" else 10)]
    for kind, seed in [*cases, ("identical", 0), ("partitioning", 0), ("partitioning", 1)]:
        text = block_model(seed, kind)
        direct, ours = optc.loads(text).solve(gap=1e-7, threads=1), relaxed(text, update, blocks="Blocks")
        seen[ours.status] += 1
        if direct.status != "optimal":
            assert ours.status == direct.status or (ours.status, direct.status) == ("unknown", "infeasible")
            continue
        sign = -1 if "maximize" in text else 1
        assert sign * ours.bound <= sign * direct.objective + 1e-6
        assert ours.status == "unknown" or ours.verified
        assert ours.status != "optimal" or ours.objective == pytest.approx(direct.objective)
    assert seen["optimal"] and seen["unbounded"]


def assignment(seed):
    """A model, and the best Lagrangian bound: the linear program over every load that an agent can take."""
    rng = np.random.default_rng(seed)
    effort = rng.integers(3, 12, (3, 8))
    cost = 15 - effort + rng.random((3, 8)) * 3
    text = f"""
    set Agents = 1..3
    set Jobs = 1..8
    param cost[Agents, Jobs] = {cost.tolist()}
    param effort[Agents, Jobs] = {effort.tolist()}
    var does[Agents, Jobs]: binary
    minimize total: sum(cost[a, j] * does[a, j] for a in Agents, j in Jobs) + 10
    constraint once[j in Jobs]: sum(does[a, j] for a in Agents) == 1
    constraint limit[a in Agents]: sum(effort[a, j] * does[a, j] for j in Jobs) <= 19
    """
    loads = [(a, x) for a in range(3) for x in product((0, 1), repeat=8) if effort[a] @ x <= 19]
    rows = np.array([[*x, *np.eye(3)[a]] for a, x in loads]).T
    return text, linprog([cost[a] @ x for a, x in loads], A_eq=rows, b_eq=np.ones(11)).fun + 10


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("update", UPDATES)
def test_each_update_reaches_the_best_bound(update, seed):
    text, best = assignment(seed)
    assert best - (0.02 if update == "subgradient" else 1e-5) <= relaxed(text, update).bound <= best + 1e-7


def test_the_bundle_steps_get_there_before_the_linear_master_helps(monkeypatch):
    text, best = assignment(0)
    reached = []

    def watched(dual):
        reached.append(dual.bound)
        take_bundle_steps(dual)
        reached.append(dual.bound)

    monkeypatch.setattr(lagrangian, "take_bundle_steps", watched)
    relaxed(text, "bundle")
    assert reached[0] + 10 < best - 0.1
    assert reached[1] + 10 == pytest.approx(best, abs=1e-4)


def test_without_a_solution_it_reports_only_the_bound():
    text = """
    set K = 1..3
    var x[K]: integer >= 0, <= 3
    minimize f: sum(1.5 * x[k] for k in K)
    constraint odd: sum(2 * x[k] for k in K) == 5
    """
    result = relaxed(text, "bundle")
    assert (result.status, result.stop, result.objective) == ("unknown", "finished", None)
    assert result.bound == pytest.approx(4.5)


def test_a_wrong_option_is_refused():
    text, _ = assignment(0)
    with pytest.raises(UsageError, match="one of bundle, subgradient, cutting-plane"):
        relaxed(text, "newton")
    with pytest.raises(UsageError, match=r"no option `lagrangian\.step`"):
        optc.loads(text).solve(method="lagrangian", solver_options={"lagrangian.step": 1})
