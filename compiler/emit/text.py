"""Text assembled from whole columns of pieces, a chunk at a time and on several cores."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import TypeVar

import numpy as np
import orjson

from optc.compiler.arrays import Floats, Ints, slices, windows
from optc.compiler.arrays.hashing import HashTable, in_order_of_appearance
from optc.compiler.emit.strings import Pieces, Strings, Text, concatenated, words

# Items in a chunk: enough that threads seldom wait for the interpreter, and few enough to stay in the cache.
CHUNK = 2**16
# Smaller families are handled together, so that thousands of them cost no more than one large one.
_LARGE = 2**13
_MOST_THREADS = 4
# So many numbers show whether enough of them repeat.
_SAMPLE = 512

# A stretch of a file: its text, or a call that makes it.
Passage = str | Callable[[], Text]
T = TypeVar("T")


def numerals(values: Floats | Ints, before: str = "", after: str = "") -> Strings:
    """The shortest decimals that read back as `values`. Where many are alike, each is spelt once."""
    if not len(values):
        return words([])
    least, most = values.min(), values.max()
    if np.isinf(least) or np.isinf(most):
        infinite = np.isinf(values)
        finite = numerals(np.where(infinite, 0, values), before, after)
        infinities = words([f"{before}-inf{after}", f"{before}inf{after}"])
        texts = Strings.stacked([finite, infinities], len(values) + 2)
        return texts.take(np.where(infinite, len(values) + (values > 0), np.arange(len(values))))
    if values.dtype.kind != "f" or (max(-least, most) < 1e15 and (values == np.rint(values)).all()):
        values = values.astype(np.int64)
        if most - least < len(values):
            every = _decimals(np.arange(int(least), int(most) + 1), before, after)
            return every.compact().take(values - int(least))
    else:
        values = np.add(values, 0.0, dtype=np.float64)
    bits = values.view(np.int64)
    if len(values) <= _SAMPLE or len(set(bits[:_SAMPLE].tolist())) > 0.98 * _SAMPLE:
        return _decimals(values, before, after)
    firsts, places = in_order_of_appearance(HashTable([bits]).leaders)
    return _decimals(values[firsts], before, after).compact().take(places)


def _decimals(values: Floats | Ints, before: str, after: str) -> Strings:
    """Cut out of a JSON list, since orjson writes a whole array in one call."""
    listing = orjson.dumps(np.ascontiguousarray(values), option=orjson.OPT_SERIALIZE_NUMPY)
    padded = b"".join([bytes(len(before)), memoryview(listing)[1:-1], b",", bytes(32 + len(after))])
    text = np.frombuffer(padded, np.uint8)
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


def batches(sizes: Sequence[int]) -> Iterator[slice]:
    """Runs that cover `sizes` in order: a large one alone, or small ones that add up to a chunk."""
    start = total = 0
    for place, size in enumerate(sizes):
        if place > start and (size >= _LARGE or total >= CHUNK):
            yield slice(start, place)
            start, total = place, 0
        total += CHUNK if size >= _LARGE else size
    if start < len(sizes):
        yield slice(start, len(sizes))


def in_chunks(size: int, columns: Callable[[slice], Sequence[Pieces]]) -> Iterator[Passage]:
    """The text of `size` items, each with its piece from every column, given the columns for any chunk."""

    def text(chunk: slice) -> Text:
        return concatenated(chunk.stop - chunk.start, *columns(chunk)).joined()

    return (partial(text, chunk) for chunk in slices(size, CHUNK))


def lines(items: Ints, columns: Callable[[Ints], Sequence[Pieces]]) -> Iterator[Passage]:
    """The same for a list of items, given the columns for any part of the list."""
    return in_chunks(len(items), lambda chunk: columns(items[chunk]))


def encode(passages: Iterable[Passage]) -> Iterator[Text]:
    """The bytes of each passage, in order."""
    return in_parallel(passage.encode if isinstance(passage, str) else passage for passage in passages)


def in_parallel(jobs: Iterable[Callable[[], T]]) -> Iterator[T]:
    """What the jobs give, in order, with the next few being done meanwhile."""
    threads = min(os.cpu_count() or 1, _MOST_THREADS)
    with ThreadPoolExecutor(threads) as pool:
        waiting: deque[Future[T]] = deque()
        for job in jobs:
            waiting.append(pool.submit(job))
            if len(waiting) > 2 * threads:
                yield waiting.popleft().result()
        for future in waiting:
            yield future.result()
