"""A large delimited file, split and read as arrays of bytes. Only distinct keys become Python objects.

On 120,000 rows the standard library's `csv` takes 8 times as long, and Polars 3 to 5 times, with its import.
At 1.2 million rows Polars ties. See benchmarks/libraries/csv_*.py.
"""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from itertools import repeat
from typing import cast

import numpy as np
import orjson
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask, joined, slices, windows
from optc.compiler.arrays.hashing import HashTable, in_order_of_appearance
from optc.compiler.arrays.labels import Labels
from optc.compiler.data.cells import PADDING, Mark, trim_cell
from optc.compiler.data.columns import CellColumn
from optc.dsl.records import record

Bytes = NDArray[np.uint8]

_QUOTE, _NEWLINE = ord('"'), ord("\n")
_SPACES = PADDING.replace("\n", "").encode("ascii", "ignore")
# A column with a longer cell is prose, and is not worth an array as wide as that.
_WIDEST = 128
_MOST_CELLS_PER_FIELD = 8
_BYTES_IN_CACHE = 2**18
_CELLS_IN_CACHE = 2**15
# So many digits are exact as a float, and so is their power of ten: the quotient is then correctly rounded.
_MOST_DIGITS = 15
_POWERS = np.array([float(10**exponent) for exponent in range(_MOST_DIGITS + 1)])


@record
class _File:
    """Its bytes, and what a glance at them all spares every column."""

    data: Bytes
    may_have_commas: bool
    may_have_padding: bool


def split(text: str, separator: str) -> list[CellColumn] | None:
    """The file's columns. None for an irregular file, which this might not split as `csv` does."""
    if not separator.isascii() or separator == " ":
        return None
    raw = text.encode(errors="surrogatepass")
    data = np.frombuffer(raw + b"\n" * (_WIDEST + 1), np.uint8)
    body = data[: len(raw) + (not text.endswith("\n"))]
    ends = joined([_ends(body, part, separator) for part in slices(len(body), _BYTES_IN_CACHE)], np.int64)
    if has_quotes := '"' in text:
        quotes = np.flatnonzero(body == _QUOTE)
        if not _are_regular(quotes, data, separator):
            return None
        ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
    lasts = np.flatnonzero(data.take(ends) == _NEWLINE)
    counts = np.diff(lasts, prepend=-1)
    width = int(counts.max())
    if width * len(lasts) > _MOST_CELLS_PER_FIELD * len(ends):
        return None
    # A row for each column. The cells that a short line lacks are empty, and stand at its end.
    if is_full := counts.min() == width:
        ends = ends.reshape(-1, width).T.copy()
    else:
        ends = ends[np.minimum(lasts + 1 - counts + np.arange(width)[:, None], lasts)]
    starts = np.zeros_like(ends)
    np.add(ends[:-1], 1, out=starts[1:])
    np.add(ends[-1, :-1], 1, out=starts[0, 1:])
    if not is_full:
        np.minimum(starts, ends, out=starts)
    if has_quotes:
        quoted = data.take(starts) == _QUOTE
        starts += quoted
        ends -= quoted
    lengths = np.subtract(ends, starts, out=ends)
    has_spaces = not text.isascii() or any(map(raw.__contains__, _SPACES))
    file = _File(data, has_quotes or separator != ",", has_quotes or has_spaces)
    return [Fields(file, *column) for column in zip(starts, lengths, strict=True)]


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

    def __init__(self, file: _File, starts: Ints, lengths: Ints) -> None:
        self._file, self._data, self._starts, self._lengths = file, file.data, starts, lengths

    def __len__(self) -> int:
        return len(self._starts)

    def cell(self, row: int) -> object:
        """The decoded text without its padding, or None."""
        start = self._starts[row]
        text = self._data[start : start + self._lengths[row]].tobytes().decode(errors="surrogatepass")
        return trim_cell(text.replace('""', '"'))

    def take(self, rows: Ints) -> Fields:
        """Consecutive rows are not copied."""
        if len(rows) and rows[-1] - rows[0] + 1 == len(rows):
            run = slice(rows[0], rows[-1] + 1)
            return Fields(self._file, self._starts[run], self._lengths[run])
        return Fields(self._file, self._starts[rows], self._lengths[rows])

    def blank(self) -> Mask:
        """Only the cells that may start with padding are decoded."""
        blank: Mask = self._lengths == 0
        if not self._file.may_have_padding:
            return blank
        firsts = self._data.take(self._starts)
        # Padding starts with a space, a control character, or the first byte of a wider space.
        doubtful = np.flatnonzero(((firsts <= ord(" ")) | (firsts >= 0xC2)) & ~blank)
        if len(doubtful):
            cells, picks = self.take(doubtful).distinct()
            blank[doubtful] = np.array([cell is None for cell in cells])[picks]
        return blank

    def distinct(self) -> tuple[list[object], Ints]:
        """Cells that differ only in their padding are listed apart, which does no harm."""
        return self._distinct

    def texts(self) -> list[str]:
        """A column of digits is not decoded."""
        is_digits = self._letters is not None and self._letters.max() <= ord("9")
        return [] if is_digits else cast("list[str]", list(filter(None, self._distinct[0])))

    @cached_property
    def _distinct(self) -> tuple[list[object], Ints]:
        if not self._longest:
            return [None], np.zeros(len(self), np.int64)
        if self._letters is None:
            return list(map(self.cell, range(len(self)))), np.arange(len(self))
        words = np.ascontiguousarray(self._letters.view(np.int64).T)
        firsts, picks = in_order_of_appearance(HashTable(list(words)).leaders)
        return _decode(self._letters.take(firsts, axis=0)), picks

    def has_comma(self) -> bool:
        """Searched for among the bytes."""
        if not self._file.may_have_commas:
            return False
        return super().has_comma() if self._letters is None else bool((self._letters == ord(",")).any())

    def codes(self, labels: Labels) -> Ints:
        """A column of short integers is read as decimals, without decoding it."""
        letters = self._short
        values = _short_decimals(letters, ".") if letters is not None and _may_be_integers(letters) else None
        return super().codes(labels) if values is None else values.astype(np.int64)

    def numbers(self, mark: Mark) -> Floats:
        """By the quickest way that reads every cell: short decimals, JSON, or one cell at a time."""
        point = "," if mark == "," else "."
        values = None if self._short is None else _short_decimals(self._short, point)
        if values is None and self._letters is not None:
            values = _json_numbers(self._letters, point)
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
        return None if self._letters is None or longest > _MOST_DIGITS else self._letters[:, :longest]


def _decode(letters: Bytes) -> list[object]:
    """All the cells as one text, split at a byte that UTF-8 never has."""
    marked = np.pad(letters, ((0, 0), (0, 1)), constant_values=0xFF).tobytes()
    text = marked.translate(bytes.maketrans(b"\xff", b"\0"), b"\0").decode(errors="surrogatepass")
    cells = text.replace('""', '"').split("\0")[:-1]
    if any(letter in text for letter in PADDING):
        cells = list(map(str.strip, cells, repeat(PADDING)))
    return list(cells) if all(cells) else [cell or None for cell in cells]


def _may_be_integers(letters: Bytes) -> bool:
    """Of decimals, whether all are spelt as integer keys are: `007` is a text."""
    first = letters[:, 0]
    if not letters[:1].tobytes().rstrip(b"\0").isdigit():
        return False
    if not (first - np.uint8(ord("0")) < 10).all() or (letters == ord(".")).any():
        return False
    return letters.shape[1] == 1 or not ((first == ord("0")) & (letters[:, 1] != 0)).any()


def _short_decimals(letters: Bytes, point: str) -> Floats | None:
    """NaN for an empty cell. None unless the others are digits, with perhaps a minus and a `point`."""
    values = np.empty(len(letters))
    for rows in slices(len(letters), _CELLS_IN_CACHE):
        if (found := _by_place(np.ascontiguousarray(letters[rows].T), point)) is None:
            return None
        values[rows] = found
    return values


def _by_place(places: Bytes, point: str) -> Floats | None:
    """Horner's rule, for all cells at once. `places` has a row for each letter's position."""
    digits = places - np.uint8(ord("0"))
    is_digit, is_point = digits < 10, places == ord(point)
    negative, empty = places[0] == ord("-"), places[0] == 0
    known = is_digit | is_point | (places == 0)
    known[0] |= negative
    if not known.all() or not (is_digit.any(axis=0) | empty).all() or is_point.sum(0, np.uint8).max() > 1:
        return None
    values, decimals, passed = (np.zeros(len(empty), dtype) for dtype in (float, np.uint8, bool))
    for digit, counts, marks in zip(digits * is_digit, is_digit, is_point, strict=True):
        values *= counts * np.uint8(9) + np.uint8(1)
        values += digit
        passed |= marks
        decimals += passed & counts
    if passed.any():
        values /= _POWERS.take(decimals)
    if negative.any():
        values *= 1 - 2 * negative.view(np.int8)
    values[empty] = np.nan
    return values


def _json_numbers(letters: Bytes, point: str) -> Floats | None:
    """Numbers of any length, and with exponents, read as one JSON list. None if a cell is not one."""
    filled = letters[:, 0] != 0
    cells = np.full((np.count_nonzero(filled), letters.shape[1] + 1), ord(";"), np.uint8)
    cells[:, :-1] = letters if len(cells) == len(letters) else letters[filled]
    text = cells.tobytes()
    if len(text.translate(None, b"\0 -0123456789+eE" + point.encode())) != len(cells):
        return None
    listing = text.translate(bytes.maketrans(b",;", b".,"), b"\0")
    with suppress(ValueError):
        values = np.full(len(letters), np.nan)
        # The last item makes a lone cell of spaces an error, and not an empty list.
        values[filled] = np.array(orjson.loads(b"[" + listing + b"0]"), np.float64)[:-1]
        return values
    return None
