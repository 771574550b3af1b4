"""Which columns of a table are keys, and whose values the others are."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Ints, first_true
from optc.compiler.data.cells import Mark, number_of, shown, text_of
from optc.compiler.data.columns import column_of
from optc.compiler.data.intake import Intake, Place, always, require_open
from optc.compiler.data.names import Input, counted, folded, key_count, same_noun
from optc.compiler.data.notation import Notation
from optc.compiler.data.sheets import HEADER, Sheet
from optc.compiler.data.tables import Table
from optc.dsl.diagnostics import ModelError, error
from optc.dsl.expressions import Kind
from optc.dsl.model import Parameter, Set

_PROSE = ("about", "comment", "comments", "description", "note", "notes", "readme", "unit", "units")


def take_sheet(intake: Intake, sheet: Sheet, decimal: Mark | None) -> None:
    with intake.collecting():
        _Layout(intake, _without_row_numbers(sheet, intake), decimal).read()


def _without_row_numbers(sheet: Sheet, intake: Intake) -> Sheet:
    """pandas saves an unnamed first column of 0, 1, 2…; it is dropped where no key can be meant."""
    if len(sheet.header) < 2 or sheet.header[0] is not None:
        return sheet
    words = [text_of(cell) for cell in sheet.header]
    needs = [(key_count(found), at) for at, found in enumerate(map(intake.names.parameter, words)) if found]
    owner = intake.names.table(sheet.name)
    spare = needs[0][1] > needs[0][0] if needs else isinstance(owner, Set) and len(words) > key_count(owner)
    spare = spare or (not needs and folded(words[-1]) == "value" and len(words) > 1 + _keys_of(owner))
    if not spare or not np.array_equal(sheet.columns[0].numbers("plain"), np.arange(sheet.size)):
        return sheet
    return replace(
        sheet,
        header=sheet.header[1:],
        columns=sheet.columns[1:],
        place=lambda row, column: sheet.place(row, column + 1),
    )


def _keys_of(owner: Input | None) -> int:
    return max(1, key_count(owner)) if owner else 1


class _Layout:
    def __init__(self, intake: Intake, sheet: Sheet, decimal: Mark | None) -> None:
        self.intake, self.names, self.sheet, self.decimal = intake, intake.names, sheet, decimal
        self.words = [text_of(cell) for cell in sheet.header]
        self.width = len(self.words)
        self.owner = self.names.table(sheet.name)
        self.named = {at: found for at, found in enumerate(map(self.names.parameter, self.words)) if found}
        self._codes: dict[int, Ints] = {}

    def read(self) -> None:
        owner = self.owner
        if owner and not self.width:
            raise error(
                f"the table of `{owner.name}` is empty",
                place=self.sheet.where,
                hint="it needs at least a header",
            )
        if isinstance(owner, Set):
            self._read_columns(self._value_columns(key_count(owner)), owner)
        elif self._lists_scalars():
            self._read_scalars()
        elif owner:
            self._read_parameter(owner)
        elif columns := self._value_columns(0):
            self._read_columns(columns)
        elif self.width and folded(self.sheet.name) not in _PROSE:
            hints = filter(
                None, map(self.names.suggestion, [self.sheet.name, *self.words, *self._first_cells()])
            )
            message = (
                f"nothing in the table {shown(self.sheet.name)} matches a set or parameter; it is ignored"
            )
            self.intake.warn(message, self.sheet.where, next(hints, ""))

    def _value_columns(self, least: int) -> dict[int, Parameter]:
        """The columns named after parameters, less those that lie among another's keys."""
        possible = {at: found for at, found in self.named.items() if at >= key_count(found)}
        depth = max([least, *map(key_count, possible.values())])
        if any(self._keys_by_name(found) for at, found in self.named.items() if at not in possible):
            return {at: each for at, each in self.named.items() if at >= depth or self._keys_by_name(each)}
        for at, found in self.named.items():
            among_keys = at < depth and at in possible and key_count(found) and found.kind is Kind.NUMBER
            if among_keys or (at >= max(depth, 1) and at not in possible):
                raise self._too_narrow(max(self.named.values(), key=key_count), at)
        return {at: found for at, found in possible.items() if at >= depth}

    def _read_parameter(self, owner: Parameter) -> None:
        count = key_count(owner)
        own = next((at for at, found in self.named.items() if found is owner), None)
        last = self.width - 1
        if self.width == count + 1 and not self._keys_by_name(owner, leading=False):
            if (other := self.named.get(last, owner)) is not owner and folded(self.words[last]) != "value":
                message = f"the column `{self.words[last]}` is read as `{owner.name}`, after its table's name"
                hint = f"to give `{other.name}`, rename the table"
                self.intake.warn(message, self.sheet.place(HEADER, last), hint)
            self._read_columns({last: owner})
        elif own is not None and not (count > 1 and self.words[own] in self._first_cells()):
            columns = self._value_columns(count)
            if own not in columns:
                raise self._too_narrow(owner, own)
            self._read_columns(columns)
        elif self.width < max(count, 2) or (self.width == count and folded(self.words[last]) == "value"):
            raise self._too_narrow(owner, last)
        elif count and (count > 1 or self.sheet.size == 1) and "value" not in map(folded, self.words):
            self._read_matrix(owner)
        else:
            value = next((at for at in range(count, last) if folded(self.words[at]) == "value"), last)
            self._read_columns({**self._value_columns(count), value: owner})

    def _read_columns(self, columns: dict[int, Parameter], members: Set | None = None) -> None:
        sheet, used = self.sheet, set(columns)
        notation = self._notation([at for at, found in columns.items() if found.kind is Kind.NUMBER])
        self._require_header([at for at in columns if at not in self.named], members)
        if members:
            if self.width < key_count(members):
                raise self._too_narrow(members, self.width)
            positions = self._key_columns(members)
            used.update(positions)
            # A set that the model defines may still lend its name to a table of its parameters.
            if members.value is None or not columns:
                require_open(members, sheet.where)
                keys = self._keys(members, positions)
                self.intake.add(members, Table(keys, sheet.size, self._place(positions[0])))
        for at, parameter in columns.items():
            positions = self._key_columns(parameter)
            used.update(positions)
            keys = self._keys(parameter, positions)
            with self.intake.collecting():
                require_open(parameter, sheet.place(HEADER, at))
                values, blank = self.intake.values(parameter, sheet.columns[at], self._place(at), notation)
                self.intake.add(parameter, Table(keys, sheet.size, self._place(at), values, blank))
        self._warn_unused(used)

    def _read_matrix(self, parameter: Parameter) -> None:
        sheet, intake = self.sheet, self.intake
        require_open(parameter, sheet.where)
        side = key_count(parameter) - 1
        across = self.width - side
        notation = self._notation(range(side, self.width))
        top = intake.keys(
            parameter, column_of(sheet.header[side:]), lambda at: sheet.place(HEADER, side + at)
        )
        parts = [
            intake.values(parameter, sheet.columns[at], self._place(at, named=True), notation)
            for at in range(side, self.width)
        ]
        values, blank = (np.column_stack(each).ravel() for each in zip(*parts, strict=True))
        # Over a set of tuples, an empty cell says that there is no such tuple.
        sparse = any(len(binding.pattern) > 1 for binding in parameter.domain)
        cells = np.flatnonzero(~blank) if sparse else np.arange(len(blank))
        keys = (*(key[cells // across] for key in self._keys(parameter, range(side))), top[cells % across])

        def place(entry: int) -> str:
            row, column = divmod(int(cells[entry]), across)
            return self._place(side + column, named=True)(row)

        intake.add(parameter, Table(keys, len(cells), place, values[cells], blank[cells]))

    def _lists_scalars(self) -> bool:
        if self.width < 2 or (self.owner and key_count(self.owner)):
            return False
        found = [self.names.parameter(word) for word in self._first_cells()]
        scalars = [each is not None and not key_count(each) for each in found]
        if any(at >= key_count(each) for at, each in self.named.items() if at):
            return bool(scalars) and all(scalars)
        return any(scalars) or self._header_is_scalar()

    def _header_is_scalar(self) -> bool:
        first = self.named.get(0)
        if first is None or key_count(first) or not self.sheet.written or 1 in self.named:
            return False
        return (
            not self.sheet.size
            or _is_number(self.sheet.header[1])
            or (
                first.kind is Kind.KEY
                and folded(self.words[1]) != "value"
                and self._first_cells() != []
                and self.names.parameter(self._first_cells()[0]) is not None
            )
        )

    def _read_scalars(self) -> None:
        sheet = self.sheet
        at = next((at for at in range(1, self.width) if folded(self.words[at]) == "value"), 1)
        rows = [(row, sheet.columns[0].cell(row), sheet.columns[at].cell(row)) for row in range(sheet.size)]
        if self._header_is_scalar():
            rows.insert(0, (HEADER, sheet.header[0], sheet.header[at]))
        notation = Notation(self.decimal, sheet.semicolons, [column_of([value for *_, value in rows])])
        for row, name, value in rows:
            parameter, place = self.names.parameter(text_of(name)), always(sheet.place(row, at))
            with self.intake.collecting():
                if parameter is None:
                    self.intake.unmatched("name", text_of(name), sheet.place(row, 0))
                elif key_count(parameter):
                    raise self._too_narrow(parameter, 0, place(0))
                else:
                    require_open(parameter, place(0))
                    values, blank = self.intake.values(parameter, column_of([value]), place, notation)
                    self.intake.add(parameter, Table((), 1, place, values, blank))
        self._warn_unused({0, at})

    def _keys_by_name(self, declaration: Input, *, leading: bool = True) -> list[int]:
        """The key columns, if the header names each one's set and only values stand among them.

        Without `leading`, only if some value does stand before a key.
        """
        positions = []
        for name in self.names.key_names(declaration):
            matches = [at for at, word in enumerate(self.words) if same_noun(word, name)]
            if len(matches) != 1 or matches[0] in positions:
                return []
            positions += matches
        others = set(range(max(positions, default=0))) - set(positions)
        is_value = [at in self.named and key_count(self.named[at]) == len(positions) for at in others]
        return positions if all(is_value) and (leading or others) else []

    def _key_columns(self, declaration: Input) -> Sequence[int]:
        return self._keys_by_name(declaration) or range(key_count(declaration))

    def _keys(self, declaration: Input, positions: Sequence[int]) -> tuple[Ints, ...]:
        for at in positions:
            if at not in self._codes:
                self._codes[at] = self.intake.keys(declaration, self.sheet.columns[at], self._place(at))
        return tuple(self._codes[at] for at in positions)

    def _first_cells(self) -> list[str]:
        return [text_of(self.sheet.columns[0].cell(row)) for row in range(min(self.sheet.size, 200))]

    def _notation(self, positions: Sequence[int]) -> Notation:
        return Notation(self.decimal, self.sheet.semicolons, [self.sheet.columns[at] for at in positions])

    def _place(self, at: int, *, named: bool = False) -> Place:
        suffix = f", under {shown(self.words[at])}" if named else ""
        return lambda row: self.sheet.place(row, at) + suffix

    def _require_header(self, values: list[int], members: Set | None) -> None:
        header = self.sheet.header
        for at in [*values, *range(min(self.width, key_count(members)) if members else 0)]:
            # pandas heads an unnamed series with 0, and leaves its index's header empty.
            if self.sheet.written and header[0] is not None and _is_number(header[at]):
                raise error(
                    f"the table has no header: its first row holds the number {shown(header[at])}",
                    place=self.sheet.place(HEADER, at),
                    hint="add a first row that names the columns",
                )

    def _warn_unused(self, used: set[int]) -> None:
        for at, word in enumerate(self.words):
            if at in used or folded(word) in _PROSE:
                continue
            if word:
                self.intake.unmatched("column", word, self.sheet.place(HEADER, at))
            elif (row := first_true(~self.sheet.columns[at].blank())) is not None:
                cell = shown(self.sheet.columns[at].cell(row))
                self.intake.warn(
                    f"the column that holds {cell} has no header, and is ignored", self.sheet.place(row, at)
                )

    def _too_narrow(self, declaration: Input, found: int, place: str = "") -> ModelError:
        header = [name or "key" for name in self.names.key_names(declaration)]
        header += [declaration.name] if isinstance(declaration, Parameter) else []
        return error(
            f"`{declaration.name}` takes {counted(key_count(declaration), 'key')}, "
            f"but the table has {counted(found, 'key column')}",
            place=place or self.sheet.place(HEADER, min(found, self.width - 1)),
            hint=f"give it a table with the columns {', '.join(header)}",
        )


def _is_number(cell: object) -> bool:
    return not (math.isnan(number_of(cell, ".")) and math.isnan(number_of(cell, ",")))
