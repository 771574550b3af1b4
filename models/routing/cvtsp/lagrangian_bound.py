"""A Lagrangian bound on every order that uses only the edges still allowed, and all that are forced.

It is Held and Karp's 1-tree bound, for a path and with savings. By `savings.py`, bearings u give each edge a
length ℓₑ(u), and each pair of edges at a target a saving. An order is a spanning tree x in which each target
picks two edges and each end one; y are those picks. Lagrangian decomposition relaxes "x = y" with a
multiplier λ for each half of an edge, and the degrees d with a penalty π for each stop:

    wₑ = ℓₑ(u) + π(one end) + π(other end),      pₕ = wₑ / 4 + λₕ   for each half h of e

    L(u, λ, π) = min over trees Σₑ (wₑ − pₕ − pₕ′) xₑ  +  Σ over stops (min over picks (Σ pₕ − saving) − d π)

Any u, λ and π give a valid bound. They rise together along averaged subgradients.

The first stop is the origin, and the last the destination. Half-edge 2e + s is edge e seen from `ends[e, s]`.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask
from optc.models.routing.cvtsp.savings import saving, saving_gradient
from optc.models.routing.kernels import Points, helper, kernel

# The columns of `duals`: an edge's bearing u from its first end, and the multiplier λ at each end.
_BEARING, _LINK = 0, 2
# The part of an edge's length that each of its stops pays. It keeps long edges from looking free to anyone.
_SHARE = 0.25
_MOMENTUM = 0.7
_FORCED = -1e30


class EdgeGraph(NamedTuple):
    """The instance with the edges still allowed. u and λ are in `duals`, and π in `penalties`."""

    stops: Points
    span: float
    ratio: float
    ends: Ints
    forced: Mask
    duals: Floats
    penalties: Floats


class _Subproblems(NamedTuple):
    """The tree's problem and the stops' problems, with their last solutions.

    Stop v has the half-edges `incident[starts[v]:starts[v + 1]]`, of which the first `fixed[v]` are forced.
    The tree pays `weights`. A row of `halves` is a half-edge's outward bearing, and what its stop pays.
    `tree[0, v]` is the edge towards the origin, and `tree[1]` has the stops in the order of joining.
    `picks` has each stop's two half-edges, or -1 at first. An end picks its one twice.
    """

    starts: Ints
    incident: Ints
    fixed: Ints
    weights: Floats
    halves: Floats
    keys: Floats
    tree: Ints
    picks: Ints


@helper
def _subproblems_of(graph: EdgeGraph) -> _Subproblems:
    ends, forced, size, count = graph.ends, graph.forced, len(graph.stops), len(graph.ends)
    starts, fixed = np.zeros(size + 1, np.int64), np.zeros(size, np.int64)
    for half in range(2 * count):
        starts[ends[half >> 1, half & 1] + 1] += 1
    for stop in range(size):
        starts[stop + 1] += starts[stop]
    incident, free = np.empty(2 * count, np.int64), np.zeros(size, np.int64)
    for half in range(2 * count):
        stop = ends[half >> 1, half & 1]
        if forced[half >> 1]:
            incident[starts[stop] + fixed[stop]] = half
            fixed[stop] += 1
        else:
            free[stop] += 1
            incident[starts[stop + 1] - free[stop]] = half
    weights, halves, keys = np.empty(count), np.empty((2 * count, 3)), np.empty(size)
    tree, picks = np.empty((2, size), np.int64), np.full((size, 2), -1)
    return _Subproblems(starts, incident, fixed, weights, halves, keys, tree, picks)


@helper
def _set_costs(graph: EdgeGraph, parts: _Subproblems, duals: Floats, penalties: Floats) -> None:
    stops, ends, weights, halves = graph.stops, graph.ends, parts.weights, parts.halves
    for edge in range(len(ends)):
        a, b = ends[edge, 0], ends[edge, 1]
        x, y, along = duals[edge, _BEARING], duals[edge, _BEARING + 1], stops[b] - stops[a]
        w = x * along.real + y * along.imag + penalties[a] + penalties[b]
        here, there = _SHARE * w + duals[edge, _LINK], _SHARE * w + duals[edge, _LINK + 1]
        weights[edge] = w - here - there
        halves[2 * edge, 0], halves[2 * edge, 1], halves[2 * edge, 2] = x, y, here
        halves[2 * edge + 1, 0], halves[2 * edge + 1, 1], halves[2 * edge + 1, 2] = -x, -y, there


@helper
def _span_tree(graph: EdgeGraph, parts: _Subproblems) -> float:
    """The weight of a minimum spanning tree that has the forced edges, by Prim's algorithm."""
    starts, incident, _, weights, _, keys, tree, _ = parts
    ends, forced, size, total = graph.ends, graph.forced, len(keys), 0.0
    for stop in range(size):
        keys[stop], tree[1, stop] = math.inf, stop
    for joined in range(1, size):
        stop = tree[1, joined - 1]
        keys[stop] = -math.inf
        for place in range(starts[stop], starts[stop + 1]):
            edge = incident[place] >> 1
            other, weight = ends[edge, 1 - (incident[place] & 1)], _FORCED if forced[edge] else weights[edge]
            if weight < keys[other]:
                keys[other], tree[0, other] = weight, edge
        nearest, least = -1, math.inf
        for place in range(joined, size):
            if keys[tree[1, place]] < least:
                nearest, least = place, keys[tree[1, place]]
        if nearest < 0:
            return math.inf
        tree[1, joined], tree[1, nearest] = tree[1, nearest], tree[1, joined]
        total += weights[tree[0, tree[1, joined]]]
    return total


@helper
def _pair_cost(halves: Floats, a: int, b: int, span: float, ratio: float) -> float:
    saved = saving(halves[a, 0], halves[a, 1], halves[b, 0], halves[b, 1], ratio)
    return float(halves[a, 2] + halves[b, 2] - span * saved)


@helper
def _pick_edges(graph: EdgeGraph, parts: _Subproblems, penalties: Floats) -> float:
    """The stops' part of L. A pair is skipped if even the largest saving would not make it the cheapest."""
    starts, incident, fixed, _, halves, _, _, picks = parts
    span, ratio = graph.span, graph.ratio
    total, most = 0.0, span * (ratio - 1)
    for stop in range(len(fixed)):
        first, last, least = starts[stop], starts[stop + 1], math.inf
        degree = 1 if stop == 0 or stop == len(fixed) - 1 else 2
        if fixed[stop] > degree:
            return math.inf
        last = first + degree if fixed[stop] == degree else last
        if degree == 1:
            for place in range(first, last):
                a = incident[place]
                if halves[a, 2] < least:
                    least, picks[stop, 0], picks[stop, 1] = halves[a, 2], a, a
        else:
            was_a, was_b, cheapest = picks[stop, 0], picks[stop, 1], math.inf
            least = _pair_cost(halves, was_a, was_b, span, ratio) if was_a >= 0 else math.inf
            for place in range(last - 1, first - 1, -1):
                a = incident[place]
                if (place == first or not fixed[stop]) and halves[a, 2] + cheapest - most < least:
                    for later in range(place + 1, last):
                        b = incident[later]
                        if halves[a, 2] + halves[b, 2] - most < least and (a != was_a or b != was_b):
                            cost = _pair_cost(halves, a, b, span, ratio)
                            if cost < least:
                                least, picks[stop, 0], picks[stop, 1] = cost, a, b
                cheapest = min(cheapest, halves[a, 2])
        total += least - degree * penalties[stop]
    return total


@helper
def _copy(source: Floats, target: Floats) -> None:
    for place in range(source.size):
        target.flat[place] = source.flat[place]


@kernel
def subgradient_ascent(graph: EdgeGraph, cutoff: float, steps: Floats) -> tuple[float, Floats]:
    """Takes one step for each length in `steps`, and leaves the best multipliers in the graph.

    Returns the bound, and each edge's average use on the way, which stands for a fractional solution.
    """
    stops, span, ratio, ends, _, best_duals, best_penalties = graph
    size, count, parts = len(stops), len(ends), _subproblems_of(graph)
    halves, tree, picks = parts.halves, parts.tree, parts.picks
    duals, penalties = best_duals.copy(), best_penalties.copy()
    slopes, degree_slopes, usage = np.zeros((count, 4)), np.zeros(size), np.zeros(count)
    bearing_scale = np.empty(count)
    for edge in range(count):
        along = stops[ends[edge, 1]] - stops[ends[edge, 0]]
        bearing_scale[edge] = 1 / (along.real**2 + along.imag**2 + (span * ratio) ** 2 + 1e-6)
    best = -math.inf
    for step in steps:
        _set_costs(graph, parts, duals, penalties)
        bound = _span_tree(graph, parts) + _pick_edges(graph, parts, penalties)
        if bound > best:
            best = bound
            _copy(duals, best_duals)
            _copy(penalties, best_penalties)
        if best >= cutoff:
            break
        for stop in range(size):
            is_end = stop == 0 or stop == size - 1
            degree_slopes[stop] -= 1 if is_end else 2
            # The stop's edge in the tree, then the half-edges that it picked.
            for role in range(0 if stop else 1, 2 if is_end else 3):
                edge = picks[stop, role - 1] >> 1 if role else tree[0, stop]
                a, b, part = ends[edge, 0], ends[edge, 1], _SHARE if role else 1 - 2 * _SHARE
                usage[edge] += part / len(steps)
                degree_slopes[a] += part
                degree_slopes[b] += part
                slopes[edge, _BEARING] += part * (stops[b] - stops[a]).real
                slopes[edge, _BEARING + 1] += part * (stops[b] - stops[a]).imag
                if role:
                    slopes[edge, _LINK + (picks[stop, role - 1] & 1)] += 1
                else:
                    slopes[edge, _LINK] -= 1
                    slopes[edge, _LINK + 1] -= 1
            a, b = picks[stop, 0], picks[stop, 1]
            if not is_end and saving(halves[a, 0], halves[a, 1], halves[b, 0], halves[b, 1], ratio) > 0:
                flight = saving_gradient(halves[a, 0], halves[a, 1], halves[b, 0], halves[b, 1], ratio)
                for axis in range(2):
                    slopes[a >> 1, _BEARING + axis] += (span if a & 1 else -span) * flight[axis]
                    slopes[b >> 1, _BEARING + axis] += (span if b & 1 else -span) * flight[2 + axis]
        for stop in range(size):
            penalties[stop] += step * degree_slopes[stop]
            degree_slopes[stop] *= _MOMENTUM
        for edge in range(count):
            x = duals[edge, _BEARING] + step * bearing_scale[edge] * slopes[edge, _BEARING]
            y = duals[edge, _BEARING + 1] + step * bearing_scale[edge] * slopes[edge, _BEARING + 1]
            shrink = 1 / math.sqrt(max(1.0, x**2 + y**2))
            duals[edge, _BEARING], duals[edge, _BEARING + 1] = x * shrink, y * shrink
            duals[edge, _LINK] += step * slopes[edge, _LINK]
            duals[edge, _LINK + 1] += step * slopes[edge, _LINK + 1]
            for column in range(4):
                slopes[edge, column] *= _MOMENTUM
    return best, usage


@kernel
def edge_bounds(graph: EdgeGraph) -> tuple[Floats, Floats]:
    """L plus reduced costs: for each edge, a bound on the orders that use it, and on those that avoid it."""
    parts = _subproblems_of(graph)
    _set_costs(graph, parts, graph.duals, graph.penalties)
    bound = _span_tree(graph, parts) + _pick_edges(graph, parts, graph.penalties)
    using, avoiding = np.full(len(graph.ends), bound), np.full(len(graph.ends), bound)
    if bound < math.inf:
        _add_tree_reduced_costs(graph, parts, using, avoiding)
        _add_pick_reduced_costs(graph, parts, using, avoiding)
    return using, avoiding


@helper
def _add_tree_reduced_costs(graph: EdgeGraph, parts: _Subproblems, using: Floats, avoiding: Floats) -> None:
    """An edge from outside the tree replaces one on the tree's path between its ends."""
    ends, forced, weights, tree, size = graph.ends, graph.forced, parts.weights, parts.tree, len(graph.stops)
    rank, in_tree, swap = np.zeros(size, np.int64), np.zeros(len(ends), np.int64), np.full(size, math.inf)
    for place in range(1, size):
        rank[tree[1, place]], in_tree[tree[0, tree[1, place]]] = place, 1
    for edge in range(len(ends)):
        if in_tree[edge]:
            continue
        a, b, least = ends[edge, 0], ends[edge, 1], math.inf
        while a != b:
            a, b = (a, b) if rank[a] > rank[b] else (b, a)
            old = tree[0, a]
            if not forced[old]:
                extra = weights[edge] - weights[old]
                least, swap[a] = min(least, extra), min(swap[a], extra)
            a = ends[old, 0] + ends[old, 1] - a
        using[edge] += least
    for stop in range(1, size):
        avoiding[tree[0, stop]] += swap[stop]


@helper
def _add_pick_reduced_costs(graph: EdgeGraph, parts: _Subproblems, using: Floats, avoiding: Floats) -> None:
    """Each stop, having picked `a` and `b` among its `own` half-edges, must pick again."""
    starts, incident, fixed, _, halves, _, _, picks = parts
    span, ratio = graph.span, graph.ratio
    for stop in range(len(fixed)):
        own, a, b = incident[starts[stop] : starts[stop + 1]], picks[stop, 0], picks[stop, 1]
        containing, without_a, without_b = np.full(len(own), math.inf), math.inf, math.inf
        now = halves[a, 2] if a == b else _pair_cost(halves, a, b, span, ratio)
        for i in range(1 if fixed[stop] else len(own)):
            for j in range(i, i + 1) if a == b else range(i + 1, 2 if fixed[stop] == 2 else len(own)):
                c, d = own[i], own[j]
                extra = (halves[c, 2] if a == b else _pair_cost(halves, c, d, span, ratio)) - now
                containing[i], containing[j] = min(containing[i], extra), min(containing[j], extra)
                without_a = without_a if c == a or d == a else min(without_a, extra)
                without_b = without_b if c == b or d == b else min(without_b, extra)
        for i in range(len(own)):
            using[own[i] >> 1] += containing[i]
        avoiding[a >> 1] += without_a
        avoiding[b >> 1] += 0.0 if a == b else without_b
