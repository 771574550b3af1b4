"""The data of an instance as it was understood: merged, narrowed, and with every set spelt out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.arrays.labels import Labels, is_text
from optc.compiler.data.names import Input, Names
from optc.compiler.data.tables import Data
from optc.compiler.instance.state import Instance
from optc.driver.result.values import distinct_names
from optc.dsl.ast.expressions import Kind
from optc.dsl.ast.model import Parameter, Set
from optc.dsl.integers import EXACT

if TYPE_CHECKING:
    import polars as pl


@dataclass(frozen=True, eq=False)
class DataTable:
    """A column for each of the `header`'s words. Each holds codes, but that of a parameter's numbers."""

    declaration: Input
    header: list[str]
    columns: Sequence[Ints | Floats]
    labels: Labels

    @property
    def is_scalar(self) -> bool:
        """Whether it is a parameter without keys."""
        return isinstance(self.declaration, Parameter) and len(self.columns) == 1

    def cells(self) -> list[list[Any]]:
        """Each column as integers, texts and finite numbers. Infinity is `"inf"`."""
        return [self._cells(column) for column in self.columns]

    def _cells(self, column: Any) -> list[Any]:
        if column.dtype.kind != "f":
            return self.labels.keys(column)
        cells = column.astype(object)
        whole = (column == np.rint(column)) & (np.abs(column) < EXACT)
        cells[whole] = column[whole].astype(np.int64)
        cells[column == np.inf], cells[column == -np.inf] = "inf", "-inf"
        return list(cells)

    def to_polars(self) -> pl.DataFrame:
        """A frame with the columns of `header`. One that mixes integers and texts becomes text."""
        import polars as pl

        def series(column: Any) -> pl.Series:
            is_plain = column.dtype.kind == "f" or not is_text(column).any()
            return pl.Series(column if is_plain else list(map(str, self.labels.keys(column))))

        return pl.DataFrame(dict(zip(self.header, map(series, self.columns), strict=True)))


def data_tables(instance: Instance, data: Data) -> list[DataTable]:
    """A table for each set and parameter that the data gives, in the order of the model and of the sets.

    What the model's own `default` supplies is left to it.
    """
    names, tables = Names(instance.model), []
    for declaration in names.inputs:
        name, domain = declaration.name, instance.domain(declaration)
        columns: list[Any]
        if isinstance(declaration, Set):
            if name not in data.sets and (declaration.value or declaration.default):
                continue
            columns = instance.sets[declaration].columns()
            if declaration.domain:
                columns = [*domain.columns(columns[0]), *columns[1:]]
            header = distinct_names(names.header(declaration))
        else:
            stored = instance.parameters[declaration]
            if not (name in data.parameters or name in data.defaults) or not (
                domain.width or len(stored.values)
            ):
                continue
            order = np.arange(domain.size) if stored.rows is None else np.argsort(stored.rows)
            values = stored.values[order].astype(np.int64 if declaration.kind is Kind.KEY else np.float64)
            columns = [*domain.columns(None if stored.rows is None else stored.rows[order]), values]
            header = [*distinct_names([name, *names.header(declaration)[:-1]])[1:], name]
        tables.append(DataTable(declaration, header, columns, instance.labels))
    return tables
