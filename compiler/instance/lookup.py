"""Subscripts: finding the entry that they name, and a parameter's value there."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints, first_true
from optc.compiler.arrays.keys import KeyTable, product_rows
from optc.compiler.arrays.labels import subscripted
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.state import Evaluates, NoData
from optc.compiler.instance.validation import check_values, why_outside
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Parameter
from optc.dsl.diagnostics import Diagnostic, ModelError, Span, error


def locate(evaluator: Evaluates, use: e.Use, frame: Frame) -> Ints:
    """The row of the declaration's domain that the subscripts name, in each row of the frame."""
    domain = evaluator.instance.domain(use.declaration)
    found = [find(evaluator, factor, keys, frame) for factor, keys in domain.split(keys_of(use))]
    if any(len(rows) and rows.min() < 0 for rows in found):
        raise _outside_error(evaluator, use, frame, int(product_rows(domain.factors, found).argmin()))
    rows = found[0]
    for factor, within in zip(domain.factors[1:], found[1:], strict=True):
        rows = rows * factor.size
        rows += within
    return rows


def keys_of(use: e.Use) -> tuple[e.Expr, ...]:
    """The subscripts, after the scenario that goes unwritten."""
    scenario = use.declaration.scenario
    return (e.IndexValue(use.span, scenario), *use.subscripts) if scenario else use.subscripts


def find(evaluator: Evaluates, table: KeyTable, subscripts: Sequence[e.Expr], frame: Frame) -> Ints:
    """The row of `table` that the subscripts name, or -1.

    Indices drawn from `table` itself need no search, and those drawn from a smaller table need one
    for each of its rows only.
    """
    indices = [item.index for item in subscripts if isinstance(item, e.IndexValue)]
    if len(indices) == len(subscripts) and (rows := _rows_under_cursor(table, indices, frame)) is not None:
        return rows
    slots = list(map(frame.slot, indices))
    if slots and len(slots) == len(subscripts) and all(cursor is slots[0][0] for cursor, _ in slots):
        cursor, positions = slots[0][0], [position for _, position in slots]
        if cursor.rows is not None and cursor.table.size < frame.size:
            columns = [cursor.table.column(position) for position in positions]
            return table.find(columns, cursor.table.size).take(cursor.rows)
    return table.find([evaluator.key(item, frame) for item in subscripts], frame.size)


def _rows_under_cursor(table: KeyTable, indices: Sequence[e.Index], frame: Frame) -> Ints | None:
    """The rows that the indices were drawn from, if they are those of one pass over `table`."""
    for index in indices:
        cursor, _ = frame.slot(index)
        if cursor.table is table and all(
            cursor.selectors.get(position) is other or frame.slot(other) == (cursor, position)
            for position, other in enumerate(indices)
        ):
            return np.arange(table.size) if cursor.rows is None else cursor.rows
    return None


def _outside_error(evaluator: Evaluates, use: e.Use, frame: Frame, row: int) -> ModelError:
    declaration, at = use.declaration, frame.row(row)
    codes = [int(evaluator.key(subscript, at)[0]) for subscript in use.subscripts]
    reason, hint = why_outside(evaluator, declaration, codes)
    if any(isinstance(subscript, e.Sum) for subscript in use.subscripts):
        hint = f"guard it, as in `(if … then {use.span.text} else 0)`, or filter the statement with `if`"
    entry = subscripted(declaration.name, map(evaluator.labels.key, codes))
    label = "; ".join(filter(None, [frame.describe(row, evaluator.labels, use.free), reason]))
    return error(f"`{entry}` is outside the domain of `{declaration.name}`", use.span, label=label, hint=hint)


def parameter(evaluator: Evaluates, use: e.Use, frame: Frame) -> NDArray[Any]:
    """The parameter's value in each row of the frame: the one given, or else its default."""
    declaration = use.declaration
    assert isinstance(declaration, Parameter), f"`{declaration.name}` is not data"
    rows = locate(evaluator, use, frame)
    stored = evaluator.instance.parameters[declaration]
    if stored.given is None:
        return stored.values.take(rows)
    places = stored.given.find([rows], len(rows))
    absent = places < 0
    if (row := first_true(absent)) is None:
        return stored.values.take(places)
    if declaration.default is None or isinstance(declaration.default, e.ValueTable | e.ValueList):
        label = frame.describe(row, evaluator.labels, use.free)
        raise _missing_error(evaluator, declaration, int(rows[row]), use.span, label)
    values = np.empty(len(rows), stored.values.dtype)
    values[absent] = defaults(evaluator, declaration, rows[absent])
    values[~absent] = stored.values[places[~absent]]
    return values


def defaults(evaluator: Evaluates, declaration: Parameter, rows: Ints) -> NDArray[Any]:
    """The parameter's checked default at these rows of its domain."""
    assert declaration.default
    at = evaluator.instance.frame(declaration, rows) if declaration.default.free else Frame(len(rows))
    values = evaluator.as_kind(declaration.kind, declaration.default, at)
    check_values(evaluator, declaration, values, rows)
    return values


def _missing_error(
    evaluator: Evaluates, declaration: Parameter, entry: int, span: Span, label: str
) -> ModelError:
    stored = evaluator.instance.parameters[declaration]
    message = f"`{evaluator.instance.name(declaration, entry)}` has no value"
    if declaration.value:
        return error(message, span, label=label, hint=f"add it to the definition at {declaration.span}")
    cells = [place(int(np.argmax(rows == entry))) for rows, place in stored.blanks if entry in rows]
    if cells or len(stored.values):
        remedy = "fill in the empty cell" if cells else "add it to the data"
        hint = f"{remedy}, or give `{declaration.name}` a `default`"
        return error(message, span, label=label, hint=hint, place=cells[0] if cells else "")
    supply = "`-d FILE`" if declaration.domain else f"`-d FILE` or `--set {declaration.name}=…`"
    hint = f"give it with {supply}, or add a `default` to its declaration"
    return NoData(Diagnostic(f"{message}: there is no data for `{declaration.name}`", span, label, hint))
