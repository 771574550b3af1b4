"""Durations and times of day as values. A number needs a unit, which the header or the model may name."""

from __future__ import annotations

import math
import re

from optc.compiler.arrays.moments import read_moment

SECONDS_IN = {"seconds": 1, "minutes": 60, "hours": 3600, "days": 86400}

_SHORT = {"seconds": "s|secs?|second", "minutes": "m|mins?|minute", "hours": "h|hrs?|hour", "days": "d|day"}
_CLOCK = r"(-?)(?:([0-9]+) days?,? )?([0-9]+):([0-5][0-9])(?::([0-5][0-9](?:\.[0-9]+)?))?"
_PART = r"(?:([0-9]+(?:\.[0-9]+)?) ?(?:{}) ?)?"
_WORDS = "".join(_PART.format(f"{unit}|{_SHORT[unit]}") for unit in reversed(SECONDS_IN))
_ISO = r"p(?:([0-9]+)d)?(?:t(?:([0-9]+)h)?(?:([0-9]+)m)?(?:([0-9]+(?:\.[0-9]+)?)s)?)?"


def seconds_in(text: str) -> float:
    """The seconds in `1:30`, `2 days 01:30:00`, `1h 30min` or `PT90M`, or up to `8:30 pm`; or NaN."""
    text, sign = text.lower(), 1
    if not any(map(str.isdigit, text)) or len(text) > 40:
        return math.nan
    if match := re.fullmatch(_CLOCK, read_moment(text) or text):
        sign, parts = -1 if match[1] else 1, match.groups("0")[1:]
    elif match := re.fullmatch(_WORDS, text) or re.fullmatch(_ISO, text):
        parts = match.groups("0")
    else:
        return math.nan
    sizes = reversed(SECONDS_IN.values())
    return sign * sum(float(part) * size for part, size in zip(parts, sizes, strict=True))


def may_be_minutes(text: str) -> bool:
    """Whether a text, such as `1:30`, could as well be minutes and seconds as hours and minutes."""
    return re.fullmatch(r"-?[0-9]+:[0-9]+", text) is not None


def unit_named(heading: str, name: str, description: str) -> str | None:
    """The unit of time that a column's heading names, or else the parameter's name, or its description."""
    spaced = (re.sub(r"(?<=[a-z])(?=[A-Z])|[_.]", " ", text) for text in (heading, name))
    # A description mentions days in passing, so there a unit must come first or after `in`.
    for text, lead in zip([*spaced, description], [r"\b", r"\b", r"(?:^|\bin )"], strict=True):
        units = [
            unit
            for unit, short in _SHORT.items()
            if re.search(rf"{lead}{unit}\b|[(\[](?:{unit}|{short})[)\]]", text, re.IGNORECASE)
        ]
        if len(units) == 1:
            return units[0]
    return None
