"""Cells of a file as numbers, given a row of letters for each that is filled up with zero bytes."""

from __future__ import annotations

from contextlib import suppress

import numpy as np
import orjson
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, slices

Bytes = NDArray[np.uint8]

# So many digits are exact as a float, and so is their power of ten: the quotient is then correctly rounded.
MOST_DIGITS = 15
_POWERS = np.array([float(10**exponent) for exponent in range(MOST_DIGITS + 1)])
_IN_CACHE = 2**15


def short_decimals(letters: Bytes, point: str) -> Floats | None:
    """NaN for an empty cell. None unless the others are digits, with perhaps a minus and a `point`."""
    values = np.empty(len(letters))
    for rows in slices(len(letters), _IN_CACHE):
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


def as_json(letters: Bytes, point: str) -> Floats | None:
    """The same for numbers of any length, and with exponents: they are read as one JSON list."""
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
