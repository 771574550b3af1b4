"""The JSON result file, format 1. Fields may be added to it, and none may ever change.

Reading passes over the fields that this release does not know.
"""

from __future__ import annotations

import json
import math
import os
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints
from optc.compiler.arrays.keys import SCALAR, KeyTable
from optc.compiler.arrays.labels import Labels
from optc.driver.result.record import FORMAT, ConflictMember, ResultRecord, Runaway
from optc.driver.result.values import Values, distinct_names
from optc.dsl.diagnostics import Diagnostic, error
from optc.solvers.base import Progress

_HEADLINES = (
    "format status stop objective objectives bound bound_checked gap solver method verified max_violation"
)
_SECTIONS = ("variables", "duals", "reports")
# Up to so many rows, a table is written with spaces, for people to read.
_MANY_ROWS = 50_000
_MOST_KEYS = 32
_SHAPE = 'a result looks like `{"variables": {"z": 3, "ship": [["a", "x", 50]]}}`'
_NOT_FINITE = ("inf", "-inf", None)


def to_document(result: ResultRecord) -> dict[str, Any]:
    """The file's contents as lists, dictionaries and finite numbers."""
    return {
        name: {key: _rows(table) for key, table in value.items()} if name in _SECTIONS else value
        for name, value in _fields(result).items()
    }


def to_text(result: ResultRecord) -> str:
    """The file's text, with one field to a line, and one table."""
    fields = (
        f' "{name}": {_section_text(value) if name in _SECTIONS else _dump(value)}'
        for name, value in _fields(result).items()
    )
    return "{\n" + ",\n".join(fields) + "\n}"


def json_value(value: Any) -> Any:
    """The value, however nested, as JSON can hold it: NaN is null, and infinity is `"inf"`."""
    if isinstance(value, float):
        return value if math.isfinite(value) else None if math.isnan(value) else str(value)
    if isinstance(value, list | tuple):
        return list(map(json_value, value))
    return {name: json_value(part) for name, part in value.items()} if isinstance(value, dict) else value


def _fields(result: ResultRecord) -> dict[str, Any]:
    """In the order of the file. The tables are still `Values`."""
    fields = {name: getattr(result, name) for name in (*_HEADLINES.split(), *_SECTIONS)}
    tables = (table for section in _SECTIONS for table in fields[section].values())
    fields["key_names"] = {table.name: table.key_names for table in tables if not table.is_scalar}
    fields["seconds"] = {name: round(value, 6) for name, value in result.seconds.items()}
    if result.conflict is not None:
        fields["conflict"] = list(map(_without_span, result.conflict))
        fields["conflict_minimal"] = result.conflict_minimal
    if result.runaway:
        fields["runaway"] = _without_span(result.runaway)
    if result.history:
        fields["history"] = [[round(at.seconds, 3), at.bound, at.best] for at in result.history]
    if result.notes:
        fields["notes"] = list(map(_note, result.notes))
    return {name: json_value(value) for name, value in fields.items()}


def _without_span(entry: ConflictMember | Runaway) -> dict[str, Any]:
    return {name: value for name, value in vars(entry).items() if name != "span"}


def _note(note: Diagnostic) -> dict[str, str]:
    place = str(note.span) if note.span else note.place
    return {"severity": note.severity, "message": note.message, "place": place, "hint": note.hint}


def _rows(table: Values) -> Any:
    rows = [[*keys, json_value(value)] for *keys, value in table.rows(typed=False)]
    return rows[0][0] if table.is_scalar else rows


def _dump(value: Any) -> str:
    return json.dumps(value, allow_nan=False, separators=(", ", ": "))


def _section_text(tables: Mapping[str, Values]) -> str:
    lines = [f"  {_dump(name)}: {_table_text(table)}" for name, table in tables.items()]
    return "{\n" + ",\n".join(lines) + "\n }" if lines else "{}"


def _table_text(table: Values) -> str:
    # orjson is the quicker, but writes infinity as null, escapes no letter, and refuses very long integers.
    if len(table) > _MANY_ROWS and table.values.dtype != object and np.isfinite(table.values).all():
        import orjson

        with suppress(orjson.JSONEncodeError):
            if (text := orjson.dumps(list(table.rows(typed=False)))).isascii():
                return text.decode()
    return _dump(_rows(table))


def read(path: str | os.PathLike[str]) -> ResultRecord:
    """The record in a result file."""
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as problem:
        raise error(f"cannot read `{path}`: {problem.strerror or problem}") from problem
    except (ValueError, RecursionError) as problem:
        hint = "`optc solve -o result.json` writes a result file"
        raise error(f"`{path}` is not JSON: {problem}", hint=hint) from problem
    return from_document(document, f"`{path}`")


def from_document(document: Any, called: str) -> ResultRecord:
    """The record in a parsed file, or in a mapping like one. Errors speak of it as `called`."""
    if not isinstance(document, Mapping) or not {"variables", "status"} & document.keys():
        raise error(f"{called} is not a result: it has no `variables`", hint=_SHAPE)
    if (found := document.get("format", FORMAT)) != FORMAT:
        message = f"{called} is a result of format {found}, and this release reads format {FORMAT}"
        raise error(message, hint="a later release of optc may read it")
    try:
        return _record(document)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as problem:
        raise error(f"{called} is not a sound result: {problem}", hint=_SHAPE) from problem


def _record(document: Mapping[str, Any]) -> ResultRecord:
    labels, key_names = Labels(), document.get("key_names", {})

    def section(title: str) -> dict[str, Values]:
        return {
            name: _parse_table(name, rows, key_names.get(name), labels, numbers=title != "reports")
            for name, rows in (document.get(title) or {}).items()
        }

    conflict, runaway = document.get("conflict"), document.get("runaway")
    return ResultRecord(
        status=document.get("status", "unknown"),
        stop=document.get("stop", "finished"),
        objective=_number(document.get("objective")),
        objectives={name: float(value) for name, value in (document.get("objectives") or {}).items()},
        bound=_number(document.get("bound")),
        bound_checked=document.get("bound_checked") is True,
        solver=document.get("solver"),
        method=document.get("method", "direct"),
        verified=document.get("verified") is True,
        max_violation=_number(document.get("max_violation")),
        variables=section("variables"),
        duals=section("duals"),
        reports=section("reports"),
        seconds=dict(document.get("seconds") or {}),
        conflict=None if conflict is None else tuple(map(_conflict_member, conflict)),
        conflict_minimal=document.get("conflict_minimal"),
        runaway=runaway and Runaway(*_place(runaway), runaway["direction"]),
        history=tuple(Progress(at[0], _number(at[1]), _number(at[2])) for at in document.get("history", ())),
        notes=tuple(
            Diagnostic(note["message"], hint=note["hint"], place=note["place"], severity=note["severity"])
            for note in document.get("notes", ())
        ),
    )


def _number(value: Any) -> float | None:
    return None if value is None else float(value)


def _place(entry: Mapping[str, Any]) -> tuple[str, tuple[Any, ...], str, int]:
    return entry["name"], tuple(entry["keys"]), entry["file"], entry["line"]


def _conflict_member(entry: Mapping[str, Any]) -> ConflictMember:
    return ConflictMember(*_place(entry), entry.get("kind", "constraint"), _number(entry.get("bound")))


def _parse_table(name: str, rows: Any, names: list[str] | None, labels: Labels, *, numbers: bool) -> Values:
    if isinstance(rows, Mapping):
        rows = list(_flatten(rows))
    if not isinstance(rows, list | tuple) or (rows and not isinstance(rows[0], list | tuple)):
        return Values(name, (), SCALAR, labels, _parse_values(name, [rows], numbers))
    if not rows:
        names = names or ["key"]
        return Values(name, tuple(names), KeyTable([np.empty(0, np.int64)] * len(names)), labels, np.empty(0))
    if len(set(map(len, rows))) > 1 or len(rows[0]) < 2:
        raise ValueError(f"each row of `{name}` must have the same number of keys, and then a value")
    *keys, values = zip(*rows, strict=True)
    if not names or len(names) != len(keys):
        names = distinct_names(["key"] * len(keys))
    table = KeyTable([_encode_keys(name, column, labels) for column in keys])
    return Values(name, tuple(names), table, labels, _parse_values(name, list(values), numbers))


def _flatten(nested: Mapping[Any, Any], outer: tuple[Any, ...] = ()) -> Iterator[list[Any]]:
    """Nested mappings, as data may be written."""
    if len(outer) > _MOST_KEYS:
        raise ValueError(f"a table has more than {_MOST_KEYS} keys")
    for key, inner in nested.items():
        keys = (*outer, *(key if isinstance(key, tuple) else [key]))
        yield from _flatten(inner, keys) if isinstance(inner, Mapping) else [[*keys, inner]]


def _encode_keys(name: str, keys: tuple[Any, ...], labels: Labels) -> Ints:
    codes = {}
    for key in set(keys):
        if not isinstance(key, str) and (key is None or key != int(key)):
            raise ValueError(f"`{name}` has the key {key}, which is neither an integer nor a text")
        codes[key] = labels.code(key if isinstance(key, str) else int(key))
    return np.fromiter(map(codes.__getitem__, keys), np.int64, len(keys))


def _parse_values(name: str, values: list[Any], numbers: bool) -> NDArray[Any]:
    """A report may also hold truth values or keys."""
    kinds = set(map(type, values))
    if not numbers and kinds == {bool}:
        return np.array(values, bool)
    if not numbers and float not in kinds and any(value not in _NOT_FINITE for value in values):
        return np.array(values, object)
    try:
        return np.array(values, np.float64)
    except (TypeError, ValueError):
        raise ValueError(f"a value of `{name}` is not a number") from None
