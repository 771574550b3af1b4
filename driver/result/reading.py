"""Reading a result file. Fields that this release does not know are passed over."""

from __future__ import annotations

import json
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints
from optc.compiler.arrays.keys import SCALAR, KeyTable
from optc.compiler.arrays.labels import Labels
from optc.driver.result.result import FORMAT, ConflictMember, Result, Runaway
from optc.driver.result.values import Values, distinct_names
from optc.dsl.diagnostics import Diagnostic, error
from optc.solvers.base import Progress

_SHAPE = 'a result looks like `{"variables": {"z": 3, "ship": [["a", "x", 50]]}}`'
_NOT_FINITE = ("inf", "-inf", None)


def read_result(path: str | os.PathLike[str]) -> Result:
    try:
        document = json.loads(Path(path).read_bytes())
    except OSError as problem:
        raise error(f"cannot read `{path}`: {problem.strerror or problem}") from problem
    except (ValueError, RecursionError) as problem:
        hint = "`optc solve -o result.json` writes a result file"
        raise error(f"`{path}` is not JSON: {problem}", hint=hint) from problem
    return from_document(document, f"`{path}`")


def from_document(document: Any, called: str) -> Result:
    if not isinstance(document, Mapping) or not {"variables", "status"} & document.keys():
        raise error(f"{called} is not a result: it has no `variables`", hint=_SHAPE)
    if (found := document.get("format", FORMAT)) != FORMAT:
        message = f"{called} is a result of format {found}, and this release reads format {FORMAT}"
        raise error(message, hint="a later release of optc may read it")
    try:
        return _result(document)
    except (ArithmeticError, AttributeError, LookupError, TypeError, ValueError) as problem:
        raise error(f"{called} is not a sound result: {problem}", hint=_SHAPE) from problem


def _result(document: Mapping[str, Any]) -> Result:
    labels, key_names = Labels(), document.get("key_names", {})

    def section(title: str) -> dict[str, Values]:
        return {
            name: _table(name, rows, key_names.get(name), labels, numbers=title != "reports")
            for name, rows in (document.get(title) or {}).items()
        }

    conflict, runaway = document.get("conflict"), document.get("runaway")
    return Result(
        status=document.get("status", "unknown"),
        stop=document.get("stop", "finished"),
        objective=_number(document.get("objective")),
        objectives={name: float(value) for name, value in (document.get("objectives") or {}).items()},
        bound=_number(document.get("bound")),
        solver=document.get("solver"),
        method=document.get("method", "direct"),
        verified=document.get("verified") is True,
        max_violation=_number(document.get("max_violation")),
        variables=section("variables"),
        duals=section("duals"),
        reports=section("reports"),
        seconds=dict(document.get("seconds") or {}),
        conflict=None if conflict is None else tuple(map(_culprit, conflict)),
        conflict_minimal=document.get("conflict_minimal"),
        runaway=runaway and Runaway(*_located(runaway), runaway["direction"]),
        history=tuple(Progress(at[0], _number(at[1]), _number(at[2])) for at in document.get("history", ())),
        notes=tuple(
            Diagnostic(note["message"], hint=note["hint"], place=note["place"], severity=note["severity"])
            for note in document.get("notes", ())
        ),
    )


def _number(value: Any) -> float | None:
    return None if value is None else float(value)


def _located(entry: Mapping[str, Any]) -> tuple[str, tuple[Any, ...], str, int]:
    return entry["name"], tuple(entry["keys"]), entry["file"], entry["line"]


def _culprit(entry: Mapping[str, Any]) -> ConflictMember:
    return ConflictMember(*_located(entry), entry.get("kind", "constraint"), _number(entry.get("bound")))


def _table(name: str, rows: Any, names: list[str] | None, labels: Labels, *, numbers: bool) -> Values:
    if isinstance(rows, Mapping):
        rows = _flattened(rows)
    if not isinstance(rows, list | tuple) or (rows and not isinstance(rows[0], list | tuple)):
        return Values(name, (), SCALAR, labels, _values(name, [rows], numbers))
    if not rows:
        names = names or ["key"]
        return Values(name, tuple(names), KeyTable([np.empty(0, np.int64)] * len(names)), labels, np.empty(0))
    if len(set(map(len, rows))) > 1 or len(rows[0]) < 2:
        raise ValueError(f"each row of `{name}` must have the same number of keys, and then a value")
    *keys, values = zip(*rows, strict=True)
    if not names or len(names) != len(keys):
        names = distinct_names(["key"] * len(keys))
    table = KeyTable([_coded(name, column, labels) for column in keys])
    return Values(name, tuple(names), table, labels, _values(name, list(values), numbers))


def _flattened(nested: Mapping[Any, Any]) -> list[list[Any]]:
    """Nested mappings, as data may be written."""
    return [
        [*(key if isinstance(key, tuple) else [key]), *row]
        for key, inner in nested.items()
        for row in (_flattened(inner) if isinstance(inner, Mapping) else [[inner]])
    ]


def _coded(name: str, keys: tuple[Any, ...], labels: Labels) -> Ints:
    codes = {}
    for key in set(keys):
        if not isinstance(key, str) and (key is None or key != int(key)):
            raise ValueError(f"`{name}` has the key {key}, which is neither an integer nor a text")
        codes[key] = labels.code(key if isinstance(key, str) else int(key))
    return np.fromiter(map(codes.__getitem__, keys), np.int64, len(keys))


def _values(name: str, values: list[Any], numbers: bool) -> NDArray[Any]:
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
