"""Which regions of a grid hold tables.

A grid is cut along empty columns and empty rows, again and again, but only where what lies beyond the gap
shows itself to be a table of its own. Other gaps are spacing.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from optc.compiler.data.cells import is_number, text_of
from optc.compiler.data.doubts import Doubt
from optc.compiler.data.headers import HEAD_ROWS, MOST_TITLES, Survey, Texts, first_of, table_in
from optc.compiler.data.names import Input, Names, fold_word, key_count, naming, without_unit
from optc.compiler.data.sheets import Region, Sheet
from optc.compiler.data.words import MISSING, marking
from optc.dsl.ast.model import Parameter, Set

# With more gaps than this, a file is spaced out, and is not so many tables.
_MOST_GAPS = 2000
_BY_VALUES = 4


def tables_in(survey: Survey, name: str | None = None) -> list[Sheet]:
    """Each table of the grid. One keeps the `name`, or the grid's, if that names a set or a parameter."""
    grid, names, regions = survey.grid, survey.names, regions_in(survey)
    name = name or grid.name
    if len(regions) == 1:
        return [table_in(survey, regions[0], name)]
    sheets = [_listing(table_in(survey, region, ""), names) for region in regions]
    owner = names.table(name)
    if owner is None or any(names.table(sheet.name) is owner for sheet in sheets):
        return sheets
    claims = [_claim(sheet, owner, names) for sheet in sheets]
    best = [at for at, claim in enumerate(claims) if claim == max(claims)]
    if len(best) > 1 and 0 < max(claims) < _BY_VALUES:
        choices = [
            (f"under `{text_of(sheets[at].header[-1])}`", {"range": str(sheets[at].region)}) for at in best
        ]
        raise Doubt(
            f"there are several tables here that may give `{owner.name}`", grid.where, owner.name, choices
        )
    if max(claims):
        sheets[best[0]] = table_in(survey, regions[best[0]], name)
    return sheets


def regions_in(survey: Survey) -> list[Region]:
    """The grid's regions, each with its titles."""
    return list(_cut(survey, survey.region(slice(0, None), range(len(survey.filled)))))


def _claim(sheet: Sheet, owner: Input, names: Names) -> int:
    """How well a table suits the name of its grid; 0 if it gives something else."""
    words, keys = list(map(text_of, sheet.header)), names.key_names(owner)
    named = [each for each in map(names.heading, words) if each]
    if owner in named or (isinstance(owner, Set) and any(names.key_names(each) == keys for each in named)):
        return _BY_VALUES
    is_scalars = sheet.size and names.heading(text_of(sheet.columns[0].cell(0))) and key_count(owner)
    if named or sheet.name or is_scalars:
        return 0
    if any(naming(word, key) for word in words for key in keys):
        return 3
    return 2 if sheet.size and len(words) >= len(keys) and not any(map(is_number, words[1:2])) else 1


def _listing(sheet: Sheet, names: Names) -> Sheet:
    """A single column under the name of a set lists it."""
    found = names.table(text_of(sheet.header[0])) if len(sheet.header) == 1 else None
    return replace(sheet, name=found.name) if isinstance(found, Set) and not sheet.name else sheet


def _cut(survey: Survey, region: Region) -> Iterator[Region]:
    parts = _side_by_side(survey, region) if len(region.rows) else [region]
    if len(parts) == 1 and len(region.rows):
        parts = _stacked(survey, region)
    if len(parts) == 1:
        yield region
    else:
        for part in parts:
            yield from _cut(survey, part)


def _side_by_side(survey: Survey, region: Region) -> list[Region]:
    columns, span = region.columns, slice(int(region.rows[0]), int(region.rows[-1]) + 1)
    edges = [at for at in range(1, len(columns)) if columns[at] > columns[at - 1] + 1]
    if not edges:
        return [region]
    blocks = [
        _Block(survey, survey.region(span, columns[a:b])) for a, b in pairwise([0, *edges, len(columns)])
    ]
    # Beside a column that needs keys from elsewhere, a list holds those keys.
    has_lists = not any(block.parameters and not block.has_keys for block in blocks)
    parts = [blocks[0]]
    for block in blocks[1:]:
        left = parts[-1]
        if (len(left.region.columns) > 1 or (has_lists and left.is_list)) and block.stands_beside(
            left, has_lists
        ):
            parts.append(block)
        else:
            parts[-1] = _Block(survey, survey.region(span, [*left.region.columns, *block.region.columns]))
    return [part.region for part in parts]


class _Block:
    """Columns between empty ones, with what their first rows name."""

    def __init__(self, survey: Survey, region: Region) -> None:
        self.survey, self.region, names = survey, region, survey.names
        self.rows = [survey.texts(row, region) for row in region.rows[: MOST_TITLES + 2].tolist()]
        titles = [first_of(upper) for upper, lower in pairwise(self.rows) if len(upper) == 1 < len(lower)]
        self.title = next(filter(None, (names.table(without_unit(word)) for word in titles)), None)
        named = (cells for cells in self.rows if any(map(names.heading, cells.values())))
        self.words = list(next(named, {}).values())
        self.parameters = [each for each in map(names.heading, self.words) if each]
        self.others = [word for word in self.words if not names.heading(word)]
        self.has_keys = bool(self.title) or all(
            key_count(each) <= len(self.others) for each in self.parameters
        )
        first = names.table(first_of(self.rows[0]))
        self.is_list = len(region.columns) == 1 and isinstance(first, Set)

    def stands_beside(self, left: _Block, has_lists: bool) -> bool:
        """Whether this is a table of its own, and not further columns of the one on its left."""
        survey, names = self.survey, self.survey.names
        if self.title or (self.is_list and has_lists) or any(map(survey.is_scalar, self.rows)):
            return True
        if not self.parameters:
            return not np.isin(self.region.rows[:HEAD_ROWS], left.region.rows).all()
        keys = [names.key_names(each) for each in self.parameters if key_count(each)]
        if not keys or not self.has_keys:
            return False
        theirs: Sequence[Input] = left.parameters or [
            each for each in (left.title, names.table(survey.grid.name)) if each
        ]
        is_named = any(naming(word, key) for word in self.others for key in keys[0])
        is_repeated = bool(set(map(fold_word, self.others)) & set(map(fold_word, left.others[:1])))
        has_other_keys = bool(theirs) and keys[0] not in map(names.key_names, theirs)
        return is_named or is_repeated or has_other_keys


def _stacked(survey: Survey, region: Region) -> list[Region]:
    rows = region.rows
    if rows[-1] - rows[0] + 1 == len(rows):
        return [region]
    gaps = (np.flatnonzero(np.diff(rows) > 1) + 1).tolist()
    if len(gaps) > _MOST_GAPS:
        return [region]

    def texts(start: int, end: int) -> list[Texts]:
        return [survey.texts(row, region) for row in rows[start:end].tolist()]

    starts, head = [0], texts(0, HEAD_ROWS) if len(region.columns) < HEAD_ROWS else texts(0, 8)
    for gap in gaps:
        above = head[: gap - starts[-1]]
        is_spaced = len(gaps) >= len(rows) - 2 > 1
        if _starts_table(survey, above, texts(gap, gap + MOST_TITLES), is_spaced):
            starts.append(gap)
            head = texts(gap, gap + 8)
    spans = (slice(int(rows[a]), int(rows[b - 1]) + 1) for a, b in pairwise([*starts, len(rows)]))
    return [survey.region(span, region.columns) for span in spans] if len(starts) > 1 else [region]


def _starts_table(survey: Survey, above: Sequence[Texts], below: Sequence[Texts], is_spaced: bool) -> bool:
    """Whether the rows after a gap start another table than the one that starts with the rows `above`."""
    names = survey.names
    is_list = len(above) > 1 and isinstance(names.table(first_of(above[0])), Set)
    if all(len(cells) == 1 for cells in above) and not is_list:
        return False
    title = names.table(without_unit(first_of(below[0]))) if len(below[0]) == 1 else None
    if title and len(below) > 1 and (len(below[1]) > 1 or isinstance(title, Set)):
        return bool(key_count(title))
    at = next((at for at, cells in enumerate(below) if len(cells) > 1), 0)
    cells = below[at]
    if cells in above:
        # The same header again, as at the top of each page or section.
        return False
    if survey.is_scalar(cells):
        return not is_spaced and not any(map(survey.is_scalar, above))
    indexed = (each for each in map(names.heading, cells.values()) if isinstance(each, Parameter))
    if (survey.heads_values(cells) and any(map(key_count, indexed))) or survey.heads_keys(cells):
        return True
    return not is_spaced and _heads_numbers(cells, below[at + 1 :]) and any(map(_has_number, above[1:]))


def _heads_numbers(cells: Texts, below: Sequence[Texts]) -> bool:
    """Whether a row of plain words stands over numbers."""
    words = list(cells.values())
    are_words = all(re.match(r"[^\W\d]", word) and word not in MISSING for word in words)
    return len(words) > 1 and are_words and not marking(words[0]) and any(map(_has_number, below[:1]))


def _has_number(cells: Texts) -> bool:
    return any(map(is_number, cells.values()))
