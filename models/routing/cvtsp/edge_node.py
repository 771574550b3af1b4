"""A node of the search on edges: the orders that use only some edges, and all of those that are forced."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask
from optc.models.routing.cvtsp.instance import CvtspInstance
from optc.models.routing.cvtsp.lagrangian_bound import EdgeGraph, edge_bounds, subgradient_ascent


@dataclass(slots=True)
class EdgeNode:
    """`usage` is each edge's average use in the last ascent.

    Stops in one of the `orbits` lie in one place, and no decision has yet told them apart.
    """

    graph: EdgeGraph
    usage: Floats
    orbits: Ints
    bound: float

    @staticmethod
    def root(cvtsp: CvtspInstance) -> EdgeNode:
        """All orders, with each edge's bearing along the edge."""
        size, stops, span, ratio = cvtsp.size, cvtsp.stops, cvtsp.span, cvtsp.ratio
        pairs = np.column_stack(np.triu_indices(size, 1))
        ends = np.delete(pairs, size - 2, axis=0)  # No edge leads straight to the destination.
        along = stops[ends[:, 1]] - stops[ends[:, 0]]
        length = np.maximum(np.hypot(along.real, along.imag), max(span * ratio, 1e-9))
        duals = np.column_stack([along.real / length, along.imag / length, np.zeros((len(ends), 2))])
        # Swapping an origin and a destination in one place reverses the order, at the same cost.
        is_target = np.r_[0, np.ones(size - 2), 0]
        orbits = np.unique(np.column_stack([stops, is_target]), axis=0, return_inverse=True)[1].ravel()
        graph = EdgeGraph(stops, span, ratio, ends, np.zeros(len(ends), bool), duals, np.zeros(size))
        return EdgeNode(graph, np.zeros(len(ends)), orbits, 0.0)

    def keeping(self, edges: Mask, forcing: Mask | bool = False) -> EdgeNode:
        """The orders that use only these edges, and all those in `forcing`."""
        stops, span, ratio, ends, forced, duals, penalties = self.graph
        forced, kept = forced | forcing, edges.nonzero()[0]
        ends, duals = ends.take(kept, axis=0), duals.take(kept, axis=0)
        graph = EdgeGraph(stops, span, ratio, ends, forced[kept], duals, penalties.copy())
        bound = math.inf if (forced & ~edges).any() else self.bound
        return EdgeNode(graph, self.usage[kept], self.orbits, bound)

    def forcing(self, edges: Mask) -> EdgeNode:
        """The orders that use all these edges. Their stops each leave their orbit."""
        stops, span, ratio, ends, forced, duals, penalties = self.graph
        orbits, touched = self.orbits.copy(), ends[edges]
        orbits[touched] = -1 - touched
        graph = EdgeGraph(stops, span, ratio, ends, forced | edges, duals.copy(), penalties.copy())
        return EdgeNode(graph, self.usage, orbits, self.bound)

    def branch(self, edge: int) -> tuple[EdgeNode, EdgeNode]:
        """Orbital branching: the orders that use the edge, and those that use none that is just like it."""
        a, b = self.orbits[self.graph.ends[edge]]
        first, second = self.orbits[self.graph.ends].T
        alike = (first == a) & (second == b) | (first == b) & (second == a)
        return self.forcing(np.arange(len(alike)) == edge), self.keeping(~alike)

    def ascend(self, cutoff: float, steps: Floats) -> None:
        """Raises the bound by subgradient steps of these lengths, until it reaches the cutoff."""
        if self.bound < cutoff:
            bound, self.usage = subgradient_ascent(self.graph, cutoff, steps)
            self.bound = max(self.bound, bound)

    def fixed_by_reduced_costs(self, cutoff: float) -> EdgeNode:
        """Without the edges that no order below the cutoff uses, and forcing those that every one does."""
        using, avoiding = edge_bounds(self.graph)
        return self.keeping(using < cutoff, forcing=avoiding >= cutoff)

    def greedy_order(self) -> Ints:
        """Joins the most used edges that fit. If the node holds one order, this is it."""
        size = len(self.orbits)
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

        for a, b in self.graph.ends[np.argsort(-self.usage - self.graph.forced, kind="stable")].tolist():
            join(a, b)
        for stop in range(1, size - 1):
            join(far_end[0], stop)
        link(far_end[0], far_end[size - 1])
        order = [0, neighbours[0][0]]
        while len(order) < size:
            order.append(sum(neighbours[order[-1]]) - order[-2])
        return np.array(order)
