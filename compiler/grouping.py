"""Finding equal rows among columns of integers: the join under every slice and subscript."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Ints, Mask, owners, ranges, starts_of, tally

_LARGEST_CODE = 2**62


class _Numbering:
    """Numbers values from 0 to `count`, and any value it was not built on -1 or an unused number.

    Values that lie close together are only shifted, which needs neither a sort nor a search.
    """

    def __init__(self, values: Ints) -> None:
        self._least = int(values.min()) if len(values) else 0
        self.count = int(values.max()) - self._least + 1 if len(values) else 1
        self._sorted: Ints | None = None
        if self.count <= max(4 * len(values), 2**16):
            self.own = values - self._least
        else:
            self._sorted, self.own = np.unique(values, return_inverse=True)
            self.count = len(self._sorted)

    def of(self, values: Ints) -> Ints:
        if self._sorted is None:
            numbers = values - self._least
            numbers[numbers.view(np.uint64) >= self.count] = -1
            return numbers
        numbers = np.minimum(np.searchsorted(self._sorted, values), self.count - 1)
        numbers[self._sorted[numbers] != values] = -1
        return numbers


class Grouping:
    """Rows grouped by their values in some columns. With no columns, all rows are one group."""

    def __init__(self, columns: Sequence[Ints], size: int) -> None:
        self.size = size
        self._steps: list[tuple[_Numbering | None, _Numbering]] = []
        codes, count = np.zeros(size, dtype=np.int64), 1
        for column in columns:
            digit, shrink = _Numbering(column), None
            if count * digit.count > _LARGEST_CODE:
                shrink = _Numbering(codes)
                codes, count = shrink.own, shrink.count
            codes, count = codes * digit.count + digit.own, count * digit.count
            del digit.own
            self._steps.append((shrink, digit))
        self._groups = _Numbering(codes)
        self.groups, self.count = self._groups.own, self._groups.count

    def groups_of(self, columns: Sequence[Ints], size: int) -> Ints:
        """The group that each probing row would be in; -1 or an empty group where there is none."""
        codes, absent = np.zeros(size, dtype=np.int64), np.zeros(size, dtype=bool)
        for column, (shrink, digit) in zip(columns, self._steps, strict=True):
            if shrink:
                codes = shrink.of(codes)
                absent |= codes < 0
            digits = digit.of(column)
            absent |= digits < 0
            codes *= digit.count
            codes += digits
        groups = self._groups.of(codes)
        groups[absent] = -1
        return groups

    @cached_property
    def _first_rows(self) -> Ints:
        # The spare last entry answers for group -1.
        rows = np.full(self.count + 1, self.size, dtype=np.int64)
        np.minimum.at(rows, self.groups, np.arange(self.size))
        rows[rows == self.size] = -1
        return rows

    def find(self, columns: Sequence[Ints], size: int) -> Ints:
        """The first row equal to each probing row, or -1."""
        return self._first_rows[self.groups_of(columns, size)]

    @property
    def leaders(self) -> Ints:
        """For each row, the first row equal to it."""
        return self._first_rows[self.groups]

    @property
    def is_first(self) -> Mask:
        return np.equal(self.leaders, np.arange(self.size))

    def distinct(self) -> tuple[Ints, Ints]:
        """The first row of each group, in order of appearance; and each row's place among those."""
        first = self.is_first
        return np.flatnonzero(first), (np.cumsum(first) - 1)[self.leaders]

    @cached_property
    def _runs(self) -> tuple[Ints, Ints, Ints]:
        counts = tally(self.groups, self.count + 1)
        # NumPy sorts 16-bit integers by radix, several times faster.
        groups = self.groups.astype(np.uint16) if self.count <= 2**16 else self.groups
        return np.argsort(groups, kind="stable"), starts_of(counts)[:-1], counts

    def sizes(self, groups: Ints) -> Ints:
        return self._runs[2][groups]

    def join(self, groups: Ints) -> tuple[Ints, Ints]:
        """Every pair of a place in `groups` and a row of that group, in order of both."""
        order, starts, counts = self._runs
        matches = counts[groups]
        return owners(matches), order[ranges(starts[groups], matches)]
