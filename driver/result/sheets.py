"""A result as named tables, for a workbook or a folder."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from importlib.metadata import version

import polars as pl

from optc.compiler.arrays.labels import subscripted
from optc.driver.result.data_tables import DataTable
from optc.driver.result.layout import Layout
from optc.driver.result.record import ResultRecord
from optc.driver.result.values import Values, distinct_names


def sheets(
    result: ResultRecord, layout: Layout, more: Sequence[tuple[str, pl.DataFrame]] = ()
) -> dict[str, pl.DataFrame]:
    """The summary, the scalars and each table. Names differ in more than case, as those of files must."""
    tables = [("summary", _fields(summary_fields(result)))]
    scalars: list[tuple[str, str, object]] = []
    for kind, table in sections(result):
        if table.is_scalar and table.values.dtype == float:
            scalars += [
                (each, kind, value) for each, value in zip(table.header, table.values.flat, strict=True)
            ]
        else:
            tables.append((f"{table.name}.dual" if kind == "dual" else table.name, layout.frame(table)))
    if scalars:
        schema = {"name": pl.String, "kind": pl.String, "value": pl.Float64}
        tables.insert(1, ("scalars", pl.DataFrame(scalars, schema, orient="row")))
    if result.conflict:
        rows = [(str(member), member.file, member.line) for member in result.conflict]
        tables.append(("conflict", pl.DataFrame(rows, ["member", "file", "line"], orient="row")))
    tables += more
    names = distinct_names(name for name, _ in tables)
    return {name: frame.fill_nan(None) for name, (_, frame) in zip(names, tables, strict=True)}


def run_tables(
    model: str, flags: Sequence[tuple[str, str]], data: Sequence[DataTable]
) -> list[tuple[str, pl.DataFrame]]:
    """The table `run`, of the flags and the scalar data, and then one for each other set and parameter."""
    scalars = [(table.declaration.name, table.cells()[0][0]) for table in data if table.is_scalar]
    run = _fields([("optc", version("optc")), ("model", model), *flags, *scalars])
    others = (table for table in data if not table.is_scalar)
    return [("run", run), *((f"{table.declaration.name}.data", table.to_polars()) for table in others)]


def sections(result: ResultRecord) -> Iterator[tuple[str, Values]]:
    """Each table, with its kind."""
    for kind, section in ("variable", result.variables), ("report", result.reports), ("dual", result.duals):
        yield from ((kind, table) for table in section.values())


def summary_fields(result: ResultRecord) -> list[tuple[str, object]]:
    """The status, the objectives and the notes, by name."""
    fields: list[tuple[str, object]] = [
        ("status", result.status),
        ("stop", result.stop),
        ("verified", str(result.verified).lower()),
        ("objective", result.objective),
        *((subscripted("objectives", [name]), value) for name, value in result.objectives.items()),
        ("bound", result.bound),
        ("bound_checked", str(result.bound_checked).lower()),
        ("gap", result.gap),
        ("max_violation", result.max_violation),
        ("solver", result.solver),
        ("method", result.method),
        ("runaway", result.runaway),
        *(("note", note.message) for note in result.notes),
    ]
    return [(name, value) for name, value in fields if value is not None]


def _fields(fields: Sequence[tuple[str, object]]) -> pl.DataFrame:
    return pl.DataFrame([(name, str(value)) for name, value in fields], ["field", "value"], orient="row")
