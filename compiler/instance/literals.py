"""A parameter's values written in the model, as a table `{…}` or a list `[…]`."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints, first_true, tally
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import subscripted
from optc.compiler.data.tables import Table
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame, unit
from optc.compiler.instance.state import key_indices
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Parameter
from optc.dsl.diagnostics import error


def literal_table(evaluator: Evaluator, parameter: Parameter, literal: e.ValueTable | e.ValueList) -> Table:
    """The literal as the table that a data file would give. A list follows the order of the domain."""
    domain = evaluator.instance.domain(parameter)
    copies = 1
    if parameter.scenario:
        # The literal is over the declared subscripts, and repeats in every scenario.
        scenarios = domain.factors[0].column(0)
        copies = len(scenarios)
        domain = KeyTable(domain.columns(np.arange(domain.size // copies))[1:], domain.size // copies)
    if isinstance(literal, e.ValueTable):
        keys, items = _table_keys(evaluator, parameter, literal), [value for _, value in literal.entries]
    else:
        keys, items = domain, []
    frame = Frame.over(keys, parameter.indices)
    if parameter.scenario:
        columns = [np.repeat(scenarios, keys.size), *(np.tile(column, copies) for column in keys.columns())]
        frame = Frame.over(KeyTable(columns), key_indices(parameter))
    values: NDArray[Any] = np.empty(frame.size, np.int64 if parameter.kind is e.Kind.KEY else np.float64)

    def fill(item: e.Expr, rows: Ints, levels: list[int]) -> None:
        """`levels` are the numbers of leading keys that the lists from here inwards tell apart."""
        targets = (np.arange(copies)[:, None] * keys.size + rows).ravel()
        if not isinstance(item, e.ValueList):
            values[targets] = evaluator.as_kind(parameter.kind, item, frame.take(targets))
            return
        places = Grouping(keys.columns(rows)[: levels[0]], len(rows)).distinct()[1]
        wanted = int(places.max(initial=-1)) + 1
        if item.domain:
            if len(levels) > 1:
                raise error("only the innermost list can be written with `for`", item.span)
            # The list is made once for each combination of the outer indices that it depends on.
            outer, lists = frame.take(targets).distinct(item.free)
            entries, groups = evaluator.expand(item.domain, outer)
            for length in np.unique(tally(groups, outer.size)).tolist():
                _check_length(length, wanted, item, parameter)
            picks = wanted * (np.arange(outer.size) if lists is None else lists) + np.tile(places, copies)
            values[targets] = evaluator.as_kind(parameter.kind, item.items[0], entries.take(picks))
            return
        _check_length(len(item.items), wanted, item, parameter)
        parts = np.split(rows[np.argsort(places, kind="stable")], np.cumsum(tally(places, wanted)))
        for inner, part in zip(item.items, parts, strict=False):
            fill(inner, part, levels[1:])

    for row, item in enumerate(items):
        fill(item, np.array([row]), [])
    if isinstance(literal, e.ValueList):
        fill(literal, np.arange(keys.size), _levels(parameter, literal))
    columns = [frame.keys(index) for index in key_indices(parameter)]
    spans = [item.span for item in items or [literal]]
    return Table(tuple(columns), frame.size, lambda row: str(spans[row % len(spans)]), values)


def _table_keys(evaluator: Evaluator, parameter: Parameter, literal: e.ValueTable) -> KeyTable:
    codes = np.array([[evaluator.key(key, unit())[0] for key in keys] for keys, _ in literal.entries])
    table = KeyTable(list(codes.T), len(codes))
    if (row := first_true(~table.grouping().is_first)) is not None:
        entry = subscripted(parameter.name, map(evaluator.labels.key, table.row(row)))
        raise error(f"`{entry}` is given twice", literal.entries[row][0][0].span)
    return table


def _levels(parameter: Parameter, literal: e.ValueList) -> list[int]:
    """Lists nest once for each subscript, or once for each set in the domain."""
    depths = _depths(literal)
    by_binding = np.cumsum([len(e.bound_by((binding,))) for binding in parameter.domain]).tolist()
    for levels in (list(range(1, len(parameter.indices) + 1)), by_binding):
        if depths == {len(levels)}:
            return levels
    message = f"`{parameter.name}` has {len(parameter.indices)} subscripts, so its lists must nest that deep"
    raise error(message, literal.span)


def _depths(item: e.Expr) -> set[int]:
    if not isinstance(item, e.ValueList):
        return {0}
    return {depth + 1 for inner in item.items for depth in _depths(inner)} or {1}


def _check_length(given: int, wanted: int, literal: e.Expr, parameter: Parameter) -> None:
    if given != wanted:
        message = f"this list has {given} values, but `{parameter.name}` needs {wanted} here"
        raise error(message, literal.span, hint="give one for each member, in the set's order")
