"""Taking the sets and values out of a table, in each of its layouts."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Ints, first_true
from optc.compiler.data.cells import Mark, is_number, shown, text_of
from optc.compiler.data.columns import column_of
from optc.compiler.data.layouts import ByColumn, Header, MatrixLayout, Scalars, too_few_keys
from optc.compiler.data.names import Input, Names, folded, is_over_tuples, key_count, same_noun
from optc.compiler.data.notation import NumberNotation
from optc.compiler.data.sheets import HEADER, UNNAMED_INDEX, Sheet
from optc.compiler.data.table_builder import Place, TableBuilder, always, require_open
from optc.compiler.data.tables import Table
from optc.dsl.ast.expressions import Kind
from optc.dsl.ast.model import Parameter, Set
from optc.dsl.diagnostics import error

_PROSE = ("about", "comment", "comments", "description", "note", "notes", "readme", "unit", "units")
_TOTALS = ("grandtotal", "sum", "total", "totals")


def take_sheet(intake: TableBuilder, sheet: Sheet, decimal: Mark | None) -> None:
    with intake.collecting():
        _SheetReader(intake, _without_row_numbers(sheet, intake.names), decimal).read()


def _without_row_numbers(sheet: Sheet, names: Names) -> Sheet:
    """pandas and R save row numbers as an unnamed first column, which is dropped if it is one too many."""
    if len(sheet.header) < 2 or sheet.header[0] is not None:
        return sheet
    header = Header(sheet, names)
    if header.named:
        is_spare = min(header.named) > max(map(key_count, header.named.values()))
    elif isinstance(header.owner, Parameter) and key_count(header.owner) > 1:
        is_spare = folded(header.words[-1]) == "value" and header.width > key_count(header.owner) + 1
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
        place=lambda row, column: sheet.place(row, column + 1),
    )


class _SheetReader:
    def __init__(self, intake: TableBuilder, sheet: Sheet, decimal: Mark | None) -> None:
        self.intake, self.sheet, self.decimal = intake, sheet, decimal
        self.header = Header(sheet, intake.names)
        self._codes: dict[int, Ints] = {}

    def read(self) -> None:
        match layout := self.header.layout():
            case ByColumn():
                self._read_columns(layout)
            case MatrixLayout():
                self._read_matrix(layout.parameter)
            case Scalars():
                self._read_scalars(layout)
            case None if self.header.width and folded(self.sheet.name) not in _PROSE:
                words = [self.sheet.name, *self.header.words, *self.header.first_cells[:20]]
                hint = next(filter(None, map(self.intake.names.suggestion, words)), "")
                message = f"the table {shown(self.sheet.name)} matches no set or parameter, and is ignored"
                self.intake.warn(message, self.sheet.where, hint)

    def _read_columns(self, layout: ByColumn) -> None:
        sheet, intake, members = self.sheet, self.intake, layout.members
        self._require_header(layout)
        # A set that the model defines may still lend its name to a table of its parameters.
        if members and (members.value is None or not layout.parameters):
            require_open(members, sheet.where)
            keys = self._keys(members, self.header.key_columns(members))
            intake.add(members, Table(keys, sheet.size, self._place(min(self._codes))))
        notation = self._notation(at for at, each in layout.parameters.items() if each.kind is Kind.NUMBER)
        for at, parameter in layout.parameters.items():
            keys = self._keys(parameter, self.header.key_columns(parameter))
            self._warn_of_other_name(at, parameter)
            self._warn_of_values_first(at, parameter)
            with intake.collecting():
                require_open(parameter, sheet.place(HEADER, at))
                values, blank = intake.values(parameter, sheet.columns[at], self._place(at), notation)
                intake.add(parameter, Table(keys, sheet.size, self._place(at), values, blank))
        self._warn_of_unused({*self._codes, *layout.parameters})
        self._warn_of_narrow_matrix()
        self._warn_of_total()

    def _read_matrix(self, parameter: Parameter) -> None:
        sheet, intake = self.sheet, self.intake
        require_open(parameter, sheet.where)
        side = key_count(parameter) - 1
        across = range(side, self.header.width)
        top = intake.keys(
            parameter, column_of(sheet.header[side:]), lambda at: sheet.place(HEADER, side + at)
        )
        notation = self._notation(across)
        parts = [intake.values(parameter, sheet.columns[at], self._under(at), notation) for at in across]
        values, blank = (np.column_stack(each).ravel() for each in zip(*parts, strict=True))
        cells = np.flatnonzero(~blank) if is_over_tuples(parameter) else np.arange(len(blank))
        rows, columns = np.divmod(cells, len(across))
        keys = (*(key[rows] for key in self._keys(parameter, range(side))), top[columns])

        def place(entry: int) -> str:
            row, column = divmod(int(cells[entry]), len(across))
            return self._under(side + column)(row)

        intake.add(parameter, Table(keys, len(cells), place, values[cells], blank[cells]))
        self._warn_of_total()
        self._warn_of_matrix_edges(parameter)

    def _read_scalars(self, layout: Scalars) -> None:
        sheet, intake, at = self.sheet, self.intake, layout.values
        rows = [] if layout.has_header else [(HEADER, sheet.header[0], sheet.header[at])]
        rows += [(row, sheet.columns[0].cell(row), sheet.columns[at].cell(row)) for row in range(sheet.size)]
        notation = NumberNotation(self.decimal, sheet.semicolons, [column_of([value for *_, value in rows])])
        for row, name, value in rows:
            parameter, place = intake.names.parameter(text_of(name)), sheet.place(row, at)
            with intake.collecting():
                if parameter is None:
                    intake.unmatched("name", text_of(name), sheet.place(row, 0))
                    continue
                if key_count(parameter):
                    raise too_few_keys(parameter, 0, place, intake.names)
                require_open(parameter, place)
                values, blank = intake.values(parameter, column_of([value]), always(place), notation)
                intake.add(parameter, Table((), 1, always(place), values, blank))
        self._warn_of_unused({0, at})

    def _keys(self, declaration: Input, positions: Iterable[int]) -> tuple[Ints, ...]:
        keys = []
        for at in positions:
            if at not in self._codes:
                self._codes[at] = self.intake.keys(declaration, self.sheet.columns[at], self._place(at))
            keys.append(self._codes[at])
        return tuple(keys)

    def _notation(self, positions: Iterable[int]) -> NumberNotation:
        return NumberNotation(
            self.decimal, self.sheet.semicolons, [self.sheet.columns[at] for at in positions]
        )

    def _place(self, at: int) -> Place:
        place = self.sheet.place
        return lambda row: place(row, at)

    def _under(self, at: int) -> Place:
        place, key = self._place(at), self.sheet.header[at]
        return lambda row: f"{place(row)}, under {shown(key)}"

    def _require_header(self, layout: ByColumn) -> None:
        """A first row of data, taken for the header, would be lost."""
        sheet = self.sheet
        # pandas heads an unnamed series with 0, and leaves the header of its index empty.
        if not sheet.written or sheet.header[0] is None or self.header.named:
            return
        for at in self.header.key_columns(layout.members) if layout.members else layout.parameters:
            below = text_of(sheet.columns[at].cell(0)) if sheet.size else ""
            shapes = {re.sub(r"\d+", "0", word) for word in (self.header.words[at], below)}
            if is_number(sheet.header[at]) or (len(shapes) == 1 and "0" in shapes.pop()):
                raise error(
                    f"the table has no header: {shown(sheet.header[at])}, in its first row, looks like data",
                    place=sheet.place(HEADER, at),
                    hint="add a first row that names the columns",
                )

    def _warn_of_other_name(self, at: int, parameter: Parameter) -> None:
        other, word = self.header.named.get(at, parameter), self.header.words[at]
        if other is not parameter and folded(word) != "value":
            message = f"the column `{word}` is read as `{parameter.name}`, which its table is named after"
            self.intake.warn(
                message, self.sheet.place(HEADER, at), f"to give `{other.name}`, rename the table"
            )

    def _warn_of_values_first(self, at: int, parameter: Parameter) -> None:
        """In `demand,week`, numbers on both sides would change places unnoticed."""
        header = self.header
        if header.named.get(at) is parameter or folded(header.words[at]) == "value" or not self.sheet.size:
            return
        for key, name in zip(
            header.key_columns(parameter), self.intake.names.key_names(parameter), strict=True
        ):
            word, first = header.words[key], self.sheet.columns[key].cell(0)
            if header.named.get(key) is parameter and is_number(first) and not same_noun(word, name):
                message = f"the column `{word}` is read as a key, and `{header.words[at]}` as the values"
                self.intake.warn(message, self.sheet.place(HEADER, key), "keys come first, then the value")

    def _warn_of_matrix_edges(self, parameter: Parameter) -> None:
        words, (*side, top) = self.header.words, self.intake.names.key_names(parameter)
        if folded(words[-1]) in _TOTALS:
            hint = "if the column adds up the others, remove it"
            place = self.sheet.place(HEADER, len(words) - 1)
            self.intake.warn(f"`{words[-1]}` is read as a key like any other", place, hint)
        if side and side[0] and top not in side and same_noun(words[0], top):
            message = f"the column `{words[0]}` is read as members of `{side[0]}`"
            hint = f"a matrix of `{parameter.name}` has `{top}` across the top"
            self.intake.warn(message, self.sheet.place(HEADER, 0), hint)

    def _warn_of_unused(self, used: set[int]) -> None:
        for at, word in enumerate(self.header.words):
            if at in used or folded(word) in _PROSE:
                continue
            if isinstance(self.intake.names.declared(word), Set):
                hint = "keys come first: if it holds them, move it to the front"
                self.intake.warn(f"the column `{word}` is ignored", self.sheet.place(HEADER, at), hint)
            elif word:
                self.intake.unmatched("column", word, self.sheet.place(HEADER, at))
            elif (row := first_true(~self.sheet.columns[at].blank())) is not None:
                cell = shown(self.sheet.columns[at].cell(row))
                message = f"the column that holds {cell} has no header, and is ignored"
                self.intake.warn(message, self.sheet.place(row, at))

    def _warn_of_narrow_matrix(self) -> None:
        """A matrix of two columns is as wide as a list of rows, and is read as one."""
        owner, words = self.header.owner, self.header.words
        if not (isinstance(owner, Parameter) and len(words) == key_count(owner) + 1 > 2 and self.sheet.size):
            return
        last = len(words) - 1
        if last in self.header.named or folded(words[last]) == "value" or last in self._codes:
            return
        column = self.sheet.columns[last - 1]
        if not is_number(column.cell(0)):
            return
        numbers = column.numbers(".")
        has_corner = words[0] in ("", UNNAMED_INDEX) and all(words[-2:])
        if not np.isnan(numbers).any() and (has_corner or (numbers != np.rint(numbers)).any()):
            message = (
                f"the column `{words[-2]}` is read as a key of `{owner.name}`, and not as a matrix's values"
            )
            hint = (
                f"write a matrix of two columns as rows; if it is a key, call the last column `{owner.name}`"
            )
            self.intake.warn(message, self.sheet.place(HEADER, last - 1), hint)

    def _warn_of_total(self) -> None:
        last = self.sheet.size - 1
        if (
            last > 0
            and 0 in self._codes
            and folded(word := text_of(self.sheet.columns[0].cell(last))) in _TOTALS
        ):
            hint = "if the row adds up the others, remove it"
            self.intake.warn(f"`{word}` is read as a key like any other", self.sheet.place(last, 0), hint)
