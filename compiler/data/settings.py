"""`--set name=value`, `--set name[key, …]=value` and `--set Set=a,b,c`."""

from __future__ import annotations

import re
from collections.abc import Sequence

from optc.compiler.arrays.labels import Key, canonical
from optc.compiler.data.names import Input, Names, key_count
from optc.compiler.data.shapes import Row, take_rows
from optc.compiler.data.table_builder import TableBuilder, fixed_place, require_open
from optc.dsl.ast.model import Set
from optc.dsl.diagnostics import error, pluralise

_QUOTED = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_SETTING = re.compile(rf"\s*([^\s\[=]+)\s*(?:\[((?:{_QUOTED}|[^\]\"])*)\])?\s*=(.*)", re.DOTALL)
_ITEM = re.compile(rf"\s*({_QUOTED}|[^,]*?)\s*,", re.DOTALL)
_TUPLE = re.compile(rf"\s*\(((?:{_QUOTED}|[^()\"])*)\)\s*(?:,|\Z)")
_RANGE = re.compile(r"(-?\d{1,15})\s*\.\.\s*(-?\d{1,15})(?:\s+by\s+(-?[1-9]\d{0,14}))?")
_LONGEST_RANGE = 10_000_000


def take_settings(builder: TableBuilder, settings: Sequence[str]) -> None:
    """A later setting overrides an earlier one. Those of an indexed set together replace it."""
    latest: dict[tuple[Input, tuple[Key, ...]], tuple[list[Row], str]] = {}
    for setting in settings:
        with builder.collecting():
            place = f"--set {setting}"
            declaration, keys, rows = _parse_setting(builder.names, setting, place)
            latest[declaration, tuple(map(canonical, keys))] = rows, place
    for (declaration, _), (rows, place) in latest.items():
        with builder.collecting():
            take_rows(builder, declaration, rows, fixed_place(place))


def _parse_setting(names: Names, setting: str, place: str) -> tuple[Input, list[str], list[Row]]:
    if not (match := _SETTING.fullmatch(setting)):
        hint = "as in `n=3` or `price[rice]=2.5`"
        raise error("a setting needs a name and a value", place=place, hint=hint)
    name, keys, value = match[1], _items(match[2] or ""), match[3].strip()
    declaration = names.declared(name)
    if not isinstance(declaration, Input):
        raise error(f"`{name}` is not a set or parameter", place=place, hint=names.suggestion(name))
    require_open(declaration, place)
    count = len(declaration.indices) if isinstance(declaration, Set) else key_count(declaration)
    if len(keys) != count:
        example = f"{name}[{', '.join(['key'] * count)}]" if count else name
        message = f"`{name}` takes {pluralise(count, 'key')}, but is given {len(keys) or 'none'}"
        raise error(message, place=place, hint=f"write `{example}=…`")
    if isinstance(declaration, Set):
        rows: list[Row] = [(*keys, *member) for member in _members(declaration, value, place)]
    elif value:
        rows = [(*keys, _unquote(value))]
    else:
        raise error(f"`{name}` is given no value", place=place, hint="write one after `=`")
    return declaration, keys, rows


def _members(declaration: Set, text: str, place: str) -> list[Row]:
    if text[:1] + text[-1:] in ("{}", "[]"):
        text = text[1:-1].strip()
    if declaration.width > 1:
        members: list[Row] = [_items(inside) for inside in _TUPLE.findall(text)]
        if _TUPLE.sub("", text) or any(len(member) != declaration.width for member in members):
            example = "(" + ",".join(["key"] * declaration.width) + ")"
            message = f"each member of `{declaration.name}` has {declaration.width} keys"
            raise error(message, place=place, hint=f"write `{example},{example}`")
        return members
    members = []
    for item in _split(text):
        if ends := _RANGE.fullmatch(item):
            step = int(ends[3] or 1)
            numbers = range(int(ends[1]), int(ends[2]) + (1 if step > 0 else -1), step)
            if len(numbers) > _LONGEST_RANGE:
                raise error(f"`{item}` has more than {_LONGEST_RANGE:,} members", place=place)
            members += zip(numbers)
        elif re.fullmatch(r"[-\d.\s]*\.\..*", item):
            hint = "as in `1..5` or `0..10 by 2`"
            raise error(f"`{item}` is not a range of integers", place=place, hint=hint)
        else:
            members.append((_unquote(item),))
    return members


def _split(text: str) -> list[str]:
    """The items between commas, with their quotes."""
    return _ITEM.findall(text + ",") if text.strip() else []


def _items(text: str) -> list[str]:
    return list(map(_unquote, _split(text)))


def _unquote(item: str) -> str:
    if not re.fullmatch(_QUOTED, item, re.DOTALL):
        return item
    return item[1:-1] if item[0] == "'" else re.sub(r'\\(["\\])', r"\1", item[1:-1])
