"""pandas and Polars frames and series, and Parquet files, as tables."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Any

import numpy as np

from optc.compiler.data.cells import plain_cell, text_of
from optc.compiler.data.columns import CellColumn, Numbers, Picked, column_of
from optc.compiler.data.names import Names, fold_word, key_count
from optc.compiler.data.sheets import HEADER, UNNAMED_INDEX, Sheet, numbered_rows
from optc.compiler.data.text import too_large, unreadable
from optc.dsl.ast.model import Parameter, Set
from optc.dsl.diagnostics import error
from optc.dsl.limits import max_unpacked

_TIGHTER_THAN_ZIP = 10


def is_frame(value: object) -> bool:
    """A Polars series is not one: it has no keys, so it is read as a list is."""
    return _is_a(value, "pandas", "DataFrame", "Series") or _is_a(value, "polars", "DataFrame", "LazyFrame")


def _is_a(value: object, library: str, *kinds: str) -> bool:
    module = sys.modules.get(library)
    return module is not None and isinstance(value, tuple(getattr(module, kind) for kind in kinds))


def read_parquet(path: Path) -> Sheet:
    """The file's one table, named after the file."""
    import polars as pl

    try:
        with path.open("rb") as stream:
            frame = _collect_unless_vast(pl.scan_parquet(stream), path)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as problem:
        raise unreadable(path, problem, "check that it is a Parquet file") from problem
    # pandas saves the row numbers of a filtered frame under this name.
    frame = frame.drop(pl.selectors.integer() & pl.selectors.matches("^__index_level_0__$"))
    return _from_polars(frame, path.stem, str(path), trim=True)


def _collect_unless_vast(table: Any, path: Path) -> Any:
    """A run of equal cells takes a few bytes in the file however long it is, and so does a repeated text."""
    import polars as pl

    most, schema = max_unpacked(_TIGHTER_THAN_ZIP * path.stat().st_size), table.collect_schema()
    height = table.select(pl.len()).collect().item()
    if (size := 8 * height * len(schema)) <= most:
        # A list is no cell whatever it holds, so that is not read.
        nested = [name for name, kind in schema.items() if kind.is_nested()]
        frame = table.drop(nested).collect().with_columns(pl.lit([0]).alias(name) for name in nested)
        texts = (
            column.cast(pl.String) for column in frame if column.dtype in (pl.String, pl.Categorical, pl.Enum)
        )
        if size + sum(column.str.len_bytes().cast(pl.Int64).sum() for column in texts) <= most:
            return frame.select(frame[name] for name in schema)
    raise too_large(path, f"its table of {height:,} rows", "leave out the rows that a default can stand for")


def sheet_of_frame(frame: Any, name: str, where: str, names: Names) -> Sheet:
    """A frame or series as a table. A pandas index that holds keys becomes its first columns."""
    if _is_a(frame, "polars", "DataFrame", "LazyFrame"):
        return _from_polars(frame.lazy().collect(), name, where, trim=False)
    owner = names.table(name)
    if frame.ndim == 1:
        keyed = not isinstance(owner, Set) or key_count(owner) > 1
        header, parts = [owner.name if owner else frame.name], [frame]
    else:
        header, parts = list(frame.columns), [frame.iloc[:, at] for at in range(frame.shape[1])]
        keyed = _index_holds_keys(frame, name, where, names)
    if keyed:
        header = [*(level or UNNAMED_INDEX for level in frame.index.names), *header]
        parts = [*map(frame.index.get_level_values, range(frame.index.nlevels)), *parts]
    columns = list(map(_from_pandas, parts))
    return Sheet(name, where, columns, numbered_rows(where), header=list(map(plain_cell, header)))


def _index_holds_keys(frame: Any, name: str, where: str, names: Names) -> bool:
    """An unnamed index of integers may be keys, or only row numbers."""
    index, owner = frame.index, names.table(name)
    if index.nlevels > 1 or index.name is not None or (len(index) and index.dtype.kind not in "iu"):
        return True
    words = [text_of(plain_cell(label)) for label in frame.columns]
    first = names.parameter(words[0]) if words else None
    if first and key_count(first) == 1:
        return True
    has_texts = any(dtype.kind not in "iuf" for dtype in frame.dtypes)
    is_named = any(names.parameter(word) or fold_word(word) == "value" for word in words)
    if has_texts or is_named or not isinstance(owner, Parameter):
        return False
    has_labels = all(isinstance(label, str) for label in frame.columns)
    if has_labels and len(words) == key_count(owner) + 1 and np.array_equal(index, np.arange(len(index))):
        return False
    raise error(
        f"the frame for `{owner.name}` has an unnamed index of integers, which may be keys or row numbers",
        place=where,
        hint=f'for keys, name it with `.rename_axis("key")`; or call the last column `{owner.name}`',
    )


def _from_polars(frame: Any, name: str, where: str, *, trim: bool) -> Sheet:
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
