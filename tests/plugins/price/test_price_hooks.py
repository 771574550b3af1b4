"""A model's own pricer and heuristic."""

import math
from functools import partial
from itertools import product

import numpy as np
import pytest

import optc
from optc.driver.options import Options
from optc.plugins import price
from optc.plugins.price import Priced, search
from optc.plugins.price.subproblem import PricingProblem

RING = """
set Items = 1..5
set Bins = 1..4
var used[Bins]: binary
var put[Items, Bins]: binary
minimize bins: sum(used[b] + 0.01 * put[1, b] for b in Bins)
constraint packed[i in Items]: sum(put[i, b] for b in Bins) == 1
constraint apart[i in Items, b in Bins]: put[i, b] + put[i % 5 + 1, b] <= used[b]
"""
POINTS = np.array(
    [
        (used, *put)
        for used, *put in product((0, 1), repeat=6)
        if all(put[i - 1] + put[i] <= used for i in range(5))
    ],
    float,
)


def solved(progress=None, **hooks):
    options = Options(method="own", methods={"own": partial(price.solve, **hooks)})
    return optc.loads(RING).solve_with(options, progress)


def enumerating(block, requests, hide=None):
    def pricer(request):
        requests.append(request)
        points = POINTS[request.allows(block, POINTS)]
        if not len(points):
            return Priced(bound=math.inf)
        best = points[np.argmin(points @ request.cost)].copy()
        bound = best @ request.cost
        if hide:
            best[block.places(hide)] = np.nan
        return Priced([best], bound)

    return pricer


@pytest.mark.parametrize("hide", [None, "used"])
def test_an_exact_pricer_replaces_the_solver(hide, monkeypatch):
    monkeypatch.setattr(PricingProblem, "price", lambda *_: pytest.fail("the built-in pricer ran"))
    requests = []
    result = solved(pricer=lambda block: enumerating(block, requests, hide))
    assert (result.status, result.objective) == ("optimal", pytest.approx(3.01))
    assert any(request.together for request in requests) and any(request.apart for request in requests)
    assert any(request.weight == 0 for request in requests)


@pytest.mark.parametrize("answer", [None, Priced(), Priced([POINTS[-1]]), Priced(list(POINTS), -100.0)])
def test_a_pricer_that_proves_nothing_or_ignores_the_branching_is_made_up_for(answer):
    result = solved(pricer=lambda _: lambda _: answer)
    assert (result.status, result.objective) == ("optimal", pytest.approx(3.01))


def test_a_point_of_the_wrong_length_is_an_error():
    with pytest.raises(ValueError, match="the block's 6 columns"):
        solved(pricer=lambda _: lambda _: Priced([np.zeros(2)]))


@pytest.mark.parametrize(("bins", "first"), [([0, 1, 2, 3, 1], 4.01), ([0, 0, 0, 0, 0], 3.01)])
def test_a_heuristic_is_completed_and_checked(bins, first, monkeypatch):
    monkeypatch.setattr(search, "run_heuristics", lambda *_, **__: None)
    relaxed, shown = [], []

    def heuristic(values):
        relaxed.append(values)
        return np.append(np.full(4, np.nan), np.eye(4)[bins].ravel())

    assert solved(shown.append, heuristic=heuristic).objective == pytest.approx(3.01)
    assert relaxed[0][:4].sum() == pytest.approx(2.5)
    assert relaxed[0][4:].reshape(5, 4).sum(1) == pytest.approx(np.ones(5))
    assert next(progress.best for progress in shown if progress.best) == pytest.approx(first)
