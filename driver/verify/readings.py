"""The values that an expression can take at a solution.

Usually that is one a row. At the jump of a piecewise function, or where a tested comparison sits on
its edge, there are several: each is allowed, and nothing between them. Where their combinations grow
too many, some are dropped, never the least or the greatest, so that no value is ever invented.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask, S, fold, joined, owners, ranges, starts_of, tally, totals

_MOST_IN_A_ROW = 2**14
_MOST_IN_ALL = 2**21

Terms = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Reading:
    """Values, and for each the size of its largest term. NaN is undefined; an infinite scale is an overflow.

    Without `rows` there is one value a row. With them there is at least one, in increasing order.
    """

    size: int
    values: Floats
    scales: Floats
    rows: Ints | None = None

    @staticmethod
    def of(values: Floats) -> Reading:
        """Numbers that are terms themselves. An infinite one is an absent limit, and widens no tolerance."""
        scales = np.abs(values)
        scales[scales == np.inf] = 0
        return Reading(len(values), values, scales)

    @staticmethod
    def among(size: int, values: Floats, scales: Floats, rows: Ints | None) -> Reading:
        """From values in any order, with repeats. A row that has none is undefined."""
        if rows is None:
            return Reading(size, values, scales)
        defined = ~np.isnan(values)
        values, scales, rows = values[defined], scales[defined], rows[defined]
        counts = tally(rows, size)
        if counts.max(initial=0) <= 1:
            placed = np.full((2, size), np.nan)
            placed[:, rows] = values, scales
            return Reading(size, placed[0], placed[1])
        empty = np.flatnonzero(counts == 0)
        nothing = np.full(len(empty), np.nan)
        values, scales, rows = np.r_[values, nothing], np.r_[scales, nothing], np.r_[rows, empty]
        order = np.lexsort((scales, values, rows))
        values, scales, rows = values[order], scales[order], rows[order]
        new = np.r_[True, (rows[1:] != rows[:-1]) | (values[1:] != values[:-1])]
        return Reading(size, values[new], scales[new], None if new.sum() == size else rows[new])

    @staticmethod
    def either(size: int, parts: Sequence[tuple[Reading, Ints]]) -> Reading:
        """Every value of each part, whose rows are at the given places."""
        return Reading.among(
            size,
            joined([part.values for part, _ in parts], np.float64),
            joined([part.scales for part, _ in parts], np.float64),
            joined([part.spread(places) for part, places in parts], np.int64),
        )

    @cached_property
    def counts(self) -> Ints:
        """The number of values in each row."""
        return np.ones(self.size, np.int64) if self.rows is None else tally(self.rows, self.size)

    @cached_property
    def firsts(self) -> Ints:
        """The place of each row's first value."""
        return starts_of(self.counts)[:-1]

    def spread(self, per_row: Ints) -> Ints:
        """One number for each row, repeated for each of its values."""
        return per_row if self.rows is None else per_row[self.rows]

    def extreme(self, greatest: bool) -> Floats:
        """Each row's greatest or least value; NaN after an overflow."""
        values = np.where(np.isinf(self.scales), np.nan, self.values)
        if self.rows is None:
            return values
        return fold(np.fmax if greatest else np.fmin, self.rows, values, self.size, np.nan)

    def take(self, rows: Ints) -> Reading:
        """Only the given rows."""
        if self.rows is None:
            return Reading(len(rows), self.values[rows], self.scales[rows])
        picks = ranges(self.firsts[rows], self.counts[rows])
        return Reading(len(rows), self.values[picks], self.scales[picks], owners(self.counts[rows]))

    def map(self, function: Callable[[Floats, Floats], Terms]) -> Reading:
        """With a function applied to every value and its scale."""
        return Reading.among(self.size, *function(self.values, self.scales), self.rows)

    def mended(self, values: Floats) -> Reading:
        """With these values, one a row. Each that differs from the present one is a term itself."""
        if values is self.values:
            return self
        return Reading(self.size, values, np.where(values == self.values, self.scales, np.abs(values)))

    def thin(self, most: Ints) -> Reading:
        """With at most `most` values in each row, evenly chosen from the least to the greatest."""
        kept = np.minimum(self.counts, most)
        rows = owners(kept)
        steps = ranges(np.zeros(self.size, np.int64), kept)
        picks = self.firsts[rows] + steps * (self.counts[rows] - 1) // np.maximum(kept[rows] - 1, 1)
        return Reading(self.size, self.values[picks], self.scales[picks], rows)


def align(readings: Sequence[Reading]) -> tuple[list[Terms], Ints | None]:
    """Each row's combinations of one value from every reading, and the row of each combination."""
    several = [reading for reading in readings if reading.rows is not None]
    if not several:
        return [(reading.values, reading.scales) for reading in readings], None
    if len(several) > 1:
        combinations = np.prod([reading.counts.astype(float) for reading in several], axis=0)
        allowance = _allowance(combinations > 1)
        most = np.where(combinations > allowance, max(2, int(allowance ** (1 / len(several)))), allowance)
        readings = [reading.thin(most) for reading in readings]
    counts = np.prod([reading.counts for reading in readings], axis=0)
    rows, number = owners(counts), ranges(np.zeros(len(counts), np.int64), counts)
    terms = []
    for reading in readings:
        number, digit = np.divmod(number, reading.counts[rows])
        picks = reading.firsts[rows] + digit
        terms.append((reading.values[picks], reading.scales[picks]))
    return terms, rows


def combine(operation: Callable[..., Terms], *operands: Reading) -> Reading:
    """An operation on every combination of the operands' values."""
    terms, rows = align(operands)
    return Reading.among(operands[0].size, *operation(*terms), rows)


def _selections(items: Reading, groups: Ints, size: int) -> tuple[Ints, Ints, Ints]:
    """Ways to choose one value for each item of a group, the groups being runs of items.

    Returns the chosen values' places, the selection that each is in, and the group of each selection.
    A group with too many ways gets two: all the least values, and all the greatest.
    """
    lengths, doublings = tally(groups, size), np.log2(items.counts)
    ways = np.rint(np.exp2(np.minimum(totals(groups, doublings, size), 60))).astype(np.int64)
    complete = (ways == 1) | (ways <= _allowance(ways[groups] > 1))
    ways[~complete] = 2
    selected, starts = owners(ways), starts_of(lengths)[:-1]
    item = ranges(starts[selected], lengths[selected])
    selection = owners(lengths[selected])
    number = ranges(np.zeros(size, np.int64), ways)[selection]
    before = np.cumsum(doublings * complete[groups]) - doublings * complete[groups]
    stride = np.rint(np.exp2(before - before[starts[groups]])).astype(np.int64)
    counts = items.counts[item]
    digit = np.where(complete[groups[item]], number // stride[item] % counts, number * (counts - 1))
    return items.firsts[item] + digit, selection, selected


def reduce_groups(
    reduction: Callable[[Terms, Ints, Ints], Terms], items: Reading, groups: Ints, size: int
) -> Reading:
    """`reduction` takes values, the run that each is in, and the group that each run stands for."""
    if items.rows is None:
        return Reading(size, *reduction((items.values, items.scales), groups, np.arange(size)))
    picks, runs, rows = _selections(items, groups, size)
    return Reading.among(size, *reduction((items.values[picks], items.scales[picks]), runs, rows), rows)


def sum_groups(items: Reading, groups: Ints, size: int) -> Reading:
    """The values that the sum of each group of items can take."""
    sums = reduce_groups(_add_up, items, groups, size)
    if items.rows is None:
        return sums
    # Raising the items one after another reaches every count, however many of them are ambiguous.
    least, scales = _add_up((items.values[items.firsts], items.scales[items.firsts]), groups, np.arange(size))
    steps = items.values[items.firsts + items.counts - 1] - items.values[items.firsts]
    rising = np.isfinite(steps) & (steps > 0)
    steps, rows = steps[rising], groups[rising]
    climbed = np.r_[0, np.cumsum(steps)]
    stairs = least[rows] + climbed[1:] - climbed[np.searchsorted(rows, rows)]
    inner = np.r_[rows[1:] == rows[:-1], False][: len(rows)]
    between = Reading(int(inner.sum()), stairs[inner], scales[rows[inner]])
    return Reading.either(size, [(sums, np.arange(size)), (between, rows[inner])])


def largest(values: NDArray[S], groups: Ints, size: int) -> NDArray[S]:
    """Of values that are not negative; 0 for an empty group."""
    return fold(np.maximum, groups, values, size, 0)


def _add_up(terms: Terms, runs: Ints, rows: Ints) -> Terms:
    return totals(runs, terms[0], len(rows)), largest(terms[1], runs, len(rows))


def _allowance(ambiguous: Mask) -> int:
    return int(np.clip(_MOST_IN_ALL // max(1, int(ambiguous.sum())), 4, _MOST_IN_A_ROW))
