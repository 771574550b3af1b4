"""Cuts for the master's continuous relaxation, before any branching.

Plain cutting planes jump between far corners. Here the blocks are asked about a point between the master's
optimum and a slowly moving centre: the in-out scheme of Ben-Ameur and Neto.
"""

from __future__ import annotations

import math
from itertools import count

import numpy as np

from optc.compiler.arrays import Floats
from optc.plugins.benders.recourse import Recourse
from optc.plugins.cuts.form import times
from optc.plugins.cuts.ledger import Ledger
from optc.plugins.cuts.linear import Linear
from optc.plugins.cuts.master import CutMaster, same_point, violated
from optc.plugins.cuts.outcome import Outcome, SolverFailure, UnboundedRelaxation

_MOST_RAYS = 10_000
_IDLE_ROUNDS = 8


def bounded(master: CutMaster, recourse: Recourse, ledger: Ledger) -> Outcome:
    """The master's optimum, once every ray that the blocks would not follow is cut off."""
    last: Floats | None = None
    for _ in range(_MOST_RAYS):
        ledger.check_time()
        if (outcome := master.relax(ledger.deadline)).status == "optimal":
            ledger.prove(outcome.bound)
            return outcome
        ray = Linear(master.form.directions(reach=1.0)).solve(ledger.deadline)
        if ray.status != "optimal":
            break
        cuts = recourse.along(ray.values)
        if not (times(cuts.matrix, ray.values) < -1e-9).any() or same_point(last, ray.values):
            raise UnboundedRelaxation
        master.add(cuts)
        last = ray.values
    raise SolverFailure("the master problem stays unbounded; give its variables bounds")


def tighten(master: CutMaster, recourse: Recourse, ledger: Ledger, branching: bool) -> None:
    """Until the bound stalls if there is `branching` to come, and otherwise until the gap closes."""
    master.add(recourse.lowest())
    outcome = bounded(master, recourse, ledger)
    form = recourse.master
    boxed = np.isfinite(form.lower) & np.isfinite(form.upper) & form.integer
    centre = outcome.values.copy()
    centre[boxed] = 0.25 * form.lower[boxed] + 0.75 * form.upper[boxed]
    idle, last_round = 0, math.inf
    least_gain = max(1e-5, ledger.gap / 10) if branching else 1e-9

    for round_ in count():
        point = np.clip(outcome.values, form.lower, form.upper)
        centre = (centre + point) / 2
        cuts = violated(recourse.relaxed(0.8 * centre + 0.2 * point), point) if idle < 2 else None
        if cuts is None or not len(cuts):
            cuts = violated(recourse.relaxed(point), point)
        master.add(cuts)
        before, outcome = outcome, bounded(master, recourse, ledger)
        if not len(cuts) or (idle >= 2 and same_point(before.values, outcome.values)):
            break
        gained = outcome.bound - before.bound > least_gain * max(1.0, abs(outcome.bound))
        idle = 0 if gained else idle + 1
        if ledger.closed:
            # A continuous optimum is expected to be exact, and a few more rounds mostly make it so.
            last_round = min(last_round, round_ if branching else 1.5 * round_ + 10)
        if round_ >= last_round or ledger.within(1e-9, ledger.bound) or (branching and idle >= _IDLE_ROUNDS):
            break
    recourse.consult(outcome.values)
    if branching:
        master.drop_slack_cuts(outcome.values)
        master.add(recourse.lowest())
