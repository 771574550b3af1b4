"""Totals and subtotals, among the rows of a table or the columns of a matrix.

A real row can equal the sum of those above it, so only a label or a formula marks a total. A label can be a
real name too, so the numbers must agree: with the sum or the mean of the unmarked lines since the last
total, up to the next, before it, in the whole table, or with the same other keys. `All day` and `average`
agree by their nature, so they stay keys unless something else speaks against them.
"""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask
from optc.compiler.data.cells import text_of
from optc.compiler.data.columns import CellColumn
from optc.compiler.data.doubts import Doubt
from optc.compiler.data.names import Input, Names, fold_word, same_noun
from optc.compiler.data.tables import Place
from optc.compiler.data.words import CROSSES, Marking, marking, says_total

# Published figures are rounded, and so are their totals.
_ROUNDING, _MOST_ROUNDING = 2e-3, 0.03

# A label, and the name of the set that it would belong to.
Label = tuple[str, str]


class Judge:
    """Judges the labels in the table of what is `given`. A mapping may say what to `skip` and `keep`.

    What is left out is listed in `ignored`, and what deserves a warning in `doubts`.
    """

    def __init__(
        self, names: Names, given: Sequence[Input], skip: Collection[str], keep: Collection[str]
    ) -> None:
        self.names, self._given = names, [each.name for each in given]
        self._entry = min(given, key=lambda each: each.value is not None).name
        self.skip, self.keep = set(map(fold_word, skip)), set(map(fold_word, keep))
        self.ignored: list[str] = []
        self.doubts: list[Doubt] = []

    def is_member(self, label: str, set_name: str) -> bool | None:
        """Whether the mapping, the model or the set's list has a label for a key; None if none says."""
        plain = fold_word(label)
        if plain in self.keep or f'"{label}"' in self.names.model.source.text:
            return True
        members = None if set_name in self._given else self.names.members(set_name)
        return None if members is None else plain in members

    def doubt(self, message: str, place: str, labels: Iterable[str]) -> Doubt:
        """The doubt whether these labels are keys."""
        listed = list(dict.fromkeys(labels))
        choices = [("it is not data", {"skip": listed}), ("it is data", {"keep": listed})]
        return Doubt(message, place, self._entry, choices)

    def require_section(self, labels: Sequence[str], section: str, place: str) -> None:
        """Rows that follow the end of a section are in none, unless the mapping says what they are."""
        if loose := [label for label in labels if fold_word(label) not in self.skip | self.keep]:
            choices = [("leave it out", {"skip": loose}), (f"it belongs to `{section}`", {"keep": loose})]
            message = f"`{loose[0]}` stands after the end of the section `{section}`, and has no heading"
            raise Doubt(message, place, self._entry, choices)

    def totals(
        self, labels: dict[int, Label], numbers: Sequence[Floats], place: Place, groups: Ints | None = None
    ) -> list[int]:
        """The lines that are totals, of those that their `labels` mark. `numbers` are from `figures`."""
        known = {line: self.is_member(*label) for line, label in labels.items()}
        marks = {line: marking(label) for line, (label, _) in labels.items() if not known[line]}
        size = len(numbers[0])
        # A mean that sums up stands last.
        end = next((line for line in reversed(range(size)) if line not in marks), -1)
        closing = {labels[line][0] for line in marks if line > end}
        marks = {
            line: mark for line, mark in marks.items() if mark > Marking.MEAN or labels[line][0] in closing
        }
        scores = _scores(labels, marks, numbers, groups)
        has_others = sum(bool(score) for label, score in scores.items() if says_total(label)) > 1
        found: list[int] = []
        left: dict[str, int] = {}
        vague: dict[str, int] = {}
        for line, mark in sorted(marks.items()):
            label, name = labels[line]
            score, is_enough = scores[label], mark is Marking.CLEARLY or has_others
            follows_total = score and found[-1:] == [line - 1]
            is_mean_below = mark is Marking.MEAN and (known[line] is False or follows_total)
            if mark >= Marking.PARTLY:
                if score > 1 or known[line] is False or (score and is_enough):
                    found.append(line)
                else:
                    left.setdefault(label, line)
            elif (score > 1 and (known[line] is False or _is_all_of(label, name))) or is_mean_below:
                found.append(line)
            elif score > 1:
                vague.setdefault(label, line)
        if vague:
            label, line = next(iter(vague.items()))
            what = "mean" if marks[line] is Marking.MEAN else "sum"
            message = f"`{label}` is read as a key, though it is the {what} of others"
            self.doubts.append(self.doubt(message, place(line), vague))
        for label, line in left.items():
            if scores[label]:
                raise self.doubt(f"`{label}` may be a total or a key", place(line), left)
            if marks[line] is Marking.CLEARLY and (found or 0 < line == size - 1) and numbers[0][line].any():
                raise self.doubt(
                    f"`{label}` looks like a total, but is not the sum of the others", place(line), left
                )
        if left and size > 1:
            label, line = next(iter(left.items()))
            self.doubts.append(self.doubt(f"`{label}` is read as a key like any other", place(line), left))
        return found


def _is_all_of(label: str, set_name: str) -> bool:
    """Whether the label is like `All plants`, among `Plants`."""
    noun = label.partition(" ")[2]
    return noun.lower().endswith("s") and same_noun(noun, set_name)


def _scores(
    labels: dict[int, Label], marks: dict[int, Marking], numbers: Sequence[Floats], groups: Ints | None
) -> dict[str, int]:
    """Each label's best `agreement`. A real name belongs in the sums, so vague labels are tried in them."""
    scores = dict.fromkeys((label for label, _ in labels.values()), 0)
    for least in sorted(set(marks.values())):
        proven = {label for label, score in scores.items() if score > 1 and says_total(label)}
        lines = sorted(line for line, mark in marks.items() if mark >= least or labels[line][0] in proven)
        marked = np.isin(np.arange(len(numbers[0])), lines)
        clear = np.array([marks[line] in (Marking.CLEARLY, Marking.MEAN) for line in lines])
        found = np.max([agreement(each, marked, clear, groups) for each in numbers], axis=0)
        by_label: dict[str, list[int]] = {}
        for line, score in zip(lines, found.tolist(), strict=True):
            if any(each[line].any() for each in numbers):
                by_label.setdefault(labels[line][0], []).append(score)
        # Of a label that recurs, some lines agree by chance.
        scores |= {
            label: max(scores[label], sorted(each)[len(each) // 2]) for label, each in by_label.items()
        }
    return scores


def figures(columns: Sequence[CellColumn], size: int) -> list[Floats]:
    """The cells as a matrix, with 0 for what is no number; once for each decimal mark that may be theirs."""
    if not columns:
        return [np.zeros((size, 1))]
    by_point = np.column_stack([_with_crosses(column) for column in columns])
    found = [by_point]
    if any(column.has_comma() for column in columns) or (by_point % 1 > 0).any():
        found.append(np.column_stack([column.numbers(",") for column in columns]))
    return [np.nan_to_num(each, nan=0.0, posinf=0.0, neginf=0.0) for each in found]


def _with_crosses(column: CellColumn) -> Floats:
    """A total of crosses counts them."""
    numbers = column.numbers(".")
    if not np.isnan(numbers).any():
        return numbers
    cells, picks = column.distinct()
    return np.where(np.array([text_of(cell) in CROSSES for cell in cells])[picks], 1.0, numbers)


def agreement(numbers: Floats, marked: Mask, clear: Mask, groups: Ints | None = None) -> Ints:
    """For each marked line, how many figures of the others it adds up: one alone may be by chance.

    `numbers` has a row for each line. Lines of the same `groups` have the same other keys.
    A marked line that is `clear` may also hold a mean, or be out by 1.
    """
    lines, size = np.flatnonzero(marked), len(marked)
    body = np.where(marked[:, None], 0.0, numbers)
    tallies = np.stack([body, body != 0])
    running = np.concatenate([np.zeros_like(tallies[:, :1]), tallies.cumsum(axis=1)], axis=1)
    last, following = np.append(0, lines[:-1]), np.append(lines[1:], size)
    start, end = np.zeros_like(lines), np.full_like(lines, size)
    spans = ((last, lines), (lines, following), (start, lines), (start, end))
    candidates = [running[:, upto] - running[:, since] for since, upto in spans]
    if groups is not None:
        grouped = np.zeros((2, groups.max() + 1, numbers.shape[1]))
        np.add.at(grouped.swapaxes(0, 1), groups, tallies.swapaxes(0, 1))
        candidates.append(grouped[:, groups[lines]])
    own, best = numbers[lines], np.zeros(len(lines), np.int64)
    slack = np.maximum(_ROUNDING * np.abs(own), np.minimum(1, _MOST_ROUNDING * np.abs(own)) * clear[:, None])
    for sums, counts in candidates:
        for value in (sums, sums / np.maximum(counts * clear[:, None], 1)):
            agrees = (own != 0) & (np.abs(value - own) <= slack)
            # A few columns of many agree by chance.
            is_enough = 3 * agrees.sum(axis=1) >= (own != 0).sum(axis=1)
            best = np.maximum(best, (agrees * counts).sum(axis=1).astype(np.int64) * is_enough)
    return best
