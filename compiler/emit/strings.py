"""Many short texts as rows of bytes, so that NumPy can cut and join them without a Python object for each."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints, starts_of, windows


@dataclass(frozen=True, eq=False)
class Strings:
    """Text k is the first `lengths[k]` bytes of `cells[k]`. The bytes after those mean nothing."""

    cells: NDArray[np.void]
    lengths: NDArray[np.int16]

    @staticmethod
    def of(texts: Sequence[str]) -> Strings:
        """From ASCII."""
        cells = np.array(texts, "S")
        return Strings(cells.view(f"V{cells.itemsize}"), np.strings.str_len(cells).astype(np.int16))

    @staticmethod
    def split(text: bytes, end: int, most: int) -> Strings:
        """The texts that each end with the byte `end`, cut to `most` bytes."""
        letters = np.frombuffer(text + bytes(most), np.uint8)
        ends = np.flatnonzero(letters == end)
        starts = np.concatenate([[0], ends + 1])[:-1]
        lengths = np.minimum(ends - starts, most).astype(np.int16)
        return Strings(windows(letters, int(lengths.max(initial=1)))[starts], lengths)

    @staticmethod
    def stacked(parts: Sequence[Strings]) -> Strings:
        """In one block of memory, which `take` needs to be quick."""
        lengths = np.concatenate([part.lengths for part in parts])
        cells, start = np.empty(len(lengths), f"V{lengths.max(initial=1)}"), 0
        for part in map(Strings.narrowed, parts):
            _leading(cells, part.width)[start : start + len(part)] = part.cells
            start += len(part)
        return Strings(cells, lengths)

    @property
    def width(self) -> int:
        return self.cells.itemsize

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, rows: slice) -> Strings:
        return Strings(self.cells[rows], self.lengths[rows])

    def take(self, rows: NDArray[np.integer[Any]]) -> Strings:
        return Strings(self.cells.take(rows), self.lengths.take(rows))

    def narrowed(self) -> Strings:
        """A view that is no wider than the longest text."""
        return Strings(_leading(self.cells, int(self.lengths.max(initial=1))), self.lengths)

    def product(self, tails: Strings) -> Strings:
        """Each text followed by each of `tails`, which vary fastest."""
        heads, tails = self.narrowed(), tails.narrowed()
        cells = np.empty((len(heads), len(tails)), f"V{heads.width + tails.width}")
        _leading(cells, heads.width)[:] = heads.cells[:, None]
        for length in np.flatnonzero(np.bincount(heads.lengths)).tolist():
            cells.getfield(tails.cells.dtype, length)[heads.lengths == length] = tails.cells
        return Strings(cells.ravel(), np.add.outer(heads.lengths, tails.lengths).ravel())

    def only(self, at: Ints) -> Sparse:
        return Sparse(self, at)

    def joined(self) -> bytes:
        """Whole cells are written in order, each over the spare bytes of the one before."""
        cells, starts = self.narrowed().cells, starts_of(self.lengths.astype(np.int64))
        text = np.empty(starts[-1] + cells.itemsize, np.uint8)
        windows(text, cells.itemsize)[starts[:-1]] = cells
        rows = cells[:, None].view(np.uint8)
        # NumPy does not promise that order. Any other would spoil the start of a text.
        if ((text.take(starts[:-1]) != rows[:, 0]) & (self.lengths > 0)).any():
            return rows[np.arange(cells.itemsize) < self.lengths[:, None]].tobytes()
        return text[: starts[-1]].tobytes()


@dataclass(frozen=True, eq=False)
class Sparse:
    """Texts for the rows `at`, which are in increasing order, and nothing for the others."""

    texts: Strings
    at: Ints


def concatenated(size: int, *columns: Strings | Sparse) -> Strings:
    """For each of `size` rows, its text from each column. A column of one text gives it to every row."""
    given = [(each.texts, each.at) if isinstance(each, Sparse) else (each, None) for each in columns]
    parts = [(texts.narrowed(), at) for texts, at in given if at is None or len(at)]
    width = max(1, sum(texts.width for texts, _ in parts))
    buffer = np.empty(max(size, 1) * width, np.uint8)
    ends = np.arange(0, size * width, width)
    for texts, at in parts:
        rows = slice(None) if at is None or len(at) == size else at
        windows(buffer, texts.width)[ends[rows]] = texts.cells
        ends[rows] += texts.lengths
    ends -= np.arange(0, size * width, width)
    return Strings(buffer.view(f"V{width}")[:size], ends.astype(np.int16))


def _leading(cells: NDArray[np.void], width: int) -> NDArray[np.void]:
    """A view of the first bytes of each cell."""
    narrow: NDArray[np.void] = cells.getfield(np.dtype(f"V{width}"))
    return narrow
