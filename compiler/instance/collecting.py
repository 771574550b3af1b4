"""Sets that the data does not list, collected from the keys of what is declared over them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from optc.compiler.arrays import starts_of
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.data.tables import Data, Table
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Declaration, Model, Scenarios, Set

# A column of a table for each position of a set; None where the position is not a column.
Positions = Sequence[int | None]


def collect(target: Set, model: Model, data: Data) -> Table | None:
    sources: list[tuple[Table, Positions]] = []
    for declaration in model.declarations:
        if isinstance(declaration, Set):
            tables = [data.sets[declaration.name]] if declaration.name in data.sets else []
        else:
            tables = data.parameters.get(declaration.name, [])
        if tables:
            found = [where for home, where in _homes(declaration, model) if home is target]
            sources += [(table, positions) for table in tables for positions in _side_by_side(found)]
    if not sources:
        return None

    width = len(target.indices) + target.width
    parts = [
        np.stack([table.keys[at] for at in positions if at is not None], axis=1).reshape(-1, width)
        for table, positions in sources
    ]
    keys, starts = np.concatenate(parts), starts_of(np.array([len(part) for part in parts]))
    firsts = np.flatnonzero(Grouping(list(keys.T), len(keys)).is_first)

    def place(row: int) -> str:
        source = int(np.searchsorted(starts, firsts[row], side="right")) - 1
        table, positions = sources[source]
        return table.place(int(firsts[row] - starts[source]) * width // len(positions))

    return Table(tuple(column[firsts] for column in keys.T), len(firsts), place)


def _side_by_side(found: list[Positions]) -> list[Positions]:
    """All of a table's mentions of one set as one source, so that they are read row by row."""
    complete = dict.fromkeys(tuple(positions) for positions in found if None not in positions)
    return [[at for positions in complete for at in positions]] if complete else []


def _homes(declaration: Declaration, model: Model) -> Iterator[tuple[Declaration, Positions]]:
    lead = 1 if declaration.scenario else 0
    columns = {index: lead + at for at, index in enumerate(declaration.indices)}
    if declaration.scenario:
        yield from _inside(model.all(Scenarios)[0].members, [0], columns)
    for binding in declaration.domain:
        yield from _inside(binding.members, [_column(item, columns) for item in binding.pattern], columns)
    if isinstance(declaration, Set) and declaration.within:
        first = len(declaration.indices)
        yield from _inside(declaration.within, range(first, first + declaration.width), columns)


def _column(item: e.Index | e.Expr, columns: dict[e.Index, int]) -> int | None:
    index = item.index if isinstance(item, e.IndexValue) else item
    return columns.get(index) if isinstance(index, e.Index) else None


def _inside(
    expr: e.Expr, positions: Positions, columns: dict[e.Index, int]
) -> Iterator[tuple[Declaration, Positions]]:
    """The declared sets that keys at these positions must belong to, if they belong to `expr`."""
    if isinstance(expr, e.SetOperation) and expr.operator == "*":
        yield from _inside(expr.left, positions[: expr.left.width], columns)
        yield from _inside(expr.right, positions[expr.left.width :], columns)
    elif isinstance(expr, e.Use) and isinstance(home := expr.declaration, Set):
        yield home, [*(_column(subscript, columns) for subscript in expr.subscripts), *positions]
        if home.within:
            yield from _inside(home.within, positions, {})
        if isinstance(home.value, e.Use | e.SetOperation):
            yield from _inside(home.value, positions, {})
