"""The thesis's method: try the orders by increasing path length, until the length rules out the rest.

A flight shortens the carrier's path by at most the vehicle's range. So with n targets

    time(order)  ≥  length(order) − n·span·(ratio − 1)
"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from optc.compiler.arrays import Floats
from optc.dsl.diagnostics import error
from optc.models.routing.cvtsp.instance import CvtspInstance
from optc.plugins.interface import Job
from optc.plugins.node_queue import NodeQueue
from optc.solvers.base import Solution

# The table of shortest completions has n·2ⁿ entries.
_MAX_TARGETS = 20


def solve(job: Job) -> Solution:
    """The method `ranking` of `cvtsp`."""
    cvtsp = CvtspInstance(job)
    count = cvtsp.size - 2
    if count > _MAX_TARGETS:
        message = f"the method `ranking` takes at most {_MAX_TARGETS} targets, and there are {count}"
        raise error(message, hint="leave out `--method`: the default takes any number, and is far faster")
    round_trip = cvtsp.distances[0, -1] == 0
    for length, order in orders_by_length(cvtsp.distances):
        bound = length - count * cvtsp.span * (cvtsp.ratio - 1)
        if bound >= cvtsp.cutoff or job.stop:
            return cvtsp.solution(bound)
        if not (round_trip and order[1] > order[-2]):  # Its reverse takes as long.
            cvtsp.evaluate(np.array(order))
        cvtsp.prove(bound)
    return cvtsp.solution(math.inf)


def orders_by_length(distances: Floats) -> Iterator[tuple[float, list[int]]]:
    """Every path from the first stop through all the others to the last, shortest first, by Lawler's scheme.

    A subproblem forces the legs of a path's beginning, and forbids some choices of the next. Taking legs in
    the path's order means that none with a subtour, or with three legs at a stop, is ever made.
    """
    count = len(distances) - 2
    rest, between = _held_karp_table(distances), distances.tolist()

    def choices(path: list[int], left: int) -> list[tuple[float, int]]:
        stops = (j for j in range(1, count + 1) if left >> j - 1 & 1)
        return sorted((between[path[-1]][j] + rest.item(left ^ 1 << j - 1, j - 1), j) for j in stops)

    subproblems = NodeQueue[tuple[list[int], float, list[int]]]()
    subproblems.push(0.0, ([0], 0.0, []))
    while subproblems:
        path, length, forbidden = subproblems.pop()[1]
        left = (1 << count) - 1 - sum(1 << stop - 1 for stop in path[1:])
        while left:
            (_, stop), *others = (choice for choice in choices(path, left) if choice[1] not in forbidden)
            if others:
                subproblems.push(length + others[0][0], (path, length, [*forbidden, stop]))
            length += between[path[-1]][stop]
            path, left, forbidden = [*path, stop], left ^ 1 << stop - 1, []
        yield length + between[path[-1]][-1], [*path, count + 1]


def _held_karp_table(distances: Floats) -> Floats:
    """The shortest path from each target, through each set of others, to the last stop."""
    count = len(distances) - 2
    sets = np.arange(1 << count)
    sizes = np.bitwise_count(sets)
    rest = np.full((1 << count, count), math.inf)
    rest[0] = distances[1:-1, -1]
    for size in range(1, count):
        layer = sets[sizes == size]
        for first in range(count):
            holding = layer[layer >> first & 1 == 1]
            through = rest[holding ^ 1 << first, first, None] + distances[1:-1, 1 + first]
            rest[holding] = np.minimum(rest[holding], through)
    return rest
