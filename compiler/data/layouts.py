"""Telling from a table's name and header which columns are keys, and whose values the others are."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

from optc.compiler.data.cells import is_number, text_of
from optc.compiler.data.names import Input, Names, fold_word, key_count, same_noun
from optc.compiler.data.sheets import HEADER, Sheet
from optc.dsl.ast.expressions import Kind
from optc.dsl.ast.model import Parameter, Set
from optc.dsl.diagnostics import ModelError, error, pluralise
from optc.dsl.records import record

ROWS_SEARCHED = 200


@record
class ByColumn:
    """Keys and then values, with the parameter of each column of values. The keys may list a set."""

    parameters: dict[int, Parameter]
    members: Set | None = None


@record
class MatrixLayout:
    """One parameter, with its last key across the top."""

    parameter: Parameter


@record
class Scalars:
    """A name and a value in each row; without `has_header`, in the first row too."""

    values: int
    has_header: bool


class Header:
    """A table's header beside the model's names.

    `owner` is what the table is named after, and `named` has the parameter that each column is named after.
    """

    def __init__(self, sheet: Sheet, names: Names) -> None:
        self._sheet, self._names = sheet, names
        self.words = [text_of(cell) for cell in sheet.header]
        self.width = len(self.words)
        self.owner = names.table(sheet.name)
        self.named = {at: found for at, found in enumerate(map(names.parameter, self.words)) if found}

    @cached_property
    def first_cells(self) -> list[str]:
        """The top of the first column, where a table of scalars has its names."""
        rows = range(min(self._sheet.size, ROWS_SEARCHED))
        return [text_of(self._sheet.columns[0].cell(row)) for row in rows]

    @property
    def may_be_used(self) -> bool:
        """False if the table has no layout, which its first `ROWS_SEARCHED` rows are enough to show."""
        try:
            return self.layout() is not None
        except ModelError:
            return True

    def layout(self) -> ByColumn | MatrixLayout | Scalars | None:
        """How the table is to be read, or None if it matches nothing in the model."""
        owner = self.owner
        if owner and not self.width:
            message = f"the table of `{owner.name}` is empty"
            raise error(message, place=self._sheet.where, hint="it needs at least a header")
        if isinstance(owner, Set):
            if self.width < key_count(owner):
                raise self._too_narrow(owner, self.width)
            return ByColumn(self._named_columns(key_count(owner)), owner)
        if scalars := self._scalars():
            return scalars
        if owner:
            return self._of_parameter(owner)
        parameters = self._named_columns(0)
        return ByColumn(parameters) if parameters else None

    def key_columns(self, declaration: Input) -> Sequence[int]:
        """The columns of the declaration's keys: those named after their sets, or else the first."""
        return self._keys_by_name(declaration) or range(key_count(declaration))

    def _keys_by_name(self, declaration: Input) -> list[int]:
        """The key columns, if the header names each one's set and only values stand before them."""
        positions: list[int] = []
        for name in self._names.key_names(declaration):
            matches = [at for at, word in enumerate(self.words) if same_noun(word, name)]
            if len(matches) != 1 or matches[0] in positions:
                return []
            positions += matches
        others = [self.named.get(at) for at in range(max(positions, default=0)) if at not in positions]
        return positions if all(each and key_count(each) == len(positions) for each in others) else []

    def _named_columns(self, least_keys: int) -> dict[int, Parameter]:
        """The columns named after parameters, less those that are another's keys."""
        fitting = {
            at: each
            for at, each in self.named.items()
            if at not in self.key_columns(each) and key_count(each) < self.width
        }
        keys = {at for each in fitting.values() for at in self.key_columns(each)}
        keys.update(self.key_columns(self.owner) if self.owner and least_keys else ())
        for at, each in self.named.items():
            if at and at not in keys and at not in fitting:
                raise self._too_narrow(each, at)
            if at in keys and at in fitting and key_count(each) and each.kind is Kind.NUMBER:
                widest = max([*fitting.values(), *filter(None, [self.owner])], key=key_count)
                raise self._too_narrow(widest, at)
        return {at: each for at, each in fitting.items() if at not in keys}

    def _of_parameter(self, owner: Parameter) -> ByColumn | MatrixLayout:
        count = key_count(owner)
        if self.width == count + 1:
            (at,) = set(range(self.width)) - set(self.key_columns(owner))
            return ByColumn({at: owner})
        own = next((at for at, each in self.named.items() if each is owner), None)
        # A square matrix may have the parameter's name among its keys.
        if own is not None and not (count > 1 and self.words[own] in self.first_cells):
            parameters = self._named_columns(count)
            if own in parameters:
                return ByColumn(parameters)
            if own:
                raise self._too_narrow(owner, own)
        value = self._value_column(count)
        if self.width < max(count, 2) or (self.width == count and self._value_column(count - 1)):
            raise self._too_narrow(owner, self.width - 1)
        if value is None and self.width > count and self.words[count] and not any(self.words[count + 1 :]):
            # Columns without a header, after a whole table, are remarks.
            value = count
        if value is None and (count > 1 or (count == 1 and self._sheet.size == 1)):
            return MatrixLayout(owner)
        return ByColumn({**self._named_columns(count), (self.width - 1 if value is None else value): owner})

    def _value_column(self, start: int) -> int | None:
        return next((at for at in range(start, self.width) if fold_word(self.words[at]) == "value"), None)

    def _scalars(self) -> Scalars | None:
        if self.width < 2 or (self.owner and key_count(self.owner)):
            return None
        listed = list(map(self._is_scalar, self.first_cells))
        if any(at >= key_count(each) for at, each in self.named.items() if at):
            return Scalars(self._value_column(1) or 1, True) if listed and all(listed) else None
        if self._sheet.written and self._is_scalar(self.words[0]) and not self._value_column(1):
            takes_text = self.named[0].kind is Kind.KEY
            if is_number(self._sheet.header[1]) or (takes_text and (any(listed) or not listed)):
                return Scalars(1, False)
        return Scalars(self._value_column(1) or 1, True) if any(listed) else None

    def _is_scalar(self, word: str) -> bool:
        parameter = self._names.parameter(word)
        return parameter is not None and not key_count(parameter)

    def _too_narrow(self, declaration: Input, found: int) -> ModelError:
        place = self._sheet.place(HEADER, min(found, self.width - 1))
        return too_few_keys(declaration, found, place, self._names)


def too_few_keys(declaration: Input, found: int, place: str, names: Names) -> ModelError:
    """The error for a table with only `found` key columns, which shows the header that it needs."""
    return error(
        f"`{declaration.name}` takes {pluralise(key_count(declaration), 'key')}, "
        f"but the table has {pluralise(found, 'key column')}",
        place=place,
        hint=f"give it a table with the columns {', '.join(names.header(declaration))}",
    )
