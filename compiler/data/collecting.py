"""Sets that the data does not list, collected from the keys of what is declared over them."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.labels import FIRST_TEXT, quoted
from optc.compiler.arrays.moments import DAY_ORDERS, readings
from optc.compiler.data.cycles import start_of_cycle, used_in_order
from optc.compiler.data.lookalikes import lookalikes
from optc.compiler.data.ordering import are_times_of_day, ascending_order
from optc.compiler.data.tables import Data, Table, stack_tables
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Declaration, Model, Scenarios, Set
from optc.dsl.diagnostics import closest

# A column of a table for each position of a set; None where the position is not a column.
Positions = Sequence[int | None]

_MOST_NEW = 5
_MOST_COMPARED = 20_000


def collect_members(target: Set, model: Model, data: Data) -> Table | None:
    """The keys that must be members. None if no table has any.

    Numbers, dates and times are in ascending order, and any others in the order that they first come.
    Times of day that run past midnight start where the data starts them.
    """
    if not (table := _first_come(target, model, data)):
        return None
    order = ascending_order(table.keys[-1], data.labels) if target.width == 1 else None
    if order is None:
        return table
    if are_times_of_day(codes := table.keys[-1][order], data.labels):
        members = codes[Grouping([codes], len(codes)).is_first]
        start = members[start_of_cycle(members, _columns(target, model, data))]
        order = np.roll(order, -int((codes == start).argmax()))
    return table.take(order)


def sorted_cycles(model: Model, data: Data) -> Iterator[tuple[str, str, str]]:
    """A message, place and hint for each set that is sorted though its keys wrap round, if that matters."""
    labels = data.labels
    for target in model.all(Set):
        if not (_is_collected(target, data) and target in used_in_order(model)):
            continue
        table = _first_come(target, model, data)
        order = ascending_order(table.keys[0], labels) if table else None
        if table is None or order is None or (np.diff(order) > 0).all():
            continue
        members, columns = table.keys[0][order], _columns(target, model, data)
        lowest, highest = labels.numbers(members[[0, -1]])
        if are_times_of_day(members, labels):
            may_be_cycle = not start_of_cycle(members, columns)
        else:
            # A count that starts again does so from near 0, which years and serial numbers do not.
            may_be_cycle = 0 <= 2 * lowest <= highest
        if may_be_cycle and (start := start_of_cycle(members, columns, table)):
            first, top, bottom = (quoted(labels.key(members[at])) for at in (start, -1, 0))
            message = (
                f"`{target.name}` is sorted to start at {bottom}, "
                f"though the data starts at {first} and goes round from {top} to {bottom}"
            )
            hint = f"the model uses its order, so list the members of `{target.name}` as you mean them to run"
            yield message, table.place(int(order[start])), hint


def _is_collected(target: Set, data: Data) -> bool:
    """Whether it is a plain set that nothing lists."""
    return not (
        target.name in data.sets or target.value or target.default or target.width > 1 or target.domain
    )


def _first_come(target: Set, model: Model, data: Data) -> Table | None:
    if not (sources := _mentions(target, model, data)):
        return None
    table = stack_tables(sources)
    return table.take(np.flatnonzero(Grouping(table.keys, table.size).is_first))


def _mentions(target: Set, model: Model, data: Data) -> list[Table]:
    """The members that each table has, with their repeats."""
    width = len(target.indices) + target.width
    return [_keys_at(table, where.ravel(), width) for table, where in _holders(target, model, data)]


def _columns(target: Set, model: Model, data: Data) -> list[tuple[Table, int]]:
    """Each table and position that has members of a set of width 1."""
    return [(table, at) for table, where in _holders(target, model, data) for at in where[:, -1].tolist()]


def _holders(target: Set, model: Model, data: Data) -> Iterator[tuple[Table, Ints]]:
    """Each table that has members, with a row of positions for each member that its rows hold."""
    for declaration in model.declarations:
        given = data.sets.get(declaration.name)
        if tables := [given] if given else data.parameters.get(declaration.name):
            found = (tuple(where) for home, where in _containing_sets(declaration, model) if home is target)
            if mentions := list(dict.fromkeys(where for where in found if None not in where)):
                yield from ((table, np.array(mentions)) for table in tables)


def misspelt_members(model: Model, earlier: Data, data: Data, known: int) -> Iterator[tuple[str, str, str]]:
    """A message, place and hint for each doubtful member of a collected set, after a source has been read.

    No list of members checks its keys, so a misspelt one joins nothing and overrides nothing.
    `known` is the number of texts that there were in the `earlier` data, before that source.
    """
    labels = data.labels
    for target in model.all(Set) if labels.texts and _has_new_tables(earlier, data) else ():
        if not _is_collected(target, data):
            continue
        warnings = list(_new_lookalikes(target, model, earlier, data, known))
        yield from warnings or islice(_respelt_members(target, model, data), _MOST_NEW)
        if labels.lacks_day_order:
            yield from _unordered_dates(target, model, data)


def _has_new_tables(earlier: Data, data: Data) -> bool:
    return earlier.sets != data.sets or earlier.parameters != data.parameters


def _new_lookalikes(
    target: Set, model: Model, earlier: Data, data: Data, known: int
) -> Iterator[tuple[str, str, str]]:
    labels = data.labels
    if len(labels.texts) == known or not (old := collect_members(target, model, earlier)):
        return
    if now := collect_members(target, model, data):
        texts = [key for key in labels.keys(old.keys[0][:_MOST_COMPARED]) if isinstance(key, str)]
        for row in np.flatnonzero(now.keys[0] >= FIRST_TEXT + known)[:_MOST_NEW].tolist():
            key = labels.key(now.keys[0][row])
            meant = closest(str(key), texts)
            # `plant3` after `plant2` is the next of a series.
            if meant and re.sub(r"\d", "", meant) != re.sub(r"\d", "", str(key)) and not readings(meant):
                hint = f"did you mean {quoted(meant)}? If not, list the members of `{target.name}`"
                yield f"{quoted(key)} becomes a new member of `{target.name}`", now.place(row), hint


def _respelt_members(target: Set, model: Model, data: Data) -> Iterator[tuple[str, str, str]]:
    tables = _mentions(target, model, data)
    for pair in lookalikes([table.keys[0] for table in tables], data.labels):
        first, second = (quoted(data.labels.key(code)) for code in pair)
        there, here = (_place_of(code, tables) for code in pair)
        hint = (
            f"{first} is at {there}; spell them alike, or list the members of `{target.name}` if they differ"
        )
        yield f"{second} and {first} become two members of `{target.name}`", here, hint


def _unordered_dates(target: Set, model: Model, data: Data) -> Iterator[tuple[str, str, str]]:
    if (table := collect_members(target, model, data)) and (
        unsettled := data.labels.unsettled(table.keys[0])
    ):
        orders = [ascending_order(table.keys[0], data.labels, order) for order in DAY_ORDERS]
        if all(order is not None and (np.diff(order) < 0).any() for order in orders):
            date = quoted(data.labels.key(unsettled[0]))
            message = f"`{target.name}` is not sorted, since {date} may have its day or its month first"
            hint = (
                f"write dates with the year first, as in 2025-01-31, or list the members of `{target.name}`"
            )
            yield message, _place_of(unsettled[0], [table]), hint


def _place_of(code: int, tables: Sequence[Table]) -> str:
    table = next(table for table in tables if code in table.keys[0])
    return table.place(int((table.keys[0] == code).argmax()))


def _keys_at(table: Table, positions: Ints, width: int) -> Table:
    """Each `width` of the `positions` are a member. A row's members all come before the next row's."""
    if len(positions) == width:
        return Table(tuple(table.keys[at] for at in positions), table.size, table.place)
    keys = np.stack([table.keys[at] for at in positions], axis=1).reshape(-1, width)
    return Table(tuple(keys.T), len(keys), lambda row: table.place(row * width // len(positions)))


def _containing_sets(declaration: Declaration, model: Model) -> Iterator[tuple[Declaration, Positions]]:
    """Each declared set that some of the declaration's keys lie in, with the columns of those keys."""
    lead = 1 if declaration.scenario else 0
    columns = {index: lead + at for at, index in enumerate(declaration.indices)}
    if declaration.scenario:
        yield from _supersets(model.all(Scenarios)[0].members, [0], columns)
    for binding in declaration.domain:
        yield from _supersets(binding.members, [_column(item, columns) for item in binding.pattern], columns)
    if isinstance(declaration, Set) and declaration.within:
        first = len(declaration.indices)
        yield from _supersets(declaration.within, range(first, first + declaration.width), columns)


def _column(item: e.Index | e.Expr, columns: dict[e.Index, int]) -> int | None:
    index = item.index if isinstance(item, e.IndexValue) else item
    return columns.get(index) if isinstance(index, e.Index) else None


def _supersets(
    expr: e.Expr, positions: Positions, columns: dict[e.Index, int]
) -> Iterator[tuple[Declaration, Positions]]:
    """The declared sets that keys at these positions must belong to, if they belong to `expr`."""
    if isinstance(expr, e.SetOperation) and expr.operator == "*":
        yield from _supersets(expr.left, positions[: expr.left.width], columns)
        yield from _supersets(expr.right, positions[expr.left.width :], columns)
    elif isinstance(expr, e.Use) and isinstance(home := expr.declaration, Set):
        yield home, [*(_column(subscript, columns) for subscript in expr.subscripts), *positions]
        if home.within:
            yield from _supersets(home.within, positions, {})
        if isinstance(home.value, e.Use | e.SetOperation):
            yield from _supersets(home.value, positions, {})
