"""A result as JSON, in format 1. Fields may be added to it, and none may ever change."""

from __future__ import annotations

import json
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from optc.compiler.arrays.labels import FIRST_TEXT, is_text
from optc.driver.result.result import FORMAT, ConflictMember, Result, Runaway
from optc.driver.result.values import Values
from optc.dsl.diagnostics import Diagnostic

SECTIONS = ("variables", "duals", "reports")
# Below this, importing Polars takes longer than the rows do.
_MANY_ROWS = 50_000


def document(result: Result) -> dict[str, Any]:
    return {
        name: {key: _rows(table) for key, table in value.items()} if name in SECTIONS else value
        for name, value in _fields(result).items()
    }


def text(result: Result) -> str:
    """One field to a line, and one table."""
    fields = (
        f' "{name}": {_section_text(value) if name in SECTIONS else _dumped(value)}'
        for name, value in _fields(result).items()
    )
    return "{\n" + ",\n".join(fields) + "\n}"


def plain(value: Any) -> Any:
    """JSON has no infinity, and no NaN."""
    if isinstance(value, list):
        return [plain(part) for part in value]
    if not isinstance(value, float) or math.isfinite(value):
        return value
    return None if math.isnan(value) else str(value)


def _fields(result: Result) -> dict[str, Any]:
    sections: dict[str, Mapping[str, Values]] = {name: getattr(result, name) for name in SECTIONS}
    fields = {
        "format": FORMAT,
        "status": result.status,
        "stop": result.stop,
        "objective": plain(result.objective),
        "objectives": {name: plain(value) for name, value in result.objectives.items()},
        "bound": plain(result.bound),
        "gap": plain(result.gap),
        "solver": result.solver,
        "method": result.method,
        "verified": result.verified,
        "max_violation": plain(result.max_violation),
        **sections,
        "key_names": {
            name: list(table.key_names)
            for tables in sections.values()
            for name, table in tables.items()
            if not table.is_scalar
        },
        "seconds": {name: round(value, 6) for name, value in result.seconds.items()},
    }
    if result.conflict is not None:
        fields["conflict"] = [
            {**_located(each), "kind": each.kind, "bound": plain(each.bound)} for each in result.conflict
        ]
        fields["conflict_minimal"] = result.conflict_minimal
    if result.runaway:
        fields["runaway"] = {**_located(result.runaway), "direction": result.runaway.direction}
    if result.history:
        fields["history"] = [plain([round(at.seconds, 3), at.bound, at.best]) for at in result.history]
    if result.notes:
        fields["notes"] = list(map(_note, result.notes))
    return fields


def _located(entry: ConflictMember | Runaway) -> dict[str, Any]:
    return {"name": entry.name, "keys": list(entry.keys), "file": entry.file, "line": entry.line}


def _note(note: Diagnostic) -> dict[str, str]:
    place = str(note.span) if note.span else note.place
    return {"severity": note.severity, "message": note.message, "place": place, "hint": note.hint}


def _rows(table: Values) -> Any:
    rows = [[*keys, plain(value)] for *keys, value in table]
    return rows[0][0] if table.is_scalar else rows


def _dumped(value: Any) -> str:
    return json.dumps(value, allow_nan=False, separators=(", ", ": "))


def _section_text(tables: Mapping[str, Values]) -> str:
    lines = [f"  {_dumped(name)}: {_table_text(table)}" for name, table in tables.items()]
    return "{\n" + ",\n".join(lines) + "\n }" if lines else "{}"


def _table_text(table: Values) -> str:
    if table.is_scalar or len(table) < _MANY_ROWS or table.values.dtype == object:
        return _dumped(_rows(table))
    import polars as pl

    texts = pl.Series([_dumped(label) for label in table.labels.texts], dtype=pl.String)
    cells = []
    for codes in table.keys.columns():
        named = is_text(codes)
        cell = texts.gather(np.where(named, codes - FIRST_TEXT, 0)) if named.any() else pl.Series(codes)
        if named.any() and not named.all():
            cell = cell.zip_with(pl.Series(named), pl.Series(codes).cast(pl.String))
        cells.append(cell)
    parts = []
    for column in table.values.reshape(len(table), -1).T:
        part = pl.Series(column).cast(pl.String)
        odd = np.flatnonzero(~np.isfinite(column))
        if len(odd):
            spelt = np.where(np.isnan(column[odd]), "null", np.where(column[odd] > 0, '"inf"', '"-inf"'))
            part = part.scatter(odd, spelt.tolist())
        parts.append(part)
    value = pl.concat_str(parts, separator=", ")
    value = pl.concat_str(pl.lit("["), value, pl.lit("]")) if table.values.ndim == 2 else value
    rows = pl.concat_str([*map(pl.lit, cells), value], separator=", ")
    return f"[[{pl.select(rows.str.join('], [')).item()}]]"
