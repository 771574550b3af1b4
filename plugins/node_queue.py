"""The open nodes of a branch-and-bound tree, and the dual bound that the tree proves."""

from __future__ import annotations

import heapq
import math
from itertools import count
from typing import Generic, TypeVar

T = TypeVar("T")


class NodeQueue(Generic[T]):
    """Best bound first; among equals the oldest, unless `newest_first`.

    Beyond `room` nodes it goes depth first, and so stops growing.
    """

    def __init__(self, room: float = math.inf, *, newest_first: bool = False) -> None:
        self._room, self._serial = room, count(step=-1 if newest_first else 1)
        self._heap: list[tuple[float, int, T]] = []
        self._stack: list[tuple[float, int, T]] = []
        self._closed = math.inf

    def __len__(self) -> int:
        return len(self._heap) + len(self._stack)

    @property
    def bound(self) -> float:
        """The least bound of the open nodes; infinite when there are none."""
        return min((entry[0] for entry in (*self._heap[:1], *self._stack)), default=math.inf)

    @property
    def dual_bound(self) -> float:
        """The least bound of the open and the closed nodes. A node that is in hand is neither."""
        return min(self.bound, self._closed)

    def push(self, bound: float, node: T) -> None:
        """Opens a node, in which no solution costs less than `bound`."""
        entry = bound, next(self._serial), node
        if len(self._heap) < self._room:
            heapq.heappush(self._heap, entry)
        else:
            self._stack.append(entry)

    def pop(self) -> tuple[float, T]:
        """Takes out the next node, with its bound."""
        bound, _, node = self._stack.pop() if self._stack else heapq.heappop(self._heap)
        return bound, node

    def close(self, bound: float) -> None:
        """Records the bound of a node that is left without children, and is not known to be infeasible."""
        self._closed = min(self._closed, bound)
