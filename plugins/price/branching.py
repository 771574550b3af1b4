"""Splitting a node. Every rule restricts the blocks or the master's own columns, never a weight λ.

So pricing keeps its form. The rules, in order: a fractional integer of the master; a Ryan-Foster pair of
items i and j, where Σ {λₚ : p covers both} is fractional; and a column x and level v, where
Σ {λₚ : x > v in p} is fractional within a group of identical blocks.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.tolerances import INTEGRALITY
from optc.plugins.price.convex_combination import ConvexCombination, MasterPoint, fractionality
from optc.plugins.price.nodes import SearchNode

# A value this near a whole number can still break a row with a large coefficient, once it is rounded.
_LEAST_FRACTION = 1e-11


def branch(point: MasterPoint) -> list[SearchNode]:
    """Nodes that between them hold every solution of the point's node, the most promising first; or none."""
    return (
        _branch_on_own_column(point, INTEGRALITY)
        or _branch_ryan_foster(point)
        or _branch_on_count(point, INTEGRALITY)
        or _branch_on_pattern(point)
        or _branch_on_own_column(point, _LEAST_FRACTION)
        or _branch_on_count(point, _LEAST_FRACTION)
    )


def _with_entry(bounds: Floats, column: int, value: float) -> Floats:
    changed = bounds.copy()
    changed[column] = value
    return changed


def _branch_on_own_column(point: MasterPoint, least: float) -> list[SearchNode]:
    node = point.node
    own = point.own.clip(node.lower, node.upper)
    scores = fractionality(own) * point.parts.master.program.integer
    if scores.max(initial=0) <= least:
        return []
    column = int(scores.argmax())
    return [
        replace(node, lower=_with_entry(node.lower, column, math.ceil(own[column]))),
        replace(node, upper=_with_entry(node.upper, column, math.floor(own[column]))),
    ]


def _branch_ryan_foster(point: MasterPoint) -> list[SearchNode]:
    """Two items share a block, or they do not. This keeps identical blocks identical."""
    partitioning, node, combinations = point.parts.partitioning, point.node, point.combinations
    if all(each.count == 1 for each in combinations) or not partitioning.any():
        return []
    from scipy.sparse import coo_array, csr_array

    covers = [column.rows[partitioning[column.rows]] for each in combinations for column in each.columns]
    lines = np.repeat(np.arange(len(covers)), [len(rows) for rows in covers])
    shape = len(covers), len(partitioning)
    items = csr_array((np.ones(len(lines)), (lines, np.concatenate(covers))), shape)
    weights = np.concatenate([each.weights for each in combinations])
    shared = coo_array(items.T @ (items * weights[:, None]))
    fractional = (fractionality(shared.data) > INTEGRALITY) & (shared.row < shared.col)
    if not fractional.any():
        return []
    best = np.argmin(np.where(fractional, np.abs(shared.data - 0.6), np.inf))
    pair = int(shared.row[best]), int(shared.col[best])
    return [replace(node, together=(*node.together, pair)), replace(node, apart=(*node.apart, pair))]


def _branch_on_count(point: MasterPoint, least: float) -> list[SearchNode]:
    """On how many of a group's blocks have x > v. For a single block that is ordinary branching on x.

    It prefers a column that the linking rows pay much for, since that tends to move the bound.
    """
    node, best = point.node, 0.0
    branches: list[SearchNode] = []
    for place, combination in enumerate(point.combinations):
        pay = np.abs(combination.block.reduced_costs(node.duals, weight=0))
        importance = pay + 0.1 * np.abs(node.duals).mean() if pay.any() else 1
        for levels, counts in _counts_by_level(combination):
            undecided = (fractionality(counts) > least) & (counts > 0) & (counts < combination.count)
            scores = fractionality(counts) * importance * (undecided & combination.block.program.integer)
            if scores.max() > best:
                best, column = scores.max(), int(scores.argmax())
                branches = _split_by_count(node, place, column, levels[column], math.ceil(counts[column]))
    return branches


def _counts_by_level(combination: ConvexCombination) -> list[tuple[Floats, Floats]]:
    """Levels for the columns, each time with the number of blocks above them."""
    if combination.count == 1:
        return [(np.floor(combination.mean), combination.mean % 1)]
    points = combination.points
    return [(levels, combination.weights @ (points > levels)) for levels in points]


def _branch_on_pattern(point: MasterPoint) -> list[SearchNode]:
    """Every count is whole, yet some group is not: divide it, so that counts are taken within its parts."""
    node = point.node
    for place, combination in enumerate(point.combinations):
        if combination.integer_points() is not None:
            continue
        points = combination.points
        differing = np.flatnonzero(combination.block.program.integer & (np.ptp(points, axis=0) > 0))
        if len(differing):
            column = int(differing[0])
            level = points[:, column].min()
            above = round(combination.weights @ (points[:, column] > level))
            return _split_by_count(node, place, column, level, max(1, above))
        if combination.count > 1:
            return [node.split_group(place, replace(node.groups[place], count=1))]
    return []


def _split_by_count(node: SearchNode, place: int, column: int, level: float, count: int) -> list[SearchNode]:
    """At least `count` of the group's blocks are above `level` in the column, or fewer are."""
    group = node.groups[place]
    above = replace(group, count=count, lower=_with_entry(group.lower, column, level + 1))
    below = replace(group, count=group.count - count + 1, upper=_with_entry(group.upper, column, level))
    return [node.split_group(place, above), node.split_group(place, below)]
