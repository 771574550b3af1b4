"""Which way each node's column may err.

A column that stands for a call need not equal it. Where only its being too small could break a rule, it
must be `ABOVE` the true value, and is free to exceed it: that is the convex direction of a convex function.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Growing, Ints, Mask
from optc.compiler.ground import literals as sw
from optc.compiler.ir.affine import Affine
from optc.compiler.rewrites.space import Space

ABOVE, BELOW, EXACT = 1, 2, 3
_UNUSED = -3


def flipped(needs: Ints) -> Ints:
    return (needs & ABOVE) << 1 | needs >> 1


def passed_on(needs: Ints, rising: Mask, falling: Mask) -> Ints:
    """What an argument needs, given where the function is known to rise and to fall with it."""
    return np.where(rising, needs, np.where(falling, flipped(needs), EXACT * (needs > 0)))


class Polarities:
    def __init__(self, space: Space) -> None:
        self._space = space
        self._needs, self._guards = Growing(np.zeros(0, np.int64)), Growing(np.zeros(0, np.int64))

    def _caught_up(self) -> None:
        if missing := self._space.size - self._space.width - len(self._needs.values):
            self._needs.append(0, missing)
            self._guards.append(_UNUSED, missing)

    def of(self, nodes: Ints) -> Ints:
        self._caught_up()
        return self._needs.values[nodes - self._space.width]

    def guards(self, nodes: Ints) -> Ints:
        """The one switch under which each node is used, or `ALWAYS`."""
        self._caught_up()
        guards = self._guards.values[nodes - self._space.width]
        return np.where(guards == _UNUSED, sw.ALWAYS, guards)

    def add(self, rows: Affine, needs: Ints | int, guards: Ints | None = None) -> None:
        added = rows.columns >= self._space.width
        if not added.any():
            return
        self._caught_up()
        nodes, owners = rows.columns[added] - self._space.width, rows.rows[added]
        each = np.broadcast_to(needs, rows.size)[owners]
        each = np.where(rows.coefficients[added] > 0, each, flipped(each))
        for bit in (ABOVE, BELOW):
            self._needs.values[nodes[each & bit > 0]] |= bit
        known = self._guards.values
        given = sw.always(len(nodes)) if guards is None else guards[owners]
        fresh = known[nodes] == _UNUSED
        known[nodes[fresh]] = given[fresh]
        known[nodes[known[nodes] != given]] = sw.ALWAYS

    def counts_on(self, switches: Ints) -> Mask:
        """Whether anything is gained by turning each switch on. If not, its rules can be dropped."""
        columns = sw.column_of(switches)
        added = columns >= self._space.width
        matters: Mask = switches != sw.NEVER
        matters[added] = (
            self.of(columns[added]) & np.where(sw.is_complement(switches[added]), ABOVE, BELOW) > 0
        )
        return matters
