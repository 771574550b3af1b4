"""Columns, and the nodes of the search that own them."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.plugins.blocks.decomposition import Block, Decomposition
from optc.plugins.price.pricers import Region, RowPairs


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
        """The column of a block's values. Those of a point are first rounded and put inside the bounds."""
        if not ray:
            values = np.where(block.program.integer, values.round(), values)
            values = np.minimum(np.maximum(values, block.program.lower), block.program.upper)
        activity = block.activity(values)
        rows = np.flatnonzero(activity)
        key = hash((values.round(10) + 0.0).tobytes())
        return Column(key, ray, values, float(block.cost @ values), rows, activity[rows])

    def reduced_cost(self, duals: Floats, weight: float) -> float:
        """The cost times `weight`, less what the linking rows pay; the convexity row's dual is left out."""
        return weight * self.cost - float(duals[self.rows] @ self.coefficients)


# A column of the master: the place of the group that it serves, and the point or ray.
Entry = tuple[int, Column]


@dataclass(frozen=True, eq=False)
class Group:
    """`count` identical blocks, which branching has not told apart. A dive sets `fixed`."""

    block: Block
    count: int
    lower: Floats
    upper: Floats
    fixed: Column | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class SearchNode:
    """`lower` and `upper` bound the master's own columns; `together` and `apart` are Ryan-Foster pairs.

    `columns` and `duals` are the parent's, for a warm start. Some of the columns may no longer fit.
    """

    groups: tuple[Group, ...]
    lower: Floats
    upper: Floats
    together: RowPairs = ()
    apart: RowPairs = ()
    columns: Mapping[Block, Iterable[Column]]
    duals: Floats
    bound: float = -math.inf

    @staticmethod
    def root(parts: Decomposition, duals: Floats) -> SearchNode:
        """The node with one group for each class of blocks, and no columns."""
        groups = tuple(
            Group(each, each.count, each.program.lower, each.program.upper) for each in parts.blocks
        )
        own = parts.master.program
        return SearchNode(groups=groups, lower=own.lower, upper=own.upper, columns={}, duals=duals)

    def region(self, group: Group) -> Region:
        """What branching has left of one group's block."""
        return Region(lower=group.lower, upper=group.upper, together=self.together, apart=self.apart)

    def compatible(self, group: Group, columns: Sequence[Column]) -> list[Column]:
        """Those of the block's columns that respect the branching decisions on this group."""
        if not columns:
            return []
        values = np.array([column.values for column in columns])
        fits = self.region(group).allows(group.block, values)
        if rays := [place for place, column in enumerate(columns) if column.ray]:
            blocked = np.where(values[rays] > 0, np.isfinite(group.upper), np.isfinite(group.lower))
            fits[rays] = ~(blocked & (values[rays] != 0)).any(axis=1)
        return [column for column, fit in zip(columns, fits.tolist(), strict=True) if fit]

    def split_group(self, place: int, part: Group) -> SearchNode:
        """With `part` taken out of the group at `place`."""
        rest = replace(self.groups[place], count=self.groups[place].count - part.count)
        pieces = (rest, part) if rest.count else (part,)
        return replace(self, groups=(*self.groups[:place], *pieces, *self.groups[place + 1 :]))
