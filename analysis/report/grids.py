"""Tables for the page: whole columns, packed so that a million rows are quick to write and to open."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.labels import Labels
from optc.compiler.data.names import Names
from optc.driver.result.values import Values
from optc.dsl.ast.model import Model

# Interior-point solvers leave dust where a value is 0.
_DUST = 1e-7


@dataclass(frozen=True, eq=False)
class GridColumn:
    """Numbers, or with `words` the place of each row's word among them. Words are in sorting order."""

    name: str
    values: NDArray[Any]
    words: Sequence[str] | None = None


@dataclass(frozen=True, eq=False)
class Grid:
    """The rows that are not `notable` stay hidden until the reader asks for them as `others`."""

    title: str
    columns: Sequence[GridColumn]
    description: str = ""
    summary: str = ""
    notable: Mask | None = None
    others: str = "zeros"

    @property
    def size(self) -> int:
        return len(self.columns[0].values)

    def packed(self) -> dict[str, Any]:
        """What page.js unpacks."""
        hides = self.notable is not None and not self.notable.all()
        return {
            "size": self.size,
            "columns": [
                {"name": column.name, "words": column.words, "data": _packed(column)}
                for column in self.columns
            ],
            "notable": _deflated(np.asarray(self.notable, "u1")) if hides else None,
        }


def key_column(name: str, codes: Ints, labels: Labels) -> GridColumn:
    firsts, places = Grouping([codes], len(codes)).distinct()
    distinct = codes[firsts]
    order = np.argsort(labels.ranks(distinct))
    return GridColumn(name, np.argsort(order)[places], list(map(str, labels.keys(distinct[order]))))


def text_column(name: str, texts: Sequence[str]) -> GridColumn:
    words = sorted(set(texts))
    places = {word: place for place, word in enumerate(words)}
    return GridColumn(name, np.array([places[text] for text in texts], np.int64), words)


def key_columns(model: Model, table: Values) -> list[GridColumn]:
    """Headed by their sets, which say more to a planner than `i` and `j` do, unless a set comes twice."""
    names = Names(model)
    declaration = names.declared(table.name)
    sets = names.key_names(declaration) if declaration else table.key_names
    headings = [
        name if name and sets.count(name) == 1 else own
        for name, own in zip(sets, table.key_names, strict=True)
    ]
    return [key_column(*pair, table.labels) for pair in zip(headings, table.keys.columns(), strict=True)]


def description(model: Model, name: str) -> str:
    return next(declaration.description for declaration in model.declarations if declaration.name == name)


def value_column(name: str, values: NDArray[Any]) -> GridColumn:
    if values.dtype == bool:
        return GridColumn(name, values, ["false", "true"])
    return (
        GridColumn(name, values) if values.dtype.kind in "fiu" else text_column(name, list(map(str, values)))
    )


def grid_of(model: Model, table: Values, *, hide_zeros: bool) -> Grid:
    columns = [*key_columns(model, table), value_column(table.name, table.values)]
    about = description(model, table.name)
    if not hide_zeros:
        return Grid(table.name, columns, about, f"{len(table):,} rows")
    notable = nonzero(table.values)
    return Grid(table.name, columns, about, f"{notable.sum():,} of {len(table):,} are not 0", notable)


def nonzero(values: Floats) -> Mask:
    """A table of small numbers keeps them: only what is small beside its largest is dust."""
    sizes = np.abs(values)
    is_dust: Mask = sizes <= _DUST * np.clip(np.nan_to_num(sizes).max(initial=0), 1e-3, 1)
    return ~is_dust


def _packed(column: GridColumn) -> str:
    return _deflated(np.asarray(column.values, "<f8" if column.words is None else "<u4"))


def _deflated(values: NDArray[Any]) -> str:
    return base64.b64encode(zlib.compress(values.tobytes(), 1)).decode()
