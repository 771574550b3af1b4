"""A bound on every order that uses only the legs still allowed, and all those that are forced.

The dual of `turns.py` gives each leg a length and each pair of legs at a target a saving. An order is
a spanning tree in which each target picks two legs, and each end one. Lagrangian decomposition parts these:
the tree and the stops choose alone, and tolls on the legs and stops push them to agree. Bearings and tolls
rise together along averaged subgradients. Any values of them give a valid bound.

The first stop is the origin, and the last the destination. Half-leg 2e + s is leg e seen from `ends[e, s]`.
"""

from __future__ import annotations

import math

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask
from optc.models.routing.cvtsp.turns import saving, saving_flight
from optc.models.routing.kernels import helper, kernel

# The columns of `prices`: a leg's bearing from its first end, and a toll at each end.
BEARING, TOLL = 0, 2
# The part of a leg's length that each of its stops pays. It keeps long legs from looking free to anyone.
_SHARE = 0.25
_MOMENTUM = 0.7
_FORCED = -1e30


@helper
def _incidence(size: int, ends: Ints, forced: Mask) -> tuple[Ints, Ints, Ints]:
    """Each stop's half-legs are `halves[starts[v]:starts[v + 1]]`, and the first `held[v]` are forced."""
    starts, held = np.zeros(size + 1, np.int64), np.zeros(size, np.int64)
    for half in range(2 * len(ends)):
        starts[ends[half >> 1, half & 1] + 1] += 1
    for stop in range(size):
        starts[stop + 1] += starts[stop]
    halves, free = np.empty(2 * len(ends), np.int64), np.zeros(size, np.int64)
    for half in range(2 * len(ends)):
        stop = ends[half >> 1, half & 1]
        if forced[half >> 1]:
            halves[starts[stop] + held[stop]] = half
            held[stop] += 1
        else:
            free[stop] += 1
            halves[starts[stop + 1] - free[stop]] = half
    return starts, halves, held


@helper
def _charge(stops: Floats, ends: Ints, prices: Floats, tolls: Floats, weights: Floats, views: Floats) -> None:
    """What the tree pays for each leg; and for each half-leg its outward bearing and what its stop pays."""
    for leg in range(len(ends)):
        a, b = ends[leg, 0], ends[leg, 1]
        x, y = prices[leg, BEARING], prices[leg, BEARING + 1]
        length = x * (stops[b, 0] - stops[a, 0]) + y * (stops[b, 1] - stops[a, 1]) + tolls[a] + tolls[b]
        here, there = _SHARE * length + prices[leg, TOLL], _SHARE * length + prices[leg, TOLL + 1]
        weights[leg] = length - here - there
        views[2 * leg, 0], views[2 * leg, 1], views[2 * leg, 2] = x, y, here
        views[2 * leg + 1, 0], views[2 * leg + 1, 1], views[2 * leg + 1, 2] = -x, -y, there


@helper
def _tree(
    ends: Ints, forced: Mask, weights: Floats, starts: Ints, halves: Ints, keys: Floats, links: Ints
) -> float:
    """Prim's tree. `links[0, v]` is the leg towards the origin, and `links[1]` the stops in joining order."""
    size = len(keys)
    for stop in range(size):
        keys[stop], links[1, stop] = math.inf, stop
    total = 0.0
    for joined in range(1, size):
        stop = links[1, joined - 1]
        keys[stop] = -math.inf
        for place in range(starts[stop], starts[stop + 1]):
            leg = halves[place] >> 1
            other, weight = ends[leg, 1 - (halves[place] & 1)], _FORCED if forced[leg] else weights[leg]
            if weight < keys[other]:
                keys[other], links[0, other] = weight, leg
        nearest, least = -1, math.inf
        for place in range(joined, size):
            if keys[links[1, place]] < least:
                nearest, least = place, keys[links[1, place]]
        if nearest < 0:
            return math.inf
        links[1, joined], links[1, nearest] = links[1, nearest], links[1, joined]
        total += weights[links[0, links[1, joined]]]
    return total


@helper
def _pair_cost(views: Floats, a: int, b: int, span: float, ratio: float) -> float:
    saved = saving(views[a, 0], views[a, 1], views[b, 0], views[b, 1], ratio)
    return float(views[a, 2] + views[b, 2] - span * saved)


@helper
def _choose(
    views: Floats,
    starts: Ints,
    halves: Ints,
    held: Ints,
    span: float,
    ratio: float,
    picks: Ints,
    tolls: Floats,
) -> float:
    """Each stop's cheapest half-legs. An end picks its one twice. `picks` holds earlier ones, or -1."""
    total, most = 0.0, span * (ratio - 1)
    for stop in range(len(held)):
        first, last, least = starts[stop], starts[stop + 1], math.inf
        needed = 1 if stop == 0 or stop == len(held) - 1 else 2
        if held[stop] > needed:
            return math.inf
        last = first + needed if held[stop] == needed else last
        if needed == 1:
            for place in range(first, last):
                if views[halves[place], 2] < least:
                    least, picks[stop, 0], picks[stop, 1] = (
                        views[halves[place], 2],
                        halves[place],
                        halves[place],
                    )
        else:
            was_a, was_b, cheapest = picks[stop, 0], picks[stop, 1], math.inf
            least = _pair_cost(views, was_a, was_b, span, ratio) if was_a >= 0 else math.inf
            for place in range(last - 1, first - 1, -1):
                a = halves[place]
                if (place == first or not held[stop]) and views[a, 2] + cheapest - most < least:
                    for later in range(place + 1, last):
                        b = halves[later]
                        if views[a, 2] + views[b, 2] - most < least and (a != was_a or b != was_b):
                            cost = _pair_cost(views, a, b, span, ratio)
                            if cost < least:
                                least, picks[stop, 0], picks[stop, 1] = cost, a, b
                cheapest = min(cheapest, views[a, 2])
        total += least - needed * tolls[stop]
    return total


@helper
def _copy(source: Floats, target: Floats) -> None:
    for place in range(source.size):
        target.flat[place] = source.flat[place]


@kernel
def ascend(
    stops: Floats,
    span: float,
    ratio: float,
    ends: Ints,
    forced: Mask,
    prices: Floats,
    tolls: Floats,
    cutoff: float,
    steps: Floats,
) -> tuple[float, Floats]:
    """Raises the bound by one subgradient for each of `steps`, and leaves the best prices and tolls.

    Returns the bound, and how much each leg was used on the way.
    """
    size, count = len(stops), len(ends)
    starts, halves, held = _incidence(size, ends, forced)
    weights, views, keys = np.empty(count), np.empty((2 * count, 3)), np.empty(size)
    links, picks = np.empty((2, size), np.int64), np.full((size, 2), -1)
    now, tolls_now = prices.copy(), tolls.copy()
    slopes, toll_slopes, usage = np.zeros((count, 4)), np.zeros(size), np.zeros(count)
    turning = np.empty(count)
    for leg in range(count):
        a, b = ends[leg, 0], ends[leg, 1]
        across, up = stops[b, 0] - stops[a, 0], stops[b, 1] - stops[a, 1]
        turning[leg] = 1 / (across**2 + up**2 + (span * ratio) ** 2 + 1e-6)
    best = -math.inf
    for step in steps:
        _charge(stops, ends, now, tolls_now, weights, views)
        bound = _tree(ends, forced, weights, starts, halves, keys, links)
        bound += _choose(views, starts, halves, held, span, ratio, picks, tolls_now)
        if bound > best:
            best = bound
            _copy(now, prices)
            _copy(tolls_now, tolls)
        if best >= cutoff:
            break
        for stop in range(size):
            is_end = stop == 0 or stop == size - 1
            toll_slopes[stop] -= 1 if is_end else 2
            # The stop's leg in the tree, then the half-legs that it picked.
            for role in range(0 if stop else 1, 2 if is_end else 3):
                leg = picks[stop, role - 1] >> 1 if role else links[0, stop]
                a, b, part = ends[leg, 0], ends[leg, 1], _SHARE if role else 1 - 2 * _SHARE
                usage[leg] += part / len(steps)
                toll_slopes[a] += part
                toll_slopes[b] += part
                slopes[leg, BEARING] += part * (stops[b, 0] - stops[a, 0])
                slopes[leg, BEARING + 1] += part * (stops[b, 1] - stops[a, 1])
                if role:
                    slopes[leg, TOLL + (picks[stop, role - 1] & 1)] += 1
                else:
                    slopes[leg, TOLL] -= 1
                    slopes[leg, TOLL + 1] -= 1
            a, b = picks[stop, 0], picks[stop, 1]
            if not is_end and saving(views[a, 0], views[a, 1], views[b, 0], views[b, 1], ratio) > 0:
                flight = saving_flight(views[a, 0], views[a, 1], views[b, 0], views[b, 1], ratio)
                for axis in range(2):
                    slopes[a >> 1, BEARING + axis] += (span if a & 1 else -span) * flight[axis]
                    slopes[b >> 1, BEARING + axis] += (span if b & 1 else -span) * flight[2 + axis]
        for stop in range(size):
            tolls_now[stop] += step * toll_slopes[stop]
            toll_slopes[stop] *= _MOMENTUM
        for leg in range(count):
            x = now[leg, BEARING] + step * turning[leg] * slopes[leg, BEARING]
            y = now[leg, BEARING + 1] + step * turning[leg] * slopes[leg, BEARING + 1]
            shrink = 1 / math.sqrt(max(1.0, x**2 + y**2))
            now[leg, BEARING], now[leg, BEARING + 1] = x * shrink, y * shrink
            now[leg, TOLL] += step * slopes[leg, TOLL]
            now[leg, TOLL + 1] += step * slopes[leg, TOLL + 1]
            for column in range(4):
                slopes[leg, column] *= _MOMENTUM
    return best, usage


@kernel
def reduced_costs(
    stops: Floats, span: float, ratio: float, ends: Ints, forced: Mask, prices: Floats, tolls: Floats
) -> tuple[Floats, Floats]:
    """For each leg, a bound on the orders that use it, and one on those that do not."""
    size, count = len(stops), len(ends)
    starts, halves, held = _incidence(size, ends, forced)
    weights, views = np.empty(count), np.empty((2 * count, 3))
    links, picks = np.empty((2, size), np.int64), np.full((size, 2), -1)
    _charge(stops, ends, prices, tolls, weights, views)
    bound = _tree(ends, forced, weights, starts, halves, np.empty(size), links)
    bound += _choose(views, starts, halves, held, span, ratio, picks, tolls)
    using, avoiding = np.full(count, bound), np.full(count, bound)
    if bound < math.inf:
        _add_tree_changes(ends, forced, weights, links, using, avoiding)
        for stop in range(size):
            own = halves[starts[stop] : starts[stop + 1]]
            _add_stop_changes(
                views, own, held[stop], picks[stop, 0], picks[stop, 1], span, ratio, using, avoiding
            )
    return using, avoiding


@helper
def _add_tree_changes(
    ends: Ints, forced: Mask, weights: Floats, links: Ints, using: Floats, avoiding: Floats
) -> None:
    """A leg from outside the tree replaces one on the tree's path between its ends."""
    size = links.shape[1]
    rank, in_tree, swap = np.zeros(size, np.int64), np.zeros(len(ends), np.int64), np.full(size, math.inf)
    for place in range(1, size):
        rank[links[1, place]], in_tree[links[0, links[1, place]]] = place, 1
    for leg in range(len(ends)):
        if in_tree[leg]:
            continue
        a, b, least = ends[leg, 0], ends[leg, 1], math.inf
        while a != b:
            a, b = (a, b) if rank[a] > rank[b] else (b, a)
            old = links[0, a]
            if not forced[old]:
                least, swap[a] = (
                    min(least, weights[leg] - weights[old]),
                    min(swap[a], weights[leg] - weights[old]),
                )
            a = ends[old, 0] + ends[old, 1] - a
        using[leg] += least
    for stop in range(1, size):
        avoiding[links[0, stop]] += swap[stop]


@helper
def _add_stop_changes(
    views: Floats,
    own: Ints,
    held: int,
    a: int,
    b: int,
    span: float,
    ratio: float,
    using: Floats,
    avoiding: Floats,
) -> None:
    """A stop that picked `a` and `b` among its `own` half-legs must pick again."""
    containing, without_a, without_b = np.full(len(own), math.inf), math.inf, math.inf
    now = views[a, 2] if a == b else _pair_cost(views, a, b, span, ratio)
    for i in range(1 if held else len(own)):
        for j in range(i, i + 1) if a == b else range(i + 1, 2 if held == 2 else len(own)):
            extra = (views[own[i], 2] if a == b else _pair_cost(views, own[i], own[j], span, ratio)) - now
            containing[i], containing[j] = min(containing[i], extra), min(containing[j], extra)
            without_a = without_a if own[i] == a or own[j] == a else min(without_a, extra)
            without_b = without_b if own[i] == b or own[j] == b else min(without_b, extra)
    for i in range(len(own)):
        using[own[i] >> 1] += containing[i]
    avoiding[a >> 1] += without_a
    avoiding[b >> 1] += 0.0 if a == b else without_b
