"""Scenarios from a monthly history: a month's possible values are those of all past months of its season."""

from __future__ import annotations

import math
import re
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from optc.compiler.arrays import Floats, Ints
from optc.dsl.diagnostics import error
from optc.models.support.user_tables import UserTable, plain_word
from optc.models.waste.region import Stream

_ROLES = {"month": ("month", "date", "period"), "source": (), "amounts": ()}
_SOURCE_WORDS = ("source", "town", "name", "borough", "district", "municipality", "city", "zone")
_ID = re.compile(r"(^|[\W_])id$|^$")
_YEAR_FIRST = re.compile(r"(?P<year>\d{4}) ?[-/.] ?(?P<month>\d\d?)(?:[-/.]\d\d?(?:[ T].*)?)?", re.ASCII)
_YEAR_LAST = re.compile(r"(?P<month>\d\d?) ?[-/.] ?(?P<year>\d{4})", re.ASCII)


class PastMonths(NamedTuple):
    """`tonnes[stream, past month]`, NaN where the source has no record. `months` count from 0 for January."""

    streams: list[Stream]
    months: Ints
    tonnes: Floats


def _season(months: Ints) -> Ints:
    """0 for December to February, and so on."""
    return (months + 1) % 12 // 3


def read_history(path: str, columns: str, years: int) -> PastMonths:
    """The last `years` calendar years that have all twelve months. An empty cell is 0 tonnes."""
    table = UserTable(path, _ROLES, columns)
    when = table.column("month")
    dates = table.parsed(when, _parse_month, "a month such as 2024-03")
    counts = Counter(year for year, _ in set(dates))
    kept = sorted(year for year, count in counts.items() if count == 12)[-years:]
    if not kept:
        raise error("the history has no calendar year with all twelve months", place=path)
    table.keep([year in kept for year, _ in dates])
    dates = [date for date in dates if date[0] in kept]

    naming, amounts = _find_columns(table, when)
    sources = [" ".join(parts) for parts in zip(*map(table.texts, naming), strict=True)]
    table.require_distinct([f"{name}, {y}-{m + 1:02}" for name, (y, m) in zip(sources, dates, strict=True)])
    numbers = {name: at for at, name in enumerate(sorted(set(sources)))}
    tonnes: Floats = np.full((len(numbers), len(amounts), 12 * len(kept)), np.nan)
    rows, times = [numbers[name] for name in sources], [12 * kept.index(y) + m for y, m in dates]
    tonnes[rows, :, times] = np.transpose([table.numbers(at, blank=0) for at in amounts])
    months = np.tile(np.arange(12), len(kept))
    for name, recorded in zip(numbers, ~np.isnan(tonnes[:, 0]), strict=True):
        if len(set(_season(months[recorded]))) < 4:
            message = f"`{name}` has no record in one of the seasons of {kept[0]} to {kept[-1]}"
            raise error(message, place=path)

    streams = [(name, table.header[at]) for name in numbers for at in amounts]
    tonnes = tonnes.reshape(len(streams), -1)
    some = np.flatnonzero(np.nansum(tonnes, axis=1))
    if not len(some):
        raise error("the history has no tonnes", place=path)
    return PastMonths([streams[at] for at in some], months, tonnes[some])


def _parse_month(cell: str) -> tuple[int, int]:
    found = _YEAR_FIRST.fullmatch(cell) or _YEAR_LAST.fullmatch(cell)
    if not found or not 1 <= int(found["month"]) <= 12:
        raise ValueError
    return int(found["year"]), int(found["month"]) - 1


def _find_columns(table: UserTable, when: int) -> tuple[list[int], list[int]]:
    """Those that name the source, and those of tonnes: by default all others but identifiers."""
    others = [at for at, word in enumerate(table.header) if at != when and not _ID.search(word.lower())]
    usual = [at for at in others if plain_word(table.header[at]).endswith(_SOURCE_WORDS)]
    naming = table.find("source") or usual
    amounts = table.find("amounts") or [at for at in others if at not in naming]
    if not naming or not amounts or len({table.header[at] for at in amounts}) < len(amounts):
        message = "cannot tell which columns name the source and which give tonnes"
        hint = "name them, as in `--set columns=source=Borough+District,amounts=Refuse+Paper`"
        raise error(message, place=str(table.path), hint=hint)
    return naming, amounts


def draw_months(rng: Generator, history: PastMonths, months: Ints, scenarios: int, *, tree: bool) -> Floats:
    """`[scenario, stream, period]`. All sources take the same past month, so they rise and fall together.

    In a `tree`, scenarios start as a few groups with the same values, which split as the year goes on.
    """
    drawn = np.empty((scenarios, len(history.streams), len(months)))
    depth = math.ceil(math.log2(scenarios))
    for period, wanted in enumerate(_season(months)):
        pool = history.tonnes[:, _season(history.months) == wanted]
        together = 2 ** (depth * (len(months) - 1 - period) // len(months)) if tree else 1
        for first in range(0, scenarios, together):
            shuffled = pool[:, rng.permutation(pool.shape[1])]
            recorded = (~np.isnan(shuffled)).argmax(axis=1)
            drawn[first : first + together, :, period] = shuffled[np.arange(len(pool)), recorded]
    return drawn
