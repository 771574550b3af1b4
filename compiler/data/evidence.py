"""What a table's names and cells, and the model's sets, say about each column; and so which hold keys."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Collection, Iterable, Sequence
from itertools import islice

import numpy as np

from optc.compiler.data.addresses import column_letters
from optc.compiler.data.cells import is_number, number_of, text_of
from optc.compiler.data.doubts import Doubt
from optc.compiler.data.names import Input, Names, fold_word, key_count, naming
from optc.compiler.data.sheets import HEADER, Sheet, cells_of
from optc.compiler.data.words import (
    CROSSES,
    DESTINATIONS,
    IDENTIFIERS,
    MISSING,
    NOUGHTS,
    ORDINALS,
    ORIGINS,
    PERIODS,
    PROSE,
    QUANTITIES,
    is_note,
    marking,
)
from optc.dsl.ast.expressions import Kind
from optc.dsl.ast.model import Parameter
from optc.dsl.diagnostics import ModelError, error, pluralise

ROWS_SAMPLED = 200
_CELLS_JUDGED = 24
_TRUTHS = ("true", "false", "yes", "no")


class Evidence:
    """A table beside the model. Its cells are looked at only when the names leave something open.

    `owner` is what the table is named after, and `named` has the parameter that each column is named after.
    """

    def __init__(self, sheet: Sheet, names: Names) -> None:
        self.sheet, self.names = sheet, names
        self.words = [text_of(cell) for cell in sheet.header]
        self.width = len(self.words)
        self.owner = names.table(sheet.name)
        exact = [names.parameter(word) for word in self.words]
        # Beside `cost`, a column `cost (old)` is something else.
        found = (
            each or _unless(names.heading(word), exact) for each, word in zip(exact, self.words, strict=True)
        )
        self.named = {at: each for at, each in enumerate(found) if each}
        self._samples: dict[int, list[str]] = {}
        self._filled: dict[int, list[str]] = {}
        # What follows a gap may be notes, which say nothing of the columns that they stand in.
        lines = np.arange(1) if sheet.rows is None or sheet.is_spaced else sheet.rows[:ROWS_SAMPLED]
        self._body = next((int(at) + 1 for at in np.flatnonzero(np.diff(lines) > 1) if at), None)

    def sample(self, at: int) -> list[str]:
        """The top of a column, with "" for an empty cell."""
        if at not in self._samples:
            top = self.sheet.columns[at].take(np.arange(min(self.sheet.size, ROWS_SAMPLED)))
            self._samples[at] = list(map(text_of, cells_of(top)))
        return self._samples[at]

    def filled(self, at: int) -> list[str]:
        """The first cells of a column that say what kind it is."""
        if at not in self._filled:
            cells = list(filter(None, self.sample(at)[: self._body])) or list(filter(None, self.sample(at)))
            if not cells and self.sheet.size > ROWS_SAMPLED:
                column = self.sheet.columns[at]
                cells = [
                    text_of(column.cell(row))
                    for row in np.flatnonzero(~column.blank())[:_CELLS_JUDGED].tolist()
                ]
            ordinary = (cell for cell in cells if not (marking(cell) or is_note(cell)))
            self._filled[at] = list(islice(ordinary, _CELLS_JUDGED))
        return self._filled[at]

    def is_total(self, at: int) -> bool:
        """Whether a column's header or its formulas mark it as a total."""
        return bool(marking(self.words[at])) or self.sheet.grid_column(at) in self.sheet.sum_columns

    def is_numeric(self, at: int) -> bool:
        """Whether numbers, or answers, are at least as common in a column as labels."""
        numbers, labels = self._kinds(at)
        return numbers >= max(labels, 1)

    def is_label(self, at: int) -> bool:
        """Whether most of a column is words."""
        numbers, labels = self._kinds(at)
        return labels > numbers

    def _kinds(self, at: int) -> tuple[int, int]:
        cells = self.filled(at)
        others = [cell for cell in cells if not is_number(cell)]
        if others and self._are_answers(at, others):
            return len(cells), 0
        words = (cell for cell in others if re.search(r"\w", cell))
        return len(cells) - len(others), sum(cell not in MISSING or cell in CROSSES for cell in words)

    def _are_answers(self, at: int, cells: Sequence[str]) -> bool:
        """Whether a column says yes and no, for a binary parameter."""
        parameter = self.named.get(at, self.owner)
        if not (isinstance(parameter, Parameter) and parameter.type == "binary"):
            return False
        return all(cell.lower() in _TRUTHS for cell in cells) or (
            at > 0 and self.is_crossed(range(at, self.width))
        )

    def is_crossed(self, columns: Iterable[int]) -> bool:
        """Whether these columns have one kind of cross and no values, but for a total."""
        cells = {cell.lower() for at in columns if not self.is_total(at) for cell in self.filled(at)}
        marks = [cell for cell in cells if cell not in NOUGHTS]
        return len(marks) <= 1 and bool(cells) and all(cell in CROSSES for cell in marks)

    def has_fractions(self, at: int) -> bool:
        """Whether a column has numbers that are not whole, as keys seldom do."""
        return self.is_numeric(at) and any(number_of(cell, ".") % 1 > 0 for cell in self.filled(at))

    def repeats(self, columns: Iterable[int]) -> bool:
        """Whether two of the first rows agree in these columns."""
        rows = [row for row in zip(*map(self.sample, columns), strict=True) if all(row)]
        return any(count > 1 and not any(map(marking, row)) for row, count in Counter(rows).items())

    def is_row_number(self, at: int) -> bool:
        """pandas and R save row numbers as a first column without a name."""
        if at or self.width < 2 or self.words[0] not in ("", "Unnamed: 0") or not self.is_numeric(0):
            return False
        return self.is_label(1) or self.sample(0) == list(map(str, range(len(self.sample(0)))))

    def sounds_like_key(self, at: int) -> bool:
        """Whether a header is of the kind that keys have."""
        word = self.words[at]
        is_common = any(word in each for each in (IDENTIFIERS, ORIGINS, DESTINATIONS, PERIODS))
        return is_common or self.names.is_set_noun(word)

    def fits(self, words: Sequence[str], set_name: str) -> bool | None:
        """Whether most of the words are members of a set; None if that is not known."""
        members = self.names.members(set_name)
        if members is None or not words:
            return None
        return 2 * sum(fold_word(word) in members for word in words) > len(words)

    def holds(self, at: int, set_name: str) -> bool | None:
        """Whether a column `fits` a set."""
        return None if self.names.members(set_name) is None else self.fits(self.filled(at), set_name)

    def naming(self, at: int, set_name: str) -> int:
        """How well a column's header names a set."""
        return naming(self.words[at], set_name)

    def reference(self, at: int) -> str:
        """What a mapping calls a column."""
        word = self.words[at]
        return word if word and self.words.count(word) == 1 else column_letters(self.sheet.grid_column(at))

    def place(self, at: int) -> str:
        """Where a column's header is."""
        return self.sheet.place(HEADER, min(at, self.width - 1))

    def claimed_keys(
        self, sets: Sequence[str], columns: Collection[int], *, numbers: bool = False
    ) -> dict[int, int]:
        """The column of each key that a header names, or whose cells are the members of its set.

        Values are easily members of a set of numbers, so those count only if no column may be the values.
        """
        named = {key: [at for at in columns if self.naming(at, name) == 2] for key, name in enumerate(sets)}
        if len(columns) == len(sets) == len({found[0] for found in named.values() if len(found) == 1}):
            return {key: found[0] for key, found in named.items()}
        first = min(columns, default=0)
        scores = []
        for key, name in enumerate(sets):
            members = [at for at in columns if self.holds(at, name) and (numbers or self.is_label(at))]
            for at in members or columns:
                # After a leading `id`, `plant_name` is only a description.
                naming = self.naming(at, name)
                if score := bool(members) + (
                    0 if naming == 1 and self.words[first] in IDENTIFIERS else naming
                ):
                    scores.append((-score, key, at))
        claimed: dict[int, int] = {}
        for _, key, at in sorted(scores):
            if key not in claimed and at not in claimed.values():
                claimed[key] = at
        return claimed

    def key_columns(
        self, declaration: Input, sets: Sequence[str], columns: Collection[int], *, numbers: bool = True
    ) -> list[int]:
        """A column for each key: the one that claims it, or else the leftmost that is likely to hold keys."""
        if len(columns) < len(sets):
            raise self.too_narrow(declaration, len(columns))
        if len(columns) == len(sets) < 2:
            return list(columns)
        claimed = self.claimed_keys(sets, columns, numbers=numbers)
        free = [at for at in columns if at not in claimed.values()]
        if len(claimed) < len(sets) < len(columns):
            free.sort(key=lambda at: self._unlikeliness(at, len(sets)))
        rest = iter(sorted(free[: len(sets) - len(claimed)]))
        keys = [claimed[key] if key in claimed else next(rest) for key in range(len(sets))]
        return self._in_order(declaration, sets, keys)

    def _unlikeliness(self, at: int, count: int) -> tuple[bool, ...]:
        word, parameter = self.words[at], self.named.get(at)
        is_values = parameter is not None and at > 0
        is_serial = (
            min(count, self.sheet.size) > 1
            and fold_word(word) == "id"
            and self.is_numeric(at)
            and not self.repeats([at])
        )
        is_surrogate = is_serial or word in ORDINALS
        is_in_place = at < count == min(self.named, default=None)
        is_quantity = not self.sounds_like_key(at) and (
            word in QUANTITIES or (self.has_fractions(at) and not is_in_place)
        )
        is_after_values = any(0 < other < at and is_measure(each) for other, each in self.named.items())
        return is_values, is_quantity, word in PROSE, is_after_values, self.is_row_number(at), is_surrogate

    def _in_order(self, declaration: Input, sets: Sequence[str], keys: list[int]) -> list[int]:
        """Keys are in the order of the declaration, unless headers or members say otherwise."""
        written = sorted(keys)
        is_named = any(
            self.naming(at, name) and sets.count(name) == 1 for at, name in zip(keys, sets, strict=True)
        )

        def misfits(order: list[int]) -> int:
            return sum(self.holds(at, name) is False for at, name in zip(order, sets, strict=True))

        if keys != written and misfits(written) < misfits(keys) + (not is_named):
            keys = written
        # Only their order tells apart two keys from one set.
        by_set = {
            name: iter(sorted(at for at, each in zip(keys, sets, strict=True) if each == name))
            for name in sets
        }
        keys = [next(by_set[name]) for name in sets]
        ends = [next((at for at in keys if self.words[at] in each), None) for each in (ORIGINS, DESTINATIONS)]
        origin, destination = ends
        if origin is None or destination is None or keys.index(origin) < keys.index(destination):
            return keys
        turned = [{origin: destination, destination: origin}.get(at, at) for at in keys]
        is_evident = any(self.naming(at, name) for at, name in zip(keys, sets, strict=True) if at in ends)
        if is_evident or misfits(keys) != misfits(turned):
            return min(keys, turned, key=misfits)
        raise self.which_keys(
            declaration, [turned, keys], f"`{self.words[destination]}` stands before `{self.words[origin]}`"
        )

    def which_keys(self, declaration: Input, options: Sequence[Sequence[int]], reason: str) -> Doubt:
        """The doubt between several choices of key columns."""
        references = [list(map(self.reference, keys)) for keys in options]
        choices = [(f"{declaration.name}[{', '.join(keys)}]", {"keys": keys}) for keys in references]
        message = f"{reason}, so it is not clear what the keys of `{declaration.name}` are"
        return Doubt(message, self.place(options[0][0]), declaration.name, choices)

    def too_narrow(self, declaration: Input, found: int) -> ModelError:
        """The error for a table with only `found` key columns."""
        return too_few_keys(declaration, found, self.place(found), self.names)


def _unless(parameter: Parameter | None, taken: Sequence[Parameter | None]) -> Parameter | None:
    return None if parameter is None or parameter in taken else parameter


def is_measure(parameter: Parameter) -> bool:
    """Whether a column named after the parameter can hardly hold another's keys."""
    return parameter.kind is Kind.NUMBER and key_count(parameter) > 0


def too_few_keys(declaration: Input, found: int, place: str, names: Names) -> ModelError:
    """The error for a table with only `found` key columns, which shows the header that it needs."""
    return error(
        f"`{declaration.name}` takes {pluralise(key_count(declaration), 'key')}, "
        f"but the table has {pluralise(found, 'key column')}",
        place=place,
        hint=f"give it a table with the columns {', '.join(names.header(declaration))}",
    )
