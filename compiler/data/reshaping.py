"""Tables that need turning or unfolding before their columns can have roles."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np

from optc.compiler.arrays import Mask
from optc.compiler.data.cells import text_of
from optc.compiler.data.columns import column_of
from optc.compiler.data.evidence import ROWS_SAMPLED, Evidence
from optc.compiler.data.names import Input, key_count
from optc.compiler.data.sheets import Region, Sheet, cells_of
from optc.compiler.data.totals import Judge
from optc.compiler.data.words import is_note, says_total
from optc.dsl.ast.model import Parameter


def upright(table: Evidence) -> Sheet:
    """A table with a parameter in each row, and the members across the top, is turned over."""
    sheet, names, owner = table.sheet, table.names, table.owner
    if table.named or table.width < 2 or isinstance(owner, Parameter) or sheet.size > ROWS_SAMPLED:
        return sheet
    keys = [names.key_names(each) for each in map(names.heading, table.sample(0)) if each]
    if 2 * len(keys) <= sheet.size or any(
        each != ([owner.name] if owner else keys[0][:1]) or not each for each in keys
    ):
        return sheet
    first, *others = map(cells_of, sheet.columns)
    return Sheet(
        sheet.name,
        sheet.where,
        [column_of(sheet.header[1:]), *map(column_of, zip(*others, strict=True))],
        lambda row, at: sheet.place(at - 1, min(row + 1, table.width - 1)),
        sheet.separator,
        header=[keys[0][0] or text_of(sheet.header[0]), *first],
    )


def with_sections(table: Evidence, given: list[Input], judge: Callable[[], Judge]) -> Sheet:
    """Headings of sections become a first column, where what the table is to give needs them for a key."""
    sheet, count = table.sheet, max(map(key_count, given), default=0)
    if count < 2 or table.width < 2 or sheet.size < 2 or sheet.columns[0].cell(0) is None:
        return sheet
    if any(column.cell(0) is not None for column in sheet.columns[1:]):
        return sheet
    lone = np.logical_and.reduce([column.blank() for column in sheet.columns[1:]])
    labels = cells_of(sheet.columns[0])
    starts = [
        row for row in np.flatnonzero(lone[:-1] & ~lone[1:]).tolist() if not is_note(text_of(labels[row]))
    ]
    sections = [
        [each for each in labels[a + 1 : b] if not says_total(text_of(each))]
        for a, b in pairwise([*starts, sheet.size])
    ]
    if starts[:1] != [0] or None in labels or any(len(set(each)) < len(each) for each in sections):
        return sheet
    recurs = len(set().union(*sections)) < sum(map(len, sections))
    if not (count >= table.width or (recurs and not table.is_label(1) and not table.sounds_like_key(1))):
        return sheet
    headings = [text_of(labels[row]).removesuffix(":") for row in starts]
    for heading, (start, end) in zip(headings, pairwise([*starts, sheet.size]), strict=True):
        if loose := _after_the_end(sheet, labels, lone, range(start + 1, end)):
            judge().require_section(
                [text_of(labels[row]) for row in loose], heading, sheet.place(loose[0], 0)
            )
    column = column_of([headings[at] for at in np.searchsorted(starts, np.arange(sheet.size), "right") - 1])
    unfolded = replace(
        sheet,
        columns=[column, *sheet.columns],
        place=lambda row, at: sheet.place(row, max(at - 1, 0)),
        header=["section", *sheet.header],
        levels=[[None, *level] for level in sheet.levels],
        region=sheet.region and Region(sheet.region.rows, [sheet.region.columns[0], *sheet.region.columns]),
        is_spaced=True,
    )
    is_data = ~lone | (np.arange(sheet.size) < np.flatnonzero(~lone)[-1])
    is_data[starts] = False
    return unfolded.take(np.flatnonzero(is_data))


def _after_the_end(sheet: Sheet, labels: list[object], lone: Mask, section: range) -> list[int]:
    """The rows of values that follow a section's last subtotal, or else its only gap."""
    totals = [row for row in section if says_total(text_of(labels[row]))]
    rows = sorted({row for row in section if not lone[row]} - set(totals))
    ends = [row for row in totals if rows and row > rows[0]]
    if not ends and sheet.rows is not None and not sheet.is_spaced:
        gaps = [a for a, b in pairwise(rows) if sheet.rows[b] - sheet.rows[a] > b - a]
        ends = gaps if len(gaps) == 1 < len(rows) - 1 else []
    return [row for row in rows if row > ends[-1]] if ends else []
