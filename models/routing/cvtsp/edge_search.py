"""Branch and bound on the edges of the order: strong where flights are short beside the edges.

A node is bounded by `lagrangian_bound.py`, and loses edges to reduced-cost fixing. It branches on the edge e,
of average use xₑ, that has the largest  xₑ (1 − xₑ) · upₑ · downₑ,  where up and down are its pseudocosts.
Incumbents come from large neighbourhood search (LNS): the same tree, briefly, with most edges of the best
order forced.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats
from optc.models.routing.cvtsp.edge_node import EdgeNode
from optc.models.routing.cvtsp.instance import CvtspInstance
from optc.plugins.node_queue import NodeQueue

_ROOT_STEPS = np.split(np.geomspace(0.05, 0.002, 1000), 20)
# A node is bounded briefly when it is made, and again when it leaves the queue.
_FIRST_STEPS, _LATER_STEPS = np.geomspace(1, 0.1, 25), np.geomspace(1, 0.1, 40)
# Those steps are scaled by this share of the node's gap, within limits.
_STEP_SHARE, _SHORTEST_STEP, _LONGEST_STEP = 0.04, 0.005, 0.1
# A neighbourhood frees the edges of about so many stops, and is searched for so many ascents.
_LNS_STOPS, _LNS_ASCENTS = 22, 100
# About a gigabyte of open nodes.
_ROOM_IN_STOPS = 5_000_000


class EdgeSearch:
    """`work` counts ascents, each of which takes about as long as solving a whole order."""

    def __init__(self, cvtsp: CvtspInstance) -> None:
        self._cvtsp, self._random = cvtsp, np.random.default_rng(0)
        self.work, self._next_lns, self._failed_lns = 0.0, 0.0, 0
        # For each edge, and for all: how often it was branched on, and the gains up and down in all.
        self._pseudocosts, self._all_pseudocosts = np.zeros((*cvtsp.distances.shape, 3)), np.full(3, 1e-9)
        self._root = root = EdgeNode.root(cvtsp)
        for steps in _ROOT_STEPS:
            root.ascend(cvtsp.cutoff, steps)
            if cvtsp.job.stop:
                break
        cvtsp.evaluate(root.greedy_order())
        self.queue = NodeQueue[EdgeNode](_ROOM_IN_STOPS // cvtsp.size)
        self.queue.push(root.bound, root.keeping(np.ones(len(root.usage), bool)))

    def advance(self) -> None:
        """Expands one node, or searches one neighbourhood."""
        cvtsp = self._cvtsp
        if self.work < self._next_lns:
            for child in self._expand(self.queue.pop()[1]):
                self.queue.push(child.bound, child)
            return
        # LNS takes most of the time while it succeeds, and less and less when it does not.
        cost, began = cvtsp.incumbent.cost, self.work
        if not self._failed_lns:
            self._root = self._root.fixed_by_reduced_costs(cvtsp.cutoff)
        self._search_neighbourhood()
        self._failed_lns = self._failed_lns + 1 if cvtsp.incumbent.cost == cost else 0
        rest = 0.1 + 10 * (self._failed_lns / cvtsp.size) ** 2
        self._next_lns = self.work + rest * (self.work - began + 1)

    def _search_neighbourhood(self) -> None:
        """Searches briefly among the orders that differ from the best only near one or two stops."""
        cvtsp, random, ends = self._cvtsp, self._random, self._root.graph.ends
        centres = random.choice(cvtsp.size, random.integers(1, 3))
        nearness = cvtsp.distances[centres].min(axis=0) * random.uniform(1, 1.5, cvtsp.size)
        free = np.argsort(np.argsort(nearness)) < min(_LNS_STOPS, cvtsp.size // 2)
        places = np.argsort(cvtsp.best.order)[ends]
        in_best = np.abs(places[:, 0] - places[:, 1]) == 1
        stack, last = [self._root.forcing(in_best & ~free[ends].any(axis=1))], self.work + _LNS_ASCENTS
        self._ascend(stack[0], _LATER_STEPS)
        while stack and self.work < last and not cvtsp.job.stop:
            stack += self._expand(stack.pop())

    def _expand(self, node: EdgeNode) -> list[EdgeNode]:
        """The node's children that are not pruned; the most promising is last."""
        cvtsp, cutoff = self._cvtsp, self._cvtsp.cutoff
        self._ascend(node, _LATER_STEPS)
        if node.bound >= cutoff or (node := node.fixed_by_reduced_costs(cutoff)).bound >= cutoff:
            return []
        fractionality, is_leaf = node.usage * (1 - node.usage), node.graph.forced.all()
        if is_leaf or fractionality.sum() < 0.05 * cvtsp.size:
            cvtsp.evaluate(node.greedy_order())
        if is_leaf:
            return []
        edge = self._branching_edge(node, fractionality)
        children, gap = node.branch(edge), max(0.0, cvtsp.cutoff - node.bound)
        for child in children:
            self._ascend(child, _FIRST_STEPS)
        up, down = (min(child.bound - node.bound, gap) + gap / 100 for child in children)
        usage = min(max(node.usage[edge], 0.1), 0.9)
        observed = 1, up / (1 - usage), down / usage
        self._pseudocosts[tuple(node.graph.ends[edge])] += observed
        self._all_pseudocosts += observed
        return sorted((each for each in children if each.bound < cvtsp.cutoff), key=lambda n: -n.bound)

    def _branching_edge(self, node: EdgeNode, fractionality: Floats) -> int:
        average = self._all_pseudocosts / self._all_pseudocosts[0]
        count, up, down = (self._pseudocosts[tuple(node.graph.ends.T)] + average / 2).T
        score = (fractionality + 1e-6 * node.usage) * up * down / count**2
        return int(np.where(node.graph.forced, -1, score).argmax())

    def _ascend(self, node: EdgeNode, steps: Floats) -> None:
        self.work += 1
        wanted = _STEP_SHARE * (self._cvtsp.cutoff - node.bound)
        node.ascend(self._cvtsp.cutoff, steps * min(_LONGEST_STEP, max(_SHORTEST_STEP, wanted)))
