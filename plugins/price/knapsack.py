"""Pricing a block of integers under one inequality, by dynamic programming.

    best[k, r] = max(best[k − 1, r], gain[k] + best[k − 1, r − size[k]])

is the most that the first k items gain in room r. A general integer is split into powers of two. Of
Ryan-Foster pairs, those that go together become one item, and those kept apart are branched on.

HiGHS takes 150 times as long to price these blocks: benchmarks/libraries/knapsack.py.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from optc.compiler.arrays import Floats, Ints, fold, totals
from optc.compiler.ir.program import LinearRows
from optc.compiler.tolerances import WHOLE_BOUND
from optc.plugins.blocks.decomposition import Block
from optc.plugins.node_queue import NodeQueue
from optc.plugins.price.pricers import Priced, Request

_LARGEST_TABLE = 5_000_000
_DECIMALS = range(5)
# Pairs kept apart are branched on, and a solver takes over after this many branches.
_MOST_BRANCHES = 300
_MOST_POINTS = 8


@dataclass(frozen=True, eq=False)
class Knapsack:
    """`weights @ x <= capacity`, in whole numbers. `items` has the column in each partitioning row."""

    weights: Floats
    capacity: float
    items: dict[int, int]
    most_points: int

    @staticmethod
    def of(block: Block, partitioning: Ints) -> Knapsack | None:
        """None unless the block is integers under one inequality, whose weights have few decimals."""
        program = block.program
        if len(program.constraints) != 1 or not program.integer.all():
            return None
        row = program.constraints[0]
        if not isinstance(row, LinearRows) or row.size > 1 or row.sense == "==":
            return None
        covered = block.rows.take(partitioning)
        if (covered.counts > 1).any():
            return None
        sign = 1 if row.sense == "<=" else -1
        for decimals in _DECIMALS:
            weights = totals(row.body.columns, row.body.coefficients, block.width) * sign * 10**decimals
            whole = weights.round()
            if np.allclose(weights, whole, rtol=1e-13, atol=0) and np.abs(whole).max() < 2**40:
                unit = int(np.gcd.reduce(whole.astype(np.int64)))
                capacity = np.floor(row.limit[0] * sign * 10**decimals / unit + WHOLE_BOUND)
                items = dict(zip(partitioning[covered.rows].tolist(), covered.columns.tolist(), strict=True))
                return Knapsack(whole / unit, capacity, items, min(block.count, _MOST_POINTS))
        return None

    def price(self, request: Request) -> Priced | None:
        """The best point, then the best among the items that it leaves, and so on; None if too large."""
        problem, units = self._merge_pairs(request)
        items, upper = units[list(self.items.values())], problem.upper.copy()
        points: list[Floats] = []
        try:
            while len(points) < self.most_points and (point := problem.best(upper)) is not None:
                if points and problem.cost @ point >= request.threshold:
                    break
                points.append(point[units])
                taken = items[point[items] > problem.lower[items]]
                if not len(taken):
                    break
                upper[taken] = 0
        except _TooLarge:
            return None
        return Priced(points, float(request.cost @ points[0]) if points else math.inf)

    def _merge_pairs(self, request: Request) -> tuple[_KnapsackProblem, Ints]:
        """With the columns that go together as one, and the place that each column then has."""
        size = len(self.weights)
        units, lower, upper = np.arange(size), request.lower, request.upper
        cost, weights = request.cost, self.weights
        if request.together:
            upper = upper.copy()
            for pair in request.together:
                present = [self.items[row] for row in pair if row in self.items]
                if len(present) == 2:
                    units[units == units[present[1]]] = units[present[0]]
                else:
                    upper[present] = 0
            _, units = np.unique(units, return_inverse=True)
            size = int(units.max()) + 1
            lower = fold(np.maximum, units, lower, size, -np.inf)
            upper = fold(np.minimum, units, upper, size, np.inf)
            cost, weights = totals(units, cost, size), totals(units, weights, size)
        apart = [[self.items[row] for row in pair] for pair in request.apart if self.items.keys() >= {*pair}]
        conflicts = units[np.array(apart, np.int64).reshape(-1, 2)]
        return _KnapsackProblem(cost, weights, self.capacity, lower, upper, conflicts), units


class _TooLarge(Exception):
    """The table or the search would be too large, so a solver must price the block."""


@dataclass(frozen=True, eq=False)
class _KnapsackProblem:
    cost: Floats
    weights: Floats
    capacity: float
    lower: Floats
    upper: Floats
    conflicts: Ints

    def best(self, upper: Floats) -> Floats | None:
        """Best-first search: where a point has both items of a conflict, do without one or the other."""
        if not len(self.conflicts):
            return self._best_ignoring_conflicts(upper)
        waiting, branches = NodeQueue[tuple[Floats, Floats]](newest_first=True), [upper]
        for _ in range(_MOST_BRANCHES):
            for bounds in branches:
                if (point := self._best_ignoring_conflicts(bounds)) is not None:
                    waiting.push(float(self.cost @ point), (point, bounds))
            if not waiting:
                return None
            _, (point, bounds) = waiting.pop()
            broken = self.conflicts[point[self.conflicts].all(axis=1)]
            if not len(broken):
                return point
            branches = [np.where(np.arange(len(bounds)) == item, 0, bounds) for item in broken[0]]
        raise _TooLarge

    def _best_ignoring_conflicts(self, upper: Floats) -> Floats | None:
        """Starts from the lightest point, and packs the steps away from it that lower the cost."""
        lower = self.lower
        if (lower > upper).any():
            return None
        downward = np.where(self.weights == 0, self.cost < 0, self.weights < 0)
        point, step = np.where(downward, upper, lower), np.where(downward, -1.0, 1.0)
        if not np.isfinite(point).all():
            raise _TooLarge
        room = self.capacity - self.weights @ point
        if room < 0:
            return None
        sizes, gains = np.abs(self.weights), -self.cost * step
        useful = np.flatnonzero((gains > 0) & (upper > lower) & (sizes <= room))
        copies = np.minimum((upper - lower)[useful], room // sizes[useful])
        if copies @ sizes[useful] > room:
            useful, copies = _in_powers_of_two(useful, copies)
            if (room + 1) * len(useful) > _LARGEST_TABLE:
                raise _TooLarge
            packed = pack_items((sizes[useful] * copies).astype(np.int64), gains[useful] * copies, int(room))
            useful, copies = useful[packed], copies[packed]
        return point + step * totals(useful, copies, len(point))


def _in_powers_of_two(items: Ints, copies: Floats) -> tuple[Ints, Floats]:
    """Bundles of 1, 2, 4, … and a remainder, from which any number of an item's copies can be made."""
    if copies.max() == 1:
        return items, copies
    powers = 2.0 ** np.arange(int(copies.max()).bit_length())
    bundles = np.clip(copies[:, None] - (powers - 1), 0, powers)
    return items[np.nonzero(bundles)[0]], bundles[bundles > 0]


def pack_items(sizes: Ints, gains: Floats, room: int) -> list[int]:
    """The items that gain the most in `room`, last first. Each may be taken once."""
    best = np.zeros((len(sizes) + 1, room + 1))
    listed = sizes.tolist()
    for before, after, size, gain in zip(best, best[1:], listed, gains.tolist(), strict=False):
        np.add(before[:-size], gain, out=after[size:])
        np.maximum(before, after, out=after)
    chosen = []
    for item in reversed(range(len(listed))):
        if best[item + 1, room] > best[item, room]:
            chosen.append(item)
            room -= listed[item]
    return chosen
