"""Keys of different tables that differ only by case, by spacing, or in how a number or a date is written."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence

import numpy as np

from optc.compiler.arrays import Ints, moments
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.labels import Key, Labels, is_text
from optc.compiler.data.cells import PADDING, Mark, number_of
from optc.dsl.integers import EXACT

_MARKS: tuple[Mark, ...] = (".", ",")
_MAY_BE_NUMBER_OR_DATE = re.compile(r"[-+.]?[0-9]|.*[-/ ][0-9]{4}$").match
_YEARS = range(1900, 2200)
_WITHOUT_SPACES = dict.fromkeys(map(ord, PADDING))


def lookalikes(columns: Sequence[Ints], labels: Labels) -> Iterator[tuple[int, int]]:
    """Pairs of codes that look alike, the earlier first. Two that one column has are meant to differ."""
    columns = list({id(column): column for column in columns}.values())
    if len(columns) < 2 or not any(is_text(column).any() for column in columns):
        return
    distinct = [column[Grouping([column], len(column)).is_first] for column in columns]
    codes = np.concatenate(distinct)
    firsts, places = Grouping([codes], len(codes)).distinct()
    if len(firsts) == max(map(len, distinct)):
        return
    holders = np.zeros((len(firsts), len(columns)), bool)
    holders[places, np.repeat(np.arange(len(columns)), list(map(len, distinct)))] = True
    # A key that every column has occurs together with all the others.
    partial = np.flatnonzero(~holders.all(axis=1))
    seen: dict[object, int] = {}
    for at, key in zip(partial.tolist(), labels.keys(codes[firsts[partial]]), strict=True):
        for form in _folded(key, labels.years):
            if (other := seen.setdefault(form, at)) != at and not (holders[at] & holders[other]).any():
                yield int(codes[firsts[other]]), int(codes[firsts[at]])
                break


def _folded(key: Key, years: moments.Years) -> list[object]:
    """What is left of a key without its spelling: for a date or a period, all that it may stand for."""
    if isinstance(key, int):
        return [key, *moments.days_naming(str(key))] if key in _YEARS else [key]
    text = key.strip(PADDING)
    if _MAY_BE_NUMBER_OR_DATE(text):
        if dates := moments.readings(text, years).values():
            # Another table may have shown the century only after it was guessed.
            guessed = [date[2:] for date in dates if date[:4].isdigit() and int(date[2:4]) in years]
            return [*map(moments.wall_clock, dates), *guessed]
        if period := moments.read_period(text):
            return [period, *moments.days_naming(period)]
        if numbers := [number for mark in _MARKS if abs(number := number_of(text, mark)) < EXACT]:
            return [*numbers]
    return [unicodedata.normalize("NFKC", text).casefold().translate(_WITHOUT_SPACES)]
