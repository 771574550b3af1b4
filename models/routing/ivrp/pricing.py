"""Finding routes worth adding to the master, under the decisions of a branch."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask
from optc.models.routing.ivrp.fleet import Fleet, Route
from optc.models.routing.ivrp.insertion import Offer, RouteCache, Trail, explore

# The search pauses after about this much work, which is some hundredths of a second.
_SLICE = 300_000
_MOST_MEMORY_BITS = 24


@dataclass(frozen=True)
class BranchingDecisions:
    """Between `fewest` and `most` routes. Targets of one party ride together, and those that clash apart.

    A party is named by one of its members.
    """

    fewest: int
    most: int
    parties: Ints
    clashes: Mask

    def joined(self, a: int, b: int) -> BranchingDecisions:
        parties = np.where(self.parties == self.parties[b], self.parties[a], self.parties)
        clashes, members = self.clashes.copy(), parties == parties[a]
        clashes[np.ix_(members, clashes[a] | clashes[b])] = True
        return BranchingDecisions(self.fewest, self.most, parties, clashes | clashes.T)

    def parted(self, a: int, b: int) -> BranchingDecisions:
        pairs = np.outer(self.parties == self.parties[a], self.parties == self.parties[b])
        return BranchingDecisions(self.fewest, self.most, self.parties, self.clashes | pairs | pairs.T)

    def allows(self, covers: Mask) -> Mask:
        """Which routes, as rows of the targets that they cover, keep the rules."""
        a, b = np.triu(self.clashes).nonzero()
        allowed: Mask = (covers == covers[:, self.parties]).all(axis=1) & ~(covers[:, a] & covers[:, b]).any(
            axis=1
        )
        return allowed


class PricingLevel(NamedTuple):
    breadth: int
    hope: float


EXACT = PricingLevel(2**62, 1.0)


class RoutePricer:
    """`pause` is called between slices of a long search, which ends early if it returns true."""

    def __init__(self, fleet: Fleet, pause: Callable[[], bool]) -> None:
        self._fleet, self._pause = fleet, pause
        slots = 1 << min(_MOST_MEMORY_BITS, 8 + fleet.size * 2 // 3)
        self._memory = RouteCache(np.zeros(slots, np.uint64), np.zeros(slots))
        self._unpaused = 0
        self.work = 0

    def price(
        self, rules: BranchingDecisions, prizes: Floats, threshold: float, effort: PricingLevel
    ) -> tuple[list[Route], float]:
        """Routes whose cost less their prizes is below the threshold, and a value that no route is below."""
        offer, trail, depth = _offer(rules, prizes), _trail(self._fleet.size, self._fleet.seats), 0
        # Once a search is long, any route found is enough: the prizes are about to change anyway.
        patience = self.work + _SLICE
        while depth >= 0:
            depth, work = explore(
                self._fleet.terrain, self._memory, offer, trail, depth, threshold, *effort, _SLICE
            )
            self._unpaused += work
            self.work += work
            if self._unpaused >= _SLICE:
                self._unpaused = 0
                if self._pause() or (self.work > patience and trail.values.min() < threshold):
                    break
        routes = [tuple(row[row >= 0].tolist()) for row in trail.found[trail.values < threshold]]
        return routes, min(threshold, trail.values.min()) if effort == EXACT and depth < 0 else -math.inf


def _offer(rules: BranchingDecisions, prizes: Floats) -> Offer:
    parties = rules.parties
    shared = np.bincount(parties, prizes)[parties] / np.bincount(parties)[parties]
    ranked = np.lexsort((parties, -shared))
    follows = np.r_[False, np.diff(parties[ranked]) == 0]
    return Offer(ranked, shared[ranked], follows, rules.clashes[np.ix_(ranked, ranked)])


def _trail(size: int, seats: int) -> Trail:
    return Trail(
        routes=np.zeros((seats + 1, seats), np.int64),
        collected=np.zeros(seats),
        costs=np.zeros((seats, size, seats)),
        cheapest=np.zeros((seats, size)),
        cursors=np.zeros((seats, 3), np.int64),
        found=np.zeros((size, seats), np.int64),
        values=np.full(size, math.inf),
    )
