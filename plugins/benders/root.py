"""Cuts for the master's continuous relaxation, before any branching.

Plain cutting planes jump between far corners. Here the blocks are asked about a point between the master's
optimum and a slowly moving centre: the in-out scheme of Ben-Ameur and Neto.
"""

from __future__ import annotations

import math
from itertools import count

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.tolerances import SMALLEST_GAP
from optc.plugins.benders.recourse import Recourse
from optc.plugins.cuts.master import CutMaster, same_point, violated
from optc.plugins.cuts.solving import Outcome, Relaxation, SolverFailure, UnboundedRelaxation
from optc.plugins.cuts.state import SearchState
from optc.plugins.forms import recession_form

_MOST_RAYS = 10_000
_IDLE_ROUNDS = 8


def _solve_bounded(master: CutMaster, recourse: Recourse, state: SearchState) -> Outcome:
    """The master's optimum, once every ray that the blocks would not follow is cut off."""
    last: Floats | None = None
    for _ in range(_MOST_RAYS):
        state.check_time()
        if (outcome := master.solve_relaxation(state.deadline)).status == "optimal":
            state.incumbent.prove(outcome.bound)
            return outcome
        ray = Relaxation(recession_form(master.form, reach=1.0)).solve(state.deadline)
        if ray.status != "optimal":
            break
        cuts = recourse.cuts_along(ray.values)
        if not (cuts.body.at(ray.values) < -1e-9).any() or same_point(last, ray.values):
            raise UnboundedRelaxation
        master.add(cuts)
        last = ray.values
    raise SolverFailure("the master problem stays unbounded; give its variables bounds")


def tighten_root(master: CutMaster, recourse: Recourse, state: SearchState, branching: bool) -> None:
    """Until the bound stalls if there is `branching` to come, and otherwise until the gap closes."""
    master.add(recourse.level_cuts())
    outcome = _solve_bounded(master, recourse, state)
    form, incumbent = recourse.master, state.incumbent
    boxed = np.isfinite(form.lower) & np.isfinite(form.upper) & form.integer
    centre = outcome.values.copy()
    centre[boxed] = 0.25 * form.lower[boxed] + 0.75 * form.upper[boxed]
    idle, last_round = 0, math.inf
    least_gain = max(1e-5, incumbent.gap / 10) if branching else 1e-9

    for round_ in count():
        point = np.clip(outcome.values, form.lower, form.upper)
        centre = (centre + point) / 2
        cuts = violated(recourse.relaxation_cuts(0.8 * centre + 0.2 * point), point) if idle < 2 else None
        if cuts is None or not len(cuts):
            cuts = violated(recourse.relaxation_cuts(point), point)
        master.add(cuts)
        before, outcome = outcome, _solve_bounded(master, recourse, state)
        if not len(cuts) or (idle >= 2 and same_point(before.values, outcome.values)):
            break
        gained = outcome.bound - before.bound > least_gain * max(1.0, abs(outcome.bound))
        idle = 0 if gained else idle + 1
        if incumbent.closed:
            # A continuous optimum is expected to be exact, and a few more rounds mostly make it so.
            last_round = min(last_round, round_ if branching else 1.5 * round_ + 10)
        exact = incumbent.prunes(incumbent.bound, SMALLEST_GAP / 1000)
        if exact or round_ >= last_round or (branching and idle >= _IDLE_ROUNDS):
            break
    recourse.run_heuristic(outcome.values)
    if branching:
        master.drop_slack_cuts(outcome.values)
        master.add(recourse.level_cuts())
