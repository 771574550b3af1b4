"""Array types, and the few operations on grouped items that NumPy lacks.

Items are grouped in three ways. `groups` gives each item's group. Where a group's items lie together, in
a *run*, `counts` gives each run's length, and `starts` its offset, as `indptr` does in a CSR matrix.
"""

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
    """Where each run begins, and last where the final one ends: counts of 2, 0, 1 give 0, 2, 2, 3."""
    starts = np.zeros(len(counts) + 1, dtype=np.int64)
    np.cumsum(counts, out=starts[1:])
    return starts


def owners(counts: Ints) -> Ints:
    """The run that each item lies in: counts of 2, 0, 1 give 0, 0, 2."""
    return np.repeat(np.arange(len(counts)), counts)


def ranges(firsts: Ints, counts: Ints) -> Ints:
    """`counts[k]` consecutive numbers from each `firsts[k]`: firsts 5, 0 and counts 2, 1 give 5, 6, 0."""
    starts = starts_of(counts)
    numbers = np.repeat(firsts - starts[:-1], counts)
    numbers += np.arange(starts[-1])
    return numbers


def cycled(values: Ints, each: int, size: int) -> Ints:
    """A column of a product: 7, 8 with `each` 2 and `size` 8 give 7, 7, 8, 8, 7, 7, 8, 8."""
    once = values if each == 1 else np.repeat(values, each)
    return once if len(once) == size else np.tile(once, size // len(once))


def stable_order(values: Ints, limit: int) -> Ints:
    """A stable `argsort` of numbers from 0 below `limit`: 2, 0, 2, 1 give 1, 3, 0, 2.

    It sorts by 16 bits at a time, for which NumPy has a radix sort.
    """
    if (values[1:] >= values[:-1]).all():
        return np.arange(len(values))
    order = np.argsort(values.astype(np.uint16), kind="stable")
    for shift in range(16, (limit - 1).bit_length(), 16):
        order = order.take(np.argsort((values >> shift).astype(np.uint16).take(order), kind="stable"))
    return order


def tally(groups: Ints, size: int) -> Ints:
    """How many items each of `size` groups has: groups 0, 0, 2 and size 4 give 2, 0, 1, 0."""
    return np.bincount(groups, minlength=size)


def totals(groups: Ints, values: Floats, size: int) -> Floats:
    """The sum of each of `size` groups: groups 0, 0, 2 and values 1, 2, 5 give 3, 0, 5."""
    return np.bincount(groups, weights=values, minlength=size).astype(np.float64, copy=False)


def fold(operation: np.ufunc, groups: Ints, values: NDArray[S], size: int, empty: float) -> NDArray[S]:
    """Each group reduced by `operation`, starting from `empty`.

    With `np.maximum` and -1, groups 0, 0, 2 and values 1, 2, 5 give 2, -1, 5.
    """
    result = np.full(size, empty, dtype=values.dtype)
    operation.at(result, groups, values)
    return result


def is_uniform(values: NDArray[Any] | float) -> bool:
    """Whether this is one value, or a broadcast of one: that takes no memory, and is worth keeping so."""
    return not isinstance(values, np.ndarray) or (values.strides == (0,) and len(values) > 0)


def combined(operation: np.ufunc, left: Floats, right: Floats | float) -> Floats:
    """`operation(left, right)`, which stays a broadcast of one value if both sides are."""
    result: Floats
    if is_uniform(left) and is_uniform(right):
        result = np.broadcast_to(operation(left[:1], np.atleast_1d(right)[:1]), len(left))
    else:
        result = operation(left, right)
    return result


def picked(values: NDArray[S], rows: Ints) -> NDArray[S]:
    """`values[rows]`, which stays a broadcast of one value if `values` is."""
    return np.broadcast_to(values[0], len(rows)) if is_uniform(values) else values.take(rows)


def slices(size: int, most: int) -> Iterator[slice]:
    """Slices of at most `most` items that cover `size`: 5 and 2 give 0:2, 2:4, 4:5."""
    return (slice(start, min(start + most, size)) for start in range(0, size, most))


def first_true(mask: Mask) -> int | None:
    """The position of the first true item, or None: False, True, True give 1."""
    return int(mask.argmax()) if mask.any() else None


def joined(parts: list[NDArray[S]], dtype: type[S]) -> NDArray[S]:
    """`np.concatenate`, except that no parts give an empty array, and a single part is not copied."""
    return parts[0] if len(parts) == 1 else np.concatenate([np.empty(0, dtype), *parts])


def places_in_groups(groups: Ints, size: int) -> Ints:
    """Each item's position within its group, for groups in order: 0, 0, 2, 2, 2 give 0, 1, 0, 1, 2."""
    return np.arange(len(groups)) - starts_of(tally(groups, size))[groups]


def every(groups: Ints, holds: Mask, size: int) -> Mask:
    """Whether all the items of each group hold, as those of an empty group do.

    Groups 0, 0, 2 with True, False, True give False, True, True.
    """
    return np.equal(tally(groups[~holds], size), 0)


def windows(buffer: NDArray[np.uint8], width: int) -> NDArray[np.void]:
    """Item k is the `width` bytes from `buffer[k]`: indexing it reads or writes at many places at once."""
    return np.ndarray(len(buffer) - width + 1, f"V{width}", buffer, strides=(1,))


class Growing(Generic[S]):
    """An array that doubles its buffer as it grows, like a list. `values` is the part in use."""

    def __init__(self, values: NDArray[S]) -> None:
        self._buffer = values.copy()
        self.values = self._buffer[:]

    def append(self, values: NDArray[Any] | float, count: int) -> None:
        """Adds `count` items: these values, or one value repeated."""
        size = len(self.values)
        if size + count > len(self._buffer):
            self._buffer = np.empty(2 * (size + count), self.values.dtype)
            self._buffer[:size] = self.values
        self.values = self._buffer[: size + count]
        self.values[size:] = values
