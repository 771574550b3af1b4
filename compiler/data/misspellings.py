"""A misspelt key in a later source overrides nothing: where its set is collected, it becomes a member."""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from optc.compiler.arrays.labels import FIRST_TEXT, quoted
from optc.compiler.data.table_builder import TableBuilder
from optc.compiler.data.tables import Data
from optc.compiler.instance.collecting import collect
from optc.dsl.ast.model import Set
from optc.dsl.diagnostics import closest

_MOST_NEW = 5
_MOST_COMPARED = 20_000


@contextmanager
def misspellings_noted(intake: TableBuilder) -> Iterator[None]:
    """Warns of a new member, from the source that is read inside, that looks like an earlier one."""
    data = intake.data
    earlier, first_new = data.extendable(), FIRST_TEXT + len(data.labels.texts)
    yield
    if (earlier.sets or earlier.parameters) and FIRST_TEXT + len(data.labels.texts) > first_new:
        for target in intake.names.model.all(Set):
            is_listed = target.name in data.sets or target.value or target.default
            if not is_listed and target.width == 1 and not target.domain:
                _warn_of_near_misses(intake, target, earlier, first_new)


def _warn_of_near_misses(intake: TableBuilder, target: Set, earlier: Data, first_new: int) -> None:
    labels, model = intake.data.labels, intake.names.model
    old, now = collect(target, model, earlier), collect(target, model, intake.data)
    if old is None or now is None:
        return
    known = [key for key in labels.keys(old.keys[0][:_MOST_COMPARED]) if isinstance(key, str)]
    for row in np.flatnonzero(now.keys[0] >= first_new)[:_MOST_NEW].tolist():
        key = labels.key(now.keys[0][row])
        meant = closest(str(key), known)
        # `plant3` after `plant2` is the next of a series.
        if meant and re.sub(r"\d", "", meant) != re.sub(r"\d", "", str(key)):
            hint = f"did you mean {quoted(meant)}? If not, list the members of `{target.name}`"
            intake.warn(f"{quoted(key)} becomes a new member of `{target.name}`", now.place(row), hint)
