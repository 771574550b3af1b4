"""Text assembled from whole columns of pieces, a chunk at a time and on several cores."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial

import numpy as np
import orjson

from optc.compiler.arrays import Floats, Ints, windows
from optc.compiler.emit.strings import Sparse, Strings, concatenated

# Items in a chunk: enough to hide NumPy's cost per call, and few enough to stay in the cache.
CHUNK = 2**15
_MOST_THREADS = 4

# A stretch of a file: its text, or a call that makes it.
Passage = str | Callable[[], bytes]
Pieces = Strings | Sparse


def words(texts: Sequence[str], picks: Ints | None = None) -> Strings:
    return Strings.of(texts) if picks is None else Strings.of(texts).take(picks)


def numerals(values: Floats | Ints, before: str = "", after: str = "") -> Strings:
    """The shortest decimals that read back as `values`. Whole numbers close together are spelt once."""
    if not len(values):
        return words([])
    least, most = values.min(), values.max()
    if np.isinf(least) or np.isinf(most):
        infinite = np.isinf(values)
        finite = numerals(np.where(infinite, 0, values), before, after)
        texts = Strings.stacked([finite, words([f"{before}-inf{after}", f"{before}inf{after}"])])
        return texts.take(np.where(infinite, len(values) + (values > 0), np.arange(len(values))))
    if values.dtype.kind == "f" and not (max(-least, most) < 1e15 and (values == np.rint(values)).all()):
        return _spelt(np.add(values, 0.0, dtype=np.float64), before, after)
    if most - least < len(values):
        return _spelt(np.arange(int(least), int(most) + 1), before, after).take(
            (values - least).astype(np.int64)
        )
    return _spelt(values.astype(np.int64), before, after)


def _spelt(values: Floats | Ints, before: str, after: str) -> Strings:
    """Cut out of a JSON list, since orjson writes a whole array in one call."""
    listing = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)
    text = np.frombuffer(b" " * len(before) + listing[1:-1] + b"," + b" " * (32 + len(after)), np.uint8)
    commas = np.flatnonzero(text == ord(","))
    starts = np.concatenate([[0], commas[:-1] + (1 - len(before))])
    lengths = commas - starts
    if values.dtype.kind == "f":
        lengths -= 2 * (text.take(commas - 2) == ord(".")) * (text.take(commas - 1) == ord("0"))
    width = int(lengths.max()) + len(after)
    cells = windows(text, width)[starts]
    letters = cells.view(np.uint8)
    for place, letter in enumerate(before.encode()):
        letters[place::width] = letter
    for place, letter in enumerate(after.encode()):
        letters[np.arange(place, len(letters), width) + lengths] = letter
    return Strings(cells, (lengths + len(after)).astype(np.int16))


def woven(size: int, *columns: Pieces) -> bytes:
    """Item after item, its piece from each of the columns."""
    return concatenated(size, *columns).joined()


def in_chunks(size: int, make: Callable[[slice], bytes]) -> Iterator[Passage]:
    for start in range(0, size, CHUNK):
        yield partial(make, slice(start, min(start + CHUNK, size)))


def lines(items: Ints, columns: Callable[[Ints], Sequence[Pieces]]) -> Iterator[Passage]:
    """The text of `items`, given the pieces for any chunk of them."""
    return in_chunks(len(items), lambda chunk: woven(len(items[chunk]), *columns(items[chunk])))


def encoded(passages: Iterable[Passage]) -> Iterator[bytes]:
    """The passages in order, with the next few being made meanwhile."""
    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[bytes]] = deque()
        for passage in passages:
            waiting.append(pool.submit(passage.encode if isinstance(passage, str) else passage))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        for future in waiting:
            yield future.result()
