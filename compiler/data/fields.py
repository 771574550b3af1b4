"""A large delimited file, split and read as arrays of bytes. Only distinct keys become Python objects."""

from __future__ import annotations

from functools import cached_property
from itertools import repeat

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, joined, slices, windows
from optc.compiler.arrays.hashing import HashTable, in_order_of_appearance
from optc.compiler.arrays.labels import Labels
from optc.compiler.data.cells import PADDING, Mark, trimmed
from optc.compiler.data.columns import CellColumn
from optc.compiler.data.decimals import MOST_DIGITS, Bytes, as_json, short_decimals

_QUOTE, _NEWLINE = ord('"'), ord("\n")
# A column with a longer cell is prose, and is not worth an array as wide as that.
_WIDEST = 128
_MOST_CELLS_PER_FIELD = 8
_IN_CACHE = 2**18


def split(text: str, separator: str) -> list[CellColumn] | None:
    """None for an irregular file, which this might not split as the standard library does."""
    if not separator.isascii() or separator == " ":
        return None
    raw = text.encode(errors="surrogatepass")
    data = np.frombuffer(raw + b"\n" * (_WIDEST + 1), np.uint8)
    body = data[: len(raw) + (not text.endswith("\n"))]
    ends = joined([_ends(body, part, separator) for part in slices(len(body), _IN_CACHE)], np.int64)
    if has_quotes := '"' in text:
        quotes = np.flatnonzero(body == _QUOTE)
        if not _are_regular(quotes, data, separator):
            return None
        ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
    starts = np.zeros_like(ends)
    np.add(ends[:-1], 1, out=starts[1:])
    lasts = np.flatnonzero(data.take(ends) == _NEWLINE)
    if has_quotes:
        quoted = data.take(starts) == _QUOTE
        starts, ends = starts + quoted, ends - quoted
    counts, lengths = np.diff(lasts, prepend=-1), np.subtract(ends, starts, out=ends)
    width = int(counts.max())
    if width * len(lasts) > _MOST_CELLS_PER_FIELD * len(ends):
        return None
    if counts.min() == width:
        columns = (each.reshape(-1, width).T.copy() for each in (starts, lengths))
        return [Fields(data, *column) for column in zip(*columns, strict=True)]
    fields = [np.minimum(lasts + 1 - counts + at, lasts) for at in range(width)]
    return [Fields(data, starts[each], lengths[each] * (at < counts)) for at, each in enumerate(fields)]


def _ends(body: Bytes, part: slice, separator: str) -> Ints:
    ends = np.flatnonzero((body[part] == ord(separator)) | (body[part] == _NEWLINE))
    ends += part.start
    return ends


def _are_regular(quotes: Ints, data: Bytes, separator: str) -> bool:
    """Whether quotes only enclose whole cells, or are doubled inside them. `data` ends with a newline."""
    neighbours = np.concatenate([data[quotes[::2] - 1], data[quotes[1::2] + 1]])
    return len(quotes) % 2 == 0 and bool(np.isin(neighbours, [_QUOTE, _NEWLINE, ord(separator)]).all())


class Fields(CellColumn):
    """Stretches of a file, less their enclosing quotes."""

    def __init__(self, data: Bytes, starts: Ints, lengths: Ints) -> None:
        self._data, self._starts, self._lengths = data, starts, lengths

    def __len__(self) -> int:
        return len(self._starts)

    def cell(self, row: int) -> object:
        """The decoded text without its padding, or None."""
        start = self._starts[row]
        text = self._data[start : start + self._lengths[row]].tobytes().decode(errors="surrogatepass")
        return trimmed(text.replace('""', '"'))

    def take(self, rows: Ints) -> Fields:
        """Consecutive rows are not copied."""
        if len(rows) and rows[-1] - rows[0] + 1 == len(rows):
            run = slice(rows[0], rows[-1] + 1)
            return Fields(self._data, self._starts[run], self._lengths[run])
        return Fields(self._data, self._starts[rows], self._lengths[rows])

    def blank(self) -> Mask:
        """Only the cells that may start with padding are decoded."""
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
        if not self._longest:
            return [None], np.zeros(len(self), np.int64)
        if self._letters is None:
            return list(map(self.cell, range(len(self)))), np.arange(len(self))
        words = np.ascontiguousarray(self._letters.view(np.int64).T)
        firsts, picks = in_order_of_appearance(HashTable(list(words)).leaders)
        return _decoded(self._letters.take(firsts, axis=0)), picks

    def has_comma(self) -> bool:
        """Searched for among the bytes."""
        return super().has_comma() if self._letters is None else bool((self._letters == ord(",")).any())

    def codes(self, labels: Labels) -> Ints:
        """A column of short integers is read as decimals, without decoding it."""
        letters = self._short
        values = short_decimals(letters, ".") if letters is not None and _may_be_integers(letters) else None
        return super().codes(labels) if values is None else values.astype(np.int64)

    def numbers(self, mark: Mark) -> Floats:
        """By the quickest way that reads every cell: short decimals, JSON, or one cell at a time."""
        point = "," if mark == "," else "."
        values = None if self._short is None else short_decimals(self._short, point)
        if values is None and self._letters is not None:
            values = as_json(self._letters, point)
        return super().numbers(mark) if values is None else values

    @cached_property
    def _longest(self) -> int:
        return int(self._lengths.max(initial=0))

    @cached_property
    def _letters(self) -> Bytes | None:
        """A row for each cell, filled with zeros to whole words of eight bytes."""
        width = (self._longest + 7) // 8 * 8
        if not 0 < width <= _WIDEST:
            return None
        masks = np.tri(width + 1, width, k=-1, dtype=np.uint8) * np.uint8(255)
        letters = windows(self._data, width)[self._starts].view(np.uint8).reshape(len(self), width)
        letters &= masks.take(self._lengths, axis=0)
        return letters

    @property
    def _short(self) -> Bytes | None:
        longest = self._longest
        return None if self._letters is None or longest > MOST_DIGITS else self._letters[:, :longest]


def _decoded(letters: Bytes) -> list[object]:
    """All the cells as one text, split at a byte that UTF-8 never has."""
    marked = np.pad(letters, ((0, 0), (0, 1)), constant_values=0xFF).tobytes()
    text = marked.translate(bytes.maketrans(b"\xff", b"\0"), b"\0").decode(errors="surrogatepass")
    cells = text.replace('""', '"').split("\0")[:-1]
    return [cell or None for cell in map(str.strip, cells, repeat(PADDING))]


def _may_be_integers(letters: Bytes) -> bool:
    """Of decimals, whether all are spelt as integer keys are: `007` is a text."""
    first = letters[:, 0]
    if not (first - np.uint8(ord("0")) < 10).all() or (letters == ord(".")).any():
        return False
    return letters.shape[1] == 1 or not ((first == ord("0")) & (letters[:, 1] != 0)).any()
