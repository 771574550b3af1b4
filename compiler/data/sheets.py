"""A table with a header, and how to find one in a grid that has titles and gaps around it."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Sequence
from itertools import zip_longest

import numpy as np

from optc.compiler.data.cells import describe, is_number, text_of, trim_cell
from optc.compiler.data.columns import CellColumn, column_of
from optc.compiler.data.names import Input, Names, same_noun
from optc.dsl.ast.model import Set
from optc.dsl.diagnostics import ModelError, error
from optc.dsl.records import keyword_record, record

# The filled cells of a grid's first rows, by row and column.
Head = dict[int, dict[int, str]]

HEADER = -1
UNNAMED_INDEX = "index"
_HEAD_ROWS = 40
_MOST_TITLES = 4
_MEMBER_WORDS = ("id", "key", "member", "name")


@record
class CellGrid:
    """Cells as they lie in a file. `where` names them all, and `place` a row and column, counted from 0."""

    name: str
    where: str
    columns: Sequence[CellColumn]
    place: Callable[[int, int], str]
    semicolons: bool = False


@keyword_record
class Sheet(CellGrid):
    """The cells below a header, which is row `HEADER` to `place`.

    `written` says that the header is just the first row of a grid, so that it may have been left out.
    """

    header: Sequence[object]
    written: bool = False

    @property
    def size(self) -> int:
        """The number of rows below the header."""
        return len(self.columns[0]) if self.columns else 0


def columns_of(rows: Sequence[Sequence[object]]) -> list[CellColumn]:
    """Rows of any lengths, with their padding trimmed."""
    return [column_of(list(map(trim_cell, cells))) for cells in zip_longest(*rows)]


def numbered_rows(where: str) -> Callable[[int, int], str]:
    """The `place` of a table that has no lines or cell addresses: its rows count from 1."""
    return lambda row, _: where if row == HEADER else f"{where}, row {row + 1}"


def table_in(grid: CellGrid, names: Names) -> Sheet:
    """The grid without its titles, footnotes, and empty rows and columns."""
    blanks = [column.blank() for column in grid.columns]
    rows = np.flatnonzero(~np.logical_and.reduce(blanks)) if blanks else np.empty(0, dtype=np.int64)
    if not len(rows):
        return Sheet(grid.name, grid.where, [], lambda *_: grid.where, header=[], written=True)
    head = {row: _row_cells(grid, row) for row in rows[:_HEAD_ROWS].tolist()}
    top = _header_row(grid, head, names)
    rows = rows[rows >= top]
    while len(rows) > 1 and _is_footnote(_row_cells(grid, int(rows[-1]))):
        rows = rows[:-1]
    used = [at for at, blank in enumerate(blanks) if not blank[top:].all()]
    return Sheet(
        grid.name,
        grid.where,
        [grid.columns[at].take(rows[1:]) for at in used],
        lambda row, at: grid.place(int(rows[min(row + 1, len(rows) - 1)]), used[at]),
        grid.semicolons,
        header=[grid.columns[at].cell(top) for at in used],
        written=True,
    )


def _is_footnote(cells: dict[int, str]) -> bool:
    return len(cells) == 1 and re.match(r"# [^\W\d]", _first(cells)) is not None


def _row_cells(grid: CellGrid, row: int) -> dict[int, str]:
    cells = enumerate(column.cell(row) for column in grid.columns)
    return {at: text_of(cell) for at, cell in cells if cell is not None}


def _first(cells: dict[int, str]) -> str:
    return next(iter(cells.values()))


def _header_row(grid: CellGrid, head: Head, names: Names) -> int:
    """The first row that is not a title. A doubtful row is kept, since dropping one loses data."""

    def heads_values(row: int) -> bool:
        words = list(head[row].values())
        return not any(map(is_number, words)) and any(map(names.parameter, words[1:]))

    def is_comment(row: int) -> bool:
        first = _first(head[row])
        marked = first.startswith(("# ", "//")) or (first.startswith("#") and len(head[row]) == 1)
        return marked and not heads_values(row)

    rows, owner = list(head), names.table(grid.name)
    while len(rows) > 1 and is_comment(rows[0]):
        del rows[0]
    named = next(filter(heads_values, rows), None)
    counts = Counter(len(head[row]) for row in rows)
    usual = len(head[named]) if named is not None else max(counts, key=lambda count: (counts[count], count))
    if max(counts) > 1 and usual == 1 and not isinstance(owner, Set):
        usual = 2
    if usual == 1:
        return _list_header(grid, head, rows[: _MOST_TITLES + 1], owner) if owner else rows[0]
    full = next(row for row in rows if len(head[row]) >= usual)
    above = rows[: rows.index(full)]
    for count, row in enumerate(above):
        cells = head[row]
        has_corner = len(cells) == usual - 1 and min(cells) > min(head[full]) and row == full - 1
        set_apart = full - row > len(above) - count
        is_title = len(cells) == 1 or set_apart or full == named
        if not is_title or (has_corner and full != named) or _is_scalar(cells, names):
            return row
    # Nothing in a list of members would show that its first row had been taken for the header.
    is_doubtful = above[-1:] == [full - 1] and full != named and isinstance(owner, Set) and owner.width == 1
    if owner and is_doubtful and not _heads_members(_first(head[full]), owner):
        raise _title_or_header(grid, head, full - 1, full, owner)
    return full


def _is_scalar(cells: dict[int, str], names: Names) -> bool:
    parameter = names.parameter(_first(cells))
    return parameter is not None and not parameter.indices and len(cells) == 2


def _list_header(grid: CellGrid, head: Head, rows: list[int], owner: Input) -> int:
    """In a single column, a title differs from a header only by its words and the gap below it."""
    first = rows[0]
    is_phrase = len(_first(head[first]).split()) > 2
    after_gap = next((row for count, row in enumerate(rows) if row - first > count), None)
    for row in rows[1:]:
        text = _first(head[row])
        if _heads_members(text, owner) and (is_phrase or (row == after_gap and len(text) > 1)):
            return row
    if is_phrase and after_gap is not None:
        raise _title_or_header(grid, head, first, after_gap, owner)
    return first


def _heads_members(word: str, owner: Input) -> bool:
    return same_noun(word, owner.name) or word.lower() in _MEMBER_WORDS


def _title_or_header(grid: CellGrid, head: Head, upper: int, lower: int, owner: Input) -> ModelError:
    first, second = (describe(_first(head[row])) for row in (upper, lower))
    return error(
        f"{first} may be a title or the header, so {second} may be the header or data",
        place=grid.place(lower, min(head[lower])),
        hint=f"remove any title, and give each column a header; `{owner.name}` will do for the first",
    )
