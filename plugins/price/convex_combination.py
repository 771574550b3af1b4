"""A solution of the master, read in the model's own variables: x = Σₚ λₚ p over a group's columns p."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.tolerances import INTEGRALITY
from optc.plugins.blocks.decomposition import Block, Decomposition
from optc.plugins.price.nodes import Column, Entry, SearchNode


def fractionality(values: Floats) -> Floats:
    """How far each value is from a whole number."""
    return np.abs(values - values.round())


def _is_integral(values: Floats) -> bool:
    return bool((fractionality(values) <= INTEGRALITY).all())


@dataclass(frozen=True, eq=False)
class ConvexCombination:
    """What `count` blocks do together: each of `columns` by its weight, and `drift` along the rays."""

    block: Block
    count: int
    columns: list[Column]
    weights: Floats
    drift: Floats

    @cached_property
    def points(self) -> Floats:
        """The values of `columns`, a row for each."""
        return np.array([column.values for column in self.columns])

    @cached_property
    def mean(self) -> Floats:
        """What one of the blocks does on average."""
        mean: Floats = (self.weights @ self.points + self.drift) / self.count
        return mean

    def integer_points(self) -> Floats | None:
        """A point for each of the blocks, if this is a whole number of each integer pattern."""
        integer, points = self.block.program.integer, self.points
        if self.block.convex and _is_integral(self.mean[integer]):
            return np.tile(self.mean, (self.count, 1))
        patterns: dict[bytes, list[int]] = {}
        for place, point in enumerate(points):
            patterns.setdefault((point[integer] + 0.0).tobytes(), []).append(place)
        copies = np.array([self.weights[places].sum() for places in patterns.values()])
        if not _is_integral(np.append(copies, self.drift[integer])) or copies.round().sum() != self.count:
            return None
        blended = [self._blend(points[places], self.weights[places]) for places in patterns.values()]
        shared = np.repeat(blended, copies.round().astype(np.int64), axis=0)
        shared[0] += self.drift
        return shared

    def fractional_points(self) -> Floats:
        """A point for each of the blocks, which take the weight in turn, from the heaviest column down."""
        order = np.argsort(-self.weights, kind="stable")
        filled = np.clip(np.cumsum(self.weights[order]) - np.arange(self.count)[:, None], 0, 1)
        points: Floats = np.diff(filled, prepend=0) @ self.points[order] + self.drift / self.count
        return points

    def _blend(self, points: Floats, weights: Floats) -> Floats:
        # Only the integer columns of a block that is not convex are linked, so its cheapest point serves.
        best: Floats = points[np.argmin(points @ self.block.cost)]
        return weights @ points / weights.sum() if self.block.convex else best


class MasterPoint:
    """A solution at a `node`: values of the master's `own` columns, and a combination for each group."""

    def __init__(
        self, parts: Decomposition, node: SearchNode, entries: Sequence[Entry], own: Floats, weights: Floats
    ) -> None:
        self.parts, self.node, self.entries, self.own = parts, node, entries, own
        self.combinations: list[ConvexCombination] = []
        used: list[dict[Column, float]] = [{} for _ in node.groups]
        for number in np.flatnonzero(weights > 1e-12).tolist():
            place, column = entries[number]
            used[place][column] = weights[number]
        for group, weight in zip(node.groups, used, strict=True):
            block, points = group.block, [column for column in weight if not column.ray]
            drift = sum((each.values * weight[each] for each in weight if each.ray), np.zeros(block.width))
            shares = np.array([weight[column] for column in points])
            self.combinations.append(ConvexCombination(block, group.count, points, shares, drift))

    def integer_values(self) -> Floats | None:
        """Values for all the program's columns, if this amounts to an integer solution."""
        if not _is_integral(self.own[self.parts.master.program.integer]):
            return None
        points = []
        for combination in self.combinations:
            if (shared := combination.integer_points()) is None:
                return None
            points.append(shared)
        return self._assemble(points)

    def fractional_values(self) -> Floats:
        """Values for all the program's columns, at the relaxation's cost."""
        return self._assemble([combination.fractional_points() for combination in self.combinations])

    def _assemble(self, points: Sequence[Floats]) -> Floats:
        values = np.empty(self.parts.form.width)
        values[self.parts.master.columns[0]] = self.own
        filled = dict.fromkeys(self.parts.blocks, 0)
        for combination, shared in zip(self.combinations, points, strict=True):
            block = combination.block
            values[block.columns[filled[block] :][: combination.count]] = shared
            filled[block] += combination.count
        return values
