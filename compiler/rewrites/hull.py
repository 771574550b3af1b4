"""The convex hull of a switch's two sides: each column is split into a share for on and a share for off."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints, Mask, every
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ground import literals as sw
from optc.compiler.ground.graph import Calls
from optc.compiler.ir.affine import Affine
from optc.compiler.rewrites.output import Output
from optc.compiler.rewrites.space import Space


class Hull:
    def __init__(self, space: Space, output: Output) -> None:
        self._space, self._output = space, output
        self._binaries, self._columns, self._shares = (np.empty(0, np.int64) for _ in range(3))

    def is_possible(self, rows: Affine) -> Mask:
        bounded = np.isfinite(self._space.upper[rows.columns] - self._space.lower[rows.columns])
        return every(rows.rows, bounded, rows.size)

    def on_side(self, rows: Affine, switches: Ints) -> Affine:
        """Equal to the rows while their switches are on, and 0 otherwise."""
        each = switches[rows.rows]
        shares, off = self._shares_of(sw.column_of(each), rows.columns), sw.is_complement(each)
        turned = Affine(rows.starts, shares, np.where(off, -1, 1) * rows.coefficients, np.zeros(rows.size))
        whole = rows.keeping(off).with_constant(0.0)
        return (turned + whole + sw.value_of(switches) * np.array(rows.constant)).merged()

    def perspective(self, entries: Calls, guards: Ints) -> Calls:
        """Cones that matter under one switch only, over the shares for that side."""
        values = entries.arguments
        chosen = ((guards >= 0) & every(entries.groups, self.is_possible(values), entries.size))[
            entries.groups
        ]
        shared = self.on_side(values.take(chosen), guards[entries.groups][chosen])
        return entries.with_arguments(
            Affine.placed(values.size, [(chosen, shared), (~chosen, values.take(~chosen))])
        )

    def _shares_of(self, binaries: Ints, columns: Ints) -> Ints:
        known = len(self._shares)
        pairs = np.append(self._binaries, binaries), np.append(self._columns, columns)
        firsts, places = Grouping(pairs, len(pairs[0])).distinct()
        self._binaries, self._columns = pairs[0][firsts], pairs[1][firsts]
        on, whole = Affine.of_columns(self._binaries[known:]), Affine.of_columns(self._columns[known:])
        lower, upper = self._space.lower[whole.columns], self._space.upper[whole.columns]
        shares = self._space.free("share", whole.size, np.minimum(lower, 0), np.maximum(upper, 0))
        for part, side in ((shares, on), (whole - shares, -on + 1.0)):
            self._output.rows((part - side * upper).merged(), "<=", "share_most")
            self._output.rows((part - side * lower).merged(), ">=", "share_least")
        self._shares = np.append(self._shares, shares.columns)
        return self._shares[places[known:]]
