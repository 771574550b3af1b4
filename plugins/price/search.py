"""The search tree: best bound first, with a plunge into each node's first child."""

from __future__ import annotations

import time

from optc.plugins.node_queue import NodeQueue
from optc.plugins.price.branching import children
from optc.plugins.price.generation import Context, Generation, NodeRelaxation
from optc.plugins.price.heuristics import harvest, search_meanwhile, search_near
from optc.plugins.price.nodes import SearchNode
from optc.plugins.price.pricers import Failed, Heuristic
from optc.plugins.price.propagation import propagated

# Heuristics run at the root, after this many nodes, and then each time that the count has tripled.
_SECOND_LOOK = 60
_SLOW_NODE = 2.0


class BranchAndPrice:
    def __init__(self, context: Context, heuristic: Heuristic | None) -> None:
        self._context, self._heuristic = context, heuristic
        self._open = NodeQueue[SearchNode]()
        self._solved, self._next_look = 0, 1
        self._failure: Failed | None = None

    def run(self, root: SearchNode) -> None:
        """A node that a solver fails on keeps its parent's bound, which a better solution may yet settle."""
        self._wait(root)
        while self._open:
            self._plunge(self._open.pop()[1])
            self._context.incumbent.prove(self._open.dual_bound)
        if self._failure:
            raise self._failure

    def _plunge(self, node: SearchNode) -> None:
        """Goes down while no other node has a better bound, but not for ever: integers may be unbounded."""
        round_up = self._context.incumbent.round_up
        for _ in range(10 + self._context.parts.links.size):
            if not (branches := self._expand(node)):
                return
            node, *others = branches
            self._wait(*others)
            if round_up(node.bound) > round_up(self._open.bound):
                break
        self._wait(node)

    def _wait(self, *nodes: SearchNode) -> None:
        for node in nodes:
            self._open.push(node.bound, node)

    def _expand(self, node: SearchNode) -> list[SearchNode]:
        parts = self._context.parts
        if self._context.prunes(node.bound):
            return self._close(node)
        if not (tightened := propagated(parts, node)):
            return []
        try:
            relaxation = self._relax(tightened)
        except Failed as failure:
            self._failure = failure
            return self._close(node)
        node, optimum = relaxation.node, relaxation.optimum
        self._solved += 1
        if optimum is None:
            return self._close(node)
        mixed = harvest(self._context, relaxation, self._heuristic)
        if self._solved >= self._next_look:
            self._next_look = max(_SECOND_LOOK, 3 * self._solved)
            search_near(self._context, relaxation, thorough=self._solved > 1)
        if self._context.prunes(node.bound):
            return self._close(node)
        return children(parts, node, mixed, optimum.own) or self._close(node)

    def _relax(self, node: SearchNode) -> NodeRelaxation:
        """Where pricing is slow, a time limit may come first, so solutions are sought on the way."""
        began, wait = time.monotonic(), _SLOW_NODE

        def on_bound(bound: float) -> None:
            nonlocal wait
            self._context.incumbent.prove(min(bound, self._open.dual_bound))
            if (seconds := time.monotonic() - began) > wait:
                wait = 1.5 * seconds
                search_meanwhile(self._context, NodeRelaxation(node, generation.master.entries, None))

        generation = Generation(self._context, node, on_bound)
        return generation.run()

    def _close(self, node: SearchNode) -> list[SearchNode]:
        self._open.close(node.bound)
        return []
