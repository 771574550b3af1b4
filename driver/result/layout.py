"""How a result's tables are laid out in a workbook or a folder."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import polars as pl

from optc.compiler.arrays import Ints, Mask
from optc.compiler.arrays.grouping import Grouping
from optc.driver.result.values import Values, nonzero

# Excel's limit, less the column of keys.
_WIDEST_GRID = 2**14 - 1
# A sparse table whose grid would have more empty cells stays in rows.
_MOST_EMPTY_CELLS = 1_000_000


@dataclass(frozen=True)
class Layout:
    """Without `zeros`, rows of 0 are left out. With `grid`, a table's second key of two runs across."""

    zeros: bool = True
    grid: bool = False

    def shown(self, table: Values) -> Mask:
        """Which rows are written. A scalar always is."""
        if self.zeros or table.is_scalar or table.values.dtype == object:
            return np.ones(len(table), bool)
        return nonzero(table.values.astype(np.float64))

    def frame(self, table: Values) -> pl.DataFrame:
        """The table, with keys that are integers or texts."""
        frame, shown = table.to_polars(typed=False), self.shown(table)
        if self.grid and table.domain.width == 2 and table.values.ndim == 1 and len(table):
            (downs, rows), (acrosses, columns) = (_headings(table, position) for position in range(2))
            if len(acrosses) <= _WIDEST_GRID and len(downs) * len(acrosses) <= len(table) + _MOST_EMPTY_CELLS:
                picks = np.full((len(acrosses), len(downs)), len(table))
                picks[columns[shown], rows[shown]] = np.flatnonzero(shown)
                return _grid(frame, downs, acrosses, picks)
        return frame if shown.all() else frame.filter(shown)


def _headings(table: Values, position: int) -> tuple[Ints, Ints]:
    """A row that has each distinct key, and each row's place among those."""
    codes = table.domain.column(position)
    firsts, places = Grouping([codes], len(table)).distinct()
    if position == 0 or len(table.domain.factors) == 2:
        return firsts, places
    # In a sparse table, the second keys come first in no useful order.
    order = np.argsort(table.labels.ranks(codes[firsts]))
    return firsts[order], np.argsort(order)[places]


def _grid(frame: pl.DataFrame, downs: Ints, acrosses: Ints, picks: Ints) -> pl.DataFrame:
    """`picks` has, for each column, the rows of `frame` that fill it; one past the last for an empty cell."""
    down, across, values = frame.get_columns()
    cells, headings = values.extend_constant(None, 1), across.gather(acrosses).cast(pl.String).to_list()
    corner = f"{down.name} \\ {across.name}"
    while corner in headings:
        corner += " "
    columns = (cells.gather(rows).alias(heading) for heading, rows in zip(headings, picks, strict=True))
    return pl.DataFrame([down.gather(downs).alias(corner), *columns])
