"""Whether a table is a matrix, with a key across the top; and if so, which key, and over which columns."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import combinations

from optc.compiler.data.cells import is_number, text_of
from optc.compiler.data.doubts import Choice, Doubt
from optc.compiler.data.evidence import Evidence
from optc.compiler.data.names import Input, fold_word, key_count
from optc.compiler.data.roles import Across, Roles
from optc.compiler.data.sheets import UNNAMED_INDEX
from optc.compiler.data.words import (
    AMOUNTS,
    NOUGHTS,
    PERIODS,
    PROSE,
    QUANTITIES,
    is_calendar,
    marking,
    says_total,
    series_in,
    stem,
)
from optc.dsl.ast.expressions import Kind
from optc.dsl.ast.model import Parameter, Set

# Of a wider table, only the columns at each end are looked into.
_ENDS = 12


def matrix_of(table: Evidence, parameter: Parameter, columns: Sequence[int]) -> Roles | None:
    """The parameter as a matrix in these columns; None if it has a row for each value."""
    count, sets, words = key_count(parameter), table.names.key_names(parameter), table.words
    if count == 1:
        return _single_row(table, parameter, columns)
    side, across = _side_and_across(table, parameter, columns)
    labels = _labels(table, side, count)
    if not across or len(table.claimed_keys(sets, [*side, across[0]])) == count:
        return None
    tops = [at for at in across if not table.is_total(at)] or across
    headings = [words[at] for at in tops]
    are_members = any(table.fits(headings, name) for name in sets)
    series = series_in(headings)
    is_series = any(series) and _has_corner(table, side, headings)
    is_dated = is_series and is_calendar(headings[series.index(True)])
    if len(labels) >= count and not are_members:
        keys = labels[:count]
        is_long = all(map(table.sounds_like_key, keys)) or table.repeats(keys[:-1])
        is_over_time = is_dated and any(name.removesuffix("s") in PERIODS for name in sets)
        if not (is_over_time or (is_series and not is_long)):
            return None
    elif not (are_members or is_series or table.sheet.levels) and _has_rows(table, parameter, side, across):
        return None
    strays = [at for at, belongs in zip(tops, series, strict=True) if not belongs and words[at]]
    if is_dated and strays and not (are_members or table.sheet.levels):
        raise _stray(table, parameter, across, strays)
    if is_series and len(across) == 2 and len(labels) < count and not is_dated and table.repeats(side):
        return None
    return matrix_roles(table, parameter, side, {at: table.sheet.header[at] for at in across})


def crossed_members(table: Evidence, members: Set) -> Roles | None:
    """A set of pairs as a matrix with a cross for each member."""
    side, across = range(key_count(members) - 1), range(key_count(members) - 1, table.width)
    if not side or len(across) < 2 or table.named or table.sounds_like_key(across[0]):
        return None
    if not table.is_crossed(across) or any(cell in NOUGHTS for at in across for cell in table.filled(at)):
        return None
    return matrix_roles(table, members, side, {at: table.sheet.header[at] for at in across})


def matrix_roles(
    table: Evidence,
    declaration: Input,
    side: Sequence[int],
    across: Mapping[int, object],
    keys: Sequence[int | None] | None = None,
) -> Roles:
    """The roles of a matrix with these columns of values, under these headings. The `keys` may be stated."""
    sets = table.names.key_names(declaration)
    depth = keys.count(None) if keys else max(len(sets) - len(_labels(table, side, len(sets))), 1)
    levels = _levels(table, declaration, across, depth)
    if keys is None:
        tops = _keys_across(table, sets, side, levels)
        others = [name for key, name in enumerate(sets) if key not in tops]
        columns = iter(table.key_columns(declaration, others, side))
        found = [levels[tops.index(key)] if key in tops else next(columns) for key in range(len(sets))]
        return Roles(declaration, found, list(across))
    if len(levels) != depth:
        raise table.too_narrow(declaration, len(keys) - depth + len(levels))
    upper_first = iter(levels)
    return Roles(declaration, [next(upper_first) if at is None else at for at in keys], list(across))


def as_matrix(table: Evidence, across: Sequence[int]) -> Choice:
    """The choice that reads these columns as a matrix."""
    what = f"a matrix, with `{table.reference(across[0])}` to `{table.reference(across[-1])}` as keys"
    return what, {"across": _run(table, across)}


def _run(table: Evidence, columns: Sequence[int]) -> str | list[str]:
    """Columns as a mapping lists them."""
    words = list(map(table.reference, columns))
    is_long_run = len(words) > 4 and columns[-1] - columns[0] + 1 == len(columns)
    return f"{words[0]}..{words[-1]}" if is_long_run else words


def as_rows(table: Evidence, value: int) -> Choice:
    """The choice that reads a value from each row."""
    return f"the values are under `{table.reference(value)}`", {"value": table.reference(value)}


def _labels(table: Evidence, side: Sequence[int], count: int) -> list[int]:
    """The columns at the side that may hold keys. Row numbers do only if no column is to spare."""
    has_spare = table.width > count + 1
    return [at for at in side if not (has_spare and (table.words[at] in PROSE or table.is_row_number(at)))]


def _single_row(table: Evidence, parameter: Parameter, columns: Sequence[int]) -> Roles | None:
    """Members across the top, and their values in the one row below."""
    (name,), words = table.names.key_names(parameter), table.words
    if table.sheet.size != 1 or len(columns) < 2:
        return None
    has_label = parameter.kind is Kind.NUMBER and table.is_label(columns[0])
    across = [at for at in columns[has_label:] if words[at]]
    headings = [words[at] for at in across]
    is_plain = (
        len(across) > 2
        and not has_label
        and not any(table.sounds_like_key(at) or at in table.named for at in across)
    )
    is_evident = table.fits(headings, name) or all(map(is_calendar, headings))
    if len(across) < 2 or not (is_plain or is_evident):
        return None
    return Roles(parameter, [Across([table.sheet.header[at] for at in across])], across)


def _side_and_across(
    table: Evidence, parameter: Parameter, columns: Sequence[int]
) -> tuple[list[int], list[int]]:
    """The columns before the values of what may be a matrix, and those of its values. Remarks may follow."""
    words, sets = table.words, table.names.key_names(parameter)
    series = dict(zip(columns, series_in([words[at] for at in columns]), strict=True))

    def is_text(at: int) -> bool:
        if (series[at] and not series[columns[0]]) or table.fits([words[at]], sets[-1]):
            return False
        is_label = parameter.kind is Kind.NUMBER and table.is_label(at)
        return is_label or (words[at] in PROSE and not table.is_numeric(at))

    texts = set(filter(is_text, {*columns[:_ENDS], *columns[-_ENDS:]}))
    last = max((at for at in columns if words[at] and at not in texts), default=-1)
    least = max(len(sets) - max(len(table.sheet.levels), 1), 1)
    least += (
        len(columns) > len(sets) + 1 and table.is_row_number(columns[0]) and table.sounds_like_key(columns[1])
    )
    before_series = next((count for count, at in enumerate(columns) if series[at]), 0)
    named = filter(table.sounds_like_key, columns[: max(len(sets) - 1, before_series)])
    start = max([*columns[:least], *named, *(at for at in texts if at < last)])
    side, across = [at for at in columns if at <= start], [at for at in columns if start < at <= last]
    # One column of numbers among texts is the values of a row each.
    is_among_texts = len(across) == 1 and any(at > last and words[at] not in PROSE for at in texts)
    return side, [] if is_among_texts else across


def _has_corner(table: Evidence, side: Sequence[int], headings: Sequence[str]) -> bool:
    """Whether a series of headings is a key's members, and not `col1, col2, col3` or a row of data."""
    corner = table.words[side[0]]
    if is_number(corner) or (stem(corner) and stem(corner) == stem(headings[-1])):
        return False
    are_numbers = any(is_number(word) and not is_calendar(word) for word in headings)
    return (
        not are_numbers
        or len(headings) > 2
        or corner in ("", UNNAMED_INDEX)
        or table.sounds_like_key(side[0])
    )


def _has_rows(table: Evidence, parameter: Parameter, side: Sequence[int], across: Sequence[int]) -> bool:
    """Whether columns of numbers, under headings that are no series, hold a key and a value."""
    words, first = table.words, across[0]
    # Where the side tells the rows apart, three more keys are less likely than members with such names.
    has_too_many = sum(map(table.sounds_like_key, across[:_ENDS])) > 2 and not table.repeats(side)
    if table.sounds_like_key(first) and not (
        len(across) > 2 and (has_too_many or table.has_fractions(first))
    ):
        return True
    if len(across) <= 2:
        return (
            words[first] in QUANTITIES
            if len(across) == 1
            else not _is_narrow_matrix(table, parameter, side, across)
        )
    telling = QUANTITIES if table.repeats(side) else AMOUNTS
    has_years = any(words[at] in PERIODS and all(map(is_calendar, table.filled(at))) for at in across)
    return has_years or any(words[at] in telling for at in across)


def _is_narrow_matrix(
    table: Evidence, parameter: Parameter, side: Sequence[int], across: Sequence[int]
) -> bool:
    """A matrix of two columns is as wide as a row for each value, where the first of the two is a key."""
    first, second = across
    words, last_set = table.words, table.names.key_names(parameter)[-1]
    if table.repeats(side) or is_number(words[second]) or table.sounds_like_key(second):
        return False
    if parameter.type == "binary" and (table.is_crossed(across) or table.has_fractions(first)):
        return table.is_crossed(across)
    if (
        not (parameter.kind is Kind.NUMBER and words[first] and table.is_numeric(first))
        or second in table.named
    ):
        return False
    cells = table.filled(first)
    is_key = words[first] in ("j", "k", "t") or words[second] in AMOUNTS or table.holds(first, last_set)
    is_measured = words[first] in QUANTITIES or (
        table.has_fractions(first) and not (is_key or table.has_fractions(side[-1]))
    )
    # Keys are members of their set or of the one at the side, or count from 0 or 1, or recur.
    is_like_keys = (
        table.holds(first, last_set)
        or 2 * len(set(cells) & set(table.sample(side[-1]))) >= len(set(cells))
        or set(cells) <= set(map(str, range(len(cells) + 1)))
        or all(map(is_calendar, cells))
        or words[first] in ("j", "k", "t")
    )
    is_quantity = words[second] in QUANTITIES or says_total(words[second])
    if (
        words[side[0]] in ("", UNNAMED_INDEX)
        and table.is_label(side[0])
        and (is_measured or not (is_quantity or (is_like_keys and len(side) > 1)))
    ):
        return True
    is_keyed = table.is_label(side[-1]) or table.sounds_like_key(side[-1]) or not words[side[0]]
    if not is_measured and (is_like_keys or is_quantity or table.sheet.size < 2 or not is_keyed):
        return False
    raise Doubt(
        f"the column `{words[first]}` may hold keys of `{parameter.name}`, or values like `{words[second]}`",
        table.place(first),
        parameter.name,
        [as_matrix(table, across), as_rows(table, second)],
    )


def _stray(table: Evidence, parameter: Parameter, across: Sequence[int], strays: Sequence[int]) -> Doubt:
    word, others = table.words[strays[0]], [at for at in across if at not in strays]
    choices = [
        (f"without `{word}`", {"across": _run(table, others)}),
        (f"`{word}` is a key too", {"across": _run(table, across)}),
    ]
    message = f"the column `{word}` is unlike the keys beside it, such as `{table.words[others[0]]}`"
    return Doubt(message, table.place(strays[0]), parameter.name, choices)


def _levels(table: Evidence, declaration: Input, across: Mapping[int, object], depth: int) -> list[Across]:
    """The `depth` rows of the header that hold keys: those that best tell the columns apart."""
    sheet, sets = table.sheet, table.names.key_names(declaration)
    if not sheet.levels or any(cell is not sheet.header[at] for at, cell in across.items()):
        return [Across(list(across.values()))]
    rows = [[level[at] for at in across] for level in sheet.levels]
    totals = [any(marking(text_of(row[at])) for row in rows) for at in range(len(across))]
    rows = [
        row
        for row in rows
        if any(cell is not None and table.names.heading(text_of(cell)) is not declaration for cell in row)
    ]

    def merit(chosen: Sequence[list[object]]) -> tuple[int, int]:
        keys = {key for key, is_total in zip(zip(*chosen, strict=True), totals, strict=True) if not is_total}
        fits = sum(any(table.fits(list(map(text_of, row)), name) for name in sets) for row in chosen)
        return sum(None not in key for key in keys), fits

    chosen = max(combinations(rows, min(depth, len(rows))), key=merit) if rows else [list(across.values())]
    return list(map(Across, chosen))


def _keys_across(
    table: Evidence, sets: Sequence[str], side: Sequence[int], levels: Sequence[Across]
) -> list[int]:
    """Which key each level holds: the last ones, unless the members or the side's headers say otherwise."""
    headings = [[text_of(cell) for cell in level.members[: 2 * _ENDS]] for level in levels]
    at_side = {
        key
        for key, at in table.claimed_keys(sets, side, numbers=True).items()
        if sets.count(sets[key]) == 1
        and not (key == len(sets) - 1 and _names_the_top(table, at, sets[key], headings[-1]))
    }
    tops: list[int] = []
    for words in reversed(headings):
        fits = [table.fits(words, name) for name in sets]
        merits = [(key not in at_side, fit is True, fit is None, key) for key, fit in enumerate(fits)]
        tops.insert(0, max(merit for merit in merits if merit[-1] not in tops)[-1])
    return tops


def _names_the_top(table: Evidence, corner: int, set_name: str, headings: Sequence[str]) -> bool:
    """In `Month,Jan,Feb`, the corner names the key across the top, and not the one below it."""
    holds, fits = table.holds(corner, set_name), table.fits(headings, set_name)
    if holds or fits:
        return bool(fits) and not (holds and table.naming(corner, set_name))
    word = table.words[corner]
    is_dated = (
        word in PERIODS and is_calendar(headings[0]) and not any(map(is_calendar, table.filled(corner)))
    )
    is_numbered = stem(headings[0]).startswith(fold_word(word))
    return is_numbered or (is_dated and table.is_label(corner))
