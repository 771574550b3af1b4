"""The data sections of AMPL and MathProg: `.dat` files."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress
from pathlib import Path

from optc.compiler.arrays.labels import canonical, subscripted
from optc.compiler.data.ampl_tokens import MARKS, Tokens
from optc.compiler.data.cells import shown
from optc.compiler.data.columns import column_of
from optc.compiler.data.names import Input, counted, is_over_tuples, key_count
from optc.compiler.data.notation import PLAIN
from optc.compiler.data.shapes import Row, take_rows
from optc.compiler.data.table_builder import TableBuilder, require_open
from optc.compiler.data.tables import Table
from optc.dsl.ast.model import Parameter, Set
from optc.dsl.diagnostics import error

_FREE = "*"

# Keys as they are written, with `_FREE` where the data that follows gives one.
Slice = list[str]
Columns = list[list[str]]


def take_ampl(intake: TableBuilder, text: str, path: Path) -> None:
    tokens, given = Tokens(text, path, intake.names.declared), set[str]()
    while tokens.peek() and tokens.peek() != "end":
        start = tokens.at
        with intake.collecting():
            _DatStatement(intake, tokens, given).read()
        tokens.skip_statement(start)


@dataclass
class _Entries:
    """One name's rows, each with the token that locates it."""

    declaration: Input
    rows: list[Row] = field(default_factory=list)
    tokens: list[int] = field(default_factory=list)

    def add_member(self, at: int, keys: Sequence[str]) -> None:
        self.rows.append(list(map(_unquoted, keys)))
        self.tokens.append(at)

    def add_values(self, ats: Iterable[int], keys: Columns, words: Sequence[str]) -> None:
        values = [None if word == "." else _unquoted(word) for word in words]
        rows: Iterable[Row] = zip(*(map(_unquoted, column) for column in keys), values, strict=True)
        if is_over_tuples(self.declaration):
            given = [value is not None for value in values]
            ats, rows = compress(ats, given), compress(rows, given)
        self.rows += rows
        self.tokens += ats


class _DatStatement:
    def __init__(self, intake: TableBuilder, tokens: Tokens, given: set[str]) -> None:
        self.intake, self.tokens, self.start = intake, tokens, tokens.at
        self._given = given

    def _once(self, what: str) -> None:
        """For what has no rows in which a repeat would show."""
        if what in self._given:
            raise error(f"{what} is given twice", place=self.tokens.place(self.start), hint="keep one")
        self._given.add(what)

    def read(self) -> None:
        tokens = self.tokens
        if tokens.accept(";") or tokens.accept("data", ";"):
            return
        if tokens.peek() not in ("set", "param"):
            raise tokens.unexpected("`set` or `param`", "a data file holds no declarations or commands")
        tokens.refuse_run_on()
        if tokens.accept("set"):
            found = self._set()
        else:
            tokens.at += 1
            found = self._columns() if tokens.peek() in (":", "default") else self._parameter()
        for entries in found:
            self._deliver(entries)

    def _deliver(self, entries: _Entries) -> None:
        located = [*entries.tokens, self.start]
        with self.intake.collecting():
            take_rows(
                self.intake, entries.declaration, entries.rows, lambda row: self.tokens.place(located[row])
            )

    def _named(self, kind: type[Input]) -> _Entries | None:
        at = self.tokens.at
        (name,) = self.tokens.items(1, "a name")
        declaration = self.intake.names.declared(name)
        if not isinstance(declaration, Input):
            self.intake.unmatched("name", name, self.tokens.place(at))
            return None
        if not isinstance(declaration, kind):
            keyword = "set" if isinstance(declaration, Set) else "param"
            raise error(f"`{name}` is a `{keyword}` in the model", place=self.tokens.place(at))
        if declaration.value is not None:
            require_open(declaration, self.tokens.place(at))
        return _Entries(declaration)

    def _set(self) -> list[_Entries]:
        tokens = self.tokens
        if not (entries := self._named(Set)):
            return []
        declaration = entries.declaration
        index = self._slice("[", "]", len(declaration.indices)) if declaration.indices else []
        if _FREE in index:
            raise error("the index of a set cannot be `*`", place=tokens.place(self.start))
        self._once(f"`{subscripted(declaration.name, (canonical(_unquoted(key)) for key in index))}`")
        keys, transposed = index + [_FREE] * declaration.width, False
        while not tokens.accept(";"):
            at = tokens.at
            if tokens.accept(":=") or tokens.accept("="):
                continue
            if self._accept_transposed() or tokens.peek() == ":":
                transposed |= tokens.at > at
                ats, columns, signs = self._table(keys, transposed)
                for at, sign, *member in zip(ats, signs, *columns, strict=True):
                    if sign not in ("+", "-"):
                        raise error(f"expected `+` or `-`, but found {shown(sign)}", place=tokens.place(at))
                    if sign == "+":
                        entries.add_member(at, member)
            elif tokens.peek() == "(":
                keys, transposed = index + self._slice("(", ")", declaration.width), False
                if _FREE not in keys:
                    entries.add_member(at, keys)
                    keys = index + [_FREE] * declaration.width
            elif re.fullmatch(r"-?\d*\.\.-?\d*", tokens.peek()):
                raise tokens.unexpected("a member", "a data file has no ranges; define the set in the model")
            else:
                entries.add_member(at, _filled(keys, tokens.items(*_wanted(keys, declaration))))
        return [entries]

    def _parameter(self) -> list[_Entries]:
        tokens = self.tokens
        if not (entries := self._named(Parameter)):
            return []
        declaration = entries.declaration
        if tokens.accept("default"):
            self._default(declaration, tokens.at, *tokens.items(1, "a value"))
        keys, transposed = [_FREE] * key_count(declaration), False
        while not tokens.accept(";"):
            at = tokens.at
            if tokens.accept(":=") or tokens.accept("="):
                continue
            if self._accept_transposed() or tokens.peek() == ":":
                transposed |= tokens.at > at
                entries.add_values(*self._table(keys, transposed))
            elif tokens.peek() == "[":
                keys, transposed = self._slice("[", "]", len(keys)), False
            else:
                starts, (*given, values) = tokens.rows(
                    _wanted(keys, declaration), (1, f"a value of `{declaration.name}`")
                )
                entries.add_values(_shifted(starts, len(given)), _spread(keys, given, len(starts)), values)
        return [entries]

    def _columns(self) -> list[_Entries]:
        """`param default 0 : Set : a b := rows`, where the default and the set are optional."""
        tokens = self.tokens
        default = (tokens.at, tokens.items(1, "a value")[0]) if tokens.accept("default") else None
        tokens.expect(":")
        members = None
        if tokens.peek(1) == ":":
            members = self._named(Set)
            tokens.expect(":")
        columns = [self._named(Parameter)]
        while not tokens.accept(":="):
            columns.append(self._named(Parameter))
        if not (known := [entries for entries in (members, *columns) if entries]):
            return []
        first = known[0].declaration
        keys = [_FREE] * key_count(first)
        for entries in known:
            if key_count(entries.declaration) != len(keys):
                message = f"`{first.name}` and `{entries.declaration.name}` take different numbers of keys"
                raise error(message, place=tokens.place(self.start), hint="give them in separate statements")
            if default and entries is not members:
                self._default(entries.declaration, *default)
        while not tokens.accept(";"):
            if tokens.peek() == "[":
                keys = self._slice("[", "]", len(keys))
                continue
            starts, words = tokens.rows(_wanted(keys, first), _each_row(len(columns)))
            filled = _spread(keys, words, len(starts))
            if members:
                for at, *member in zip(starts, *filled, strict=True):
                    members.add_member(at, member)
            for offset, column in enumerate(columns, start=keys.count(_FREE)):
                if column:
                    column.add_values(_shifted(starts, offset), filled, words[offset])
        return known

    def _accept_transposed(self) -> bool:
        return self.tokens.accept("(", "tr", ")")

    def _table(self, keys: Slice, transposed: bool) -> tuple[list[int], Columns, list[str]]:
        """The token, the keys and the value of each cell, row after row."""
        tokens = self.tokens
        if keys.count(_FREE) < 2:
            raise error(
                "a table needs two keys to fill, one down and one across", place=tokens.place(tokens.at)
            )
        tokens.accept(":")
        across = tokens.run()
        if not across:
            raise tokens.unexpected("the keys across the table")
        tokens.expect(":=")
        if tokens.peek() in MARKS:
            return [], [[] for _ in keys], []
        side = keys.count(_FREE) - 1
        parts = (side, "the keys of a row"), _each_row(len(across))
        starts, words = tokens.rows(*parts)
        if tokens.peek() not in MARKS:
            # What is left is less than a row, and this says what it lacks.
            tokens.rows(*parts)
        ats = [start + side + offset for start in starts for offset in range(len(across))]
        down, top = [[key for key in column for _ in across] for column in words[:side]], across * len(starts)
        values = list(chain.from_iterable(zip(*words[side:], strict=True)))
        return ats, _spread(keys, [top, *down] if transposed else [*down, top], len(ats)), values

    def _slice(self, opening: str, closing: str, count: int) -> Slice:
        at = self.tokens.at
        self.tokens.expect(opening)
        keys = self.tokens.run(_FREE)
        self.tokens.expect(closing)
        if len(keys) != count:
            raise error(
                f"expected {counted(count, 'key')} here, but found {len(keys)}", place=self.tokens.place(at)
            )
        return keys

    def _default(self, parameter: Input, at: int, value: str) -> None:
        assert isinstance(parameter, Parameter)
        self._once(f"the default of `{parameter.name}`")

        def place(_: int) -> str:
            return self.tokens.place(at)

        values, blank = self.intake.values(parameter, column_of([_unquoted(value)]), place, PLAIN)
        self.intake.data.defaults[parameter.name] = Table((), 1, place, values, blank)


def _filled(keys: Slice, given: Sequence[str]) -> Slice:
    remaining = iter(given)
    return [next(remaining) if key == _FREE else key for key in keys]


def _spread(keys: Slice, given: Columns, size: int) -> Columns:
    """A column for each key: the next of those given where it is free, and itself repeated where not."""
    remaining = iter(given)
    return [next(remaining) if key == _FREE else [key] * size for key in keys]


def _shifted(starts: range, offset: int) -> range:
    return range(starts.start + offset, starts.stop + offset, starts.step)


def _wanted(keys: Slice, declaration: Input) -> tuple[int, str]:
    count = keys.count(_FREE)
    return count, f"{counted(count, 'key')} of `{declaration.name}`"


def _each_row(count: int) -> tuple[int, str]:
    return count, f"{counted(count, 'value')} in each row"


def _unquoted(word: str) -> str:
    return word[1:-1].replace(word[0] * 2, word[0]) if word[0] in "\"'" else word
