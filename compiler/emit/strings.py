"""Many short texts as rows of bytes, so that NumPy can cut and join them without a Python object for each.

The CSV writer of Polars takes 1.7 to 2 times as long as this and `text.py`: benchmarks/libraries/strings.py.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints, starts_of, windows
from optc.dsl.records import record

Text = bytes | memoryview


@record
class Strings:
    """Text k is the first `lengths[k]` bytes of `cells[k]`. The bytes after those mean nothing."""

    cells: NDArray[np.void]
    lengths: NDArray[np.int16]

    @staticmethod
    def split(text: bytes, end: int, most: int) -> Strings:
        """The texts that each end with the byte `end`, cut to `most` bytes."""
        letters = np.frombuffer(text + bytes(most), np.uint8)
        ends = np.flatnonzero(letters == end)
        starts = np.concatenate([[0], ends + 1])[:-1]
        lengths = np.minimum(ends - starts, most).astype(np.int16)
        return Strings(windows(letters, int(lengths.max(initial=1)))[starts], lengths)

    @staticmethod
    def stacked(parts: Iterable[Strings], size: int) -> Strings:
        """The parts' `size` texts in one block of memory. The parts need not all exist at once."""
        cells, lengths, start = np.empty(size, "V1"), np.empty(size, np.int16), 0
        for part in map(Strings.narrowed, parts):
            if part.width > cells.itemsize:
                earlier, cells = cells[:start], np.empty(size, f"V{_quick_width(part.width)}")
                _leading(cells, earlier.itemsize)[:start] = earlier
            rows = slice(start, start + len(part))
            _leading(cells, part.width)[rows], lengths[rows], start = part.cells, part.lengths, rows.stop
        return Strings(cells, lengths)

    @property
    def width(self) -> int:
        """The number of bytes in a cell."""
        return self.cells.itemsize

    def __len__(self) -> int:
        return len(self.lengths)

    def __getitem__(self, rows: slice) -> Strings:
        return Strings(self.cells[rows], self.lengths[rows])

    def take(self, rows: NDArray[np.integer[Any]]) -> Strings:
        """The texts of these rows. Consecutive ones are not copied."""
        if len(rows) > 1 and int(rows[-1]) - int(rows[0]) == len(rows) - 1 and (rows[1:] > rows[:-1]).all():
            return self[int(rows[0]) : int(rows[-1]) + 1]
        return Strings(self.cells.take(rows), self.lengths.take(rows))

    def narrowed(self) -> Strings:
        """A view that is no wider than the longest text."""
        return Strings(_leading(self.cells, int(self.lengths.max(initial=1))), self.lengths)

    def compact(self) -> Strings:
        """A copy in one block of memory, which `take` needs to be quick."""
        return Strings.stacked([self], len(self))

    def product(self, tails: Strings) -> Strings:
        """Each text followed by each of `tails`, which vary fastest."""
        heads, tails = self.narrowed(), tails.narrowed()
        cells = np.empty((len(heads), len(tails)), f"V{heads.width + tails.width}")
        _leading(cells, heads.width)[:] = heads.cells[:, None]
        for length in np.flatnonzero(np.bincount(heads.lengths)).tolist():
            cells.getfield(tails.cells.dtype, length)[heads.lengths == length] = tails.cells
        return Strings(cells.ravel(), np.add.outer(heads.lengths, tails.lengths).ravel())

    def only(self, at: Ints) -> Sparse:
        """These texts as those of the rows `at` of a longer column."""
        return Sparse(self, at)

    def joined(self) -> Text:
        """All the texts as one. Whole cells are written in order, each over the spare bytes of the last."""
        cells, starts = self.narrowed().cells, starts_of(self.lengths)
        text = np.empty(starts[-1] + cells.itemsize, np.uint8)
        windows(text, cells.itemsize)[starts[:-1]] = cells
        rows = cells[:, None].view(np.uint8)
        # NumPy does not promise that order. Any other would spoil the start of a text.
        if ((text.take(starts[:-1]) != rows[:, 0]) & (self.lengths > 0)).any():
            return rows[np.arange(cells.itemsize) < self.lengths[:, None]].data
        return text[: starts[-1]].data


@record
class Sparse:
    """Texts for the rows `at`, which are in increasing order, and nothing for the others."""

    texts: Strings
    at: Ints


Pieces = Strings | Sparse


def words(texts: Sequence[str], picks: NDArray[np.integer[Any]] | None = None) -> Strings:
    """These ASCII texts, or the one that each of `picks` chooses."""
    cells = np.array(texts, "S")
    width = _quick_width(cells.itemsize)
    listed = Strings(cells.astype(f"S{width}").view(f"V{width}"), np.strings.str_len(cells).astype(np.int16))
    return listed if picks is None else listed.take(picks)


def concatenated(size: int, *columns: Pieces) -> Strings:
    """For each of `size` rows, its text from each column. A column of one text gives it to every row."""
    given = [(each.texts, each.at) if isinstance(each, Sparse) else (each, None) for each in columns]
    parts = [(texts.narrowed(), at) for texts, at in given if at is None or len(at)]
    width = max(1, sum(texts.width for texts, _ in parts))
    buffer = np.empty(max(size, 1) * width, np.uint8)
    cells = buffer.view(f"V{width}")[:size]
    starts, lengths = np.arange(0, size * width, width), np.zeros(size, np.int16)
    # While all rows are as long, the next texts line up, and need not be placed one by one.
    common: int | None = 0
    for texts, at in parts:
        rows = _as_slice(at, size)
        if common is None:
            windows(buffer, texts.width)[starts[rows] + lengths[rows]] = texts.cells
        else:
            cells.getfield(texts.cells.dtype, common)[rows] = texts.cells
            is_even = (at is None or len(at) == size) and texts.lengths.min(initial=width) >= texts.width
            common = common + texts.width if is_even else None
        lengths[rows] += texts.lengths
    return Strings(cells, lengths)


def _as_slice(at: Ints | None, size: int) -> Ints | slice:
    """Rows at even steps are quicker to reach as a slice."""
    if at is None or len(at) == size:
        return slice(None)
    step = int(at[1] - at[0]) if len(at) > 1 else 1
    if at[-1] - at[0] == step * (len(at) - 1) and (at[1:] - at[:-1] == step).all():
        return slice(at[0], at[-1] + 1, step)
    return at


def _quick_width(width: int) -> int:
    """NumPy copies items of the first sizes several times faster than others."""
    return next((quick for quick in (1, 2, 4, 8, 16, 32) if width <= quick), -(-width // 8) * 8)


def _leading(cells: NDArray[np.void], width: int) -> NDArray[np.void]:
    """A view of the first bytes of each cell."""
    narrow: NDArray[np.void] = cells.getfield(np.dtype(f"V{width}"))
    return narrow
