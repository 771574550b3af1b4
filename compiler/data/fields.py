"""A large delimited file, split and read as arrays of bytes. Only distinct keys become Python objects."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property

import numpy as np
import orjson
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask, windows
from optc.compiler.data.cells import Mark, trimmed
from optc.compiler.data.columns import EXACT, Column
from optc.compiler.labels import Labels

Bytes = NDArray[np.uint8]

_QUOTE, _NEWLINE = ord('"'), ord("\n")
# A column with a longer cell is prose, and is not worth an array as wide as that.
_WIDEST = 128
_MOST_CELLS_PER_FIELD = 8
_MIXER = np.uint64(0x9E3779B97F4A7C15)


def split(text: str, separator: str) -> list[Column] | None:
    """None for an irregular file, which this might not split as the standard library does."""
    if not separator.isascii() or separator == " ":
        return None
    raw = text.encode(errors="surrogatepass") + (b"" if text.endswith("\n") else b"\n")
    data = np.frombuffer(raw + b"\n" * _WIDEST, np.uint8)
    body = data[: len(raw)]
    ends = np.flatnonzero((body == ord(separator)) | (body == _NEWLINE))
    if has_quotes := '"' in text:
        quotes = np.flatnonzero(body == _QUOTE)
        if not _are_regular(quotes, data, separator):
            return None
        ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
    starts = np.concatenate([[0], ends[:-1] + 1])
    lasts = np.flatnonzero(data.take(ends) == _NEWLINE)
    if has_quotes:
        quoted = data.take(starts) == _QUOTE
        starts, ends = starts + quoted, ends - quoted
    counts, lengths = np.diff(lasts, prepend=-1), ends - starts
    width = int(counts.max())
    if width * len(lasts) > _MOST_CELLS_PER_FIELD * len(ends):
        return None
    if counts.min() == width:
        return [Fields(data, starts[at::width], lengths[at::width]) for at in range(width)]
    fields = [np.minimum(lasts + 1 - counts + at, lasts) for at in range(width)]
    return [Fields(data, starts[each], lengths[each] * (at < counts)) for at, each in enumerate(fields)]


def _are_regular(quotes: Ints, data: Bytes, separator: str) -> bool:
    """Whether quotes only enclose whole cells, or are doubled inside them. `data` ends with a newline."""
    neighbours = np.concatenate([data[quotes[::2] - 1], data[quotes[1::2] + 1]])
    return len(quotes) % 2 == 0 and bool(np.isin(neighbours, [_QUOTE, _NEWLINE, ord(separator)]).all())


class Fields(Column):
    """Stretches of a file, less their enclosing quotes."""

    def __init__(self, data: Bytes, starts: Ints, lengths: Ints) -> None:
        self._data, self._starts, self._lengths = data, starts, lengths

    def __len__(self) -> int:
        return len(self._starts)

    def cell(self, row: int) -> object:
        return self._cells(np.array([row]))[0]

    def take(self, rows: Ints) -> Fields:
        if len(rows) and rows[-1] - rows[0] + 1 == len(rows):
            run = slice(rows[0], rows[-1] + 1)
            return Fields(self._data, self._starts[run], self._lengths[run])
        return Fields(self._data, self._starts[rows], self._lengths[rows])

    def blank(self) -> Mask:
        blank: Mask = self._lengths == 0
        firsts = self._data.take(self._starts)
        # Padding starts with a space, a control character, or the first byte of a wider space.
        doubtful = np.flatnonzero(((firsts <= ord(" ")) | (firsts >= 0xC2)) & ~blank)
        if len(doubtful):
            cells, picks = self.take(doubtful).distinct()
            blank[doubtful] = np.array([cell is None for cell in cells])[picks]
        return blank

    def distinct(self) -> tuple[list[object], Ints]:
        """Cells that differ only in their padding are listed apart, which does no harm."""
        if self._letters is None:
            return self._cells(np.arange(len(self))), np.arange(len(self))
        leaders = _leaders(self._letters.view(np.uint64))
        is_first = leaders == np.arange(len(self))
        return self._cells(np.flatnonzero(is_first)), (np.cumsum(is_first) - 1).take(leaders)

    def has_comma(self) -> bool:
        return super().has_comma() if self._letters is None else b"," in self._letters.tobytes()

    def codes(self, labels: Labels) -> Ints:
        # JSON spells an integer as a key does: `007` is not one.
        if isinstance(first := len(self) and self.cell(0), str) and first.isdigit() and self._lengths.all():
            values = self._parsed(b"", b"")
            if values is not None and np.abs(values).max() < EXACT:
                return values.astype(np.int64)
        return super().codes(labels)

    def numbers(self, mark: Mark) -> Floats:
        values = self._parsed(b"," if mark == "," else b".", b"+eE")
        return super().numbers(mark) if values is None else values

    def _cells(self, rows: Ints) -> list[object]:
        text = memoryview(self._data)  # type: ignore[arg-type]
        spans = zip(self._starts[rows].tolist(), self._lengths[rows].tolist(), strict=True)
        cells = (str(text[start : start + length], "utf-8", "surrogatepass") for start, length in spans)
        return [trimmed(cell.replace('""', '"')) for cell in cells]

    @cached_property
    def _letters(self) -> Bytes | None:
        """A row for each cell, filled with zeros to whole words of eight bytes."""
        width = int(self._lengths.max(initial=0)) // 8 * 8 + 8
        if width > _WIDEST:
            return None
        masks = np.tri(width, k=-1, dtype=np.uint8) * np.uint8(255)
        letters = windows(self._data, width)[self._starts].view(np.uint8).reshape(len(self), width)
        letters &= masks.take(self._lengths, axis=0)
        return letters

    def _parsed(self, point: bytes, exponent: bytes) -> Floats | None:
        """The column read as one JSON list, with NaN for empty cells; None unless it is all numbers."""
        if self._letters is None:
            return None
        filled = self._lengths > 0
        letters = self._letters[filled]
        if letters.tobytes().translate(None, b"\0 -0123456789" + point + exponent):
            return None
        letters[:, -1] = ord(";")
        listing = letters.tobytes().translate(bytes.maketrans(b",;", b".,"), b"\0")
        with suppress(ValueError):
            values = np.full(len(self), np.nan)
            # The last item makes a lone cell of spaces an error, and not an empty list.
            values[filled] = np.array(orjson.loads(b"[" + listing + b"0]"), np.float64)[:-1]
            return values
        return None


def _leaders(words: NDArray[np.uint64], salt: int = 0) -> Ints:
    """For each row, the first row equal to it: by hashing, and again for those that met another's hash."""
    hashes = np.full(len(words), salt, np.uint64)
    for column in words.T:
        hashes = (hashes ^ (hashes >> np.uint64(32)) ^ column) * _MIXER
    bits = len(words).bit_length() + 1
    slots = (hashes >> np.uint64(64 - bits)).view(np.int64)
    table = np.full(2**bits, len(words))
    np.minimum.at(table, slots, np.arange(len(words)))
    leaders: Ints = table.take(slots)
    if len(strangers := np.flatnonzero((words.take(leaders, axis=0) != words).any(axis=1))):
        leaders[strangers] = strangers[_leaders(words[strangers], salt + 1)]
    return leaders
