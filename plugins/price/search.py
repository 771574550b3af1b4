"""The branch-and-price tree: best bound first, with a plunge into each node's first child."""

from __future__ import annotations

import time

from optc.plugins.node_queue import NodeQueue
from optc.plugins.price.branching import branch
from optc.plugins.price.column_generation import ColumnGeneration
from optc.plugins.price.context import PriceContext
from optc.plugins.price.convex_combination import MasterPoint
from optc.plugins.price.heuristics import offer_point, run_early_heuristics, run_heuristics
from optc.plugins.price.nodes import SearchNode
from optc.plugins.price.pricers import GenerationFailure, Heuristic
from optc.plugins.price.propagation import propagate_bounds

# Heuristics run at the root, after this many nodes, and then each time that the count has tripled.
_SECOND_RUN = 60
# They also run in the midst of a node that has taken this many seconds.
_SLOW_NODE = 2.0


def branch_and_price(context: PriceContext, root: SearchNode, heuristic: Heuristic | None = None) -> None:
    """Searches the tree below `root`. Solutions and bounds go to the context's incumbent."""
    _PriceTree(context, heuristic).run(root)


class _PriceTree:
    def __init__(self, context: PriceContext, heuristic: Heuristic | None) -> None:
        self._context, self._heuristic = context, heuristic
        self._queue = NodeQueue[SearchNode]()
        self._solved, self._next_run = 0, 1
        self._failure: GenerationFailure | None = None

    def run(self, root: SearchNode) -> None:
        """A node that a solver fails on keeps its parent's bound, which a better incumbent may yet prune."""
        self._queue.push(root.bound, root)
        while self._queue:
            self._plunge(self._queue.pop()[1])
            self._context.incumbent.prove(self._queue.dual_bound)
        if self._failure:
            raise self._failure

    def _plunge(self, node: SearchNode) -> None:
        """Goes down while no other node has a better bound, but not for ever: integers may be unbounded."""
        round_up = self._context.incumbent.round_up
        for _ in range(10 + len(self._context.parts.links)):
            if not (children := self._expand(node)):
                return
            node, *others = children
            for other in others:
                self._queue.push(other.bound, other)
            if round_up(node.bound) > round_up(self._queue.bound):
                break
        self._queue.push(node.bound, node)

    def _expand(self, node: SearchNode) -> list[SearchNode]:
        """The node's children. One that has none is closed, unless its bounds show it to be infeasible."""
        context, point, bound = self._context, None, node.bound
        if not context.prunes(bound):
            if not (tightened := propagate_bounds(context.parts, node)):
                return []
            try:
                bound, point = self._relax(tightened)
            except GenerationFailure as failure:
                self._failure = failure
        if point:
            offer_point(context, point, self._heuristic)
            if self._solved >= self._next_run:
                self._next_run = max(_SECOND_RUN, 3 * self._solved)
                run_heuristics(context, point, thorough=self._solved > 1)
            if not context.prunes(bound) and (children := branch(point)):
                return children
        self._queue.close(bound)
        return []

    def _relax(self, node: SearchNode) -> tuple[float, MasterPoint | None]:
        """Where pricing is slow, a time limit may come first, so solutions are sought on the way."""
        began, wait = time.monotonic(), _SLOW_NODE

        def on_bound(bound: float) -> None:
            nonlocal wait
            self._context.incumbent.prove(min(bound, self._queue.dual_bound))
            if (seconds := time.monotonic() - began) > wait:
                wait = 1.5 * seconds
                run_early_heuristics(self._context, node, generation.master.entries)

        generation = ColumnGeneration(self._context, node, on_bound)
        point = generation.run()
        self._solved += 1
        return generation.bound, point
