"""What a mapping can do about texts among a table's numbers."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.data.cells import text_of
from optc.compiler.data.columns import CellColumn
from optc.compiler.data.tables import Place
from optc.compiler.data.words import CROSSES, MISSING, is_calendar
from optc.dsl.diagnostics import ModelError

# Texts that start so near the top of a column of numbers, and end so soon, may be more of its header.
_FIRST_ROWS, _MOST_HEADER_ROWS = 2, 20
_MORE_HEADER = (
    'if this row is more of the header, say so in a mapping, as in `header = 3` or `range = "A3:F"`'
)


def with_remedies(fault: ModelError, column: CellColumn, place: Place, *, in_grid: bool) -> ModelError:
    """The fault of a column of numbers, with the field that mends it. Only a grid has rows of header."""
    rows = np.flatnonzero(np.isnan(column.numbers(".")) & np.isnan(column.numbers(",")) & ~column.blank())
    if not len(rows):
        return fault
    is_on_top = rows[0] < _FIRST_ROWS and rows[-1] < min(_MOST_HEADER_ROWS, len(column) // 2)
    texts = {place(row): text_of(column.cell(row)) for row in rows[: len(fault.diagnostics)].tolist()}
    mended = []
    for each in fault.diagnostics:
        text = texts.get(each.place, "") if "is not a number" in each.message else ""
        if text and ((text in MISSING and text not in CROSSES) or not text.strip(".-–—?:")):
            hint = f'leave a missing value empty, or say `missing = ["{text}"]` in a mapping'
        elif text and in_grid and is_on_top and (text[0].isalpha() or is_calendar(text)):
            hint = f"{_MORE_HEADER}; or else, {each.hint}"
        else:
            hint = each.hint
        mended.append(replace(each, hint=hint))
    return ModelError(*mended)
