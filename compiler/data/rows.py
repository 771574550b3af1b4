"""Which rows of a table, and which columns of a matrix, are data: not totals, headings, notes or units."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from itertools import pairwise

import numpy as np

from optc.compiler.arrays import Ints, Mask
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.data.cells import describe, is_number, text_of
from optc.compiler.data.columns import column_of
from optc.compiler.data.names import and_others, fold_word
from optc.compiler.data.roles import Across, Roles
from optc.compiler.data.sheets import HEADER, Sheet
from optc.compiler.data.totals import Judge, Label, figures
from optc.compiler.data.words import (
    NOTE_HEADINGS,
    PROSE,
    UNIT_LABELS,
    Marking,
    has_landmarks,
    is_grand_total,
    is_note,
    is_rule,
    is_sentence,
    marked_among,
    marking,
    says_total,
)
from optc.dsl.ast.model import Parameter

# Notes and vague labels are looked for within this many rows of an end.
_ENDS = 500
_LONG = 10_000
_MOST_FIGURES = 5
_MOST_ADDED = 40
_ROWS_SHOWN = 5


def data_rows(sheet: Sheet, roles: Sequence[Roles], judge: Judge) -> Sheet:
    """The table with only its rows of data, and with the keys that a pivot table leaves to be understood."""
    keys = {
        at: name
        for each in roles
        for at, name in zip(each.keys, judge.names.key_names(each.declaration), strict=True)
        if isinstance(at, int)
    }
    values = sorted({at for each in roles for at in each.values})
    if not (keys and sheet.size) or (not judge.skip and _is_plain(sheet, list(keys), values)):
        return sheet
    declarations = [each.declaration for each in roles if isinstance(each.declaration, Parameter)]
    needs_values = bool(declarations) and all(each.default is None for each in declarations)
    return _Rows(sheet, dict(sorted(keys.items())), values, judge).data(needs_values=needs_values)


def data_columns(sheet: Sheet, roles: Roles, judge: Judge) -> Roles:
    """A matrix without the columns that add up others."""
    pairs = zip(roles.keys, judge.names.key_names(roles.declaration), strict=True)
    tops = [(key.members, name) for key, name in pairs if isinstance(key, Across)]
    if not tops:
        return roles
    # A total may be marked in a row of the header that holds no key.
    upper = ([level[at] for at in roles.values] for level in sheet.levels)
    tops += [(level, tops[0][1]) for level in upper if len(set(level)) > 1]
    labels: dict[int, Label] = {}
    dropped = []
    marks = [marked_among(list(map(text_of, members))) for members, _ in tops]
    for line, at in enumerate(roles.values):
        words = [(text_of(members[line]), name) for members, name in tops]
        if judge.skip and any(fold_word(word) in judge.skip for word, _ in words):
            dropped.append(line)
        elif marking(words[0][0]) and not marks[0][line]:
            continue
        elif sheet.grid_column(at) in sheet.sum_columns and not judge.is_member(*words[0]):
            dropped.append(line)
            _warn_of_formula(judge, [word for word, _ in words], sheet.place(HEADER, at))
        elif marked := [each for each, level in zip(words, marks, strict=True) if level[line]]:
            labels[line] = marked[0]
    if labels:
        rows = np.arange(min(sheet.size, _ENDS))
        numbers = [
            each.T for each in figures([sheet.columns[at].take(rows) for at in roles.values], len(rows))
        ]
        for each in numbers:
            each[dropped] = 0
        dropped += judge.totals(labels, numbers, lambda line: sheet.place(HEADER, roles.values[line]))
    return (
        roles.only([line for line in range(len(roles.values)) if line not in dropped]) if dropped else roles
    )


def _warn_of_formula(judge: Judge, labels: Sequence[str], place: str) -> None:
    """Where only a formula marks a total, a key may have been lost."""
    if all(labels) and not any(map(says_total, labels)):
        message = f"`{labels[0]}` is left out, since its formula adds up the others"
        judge.doubts.append(judge.doubt(message, place, labels[:1]))


def _is_plain(sheet: Sheet, keys: Sequence[int], values: Sequence[int]) -> bool:
    """The fast path: no gap, values in the first and last rows, and only ordinary keys."""
    size = sheet.size
    has_gaps = sheet.rows is not None and sheet.rows[-1] - sheet.rows[0] >= size and not sheet.is_spaced
    if has_gaps or sheet.sums:
        return False
    # A long table may be sparse. There, only a sentence in the last row is worth a closer look.
    rows = (
        (0, size - 1)
        if size <= _LONG
        else [size - 1] * (" " in text_of(sheet.columns[keys[0]].cell(size - 1)))
    )
    if values and any(all(sheet.columns[at].cell(row) is None for at in values) for row in rows):
        return False
    ends = np.arange(size) if size <= 2 * _ENDS else np.r_[:_ENDS, size - _ENDS : size]
    for at in keys:
        column = sheet.columns[at].take(ends)
        texts = [cell for cell in column.distinct()[0] if isinstance(cell, str)]
        if column.blank().any() or sheet.header[at] in texts or any(map(marking, texts)):
            return False
        if any(is_note(text) or text.endswith(":") or is_rule(text) for text in texts):
            return False
        if size > len(ends) and _has_landmarks(sheet, at, is_alone=len(keys) == 1):
            return False
    return text_of(sheet.columns[keys[0]].cell(0)) not in UNIT_LABELS


def _has_landmarks(sheet: Sheet, at: int, *, is_alone: bool) -> bool:
    """Whether a long column of keys shows a total, a heading or the header again, anywhere."""
    column = sheet.columns[at]
    texts = column.texts()
    return sheet.header[at] in texts or has_landmarks(texts) or (not is_alone and bool(column.blank().any()))


class _Rows:
    """`keys` has the set of each key column, from left to right."""

    def __init__(self, sheet: Sheet, keys: dict[int, str], values: Sequence[int], judge: Judge) -> None:
        self.sheet, self.keys, self.values, self.judge = sheet, keys, values, judge
        self.blank = [column.blank() for column in sheet.columns]
        self.alive = np.ones(sheet.size, bool)
        self.lines = np.arange(sheet.size) if sheet.rows is None else sheet.rows
        # How many empty rows stand above each. In a table that is spaced out they mean nothing.
        self.gaps = np.diff(self.lines, prepend=self.lines[0] - 1) - 1
        self.gaps[1:] -= self.gaps[1:].min(initial=np.iinfo(np.int64).max)
        self.gaps *= not sheet.is_spaced
        self.lone: Mask = np.sum(self.blank, axis=0) == len(self.blank) - 1
        self.no_keys = np.logical_and.reduce([self.blank[at] for at in keys])
        self.no_values = np.logical_and.reduce(
            [np.ones(sheet.size, bool), *(self.blank[at] for at in values)]
        )

    def data(self, *, needs_values: bool) -> Sheet:
        skip = self.judge.skip
        for at in self.keys if skip else ():
            self._drop(self._where(at, lambda text: fold_word(text) in skip), "skipped by the mapping")
        self._drop(np.flatnonzero(self.no_keys & self.no_values), "neither keys nor values")
        self._drop_headers()
        self._drop_rules()
        self._fill_keys()
        self._drop_notes(needs_values)
        self._drop_headings(needs_values)
        self._drop_figures_below(self._drop_totals())
        return self.sheet if self.alive.all() else self.sheet.take(np.flatnonzero(self.alive))

    def _text(self, row: int, at: int) -> str:
        return text_of(self.sheet.columns[at].cell(row))

    def _label(self, row: int) -> Label:
        """The first key of a row, or else its first text."""
        columns = [*self.keys, *range(len(self.blank))]
        at = next((at for at in columns if not self.blank[at][row]), 0)
        return self._text(row, at), self.keys.get(at, "")

    def _place(self, row: int) -> str:
        return self.sheet.place(row, next(iter(self.keys)))

    def _where(self, at: int, test: Callable[[str], object]) -> Ints:
        cells, picks = self.sheet.columns[at].distinct()
        return np.flatnonzero(np.array([bool(test(text_of(cell))) for cell in cells])[picks] & self.alive)

    def _marked(self, at: int) -> Ints:
        cells, picks = self.sheet.columns[at].distinct()
        return np.flatnonzero(np.array(marked_among(list(map(text_of, cells))))[picks] & self.alive)

    def _drop(self, rows: Iterable[int], reason: str) -> None:
        dropped = [int(row) for row in rows if self.alive[row]]
        self.alive[dropped] = False
        for count, row in enumerate(dropped[:_ROWS_SHOWN], start=1):
            more = and_others(len(dropped) - count) if count == _ROWS_SHOWN else ""
            self.judge.ignored.append(
                f"row {self.lines[row] + 1}, {describe(self._label(row)[0])}: {reason}{more}"
            )

    def _drop_headers(self) -> None:
        first, last, header = min(self.keys), max([*self.keys, *self.values]), self.sheet.header
        if first != last and header[last] is not None:
            rows = self._where(first, text_of(header[first]).__eq__).tolist()
            again = [row for row in rows if self._text(row, last) == text_of(header[last])]
            self._drop((row - 1 for row in again if row and self.lone[row - 1]), "a heading")
            self._drop(again, "the header again")
        has_no_key = all(not word or word in UNIT_LABELS for word in (self._text(0, at) for at in self.keys))
        if has_no_key and self.sheet.size > 1:
            top, below = ([is_number(self._text(row, at)) for at in self.values] for row in (0, 1))
            self._drop([0] if any(below) and not any(top) else [], "units")

    def _drop_rules(self) -> None:
        def is_drawn(row: int) -> bool:
            return all(blank[row] or is_rule(self._text(row, at)) for at, blank in enumerate(self.blank))

        self._drop(filter(is_drawn, self._where(min(self.keys), is_rule).tolist()), "a rule")

    def _fill_keys(self) -> None:
        """A pivot table writes an outer key only where it changes, and so never twice running."""
        *outer, inner = self.keys
        for at in outer:
            empty = self.blank[at] & ~self.blank[inner] & self.alive & ~(self.lone & (self.gaps.cumsum() > 0))
            if not empty.any():
                continue
            cells, picks = self.sheet.columns[at].distinct()
            written = ~self.blank[at] & self.alive
            source = np.maximum.accumulate(np.where(written, np.arange(len(picks)), -1))
            is_restated = (written[1:] & written[:-1] & (picks[1:] == picks[:-1])).any()
            if (source[empty] >= 0).all() and not is_restated:
                self._require_sections(at, empty, source)
                filled = np.where(empty, picks[source], picks).tolist()
                self.sheet = self.sheet.with_column(at, column_of([cells[each] for each in filled]))
                self.blank[at], self.lone = self.blank[at] & ~empty, self.lone & ~empty

    def _require_sections(self, at: int, empty: Mask, source: Ints) -> None:
        """An outer key holds no further than a subtotal that no other follows."""
        inner = max(self.keys)
        totals = self._where(inner, says_total)
        last = np.full(len(source), len(source))
        last[source[totals[empty[totals]]]] = totals[empty[totals]]
        loose = np.flatnonzero(empty & (np.arange(len(source)) > last[source])).tolist()
        if loose:
            labels = [self._text(row, inner) for row in loose]
            self.judge.require_section(labels, self._text(source[loose[0]], at), self._place(loose[0]))

    def _drop_notes(self, needs_values: bool) -> None:
        """Below the table, a note is a lone text in the wrong column, of the wrong form, or after another.

        Length alone proves nothing, since a member without values may have a long name.
        """
        is_list, is_below, is_apart = len(self.blank) == 1, False, False
        body = np.flatnonzero(
            self.alive
            & (((self.gaps + ~self.alive).cumsum() == 0) if is_list else ~self.lone & ~self.no_keys)
        )
        if is_list and len(body) > 1 and is_note(self._label(int(body[-1]))[0]):
            body = body[:-1]
        start, usual = int(body.max(initial=-1)) + 1, self._most_words(body)
        last = self._label(start - 1)[0] if start else ""
        unsure: list[int] = []
        for row in range(max(start, self.sheet.size - _LONG), self.sheet.size):
            label, name = self._label(row)
            is_apart = is_apart or bool(self.gaps[row]) or is_rule(label) or is_grand_total(last)
            has_number = any(is_number(self._text(row, at)) for at in self.values)
            if not self.alive[row] or has_number or self.judge.is_member(label, name):
                continue
            is_long = len(label.split()) > max(3, usual + 1)
            is_heading = label in NOTE_HEADINGS and (is_apart or not is_list)
            is_remark = is_heading or (is_long and is_sentence(label))
            is_remark |= bool(self.gaps[row]) and (": " in label or label in PROSE)
            is_suspect = is_remark or (is_long and is_apart)
            is_astray = self.no_keys[row] and (is_apart or not self.alive[row - 1] or len(label.split()) > 1)
            is_prose = is_suspect and is_remark + is_apart + needs_values > 1
            if is_below := is_below or is_astray or is_prose or (is_note(label) and not is_note(last)):
                self._drop([row], "a note")
            elif unsure or is_suspect:
                unsure.append(row)
        # Rows that stand after a gap in a wider table have their own warning.
        if unsure and len(self.keys) == 1 and (is_list or not self.gaps[start:].any()):
            labels = [self._label(row)[0] for row in unsure]
            message = f"`{labels[0]}` is read as a key, though it may be a note"
            self.judge.doubts.append(self.judge.doubt(message, self._place(unsure[0]), labels))

    def _drop_headings(self, needs_values: bool) -> None:
        """A label alone in its row may head a section, or be a member without values."""
        if len(self.blank) == 1:
            return
        last = int(np.flatnonzero(self.alive & ~self.lone).max(initial=-1))
        texts = (text for at in self.keys for text in self.sheet.columns[at].texts())
        totals = "\n".join(map(fold_word, filter(says_total, texts)))
        unsure = []
        for row in np.flatnonzero(self.lone & self.no_values & self.alive)[:_LONG].tolist():
            label, name = self._label(row)
            if (is_member := self.judge.is_member(label, name)) or marking(label) is Marking.CLEARLY:
                continue
            is_marked = label.endswith(":") or self.lines[row] in self.sheet.banners or is_member is False
            is_summed = len(label) > 2 and not marking(label) and fold_word(label) in totals
            if is_marked or is_summed or (len(self.keys) > 1 and self.values):
                self._drop([row], "a heading")
            else:
                unsure.append(row)
        if unsure and len(self.keys) == 1:
            self._judge_lone_labels(unsure, last, needs_values)

    def _judge_lone_labels(self, rows: list[int], last: int, needs_values: bool) -> None:
        """Headings stand first and then at intervals; a member without values stands anywhere."""
        judge, headings = self.judge, [row for row in rows if row < last]
        if (apart := next((row for row in rows if row > last and self.gaps[row]), None)) is not None:
            labels = [self._label(row)[0] for row in rows if row >= apart]
            message = f"`{labels[0]}` stands apart below the table, and is read as a key without values"
            judge.doubts.append(judge.doubt(message, self._place(apart), labels))
        if not headings or headings[0] != self.alive.argmax():
            return
        shortest = min(end - start - 1 for start, end in pairwise([*headings, last + 1]))
        labels = [self._label(row)[0] for row in headings]
        if shortest and len(headings) > 1 and self.gaps[headings[1:]].all():
            self._drop(headings, "a heading")
        elif shortest:
            sparse = np.logical_or.reduce([self.blank[at] for at in self.values or range(len(self.blank))])
            is_full = len(self.values) > 1 and np.count_nonzero(sparse & self.alive) == len(rows)
            if len(headings) == 1 and not (is_full and shortest > 1):
                return
            are_headings = min(shortest, len(headings)) > 1 and (needs_values or is_full)
            self._drop(headings if are_headings else [], "a heading")
            reading = "left out as headings" if are_headings else "read as keys, though they may be headings"
            message = f"`{labels[0]}` and the other rows without values are {reading}"
            judge.doubts.append(judge.doubt(message, self._place(headings[0]), labels))

    def _most_words(self, rows: Ints) -> int:
        return max((len(self._label(row)[0].split()) for row in rows[:_ENDS].tolist()), default=0)

    def _drop_totals(self) -> int:
        """Returns the row of the last grand total, or else the number of rows."""
        sheet, judge = self.sheet, self.judge
        incomplete = np.logical_or.reduce([self.blank[at] for at in self.keys])
        others = [at for at in range(len(self.blank)) if at not in self.keys]
        labels: dict[int, Label] = {}
        marked_in = set()
        for at in [*self.keys, *(at for at in others if at not in self.values and incomplete.any())]:
            for row in self._marked(at).tolist():
                if row not in labels and (at in self.keys or incomplete[row]):
                    labels[row] = self._text(row, at), self.keys.get(at, "")
                    marked_in.add(at)
        read = {sheet.grid_column(at) for at in self.values or others}
        summed = [line for line, column in sheet.sums if column in read]
        totals = [row for row in labels if incomplete[row] or self._is_empty_total(row, labels[row])]
        for row in np.flatnonzero(np.isin(self.lines, summed) & self.alive).tolist():
            label = labels.get(row, self._label(row))
            is_grade = marking(label[0]) and row not in labels
            if incomplete[row] or not (is_grade or judge.is_member(*label)):
                totals.append(row)
                _warn_of_formula(judge, [self._text(row, at) for at in self.keys], self._place(row))
        if open_labels := {row: label for row, label in labels.items() if row not in totals}:
            rows = np.flatnonzero(self.alive & ~np.isin(np.arange(sheet.size), totals))
            numbers = figures(
                [sheet.columns[at].take(rows) for at in (self.values or others)[:_MOST_ADDED]], len(rows)
            )
            rest = [sheet.columns[at].distinct()[1][rows] for at in self.keys if at not in marked_in]
            groups = Grouping(rest, len(rows)).distinct()[1] if rest else None
            lines = dict(
                zip(np.searchsorted(rows, list(open_labels)).tolist(), open_labels.values(), strict=True)
            )
            found = judge.totals(lines, numbers, lambda line: self._place(int(rows[line])), groups)
            totals += rows[found].tolist()
        self._drop(sorted(set(totals)), "a total")
        closing = [row for row in totals if row in labels and is_grand_total(labels[row][0])]
        return max(closing, default=sheet.size)

    def _is_empty_total(self, row: int, label: Label) -> bool:
        is_last = bool(self.values) and self.no_values[row] and not self.alive[row + 1 :].any()
        return is_last and marking(label[0]) is Marking.CLEARLY and not self.judge.is_member(*label)

    def _drop_figures_below(self, total: int) -> None:
        """A few rows after the table's `total`, or its only gap, may be other figures, such as a rate."""
        rows = np.flatnonzero(self.alive)
        if not len(rows) or not self.values:
            return
        passed, is_closed = self.gaps.cumsum()[rows], rows[0] < total < rows[-1]
        is_below = rows > total if is_closed else passed > passed[0]
        above, below = rows[~is_below], rows[is_below]
        if not 0 < len(below) <= min(_MOST_FIGURES, len(above) - 1) or self.no_values[below].all():
            return
        labels = [self._label(row) for row in below.tolist()]
        known = [self.judge.is_member(*label) for label in labels]
        # Rows under a heading are a section, and those with several keys are no mere figures.
        is_section = not (is_closed or self.gaps[below[0]])
        has_keys = len(self.keys) > 1 and not any(self.blank[at][below].any() for at in self.keys)
        if any(known) or is_section or has_keys:
            return
        first, top = labels[0][0], self._label(int(above[0]))
        proofs = (
            is_closed,
            len(self.keys) > 1,
            first.endswith(":"),
            known[0] is False and self.judge.is_member(*top),
            is_number(top[0]) and not is_number(first),
        )
        signs = [
            self.gaps[below[0]] > 1,
            len(first.split()) > self._most_words(above),
            *(self.blank[at][below].all() and not self.blank[at][above].any() for at in self.values),
        ]
        is_other = any(proofs) or sum(map(bool, signs)) > 1
        self._drop(below if is_other else [], "a figure below the table")
        message = f"`{first}` stands below the table, and is {'left out' if is_other else 'read as a key'}"
        place = self._place(int(below[0]))
        self.judge.doubts.append(self.judge.doubt(message, place, (label for label, _ in labels)))
