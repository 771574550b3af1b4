"""A solution of the master, read in the model's own variables."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from optc.compiler.arrays import Floats
from optc.plugins.blocks.decomposition import Block, Decomposition
from optc.plugins.price.master import Entry
from optc.plugins.price.nodes import Column, SearchNode

WHOLE = 1e-6


@dataclass(frozen=True, eq=False)
class ConvexCombination:
    """What `count` blocks do together: each of `columns` by its weight, and `drift` along the rays."""

    block: Block
    count: int
    columns: list[Column]
    weights: Floats
    drift: Floats

    @property
    def points(self) -> Floats:
        return np.array([column.values for column in self.columns])

    @property
    def mean(self) -> Floats:
        mean: Floats = (self.weights @ self.points + self.drift) / self.count
        return mean

    def shared_out(self) -> Floats | None:
        """A point for each of the blocks, if the mixture is a whole number of each integer pattern."""
        integer, points = self.block.program.integer, self.points
        if self.block.convex and is_whole(self.mean[integer]):
            return np.tile(self.mean, (self.count, 1))
        patterns: dict[bytes, list[int]] = {}
        for place, point in enumerate(points):
            patterns.setdefault((point[integer] + 0.0).tobytes(), []).append(place)
        copies = np.array([self.weights[places].sum() for places in patterns.values()])
        if not is_whole(copies) or not is_whole(self.drift[integer]) or copies.round().sum() != self.count:
            return None
        blended = [self._blend(points[places], self.weights[places]) for places in patterns.values()]
        shared = np.repeat(blended, copies.round().astype(np.int64), axis=0)
        shared[0] += self.drift
        return shared

    def _blend(self, points: Floats, weights: Floats) -> Floats:
        # Only the integer columns of a block that is not convex are linked, so its cheapest point serves.
        best: Floats = points[np.argmin(points @ self.block.cost)]
        return weights @ points / weights.sum() if self.block.convex else best


def mixtures(
    parts: Decomposition, node: SearchNode, entries: Sequence[Entry], weights: Floats
) -> list[ConvexCombination]:
    used: list[list[tuple[Column, float]]] = [[] for _ in node.groups]
    for number in np.flatnonzero(weights > 1e-12).tolist():
        place, column = entries[number]
        used[place].append((column, weights[number]))
    found = []
    for group, pairs in zip(node.groups, used, strict=True):
        block = parts.blocks[group.block]
        drift = sum((column.values * weight for column, weight in pairs if column.ray), np.zeros(block.width))
        points = {column: weight for column, weight in pairs if not column.ray}
        found.append(
            ConvexCombination(block, group.count, list(points), np.array(list(points.values())), drift)
        )
    return found


def solution_of(parts: Decomposition, mixed: Sequence[ConvexCombination], own: Floats) -> Floats | None:
    """Values for all the program's columns, if the master's solution amounts to an integer one."""
    if not is_whole(own[parts.master.program.integer]):
        return None
    points = []
    for mixture in mixed:
        if (shared := mixture.shared_out()) is None:
            return None
        points.append(shared)
    return _placed(parts, mixed, points, own)


def relaxed_values(parts: Decomposition, mixed: Sequence[ConvexCombination], own: Floats) -> Floats:
    """Fractional values. Identical blocks take their mixture's points in turn, the heaviest first."""
    points = []
    for mixture in mixed:
        order = np.argsort(-mixture.weights, kind="stable")
        filled = np.clip(np.cumsum(mixture.weights[order]) - np.arange(mixture.count)[:, None], 0, 1)
        points.append(np.diff(filled, prepend=0) @ mixture.points[order] + mixture.drift / mixture.count)
    return _placed(parts, mixed, points, own)


def is_whole(values: Floats) -> bool:
    return bool((np.abs(values - values.round()) <= WHOLE).all())


def _placed(
    parts: Decomposition, mixed: Sequence[ConvexCombination], points: Sequence[Floats], own: Floats
) -> Floats:
    values = np.empty(parts.program.width)
    values[parts.master.columns[0]] = own
    filled = dict.fromkeys(parts.blocks, 0)
    for mixture, shared in zip(mixed, points, strict=True):
        first = filled[mixture.block]
        values[mixture.block.columns[first : first + mixture.count]] = shared
        filled[mixture.block] += mixture.count
    return values
