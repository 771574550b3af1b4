"""A Parquet file as a table, with the index and the periods that pandas stored in it."""

from __future__ import annotations

import json
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import Any

from optc.compiler.data.frames import from_polars, index_holds_keys, sheet_of_frame
from optc.compiler.data.names import Names
from optc.compiler.data.sheets import UNNAMED_INDEX, Sheet
from optc.compiler.data.text import too_large, unreadable
from optc.dsl.diagnostics import ModelError
from optc.dsl.limits import max_unpacked

_TIGHTER_THAN_ZIP = 10
_UNNAMED_LEVEL = "__index_level_"


def read_parquet(path: Path, names: Names) -> Sheet:
    """The file's one table, named after the file."""
    import polars as pl

    most = max_unpacked(_TIGHTER_THAN_ZIP * path.stat().st_size)
    try:
        with path.open("rb") as stream:
            levels, types = _pandas_layout(pl.read_parquet_metadata(stream))
        if any(kind.startswith(("period", "interval")) for kind in types):
            return sheet_of_frame(_read_by_pandas(path, most), path.stem, str(path), names)
        with path.open("rb") as stream:
            frame = _collect_unless_vast(pl.scan_parquet(stream), path, most)
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as problem:
        raise unreadable(path, problem, "check that it is a Parquet file") from problem
    return from_polars(_with_index_first(frame, levels, path, names), path.stem, str(path), trim=True)


def _pandas_layout(metadata: dict[str, str]) -> tuple[list[str | tuple[str | None, range]], list[str]]:
    """Each level of the index, as its column or as a name and a range; and the type of each column."""
    with suppress(LookupError, TypeError, ValueError):
        layout = json.loads(metadata["pandas"])
        levels = [
            each
            if isinstance(each, str)
            else (each["name"], range(each["start"], each["stop"], each["step"]))
            for each in layout["index_columns"]
        ]
        return levels, [str(column["numpy_type"]) for column in layout["columns"]]
    return [f"{_UNNAMED_LEVEL}0__"], []


def _with_index_first(frame: Any, levels: list[Any], path: Path, names: Names) -> Any:
    """pandas stores its index after the columns, or only describes it if it is a range."""
    import polars as pl

    index = []
    for level in levels:
        if isinstance(level, str):
            index += [frame[level]] if level in frame.columns else []
        elif len(run := level[1]) == frame.height and str(level[0]) not in frame.columns:
            name = f"{_UNNAMED_LEVEL}0__" if level[0] is None else str(level[0])
            index.append(pl.int_range(run.start, run.stop, run.step, eager=True).alias(name))
    frame = frame.drop([level.name for level in index], strict=False)
    if len(index) == 1 and index[0].name.startswith(_UNNAMED_LEVEL) and index[0].dtype.is_integer():
        columns = [(name, kind.is_numeric()) for name, kind in frame.schema.items()]
        if not index_holds_keys(index[0].to_numpy(), columns, path.stem, str(path), names, saved=True):
            return frame
    if index and index[0].name.startswith(_UNNAMED_LEVEL) and UNNAMED_INDEX not in frame.columns:
        index[0] = index[0].alias(UNNAMED_INDEX)
    return pl.DataFrame([*index, *frame.get_columns()])


def _read_by_pandas(path: Path, most: int) -> Any:
    """Polars cannot read a file that holds periods. Texts are read as categories, each of them once."""
    try:
        pd, pa, pq = map(import_module, ("pandas", "pyarrow", "pyarrow.parquet"))
    except ImportError as problem:
        hint = "run `pip install pandas pyarrow`, or save them as texts with `.astype(str)`"
        raise unreadable(path, "it holds pandas' periods or intervals", hint) from problem
    try:
        stored = pq.read_metadata(path)
        groups = map(stored.row_group, range(stored.num_row_groups))
        parts = [group.column(at) for group in groups for at in range(stored.num_columns)]
        if sum(8 * part.num_values + part.total_uncompressed_size for part in parts) > most:
            raise _vast(path, stored.num_rows)
        texts = {part.path_in_schema for part in parts if part.physical_type == "BYTE_ARRAY"}
        return pd.read_parquet(path, engine="pyarrow", read_dictionary=list(texts))
    except (pa.ArrowException, LookupError, TypeError, ValueError) as problem:
        raise unreadable(path, problem, "check that it is a Parquet file") from problem


def _vast(path: Path, height: int) -> ModelError:
    return too_large(path, f"its table of {height:,} rows", "leave out the rows that a default can stand for")


def _collect_unless_vast(table: Any, path: Path, most: int) -> Any:
    """A run of equal cells takes a few bytes in the file however long it is, and so does a repeated text."""
    import polars as pl

    schema = table.collect_schema()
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
    raise _vast(path, height)
