"""A hash table of rows of integers, built and searched for whole columns at once.

`np.unique` sorts the rows, and takes 5 times as long: benchmarks/libraries/hashing.py.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optc.compiler.arrays import Ints, Mask

_MIXER = np.uint64(0x9E3779B97F4A7C15)


class HashTable:
    """`leaders` has, for each row, the first row equal to it.

    A slot holds the first row that hashes to it. Other rows that do go to a smaller table with another hash.
    """

    def __init__(self, columns: Sequence[Ints], salt: int = 0) -> None:
        size = len(columns[0])
        self._columns, self._salt, self._bits = columns, salt, size.bit_length() + 1
        slots = self._slots(columns)
        narrow = np.int32 if size < 2**31 else np.int64
        self._rows = np.full(2**self._bits, size - 1, narrow)
        np.minimum.at(self._rows, slots, np.arange(size, dtype=narrow))
        self.leaders: Ints = self._rows.take(slots).astype(np.int64)
        self._displaced = np.flatnonzero(self._differ(self.leaders, columns))
        self._overflow: HashTable | None = None
        if len(self._displaced):
            self._overflow = HashTable([column.take(self._displaced) for column in columns], salt + 1)
            self.leaders[self._displaced] = self._displaced.take(self._overflow.leaders)

    def find(self, columns: Sequence[Ints]) -> Ints:
        """The first row equal to each of these, or -1. The table must not be empty."""
        rows = self._rows.take(self._slots(columns)).astype(np.int64)
        missed = np.flatnonzero(self._differ(rows, columns))
        rows[missed] = -1
        if self._overflow and len(missed):
            found = self._overflow.find([column.take(missed) for column in columns])
            rows[missed] = np.where(found < 0, -1, self._displaced.take(found))
        return rows

    def _slots(self, columns: Sequence[Ints]) -> Ints:
        hashes = np.full(len(columns[0]), self._salt, np.uint64)
        for column in columns:
            hashes ^= column.view(np.uint64)
            hashes *= _MIXER
            hashes ^= hashes >> np.uint64(32)
        hashes *= _MIXER
        hashes >>= np.uint64(64 - self._bits)
        return hashes.view(np.int64)

    def _differ(self, rows: Ints, columns: Sequence[Ints]) -> Mask:
        differ = np.zeros(len(rows), dtype=bool)
        for own, column in zip(self._columns, columns, strict=True):
            differ |= own.take(rows) != column
        return differ


def in_order_of_appearance(leaders: Ints) -> tuple[Ints, Ints]:
    """The rows that lead, and for each row the position of its leader among them.

    Leaders 0, 1, 0, 3 give 0, 1, 3 and 0, 1, 0, 2.
    """
    firsts = np.flatnonzero(leaders == np.arange(len(leaders)))
    if len(firsts) == len(leaders):
        return firsts, leaders
    places = np.empty(len(leaders), np.int64)
    places[firsts] = np.arange(len(firsts))
    return firsts, places.take(leaders)
