"""Taking the sets and values out of a table whose columns have their roles, and accounting for the rest."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from functools import partial

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, first_true
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.data.account import TableAccount
from optc.compiler.data.cells import Mark, describe, text_of
from optc.compiler.data.columns import CellColumn, NumberNotation, column_of
from optc.compiler.data.evidence import Evidence, too_few_keys
from optc.compiler.data.names import Input, fold_word, is_over_tuples, key_count
from optc.compiler.data.remedies import with_remedies
from optc.compiler.data.roles import Across, Roles, Scalars
from optc.compiler.data.shapes import add_members
from optc.compiler.data.sheets import HEADER, Sheet, cells_of
from optc.compiler.data.table_builder import TableBuilder, fixed_place, require_open
from optc.compiler.data.tables import Place, Table
from optc.compiler.data.words import CROSSES, NOUGHTS, PROSE, Marking, marking
from optc.dsl.ast.expressions import Kind
from optc.dsl.ast.model import Parameter, Set
from optc.dsl.diagnostics import ModelError

_COLUMNS_NAMED = 3


class Delivery:
    """Hands the rows of `sheet` to the builder. `table` is the evidence on it, with all its rows."""

    def __init__(
        self,
        builder: TableBuilder,
        table: Evidence,
        sheet: Sheet,
        decimal: Mark | None,
        account: TableAccount,
    ) -> None:
        self.builder, self.names, self.table, self.sheet = builder, builder.names, table, sheet
        self.decimal, self.account = decimal, account
        self._heading = partial(sheet.place, HEADER)
        self._codes: dict[int, Ints] = {}

    def columns(self, layout: Sequence[Roles], stated: Mapping[Input, bool]) -> None:
        """Delivers each set and parameter. Of a mapping's, `stated` says whether it names their keys."""
        sheet = self.sheet
        numbers = [at for each in layout if each.declaration.kind is Kind.NUMBER for at in each.values]
        notation = self._notation(
            [sheet.columns[at] for at in numbers], [self.table.words[at] for at in numbers]
        )
        self._describe(layout)
        for roles in layout:
            declaration = roles.declaration
            if isinstance(declaration, Set):
                # A set that the model defines may still lend its name to a table of its parameters.
                if declaration.value is None or len(layout) == 1 or declaration in stated:
                    self._members(declaration, roles, distinct=stated.get(declaration, False))
                continue
            if not roles.across and any(set(other.side) - set(roles.side) for other in layout) and roles.side:
                self._beside_others(declaration, roles, notation)
                continue
            for at in roles.side:
                self._key(declaration, at)
            with self.builder.collecting():
                require_open(declaration, self._heading(roles.values[0]) if roles.values else sheet.where)
                self._add(
                    declaration,
                    (self._matrix if roles.across else self._column)(declaration, roles, notation),
                )
            if not roles.across and declaration not in stated:
                self._warn_of_other_name(declaration, roles.values[0])

    def scalars(self, layout: Scalars, taken: Collection[Input]) -> None:
        """Delivers the value in each row, unless a mapping has `taken` it from elsewhere."""
        sheet, builder, at = self.sheet, self.builder, layout.values
        names, values = sheet.columns[layout.names], sheet.columns[at]
        rows = [] if layout.has_header else [(HEADER, sheet.header[layout.names], sheet.header[at])]
        rows += [(row, names.cell(row), values.cell(row)) for row in range(sheet.size)]
        notation = self._notation([column_of([value for *_, value in rows])])
        exact = [self.names.parameter(text_of(name)) for _, name, _ in rows]
        self.account.columns += [
            (self.table.reference(layout.names), "names"),
            (self.table.reference(at), "their values"),
        ]
        for (row, name, value), found in zip(rows, exact, strict=True):
            loose, place = self.names.heading(text_of(name)), sheet.place(row, at)
            parameter = found or (None if loose in exact else loose)
            with builder.collecting():
                if parameter is None or parameter in taken:
                    self.account.ignored.append(f"the row {describe(name)}")
                    if parameter is None and (value is not None or self.names.suggestion(text_of(name))):
                        builder.unmatched("name", text_of(name), sheet.place(row, layout.names))
                elif key_count(parameter):
                    raise too_few_keys(parameter, 0, place, self.names)
                else:
                    require_open(parameter, place)
                    cells = builder.values(parameter, column_of([value]), fixed_place(place), notation)
                    self._add(parameter, Table((), 1, fixed_place(place), *cells))

    def unused(self, used: Collection[int], *, warn: bool) -> None:
        """Accounts for the columns without a role, any of which may have been meant to have one."""
        table, builder, strangers = self.table, self.builder, []
        for at in (at for at in range(table.width) if at not in used):
            word, column = table.words[at], self.sheet.columns[at]
            self.account.ignored.append(f"the column `{table.reference(at)}`")
            if (
                not warn
                or word in PROSE
                or at in table.named
                or (table.is_total(at) and marking(word) not in (Marking.MEAN, Marking.WHOLE))
                or table.is_row_number(at)
            ):
                continue
            if self.names.is_set_noun(word):
                hint = "if it holds keys, name it under `keys` in a mapping"
                builder.warn(f"the column `{word}` is ignored", self._heading(at), hint)
            elif self.names.suggestion(word):
                builder.unmatched("column", word, self._heading(at))
            elif word:
                strangers.append(at)
            elif (row := first_true(~column.blank())) is not None:
                message = f"the column that holds {describe(column.cell(row))} has no header, and is ignored"
                builder.warn(message, self.sheet.place(row, at))
        if len(strangers) > _COLUMNS_NAMED:
            words = ", ".join(describe(table.words[at]) for at in strangers[:_COLUMNS_NAMED])
            more = len(strangers) - _COLUMNS_NAMED
            message = f"the columns {words} and {more:,} more match no set or parameter, and are ignored"
            builder.warn(message, self._heading(strangers[0]), "`optc check --show-data` lists them")
        else:
            for at in strangers:
                builder.unmatched("column", table.words[at], self._heading(at))

    def _notation(self, columns: Sequence[CellColumn], headings: Sequence[str] = ()) -> NumberNotation:
        separator = self.sheet.separator
        return NumberNotation(
            self.decimal, separator == ";", columns, separator not in ("", ",", ";"), headings
        )

    def _add(self, parameter: Parameter, table: Table) -> None:
        self.builder.add(parameter, table)
        assert table.blank is not None
        count = table.size - int(np.count_nonzero(table.blank))
        self.account.values[parameter.name] = self.account.values.get(parameter.name, 0) + count

    def _members(self, members: Set, roles: Roles, *, distinct: bool) -> None:
        sheet = self.sheet
        require_open(members, sheet.where)
        if roles.across:
            ticks = np.column_stack([~sheet.columns[at].blank() for at in roles.values])
            table = Table(*self._entries(roles, np.flatnonzero(ticks)))
        else:
            keys = tuple(self._key(members, at) for at in roles.side)
            table = Table(keys, sheet.size, self._place(min(roles.side)))
        if distinct:
            table = table.take(np.flatnonzero(Grouping(table.keys, table.size).is_first))
        add_members(self.builder, members, table)
        self.account.members[members.name] = table.size

    def _column(self, parameter: Parameter, roles: Roles, notation: NumberNotation) -> Table:
        (at,), (column,) = roles.values, self._values(parameter, roles)
        keys, place = tuple(self._key(parameter, key) for key in roles.side), self._place(at)
        return Table(keys, len(column), place, *self._read(parameter, column, place, notation))

    def _read(
        self, parameter: Parameter, column: CellColumn, place: Place, notation: NumberNotation
    ) -> tuple[Floats | Ints, Mask]:
        try:
            return self.builder.values(parameter, column, place, notation)
        except ModelError as fault:
            raise with_remedies(fault, column, place, in_grid=self.sheet.written) from None

    def _beside_others(self, parameter: Parameter, roles: Roles, notation: NumberNotation) -> None:
        """Among rows that are for other keys, a parameter may end sooner, or repeat its value."""
        sheet, (at,) = self.sheet, roles.values
        require_open(parameter, self._heading(at))
        rows = np.flatnonzero(
            ~np.logical_and.reduce([sheet.columns[each].blank() for each in (*roles.side, at)])
        )
        own = (
            Delivery(self.builder, self.table, sheet.take(rows), self.decimal, self.account)
            if len(rows) < sheet.size
            else self
        )
        table = own._column(parameter, roles, notation)
        assert table.values is not None and table.blank is not None
        order = np.argsort(table.blank, kind="stable")
        keys, values = (
            [key[order] for key in table.keys],
            np.unique(table.values[order], return_inverse=True)[1],
        )
        is_new = np.where(
            table.blank[order],
            Grouping(keys, table.size).is_first,
            Grouping([*keys, values], table.size).is_first,
        )
        self._add(parameter, table.take(np.sort(order[is_new])))

    def _matrix(self, parameter: Parameter, roles: Roles, notation: NumberNotation) -> Table:
        if not roles.values:
            raise self.table.too_narrow(parameter, len(roles.side))
        pairs = zip(roles.values, self._values(parameter, roles), strict=True)
        parts = [self._read(parameter, column, self._place_under(at), notation) for at, column in pairs]
        values, blank = (np.column_stack(each).ravel() for each in zip(*parts, strict=True))
        cells = np.flatnonzero(~blank) if is_over_tuples(parameter) else np.arange(len(blank))
        return Table(*self._entries(roles, cells), values[cells], blank[cells])

    def _entries(self, roles: Roles, cells: Ints) -> tuple[tuple[Ints, ...], int, Place]:
        """The keys, the number and the places of these cells of a matrix, which are counted row by row."""
        declaration, across = roles.declaration, roles.values
        rows, columns = np.divmod(cells, len(across))

        def codes(key: int | Across) -> Ints:
            if isinstance(key, int):
                return self._key(declaration, key)[rows]
            return self.builder.keys(
                declaration, column_of(key.members), lambda at: self._heading(across[at])
            )[columns]

        def place(entry: int) -> str:
            if entry >= len(cells):
                return self.sheet.where
            row, column = divmod(int(cells[entry]), len(across))
            return self._place_under(across[column])(row)

        # Keys are coded from the top down, which is the order that a reader meets them in.
        coded = {id(key): codes(key) for key in sorted(roles.keys, key=lambda key: isinstance(key, int))}
        return tuple(coded[id(key)] for key in roles.keys), len(cells), place

    def _values(self, parameter: Parameter, roles: Roles) -> list[CellColumn]:
        """The columns of values. Where crosses say yes, an empty cell says no."""
        columns = [self.sheet.columns[at] for at in roles.values]
        if parameter.type != "binary" or not any(
            cell in CROSSES for at in roles.values for cell in self.table.filled(at)
        ):
            return columns
        no = None if roles.across and is_over_tuples(parameter) else 0

        def meaning(cell: object) -> object:
            if cell is None or text_of(cell) in NOUGHTS:
                return no
            return 1 if text_of(cell) in CROSSES else cell

        return [column_of(list(map(meaning, cells_of(column)))) for column in columns]

    def _key(self, declaration: Input, at: int) -> Ints:
        """Each column is coded once, and shared by the tables that have it."""
        if at not in self._codes:
            self._codes[at] = self.builder.keys(declaration, self.sheet.columns[at], self._place(at))
        return self._codes[at]

    def _place(self, at: int) -> Place:
        place = self.sheet.place
        return lambda row: place(row, at)

    def _place_under(self, at: int) -> Place:
        place, key = self._place(at), self.sheet.header[at]
        return lambda row: f"{place(row)}, under {describe(key)}"

    def _describe(self, layout: Sequence[Roles]) -> None:
        roles: dict[tuple[int, int], str] = {}
        for each in layout:
            name, sets = each.declaration.name, self.names.key_names(each.declaration)
            places = [
                (key, own or f"key {count} of {name}")
                for count, (key, own) in enumerate(zip(each.keys, sets, strict=True), start=1)
            ]
            for key, own in places:
                if isinstance(key, int):
                    roles.setdefault((key, key), f"keys: {own}")
            tops = " and ".join(own for key, own in places if isinstance(key, Across))
            if each.values:
                roles[each.values[0], each.values[-1]] = f"values: {name}" + (
                    f", with {tops} across" if tops else ""
                )
        for (first, last), role in sorted(roles.items()):
            self.account.columns.append(("..".join(map(self.table.reference, sorted({first, last}))), role))

    def _warn_of_other_name(self, parameter: Parameter, at: int) -> None:
        other, word = self.table.named.get(at), self.table.words[at]
        if other and other is not parameter and fold_word(word) != "value":
            message = f"the column `{word}` is read as `{parameter.name}`, which its table is named after"
            self.builder.warn(message, self._heading(at), f"to give `{other.name}`, rename the table")
