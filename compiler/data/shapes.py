"""Dictionaries and lists, from Python or from a document, as rows of keys and values."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from functools import partial
from typing import Any, TypeGuard

from optc.compiler.arrays.labels import canonical, subscripted
from optc.compiler.data.cells import describe, plain_cell, text_of
from optc.compiler.data.columns import PLAIN, column_of
from optc.compiler.data.documents import Repeating
from optc.compiler.data.frames import is_frame, sheet_of_frame
from optc.compiler.data.names import Input, Names, key_count
from optc.compiler.data.sheets import Sheet, numbered_rows
from optc.compiler.data.table_builder import TableBuilder, require_open
from optc.compiler.data.tables import Place, Table
from optc.dsl.ast.model import Set
from optc.dsl.diagnostics import ModelError, error, pluralise

Row = Sequence[object]


def take_document(builder: TableBuilder, document: object, where: str, prefix: str = "") -> list[Sheet]:
    """Reads each entry of a mapping from names, and returns those that are tables, for `TableReader`.

    A nested mapping gives dotted names, after `prefix`.
    """
    if not isinstance(document, Mapping):
        hint = 'as in {"n": 3, "Plants": ["a"]}'
        raise error("the data must be a mapping from names to values", place=where, hint=hint)
    names, sheets = builder.names, []
    for key, value in _pairs(document):
        name = prefix + text_of(plain_cell(key))
        declaration, entry = names.declared(name), f"{where}, `{name}`"
        with builder.collecting():
            if is_frame(value):
                sheets.append(sheet_of_frame(value, name, entry, names))
            elif _is_records(value):
                sheets.append(_sheet_of_records(value, name, entry))
            elif isinstance(value, Mapping) and any(it.name.startswith(name + ".") for it in names.inputs):
                sheets += take_document(builder, value, where, name + ".")
            elif records := _records_by_member(value, name, names):
                sheets.append(_sheet_of_records(records, name, entry))
            elif isinstance(declaration, Input):
                require_open(declaration, where)
                shape = _Flattener(declaration, where)
                shape.walk(value, ())
                take_rows(builder, declaration, shape.rows, shape.place)
            else:
                builder.unmatched("name", name, where)
    return sheets


def take_rows(builder: TableBuilder, declaration: Input, rows: Sequence[Row], place: Place) -> None:
    """Each row is the keys and then, for a parameter, the value."""
    columns = (column_of([row[at] for row in rows]) for at in range(key_count(declaration)))
    keys = tuple(builder.keys(declaration, column, place) for column in columns)
    if isinstance(declaration, Set):
        add_members(builder, declaration, Table(keys, len(rows), place))
    else:
        builder.add_values(declaration, keys, column_of([row[-1] for row in rows]), place, PLAIN)


def add_members(builder: TableBuilder, members: Set, table: Table) -> None:
    """Delivers a set's table."""
    builder.add(members, table)
    note_members(builder, members.name, table)


def note_members(builder: TableBuilder, name: str, table: Table) -> None:
    """Makes a set's members evidence for the tables that are read after it."""
    if len(table.keys) == 1:
        builder.names.list_members(name, table.size, partial(builder.data.labels.keys, table.keys[0]))


def _pairs(mapping: Mapping[Any, object]) -> Iterable[tuple[object, object]]:
    return mapping.pairs if isinstance(mapping, Repeating) else mapping.items()


def _is_records(value: object) -> TypeGuard[Sequence[Mapping[Any, object]]]:
    return isinstance(value, list | tuple) and bool(value) and all(isinstance(row, Mapping) for row in value)


def _records_by_member(value: object, name: str, names: Names) -> list[Mapping[Any, object]]:
    """`{"leeds": {"capacity": 50}}` as records, where the entry is a plain set's, or has any other name."""
    owner = names.table(name)
    if not isinstance(value, Mapping) or (owner and not (isinstance(owner, Set) and key_count(owner) == 1)):
        return []
    if not all(isinstance(inner, Mapping | None) for inner in value.values()):
        return []
    fields = (text_of(plain_cell(field)) for inner in value.values() for field in inner or ())
    parameter = next((each for each in map(names.heading, fields) if each and key_count(each) == 1), None)
    if not (any(inner is not None for inner in value.values()) and (declaration := owner or parameter)):
        return []
    heading = names.key_names(declaration)[0] or "key"
    pairs: Iterable[tuple[object, Any]] = _pairs(value)
    return [
        inner if isinstance(inner, Repeating) else {heading: key, **(inner or {})} | {heading: key}
        for key, inner in pairs
    ]


def _sheet_of_records(records: Sequence[Mapping[Any, object]], name: str, where: str) -> Sheet:
    place = numbered_rows(where)
    for row, record in enumerate(records):
        if isinstance(record, Repeating):
            raise error("a field is given twice in one record", place=place(row, 0))
    fields = list(dict.fromkeys(field for record in records for field in record))
    columns = [column_of([record.get(field) for record in records]) for field in fields]
    return Sheet(name, where, columns, place, header=list(map(plain_cell, fields)))


def _items_of(value: Any) -> Sequence[object] | None:
    """The items of any collection but a mapping; None for a single value."""
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, str | bytes | Mapping) or not isinstance(value, Iterable):
        return None
    if isinstance(value, set | frozenset):
        # Python's own order differs from run to run.
        try:
            return sorted(value)
        except TypeError:
            return sorted(value, key=repr)
    if getattr(value, "ndim", 1) == 0 or getattr(value, "is_scalar", None) is True:
        return None
    is_plain_array = hasattr(value, "tolist") and getattr(getattr(value, "dtype", None), "kind", "M") != "M"
    return list(value.tolist() if is_plain_array else value)  # type: ignore[attr-defined]


class _Flattener:
    """Flattens nested mappings, tuple keys and lists of rows, in any mixture."""

    def __init__(self, declaration: Input, where: str) -> None:
        self.declaration, self.where = declaration, where
        self.count = key_count(declaration)
        self.is_set = isinstance(declaration, Set)
        # The keys that mappings may give. A set's member comes whole, in a list.
        self.depth = len(declaration.indices) if self.is_set else self.count
        self.rows: list[Row] = []
        self._is_listed = False

    def place(self, row: int) -> str:
        if row >= len(self.rows):
            return self._at(())
        if self._is_listed:
            return f"{self._at(())}, entry {row + 1}"
        return self._at(self.rows[row][: self.depth])

    def walk(self, value: object, keys: tuple[object, ...]) -> None:
        if len(keys) > self.depth:
            raise self._wrong_shape(keys, f"is given {len(keys)}")
        if len(keys) == self.count:
            self.rows.append((*keys, value))
        elif isinstance(value, Mapping):
            self._walk_mapping(value, keys)
        elif is_frame(value) or (items := _items_of(value)) is None:
            raise self._wrong_shape(keys, f"is given {describe(plain_cell(value))} here")
        else:
            self._is_listed = not keys
            self._walk_list(items, keys)

    def _walk_mapping(self, mapping: Mapping[Any, object], keys: tuple[object, ...]) -> None:
        if len(keys) == self.depth:
            raise self._wrong_shape(keys, "is given a mapping where a list belongs")
        innermost = len(keys) + 1 == self.count and not self.is_set
        if innermost and not any(issubclass(kind, tuple) for kind in set(map(type, mapping))):
            self.rows += [keys + pair for pair in _pairs(mapping)]
            return
        seen = set()
        for key, inner in _pairs(mapping):
            path = keys + key if isinstance(key, tuple) else (*keys, key)
            if isinstance(mapping, Repeating) and key in seen:
                message = f"the key {describe(plain_cell(key))} is given twice"
                raise error(message, place=self._at(path), hint="keep one")
            seen.add(key)
            self.walk(inner, path)

    def _walk_list(self, items: Sequence[object], keys: tuple[object, ...]) -> None:
        length = self.count + (not self.is_set) - len(keys)
        for number, item in enumerate(items, start=1):
            row = _items_of(item)
            if row is None:
                row = (item,)
            elif len(row) != length and row and (inner := _items_of(row[0])) is not None:
                row = (*inner, *row[1:])
            if len(row) != length:
                found = f"entry {number} has {pluralise(len(row), 'item')} where {length} belong"
                raise self._wrong_shape(keys, found if length > 1 else found + "s")
            self.rows.append((*keys, *row) if keys else row)

    def _at(self, keys: Row) -> str:
        labels = (canonical(text_of(plain_cell(key))) for key in keys)
        return f"{self.where}, `{subscripted(self.declaration.name, labels)}`"

    def _wrong_shape(self, keys: Row, found: str) -> ModelError:
        names = [f'"{letter}"' for letter in "abcdefghij"[: self.count]]
        if self.is_set:
            takes = f"a list of members, each of {pluralise(self.count, 'key')}"
            hint = f"write it as [[{', '.join(names)}], …]" if self.count > 1 else 'write it as ["a", "b", …]'
        else:
            takes = pluralise(self.count, "key")
            nested = "".join(f"{{{name}: " for name in names) + "5" + "}" * len(names)
            rows = f"[[{', '.join(names)}, 5], …]"
            hint = f"values are matched by key, never by position: write {nested} or {rows}"
        return error(f"`{self.declaration.name}` takes {takes}, but {found}", place=self._at(keys), hint=hint)
