"""The default method: two branch-and-bound searches that share an incumbent, until either has proved it.

Each covers all the orders alone, so the dual bound is the larger of their two.
"""

from __future__ import annotations

import math

import numpy as np

from optc.compiler.arrays import Ints
from optc.models.routing.cvtsp.edge_search import EdgeSearch
from optc.models.routing.cvtsp.insertion_search import InsertionSearch
from optc.models.routing.cvtsp.instance import CvtspInstance
from optc.plugins.interface import Job
from optc.solvers.base import Solution

# The search with the better bound does this many times the other's work.
_LEAD = 8
# Insertion needs no preparation and settles most small instances, so it first solves this many flights alone.
_HEAD_START = 20_000


def solve(job: Job) -> Solution:
    """The method `branch-and-bound` of `cvtsp`."""
    cvtsp = CvtspInstance(job)
    if cvtsp.size <= 3:
        return cvtsp.solution(math.inf)
    cvtsp.evaluate(_two_opt_path(cvtsp))
    insertion = InsertionSearch(cvtsp)
    searches: list[EdgeSearch | InsertionSearch] = [insertion]
    while True:
        if len(searches) == 1 and insertion.work * cvtsp.size > _HEAD_START:
            searches.append(EdgeSearch(cvtsp))
        searches.sort(key=lambda search: search.queue.bound)
        behind, ahead = searches[0], searches[-1]
        bound = min(ahead.queue.bound, cvtsp.cutoff)
        if bound == cvtsp.cutoff or job.stop:
            return cvtsp.solution(bound)
        cvtsp.prove(bound)
        (behind if _LEAD * behind.work < ahead.work else ahead).advance()


def _two_opt_path(cvtsp: CvtspInstance) -> Ints:
    """Nearest neighbours, and then 2-opt moves for as long as they shorten the path."""
    distances, order = cvtsp.distances, np.arange(cvtsp.size)
    for place in range(1, cvtsp.size - 1):
        nearest = place + distances[order[place - 1], order[place:-1]].argmin()
        order[[place, nearest]] = order[[nearest, place]]
    shortened = True
    while shortened and not cvtsp.job.stop:
        shortened = False
        for place in range(1, cvtsp.size - 2):
            before, first, lasts, afters = order[place - 1], order[place], order[place:-1], order[place + 1 :]
            changes = distances[before, lasts] + distances[first, afters] - distances[lasts, afters]
            if changes.min() < distances[before, first] - 1e-9:
                end = place + changes.argmin() + 1
                order[place:end], shortened = order[place:end][::-1].copy(), True
    return order
