"""Splitting a node. Every rule restricts the blocks or the master's own columns, never a weight."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.plugins.blocks.decomposition import Decomposition
from optc.plugins.price.convex_combination import WHOLE, ConvexCombination
from optc.plugins.price.nodes import SearchNode

# A value this near a whole number can still break a row with a large coefficient, once it is rounded.
_BARELY = 1e-11


def children(
    parts: Decomposition, node: SearchNode, mixed: Sequence[ConvexCombination], own: Floats
) -> list[SearchNode]:
    """Nodes that between them hold every solution of this one, the most promising first; or none."""
    node = replace(node, depth=node.depth + 1)
    return (
        _on_own_column(parts, node, own, WHOLE)
        or _on_pair(parts, node, mixed)
        or _on_count(node, mixed, WHOLE)
        or _on_pattern(node, mixed)
        or _on_own_column(parts, node, own, _BARELY)
        or _on_count(node, mixed, _BARELY)
    )


def _fractionality(values: Floats) -> Floats:
    return np.abs(values - values.round())


def _with(bounds: Floats, column: int, value: float) -> Floats:
    changed = bounds.copy()
    changed[column] = value
    return changed


def _on_own_column(parts: Decomposition, node: SearchNode, own: Floats, least: float) -> list[SearchNode]:
    own = np.clip(own, node.lower, node.upper)
    scores = _fractionality(own) * parts.master.program.integer
    if scores.max(initial=0) <= least:
        return []
    column = int(scores.argmax())
    return [
        replace(node, lower=_with(node.lower, column, math.ceil(own[column]))),
        replace(node, upper=_with(node.upper, column, math.floor(own[column]))),
    ]


def _on_pair(parts: Decomposition, node: SearchNode, mixed: Sequence[ConvexCombination]) -> list[SearchNode]:
    """Ryan and Foster: two items share a block, or they do not. This keeps identical blocks identical."""
    if all(mixture.count == 1 for mixture in mixed) or not parts.partitioning.any():
        return []
    from scipy.sparse import coo_array, csr_array

    covers = [column.rows[parts.partitioning[column.rows]] for each in mixed for column in each.columns]
    lines = np.repeat(np.arange(len(covers)), [len(rows) for rows in covers])
    items = csr_array((np.ones(len(lines)), (lines, np.concatenate(covers))), (len(covers), parts.links.size))
    weights = np.concatenate([mixture.weights for mixture in mixed])
    shared = coo_array(items.T @ (items * weights[:, None]))
    fractional = (_fractionality(shared.data) > WHOLE) & (shared.row < shared.col)
    if not fractional.any():
        return []
    best = np.argmin(np.where(fractional, np.abs(shared.data - 0.6), np.inf))
    pair = int(shared.row[best]), int(shared.col[best])
    return [replace(node, together=(*node.together, pair)), replace(node, apart=(*node.apart, pair))]


def _on_count(node: SearchNode, mixed: Sequence[ConvexCombination], least: float) -> list[SearchNode]:
    """On how many of a group's blocks have x > v. For a single block that is ordinary branching on x.

    It prefers a column that the linking rows pay much for, since that tends to move the bound.
    """
    best = 0.0
    branches: list[SearchNode] = []
    for place, mixture in enumerate(mixed):
        pay = np.abs(mixture.block.priced(node.duals, weight=0))
        importance = mixture.block.program.integer * (
            pay + 0.1 * np.abs(node.duals).mean() if pay.any() else 1
        )
        for levels, counts in _counts(mixture):
            undecided = (_fractionality(counts) > least) & (counts > 0) & (counts < mixture.count)
            scores = _fractionality(counts) * importance * undecided
            if scores.max() > best:
                best, column = scores.max(), int(scores.argmax())
                branches = _counted(node, place, column, levels[column], math.ceil(counts[column]))
    return branches


def _counts(mixture: ConvexCombination) -> list[tuple[Floats, Floats]]:
    """Levels for the columns, each time with the number of blocks above them."""
    if mixture.count == 1:
        return [(np.floor(mixture.mean), mixture.mean % 1)]
    points = mixture.points
    return [(levels, mixture.weights @ (points > levels)) for levels in points]


def _on_pattern(node: SearchNode, mixed: Sequence[ConvexCombination]) -> list[SearchNode]:
    """Every count is whole, yet some group is not: divide it, so that counts are taken within its parts."""
    for place, mixture in enumerate(mixed):
        if mixture.shared_out() is not None:
            continue
        points = mixture.points
        differing = np.flatnonzero(mixture.block.program.integer & (np.ptp(points, axis=0) > 0))
        if len(differing):
            column = int(differing[0])
            level = points[:, column].min()
            above = round(mixture.weights @ (points[:, column] > level))
            return _counted(node, place, column, level, max(1, above))
        if mixture.count > 1:
            return [node.divided(place, replace(node.groups[place], count=1))]
    return []


def _counted(node: SearchNode, place: int, column: int, level: float, count: int) -> list[SearchNode]:
    """At least `count` of the group's blocks are above `level` in the column, or fewer are."""
    group = node.groups[place]
    above = replace(group, count=count, lower=_with(group.lower, column, level + 1))
    below = replace(group, count=group.count - count + 1, upper=_with(group.upper, column, level))
    return [node.divided(place, above), node.divided(place, below)]
