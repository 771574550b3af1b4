"""Finding the header in a region of a grid: below any titles, and of one row or several."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.data.cells import describe, is_number, text_of
from optc.compiler.data.doubts import Doubt
from optc.compiler.data.names import Input, Names, key_count, same_noun, without_unit
from optc.compiler.data.sheets import CellGrid, Region, Sheet
from optc.compiler.data.words import IDENTIFIERS, MISSING, PIVOT_CORNERS, PROSE, UNIT_LABELS, is_calendar
from optc.dsl.ast.model import Set

# The filled cells of a row, by column.
Texts = dict[int, str]

HEAD_ROWS = 40
MOST_TITLES = 4
_MOST_LEVELS = 4
_ROWS_BELOW = 5


class Survey:
    """A grid beside the model's names, with which of its cells are filled."""

    def __init__(self, grid: CellGrid, names: Names) -> None:
        self.grid, self.names = grid, names
        self.filled = [~column.blank() for column in grid.columns]
        self.height = len(self.filled[0]) if self.filled else 0

    def region(self, rows: slice, columns: Sequence[int]) -> Region:
        """The rows and columns among these that hold anything."""
        used = [at for at in columns if at < len(self.filled) and self.filled[at][rows].any()]
        if not used:
            return Region(np.empty(0, np.int64), [])
        found = np.flatnonzero(np.logical_or.reduce([self.filled[at][rows] for at in used]))
        return Region(found + rows.start if rows.start else found, used)

    def texts(self, row: int, region: Region) -> Texts:
        """One row of a region."""
        columns = self.grid.columns
        return {at: text_of(columns[at].cell(row)) for at in region.columns if self.filled[at][row]}

    def heads_values(self, cells: Texts) -> bool:
        """Whether a row without numbers names a parameter after its first cell."""
        words = list(cells.values())
        return not any(map(is_number, words)) and any(map(self.names.heading, words[1:]))

    def heads_keys(self, cells: Texts) -> bool:
        """Whether a row names a set, and has no numbers but years."""
        words = list(cells.values())
        has_numbers = any(is_number(word) and not is_calendar(word) for word in words)
        return len(words) > 1 and not has_numbers and any(map(self.names.is_set_noun, words))

    def is_scalar(self, cells: Texts) -> bool:
        """Whether a row is the name of a scalar, and its value."""
        parameter = self.names.heading(first_of(cells))
        return parameter is not None and not key_count(parameter) and len(cells) > 1


def first_of(cells: Texts) -> str:
    """The leftmost text of a row."""
    return next(iter(cells.values()), "")


def table_in(
    survey: Survey, region: Region, name: str, top: int | None = None, depth: int | None = None
) -> Sheet:
    """The region as a table called `name`, unless a title names it.

    The header starts at the region's `top`th row and has `depth` rows; either is found if it is not given.
    """
    grid, rows = survey.grid, region.rows
    if not len(rows):
        return Sheet(name, grid.where, [], lambda *_: grid.where, header=[], region=region, rows=rows)
    head = _Head(survey, region, survey.names.table(name))
    if depth is None:
        top, end = head.levels_around(head.header_row() if top is None else top)
    else:
        top = head.first_wide_row() if top is None else top
        end = min(top + depth, len(rows))
    used = [at for at in region.columns if not top or survey.filled[at][rows[top] : rows[-1] + 1].any()]
    levels = [[grid.columns[at].cell(int(row)) for at in used] for row in rows[top:end]]
    levels = _spread(levels) if len(levels) > 1 else levels
    header = header_of(levels, survey.names) or [None] * len(used)
    titles = [head.row(at) for at in range(top)]
    body, heading = rows[end:], int(rows[top + _main_level(levels)])
    return Sheet(
        _titled(titles, header, survey.names) or name if head.owner is None else name,
        grid.where,
        [grid.columns[at].take(body) for at in used],
        lambda row, at: grid.place(int(body[row]) if 0 <= row < len(body) else heading, used[at]),
        grid.separator,
        grid.sums,
        grid.sum_columns,
        grid.banners,
        grid.hidden,
        grid.hides_errors,
        header=header,
        levels=levels if len(levels) > 1 else (),
        region=Region(rows[top:], used),
        rows=body,
        ignored=[
            f"row {rows[at] + 1}, {describe(first_of(each))}: a title" for at, each in enumerate(titles)
        ],
    )


def header_of(levels: Sequence[Sequence[object]], names: Names) -> list[object]:
    """One heading for each column, from a header of any number of rows."""
    main = _main_level(levels)
    return [_heading(cells, main, names) for cells in zip(*levels, strict=True)]


def _titled(titles: list[Texts], header: Sequence[object], names: Names) -> str:
    """What the last title names, if the header names no parameter itself."""
    if not titles or len(titles[-1]) > 1 or any(names.heading(text_of(cell)) for cell in header):
        return ""
    found = names.table(without_unit(first_of(titles[-1])))
    return found.name if found else ""


def _spread(levels: list[list[object]]) -> list[list[object]]:
    """A heading holds for the columns to its right that have none, if they have one lower down."""
    for depth, level in enumerate(levels[:-1]):
        for at in range(2, len(level)):
            if level[at] is None and any(lower[at] is not None for lower in levels[depth + 1 :]):
                level[at] = level[at - 1]
    return levels


def _main_level(levels: Sequence[Sequence[object]]) -> int:
    """The first of the rows that tell most columns apart."""
    return max(range(len(levels)), key=lambda at: len(set(levels[at][1:]) - {None}), default=0)


def _heading(cells: Sequence[object], main: int, names: Names) -> object:
    """Of a column's cells in the header, the one that says most."""
    if len(cells) == 1:
        return cells[0]
    filled = [cell for cell in cells[::-1] if cell is not None]
    if names.parameter(joined := " ".join(map(text_of, filled[::-1]))):
        return joined
    for cell in filled:
        word = text_of(cell)
        if names.heading(word) or names.is_set_noun(word) or (word in PROSE and word not in UNIT_LABELS):
            return cell
    return next((cell for cell in (cells[main], *filled) if cell is not None), None)


class _Head:
    """The first rows of a region, which are counted from 0 without the empty ones."""

    def __init__(self, survey: Survey, region: Region, owner: Input | None) -> None:
        self.survey, self.names, self.region, self.owner = survey, survey.names, region, owner
        self.lines: list[int] = region.rows[: HEAD_ROWS + _MOST_LEVELS + _ROWS_BELOW].tolist()
        self._rows: dict[int, Texts] = {}
        self.counts: Ints = np.sum([survey.filled[at][self.lines] for at in region.columns], axis=0)

    def row(self, at: int) -> Texts:
        if at not in self._rows:
            self._rows[at] = self.survey.texts(int(self.region.rows[at]), self.region)
        return self._rows[at]

    def header_row(self) -> int:
        """The first row that is not a title. A doubtful row is kept, since dropping one loses data."""
        survey, owner, rows = self.survey, self.owner, list(range(min(len(self.lines), HEAD_ROWS)))
        while len(rows) > 1 and self._is_comment(rows[0]):
            del rows[0]
        counts = Counter(self.counts[rows].tolist())
        usual = max(counts, key=lambda count: (counts[count], count))
        if max(counts) == 1 or (
            usual == 1 and isinstance(owner, Set) and not survey.heads_values(self._widest(rows))
        ):
            return self._list_header(rows[: MOST_TITLES + 1], owner) if owner else rows[0]
        named = next(filter(self._heads_values, rows), None)
        if named is not None and self._is_sure(named, rows[0]):
            return named
        usual = max(usual, 2) if named is None else self.counts[named]
        full = next(row for row in rows if self.counts[row] >= usual)
        for row in range(rows[0], full):
            cells, count = self.row(row), self.counts[row]
            has_corner = count == usual - 1 and min(cells) > min(self.row(full)) and self._touches(row, full)
            is_title = count == 1 or self.lines[full] - self.lines[row] > full - row or full == named
            if not is_title or (has_corner and full != named) or (survey.is_scalar(cells) and count == 2):
                return row
        # Nothing in a list of members would show that its first row had been taken for the header.
        is_doubtful = full > rows[0] and self._touches(full - 1, full) and full != named
        if (
            is_doubtful
            and isinstance(owner, Set)
            and owner.width == 1
            and not self._heads_members(full, owner)
        ):
            raise self._title_or_header(full - 1, full, owner)
        return full

    def first_wide_row(self) -> int:
        """The first row with more than a title in it."""
        return int((self.counts > 1).argmax())

    def _heads_values(self, row: int) -> bool:
        """A number in its last column spares reading a wide row."""
        last = self.survey.grid.columns[self.region.columns[-1]].cell(int(self.region.rows[row]))
        return not is_number(text_of(last)) and self.survey.heads_values(self.row(row))

    def _widest(self, rows: list[int]) -> Texts:
        return self.row(max(rows, key=self.counts.__getitem__))

    def _is_sure(self, named: int, first: int) -> bool:
        """Whether a row that names a parameter is the header, however wide the rows above it are."""
        survey, cells = self.survey, self.row(named)
        above = [self.row(row) for row in range(first, named)]
        is_own = any(self.names.heading(word) is self.owner for word in cells.values()) and bool(self.owner)
        is_claimed = any(survey.is_scalar(each) or survey.heads_keys(each) for each in above)
        return (is_own or survey.heads_keys(cells)) and not is_claimed and self._numbers_below(named, cells)

    def levels_around(self, row: int) -> tuple[int, int]:
        """The first row of the header that holds this one, and the first row below it."""
        top, end = row, row + 1
        while top > max(0, row - _MOST_LEVELS + 1) and row < HEAD_ROWS and self._stands_over(top - 1, top):
            top -= 1
        while end < min(len(self.lines), top + _MOST_LEVELS) and self._continues(end - 1, end):
            end += 1
        return top, end

    def _stands_over(self, upper: int, lower: int) -> bool:
        """Whether what was taken for a title heads groups of the columns below it."""
        cells, corner = self.row(upper), min([*self.row(lower), self.region.columns[0] + 1])
        has_corner = self.region.columns[0] in self.row(lower)
        is_above = min(cells) > corner if has_corner else len(cells) > 1
        return (
            self._touches(upper, lower) and is_above and cells.keys() - {min(cells)} <= self.row(lower).keys()
        )

    def _continues(self, upper: int, lower: int) -> bool:
        """Whether a row below a header is more of it: units, or the columns of its groups."""
        above, below, left = self.row(upper), self.row(lower), self.region.columns[0]
        corner, labels = below.get(left, ""), {at: word for at, word in below.items() if at != left}
        if not self._touches(upper, lower) or self.survey.is_scalar(below) or self.survey.is_scalar(above):
            return False
        if not labels:
            # pandas saves the name of the index in a row of its own.
            return upper > 0 and self._spans(upper - 1) and self.names.is_set_noun(corner)
        numbers = [word for word in labels.values() if is_number(word)]
        is_open = corner in ("", above.get(left)) or corner in UNIT_LABELS or corner[0] in "(["
        is_corner = is_open or corner in PIVOT_CORNERS or self.names.is_set_noun(corner)
        if not self._numbers_below(lower, labels):
            return False
        if not numbers:
            is_named = corner in IDENTIFIERS and not any(word in MISSING for word in labels.values())
            return is_open or is_named or self._spans(upper, labels) or (is_corner and left not in above)
        if self._spans(upper, labels):
            return is_corner or (len(numbers) > 1 and all(map(is_calendar, numbers)))
        return is_open and len(numbers) > 1 and all(map(is_calendar, labels.values()))

    def _spans(self, row: int, below: Texts | None = None) -> bool:
        """Whether some heading of a row stands over several columns."""
        cells = self.row(row)
        words = [cells.get(at) for at in below or self.row(row + 1) if at != self.region.columns[0]]
        return any(first and second in (None, first) for first, second in pairwise(words))

    def _numbers_below(self, row: int, cells: Texts) -> bool:
        lower = range(row + 1, min(row + 1 + _ROWS_BELOW, len(self.lines)))
        return any(is_number(self.row(each).get(at)) for each in lower for at in cells)

    def _touches(self, upper: int, lower: int) -> bool:
        return self.lines[lower] == self.lines[upper] + 1

    def _is_comment(self, row: int) -> bool:
        first = first_of(self.row(row))
        marked = first.startswith(("# ", "//")) or (first.startswith("#") and self.counts[row] == 1)
        return marked and not self.survey.heads_values(self.row(row))

    def _list_header(self, rows: list[int], owner: Input) -> int:
        """In a single column, a title differs from a header only by its words and the gap below it."""
        first = rows[0]
        is_phrase = len(first_of(self.row(first)).split()) > 2
        after_gap = next((row for row in rows[1:] if not self._touches(row - 1, row)), None)
        for row in rows[1:]:
            is_apart = row == after_gap and len(first_of(self.row(row))) > 1
            if self._heads_members(row, owner) and (is_phrase or is_apart):
                return row
        if is_phrase and after_gap is not None:
            raise self._title_or_header(first, after_gap, owner)
        return first

    def _heads_members(self, row: int, owner: Input) -> bool:
        word = first_of(self.row(row))
        return same_noun(word, owner.name) or word in IDENTIFIERS

    def _title_or_header(self, upper: int, lower: int, owner: Input) -> Doubt:
        first, second = (describe(first_of(self.row(row))) for row in (upper, lower))
        ranges = [str(Region(self.region.rows[row:], self.region.columns)) for row in (upper, lower)]
        return Doubt(
            f"{first} may be a title or the header, so {second} may be the header or data",
            self.survey.grid.place(self.lines[lower], min(self.row(lower))),
            owner.name,
            [
                (f"{word} is the header", {"range": each})
                for word, each in zip((first, second), ranges, strict=True)
            ],
        )
