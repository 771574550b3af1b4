"""What one cell means, as a key and as a number. An empty cell is None."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from decimal import Decimal
from numbers import Real
from typing import Literal

import numpy as np

from optc.compiler.arrays.labels import Key, key_of_number
from optc.compiler.arrays.moments import spelling_of
from optc.compiler.data.amounts import Amount, read_amount
from optc.dsl.integers import fits_a_float

# The decimal mark of a text. With "plain" it is a point, and digits are not grouped.
Mark = Literal[".", ",", "plain"]

PADDING = " \t\r\n\u00a0\u2007\u2009\u200b\u200e\u200f\u202f\u3000\ufeff"
_SPACERS = " '’\u00a0\u2009\u202f"
GROUPERS: dict[Mark, str] = {".": "," + _SPACERS, ",": "." + _SPACERS, "plain": ""}


def _spelling(point: str, groupers: str) -> str:
    whole = "|".join(["[0-9]+", *(f"[1-9][0-9]{{0,2}}(?:[{mark}][0-9]{{3}})+" for mark in groupers)])
    digits = f"(?:{whole})(?:[{point}][0-9]*)?|[{point}][0-9]+"
    return f"^[-+−]?(?:(?:{digits})(?:[eE][-+−]?[0-9]+)?|[iI][nN][fF](?:inity|INITY)?)$"


# Python and Polars both match these, so that a frame reads as a list does.
SPELLINGS = {mark: _spelling("," if mark == "," else ".", GROUPERS[mark]) for mark in GROUPERS}
_MATCHERS = {mark: re.compile(spelling).match for mark, spelling in SPELLINGS.items()}
_TO_PLAIN = {mark: str.maketrans(",−", ".-", groupers) for mark, groupers in GROUPERS.items()}


@dataclass(frozen=True)
class Unreadable:
    """A cell that is neither a key nor a number; `what` completes "the cell holds …"."""

    what: str
    hint: str = ""


class Spelt(str):
    """The text of a date, a time, a duration or a period, with the object that it was `given` as."""

    __slots__ = ("given",)
    given: object


def trim_cell(cell: object) -> object:
    """A text without its padding, or None if that is all it has. Any other cell is left alone."""
    return (cell.strip(PADDING) or None) if isinstance(cell, str) and not isinstance(cell, Spelt) else cell


def plain_cell(cell: object) -> object:
    """Any object as None, a text, an integer, a float or an `Unreadable`."""
    match cell:
        case None | Unreadable() | Spelt():
            return cell
        case bool():
            return "true" if cell else "false"
        case str():
            return str.__str__(cell)
        case int():
            return int(cell)
        case Decimal() if cell.is_finite() and cell == cell.to_integral_value():
            return int(cell)
        case list() | tuple() | set():
            return Unreadable("a list", "check the number of keys")
        case dict():
            return Unreadable("a table of keys and values", "check the number of keys")
    if type(cell).__name__ in ("NaTType", "NAType"):
        return None
    if (text := spelling_of(cell)) is not None:
        spelt = Spelt(text)
        spelt.given = cell
        return spelt
    if type(cell).__module__ == "numpy":
        return _from_numpy(cell)
    if getattr(cell, "is_scalar", None) is True and hasattr(cell, "item"):
        return plain_cell(cell.item())  # A scalar of a result.
    if isinstance(cell, Real | Decimal):
        return float(cell)
    return Unreadable(f"an object of type `{type(cell).__name__}`")


def _from_numpy(cell: object) -> object:
    plain = np.asarray(cell).tolist()
    return float(plain) if isinstance(plain, np.floating) else plain_cell(plain)


def key_of(cell: object) -> Key | None:
    """The cell as a key, or None. A whole float is an integer, and any other float a text."""
    if isinstance(cell, float):
        return None if math.isnan(cell) else key_of_number(cell)
    if isinstance(cell, int):
        return cell if cell.bit_length() < 1024 else None
    return str.__str__(cell) if isinstance(cell, str) and cell else None


def number_of(cell: object, mark: Mark) -> float:
    """The cell as a number with this decimal mark, or NaN. Unless the mark is "plain", it may have signs."""
    if isinstance(cell, str):
        if _MATCHERS[mark](cell):
            return float(cell.translate(_TO_PLAIN[mark]))
        if mark == "plain" or not (amount := amount_of(cell)) or not _MATCHERS[mark](amount.digits):
            return math.nan
        digits = amount.digits.translate(_TO_PLAIN[mark])
        return float("-" * amount.is_negative + digits + "e-2" * (amount.unit == "%"))
    if isinstance(cell, int):
        return float(cell) if cell.bit_length() < 1024 else math.nan
    return cell if isinstance(cell, float) else math.nan


def amount_of(cell: object) -> Amount | None:
    """The parts of a text such as `5%`, `$3` or `(7)`. None for any other cell, and for a bare number."""
    return read_amount(cell) if isinstance(cell, str) else None


def loses_digits(cell: object) -> bool:
    """Whether a cell that reads as a number is an integer, written out in full, that a float would change."""
    cell = amount.digits if (amount := amount_of(cell)) else cell
    if isinstance(cell, str) and "e" not in cell.lower():
        cell = int(re.sub(r"[.,]([0-9]{0,2}|[0-9]{4,})$|[^0-9]", "", cell))
    return isinstance(cell, int) and not fits_a_float(cell)


def is_number(cell: object) -> bool:
    """Whether the cell is a number with either decimal mark, with or without signs."""
    return not (math.isnan(number_of(cell, ".")) and math.isnan(number_of(cell, ",")))


def text_of(cell: object) -> str:
    """A cell as a header or a name; empty if it cannot be one."""
    key = key_of(cell)
    return "" if key is None else str(key)


def describe(cell: object) -> str:
    """A cell inside a sentence."""
    if isinstance(cell, Unreadable):
        return cell.what
    if isinstance(cell, int) and cell.bit_length() >= 1024:
        return "a huge integer"
    text = " ".join(text_of(cell).split()) or ("NaN" if isinstance(cell, float) else "")
    return f"`{text[:59]}…`" if len(text) > 60 else f"`{text}`" if text else "nothing"
