"""The century of each year that is written with two digits.

A column's years lie on a circle of 100, which is cut at its widest gap so that they stay together.
They then go to the century that the rest of the data shows, or else to that nearest the present.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence

from optc.compiler.arrays import moments

_CENTURIES = range(1700, 2300, 100)
# Years further than this from the present are as likely to lie on its other side.
_FURTHEST_SURE = 35
_DATES_SAMPLED = 500


def settle_years(dates: Sequence[str], years: dict[int, int], is_known: Callable[[str], bool]) -> bool:
    """Adds the full years of one column's dates to `years`, and says whether they are beyond doubt.

    `is_known` tells the dates that the data has with their years in full.
    """
    days = dict.fromkeys(day for day, _ in map(moments.split_clock, dates))
    run, is_clear = _together(list(dict.fromkeys(map(moments.short_year, days))))
    sample = dates[:: 1 + len(dates) // _DATES_SAMPLED]
    middle = (run[0] + run[-1]) // 2

    def in_century(century: int) -> dict[int, int]:
        return {year % 100: century + year for year in run}

    def support(century: int) -> tuple[bool, bool, int]:
        full = in_century(century)
        found = sum(any(map(is_known, moments.readings(date, full).values())) for date in sample)
        is_shared = bool(full.items() & years.items())
        return is_shared, 2 * found >= len(sample), -abs(century + middle - moments.PRESENT)

    (is_shared, is_found, nearness), century = max((support(each), each) for each in _CENTURIES)
    agrees = [years.setdefault(short, year) == year for short, year in in_century(century).items()]
    return all(agrees) and (is_found or (is_clear and (is_shared or -nearness <= _FURTHEST_SURE)))


def _together(years: Sequence[int]) -> tuple[list[int], bool]:
    """The years from the widest gap on, counting past 99; and whether no other gap comes close to that."""
    ring = sorted(years)
    gaps = {year: (year - ring[at - 1]) % 100 or 100 for at, year in enumerate(ring)}
    first = max(years, key=gaps.__getitem__)
    widest = gaps.pop(first)
    run = sorted(first + (year - first) % 100 for year in years)
    return run, widest > 50 or widest >= 2 * max(gaps.values())
