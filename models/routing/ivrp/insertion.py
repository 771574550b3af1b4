"""The search for routes that cost less than the prizes that they collect.

Every route is made once, by inserting its targets in order of falling prize, each at some place. Adding a
target never makes a route cheaper. So a route's cost bounds that of all that grow from it, and what it
costs to insert a target at a place bounds that insertion in all of those.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask
from optc.models.routing.ivrp.meetings import Terrain, best_meetings
from optc.models.routing.kernels import helper, kernel

# A route is solved until it is known to cost this much more than would do, for the sake of later requests.
_MARGIN = 1.02


class RouteCache(NamedTuple):
    """Bounds on routes' costs, negated where they are exact. One hash finds a slot, another checks it."""

    checks: NDArray[np.uint64]
    bounds: Floats


class Offer(NamedTuple):
    """Targets by rank, in order of falling prize.

    A target that `follows` rides with the one ranked before it, and has the same prize.
    """

    targets: Ints
    prizes: Floats
    follows: Mask
    clashes: Mask


class Trail(NamedTuple):
    """The search's state, by depth, which is the route's length. It lets the search pause.

    `costs[d, r, p]` bounds the route with rank r inserted at place p, and `cheapest[d, r]` those at all
    places. `cursors[d]` is the rank and place last tried, and the number tried. For each first rank,
    `found` has the best route, ended by -1, and `values` its cost less its prizes.
    """

    routes: Ints
    collected: Floats
    costs: Floats
    cheapest: Floats
    cursors: Ints
    found: Ints
    values: Floats


@helper
def _cost(terrain: Terrain, memory: RouteCache, route: Ints, limit: float) -> tuple[float, int]:
    """The route's cost, or else a bound on it that is at least `limit`; and the work that this took."""
    check, spread = np.uint64(1), np.uint64(1)
    for j in route:
        check = (check ^ (check >> np.uint64(29)) ^ np.uint64(j)) * np.uint64(0xBF58476D1CE4E5B9) + np.uint64(
            1
        )
        spread = (spread + np.uint64(j)) * np.uint64(0x9E3779B97F4A7C15)
    slot = (spread >> np.uint64(32)) & np.uint64(len(memory.checks) - 1)
    if memory.checks[slot] == check and not 0 <= memory.bounds[slot] < limit:
        return abs(memory.bounds[slot]), 1
    bound = max(0.0, best_meetings(terrain, route, _MARGIN * limit)[0])
    memory.checks[slot], memory.bounds[slot] = check, bound if bound >= _MARGIN * limit else -bound
    return bound, 30 * len(route)


@helper
def _prospect(prizes: Floats, cheapest: Floats, first: int, seats: int, base: float) -> tuple[float, float]:
    """The most that `seats` targets from rank `first` on can add to `base`, and the least prize among them.

    A target counts only if the route with it costs less than that sum.
    """
    limit = math.inf
    while True:
        total, taken, dearest, least = base, 0, -math.inf, 0.0
        for rank in range(first, len(prizes)):
            if taken < seats and cheapest[rank] < limit:
                total, taken, dearest = total + prizes[rank], taken + 1, max(dearest, cheapest[rank])
                least = prizes[rank] if taken == seats else 0.0
        if dearest < total:
            return total, least
        limit = total


@helper
def _look_ahead(
    terrain: Terrain,
    memory: RouteCache,
    offer: Offer,
    trail: Trail,
    depth: int,
    threshold: float,
    hope: float,
) -> int:
    """Prices each insertion that could still lead below the threshold, and rules out the others."""
    seats, work = trail.routes.shape[1] - depth, 0
    costs, cheapest, longer = trail.costs[depth], trail.cheapest[depth], trail.routes[depth + 1, : depth + 1]
    base = trail.collected[depth] + threshold
    for rank in range(len(cheapest)):
        if cheapest[rank] == math.inf:
            continue
        total, least = _prospect(offer.prizes, cheapest, 0, seats, base)
        limit = total - max(0.0, least - offer.prizes[rank])
        limit -= (1 - hope) * max(0.0, limit - base - offer.prizes[rank])
        cheapest[rank] = math.inf
        for place in range(depth + 1):
            if costs[rank, place] < limit:
                _insert(trail.routes[depth], offer.targets[rank], place, longer)
                cost, effort = _cost(terrain, memory, longer, limit)
                costs[rank, place], work = max(cost, costs[rank, place]), work + effort
            if costs[rank, place] >= limit:
                costs[rank, place] = math.inf
            cheapest[rank] = min(cheapest[rank], costs[rank, place])
    return work


@helper
def _insert(route: Ints, target: int, place: int, longer: Ints) -> None:
    for i in range(len(longer)):
        longer[i] = target if i == place else route[i - (i > place)]


@helper
def _next_insertion(offer: Offer, trail: Trail, depth: int) -> tuple[int, int]:
    """The untried rank and place that gain most at once, which become the cursor; or -1."""
    costs, last = trail.costs[depth], trail.cursors[depth - 1, 0] if depth else -1
    previous = trail.cursors[depth, 0], trail.cursors[depth, 1]
    floor = (-math.inf, -1, -1)
    if trail.cursors[depth, 2]:
        floor = (costs[previous] - offer.prizes[previous[0]], previous[0], previous[1])
    best = (math.inf, -1, -1)
    bound_to_last = last + 1 < len(costs) and offer.follows[last + 1]
    for rank in range(last + 1, last + 2 if bound_to_last else len(costs)):
        if trail.cheapest[depth, rank] < math.inf and offer.follows[rank] == bound_to_last:
            for place in range(depth + 1):
                option = (costs[rank, place] - offer.prizes[rank], rank, place)
                if floor < option < best:
                    best = option
    trail.cursors[depth, 0], trail.cursors[depth, 1] = best[1], best[2]
    trail.cursors[depth, 2] += 1
    return best[1], best[2]


@kernel
def explore(
    terrain: Terrain,
    memory: RouteCache,
    offer: Offer,
    trail: Trail,
    depth: int,
    threshold: float,
    breadth: int,
    hope: float,
    budget: int,
) -> tuple[int, int]:
    """Searches on from `depth` for about `budget` work. Returns the depth, -1 at the end, and the work.

    Below the first target it tries only `breadth` insertions into each route, and counts on only the share
    `hope` of the prizes still out. With all of both it misses no route below the threshold.
    """
    size, seats, work = len(offer.targets), trail.routes.shape[1], 0
    while depth >= 0 and work < budget:
        goal = threshold
        if depth:
            goal = min(goal, trail.values.min() if hope == 1 else trail.values[trail.cursors[0, 0]])
        if trail.cursors[depth, 2] == 0:
            work += _look_ahead(terrain, memory, offer, trail, depth, goal, hope)
        rank, place = _next_insertion(offer, trail, depth)
        if rank < 0 or (depth and trail.cursors[depth, 2] > breadth):
            depth -= 1
            continue
        work += 1
        cost, collected = trail.costs[depth, rank, place], trail.collected[depth] + offer.prizes[rank]
        longer, first = trail.routes[depth + 1, : depth + 1], trail.cursors[0, 0]
        _insert(trail.routes[depth], offer.targets[rank], place, longer)
        if cost - collected < min(threshold, trail.values[first]) and not (
            rank + 1 < size and offer.follows[rank + 1]
        ):
            trail.values[first] = cost - collected
            for i in range(seats):
                trail.found[first, i] = longer[i] if i <= depth else -1
        ahead = _prospect(offer.prizes, trail.cheapest[depth], rank + 1, seats - depth - 1, collected + goal)[
            0
        ]
        if depth + 1 == seats or cost >= ahead:
            continue
        for later in range(size):
            open_ = later > rank and not offer.clashes[rank, later]
            trail.cheapest[depth + 1, later] = max(cost, trail.cheapest[depth, later]) if open_ else math.inf
            for at in range(depth + 2 if open_ else 0):
                trail.costs[depth + 1, later, at] = max(cost, trail.costs[depth, later, at - (at > place)])
        depth += 1
        trail.collected[depth], trail.cursors[depth, 2] = collected, 0
    return depth, work
