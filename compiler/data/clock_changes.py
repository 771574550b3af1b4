"""Keys that repeat because the clocks go back, which they do in the small hours of a Sunday in autumn."""

from __future__ import annotations

import datetime
import json
import re
from contextlib import suppress

from optc.compiler.arrays import Ints
from optc.compiler.arrays.labels import Labels
from optc.compiler.data.cells import plain_cell, text_of
from optc.compiler.data.tables import Table

_AUTUMN = (3, 4, 9, 10, 11)  # In the south, and in the north.
_SUNDAY = 6
_MOST_SKIPPED = 12


def clock_change_hint(name: str, table: Table, repeats: Ints, labels: Labels) -> str:
    """What to do, if the rows that repeat earlier ones all lie in such an hour; otherwise nothing."""
    rows = zip(*(labels.keys(column[repeats]) for column in table.keys), strict=True)
    if not all(_is_in_repeated_hour(" ".join(map(str, row))) for row in rows):
        return ""
    for column in table.keys:
        if _is_in_repeated_hour(time := str(labels.key(column[repeats[0]]))):
            hint = (
                "give the rows of that hour their offsets from UTC, "
                f"as in `{time}+02:00` and then `{time}+01:00` in central Europe"
            )
            written = list(dict.fromkeys(text_of(plain_cell(key)) for key in labels.given(column[repeats])))
            if len(written) <= _MOST_SKIPPED:
                hint += (
                    f"; or leave the hour out, with `skip = {json.dumps(written)}` for `{name}` in a mapping"
                )
            return hint
    return "keep one row for each time in that hour, or write the dates and times in UTC"


def _is_in_repeated_hour(keys: str) -> bool:
    """The date and the local time may be one key, or two."""
    if match := re.search(r"(\d{4}-\d\d-\d\d)[T ](?:0[0-3]:\d\d:\d\d|[1-3])(?: |$)", keys):
        with suppress(ValueError):
            day = datetime.date.fromisoformat(match[1])
            return day.weekday() == _SUNDAY and day.month in _AUTUMN
    return False
