"""The default method: two exact searches that share the best order, until either has proved it."""

from __future__ import annotations

import math

import numpy as np

from optc.compiler.arrays import Ints
from optc.models.routing.cvtsp.by_insertion import InsertionSearch
from optc.models.routing.cvtsp.by_legs import LegSearch
from optc.models.routing.cvtsp.instance import CvtspInstance
from optc.plugins.interface import Job
from optc.solvers.base import Solution

# The search with the better bound does this many times the other's work.
_LEAD = 8
# Insertion needs no preparation and settles most small instances, so it first solves this many flights alone.
_HEAD_START = 20_000


def solve(job: Job) -> Solution:
    voyage = CvtspInstance(job)
    if voyage.size <= 3:
        return voyage.solution(math.inf)
    voyage.consider(_short_path(voyage))
    insertion = InsertionSearch(voyage)
    searches: list[LegSearch | InsertionSearch] = [insertion]
    while True:
        if len(searches) == 1 and insertion.work * voyage.size > _HEAD_START:
            searches.append(LegSearch(voyage))
        searches.sort(key=lambda search: search.frontier.bound)
        behind, ahead = searches[0], searches[-1]
        bound = min(ahead.frontier.bound, voyage.cutoff)
        if bound == voyage.cutoff or job.stop:
            return voyage.solution(bound)
        voyage.report(bound)
        (behind if _LEAD * behind.work < ahead.work else ahead).advance()


def _short_path(voyage: CvtspInstance) -> Ints:
    """Nearest neighbours, and then reversals for as long as they shorten the path."""
    distances, order = voyage.distances, np.arange(voyage.size)
    for place in range(1, voyage.size - 1):
        nearest = place + distances[order[place - 1], order[place:-1]].argmin()
        order[[place, nearest]] = order[[nearest, place]]
    shortened = True
    while shortened and not voyage.job.stop:
        shortened = False
        for place in range(1, voyage.size - 2):
            before, first, lasts, afters = order[place - 1], order[place], order[place:-1], order[place + 1 :]
            changes = distances[before, lasts] + distances[first, afters] - distances[lasts, afters]
            if changes.min() < distances[before, first] - 1e-9:
                end = place + changes.argmin() + 1
                order[place:end], shortened = order[place:end][::-1].copy(), True
    return order
