"""Finding in a table what an entry of a mapping names: its region, its rows and its columns."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from optc.compiler.data.addresses import column_letters, column_number
from optc.compiler.data.cells import text_of
from optc.compiler.data.columns import column_of
from optc.compiler.data.headers import HEAD_ROWS, Survey, table_in
from optc.compiler.data.mapping import Entry
from optc.compiler.data.names import among, fold_word, key_count, without_unit
from optc.compiler.data.regions import regions_in, tables_in
from optc.compiler.data.roles import Stated
from optc.compiler.data.sheets import Region, Sheet, cells_of
from optc.dsl.diagnostics import ModelError

_LETTERS = re.compile("[A-Z]{1,3}")


def table_for(entry: Entry, survey: Survey | Sheet) -> Sheet:
    """The table in the entry's range; or else the one with the columns that it names, or that suits it."""
    if isinstance(survey, Sheet):
        if entry.range or entry.header is not None:
            raise entry.fault("only a sheet or a text file has a `range` and a `header`", "leave them out")
        return survey
    grid, name = survey.grid, entry.declaration.name
    if entry.range:
        region = survey.region(*entry.bounds())
        if not len(region.rows):
            raise entry.fault(f"the range {entry.range} of {grid.where} is empty")
        is_cell = len(region.rows) == 1 and not key_count(entry.declaration)
        return table_in(survey, region, grid.name, 0, 0 if is_cell else entry.header)
    regions = regions_in(survey)
    found = [(region, *_header_with(entry.columns, survey, region)) for region in regions]
    most = max(count for *_, count in found)
    best = [(region, top) for region, top, count in found if count == most]
    if len(best) > 1:
        sheets = [sheet for sheet in tables_in(survey, name) if sheet.region]
        suited = [
            sheet.region
            for sheet in sheets
            if sheet.name == name
            or any(survey.names.heading(text_of(cell)) is entry.declaration for cell in sheet.header)
        ]
        chosen = [each for each in best if any(region and region.overlaps(each[0]) for region in suited)]
        if len(chosen) != 1:
            hint = "say which, with " + " or ".join(f'`range = "{region}"`' for region, _ in best)
            raise entry.fault(f"{grid.where} has several tables that may give `{name}`", hint)
        best = chosen
    ((region, top),) = best
    if not most:
        return table_in(survey, region, grid.name, None, entry.header)
    return table_in(survey, region, grid.name, top, entry.header)


def _header_with(columns: Sequence[str], survey: Survey, region: Region) -> tuple[int, int]:
    """The first of the rows that have most of these headings, and how many it has."""
    wanted, best = set(map(fold_word, columns)), (0, 0)
    for top, row in enumerate(region.rows[: HEAD_ROWS * bool(wanted)].tolist()):
        words = survey.texts(row, region).values()
        # A letter may well mean a column, and a lone cell be a title.
        found = {word for word in wanted if len(word) > 1 or not top} & _folded_headings(words)
        if len(found) > best[1] and (len(words) > 1 or len(region.columns) == 1):
            best = top, len(found)
        if found == wanted and best[1] == len(wanted):
            break
    return best


def selected(sheet: Sheet, entry: Entry) -> Sheet:
    """The rows that the entry's `where` keeps."""
    for word, cells in entry.where.items():
        distinct, picks = sheet.columns[column_at(sheet, word, entry)].distinct()
        wanted, texts = set(map(fold_word, cells)), list(map(text_of, distinct))
        rows = np.flatnonzero(np.array([fold_word(text) in wanted for text in texts], bool)[picks])
        if sheet.size and not len(rows):
            raise entry.fault(
                f"no row of {sheet.where} has `{cells[0]}` under `{word}`", among(cells[0], texts)
            )
        # The gaps that this leaves are not the table's own.
        sheet = replace(sheet.take(rows), is_spaced=True)
    return sheet


def emptied(sheet: Sheet, columns: Iterable[int], missing: Sequence[str]) -> Sheet:
    """The table with no value wherever one of these columns has a word for `missing`."""
    for at in columns if missing else ():
        cells = [None if text_of(cell) in missing else cell for cell in cells_of(sheet.columns[at])]
        sheet = sheet.with_column(at, column_of(cells))
    return sheet


def stated_in(sheet: Sheet, entry: Entry) -> Stated:
    """The entry's columns, by their positions."""
    keys = (
        None
        if entry.keys is None
        else [None if word == "*" else column_at(sheet, word, entry) for word in entry.keys]
    )
    across: dict[int, object] | None = None
    if isinstance(entry.across, Mapping):
        across = {column_at(sheet, word, entry): member for member, word in entry.across.items()}
    elif isinstance(entry.across, str):
        first, _, last = entry.across.partition("..")
        start = column_at(sheet, first, entry)
        end = (
            column_at(sheet, last, entry)
            if last
            else len(sheet.header) - 1
            if ".." in entry.across
            else start
        )
        across = {at: sheet.header[at] for at in range(min(start, end), max(start, end) + 1)}
    elif entry.across is not None:
        across = {at: sheet.header[at] for at in (column_at(sheet, word, entry) for word in entry.across)}
    if across and keys is not None and None not in keys:
        keys.append(None)
    value = None if entry.value is None else column_at(sheet, entry.value, entry)
    used = [
        *(at for at in keys or () if at is not None),
        *(across or ()),
        *([] if value is None else [value]),
    ]
    if len(set(used)) < len(used) and value is None:
        raise _named_twice(sheet, entry, next(at for at in used if used.count(at) > 1))
    has_header = entry.header is not None or any(
        not _LETTERS.fullmatch(word) for word in entry.columns if word
    )
    return Stated(entry.declaration, keys, value, across, has_header or not key_count(entry.declaration))


def _named_twice(sheet: Sheet, entry: Entry, at: int) -> ModelError:
    letter, heading = column_letters(sheet.grid_column(at)), text_of(sheet.header[at])
    words = [word for word in entry.keys or () if word != "*" and column_at(sheet, word, entry) == at]
    hint = "give each key a column of its own" if len(words) > 1 else "a key's column cannot also be `across`"
    if mistaken := [word for word in words if _LETTERS.fullmatch(word) and word != letter]:
        hint = (
            f"`{mistaken[0]}` is taken for that column's heading; name the key by its heading, not its letter"
        )
    return entry.fault(f"the column {letter}{f', `{heading}`,' if heading else ''} is named twice", hint)


def column_at(sheet: Sheet, word: str, entry: Entry) -> int:
    """The column with this heading, in any row of the header, or else with this letter."""
    rows = [list(map(text_of, row)) for row in (sheet.header, *sheet.levels)]
    # Under a header of several rows, a column is also called by its last few headings together.
    depth = len(rows)
    rows += [
        [" ".join(filter(None, cells)) for cells in zip(*rows[top:depth], strict=True)]
        for top in range(1, depth - 1)
    ]
    for spelt in (str.strip, fold_word, lambda text: fold_word(without_unit(text))):
        found = sorted(
            {
                at
                for row in rows
                for at, text in enumerate(row)
                if text and spelt(text) in (word.strip(), fold_word(word))
            }
        )
        if len(found) == 1:
            return found[0]
        if found:
            raise entry.fault(
                f"several columns of {sheet.where} are headed `{word}`", 'name one by its letter, as in `"C"`'
            )
    letters = [sheet.grid_column(at) for at in range(len(sheet.header))]
    if _LETTERS.fullmatch(word) and column_number(word) in letters:
        return letters.index(column_number(word))
    raise entry.fault(f"{sheet.where} has no column `{word}`", among(word, rows[-1]))


def has_columns(sheet: Sheet, entry: Entry) -> bool:
    """Whether a header has every heading that the entry names."""
    words = [text_of(cell) for row in (sheet.header, *sheet.levels) for cell in row]
    return {fold_word(word) for word in entry.columns if not _LETTERS.fullmatch(word)} <= _folded_headings(
        words
    )


def _folded_headings(words: Iterable[str]) -> set[str]:
    """Each with its unit, and without."""
    return {fold_word(each) for word in words for each in (word, without_unit(word))}
