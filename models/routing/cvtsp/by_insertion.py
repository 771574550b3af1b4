"""Branch and bound on partial orders: strong where one flight's range holds many targets.

Leaving a target out never raises the cost, so a partial order's time bounds that of all its completions.
"""

from __future__ import annotations

import math

import numpy as np

from optc.compiler.arrays import Ints
from optc.models.routing.cvtsp.flights import best_flights
from optc.models.routing.cvtsp.instance import CvtspInstance
from optc.plugins.node_queue import NodeQueue

# One turn in so many follows the best child down until it is complete or cut off.
_TURNS_PER_DIVE = 50
_ROOM = 2_000_000


class InsertionSearch:
    """`work` is in solves of a whole order."""

    def __init__(self, voyage: CvtspInstance) -> None:
        self._voyage, self._turns, self.work = voyage, 0, 0.0
        self.frontier = NodeQueue[Ints](_ROOM)
        self.frontier.push(0.0, np.array([0, voyage.size - 1]))

    def advance(self) -> None:
        self._turns += 1
        children = self._children(*self.frontier.pop())
        while children and self._turns % _TURNS_PER_DIVE == 0 and not self._voyage.job.stop:
            best = children.pop()
            for child in children:
                self.frontier.push(*child)
            children = self._children(*best)
        for child in children:
            self.frontier.push(*child)

    def _children(self, bound: float, order: Ints) -> list[tuple[float, Ints]]:
        """The order with one more target at each place, with bounds; the most promising is last."""
        voyage, children = self._voyage, []
        if bound >= voyage.cutoff:
            return []
        target = self._farthest(order)
        for place in self._places(order, target):
            longer = np.concatenate([order[:place], [target], order[place:]])
            self.work += len(longer) / voyage.size
            if len(longer) == voyage.size:
                voyage.consider(longer)
                continue
            least = max(
                bound, best_flights(voyage.stops[longer], voyage.span, voyage.ratio, voyage.cutoff)[0]
            )
            children += [(least, longer)] if least < voyage.cutoff else []
        return sorted(children, key=lambda child: -child[0])

    def _places(self, order: Ints, target: int) -> range:
        """Targets in one spot are visited in the order of their insertion, and a round trip one way only."""
        distances = self._voyage.distances
        if (
            len(order) == 3
            and distances[0, -1] == 0
            and (distances[[order[1], target], 1:-1] == 0).sum() == 2
        ):
            return range(1, 2)
        twins = np.flatnonzero(distances[target, order[1:-1]] == 0)
        return range(twins[-1] + 2 if len(twins) else 1, len(order))

    def _farthest(self, order: Ints) -> int:
        """The target that would lengthen the vehicle's way most, wherever it went."""
        distances = self._voyage.distances
        detours = (distances[order[:-1]] + distances[order[1:]] - distances[order[:-1], order[1:], None]).min(
            axis=0
        )
        detours[order] = -math.inf
        return int(detours.argmax())
