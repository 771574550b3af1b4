"""The convex hull of a binary's two sides (Balas). Each column x in [l, u] is split into shares v and x − v:

    z = 1 ⇒ a·x ≤ b      becomes      a·v ≤ b z,      l z ≤ v ≤ u z,      l (1 − z) ≤ x − v ≤ u (1 − z)

A cone under z becomes its perspective: the same cone, over the shares, with its constants times z.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints, Mask, every
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.output import Output


class Hull:
    """The shares of one statement. Each pair of a binary and a column gets one, however many rows use it."""

    def __init__(self, graph: CanonicalGraph, output: Output) -> None:
        self._graph, self._output = graph, output
        self._binaries, self._columns, self._shares = (np.empty(0, np.int64) for _ in range(3))

    def is_possible(self, rows: Affine) -> Mask:
        """The rows whose columns are all bounded."""
        bounded = np.isfinite(self._graph.upper[rows.columns] - self._graph.lower[rows.columns])
        return every(rows.rows, bounded, rows.size)

    def on_side(self, rows: Affine, literals: Ints) -> Affine:
        """Equal to the rows while their literals are true, and 0 otherwise."""
        each = literals[rows.rows]
        shares, off = self._shares_of(lit.column_of(each), rows.columns), lit.is_complement(each)
        signed = Affine(rows.starts, shares, np.where(off, -1, 1) * rows.coefficients, np.zeros(rows.size))
        whole = rows.keeping(off).with_constant(0.0)
        return (signed + whole + lit.value_of(literals) * rows.constant).merged()

    def perspective(self, entries: Calls, guards: Ints) -> Calls:
        """Cones that matter under one literal only, over the shares for that side."""
        values = entries.arguments
        possible = (guards >= 0) & every(entries.groups, self.is_possible(values), entries.size)
        chosen = possible[entries.groups]
        shared = self.on_side(values.take(chosen), guards[entries.groups][chosen])
        return entries.with_arguments(values.replaced(chosen, shared))

    def _shares_of(self, binaries: Ints, columns: Ints) -> Ints:
        known = len(self._shares)
        pairs = np.append(self._binaries, binaries), np.append(self._columns, columns)
        firsts, places = Grouping(pairs, len(pairs[0])).distinct()
        self._binaries, self._columns = pairs[0][firsts], pairs[1][firsts]
        on, whole = Affine.of_columns(self._binaries[known:]), Affine.of_columns(self._columns[known:])
        lower, upper = self._graph.lower[whole.columns], self._graph.upper[whole.columns]
        shares = self._graph.free("share", whole.size, np.minimum(lower, 0), np.maximum(upper, 0))
        for part, side in ((shares, on), (whole - shares, -on + 1.0)):
            self._output.rows((part - side * upper).merged(), "<=", "share_most")
            self._output.rows((part - side * lower).merged(), ">=", "share_least")
        self._shares = np.append(self._shares, shares.columns)
        return self._shares[places[known:]]
