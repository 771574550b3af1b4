"""Where every reader delivers: columns are coded and checked here, and faults are collected."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, first_true
from optc.compiler.arrays.given import keep_forms
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.labels import ADDING, FIRST_TEXT, Key, quoted_member, subscripted
from optc.compiler.arrays.moments import readings, short_year
from optc.compiler.data.cells import Unreadable, describe, is_number, text_of
from optc.compiler.data.clock_changes import clock_change_hint
from optc.compiler.data.columns import NO_KEY, CellColumn, NumberNotation
from optc.compiler.data.durations import SECONDS_IN, may_be_minutes, seconds_in, unit_named
from optc.compiler.data.names import Input, Names, and_others
from optc.compiler.data.overrides import with_override
from optc.compiler.data.spellings import Respelling, literal_columns
from optc.compiler.data.tables import Data, Place, Table, stack_tables
from optc.dsl.ast.expressions import Kind
from optc.dsl.ast.model import Model, Parameter, Set
from optc.dsl.diagnostics import Diagnostic, ModelError, error

Keys = tuple[Ints, ...]

_FAULTS_SHOWN = 3
_TRUTHS = {"true": 1.0, "yes": 1.0, "false": 0.0, "no": 0.0}


class TableBuilder:
    """Turns columns of cells into the tables of `data`, source by source. Faults gather in `errors`."""

    def __init__(self, model: Model, data: Data) -> None:
        self.names = Names(model)
        self.data = data
        self.errors: list[Diagnostic] = []
        self._in_source: dict[Input, list[Table]] = {}
        # In a `.dat` file no number is in doubt.
        self.in_ampl = False
        self._numerals: dict[str, Key] = {}
        self._stated: dict[str, list[list[str]]] = {}
        self._earlier_texts = len(data.labels.texts)

    @contextmanager
    def collecting(self) -> Iterator[None]:
        """A fault ends the block, and reading goes on after it."""
        try:
            yield
        except ModelError as fault:
            self.errors += [each for each in fault.diagnostics if each not in self.errors]

    def warn(self, message: str, place: str, hint: str = "") -> None:
        """Adds a warning to the data, unless it is there already."""
        warning = Diagnostic(message, hint=hint, place=place, severity="warning")
        if warning not in self.data.warnings:
            self.data.warnings.append(warning)

    def unmatched(self, what: str, word: str, place: str) -> None:
        """Warns that a table, column or name is ignored."""
        hint = self.names.suggestion(word)
        self.warn(f"the {what} {describe(word)} matches no set or parameter, and is ignored", place, hint)

    def keys(self, declaration: Input, column: CellColumn, place: Place) -> Ints:
        """The code of each cell, all of which must be keys."""
        codes = column.codes(self.data.labels)
        _refuse(codes == NO_KEY, column, place, lambda cell: _not_a_key(declaration, cell))
        return codes

    def values(
        self, parameter: Parameter, column: CellColumn, place: Place, notation: NumberNotation
    ) -> tuple[Floats | Ints, Mask]:
        """Each cell as a number or a key's code, as the parameter takes; and which are empty, and so 0."""
        blank = column.blank()
        if parameter.kind is Kind.KEY:
            codes = column.codes(self.data.labels)
            _refuse((codes == NO_KEY) & ~blank, column, place, lambda cell: _not_a_key(parameter, cell))
            return np.where(blank, 0, codes), blank
        numbers = notation.numbers(column, place, (lambda *_: None) if self.in_ampl else self.warn)
        if blank.any():
            numbers = np.where(blank, 0.0, numbers)
        if parameter.type == "binary" and np.isnan(numbers).any():
            cells, picks = column.distinct()
            truths = np.array([_TRUTHS.get(text_of(cell).lower(), np.nan) for cell in cells])
            numbers = np.where(np.isnan(numbers), truths[picks], numbers)
        elif np.isnan(numbers).any():
            numbers = self._with_durations(parameter, column, numbers, place, notation.heading(column))
        if column.has_signs:
            self._warn_of_percentage(parameter, column, place)
        _refuse(np.isnan(numbers), column, place, lambda cell: _not_a_number(parameter, cell, notation))
        return numbers, blank

    def _with_durations(
        self, parameter: Parameter, column: CellColumn, numbers: Floats, place: Place, heading: str
    ) -> Floats:
        """The numbers, with each duration or time of day in the unit that is named, or else in hours."""
        cells, picks = column.distinct()
        texts = list(map(text_of, cells))
        seconds = np.array(list(map(seconds_in, texts)))[picks]
        is_time = ~np.isnan(seconds)
        if (first := first_true(is_time)) is None:
            return numbers
        name, cell = parameter.name, describe(column.cell(first))
        unit = unit_named(heading, name, parameter.description)
        if unit is None:
            hint = f"name the unit on the line above `param {name}`, as in `# In hours.` or `# In minutes.`"
            is_clock = np.array([":" in text for text in texts])[picks]
            if (is_time & ~is_clock).any() or np.nan_to_num(numbers).any():
                raise error(
                    f"`{name}` is given {cell}, but has no unit of time", place=place(first), hint=hint
                )
            self.warn(f"{cell} is read in hours, as {seconds[first] / 3600:g}", place(first), hint)
        row = first_true(np.array(list(map(may_be_minutes, texts)))[picks])
        if unit in ("minutes", "seconds") and row is not None:
            text = texts[picks[row]]
            message = f"`{text}` may be hours and minutes, or minutes and seconds"
            raise error(message, place=place(row), hint=f"write `{text}:00` or `0:{text.zfill(5)}`")
        return np.where(is_time, seconds / SECONDS_IN[unit or "hours"], numbers)

    def _warn_of_percentage(self, parameter: Parameter, column: CellColumn, place: Place) -> None:
        """A model that speaks of per cent will divide by 100 again."""
        if re.search(r"per_?cent|pct", parameter.name, re.IGNORECASE):
            cells, picks = column.distinct()
            if (row := first_true(np.array(["%" in text_of(cell) for cell in cells])[picks])) is not None:
                message = f"{describe(column.cell(row))} is read as a fraction, which is 100 times smaller"
                self.warn(
                    message, place(row), f"if `{parameter.name}` counts in per cent, leave out the signs"
                )

    def add(self, declaration: Input, table: Table) -> None:
        """Holds a table until its source ends."""
        self._in_source.setdefault(declaration, []).append(table)

    def add_values(
        self, parameter: Parameter, keys: Keys, column: CellColumn, place: Place, notation: NumberNotation
    ) -> None:
        """Holds the table of a column of values beside their keys."""
        self.add(parameter, Table(keys, len(column), place, *self.values(parameter, column, place, notation)))

    def add_numerals(self, numerals: dict[str, Key]) -> None:
        """Says that this source means a number by each word. One that an earlier source has stays a text."""
        first_new, code = FIRST_TEXT + self._earlier_texts, self.data.labels.code
        self._numerals |= {word: key for word, key in numerals.items() if code(word) >= first_new}

    def add_index(self, declaration: Input, index: list[str]) -> None:
        """Says that this source, which can give an empty set, gives one of an indexed set's."""
        self._stated.setdefault(declaration.name, []).append(index)

    def end_source(self) -> None:
        """Lays what has been added over the earlier sources."""
        with ADDING:
            self._respell()
        # The columns of one table share its keys, which need checking only once.
        checked: list[Keys] = []
        for declaration, tables in self._in_source.items():
            with self.collecting():
                if isinstance(declaration, Set) and len(tables) > 1 and not declaration.indices:
                    message = f"the members of `{declaration.name}` are given twice"
                    hint = f"they are also at {tables[0].place(0)}"
                    raise error(message, place=tables[1].place(0), hint=hint)
                table = stack_tables(tables)
                if not any(_are_same_arrays(table.keys, keys) for keys in checked):
                    self._refuse_repeats(declaration, table)
                    checked.append(table.keys)
                if isinstance(declaration, Set):
                    self.data.sets[declaration.name] = table
                    self.data.stated[declaration.name] = self._stated.get(declaration.name, [])
                else:
                    earlier = self.data.parameters.get(declaration.name, [])
                    self.data.parameters[declaration.name] = with_override(earlier, table)
        self._in_source, self._numerals, self._stated = {}, {}, {}
        self.in_ampl, self._earlier_texts = False, len(self.data.labels.texts)

    def _respell(self) -> None:
        """Replaces the spellings of dates, times and numerals by the keys that they mean."""
        labels = self.data.labels
        columns = list(literal_columns(self.names.model, labels))
        if not (labels.irregular() or labels.aliases or self._numerals):
            return
        for declaration, tables in self._in_source.items():
            columns += [column for table in tables for column in _coded_columns(declaration, table)]
        fractions = {
            labels.code(word): float(key) for word, key in self._numerals.items() if isinstance(key, str)
        }
        keep_forms(labels.objects, dict(fractions))
        respelling = Respelling(labels, columns, self._numerals)
        for first, last in respelling.doubtful_years:
            self._warn_of_century(first, last)
        respelt = {id(column): respelling.respelt(column) for column in columns}
        for tables in self._in_source.values():
            for at, table in enumerate(tables):
                keys = tuple(respelt[id(column)] for column in table.keys)
                tables[at] = replace(table, keys=keys, values=respelt.get(id(table.values), table.values))

    def _warn_of_century(self, first: int, last: int) -> None:
        labels = self.data.labels
        places = (
            table.place(row)
            for declaration, tables in self._in_source.items()
            for table in tables
            for column in _coded_columns(declaration, table)
            if (row := first_true(column == first)) is not None
        )
        dates = dict.fromkeys(str(labels.key(code)) for code in (first, last))
        read = " and ".join(f"`{date}` to be in {labels.years[short_year(date)]}" for date in dates)
        message = f"the century is not clear: optc takes {read}"
        self.warn(message, next(places, self.names.model.source.name), "write the years with four digits")

    def _refuse_repeats(self, declaration: Input, table: Table) -> None:
        leaders = Grouping(table.keys, table.size).leaders
        repeats = np.flatnonzero(leaders != np.arange(table.size))
        faults: list[Diagnostic] = []
        for row in repeats[:_FAULTS_SHOWN].tolist():
            keys = [self.data.labels.key(int(column[row])) for column in table.keys]
            if isinstance(declaration, Set):
                index, member = keys[: -declaration.width], quoted_member(keys[-declaration.width :])
                message = f"`{member}` is listed twice in `{subscripted(declaration.name, index)}`"
            else:
                message = f"`{subscripted(declaration.name, keys)}` is given twice"
            if not faults and (hint := clock_change_hint(declaration.name, table, repeats, self.data.labels)):
                message += ", probably since the clocks go back in that hour, when daylight saving ends"
                raise error(message, place=table.place(row), hint=hint)
            first = table.place(int(leaders[row]))
            hint = "keep one" if first == table.place(row) else f"it is first given at {first}; keep one"
            faults.append(Diagnostic(message, place=table.place(row), hint=hint))
        if faults:
            raise ModelError(*faults)


def _coded_columns(declaration: Input, table: Table) -> list[Any]:
    holds_keys = isinstance(declaration, Parameter) and declaration.kind is Kind.KEY
    return [*table.keys, table.values] if holds_keys else list(table.keys)


def _are_same_arrays(first: Keys, second: Keys) -> bool:
    return 0 < len(first) == len(second) and all(map(operator.is_, first, second))


def fixed_place(place: str) -> Place:
    """The place of a table whose rows all come from one spot."""
    return lambda _: place


def require_open(declaration: Input, place: str) -> None:
    """Refuses data for a set or parameter that the model defines with `=`."""
    if declaration.value is not None:
        message = f"`{declaration.name}` is defined in the model with `=`, so it cannot take data"
        hint = "remove it from the data, or write `default` in place of `=`"
        raise error(message, declaration.span, place=place, hint=hint)


def _refuse(
    faulty: Mask, column: CellColumn, place: Place, explain: Callable[[object], tuple[str, str]]
) -> None:
    if not faulty.any():
        return
    rows, faults = np.flatnonzero(faulty), []
    for count, row in enumerate(rows[:_FAULTS_SHOWN].tolist(), start=1):
        cell = column.cell(row)
        message, hint = explain(cell)
        if count == _FAULTS_SHOWN:
            message += and_others(len(rows) - count)
        hint = cell.hint if isinstance(cell, Unreadable) else hint
        faults.append(Diagnostic(message, place=place(row), hint=hint))
    raise ModelError(*faults)


def _not_a_key(declaration: Input, cell: object) -> tuple[str, str]:
    if cell is None or cell == "":
        return f"a key of `{declaration.name}` is empty", "fill it in, or remove the row"
    return f"`{declaration.name}` needs an integer or a text here, but is given {describe(cell)}", ""


def _not_a_number(parameter: Parameter, cell: object, notation: NumberNotation) -> tuple[str, str]:
    text = text_of(cell).lower()
    if text in _TRUTHS:
        hint = f"write 1 or 0, or declare `{parameter.name}` as `binary`"
    elif text in ("", "na", "n/a", "#n/a", "nan", "null", "none", "-", "–", "—", ".", "?"):
        hint = "leave a missing value empty"
    elif is_number(cell):
        hint = "write it with a decimal point, and without grouping the digits"
        hint += "" if notation.decimal == "plain" else "; or name the decimal mark with `--decimal`"
    elif readings(text):
        hint = f"to hold dates, declare `{parameter.name}` as `text`, or as a member of their set"
    elif any(character.isdigit() for character in text):
        hint = "write the number alone, without a unit"
    else:
        hint = f"to hold texts, declare `{parameter.name}` as `text`"
    return f"`{parameter.name}` is given {describe(cell)}, which is not a number", hint
