"""Taking the sets and values out of a table, in each of its layouts."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from optc.compiler.arrays import Ints, first_true
from optc.compiler.data.cells import Mark, describe, is_number, text_of
from optc.compiler.data.columns import NumberNotation, column_of
from optc.compiler.data.layouts import ByColumn, Header, MatrixLayout, Scalars, too_few_keys
from optc.compiler.data.names import Input, Names, fold_word, is_over_tuples, key_count, same_noun
from optc.compiler.data.sheets import HEADER, UNNAMED_INDEX, Sheet
from optc.compiler.data.table_builder import Keys, TableBuilder, fixed_place, require_open
from optc.compiler.data.tables import Place, Table
from optc.dsl.ast.expressions import Kind
from optc.dsl.ast.model import Parameter, Set
from optc.dsl.diagnostics import error

_PROSE = ("about", "comment", "comments", "description", "note", "notes", "readme", "unit", "units")
_TOTALS = ("grandtotal", "sum", "total", "totals")


def take_sheet(builder: TableBuilder, sheet: Sheet, decimal: Mark | None) -> None:
    """Finds the table's layout, delivers what it holds, and warns of what may have been misread."""
    with builder.collecting():
        _SheetReader(builder, _without_row_numbers(sheet, builder.names), decimal).read()


def _without_row_numbers(sheet: Sheet, names: Names) -> Sheet:
    """pandas and R save row numbers as an unnamed first column, which is dropped if it is one too many."""
    if len(sheet.header) < 2 or sheet.header[0] is not None:
        return sheet
    header = Header(sheet, names)
    if header.named:
        is_spare = min(header.named) > max(map(key_count, header.named.values()))
    elif isinstance(header.owner, Parameter) and key_count(header.owner) > 1:
        is_spare = fold_word(header.words[-1]) == "value" and header.width > key_count(header.owner) + 1
    else:
        is_spare = header.width > (key_count(header.owner) if isinstance(header.owner, Set) else 2)
    if not is_spare:
        return sheet
    first, second = (column.numbers("plain") for column in sheet.columns[:2])
    precedes_texts = not np.isnan(first).any() and np.isnan(second).any()
    if not (precedes_texts or np.array_equal(first, np.arange(sheet.size))):
        return sheet
    return replace(
        sheet,
        header=sheet.header[1:],
        columns=sheet.columns[1:],
        place=lambda row, at: sheet.place(row, at + 1),
    )


class _SheetReader:
    def __init__(self, builder: TableBuilder, sheet: Sheet, decimal: Mark | None) -> None:
        self.builder, self.names, self.sheet, self.decimal = builder, builder.names, sheet, decimal
        self.header = Header(sheet, builder.names)
        self._heading = partial(sheet.place, HEADER)
        self._codes: dict[int, Ints] = {}

    def read(self) -> None:
        match layout := self.header.layout():
            case ByColumn():
                self._read_columns(layout)
            case MatrixLayout():
                self._read_matrix(layout.parameter)
            case Scalars():
                self._read_scalars(layout)
            case None if self.header.width and fold_word(self.sheet.name) not in _PROSE:
                clues = [*self.header.words, *self.header.first_cells[:20]]
                self.builder.unmatched("table", self.sheet.name, self.sheet.where, *clues)
            case _:
                assert layout is None

    def _read_columns(self, layout: ByColumn) -> None:
        sheet, builder, members = self.sheet, self.builder, layout.members
        self._require_header(layout)
        # A set that the model defines may still lend its name to a table of its parameters.
        if members and (members.value is None or not layout.parameters):
            require_open(members, sheet.where)
            keys = self._keys(members, self.header.key_columns(members))
            builder.add(members, Table(keys, sheet.size, self._place(min(self._codes))))
        numbers = [sheet.columns[at] for at, each in layout.parameters.items() if each.kind is Kind.NUMBER]
        notation = NumberNotation(self.decimal, sheet.semicolons, numbers)
        for at, parameter in layout.parameters.items():
            keys = self._keys(parameter, self.header.key_columns(parameter))
            self._warn_of_column(at, parameter)
            with builder.collecting():
                require_open(parameter, self._heading(at))
                builder.add_values(parameter, keys, sheet.columns[at], self._place(at), notation)
        self._warn_of_unused({*self._codes, *layout.parameters})
        self._warn_of_narrow_matrix()
        self._warn_of_total()

    def _read_matrix(self, parameter: Parameter) -> None:
        sheet, builder = self.sheet, self.builder
        require_open(parameter, sheet.where)
        side = key_count(parameter) - 1
        across = range(side, self.header.width)
        top = builder.keys(parameter, column_of(sheet.header[side:]), lambda at: self._heading(side + at))
        notation = NumberNotation(self.decimal, sheet.semicolons, sheet.columns[side:])
        parts = [
            builder.values(parameter, sheet.columns[at], self._place_under(at), notation) for at in across
        ]
        values, blank = (np.column_stack(each).ravel() for each in zip(*parts, strict=True))
        cells = np.flatnonzero(~blank) if is_over_tuples(parameter) else np.arange(len(blank))
        rows, columns = np.divmod(cells, len(across))
        keys = (*(key[rows] for key in self._keys(parameter, range(side))), top[columns])

        def place(entry: int) -> str:
            row, column = divmod(int(cells[entry]), len(across))
            return self._place_under(side + column)(row)

        builder.add(parameter, Table(keys, len(cells), place, values[cells], blank[cells]))
        self._warn_of_total()
        self._warn_of_matrix_edges(parameter)

    def _read_scalars(self, layout: Scalars) -> None:
        sheet, builder, at = self.sheet, self.builder, layout.values
        rows = [] if layout.has_header else [(HEADER, sheet.header[0], sheet.header[at])]
        rows += [(row, sheet.columns[0].cell(row), sheet.columns[at].cell(row)) for row in range(sheet.size)]
        notation = NumberNotation(self.decimal, sheet.semicolons, [column_of([value for *_, value in rows])])
        for row, name, value in rows:
            parameter, place = self.names.parameter(text_of(name)), sheet.place(row, at)
            with builder.collecting():
                if parameter is None:
                    builder.unmatched("name", text_of(name), sheet.place(row, 0))
                elif key_count(parameter):
                    raise too_few_keys(parameter, 0, place, self.names)
                else:
                    require_open(parameter, place)
                    builder.add_values(parameter, (), column_of([value]), fixed_place(place), notation)
        self._warn_of_unused({0, at})

    def _keys(self, declaration: Input, positions: Sequence[int]) -> Keys:
        """Each column is coded once, and shared by the tables that have it."""
        for at in positions:
            if at not in self._codes:
                self._codes[at] = self.builder.keys(declaration, self.sheet.columns[at], self._place(at))
        return tuple(self._codes[at] for at in positions)

    def _place(self, at: int) -> Place:
        place = self.sheet.place
        return lambda row: place(row, at)

    def _place_under(self, at: int) -> Place:
        place, key = self._place(at), self.sheet.header[at]
        return lambda row: f"{place(row)}, under {describe(key)}"

    def _require_header(self, layout: ByColumn) -> None:
        """A first row of data, taken for the header, would be lost."""
        sheet = self.sheet
        # pandas heads an unnamed series with 0, and leaves the header of its index empty.
        if not sheet.written or sheet.header[0] is None or self.header.named:
            return
        for at in self.header.key_columns(layout.members) if layout.members else layout.parameters:
            cell, below = sheet.header[at], text_of(sheet.columns[at].cell(0)) if sheet.size else ""
            shapes = {re.sub(r"\d+", "0", word) for word in (text_of(cell), below)}
            if is_number(cell) or (len(shapes) == 1 and "0" in shapes.pop()):
                message = f"the table has no header: {describe(cell)}, in its first row, looks like data"
                raise error(message, place=self._heading(at), hint="add a first row that names the columns")

    def _warn(self, at: int, message: str, hint: str = "", row: int = HEADER) -> None:
        self.builder.warn(message, self.sheet.place(row, at), hint)

    def _warn_of_column(self, at: int, parameter: Parameter) -> None:
        """A column of values that is not named after its parameter may have been meant as something else."""
        header, other, word = self.header, self.header.named.get(at), self.header.words[at]
        if other is parameter or fold_word(word) == "value":
            return
        if other:
            message = f"the column `{word}` is read as `{parameter.name}`, which its table is named after"
            self._warn(at, message, f"to give `{other.name}`, rename the table")
        # In `demand,week`, numbers on both sides would change places unnoticed.
        for key, name in zip(header.key_columns(parameter), self.names.key_names(parameter), strict=True):
            has_numbers = self.sheet.size and is_number(self.sheet.columns[key].cell(0))
            if header.named.get(key) is parameter and has_numbers and not same_noun(header.words[key], name):
                message = f"the column `{header.words[key]}` is read as a key, and `{word}` as the values"
                self._warn(key, message, "keys come first, then the value")

    def _warn_of_matrix_edges(self, parameter: Parameter) -> None:
        words, (*side, top) = self.header.words, self.names.key_names(parameter)
        if fold_word(words[-1]) in _TOTALS:
            hint = "if the column adds up the others, remove it"
            self._warn(len(words) - 1, f"`{words[-1]}` is read as a key like any other", hint)
        if side and side[0] and top not in side and same_noun(words[0], top):
            hint = f"a matrix of `{parameter.name}` has `{top}` across the top"
            self._warn(0, f"the column `{words[0]}` is read as members of `{side[0]}`", hint)

    def _warn_of_unused(self, used: set[int]) -> None:
        for at, word in enumerate(self.header.words):
            if at in used or fold_word(word) in _PROSE:
                continue
            if isinstance(self.names.declared(word), Set):
                hint = "keys come first: if it holds them, move it to the front"
                self._warn(at, f"the column `{word}` is ignored", hint)
            elif word:
                self.builder.unmatched("column", word, self._heading(at))
            elif (row := first_true(~self.sheet.columns[at].blank())) is not None:
                cell = describe(self.sheet.columns[at].cell(row))
                self._warn(at, f"the column that holds {cell} has no header, and is ignored", row=row)

    def _warn_of_narrow_matrix(self) -> None:
        """A matrix of two columns is as wide as a list of rows, and is read as one."""
        owner, words, last = self.header.owner, self.header.words, self.header.width - 1
        if not (isinstance(owner, Parameter) and last == key_count(owner) > 1 and self.sheet.size):
            return
        column = self.sheet.columns[last - 1]
        is_plain = last in self.header.named or fold_word(words[last]) == "value" or last in self._codes
        if is_plain or not is_number(column.cell(0)):
            return
        numbers = column.numbers(".")
        has_corner = words[0] in ("", UNNAMED_INDEX) and all(words[-2:])
        if not np.isnan(numbers).any() and (has_corner or (numbers != np.rint(numbers)).any()):
            name = owner.name
            message = f"the column `{words[-2]}` is read as a key of `{name}`, and not as a matrix's values"
            hint = f"write a matrix of two columns as rows; if it is a key, call the last column `{name}`"
            self._warn(last - 1, message, hint)

    def _warn_of_total(self) -> None:
        last = self.sheet.size - 1
        word = text_of(self.sheet.columns[0].cell(last)) if last > 0 and 0 in self._codes else ""
        if fold_word(word) in _TOTALS:
            hint = "if the row adds up the others, remove it"
            self._warn(0, f"`{word}` is read as a key like any other", hint, last)
