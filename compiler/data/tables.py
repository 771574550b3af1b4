"""What the readers hand on: coded keys and values that still know where they came from."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, starts_of
from optc.compiler.arrays.labels import Labels
from optc.dsl.diagnostics import Diagnostic
from optc.dsl.records import record

# Turns a row into words such as `prices.csv, row 4`.
Place = Callable[[int], str]

_PLACES_PICKLED = 10_000


@record
class Table:
    """What one source says of one name, in the source's order and with no key twice.

    A set's keys are its index, if it has one, and then its member; it has no values. A parameter's
    values are numbers, or key codes for one that holds texts or members. `blank` marks the rows whose
    value is an empty cell.
    """

    keys: tuple[Ints, ...]
    size: int
    place: Place
    values: Floats | Ints | None = None
    blank: Mask | None = None

    def place_among(self, rows: Ints) -> Place:
        """The `place` of a table that kept only these rows."""
        return lambda row: self.place(int(rows[row]))

    def take(self, rows: Ints) -> Table:
        """The table of just these rows."""
        keys = tuple(column[rows] for column in self.keys)
        values = None if self.values is None else self.values[rows]
        blank = None if self.blank is None else self.blank[rows]
        return Table(keys, len(rows), self.place_among(rows), values, blank)

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"place": picklable(self.place, self.size)}


def picklable(place: Place, size: int) -> Place:
    """A place is a closure over its source, and so is pickled as the words for its first rows."""
    return partial(_spelt_place, list(map(place, range(min(max(size, 1), _PLACES_PICKLED)))))


def _spelt_place(places: list[str], row: int) -> str:
    return places[row] if row < len(places) else f"{row + 1 - len(places):,} entries after {places[-1]}"


@dataclass(eq=False)
class Data:
    """Each set's last table, and each parameter's tables in the order that they override one another.

    `defaults` has, as a table of one row, the value that the data gives for whatever its tables omit.
    `stated` has, for an indexed set from a `.dat` file, the indices that it gives, with members or without.
    `former` has the data as it stood before each source that may have removed members from a set.
    """

    labels: Labels = field(default_factory=Labels)
    sets: dict[str, Table] = field(default_factory=dict)
    parameters: dict[str, list[Table]] = field(default_factory=dict)
    defaults: dict[str, Table] = field(default_factory=dict)
    warnings: list[Diagnostic] = field(default_factory=list)
    former: tuple[Data, ...] = ()
    stated: dict[str, list[list[str]]] = field(default_factory=dict)

    def extendable(self) -> Data:
        """A copy to lay more tables over, without the warnings."""
        parameters = {name: list(tables) for name, tables in self.parameters.items()}
        return Data(
            self.labels, dict(self.sets), parameters, dict(self.defaults), [], self.former, dict(self.stated)
        )


def stack_tables(tables: Sequence[Table]) -> Table:
    """Tables of one name, one below another. Each row keeps its place."""
    if len(tables) == 1:
        return tables[0]
    starts = starts_of(np.array([table.size for table in tables]))

    def place(row: int) -> str:
        owner = int(np.searchsorted(starts[:-1], row, side="right")) - 1
        return tables[owner].place(row - int(starts[owner]))

    keys = tuple(map(np.concatenate, zip(*(table.keys for table in tables), strict=True)))
    cells = [(table.values, table.blank) for table in tables if table.values is not None]
    return Table(keys, int(starts[-1]), place, *map(np.concatenate, zip(*cells, strict=True)))
