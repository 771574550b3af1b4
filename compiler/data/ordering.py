"""The order that numbers, dates, times and periods have of their own."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence
from typing import Any

import numpy as np

from optc.compiler.arrays import Ints, moments
from optc.compiler.arrays.labels import Key, Labels, is_text, number_in


def ascending_order(codes: Ints, labels: Labels, order: moments.DayOrder | None = None) -> Ints | None:
    """The places that sort the keys, if all are of one such kind. `order` is for dates such as `01/02/2025`.

    Without one, such dates are sorted only if it makes no difference.
    """
    if not (texts := is_text(codes)).any():
        return np.argsort(codes, kind="stable")
    first = str(labels.key(codes[texts.argmax()]))
    if not np.isnan(number_in(first)):
        return _by_value(labels.keys(codes))
    if not texts.all() or not (moments.readings(first) or moments.read_period(first)):
        return None
    if all(code in labels.instants for code in codes.tolist()):
        return _with_instants(np.arange(len(codes)), codes, labels)
    keys, order = list(map(str, labels.keys(codes))), order or labels.day_order
    if order or not labels.unsettled(codes):
        return _with_instants(_by_time(keys, order, labels.years), codes, labels)
    by_day, by_month = (_by_time(keys, each, labels.years) for each in moments.DAY_ORDERS)
    return by_day if by_day is not None and by_month is not None and (by_day == by_month).all() else None


def are_times_of_day(codes: Ints, labels: Labels) -> bool:
    """Whether keys in ascending order are all times within one day."""
    ends = labels.keys(codes[[0, -1]]) if len(codes) else [""]
    return all(re.match(r"(?:[01]\d|2[0-3]):\d\d:\d\d|24:00:00", str(key)) for key in ends)


def _with_instants(order: Ints | None, codes: Ints, labels: Labels) -> Ints | None:
    """Keys with time zones stand among the others by their clocks, and among themselves by their instants."""
    if order is not None and labels.instants:
        zoned = np.isin(codes[order], list(labels.instants))
        order[zoned] = order[zoned][
            _sorting([labels.instants[code] for code in codes[order[zoned]].tolist()])
        ]
    return order


def _by_value(keys: Sequence[Key]) -> Ints | None:
    """`1.9` beside `1.10` numbers a section, and is no fraction."""
    numbers = [key if isinstance(key, int) else number_in(key) for key in keys]
    decimals = {key.partition(".")[2] for key in keys if isinstance(key, str)} - {""}
    are_sections = len(set(map(len, decimals))) > 1 and any(each.endswith("0") for each in decimals)
    return None if are_sections or any(map(math.isnan, numbers)) else _sorting(numbers)


def _by_time(keys: Sequence[str], order: moments.DayOrder | None, years: moments.Years) -> Ints | None:
    if re.fullmatch(f"(?:{moments.DATE_SPELLING}\n)*+", "\n".join([*keys, ""])):
        return _sorting(keys)
    times = [moments.read_moment(key, order, years) or moments.read_period(key) or "" for key in keys]
    # Times of day have no place among dates.
    is_one_kind = len({re.match(r"\d{4}-", time) is None for time in times}) == 1
    return _sorting(times) if all(times) and is_one_kind else None


def _sorting(values: Sequence[Any]) -> Ints:
    return np.array(sorted(range(len(values)), key=values.__getitem__), np.int64)
