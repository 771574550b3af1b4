"""A result as named tables, for a workbook or a folder."""

from __future__ import annotations

import polars as pl

from optc.compiler.arrays.labels import subscripted
from optc.driver.result.record import ResultRecord
from optc.driver.result.values import distinct_names


def sheets(result: ResultRecord) -> dict[str, pl.DataFrame]:
    """The summary, the scalars and each table. Names differ in more than case, as those of files must."""
    tables = [("summary", _summary(result))]
    scalars: list[tuple[str, str, object]] = []
    for kind, section in ("variable", result.variables), ("report", result.reports), ("dual", result.duals):
        for name, table in section.items():
            if table.is_scalar and table.values.dtype == float:
                scalars += [
                    (each, kind, value) for each, value in zip(table.header, table.values.flat, strict=True)
                ]
            else:
                tables.append((f"{name}.dual" if kind == "dual" else name, table.to_polars()))
    if scalars:
        schema = {"name": pl.String, "kind": pl.String, "value": pl.Float64}
        tables.insert(1, ("scalars", pl.DataFrame(scalars, schema, orient="row")))
    if result.conflict:
        rows = [(str(member), member.file, member.line) for member in result.conflict]
        tables.append(("conflict", pl.DataFrame(rows, ["member", "file", "line"], orient="row")))
    names = distinct_names(name for name, _ in tables)
    return {name: frame.fill_nan(None) for name, (_, frame) in zip(names, tables, strict=True)}


def _summary(result: ResultRecord) -> pl.DataFrame:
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
    rows = [(name, str(value)) for name, value in fields if value is not None]
    return pl.DataFrame(rows, ["field", "value"], orient="row")
