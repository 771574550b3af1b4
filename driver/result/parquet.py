"""A result as one Parquet table: `name`, `kind`, a column for each name of a key, `value` and `text`."""

from __future__ import annotations

from collections.abc import Iterator
from typing import BinaryIO

import polars as pl

from optc.driver.result.layout import Layout
from optc.driver.result.record import ResultRecord
from optc.driver.result.sheets import sections, summary_fields
from optc.driver.result.values import Values, distinct_names

_OWN = {"name": pl.String, "kind": pl.String, "value": pl.Float64, "text": pl.String}


def write_parquet(result: ResultRecord, layout: Layout, stream: BinaryIO) -> None:
    """Keys keep their types, but a column that two tables fill with different types becomes text.

    A key that is a text has its one spelling, as in the other files.
    """
    conflict = (("conflict", member) for member in result.conflict or ())
    rows = [
        (name, "summary", *((value, None) if isinstance(value, int | float) else (None, str(value))))
        for name, value in (*summary_fields(result), *conflict)
    ]
    pairs = [
        pair
        for kind, table in sections(result)
        for pair in zip(
            _parts(kind, table, layout, typed=True), _parts(kind, table, layout, typed=False), strict=True
        )
    ]
    kinds: dict[str, set[pl.DataType]] = {}
    for column in (column for typed, _ in pairs for column in typed):
        kinds.setdefault(column.name, set()).add(column.dtype)
    texts = [name for name, found in kinds.items() if len(found) > 1 or pl.String in found]
    parts = [
        typed.with_columns(spelt[name].cast(pl.String) for name in texts if name in spelt)
        for typed, spelt in pairs
    ]
    whole = pl.concat([pl.DataFrame(rows, _OWN, orient="row"), *parts], how="diagonal")
    whole.select(pl.exclude("value", "text"), "value", "text").write_parquet(stream)


def _parts(kind: str, table: Values, layout: Layout, *, typed: bool) -> Iterator[pl.DataFrame]:
    """One for each column of values. A table without rows has none, since its keys have no type."""
    columns, width = (
        table.to_polars(typed=typed).filter(layout.shown(table)).get_columns(),
        table.domain.width,
    )
    names = distinct_names([*_OWN, *table.key_names])[len(_OWN) :]
    keys = [column.alias(name) for column, name in zip(columns, names, strict=False)]
    for cells in filter(len, columns[width:]):
        is_text = cells.dtype == pl.String
        values = cells.alias("text") if is_text else cells.cast(pl.Float64).fill_nan(None).alias("value")
        yield pl.DataFrame([*keys, values]).with_columns(name=pl.lit(cells.name), kind=pl.lit(kind))
