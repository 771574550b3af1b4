"""Dates and times as keys: the ways in which they are written, and the one spelling of each.

That is ISO 8601: `2025-01-31`, also for its midnight; `2025-01-31T08:00:00`, with any offset; `08:00:00`.
Texts so spelt sort by code point as they do in time, unless they have offsets.
"""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from functools import cache, lru_cache, partial
from typing import Literal

import numpy as np

DayOrder = Literal["day first", "month first"]
DAY_ORDERS: tuple[DayOrder, ...] = ("day first", "month first")

_MONTHS = (
    "january januar janvier enero jan ene",
    "february februar février febrero feb févr",
    "march märz mars marzo mar mär mrz",
    "april avril abril apr avr abr",
    "may mai mayo",
    "june juni juin junio jun",
    "july juli juillet julio jul juil",
    "august août agosto aug ago",
    "september septembre septiembre sep sept",
    "october oktober octobre octubre oct okt",
    "november novembre noviembre nov",
    "december dezember décembre diciembre dec dez déc dic",
)
_MONTH_NUMBERS = {name: month for month, names in enumerate(_MONTHS, start=1) for name in names.split()}
_CLOCK = r"(\d\d?)(?::(\d\d)(?::(\d\d)(?:[.,](\d{1,9}))?)?)? ?([ap]m)? ?(z|utc|[-+]\d\d(?::?\d\d)?)?"
_DATES = (
    r"(?P<year>\d{4})(?P<mark>[-/.])(?P<month>\d\d?)(?P=mark)(?P<day>\d\d?)",
    r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})",
    r"(?P<either>\d\d?)(?P<mark>[-/])(?P<other>\d\d?)(?P=mark)(?P<year>\d{4}|(?<=/)\d\d)",
    r"(?P<day>\d\d?)(?:\.|st|nd|rd|th)?[- ](?P<month>[^\W\d]+)\.?[- ](?P<year>\d{4}|(?<=-)\d\d)",
    r"(?P<month>[^\W\d]+)\.? (?P<day>\d\d?)(?:st|nd|rd|th)?,? (?P<year>\d{4})",
)
_ISO = r"\d{4}-\d\d-\d\d(?-i:[T ]\d\d:\d\d:\d\d)?"
_MIDNIGHT = "T00:00:00"
LENGTH_WITH_OFFSET = len("2025-01-31T08:00:00+01:00")
# Where nothing shows its century, a year of two digits is that nearest to this one.
PRESENT = 2010
_NEAR_YEARS = 10

# The year that the data means by each of two digits.
Years = Mapping[int, int]

DATE_SPELLING = r"\d{4}-\d\d-\d\d(?:T(?!00:00:00)\d\d:\d\d:\d\d)?"
# A line that may be a date or a time, and is not in the one spelling or has an offset.
IRREGULAR_LINE = (
    r"\n(?=[0-9JFMASONDjfmasond])"
    rf"(?!{DATE_SPELLING}\n|\d\d:\d\d:\d\d\n)"
    r"(?:(?:\d{4}|\d\d?)[-/.] ?\d\d?[-/.] ?(?:\d{4}|\d\d?)[\n ,Tt]|\d\d?(?::\d\d| ?[aApP][mM]\n)"
    r"|\d\d?(?:\.|[a-z]{2})?[- ][^\W\d]{3,10}\.?[- ]\d\d|[^\W\d]{3,10}\.? \d\d?(?:[a-z]{2})?,? \d{4})"
)


@cache
def _matcher(pattern: str) -> re.Pattern[str]:
    """Compiled at first use, since most data has no dates."""
    return re.compile(pattern, re.IGNORECASE)


def spelling_of(value: object) -> str | None:
    """The text for a date, time, duration or period of Python, NumPy or pandas; None for anything else."""
    if isinstance(value, np.datetime64 | np.timedelta64):
        value = value.astype(f"{value.dtype.kind}8[us]").item()
    if isinstance(value, datetime.date | datetime.time):
        return value.isoformat().removesuffix(_MIDNIGHT)
    if isinstance(value, datetime.timedelta):
        minutes, rest = divmod(abs(value), datetime.timedelta(minutes=1))
        sign, fraction = "-" * (value.days < 0), f".{rest.microseconds:06}" * bool(rest.microseconds)
        return f"{sign}{minutes // 60:02}:{minutes % 60:02}:{rest.seconds:02}{fraction}"
    return str(value) if type(value).__name__ == "Period" else None


def read_moment(text: str, order: DayOrder | None = None, years: Years | None = None) -> str | None:
    """The one spelling of a date or a time. None for another text, and for `01/02/2025` without an order."""
    if _matcher(_ISO).fullmatch(text):
        return text.replace(" ", "T").removesuffix(_MIDNIGHT)
    found = readings(text, years)
    moments = set(found.values())
    return moments.pop() if len(moments) == 1 else found.get(order) if order else None


def read_moments(texts: Sequence[str], order: DayOrder | None, years: Years) -> Sequence[str | None]:
    """`read_moment` of each. A series has few days and few times of day, so each of those is read once."""
    lines = "\n".join([*texts, ""])
    if lines.count("\n") == len(texts) and _matcher(f"(?:{_ISO}\n)*+").fullmatch(lines):
        return lines.replace(" ", "T").replace(_MIDNIGHT, "").splitlines()
    read_day = cache(partial(read_moment, order=order, years=years))

    def read(text: str) -> str | None:
        written, clock = split_clock(text)
        day = read_day(written)
        return f"{day}T{clock}".removesuffix(_MIDNIGHT) if day and clock else day

    return list(map(read, texts))


def split_clock(text: str) -> tuple[str, str]:
    """A date in digits as it is written, and the one spelling of its time. Any other text stays whole."""
    parts = _matcher(r"(\d+[-/.]\d+[-/.]\d+)[t ](\d.*)").fullmatch(text)
    return (parts[1], clock) if parts and (clock := _read_clock(parts[2])) else (text, "")


def readings(text: str, years: Years | None = None) -> dict[DayOrder, str]:
    """The one spelling under each order of day and month that makes the text a date or a time."""
    if not (text[:1].isdigit() or " " in text):
        return {}
    if clock := _read_clock(text):
        return dict.fromkeys(DAY_ORDERS, clock)
    if not (parts := _parts_of_date(text)):
        return {}
    found = {}
    if not (clock := _read_clock(parts["clock"]) if parts["clock"] else "00:00:00"):
        return {}
    year = int(parts["year"])
    if len(parts["year"]) == 2:
        year = _full_year(year, years or {})
    day, month = parts.get("day") or parts["either"], parts.get("month") or parts["other"]
    pairs = [(day, month), (month, day) if "either" in parts else (day, month)]
    for order, (day, month) in zip(DAY_ORDERS, pairs, strict=True):
        with suppress(ValueError):
            date = datetime.date(year, int(_MONTH_NUMBERS.get(month.lower(), month)), int(day))
            found[order] = f"{date}T{clock}".removesuffix(_MIDNIGHT)
    return found


def _parts_of_date(text: str) -> dict[str, str]:
    for pattern in _DATES:
        if match := _matcher(pattern + r"(?:(?:t|,? +)(?P<clock>.+))?").fullmatch(text):
            return match.groupdict()
    return {}


def short_year(text: str) -> int:
    """The year of a date that has only two digits for it; otherwise -1."""
    year = _parts_of_date(text).get("year", "") if "/" in text or "-" in text else ""
    return int(year) if len(year) == 2 else -1


def _full_year(short: int, years: Years) -> int:
    if short in years:
        return years[short]
    near = (year for known in years.values() for year in range(known - _NEAR_YEARS, known + _NEAR_YEARS))
    return next(year for year in (*near, *range(PRESENT - 50, PRESENT + 50)) if year % 100 == short)


@lru_cache(maxsize=2048)
def _read_clock(text: str) -> str | None:
    if not (match := _matcher(_CLOCK).fullmatch(text)):
        return None
    hours, minutes, seconds, fraction, half, zone = match.groups("")
    hour = int(hours)
    if not (minutes or half) or hour > (12 if half else 24) or max(minutes, seconds) > "59":
        return None
    if half:
        hour = hour % 12 + 12 * (half.lower() == "pm")
    if fraction := fraction.rstrip("0"):
        fraction = "." + fraction.ljust(6 if len(fraction) <= 6 else 9, "0")
    if zone:
        zone = "+00:00" if zone.isalpha() else f"{zone[:3]}:{zone[3:].lstrip(':') or '00'}"
    return f"{hour:02}:{minutes or '00'}:{seconds or '00'}{fraction}{zone}"


def may_swap(text: str) -> bool:
    """Whether a date may have its day or its month first. With dots, it is the day."""
    return "/" in text[:3] or "-" in text[:3]


def is_doubtful(text: str) -> bool:
    """Whether a text that reads as a date or a time is as often a ratio or a code: `1:30`, `10/20/30`."""
    return _matcher(r"\d\d?:\d\d|\d+/\d+/\d\d").fullmatch(text) is not None


def instant_of(moment: str) -> datetime.datetime | None:
    """The point in time, if the one spelling has a date and an offset."""
    if len(moment) >= LENGTH_WITH_OFFSET and moment[-6] in "+-":
        with suppress(ValueError):
            return datetime.datetime.fromisoformat(moment)
    return None


def wall_clock(moment: str) -> str:
    """The one spelling without its offset."""
    return moment[:-6].removesuffix(_MIDNIGHT) if instant_of(moment) else moment


def days_naming(period: str) -> list[str]:
    """The dates that often stand for a year, or for what `read_period` gives: its first, middle and last."""
    if not (match := _matcher(r"(\d{4})(?:-([QWM]?)(\d\d))?").fullmatch(period)):
        return []
    year, kind, number = int(match[1]), match[2], int(match[3] or 1)
    with suppress(ValueError):
        if kind == "W":
            return [str(datetime.date.fromisocalendar(year, number, day)) for day in (1, 7)]
        months = 12 if kind is None else 3 if kind == "Q" else 1
        first, last = datetime.date(year, (number - 1) * months + 1, 1), number * months
        end = datetime.date(year + last // 12, last % 12 + 1, 1) - datetime.timedelta(days=1)
        return [str(day) for day in (first, end, *[first.replace(day=15)] * (months == 1))]
    return []


def read_period(text: str) -> str | None:
    """A month, quarter or week of some year, or a duration, as a text that sorts among those of its kind."""
    if not (text[:1].isdigit() or text[-4:].isdigit()):
        return None
    if match := _matcher(r"(\d{4})(?:[-/](\d\d?)|[- ]?([qwm])(\d\d?))").fullmatch(text):
        year, kind, number = match[1], match[3] or "", int(match[2] or match[4])
    elif match := _matcher(r"(?:(\d\d?)/|([qw])(\d\d?)[-/ ])(\d{4})").fullmatch(text):
        year, kind, number = match[4], match[2] or "", int(match[1] or match[3])
    elif (match := _matcher(r"(\w+)[- ](\d{4})").fullmatch(text)) and match[1].lower() in _MONTH_NUMBERS:
        year, kind, number = match[2], "", _MONTH_NUMBERS[match[1].lower()]
    elif match := _matcher(r"(\d{2,9})(:[0-5]\d:[0-5]\d)").fullmatch(text):
        # A colon sorts after every digit, and so 100 hours after 99.
        return ":" * (len(match[1]) - 2) + text
    else:
        return None
    return f"{year}-{kind.upper()}{number:02}" if kind or number <= 12 else None
