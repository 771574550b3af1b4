"""The pricing problem: a depth-first branch and bound for routes of low reduced cost.

    minimise  cost(r) − Σ over j in r of πⱼ      over routes r,  where π are the duals of the covering rows

Every route is made once, by inserting its targets in order of falling dual, each at some place. Adding a
target never makes a route cheaper. So a route's cost bounds that of all that grow from it, and what it costs
to insert a target at a place bounds that insertion in all of those. A route is pruned when its cost reaches
its completion bound: the threshold, its own duals, and the largest duals that its free seats could collect.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask
from optc.models.routing.ivrp.fixed_route import RouteGeometry, best_meetings
from optc.models.routing.kernels import helper, kernel

# A route is solved until it is known to cost this much more than would do, for the sake of later requests.
_MARGIN = 1.02


class PricingLevel(NamedTuple):
    """How hard to search. With all of both, no route below the threshold is missed.

    Below the first target, only `breadth` insertions into each route are tried. The completion bound counts
    on only this `share` of the duals still out.
    """

    breadth: int
    share: float


class RouteCache(NamedTuple):
    """Bounds on routes' costs, negated where they are exact. One hash finds a slot, another checks it."""

    checks: NDArray[np.uint64]
    bounds: Floats


class RankedTargets(NamedTuple):
    """Targets by rank, in order of falling dual, with the Ryan-Foster decisions on them.

    A target that `follows` rides with the one ranked before it, and has the same dual.
    """

    targets: Ints
    duals: Floats
    follows: Mask
    conflicts: Mask


class RoutePricing(NamedTuple):
    """What stays the same through one search. Only reduced costs below `threshold` are of interest."""

    geometry: RouteGeometry
    cache: RouteCache
    ranked: RankedTargets
    level: PricingLevel
    threshold: float


class PricingStack(NamedTuple):
    """The search's state, by depth, which is the route's length. It lets the search pause.

    `costs[d, r, p]` bounds the route with rank r inserted at place p, and `cheapest[d, r]` those at all
    places. `cursors[d]` is the rank and place last tried, and the number tried. For each first rank,
    `found` has the best route, ended by -1, and `values` its reduced cost.
    """

    routes: Ints
    collected: Floats
    costs: Floats
    cheapest: Floats
    cursors: Ints
    found: Ints
    values: Floats


def empty_stack(size: int, seats: int) -> PricingStack:
    """The state at the start of a search."""
    return PricingStack(
        routes=np.zeros((seats + 1, seats), np.int64),
        collected=np.zeros(seats),
        costs=np.zeros((seats, size, seats)),
        cheapest=np.zeros((seats, size)),
        cursors=np.zeros((seats, 3), np.int64),
        found=np.zeros((size, seats), np.int64),
        values=np.full(size, math.inf),
    )


@helper
def _route_cost(geometry: RouteGeometry, cache: RouteCache, route: Ints, limit: float) -> tuple[float, int]:
    """The route's cost, or else a bound on it that is at least `limit`; and the work that this took."""
    check, spread = np.uint64(1), np.uint64(1)
    for j in route:
        mixed = check ^ (check >> np.uint64(29)) ^ np.uint64(j)
        check = mixed * np.uint64(0xBF58476D1CE4E5B9) + np.uint64(1)
        spread = (spread + np.uint64(j)) * np.uint64(0x9E3779B97F4A7C15)
    slot = (spread >> np.uint64(32)) & np.uint64(len(cache.checks) - 1)
    if cache.checks[slot] == check and not 0 <= cache.bounds[slot] < limit:
        return abs(cache.bounds[slot]), 1
    bound = max(0.0, best_meetings(geometry, route, _MARGIN * limit)[0])
    cache.checks[slot], cache.bounds[slot] = check, bound if bound >= _MARGIN * limit else -bound
    return bound, 30 * len(route)


@helper
def _completion_bound(
    duals: Floats, cheapest: Floats, first: int, seats: int, base: float
) -> tuple[float, float]:
    """The most that `seats` targets from rank `first` on can add to `base`, and the least dual among them.

    A target counts only if the route with it costs less than that sum.
    """
    limit = math.inf
    while True:
        total, taken, dearest, least = base, 0, -math.inf, 0.0
        for rank in range(first, len(duals)):
            if taken < seats and cheapest[rank] < limit:
                total, taken, dearest = total + duals[rank], taken + 1, max(dearest, cheapest[rank])
                least = duals[rank] if taken == seats else 0.0
        if dearest < total:
            return total, least
        limit = total


@helper
def _bound_insertions(problem: RoutePricing, stack: PricingStack, depth: int, threshold: float) -> int:
    """Prices each insertion that could still lead below the threshold, and rules out the others."""
    geometry, cache, ranked, level, _ = problem
    seats, work = stack.routes.shape[1] - depth, 0
    costs, cheapest, longer = stack.costs[depth], stack.cheapest[depth], stack.routes[depth + 1, : depth + 1]
    base = stack.collected[depth] + threshold
    for rank in range(len(cheapest)):
        if cheapest[rank] == math.inf:
            continue
        total, least = _completion_bound(ranked.duals, cheapest, 0, seats, base)
        limit = total - max(0.0, least - ranked.duals[rank])
        limit -= (1 - level.share) * max(0.0, limit - base - ranked.duals[rank])
        cheapest[rank] = math.inf
        for place in range(depth + 1):
            if costs[rank, place] < limit:
                _insert(stack.routes[depth], ranked.targets[rank], place, longer)
                cost, effort = _route_cost(geometry, cache, longer, limit)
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
def _next_insertion(ranked: RankedTargets, stack: PricingStack, depth: int) -> tuple[int, int]:
    """The untried rank and place that gain most at once, which become the cursor; or -1."""
    costs, last = stack.costs[depth], stack.cursors[depth - 1, 0] if depth else -1
    previous = stack.cursors[depth, 0], stack.cursors[depth, 1]
    after = (-math.inf, -1, -1)
    if stack.cursors[depth, 2]:
        after = (costs[previous] - ranked.duals[previous[0]], previous[0], previous[1])
    best = (math.inf, -1, -1)
    is_tied = last + 1 < len(costs) and ranked.follows[last + 1]
    for rank in range(last + 1, last + 2 if is_tied else len(costs)):
        if stack.cheapest[depth, rank] < math.inf and ranked.follows[rank] == is_tied:
            for place in range(depth + 1):
                option = (costs[rank, place] - ranked.duals[rank], rank, place)
                if after < option < best:
                    best = option
    stack.cursors[depth, 0], stack.cursors[depth, 1] = best[1], best[2]
    stack.cursors[depth, 2] += 1
    return best[1], best[2]


@kernel
def search_routes(problem: RoutePricing, stack: PricingStack, depth: int, budget: int) -> tuple[int, int]:
    """Searches on from `depth` for about `budget` work. Returns the depth, -1 at the end, and the work."""
    _, _, ranked, (breadth, share), threshold = problem
    size, seats, work = len(ranked.targets), stack.routes.shape[1], 0
    while depth >= 0 and work < budget:
        goal = threshold
        if depth:
            goal = min(goal, stack.values.min() if share == 1 else stack.values[stack.cursors[0, 0]])
        if stack.cursors[depth, 2] == 0:
            work += _bound_insertions(problem, stack, depth, goal)
        rank, place = _next_insertion(ranked, stack, depth)
        if rank < 0 or (depth and stack.cursors[depth, 2] > breadth):
            depth -= 1
            continue
        work += 1
        cost, collected = stack.costs[depth, rank, place], stack.collected[depth] + ranked.duals[rank]
        longer, first = stack.routes[depth + 1, : depth + 1], stack.cursors[0, 0]
        _insert(stack.routes[depth], ranked.targets[rank], place, longer)
        splits_group = rank + 1 < size and ranked.follows[rank + 1]
        if cost - collected < min(threshold, stack.values[first]) and not splits_group:
            stack.values[first] = cost - collected
            for i in range(seats):
                stack.found[first, i] = longer[i] if i <= depth else -1
        left = seats - depth - 1
        ahead, _ = _completion_bound(ranked.duals, stack.cheapest[depth], rank + 1, left, collected + goal)
        if not left or cost >= ahead:
            continue
        for later in range(size):
            open_ = later > rank and not ranked.conflicts[rank, later]
            stack.cheapest[depth + 1, later] = max(cost, stack.cheapest[depth, later]) if open_ else math.inf
            for at in range(depth + 2 if open_ else 0):
                stack.costs[depth + 1, later, at] = max(cost, stack.costs[depth, later, at - (at > place)])
        depth += 1
        stack.collected[depth], stack.cursors[depth, 2] = collected, 0
    return depth, work
