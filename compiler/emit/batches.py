"""Small families are handled together, so that thousands of them cost no more than one large one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

_LARGE = 2**13
_FULL = 2**16


def batches(sizes: Sequence[int]) -> Iterator[slice]:
    """Runs that cover `sizes` in order: a large one alone, or small ones that add up to a chunk."""
    start = total = 0
    for place, size in enumerate(sizes):
        if place > start and (size >= _LARGE or total >= _FULL):
            yield slice(start, place)
            start, total = place, 0
        total += _FULL if size >= _LARGE else size
    if start < len(sizes):
        yield slice(start, len(sizes))
