import math

import numpy as np
import pytest

from optc.plugins.incumbent import Incumbent

VALUES = np.ones(2)


def test_only_a_better_point_is_kept_and_the_bound_only_rises():
    incumbent = Incumbent(0.0)
    offers = [("a", 5), ("b", 5), ("c", 4), ("d", math.nan)]
    assert [incumbent.offer(*each) for each in offers] == [True, False, True, False]
    incumbent.prove(3)
    incumbent.prove(2)
    assert (incumbent.point, incumbent.cost, incumbent.bound) == ("c", 4, 3)


@pytest.mark.parametrize(
    ("cost", "bound", "expected"),
    [
        (None, -math.inf, ("unknown", "time_limit", None, None, "why")),
        (None, 3, ("unknown", "time_limit", None, 3, "why")),
        (None, math.inf, ("infeasible", "finished", None, None, "")),
        (100, 98, ("feasible", "time_limit", 100, 98, "why")),
        (100, 99.5, ("optimal", "finished", 100, 99.5, "")),
        (100, math.inf, ("optimal", "finished", 100, 100, "")),
    ],
)
def test_the_status_follows_from_the_gap(cost, bound, expected):
    incumbent = Incumbent(0.01)
    if cost is not None:
        incumbent.offer(VALUES, cost)
    incumbent.prove(bound)
    found = incumbent.solution(incumbent.point, "time_limit", "why")
    assert (found.status, found.stop, found.objective, found.bound, found.message) == expected


def test_the_gap_is_relative_to_the_objective_that_the_user_sees():
    """A cost of 10 is an objective of 220 - 2 × 10 = 200, of which 1% is a cost of 1."""
    shown = []
    incumbent = Incumbent(0.01, lambda *both: shown.append(both), scale=-2.0, constant=220.0)
    incumbent.offer(VALUES, 10)
    incumbent.prove(8)
    assert shown == [(None, 200), (204, 200)]
    assert incumbent.prunes(9.01) and not incumbent.prunes(8.99) and not incumbent.prunes(9.01, gap=0.0)


def test_a_gap_of_zero_can_be_met():
    incumbent = Incumbent(0.0)
    incumbent.offer(VALUES, 1)
    assert incumbent.prunes(1 - 1e-7) and not incumbent.prunes(1 - 1e-5)


def test_a_bound_is_rounded_up_to_the_step_but_not_for_noise():
    incumbent = Incumbent(0.0, step=0.5)
    assert incumbent.round_up(2.1) == 2.5
    assert incumbent.round_up(2 + 1e-9) == pytest.approx(2)
    incumbent.offer(VALUES, 2.5)
    incumbent.prove(2.1)
    assert incumbent.closed


def test_a_better_point_is_reported_at_once_and_a_bound_in_its_time():
    shown = []
    incumbent = Incumbent(0.0, lambda *both: shown.append(both), report_interval=1000)
    incumbent.prove(1)
    incumbent.prove(2)
    incumbent.offer(VALUES, 5)
    assert shown == [(1, None), (2, 5)]
