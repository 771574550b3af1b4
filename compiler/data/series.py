"""Columns held by Polars, for tables too large to visit cell by cell. Importing this imports Polars."""

from __future__ import annotations

from functools import cached_property
from typing import cast

import numpy as np
import polars as pl

from optc.compiler.arrays import Floats, Ints, Mask
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.labels import Labels
from optc.compiler.data.amounts import MAY_HAVE_SIGNS
from optc.compiler.data.cells import GROUPERS, PADDING, SPELLINGS, Mark, plain_cell
from optc.compiler.data.columns import CellColumn, Cells, Numbers, Picked, column_of

_SHORT_INTEGER = r"^-?(?:0|[1-9][0-9]{0,14})$"


class Texts(CellColumn):
    """Texts, where an empty one is an empty cell."""

    def __init__(self, series: pl.Series) -> None:
        self._series = series

    def __len__(self) -> int:
        return len(self._series)

    def cell(self, row: int) -> object:
        """The text, or None for an empty one."""
        return self._series[int(row)] or None

    def take(self, rows: Ints) -> CellColumn:
        """Consecutive rows are not copied."""
        unbroken = len(rows) and rows[-1] - rows[0] + 1 == len(rows)
        return Texts(self._series.slice(int(rows[0]), len(rows)) if unbroken else self._series.gather(rows))

    def blank(self) -> Mask:
        """The empty texts."""
        return (self._series == "").to_numpy()

    def distinct(self) -> tuple[list[object], Ints]:
        """In order of appearance, numbered by a cast to an `Enum`."""
        return self._distinct

    def texts(self) -> list[str]:
        """A column of short integers has none."""
        return [] if self._are_integers else cast("list[str]", list(filter(None, self._distinct[0])))

    @cached_property
    def _are_integers(self) -> bool:
        return all(part.str.contains(_SHORT_INTEGER).all() for part in (self._series.head(9), self._series))

    @cached_property
    def _distinct(self) -> tuple[list[object], Ints]:
        texts = self._series.unique(maintain_order=True)
        picks = self._series.cast(pl.Enum(texts)).to_physical().to_numpy()
        return [text or None for text in texts.to_list()], picks.astype(np.int64)

    def has_comma(self) -> bool:
        """Polars searches the texts."""
        return self._series.str.contains(",", literal=True).any()

    def codes(self, labels: Labels) -> Ints:
        """A column of short integers is cast whole."""
        if self._are_integers:
            return self._series.cast(pl.Int64).to_numpy(writable=True)
        return super().codes(labels)

    def numbers(self, mark: Mark) -> Floats:
        """A plain cast where that reads every cell, and otherwise one after the grouping is removed."""
        if mark != ",":
            values = self._series.cast(pl.Float64, strict=False).to_numpy(writable=True)
            if (np.isnan(values) == self.blank()).all():
                return values
        plain = {",": ".", "−": "-"} | dict.fromkeys(GROUPERS[mark], "")
        texts = self._series.str.replace_many(list(plain), list(plain.values()))
        values = texts.cast(pl.Float64, strict=False).to_numpy()
        values = np.where(self._series.str.contains(SPELLINGS[mark]).to_numpy(), values, np.nan)
        rest = np.flatnonzero(np.isnan(values) & self._series.str.contains(MAY_HAVE_SIGNS).to_numpy())
        if mark != "plain" and len(rest):
            signed = Cells(self._series.gather(rest).to_list())
            values[rest], self.has_signs = signed.numbers(mark), signed.has_signs
        return values


def from_series(series: pl.Series, *, trim: bool) -> CellColumn:
    """The quickest kind of column for the series' type. With `trim`, texts lose their padding."""
    if series.dtype in (pl.String, pl.Categorical, pl.Enum):
        texts = series.cast(pl.String).fill_null("")
        return Texts(texts.str.strip_chars(PADDING) if trim else texts)
    if (series.dtype.is_integer() or series.dtype.is_float()) and not str(series.dtype).endswith("128"):
        return Numbers(series.fill_null(0).to_numpy(), series.is_null().to_numpy())
    if series.dtype.is_temporal():
        ticks = series.to_physical().cast(pl.Int64).fill_null(0).to_numpy()
        firsts, picks = Grouping([ticks, series.is_null().cast(pl.Int64).to_numpy()], len(ticks)).distinct()
        return Picked(list(map(plain_cell, series.gather(firsts).to_list())), picks)
    return column_of(series.to_list())
