"""Calls that have columns of their own, each with its polarity.

The column t that stands for a call f(x) need not equal it. Where only a t that is too small could break a
constraint, the `EPIGRAPH` t ≥ f(x) is enough. Where only one too large could, the `HYPOGRAPH` t ≤ f(x) is.
Otherwise the `GRAPH` t = f(x) is needed.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Ints, Mask
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Breakpoints, Calls
from optc.dsl.records import record

# Bits, so that `GRAPH` is both of the others.
EPIGRAPH, HYPOGRAPH, GRAPH = 1, 2, 3


@record
class Uses:
    """A column for each call. `guards` has the one literal under which each matters, or `ALWAYS`."""

    columns: Ints
    calls: Calls
    polarity: Ints
    guards: Ints
    points: Breakpoints | None = None

    @property
    def size(self) -> int:
        """The number of calls."""
        return len(self.columns)

    @property
    def values(self) -> Affine:
        """The columns, as rows."""
        return Affine.of_columns(self.columns)

    def take(self, chosen: Mask) -> Uses:
        """Only the chosen calls."""
        if chosen.all():
            return self
        points = self.points and self.points.take(chosen)
        return Uses(
            self.columns[chosen], self.calls.take(chosen), self.polarity[chosen], self.guards[chosen], points
        )

    def on_side(self, side: int) -> Uses:
        """The calls that need their `EPIGRAPH`, or their `HYPOGRAPH`, with that alone as their polarity."""
        found = self.take(self.polarity & side > 0)
        return replace(found, polarity=np.full(found.size, side))
