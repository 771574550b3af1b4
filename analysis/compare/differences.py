"""One table's values in a case, beside those in the base. Rows are matched by key."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, Mask
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.tolerances import FEASIBILITY, ZERO
from optc.driver.result.values import Values

_NEGLIGIBLE = ZERO / 100


@dataclass(frozen=True, eq=False)
class Difference:
    """`table` has the case's values and `base` the base's, each NaN where it has none."""

    table: Values
    base: Floats

    @staticmethod
    def between(base: Values, case: Values) -> Difference:
        """The case's rows, then those that only the base has. The two share their labels."""
        places = base.domain.find(case.domain.columns(), len(case))
        lost = np.ones(len(base), bool)
        lost[places[places >= 0]] = False
        gone, keys = np.flatnonzero(lost), case.domain
        if len(gone):
            keys = KeyTable(list(map(np.append, keys.columns(), base.domain.columns(gone))))
        values = np.append(case.values.astype(np.float64), np.full(len(gone), np.nan))
        earlier = np.append(base.values.astype(np.float64), np.nan)[np.append(places, gone)]
        return Difference(replace(case, domain=keys, values=values), earlier)

    @cached_property
    def _sides(self) -> tuple[Floats, Floats]:
        """A decision that does not exist is taken as 0."""
        return np.nan_to_num(self.base), np.nan_to_num(self.table.values)

    @cached_property
    def changed(self) -> Mask:
        """The rows that differ by more than a solver's tolerance."""
        return ~agree(*self._sides)

    @property
    def count(self) -> int:
        """How many rows changed."""
        return int(self.changed.sum())

    @property
    def summary(self) -> str:
        """Such as `3 of 40 changed`."""
        return f"{self.count:,} of {len(self.table):,} changed"

    @property
    def change(self) -> Floats:
        """The case's value less the base's; exactly 0 where nothing changed."""
        return np.where(self.changed, self._sides[1] - self._sides[0], 0.0)

    @property
    def percent(self) -> Floats:
        """Of the base's size, so that it has the sign of the change; NaN where the base is 0."""
        return (
            100
            * self.change
            / np.where(np.abs(self.base) > _NEGLIGIBLE * np.abs(self.change), np.abs(self.base), np.nan)
        )

    def ranked(self, most: int | None = None) -> Difference:
        """The rows that changed, largest change first."""
        changed = np.flatnonzero(self.changed)
        rows = changed[np.argsort(-np.abs(self.change[changed]), kind="stable")[:most]]
        return Difference(self.table.take(rows), self.base[rows])

    def rows(self) -> list[list[object]]:
        """Keys, then the base's value, the case's and the percentage change."""
        entries = zip(self.table.rows(typed=False), self.base.tolist(), self.percent.tolist(), strict=True)
        return [[*keys, base, value, percent] for (*keys, value), base, percent in entries]


def agree(first: Floats, second: Floats) -> Mask:
    """Equal but for a solver's tolerance."""
    scales = np.maximum(np.abs(first), np.abs(second))
    # Beside the table's largest value, a far smaller one is as near to 0 as the solver came.
    scales = np.maximum(scales, min(np.nan_to_num(scales).max(initial=0), 1))
    close: Mask = np.abs(first - second) <= FEASIBILITY * scales
    return close


def percent_change(base: object, value: object) -> float | None:
    """None unless both are finite numbers, and the base is not 0."""
    if not (isinstance(base, float) and isinstance(value, float) and np.isfinite([base, value]).all()):
        return None
    if abs(base) <= _NEGLIGIBLE * abs(value):
        return None
    return 0.0 if abs(value - base) <= _NEGLIGIBLE * abs(base) else 100 * (value - base) / abs(base)
