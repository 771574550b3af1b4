"""Sets of orders, given by the legs that they may and must use, and how to bound and split them."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask
from optc.models.routing.cvtsp.instance import CvtspInstance
from optc.models.routing.cvtsp.relaxation import ascend, reduced_costs


@dataclass(slots=True)
class Branch:
    """Stops of one `kind` lie in one place, and no decision has yet told them apart."""

    ends: Ints
    forced: Mask
    prices: Floats
    usage: Floats
    tolls: Floats
    kinds: Ints
    bound: float

    @staticmethod
    def of_all_orders(voyage: CvtspInstance) -> Branch:
        pairs = np.column_stack(np.triu_indices(voyage.size, 1))
        ends = np.delete(pairs, voyage.size - 2, axis=0)  # No leg leads straight to the destination.
        along = voyage.stops[ends[:, 1]] - voyage.stops[ends[:, 0]]
        prices = np.zeros((len(ends), 4))
        prices[:, :2] = along / np.maximum(np.hypot(*along.T), max(voyage.span * voyage.ratio, 1e-9))[:, None]
        # Swapping an origin and a destination in one place reverses the order, at the same cost.
        is_target = np.r_[0, np.ones(voyage.size - 2), 0]
        kinds = np.unique(np.column_stack([voyage.stops, is_target]), axis=0, return_inverse=True)[1].ravel()
        return Branch(
            ends, np.zeros(len(ends), bool), prices, np.zeros(len(ends)), np.zeros(voyage.size), kinds, 0.0
        )

    def keeping(self, legs: Mask) -> Branch:
        bound = math.inf if (self.forced & ~legs).any() else self.bound
        kept = legs.nonzero()[0]
        ends, prices = self.ends.take(kept, axis=0), self.prices.take(kept, axis=0)
        return Branch(ends, self.forced[kept], prices, self.usage[kept], self.tolls.copy(), self.kinds, bound)

    def forcing(self, legs: Mask) -> Branch:
        kinds, touched = self.kinds.copy(), self.ends[legs]
        kinds[touched] = -1 - touched
        prices, tolls = self.prices.copy(), self.tolls.copy()
        return replace(self, forced=self.forced | legs, prices=prices, tolls=tolls, kinds=kinds)

    def split(self, leg: int) -> tuple[Branch, Branch]:
        """The orders that use the leg, and those that use neither it nor any that is just like it."""
        a, b = self.kinds[self.ends[leg]]
        first, second = self.kinds[self.ends].T
        alike = (first == a) & (second == b) | (first == b) & (second == a)
        return self.forcing(np.arange(len(alike)) == leg), self.keeping(~alike)

    def raise_bound(self, voyage: CvtspInstance, steps: Floats) -> None:
        if self.bound < voyage.cutoff:
            bound, self.usage = ascend(*self._arguments(voyage), voyage.cutoff, steps)
            self.bound = max(self.bound, bound)

    def narrowed(self, voyage: CvtspInstance) -> Branch:
        """Without the legs that no better order uses, and forcing those that every one does."""
        using, avoiding = reduced_costs(*self._arguments(voyage))
        return replace(self, forced=self.forced | (avoiding >= voyage.cutoff)).keeping(using < voyage.cutoff)

    def likeliest_order(self) -> Ints:
        """Joins the most used legs that fit. If the branch holds one order, this is it."""
        size = len(self.tolls)
        neighbours: list[list[int]] = [[] for _ in range(size)]
        room, far_end = [1, *[2] * (size - 2), 1], list(range(size))

        def join(a: int, b: int) -> None:
            if room[a] and room[b] and far_end[a] != b != a and {far_end[a], far_end[b]} != {0, size - 1}:
                link(a, b)

        def link(a: int, b: int) -> None:
            left, right = far_end[a], far_end[b]
            far_end[left], far_end[right] = right, left
            room[a] -= 1
            room[b] -= 1
            neighbours[a].append(b)
            neighbours[b].append(a)

        for a, b in self.ends[np.argsort(-self.usage - self.forced, kind="stable")].tolist():
            join(a, b)
        for stop in range(1, size - 1):
            join(far_end[0], stop)
        link(far_end[0], far_end[size - 1])
        order = [0, neighbours[0][0]]
        while len(order) < size:
            order.append(sum(neighbours[order[-1]]) - order[-2])
        return np.array(order)

    def _arguments(self, voyage: CvtspInstance) -> tuple[Floats, float, float, Ints, Mask, Floats, Floats]:
        return voyage.stops, voyage.span, voyage.ratio, self.ends, self.forced, self.prices, self.tolls
