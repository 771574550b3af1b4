"""Text assembled from whole columns of pieces, a chunk at a time and on several cores."""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import dataclass, replace
from functools import partial

import numpy as np
import polars as pl
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints

# Items in a chunk: enough to hide Polars' cost per call, and few enough to stay in the cache.
CHUNK = 2**16
_MOST_THREADS = 4

# A stretch of a file: its text, or a call that makes it.
Passage = str | Callable[[], bytes]


@dataclass(frozen=True, eq=False)
class Pieces:
    """One piece of text for each item, or only for the items `at`: `texts[picks]`, or `texts` in order."""

    texts: pl.Series
    picks: Ints | int | None = None
    at: Ints | None = None

    def only(self, at: Ints) -> Pieces:
        return replace(self, at=at)


def words(texts: Sequence[str], picks: Ints | int = 0) -> Pieces:
    return Pieces(pl.Series(texts, dtype=pl.String), picks)


def chosen(texts: pl.Series, picks: NDArray[np.integer]) -> Pieces:
    """Pieces from a long series, which is then not copied for each chunk."""
    return Pieces(texts.gather(picks))


def numerals(values: Floats | Ints, before: str = "", after: str = "") -> Pieces:
    """The shortest decimals that read back as `values`. Whole numbers close together are spelt once."""
    whole = values == np.rint(values)
    picks = None
    if len(values) and whole.all() and -1e15 < (least := values.min()) <= (most := values.max()) < 1e15:
        integers = values.astype(np.int64)
        if most - least < len(values):
            picks, integers = integers - int(least), np.arange(int(least), int(most) + 1)
        texts = pl.Series(integers).cast(pl.String)
    else:
        texts = pl.Series(values + 0.0).cast(pl.String)
        if whole.any():
            texts = texts.str.strip_suffix(".0")
    if before or after:
        texts = pl.select(pl.concat_str(pl.lit(before), texts, pl.lit(after))).to_series()
    return Pieces(texts, picks)


def woven(size: int, *columns: Pieces) -> bytes:
    """Item after item, its piece from each of the columns."""
    present = [column for column in columns if column.at is None or len(column.at)]
    order = np.full((size, len(present)), -1, np.int32)
    offset = 0
    for place, column in enumerate(present):
        picks = np.arange(len(column.texts)) if column.picks is None else column.picks
        order[slice(None) if column.at is None else column.at, place] = picks + offset
        offset += len(column.texts)
    flat = order.ravel()
    if any(column.at is not None and len(column.at) < size for column in present):
        flat = flat.compress(flat >= 0)
    pool = pl.concat([column.texts for column in present], rechunk=True)
    text: bytes = pool.gather(pl.Series(flat.view(np.uint32))).str.join("").cast(pl.Binary).item()
    return text


def in_chunks(size: int, make: Callable[[slice], bytes]) -> Iterator[Passage]:
    for start in range(0, size, CHUNK):
        yield partial(make, slice(start, min(start + CHUNK, size)))


def lines(items: Ints, columns: Callable[[Ints], Sequence[Pieces]]) -> Iterator[Passage]:
    """The text of `items`, given the pieces for any chunk of them."""
    return in_chunks(len(items), lambda chunk: woven(len(items[chunk]), *columns(items[chunk])))


def encoded(passages: Iterable[Passage]) -> Iterator[bytes]:
    """The passages in order, with the next few being made meanwhile."""
    threads = min(pl.thread_pool_size(), _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[bytes]] = deque()
        for passage in passages:
            waiting.append(pool.submit(passage.encode if isinstance(passage, str) else passage))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        for future in waiting:
            yield future.result()
