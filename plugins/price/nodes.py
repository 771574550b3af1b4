"""Columns, and the nodes of the search that own them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.plugins.blocks.decomposition import Block, Decomposition
from optc.plugins.price.pricers import Pairs, Region


@dataclass(frozen=True)
class Column:
    """A point or a ray of a block, with its cost and what it adds to the linking rows."""

    key: int
    ray: bool
    values: Floats = field(compare=False)
    cost: float = field(compare=False)
    rows: Ints = field(compare=False)
    coefficients: Floats = field(compare=False)

    @staticmethod
    def of(block: Block, values: Floats, ray: bool = False) -> Column:
        if not ray:
            values = np.where(block.program.integer, values.round(), values)
            values = np.minimum(np.maximum(values, block.program.lower), block.program.upper)
        activity = block.activity(values)
        rows = np.flatnonzero(activity)
        key = hash((values.round(10) + 0.0).tobytes())
        return Column(key, ray, values, float(block.cost @ values), rows, activity[rows])

    def priced(self, duals: Floats, weight: float) -> float:
        return weight * self.cost - float(duals[self.rows] @ self.coefficients)


@dataclass(frozen=True, eq=False)
class Group:
    """`count` blocks of class number `block`, which branching has not told apart. A dive sets `chosen`."""

    block: int
    count: int
    lower: Floats
    upper: Floats
    chosen: Column | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class SearchNode:
    """`lower` and `upper` bound the master's own columns; the rest is what the parent learnt.

    `columns` has those of each class of blocks, whether or not they still fit.
    """

    groups: tuple[Group, ...]
    lower: Floats
    upper: Floats
    together: Pairs = ()
    apart: Pairs = ()
    columns: Sequence[Sequence[Column]]
    duals: Floats
    bound: float = -math.inf
    depth: int = 0

    @staticmethod
    def root(parts: Decomposition, duals: Floats) -> SearchNode:
        groups = tuple(
            Group(number, block.count, block.program.lower, block.program.upper)
            for number, block in enumerate(parts.blocks)
        )
        own = parts.master.program
        return SearchNode(
            groups=groups, lower=own.lower, upper=own.upper, columns=[[] for _ in groups], duals=duals
        )

    def region(self, group: Group) -> Region:
        return Region(lower=group.lower, upper=group.upper, together=self.together, apart=self.apart)

    def fitting(self, block: Block, group: Group, columns: Sequence[Column]) -> list[Column]:
        if not columns:
            return []
        values = np.array([column.values for column in columns])
        fits = self.region(group).allows(block, values)
        if rays := [place for place, column in enumerate(columns) if column.ray]:
            blocked = np.where(values[rays] > 0, np.isfinite(group.upper), np.isfinite(group.lower))
            fits[rays] = ~(blocked & (values[rays] != 0)).any(axis=1)
        return [column for column, fit in zip(columns, fits.tolist(), strict=True) if fit]

    def divided(self, place: int, part: Group) -> SearchNode:
        """With `part` taken out of the group at `place`."""
        rest = replace(self.groups[place], count=self.groups[place].count - part.count)
        pieces = (rest, part) if rest.count else (part,)
        return replace(self, groups=(*self.groups[:place], *pieces, *self.groups[place + 1 :]))
