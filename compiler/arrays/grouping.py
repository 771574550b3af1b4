"""Finding equal rows among columns of integers: the join under every slice and subscript.

Each row's columns are packed into one integer, as digits of mixed radix, which then indexes a table.
A join in Polars takes 4 to 5 times as long, with its import: benchmarks/libraries/grouping.py.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Ints, Mask, owners, ranges, stable_order, starts_of, tally
from optc.compiler.arrays.hashing import HashTable, in_order_of_appearance

_LARGEST_CODE = 2**62


class _Numbering:
    """Numbers values from 0 up to `count`. Any other value gets `count` itself, or a number not in use.

    Values that lie close together are only shifted, which needs no search.
    """

    def __init__(self, values: Ints) -> None:
        self._least = int(values.min()) if len(values) else 0
        self.count = int(values.max()) - self._least + 1 if len(values) else 1
        self._table: HashTable | None = None
        if self.count <= max(4 * len(values), 2**16):
            self.own = values - self._least
        else:
            self._table = HashTable([values.astype(np.int64, copy=False)])
            firsts, self.own = in_order_of_appearance(self._table.leaders)
            self.count = len(firsts)
            self._by_row = np.append(self.own, self.count)

    def of(self, values: Ints) -> Ints:
        """The number of each of these other values."""
        values = values.astype(np.int64, copy=False)
        if self._table:
            return self._by_row.take(self._table.find([values]))
        numbers = values - self._least
        # Without a sign, what lies below the least value is too large as well.
        unsigned = numbers.view(np.uint64)
        np.minimum(unsigned, np.uint64(self.count), out=unsigned)
        return numbers


class Grouping:
    """Rows grouped by their values in some columns. With no columns, all rows are one group.

    Groups are numbered below `count`, in no useful order, and some may be empty.
    """

    def __init__(self, columns: Sequence[Ints], size: int) -> None:
        self.size = size
        self._steps: list[tuple[_Numbering | None, _Numbering]] = []
        self._first = _Numbering(columns[0] if columns else np.zeros(size, np.int64))
        codes, count = self._first.own, self._first.count
        del self._first.own
        for column in columns[1:]:
            digit, shrink = _Numbering(column), None
            if (count + 1) * (digit.count + 1) > _LARGEST_CODE:
                shrink = _Numbering(codes)
                codes, count = shrink.own, shrink.count
            codes = codes * (digit.count + 1)
            codes += digit.own
            count = (count + 1) * (digit.count + 1)
            del digit.own
            self._steps.append((shrink, digit))
        self._codes = codes

    @cached_property
    def _last(self) -> _Numbering | None:
        return _Numbering(self._codes) if self._steps else None

    @property
    def groups(self) -> Ints:
        """The group of each row."""
        return self._last.own if self._last else self._codes

    @property
    def count(self) -> int:
        """One more than the highest number that a group may have."""
        return (self._last or self._first).count

    def groups_of(self, columns: Sequence[Ints], size: int) -> Ints:
        """The group that each probing row would be in; `count` or an empty group where there is none."""
        codes = self._first.of(columns[0] if columns else np.zeros(size, np.int64))
        for column, (shrink, digit) in zip(columns[1:], self._steps, strict=True):
            if shrink:
                codes = shrink.of(codes)
            codes *= digit.count + 1
            codes += digit.of(column)
        return self._last.of(codes) if self._last else codes

    @cached_property
    def _ascends(self) -> bool:
        """Data is often in order, and then has plainly no row twice."""
        return bool((self._codes[1:] > self._codes[:-1]).all())

    @cached_property
    def _first_rows(self) -> Ints:
        # Without a sign, -1 is greater than any row.
        rows = np.full(self.count + 1, -1, dtype=np.int64)
        np.minimum.at(rows.view(np.uint64), self.groups, np.arange(self.size, dtype=np.uint64))
        return rows

    def find(self, columns: Sequence[Ints], size: int) -> Ints:
        """The first row equal to each probing row, or -1."""
        return self._first_rows.take(self.groups_of(columns, size))

    @property
    def leaders(self) -> Ints:
        """For each row, the first row equal to it."""
        return np.arange(self.size) if self._ascends else self._first_rows.take(self.groups)

    @property
    def is_first(self) -> Mask:
        """Whether each row differs from all those before it."""
        return np.equal(self.leaders, np.arange(self.size))

    def distinct(self) -> tuple[Ints, Ints]:
        """The first row of each group, in order of appearance; and each row's place among those."""
        return in_order_of_appearance(self.leaders)

    @cached_property
    def _counts(self) -> Ints:
        return tally(self.groups, self.count + 1)

    @cached_property
    def _runs(self) -> tuple[Ints, Ints]:
        return stable_order(self.groups, self.count), starts_of(self._counts)

    def sizes(self, groups: Ints) -> Ints:
        """How many rows each of these groups has."""
        return self._counts.take(groups)

    def join(self, groups: Ints) -> tuple[Ints, Ints]:
        """Every pair of a place in `groups` and a row of that group, in order of both."""
        order, starts = self._runs
        matches = self.sizes(groups)
        return owners(matches), order.take(ranges(starts.take(groups), matches))
