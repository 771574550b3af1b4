"""A column of cells from any source, which can be read whole as keys or as numbers."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import count
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask
from optc.compiler.arrays.labels import Labels
from optc.compiler.data.cells import Mark, key_of, number_of, simplified

NO_KEY = -(2**63)
# Below this, an integer is exact as a float and is its own code.
EXACT = 2**53


class CellColumn(ABC):
    """The rules are applied to each distinct cell once; a subclass may know a quicker way."""

    @abstractmethod
    def __len__(self) -> int: ...

    @abstractmethod
    def cell(self, row: int) -> object:
        """One cell, simplified."""

    @abstractmethod
    def take(self, rows: Ints) -> CellColumn:
        """The column of these rows, which are in increasing order."""

    @abstractmethod
    def blank(self) -> Mask:
        """Which cells are empty."""

    @abstractmethod
    def distinct(self) -> tuple[list[object], Ints]:
        """The different cells, and which of them each row holds."""

    def has_comma(self) -> bool:
        """Whether any cell is a text with a comma, which may be a decimal one."""
        return any(isinstance(cell, str) and "," in cell for cell in self.distinct()[0])

    def codes(self, labels: Labels) -> Ints:
        """Each cell as a key's code, or `NO_KEY`."""
        cells, picks = self.distinct()
        if set(map(type, cells)) == {str} and all(cells):
            return labels.codes(cast("list[str]", cells)).take(picks)
        codes = [NO_KEY if key is None else labels.code(key) for key in map(key_of, cells)]
        return np.array(codes, dtype=np.int64).take(picks)

    def numbers(self, mark: Mark) -> Floats:
        """Each cell as a number with this decimal mark, or NaN."""
        cells, picks = self.distinct()
        return np.array([number_of(cell, mark) for cell in cells], dtype=np.float64)[picks]


class Cells(CellColumn):
    """Simplified cells of any kinds."""

    def __init__(self, cells: Sequence[object]) -> None:
        self._cells = cells

    def __len__(self) -> int:
        return len(self._cells)

    def cell(self, row: int) -> object:
        """The cell as it is held."""
        return self._cells[row]

    def take(self, rows: Ints) -> CellColumn:
        """These rows, as `Numbers` if without the header and gaps they are all numbers."""
        return column_of(list(map(self._cells.__getitem__, rows.tolist())))

    def blank(self) -> Mask:
        """The cells that are None."""
        return np.array([cell is None for cell in self._cells], dtype=bool)

    def distinct(self) -> tuple[list[object], Ints]:
        """In order of appearance, found once."""
        return self._distinct

    @cached_property
    def _distinct(self) -> tuple[list[object], Ints]:
        places = dict(zip(dict.fromkeys(self._cells), count()))
        return list(places), np.fromiter(map(places.__getitem__, self._cells), np.int64, len(self))


class Numbers(CellColumn):
    """Cells that their source already holds as an array of numbers."""

    def __init__(self, values: NDArray[Any], blank: Mask | None = None) -> None:
        self._values = values
        self._blank = np.zeros(len(values), dtype=bool) if blank is None else blank

    def __len__(self) -> int:
        return len(self._values)

    def cell(self, row: int) -> object:
        """A Python number, or None."""
        return None if self._blank[row] else self._values[row].item()

    def take(self, rows: Ints) -> CellColumn:
        """A copy of these rows."""
        return Numbers(self._values[rows], self._blank[rows])

    def blank(self) -> Mask:
        """The cells that the source marks as missing."""
        return self._blank

    def distinct(self) -> tuple[list[object], Ints]:
        """In increasing order, and then None."""
        values, picks = np.unique(self._values, return_inverse=True)
        return [*values.tolist(), None], np.where(self._blank, len(values), picks)

    def has_comma(self) -> bool:
        """Never, since no cell is a text."""
        return False

    def codes(self, labels: Labels) -> Ints:
        """Whole numbers are their own codes."""
        values = self.numbers("plain")
        if (np.abs(values) < EXACT).all() and (values == np.trunc(values)).all():
            return values.astype(np.int64)
        return super().codes(labels)

    def numbers(self, mark: Mark) -> Floats:
        """The values as floats, whatever the mark."""
        return np.where(self._blank, np.nan, self._values.astype(np.float64))


def column_of(cells: Sequence[object]) -> CellColumn:
    """Any Python objects as a column: an array of numbers where that loses nothing."""
    kinds = set(map(type, cells))
    if kinds <= {int, float}:
        with suppress(OverflowError):
            values = np.array(cells, dtype=np.float64)
            if int not in kinds or not (np.abs(values[np.isfinite(values)]) >= EXACT).any():
                return Numbers(values)
    return Cells(cells if kinds <= {int, float, str, type(None)} else list(map(simplified, cells)))
