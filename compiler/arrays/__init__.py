"""Array types, and the few operations on runs of rows that NumPy lacks."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

S = TypeVar("S", bound=np.generic)


def starts_of(counts: NDArray[np.integer[Any]]) -> Ints:
    """Where each run begins, and last where the final one ends."""
    starts = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def owners(counts: Ints) -> Ints:
    """The run that each item lies in: counts of 2, 0, 1 give 0, 0, 2."""
    return np.repeat(np.arange(len(counts)), counts)


def ranges(firsts: Ints, counts: Ints) -> Ints:
    """`counts[k]` consecutive numbers from each `firsts[k]`, run after run."""
    starts = starts_of(counts)
    numbers = np.repeat(firsts - starts[:-1], counts)
    numbers += np.arange(starts[-1])
    return numbers


def cycled(values: Ints, each: int, size: int) -> Ints:
    """Every value `each` times, over and over until there are `size`: a column of a product."""
    once = values if each == 1 else np.repeat(values, each)
    return once if len(once) == size else np.tile(once, size // len(once))


def stable_order(values: Ints, limit: int) -> Ints:
    """Sorts numbers below `limit` by 16 bits at a time, for which NumPy has a radix sort."""
    if (values[1:] >= values[:-1]).all():
        return np.arange(len(values))
    order = np.argsort(values.astype(np.uint16), kind="stable")
    for shift in range(16, (limit - 1).bit_length(), 16):
        order = order.take(np.argsort((values >> shift).astype(np.uint16).take(order), kind="stable"))
    return order


def tally(groups: Ints, size: int) -> Ints:
    return np.bincount(groups, minlength=size)


def totals(groups: Ints, values: Floats, size: int) -> Floats:
    return np.bincount(groups, weights=values, minlength=size).astype(np.float64, copy=False)


def fold(operation: np.ufunc, groups: Ints, values: NDArray[S], size: int, empty: float) -> NDArray[S]:
    """`operation` across each group's values, starting from `empty`."""
    result = np.full(size, empty, dtype=values.dtype)
    operation.at(result, groups, values)
    return result


def is_uniform(values: NDArray[Any] | float) -> bool:
    """Whether this is one value, or a broadcast of one: that takes no memory, and is worth keeping so."""
    return not isinstance(values, np.ndarray) or (values.strides == (0,) and len(values) > 0)


def combined(operation: np.ufunc, left: Floats, right: Floats | float) -> Floats:
    result: Floats
    if is_uniform(left) and is_uniform(right):
        result = np.broadcast_to(operation(left[:1], np.atleast_1d(right)[:1]), len(left))
    else:
        result = operation(left, right)
    return result


def picked(values: NDArray[S], rows: Ints) -> NDArray[S]:
    return np.broadcast_to(values[0], len(rows)) if is_uniform(values) else values.take(rows)


def slices(size: int, most: int) -> Iterator[slice]:
    return (slice(start, min(start + most, size)) for start in range(0, size, most))


def first_true(mask: Mask) -> int | None:
    return int(mask.argmax()) if mask.any() else None


def joined(parts: list[NDArray[S]], dtype: type[S]) -> NDArray[S]:
    """A concatenation that allows no parts, and does not copy a single one."""
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0, dtype), *parts])


def spread(groups: Ints, size: int) -> Ints:
    """Each item's place within its run, for groups that are in order."""
    return np.arange(len(groups)) - starts_of(tally(groups, size))[groups]


def every(groups: Ints, holds: Mask, size: int) -> Mask:
    return np.equal(tally(groups[~holds], size), 0)


def windows(buffer: NDArray[np.uint8], width: int) -> NDArray[np.void]:
    """Item k is the `width` bytes from `buffer[k]`: indexing it reads or writes at many places at once."""
    return np.ndarray(len(buffer) - width + 1, f"V{width}", buffer, strides=(1,))


class Growing(Generic[S]):
    """An array that is cheap to append to."""

    def __init__(self, values: NDArray[S]) -> None:
        self._buffer = values.copy()
        self.values = self._buffer[:]

    def append(self, values: NDArray[Any] | float, count: int) -> None:
        size = len(self.values)
        if size + count > len(self._buffer):
            self._buffer = np.empty(2 * (size + count), self.values.dtype)
            self._buffer[:size] = self.values
        self.values = self._buffer[: size + count]
        self.values[size:] = values
