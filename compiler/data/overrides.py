"""Merging the tables that override a parameter, so that a chain of `with_data` does not slow down."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.data.tables import Place, Table, stack_tables
from optc.dsl.records import record

_MOST_TABLES = 4


@record
class _Origins:
    """A merged table's `Place`: row k is row `rows[k]` of the unmerged `places[sources[k]]`."""

    places: Sequence[Place]
    sources: Ints
    rows: Ints

    def __call__(self, row: int) -> str:
        return self.places[int(self.sources[row])](int(self.rows[row]))


def with_override(tables: list[Table], latest: Table) -> list[Table]:
    """The first table is left alone, since it is often far larger than those that override it."""
    tables = [*tables, latest]
    return tables if len(tables) <= _MOST_TABLES else [tables[0], _merge(tables[1:])]


def _merge(tables: Sequence[Table]) -> Table:
    """Each key where it first comes, with its last value. An empty cell overrides nothing."""
    whole = stack_tables(tables)
    assert whole.values is not None and whole.blank is not None
    firsts, groups = Grouping(whole.keys, whole.size).distinct()
    filled = np.flatnonzero(~whole.blank)
    np.maximum.at(kept := firsts.copy(), groups[filled], filled)
    keys = tuple(column[kept] for column in whole.keys)
    return Table(keys, len(kept), _origins(tables, kept), whole.values[kept], whole.blank[kept])


def _origins(tables: Sequence[Table], kept: Ints) -> _Origins:
    places: list[Place] = []
    sources, rows = [], []
    for table in tables:
        own = table.place
        if not isinstance(own, _Origins):
            own = _Origins([own], np.zeros(table.size, np.int64), np.arange(table.size))
        sources.append(len(places) + own.sources)
        rows.append(own.rows)
        places += own.places
    used, renumbered = np.unique(np.concatenate(sources)[kept], return_inverse=True)
    return _Origins([places[source] for source in used.tolist()], renumbered, np.concatenate(rows)[kept])
