"""The data sections of AMPL and MathProg: `.dat` files.

Pyomo's reader cannot stand in: it keeps the last of a repeated key in silence, reads `007` as 7, and gives
no line for a fault. `amply` needs AMPL's declarations in the same text.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import chain, compress
from pathlib import Path

from optc.compiler.arrays.labels import canonical, subscripted
from optc.compiler.data.ampl_tokens import MARKS, Tokens, numeral_key
from optc.compiler.data.cells import describe
from optc.compiler.data.columns import PLAIN, column_of
from optc.compiler.data.names import Input, is_over_tuples, key_count
from optc.compiler.data.shapes import Row, take_rows
from optc.compiler.data.table_builder import TableBuilder, require_open
from optc.compiler.data.tables import Place, Table
from optc.dsl.ast.expressions import Kind
from optc.dsl.ast.model import Parameter, Set
from optc.dsl.diagnostics import pluralise

_FREE = "*"
# Of a word that may be a number, but not an integer in its usual spelling.
_IS_UNUSUAL = re.compile(r"[-+.]|0.|[0-9]+[.dDeE]").match

# Keys as they are written, with `_FREE` where the data that follows gives one.
Slice = list[str]
Columns = list[list[str]]


def take_ampl(builder: TableBuilder, text: str, path: Path) -> None:
    """Reads each statement up to `end`. A fault skips the rest of its statement only."""
    tokens, given = Tokens(text, path, builder.names.declared), set[str]()
    builder.in_ampl = True
    while tokens.peek() and tokens.peek() != "end":
        start = tokens.at
        with builder.collecting():
            _DatStatement(builder, tokens, given).read()
        tokens.skip_statement(start)


@dataclass
class _Entries:
    """One name's rows, each with the token that locates it; and the different `words` that are keys."""

    declaration: Input
    rows: list[Row] = field(default_factory=list)
    tokens: list[int] = field(default_factory=list)
    words: set[str] = field(default_factory=set)

    def add_member(self, at: int, keys: Sequence[str]) -> None:
        self.rows.append(list(map(_unquote, keys)))
        self.tokens.append(at)
        self.words.update(keys)

    def add_values(self, ats: Iterable[int], keys: Columns, words: Sequence[str]) -> None:
        self.words.update(*keys)
        if isinstance(self.declaration, Parameter) and self.declaration.kind is Kind.KEY:
            self.words.update(words)
        elif "d" in "".join(words).lower():
            words = [word if (number := numeral_key(word)) is None else str(number) for word in words]
        values = [None if word == "." else _unquote(word) for word in words]
        rows: Iterable[Row] = zip(*(map(_unquote, column) for column in keys), values, strict=True)
        if is_over_tuples(self.declaration):
            given = [value is not None for value in values]
            ats, rows = compress(ats, given), compress(rows, given)
        self.rows += rows
        self.tokens += ats


class _DatStatement:
    """Parses one statement by recursive descent. `given` is what the file's earlier statements gave."""

    def __init__(self, builder: TableBuilder, tokens: Tokens, given: set[str]) -> None:
        self.builder, self.tokens, self.start, self.given = builder, tokens, tokens.at, given
        self.transposed = False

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
            numerals = ((word, numeral_key(word)) for word in sorted(filter(_IS_UNUSUAL, entries.words)))
            self.builder.add_numerals({word: key for word, key in numerals if key is not None})
            with self.builder.collecting():
                take_rows(self.builder, entries.declaration, entries.rows, self._place(entries.tokens))

    def _place(self, ats: list[int]) -> Place:
        """Row r is at token `ats[r]`. With no rows, the place is the statement's."""
        return lambda row: self.tokens.place(ats[row] if ats else self.start)

    def _refuse_repeat(self, what: str) -> None:
        """For what has no rows in which a repeat would show."""
        if what in self.given:
            raise self.tokens.fault(self.start, f"{what} is given twice", "keep one")
        self.given.add(what)

    def _name(self, kind: type[Input]) -> _Entries | None:
        tokens, at = self.tokens, self.tokens.at
        (name,) = tokens.items(1, "a name")
        declaration = self.builder.names.declared(name)
        if not isinstance(declaration, Input):
            self.builder.unmatched("name", name, tokens.place(at))
            return None
        if not isinstance(declaration, kind):
            raise tokens.fault(at, f"`{name}` is a `{'param' if kind is Set else 'set'}` in the model")
        # Finding a place takes a second pass over the file.
        if declaration.value is not None:
            require_open(declaration, tokens.place(at))
        return _Entries(declaration)

    def _set(self) -> list[_Entries]:
        tokens = self.tokens
        if not (entries := self._name(Set)):
            return []
        declaration = entries.declaration
        index = self._slice("[", "]", len(declaration.indices)) if declaration.indices else []
        if _FREE in index:
            raise tokens.fault(self.start, "the index of a set cannot be `*`")
        self._refuse_repeat(f"`{subscripted(declaration.name, map(canonical, map(_unquote, index)))}`")
        entries.words.update(index)
        if index:
            self.builder.add_index(declaration, list(map(_unquote, index)))
        keys = whole = index + [_FREE] * declaration.width
        for at, is_table in self._records():
            if is_table:
                ats, columns, signs = self._table(keys)
                for cell, sign, *member in zip(ats, signs, *columns, strict=True):
                    if sign not in ("+", "-"):
                        raise tokens.fault(cell, f"expected `+` or `-`, but found {describe(sign)}")
                    if sign == "+":
                        entries.add_member(cell, member)
            elif tokens.peek() == "(":
                keys = index + self._slice("(", ")", declaration.width)
                if _FREE not in keys:
                    entries.add_member(at, keys)
                    keys = whole
            elif re.fullmatch(r"-?\d*\.\.-?\d*", tokens.peek()):
                raise tokens.unexpected("a member", "a data file has no ranges; define the set in the model")
            else:
                free = iter(tokens.items(*_key_part(keys, declaration)))
                entries.add_member(at, [next(free) if key == _FREE else key for key in keys])
        return [entries]

    def _parameter(self) -> list[_Entries]:
        tokens = self.tokens
        if not (entries := self._name(Parameter)):
            return []
        declaration = entries.declaration
        if tokens.accept("default"):
            self._default(declaration, tokens.at, *tokens.items(1, "a value"))
        keys = [_FREE] * key_count(declaration)
        for _, is_table in self._records():
            if is_table:
                entries.add_values(*self._table(keys))
            elif tokens.peek() == "[":
                keys = self._slice("[", "]", len(keys))
            else:
                value = 1, f"a value of `{declaration.name}`"
                starts, (*given, values) = tokens.rows(_key_part(keys, declaration), value)
                entries.add_values(_shift(starts, len(given)), _spread(keys, given, len(starts)), values)
        return [entries]

    def _records(self) -> Iterator[tuple[int, bool]]:
        """The token at which each record starts, and whether it is a table. The caller reads it."""
        tokens = self.tokens
        while not tokens.accept(";"):
            if tokens.accept("(", "tr", ")"):
                self.transposed = True
                yield tokens.at, True
            elif not (tokens.accept(":=") or tokens.accept("=")):
                yield tokens.at, tokens.peek() == ":"

    def _columns(self) -> list[_Entries]:
        """`param default 0 : Set : a b := rows`, where the default and the set are optional."""
        tokens = self.tokens
        default = (tokens.at, tokens.items(1, "a value")[0]) if tokens.accept("default") else None
        tokens.expect(":")
        members = None
        if tokens.peek(1) == ":":
            members = self._name(Set)
            tokens.expect(":")
        columns = [self._name(Parameter)]
        while not tokens.accept(":="):
            columns.append(self._name(Parameter))
        if not (known := [entries for entries in (members, *columns) if entries]):
            return []
        first = known[0].declaration
        keys = [_FREE] * key_count(first)
        for entries in known:
            if key_count(entries.declaration) != len(keys):
                message = f"`{first.name}` and `{entries.declaration.name}` take different numbers of keys"
                raise tokens.fault(self.start, message, "give them in separate statements")
            if default and entries is not members:
                self._default(entries.declaration, *default)
        while not tokens.accept(";"):
            if tokens.peek() == "[":
                keys = self._slice("[", "]", len(keys))
                continue
            starts, words = tokens.rows(_key_part(keys, first), _value_part(len(columns)))
            filled = _spread(keys, words, len(starts))
            if members:
                for at, *member in zip(starts, *filled, strict=True):
                    members.add_member(at, member)
            for offset, column in enumerate(columns, start=keys.count(_FREE)):
                if column:
                    column.add_values(_shift(starts, offset), filled, words[offset])
        return known

    def _table(self, keys: Slice) -> tuple[list[int], Columns, list[str]]:
        """The token, the keys and the value of each cell, row after row."""
        tokens, side = self.tokens, keys.count(_FREE) - 1
        if side < 1:
            raise tokens.fault(tokens.at, "a table needs two keys to fill, one down and one across")
        tokens.accept(":")
        if not (across := tokens.run()):
            raise tokens.unexpected("the keys across the table")
        tokens.expect(":=")
        if tokens.peek() in MARKS:
            return [], [[] for _ in keys], []
        parts = (side, "the keys of a row"), _value_part(len(across))
        starts, words = tokens.rows(*parts)
        if tokens.peek() not in MARKS:
            # What is left is less than a row, and this says what it lacks.
            tokens.rows(*parts)
        ats = [start + side + offset for start in starts for offset in range(len(across))]
        down, top = [[key for key in column for _ in across] for column in words[:side]], across * len(starts)
        values = list(chain.from_iterable(zip(*words[side:], strict=True)))
        return ats, _spread(keys, [top, *down] if self.transposed else [*down, top], len(ats)), values

    def _slice(self, opening: str, closing: str, count: int) -> Slice:
        """A slice also ends the effect of `(tr)`."""
        tokens, at = self.tokens, self.tokens.at
        self.transposed = False
        tokens.expect(opening)
        keys = tokens.run(_FREE)
        tokens.expect(closing)
        if len(keys) != count:
            raise tokens.fault(at, f"expected {pluralise(count, 'key')} here, but found {len(keys)}")
        return keys

    def _default(self, parameter: Input, at: int, value: str) -> None:
        self._refuse_repeat(f"the default of `{parameter.name}`")
        assert isinstance(parameter, Parameter)
        place = self._place([at])
        value = value if (number := numeral_key(value)) is None else str(number)
        cells = self.builder.values(parameter, column_of([_unquote(value)]), place, PLAIN)
        self.builder.data.defaults[parameter.name] = Table((), 1, place, *cells)


def _spread(keys: Slice, given: Columns, size: int) -> Columns:
    """A column for each key: the next of those given where it is free, and itself repeated where not."""
    remaining = iter(given)
    return [next(remaining) if key == _FREE else [key] * size for key in keys]


def _shift(starts: range, offset: int) -> range:
    return range(starts.start + offset, starts.stop + offset, starts.step)


def _key_part(keys: Slice, declaration: Input) -> tuple[int, str]:
    count = keys.count(_FREE)
    return count, f"{pluralise(count, 'key')} of `{declaration.name}`"


def _value_part(count: int) -> tuple[int, str]:
    return count, f"{pluralise(count, 'value')} in each row"


def _unquote(word: str) -> str:
    return word[1:-1].replace(word[0] * 2, word[0]) if word[0] in "\"'" else word
