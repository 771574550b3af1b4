"""The search tree: best bound first, with a plunge into each node's first child."""

from __future__ import annotations

import heapq
import math
from itertools import count

from optc.plugins.price.branching import children
from optc.plugins.price.generation import Context, Generation
from optc.plugins.price.heuristics import harvest, search_near
from optc.plugins.price.nodes import Node
from optc.plugins.price.pricers import Heuristic
from optc.plugins.price.propagation import propagated

_HEURISTIC_NODES = (1, 30, 300, 3000)


class Search:
    def __init__(self, context: Context, heuristic: Heuristic | None) -> None:
        self._context, self._heuristic = context, heuristic
        self._waiting: list[tuple[float, int, Node]] = []
        self._order = count()
        # The least bound of the nodes that are done with.
        self._closed = math.inf
        self._solved = 0

    def run(self, root: Node) -> None:
        standing = self._context.standing
        node: Node | None = root
        while node:
            first, *others = self._expand(node) or [None]
            for other in others:
                heapq.heappush(self._waiting, (other.bound, -next(self._order), other))
            node = first
            if (
                node
                and self._waiting
                and standing.rounded(node.bound) > standing.rounded(self._waiting[0][0])
            ):
                heapq.heappush(self._waiting, (node.bound, -next(self._order), node))
                node = None
            node = node or (heapq.heappop(self._waiting)[2] if self._waiting else None)
            self._prove(node.bound if node else math.inf)

    def _prove(self, bound: float) -> None:
        """`bound` is that of the node in hand."""
        waiting = self._waiting[0][0] if self._waiting else math.inf
        self._context.standing.prove(min(bound, waiting, self._closed))

    def _expand(self, node: Node) -> list[Node]:
        parts, standing = self._context.parts, self._context.standing
        if standing.settles(node.bound):
            return self._close(node)
        if not (tightened := propagated(parts, node)):
            return []
        relaxation = Generation(self._context, tightened, self._prove).run()
        node, optimum = relaxation.node, relaxation.optimum
        self._solved += 1
        if optimum is None:
            return self._close(node)
        mixed = harvest(self._context, relaxation, self._heuristic)
        if self._solved in _HEURISTIC_NODES:
            search_near(self._context, relaxation)
        if standing.settles(node.bound):
            return self._close(node)
        return children(parts, node, mixed, optimum.own) or self._close(node)

    def _close(self, node: Node) -> list[Node]:
        self._closed = min(self._closed, node.bound)
        return []
