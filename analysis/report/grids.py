"""Tables for the page: whole columns, packed so that a million rows are quick to write and to open."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints, Mask
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.labels import Labels
from optc.compiler.data.names import Names
from optc.driver.result.values import Values, nonzero
from optc.dsl.ast.model import Model


@dataclass(frozen=True, eq=False)
class GridColumn:
    """Numbers, or with `words` the place of each row's word among them. Words are in sorting order."""

    name: str
    values: NDArray[Any]
    words: Sequence[str] | None = None


@dataclass(frozen=True, eq=False)
class Grid:
    """The keys of one of the model's tables, and `columns` beside them.

    The rows that are not `notable` stay hidden until the reader asks for them as `others`.
    """

    model: Model
    table: Values
    columns: Sequence[GridColumn]
    summary: str
    notable: Mask | None = None
    others: str = "zeros"

    @property
    def description(self) -> str:
        """The comment on the table's declaration."""
        return next(each.description for each in self.model.declarations if each.name == self.table.name)

    def pack(self) -> dict[str, Any]:
        """What page.js unpacks."""
        return {
            "size": len(self.table),
            "columns": [
                {
                    "name": column.name,
                    "words": column.words,
                    "data": _deflate(column.values, "<f8" if column.words is None else "<u4"),
                }
                for column in (*_key_columns(self.model, self.table), *self.columns)
            ],
            "notable": None if self.notable is None or self.notable.all() else _deflate(self.notable, "u1"),
        }


def _key_column(name: str, codes: Ints, labels: Labels) -> GridColumn:
    firsts, places = Grouping([codes], len(codes)).distinct()
    distinct = codes[firsts]
    order = np.argsort(labels.ranks(distinct))
    return GridColumn(name, np.argsort(order)[places], list(map(str, labels.keys(distinct[order]))))


def _key_columns(model: Model, table: Values) -> list[GridColumn]:
    """Headed by their sets, which say more to a planner than `i` and `j` do, unless a set comes twice."""
    names = Names(model)
    declaration = names.declared(table.name)
    sets = names.key_names(declaration) if declaration else table.key_names
    headings = [
        name if name and sets.count(name) == 1 else own
        for name, own in zip(sets, table.key_names, strict=True)
    ]
    return [_key_column(*pair, table.labels) for pair in zip(headings, table.domain.columns(), strict=True)]


def _value_column(name: str, values: NDArray[Any]) -> GridColumn:
    if values.dtype == bool:
        return GridColumn(name, values, ["false", "true"])
    if values.dtype.kind in "fiu":
        return GridColumn(name, values)
    texts = list(map(str, values))
    places = {word: place for place, word in enumerate(sorted(set(texts)))}
    return GridColumn(name, np.array([places[text] for text in texts], np.int64), list(places))


def grid_of(model: Model, table: Values, *, hide_zeros: bool) -> Grid:
    """The table of a variable or a report."""
    columns = [_value_column(table.name, table.values)]
    if not hide_zeros:
        return Grid(model, table, columns, f"{len(table):,} rows")
    notable = nonzero(table.values)
    return Grid(model, table, columns, f"{notable.sum():,} of {len(table):,} are not 0", notable)


def _deflate(values: NDArray[Any], dtype: str) -> str:
    return base64.b64encode(zlib.compress(np.asarray(values, dtype).tobytes(), 1)).decode()
