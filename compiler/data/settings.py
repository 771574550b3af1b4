"""`--set name=value`, `--set name[key, …]=value`, `--set Set=a,b,c` and `--set Set-=a`."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice

from optc.compiler.arrays.labels import Key, canonical, quoted_member
from optc.compiler.data.collecting import collect_members
from optc.compiler.data.names import Input, key_count
from optc.compiler.data.shapes import Row, take_rows
from optc.compiler.data.table_builder import TableBuilder, fixed_place, require_open
from optc.dsl.ast.model import Set
from optc.dsl.diagnostics import error, pluralise, suggest

_QUOTED = r""""(?:[^"\\]|\\.)*"|'[^']*'"""
_SETTING = re.compile(rf"\s*([^\s\[=]+?)\s*(?:\[((?:{_QUOTED}|[^\]\"])*)\])?\s*(-?)=(.*)", re.DOTALL)
_ITEM = re.compile(rf"\s*({_QUOTED}|[^,]*?)\s*,", re.DOTALL)
_TUPLE = re.compile(rf"\s*\(((?:{_QUOTED}|[^()\"])*)\)\s*(?:,|\Z)")
_RANGE = re.compile(r"(-?\d{1,15})\s*\.\.\s*(-?\d{1,15})(?:\s+by\s+(-?[1-9]\d{0,14}))?")
_LONGEST_RANGE = 10_000_000


_Settings = dict[tuple[Input, tuple[Key, ...]], tuple[list[Row], str]]


def take_settings(builder: TableBuilder, settings: Sequence[str]) -> None:
    """A later setting overrides an earlier one. Those of an indexed set together replace it."""
    latest: _Settings = {}
    for setting in settings:
        with builder.collecting():
            place = f"--set {setting}"
            declaration, keys, rows = _parse_setting(builder, latest, setting, place)
            latest[declaration, tuple(map(canonical, keys))] = rows, place
    for (declaration, _), (rows, place) in latest.items():
        with builder.collecting():
            take_rows(builder, declaration, rows, fixed_place(place))


def _parse_setting(
    builder: TableBuilder, latest: _Settings, setting: str, place: str
) -> tuple[Input, list[str], list[Row]]:
    if not (match := _SETTING.fullmatch(setting)):
        hint = "as in `n=3` or `price[rice]=2.5`"
        raise error("a setting needs a name and a value", place=place, hint=hint)
    name, keys, removes, value = match[1], _items(match[2] or ""), match[3], match[4].strip()
    declaration = builder.names.declared(name)
    if not isinstance(declaration, Input):
        raise error(f"`{name}` is not a set or parameter", place=place, hint=builder.names.suggestion(name))
    require_open(declaration, place)
    if removes and (not isinstance(declaration, Set) or declaration.indices):
        raise error("`-=` removes members, and only from a set that has no index", place=place)
    count = len(declaration.indices) if isinstance(declaration, Set) else key_count(declaration)
    if len(keys) != count:
        example = f"{name}[{', '.join(['key'] * count)}]" if count else name
        message = f"`{name}` takes {pluralise(count, 'key')}, but is given {len(keys) or 'none'}"
        raise error(message, place=place, hint=f"write `{example}=…`")
    if isinstance(declaration, Set):
        present = _Present(builder, declaration, latest, place)
        members = _members(declaration, value, place, present)
        rows: list[Row] = present.without(members) if removes else [(*keys, *member) for member in members]
    elif value:
        rows = [(*keys, _unquote(value))]
    else:
        raise error(f"`{name}` is given no value", place=place, hint="write one after `=`")
    return declaration, keys, rows


class _Present:
    """The members that the data and the earlier settings give a set, for a setting to choose among."""

    def __init__(self, builder: TableBuilder, declaration: Set, latest: _Settings, place: str) -> None:
        self._builder, self._set, self._latest, self._place = builder, declaration, latest, place

    @cached_property
    def _members(self) -> dict[tuple[Key, ...], int]:
        """Each with its position."""
        data, target = self._builder.data, self._set
        rows: Iterable[tuple[Key, ...]] = ()
        if (target, ()) in self._latest:
            rows = map(self._keys, self._latest[target, ()][0])
        elif target.name in data.sets or not target.default:
            table = data.sets.get(target.name) or collect_members(target, self._builder.names.model, data)
            rows = zip(*map(data.labels.keys, table.keys), strict=True) if table else ()
        return {row: at for at, row in enumerate(dict.fromkeys(rows))}

    def _keys(self, member: Row) -> tuple[Key, ...]:
        """In the spelling that the data has."""
        labels, keys = self._builder.data.labels, (canonical(str(key)) for key in member)
        return tuple(labels.key(labels.meant(key)) for key in keys)

    def between(self, item: str) -> list[Row]:
        """The members that `first..last` spans. There are none unless it is two members."""
        first, _, last = (self._keys([_unquote(end.strip())]) for end in item.partition(".."))
        if first not in self._members or last not in self._members:
            return []
        if self._members[last] < self._members[first]:
            message = f"{quoted_member(last)} comes before {quoted_member(first)} in `{self._set.name}`"
            raise error(message, place=self._place, hint="write the earlier one first")
        return list(islice(self._members, self._members[first], self._members[last] + 1))

    def without(self, members: Sequence[Row]) -> list[Row]:
        """All but these, each of which must be a member."""
        removed = dict.fromkeys(map(self._keys, members))
        for member in removed:
            if member not in self._members:
                hint = suggest(str(member[0]), (str(each[0]) for each in self._members if len(each) == 1))
                message = f"the data gives `{self._set.name}` no member {quoted_member(member)} to remove"
                raise error(message, place=self._place, hint=hint or "list those that stay, after `=`")
        return [member for member in self._members if member not in removed]


def _members(declaration: Set, text: str, place: str, present: _Present) -> list[Row]:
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
        elif ".." in item and (spanned := present.between(item)):
            members += spanned
        elif re.fullmatch(r"[-\d.\s]*\.\..*|\d{4}-\d\d-\d\d.*\.\..*", item):
            hint = "as in `1..5` or `0..10 by 2`; or give two members that the set has, for all between them"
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
