"""Bound propagation on the linking rows: an item that one block has is lost to the rest.

In a row a·x ≤ u whose least activity is m, an integer can move at most ⌊(u − m) / |aⱼ|⌋ from the bound at
which it gives that least activity. A group of n blocks counts n times in m.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import starts_of, totals
from optc.compiler.tolerances import FEASIBILITY
from optc.plugins.blocks.decomposition import Decomposition
from optc.plugins.price.nodes import SearchNode

_ROUNDS = 4


def propagate_bounds(parts: Decomposition, node: SearchNode) -> SearchNode | None:
    """The node with tighter bounds on its integers; None if the bounds alone show it to be infeasible."""
    blocks = [parts.master, *(group.block for group in node.groups)]
    starts = starts_of(np.array([block.width for block in blocks]))
    lower = np.concatenate([node.lower, *(group.lower for group in node.groups)])
    upper = np.concatenate([node.upper, *(group.upper for group in node.groups)])
    integer = np.concatenate([block.program.integer for block in blocks])
    rows = np.concatenate([block.term_rows for block in blocks])
    columns = np.concatenate([b.rows.columns + start for b, start in zip(blocks, starts, strict=False)])
    coefficients = np.concatenate([block.rows.coefficients for block in blocks])
    copies = np.repeat([1, *(group.count for group in node.groups)], np.diff(starts))[columns]

    for _ in range(_ROUNDS):
        before = lower.copy(), upper.copy()
        for terms, limit in (coefficients, parts.links.upper), (-coefficients, -parts.links.lower):
            nearest = np.where(terms > 0, lower[columns], upper[columns])
            least = terms * nearest * copies
            spare = limit - totals(rows, least, len(limit))
            spare += FEASIBILITY * np.maximum(1, totals(rows, np.abs(least), len(limit)))
            if (spare < 0).any():
                return None
            bounding = integer[columns] & np.isfinite(spare[rows])
            steps = np.floor(spare[rows[bounding]] / np.abs(terms[bounding]))
            rising, moved, origin = terms[bounding] > 0, columns[bounding], nearest[bounding]
            np.minimum.at(upper, moved[rising], (origin + steps)[rising])
            np.maximum.at(lower, moved[~rising], (origin - steps)[~rising])
        if (lower > upper).any():
            return None
        if np.array_equal(lower, before[0]) and np.array_equal(upper, before[1]):
            break

    (own_lower, *lowers), (own_upper, *uppers) = np.split(lower, starts[1:-1]), np.split(upper, starts[1:-1])
    bounds = zip(node.groups, lowers, uppers, strict=True)
    groups = tuple(replace(group, lower=low, upper=high) for group, low, high in bounds)
    return replace(node, groups=groups, lower=own_lower, upper=own_upper)
