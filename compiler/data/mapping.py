"""A mapping: a small file that says what cannot be inferred, with an entry for a set or a parameter.

demand = { sheet = "Sales", range = "A3:F40", keys = ["Product", "Month"], value = "Units" }
"""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import field, replace
from pathlib import Path
from typing import Any

from optc.compiler.data.addresses import column_number
from optc.compiler.data.cells import Mark, plain_cell, text_of
from optc.compiler.data.documents import parse_document
from optc.compiler.data.names import Input, Names, key_count
from optc.compiler.data.table_builder import require_open
from optc.compiler.data.text import read_text
from optc.dsl.ast.model import Set
from optc.dsl.diagnostics import Diagnostic, ModelError, error, pluralise, suggest
from optc.dsl.records import keyword_record

MAPPING = "mapping.toml"
_SOURCE = {"file", "database"}
_RANGE = re.compile(r"([A-Z]{1,3})([1-9]\d{0,8})?(?::([A-Z]{1,3})([1-9]\d{0,8})?)?")


class DataMapping(dict[str, object]):
    """A mapping in Python: the entries of a `mapping.toml`, to be given after the data that they describe."""


@keyword_record
class Entry:
    """What a mapping says of one set or parameter. `written` has its own fields, but for the source.

    A mapping of fields alone has an entry that `is_implied` for everything that takes data.
    """

    declaration: Input
    place: str
    file: Path | None = None
    database: str = ""
    table: str = ""
    query: str = ""
    range: str = ""
    header: int | None = None
    keys: Sequence[str] | None = None
    value: str | None = None
    across: str | Sequence[str] | Mapping[str, str] | None = None
    where: Mapping[str, Sequence[str]] = field(default_factory=dict)
    skip: Sequence[str] = ()
    keep: Sequence[str] = ()
    missing: Sequence[str] = ()
    decimal: Mark | None = None
    written: Mapping[str, object] = field(default_factory=dict)
    is_implied: bool = False

    @property
    def columns(self) -> list[str]:
        """The columns that it names, by which its table and its header can be found."""
        across = self.across or ()
        if isinstance(across, str):
            across = across.split("..")
        elif isinstance(across, Mapping):
            across = list(across.values())
        named = [*(self.keys or ()), *filter(None, [self.value]), *across, *self.where]
        return [word.strip() for word in named if word != "*"]

    @property
    def choice_of_cells(self) -> str:
        """Equal for entries that take the same cells of a table, and so are read together."""
        return repr((self.header, self.where, self.missing, self.decimal))

    def bounds(self) -> tuple[slice, Sequence[int]]:
        """The rows and columns of its `range`."""
        found = _RANGE.fullmatch(self.range)
        assert found
        left, top, right, bottom = found.groups()
        rows = slice(int(top or 1) - 1, int(last) if (last := bottom if right else top) else None)
        return rows, range(column_number(left), column_number(right or left) + 1)

    def fault(self, message: str, hint: str = "") -> ModelError:
        """An error in this entry."""
        return error(message, place=self.place, hint=hint)


def is_mapping_file(path: Path) -> bool:
    """Whether the file is called `NAME.mapping.toml`; or `mapping.toml`, and is not data under that name."""
    if path.name.lower() != MAPPING or not path.is_file():
        return path.name.lower().endswith(f".{MAPPING}") and path.is_file()
    try:
        document = parse_document(read_text(path, None), path)
    except ModelError:
        return True
    assert isinstance(document, dict)
    return document.keys() <= _FIELDS.keys() or any(
        _FIELDS.keys() & each.keys() for _, each in _tables(document, "", lambda _: False)
    )


def read_mapping(source: Path | DataMapping, names: Names) -> list[Entry]:
    """The entries, or one error with all their faults. Fields outside any entry hold for them all."""
    if isinstance(source, DataMapping):
        document: Any = source
        where, folder = "the mapping", Path()
    else:
        document, where, folder = parse_document(read_text(source, None), source), str(source), source.parent
    shared = {name: value for name, value in document.items() if _is_shared(name, value, names)}
    own = {name: value for name, value in document.items() if name not in shared}
    if shared and not own:
        return list(_implied(shared, where, folder, names))
    entries, faults = [], list[Diagnostic]()
    for name, fields in _tables(own, "", lambda name: isinstance(names.declared(name), Input), strict=True):
        try:
            entries.append(_entry(name, fields, shared, f"{where}, `{name}`", folder, names))
        except ModelError as fault:
            faults += fault.diagnostics
    if faults:
        raise ModelError(*faults)
    return entries


def _implied(shared: Mapping[str, Any], place: str, folder: Path, names: Names) -> Iterator[Entry]:
    """An entry for each set and parameter, with `keys`, `value` and `across` where they fit it."""
    inputs = [each for each in names.inputs if each.value is None]
    if shared.keys() & {*_SOURCE, "query"}:
        hint = f"add an entry for each, as in `{inputs[-1].name if inputs else 'demand'} = {{}}`"
        raise error("the mapping does not say which sets or parameters it gives", place=place, hint=hint)
    general = {key: value for key, value in shared.items() if key not in ("keys", "value", "across")}
    entries, faults = [], []
    for each in inputs:
        try:
            entries.append(_entry(each.name, {}, shared, place, folder, names))
        except ModelError as fault:
            faults.append(fault)
            entries.append(_entry(each.name, {}, general, place, folder, names))
    if faults and len(faults) == len(inputs):
        raise faults[-1]
    return (replace(entry, is_implied=True) for entry in entries)


def _is_shared(name: str, value: object, names: Names) -> bool:
    return name in _FIELDS and not (isinstance(value, Mapping) and (name != "where" or names.declared(name)))


def _tables(
    document: Mapping[str, Any], prefix: str, is_name: Callable[[str], bool], *, strict: bool = False
) -> Iterator[tuple[str, Any]]:
    """Each entry under its dotted name. Unless `strict`, what is not a table is passed over."""
    for key, value in document.items():
        name = f"{prefix}{key}"
        for each in value if isinstance(value, list) and value else [value]:
            is_table = isinstance(each, Mapping)
            if (
                is_table
                and each
                and not is_name(name)
                and all(isinstance(inner, Mapping) for inner in each.values())
                and not _FIELDS.keys() & each.keys()
            ):
                yield from _tables(each, f"{name}.", is_name, strict=strict)
            elif is_table or strict:
                yield name, each


def _entry(
    name: str, own: object, shared: Mapping[str, object], place: str, folder: Path, names: Names
) -> Entry:
    declaration = names.declared(name)
    if not isinstance(declaration, Input):
        hint = names.suggestion(name) or suggest(name, _FIELDS)
        raise error(f"`{name}` is not a set or parameter", place=place, hint=hint)
    if not isinstance(own, Mapping):
        raise error(
            "an entry says where the data is", place=place, hint=f'as in `{name} = {{ sheet = "Plan" }}`'
        )
    require_open(declaration, place)
    if own.keys() & _SOURCE:
        shared = {key: value for key, value in shared.items() if key not in _SOURCE}
    fields: dict[str, Any] = {}
    for key, value in {**shared, **own}.items():
        if key not in _FIELDS:
            hint = suggest(str(key), _FIELDS) or f"the fields are {', '.join(_FIELDS)}"
            raise error(f"a mapping has no field `{key}`", place=place, hint=hint)
        convert, example = _FIELDS[key]
        try:
            fields["table" if key == "sheet" else key] = convert(value)
        except (TypeError, ValueError):
            raise error(
                f"`{key}` is not of the right form", place=place, hint=f"write it as `{key} = {example}`"
            ) from None
    if "file" in fields:
        fields["file"] = folder / fields["file"]
    entry = Entry(
        declaration=declaration,
        place=place,
        written={key: own[key] for key in own if key not in _SOURCE},
        **fields,
    )
    _check(entry)
    return entry


def _check(entry: Entry) -> None:
    name, count = entry.declaration.name, key_count(entry.declaration)
    if (
        entry.keys is not None
        and len(entry.keys) + (entry.across is not None and "*" not in entry.keys) != count
    ):
        hint = 'give a column for each key, in the order of the declaration, and `"*"` for one across the top'
        raise entry.fault(f"`{name}` takes {pluralise(count, 'key')}, but `keys` has {len(entry.keys)}", hint)
    is_matrix = entry.across is not None or "*" in (entry.keys or ())
    if is_matrix and not count:
        raise entry.fault(f"`{name}` has no key to run across the top", "name its column with `value`")
    if entry.value is not None and isinstance(entry.declaration, Set):
        raise entry.fault(
            f"`{name}` is a set, and has no values", "name the column of its members with `keys`"
        )
    for first, second, clash in (
        ("value", "across", entry.value is not None and is_matrix),
        ("file", "database", entry.file and entry.database),
        ("table", "query", entry.table and entry.query),
    ):
        if clash:
            raise entry.fault(f"an entry cannot have both `{first}` and `{second}`", "keep one")


def _text(value: object) -> str:
    if not (text := str(value) if isinstance(value, Path) else text_of(plain_cell(value))):
        raise ValueError
    return text


def _texts(value: object) -> list[str]:
    return list(map(_text, value)) if isinstance(value, list | tuple) else [_text(value)]


def _range(value: object) -> str:
    if not _RANGE.fullmatch(text := _text(value).replace("$", "").upper()):
        raise ValueError
    return text


def _header(value: object) -> int:
    if not isinstance(value, int) or value < 0:
        raise ValueError
    return int(value)


def _across(value: object) -> str | list[str] | dict[str, str]:
    if not value:
        raise ValueError
    if isinstance(value, Mapping):
        return {_text(member): _text(column) for member, column in value.items()}
    return value if isinstance(value, str) else _texts(value)


def _where(value: Any) -> dict[str, list[str]]:
    return {_text(column): _texts(cells) for column, cells in dict(value).items()}


def _decimal(value: object) -> object:
    if value not in (".", ","):
        raise ValueError
    return value


# How each field is read, and an example of it.
_FIELDS: dict[str, tuple[Callable[[Any], object], str]] = {
    "file": (_text, '"plan.xlsx"'),
    "database": (_text, '"postgresql://user@host/name"'),
    "sheet": (_text, '"Sales"'),
    "table": (_text, '"sales"'),
    "query": (_text, '"select plant, capacity from plants"'),
    "range": (_range, '"A3:F40"'),
    "header": (_header, "2"),
    "keys": (_texts, '["Product", "Month"]'),
    "value": (_text, '"Units"'),
    "across": (_across, '["wind", "solar"]'),
    "where": (_where, "{ Year = 2025 }"),
    "skip": (_texts, '["World"]'),
    "keep": (_texts, '["Total"]'),
    "missing": (_texts, '["n/a"]'),
    "decimal": (_decimal, '","'),
}
