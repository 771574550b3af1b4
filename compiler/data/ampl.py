"""The data sections of AMPL and MathProg: `.dat` files."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from optc.compiler.data.cells import shown
from optc.compiler.data.columns import column_of
from optc.compiler.data.intake import Intake, always, require_open
from optc.compiler.data.names import Input, counted, is_over_tuples, key_count
from optc.compiler.data.notation import PLAIN
from optc.compiler.data.shapes import Row, take_rows
from optc.compiler.data.tables import Table
from optc.compiler.labels import canonical, subscripted
from optc.dsl.diagnostics import ModelError, error
from optc.dsl.model import Parameter, Set

_TOKEN = re.compile(
    r"""
    \#[^\n]* | /\*.*?\*/
    | ( /\*.* | "(?:[^"\n]|"")*" | '(?:[^'\n]|'')*' | := | (?:[^\s,\#:;=()\[\]{}*"'/]|/(?!\*))+ | [^\s,] )
    """,
    re.VERBOSE | re.DOTALL,
)
_MARKS = frozenset([":=", ":", ";", "=", "(", ")", "[", "]", "{", "}", "*", '"', "'", ""])
_FREE = "*"

# Keys as they are written, with `_FREE` where the data that follows gives one.
Slice = list[str]


def take_ampl(intake: Intake, text: str, path: Path) -> None:
    tokens, given = _Tokens(text, path, intake.names.declared), set[str]()
    while tokens.peek() and tokens.peek() != "end":
        start = tokens.at
        with intake.collecting():
            _Statement(intake, tokens, given).read()
        tokens.skip_statement(start)


class _Tokens:
    """Commas mean nothing, and are dropped. Past the end, the token is empty."""

    def __init__(self, text: str, path: Path, is_name: Callable[[str], object]) -> None:
        self._text, self._path, self._is_name = text, path, is_name
        matches = [match for match in _TOKEN.finditer(text) if match[1]]
        self._words = [match[1] for match in matches]
        self._offsets = [match.start() for match in matches]
        self.at = 0
        if self._words and self._words[-1].startswith("/*"):
            raise error("a comment is opened and never closed", place=self.place(len(matches) - 1))

    def peek(self, ahead: int = 0) -> str:
        return self._words[self.at + ahead] if self.at + ahead < len(self._words) else ""

    def accept(self, *words: str) -> bool:
        found = self._words[self.at : self.at + len(words)] == list(words)
        self.at += len(words) * found
        return found

    def expect(self, word: str) -> None:
        if not self.accept(word):
            raise self.unexpected(f"`{word}`")

    def items(self, count: int, wanted: str) -> list[str]:
        words = self._words[self.at : self.at + count]
        if len(words) < count or not _MARKS.isdisjoint(words):
            self.run()
            raise self.unexpected(wanted)
        self.at += count
        return words

    def run(self, *also: str) -> list[str]:
        """The keys and values up to the next punctuation."""
        start = self.at
        while self.peek() not in _MARKS or self.peek() in also:
            self.at += 1
        return self._words[start : self.at]

    def skip_statement(self, start: int) -> None:
        self.at = start
        while self.peek() not in (";", ""):
            self.at += 1
        self.at += 1

    def refuse_run_on(self) -> None:
        """Without its `;`, a statement would take the next one for data."""
        ahead = 1
        while (word := self.peek(ahead)) != ";":
            at = self.at + ahead
            if not word or (word in ("set", "param") and self._starts_statement(at)):
                raise error("this statement does not end with `;`", place=self.place(self.at))
            ahead += 1

    def _starts_statement(self, at: int) -> bool:
        following = self._words[at + 1 : at + 3]
        if not {":=", ":", "=", "[", "default"}.isdisjoint(following):
            return True
        return self._text[self._offsets[at] - 1] == "\n" and any(map(self._is_name, following[:1]))

    def place(self, at: int) -> str:
        offset = self._offsets[min(at, len(self._offsets) - 1)]
        line, column = self._text.count("\n", 0, offset) + 1, offset - self._text.rfind("\n", 0, offset)
        return f"{self._path}, line {line}, column {column}"

    def unexpected(self, wanted: str, hint: str = "") -> ModelError:
        return error(
            f"expected {wanted}, but found {shown(self.peek())}", place=self.place(self.at), hint=hint
        )


@dataclass
class _Entries:
    """One name's rows, each with the token that locates it."""

    declaration: Input
    rows: list[Row] = field(default_factory=list)
    tokens: list[int] = field(default_factory=list)

    def add(self, at: int, keys: Sequence[str], value: str | None = None) -> None:
        row: list[str | None] = list(map(_unquoted, keys))
        if value == "." and is_over_tuples(self.declaration):
            return
        if value is not None:
            row.append(None if value == "." else _unquoted(value))
        self.rows.append(row)
        self.tokens.append(at)


class _Statement:
    def __init__(self, intake: Intake, tokens: _Tokens, given: set[str]) -> None:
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
                for at, member, sign in self._table(keys, transposed):
                    if sign not in ("+", "-"):
                        raise error(f"expected `+` or `-`, but found {shown(sign)}", place=tokens.place(at))
                    if sign == "+":
                        entries.add(at, member)
            elif tokens.peek() == "(":
                keys, transposed = index + self._slice("(", ")", declaration.width), False
                if _FREE not in keys:
                    entries.add(at, keys)
                    keys = index + [_FREE] * declaration.width
            elif re.fullmatch(r"-?\d*\.\.-?\d*", tokens.peek()):
                raise tokens.unexpected("a member", "a data file has no ranges; define the set in the model")
            else:
                entries.add(at, self._keys(keys, declaration))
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
                for cell in self._table(keys, transposed):
                    entries.add(*cell)
            elif tokens.peek() == "[":
                keys, transposed = self._slice("[", "]", len(keys)), False
            else:
                filled = self._keys(keys, declaration)
                entries.add(tokens.at, filled, *tokens.items(1, f"a value of `{declaration.name}`"))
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
            at, filled = tokens.at, self._keys(keys, first)
            if members:
                members.add(at, filled)
            values = tokens.items(len(columns), f"{counted(len(columns), 'value')} in each row")
            for offset, (column, value) in enumerate(zip(columns, values, strict=True), start=-len(values)):
                if column:
                    column.add(tokens.at + offset, filled, value)
        return known

    def _accept_transposed(self) -> bool:
        return self.tokens.accept("(", "tr", ")")

    def _table(self, keys: Slice, transposed: bool) -> list[tuple[int, Slice, str]]:
        tokens, cells = self.tokens, []
        if keys.count(_FREE) < 2:
            raise error(
                "a table needs two keys to fill, one down and one across", place=tokens.place(tokens.at)
            )
        tokens.accept(":")
        across = tokens.run()
        if not across:
            raise tokens.unexpected("the keys across the table")
        tokens.expect(":=")
        while tokens.peek() not in _MARKS:
            down = tokens.items(keys.count(_FREE) - 1, "the keys of a row")
            at = tokens.at
            values = tokens.items(len(across), f"{counted(len(across), 'value')} in each row")
            for offset, (top, value) in enumerate(zip(across, values, strict=True)):
                cells.append(
                    (at + offset, _filled(keys, [top, *down] if transposed else [*down, top]), value)
                )
        return cells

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

    def _keys(self, keys: Slice, declaration: Input) -> Slice:
        count = keys.count(_FREE)
        return _filled(keys, self.tokens.items(count, f"{counted(count, 'key')} of `{declaration.name}`"))

    def _default(self, parameter: Input, at: int, value: str) -> None:
        assert isinstance(parameter, Parameter)
        self._once(f"the default of `{parameter.name}`")
        place = always(self.tokens.place(at))
        values, blank = self.intake.values(parameter, column_of([_unquoted(value)]), place, PLAIN)
        self.intake.data.defaults[parameter.name] = Table((), 1, place, values, blank)


def _filled(keys: Slice, given: Sequence[str]) -> Slice:
    remaining = iter(given)
    return [next(remaining) if key == _FREE else key for key in keys]


def _unquoted(word: str) -> str:
    return word[1:-1].replace(word[0] * 2, word[0]) if word[0] in "\"'" else word
