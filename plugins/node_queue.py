"""The branches that a search has still to explore."""

from __future__ import annotations

import heapq
import math
from itertools import count
from typing import Generic, TypeVar

T = TypeVar("T")


class NodeQueue(Generic[T]):
    """Least bound first. Beyond `room` branches it goes depth first, and so stops growing."""

    def __init__(self, room: float = math.inf) -> None:
        self._room, self._serial = room, count()
        self._heap: list[tuple[float, int, T]] = []
        self._stack: list[tuple[float, int, T]] = []

    @property
    def bound(self) -> float:
        """Infinite when no branch is left."""
        return min((entry[0] for entry in (*self._heap[:1], *self._stack)), default=math.inf)

    def push(self, bound: float, branch: T) -> None:
        entry = bound, next(self._serial), branch
        if len(self._heap) < self._room:
            heapq.heappush(self._heap, entry)
        else:
            self._stack.append(entry)

    def pop(self) -> tuple[float, T]:
        bound, _, branch = self._stack.pop() if self._stack else heapq.heappop(self._heap)
        return bound, branch
