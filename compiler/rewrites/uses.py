"""The nodes of one family that something needs."""

from __future__ import annotations

from optc.compiler.arrays import Ints, Mask
from optc.compiler.ground.graph import Calls, Points
from optc.compiler.ir.affine import Affine
from optc.dsl.records import record


@record
class Uses:
    """`guards` has the one switch under which each node matters, or `ALWAYS`."""

    columns: Ints
    calls: Calls
    needs: Ints
    guards: Ints
    points: Points | None = None

    @property
    def size(self) -> int:
        return len(self.columns)

    @property
    def values(self) -> Affine:
        return Affine.of_columns(self.columns)

    def take(self, chosen: Mask) -> Uses:
        if chosen.all():
            return self
        points = self.points and self.points.take(chosen)
        return Uses(
            self.columns[chosen], self.calls.take(chosen), self.needs[chosen], self.guards[chosen], points
        )

    def needing(self, side: int) -> Uses:
        return self.take(self.needs & side > 0)
