"""Branch and bound on partial orders: strong where one flight's range holds many targets.

Leaving a target out never raises the cost. So the SOCP of a partial order bounds all its completions:

    time(order)  ≤  time(order with target j inserted anywhere)

A node's children insert one target at every place. It is the target whose cheapest detour is longest.
"""

from __future__ import annotations

import math

import numpy as np

from optc.compiler.arrays import Ints
from optc.models.routing.cvtsp.fixed_order import best_flights
from optc.models.routing.cvtsp.instance import CvtspInstance
from optc.plugins.node_queue import NodeQueue

# From one node in so many, the search dives: it follows the best child until that is complete or pruned.
_NODES_PER_DIVE = 50
_ROOM = 2_000_000


class InsertionSearch:
    """`work` is in solves of a whole order."""

    def __init__(self, cvtsp: CvtspInstance) -> None:
        self._cvtsp, self._nodes, self.work = cvtsp, 0, 0.0
        self.queue = NodeQueue[Ints](_ROOM)
        self.queue.push(0.0, np.array([0, cvtsp.size - 1]))

    def advance(self) -> None:
        """Expands one node, or dives from it."""
        self._nodes += 1
        best = self.queue.pop()
        while children := self._expand(*best):
            dives = self._nodes % _NODES_PER_DIVE == 0 and not self._cvtsp.job.stop
            for child in children[:-1] if dives else children:
                self.queue.push(*child)
            if not dives:
                return
            best = children[-1]

    def _expand(self, bound: float, order: Ints) -> list[tuple[float, Ints]]:
        """The children that are not pruned, with their bounds; the most promising is last."""
        cvtsp, children = self._cvtsp, []
        if bound >= cvtsp.cutoff:
            return []
        target = self._farthest_target(order)
        for place in self._distinct_places(order, target):
            longer = np.concatenate([order[:place], [target], order[place:]])
            self.work += len(longer) / cvtsp.size
            if len(longer) == cvtsp.size:
                cvtsp.evaluate(longer)
                continue
            least = best_flights(cvtsp.stops[longer], cvtsp.span, cvtsp.ratio, cvtsp.cutoff)[0]
            if least < cvtsp.cutoff:
                children.append((max(bound, least), longer))
        return sorted(children, key=lambda child: -child[0])

    def _distinct_places(self, order: Ints, target: int) -> range:
        """Targets in one spot are visited in the order of their insertion, and a round trip one way only."""
        distances = self._cvtsp.distances
        can_reverse = len(order) == 3 and distances[0, -1] == 0
        if can_reverse and (distances[[order[1], target], 1:-1] == 0).sum() == 2:
            return range(1, 2)
        twins = np.flatnonzero(distances[target, order[1:-1]] == 0)
        return range(twins[-1] + 2 if len(twins) else 1, len(order))

    def _farthest_target(self, order: Ints) -> int:
        distances, tails, heads = self._cvtsp.distances, order[:-1], order[1:]
        detours = (distances[tails] + distances[heads] - distances[tails, heads, None]).min(axis=0)
        detours[order] = -math.inf
        return int(detours.argmax())
