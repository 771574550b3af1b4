"""pandas and Polars frames and series as tables."""

from __future__ import annotations

import sys
from typing import Any

import numpy as np

from optc.compiler.data.cells import is_number, plain_cell, text_of, trim_cell
from optc.compiler.data.columns import CellColumn, Numbers, Picked, column_of
from optc.compiler.data.names import Names, fold_word, key_count, naming
from optc.compiler.data.sheets import HEADER, UNNAMED_INDEX, Sheet, numbered_rows
from optc.dsl.ast.model import Parameter, Set
from optc.dsl.diagnostics import error


def is_frame(value: object) -> bool:
    """A Polars series is not one: it has no keys, so it is read as a list is."""
    return _is_a(value, "pandas", "DataFrame", "Series") or _is_a(value, "polars", "DataFrame", "LazyFrame")


def _is_a(value: object, library: str, *kinds: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, kind) for kind in kinds))


def sheet_of_frame(frame: Any, name: str, where: str, names: Names) -> Sheet:
    """A frame or series as a table. A pandas index that holds keys becomes its first columns."""
    if _is_a(frame, "polars", "DataFrame", "LazyFrame"):
        return from_polars(frame.lazy().collect(), name, where, trim=False)
    owner = names.table(name)
    if frame.ndim == 1:
        keyed = not isinstance(owner, Set) or key_count(owner) > 1
        header, parts = [owner.name if owner else frame.name], [frame]
    else:
        header, parts = list(frame.columns), [frame.iloc[:, at] for at in range(frame.shape[1])]
        index, kinds = frame.index, [part.dtype.kind in "iuf" for part in parts]
        is_labelled = (
            index.nlevels > 1 or index.name is not None or (len(index) and index.dtype.kind not in "iu")
        )
        keyed = is_labelled or index_holds_keys(
            index, list(zip(header, kinds, strict=True)), name, where, names
        )
    if keyed:
        header = [*(level or UNNAMED_INDEX for level in frame.index.names), *header]
        parts = [*map(frame.index.get_level_values, range(frame.index.nlevels)), *parts]
    columns = list(map(_from_pandas, parts))
    depth = frame.columns.nlevels if frame.ndim > 1 else 1
    if depth == 1:
        return Sheet(name, where, columns, numbered_rows(where), header=list(map(plain_cell, header)))
    from optc.compiler.data.headers import header_of

    tiers = [each if isinstance(each, tuple) else (each,) * depth for each in header]
    levels = [[trim_cell(plain_cell(cell)) for cell in level] for level in zip(*tiers, strict=True)]
    return Sheet(name, where, columns, numbered_rows(where), header=header_of(levels, names), levels=levels)


def index_holds_keys(
    index: Any, columns: list[tuple[Any, bool]], name: str, where: str, names: Names, *, saved: bool = False
) -> bool:
    """Whether an unnamed index of integers holds keys, and not only row numbers.

    `columns` are each label, and whether it is over numbers. A frame that was `saved` to a file has an
    index whether or not it needs one.
    """
    owner, words = names.table(name), [text_of(plain_cell(label)) for label, _ in columns]
    counts_rows = np.array_equal(index, np.arange(len(index)))
    are_numeric = [is_numeric for _, is_numeric in columns]
    others = [at for at, word in enumerate(words) if not names.parameter(word)]
    if words and (first := names.parameter(words[0])) and key_count(first) == 1:
        (members,) = names.key_names(first)
        has_texts = counts_rows and not all(are_numeric[at] for at in others)
        return not (has_texts or any(naming(words[at], members) for at in others))
    if not isinstance(owner, Parameter):
        return False
    if any(naming(word, members) for word in words for members in names.key_names(owner)):
        return False
    if saved and len(words) == key_count(owner) == 1:
        return True
    if len(others) < len(words) or "value" in map(fold_word, words) or not all(are_numeric):
        return False
    is_long = len(words) == key_count(owner) + 1 and all(isinstance(label, str) for label, _ in columns)
    if is_long and (counts_rows or saved):
        return False
    if saved and counts_rows and not all(map(is_number, words)):
        return False
    raise error(
        f"the frame for `{owner.name}` has an unnamed index of integers, which may be keys or row numbers",
        place=where,
        hint=f'for keys, name it with `.rename_axis("key")`; or call the last column `{owner.name}`',
    )


def from_polars(frame: Any, name: str, where: str, *, trim: bool) -> Sheet:
    """A Polars frame without its empty rows. With `trim`, texts lose their padding."""
    import polars as pl

    from optc.compiler.data.series import from_series

    numbers = np.arange(frame.height)
    if frame.width:
        kept = frame.select(pl.any_horizontal(pl.all().is_not_null())).to_series()
        frame, numbers = frame.filter(kept), np.flatnonzero(kept.to_numpy())
    columns = [from_series(series, trim=trim) for series in frame.get_columns()]

    def place(row: int, at: int) -> str:
        return numbered_rows(where)(int(numbers[row]) if 0 <= row < len(numbers) else HEADER, at)

    return Sheet(name, where, columns, place, header=frame.columns)


def _from_pandas(part: Any) -> CellColumn:
    """NaN is how pandas leaves a cell empty."""
    blank = np.asarray(part.isna())
    if isinstance(part.dtype, np.dtype) and part.dtype.kind in "iuf":
        return Numbers(part.to_numpy(), blank)
    if part.dtype.kind in "mM" or str(part.dtype).startswith("period"):
        picks, moments = part.factorize(use_na_sentinel=False)
        return Picked(list(map(plain_cell, moments)), picks.astype(np.int64))
    cells = part.to_numpy(dtype=object, copy=True)
    cells[blank] = None
    return column_of(cells.tolist())
