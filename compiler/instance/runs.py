"""A set of integers as runs: first, first + step, …, with a step that is positive."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints, fold, tally

# A set of no more members is left as its members, which as alternatives have the tighter relaxation.
_FEW = 8


def runs_among(groups: Ints, keys: Ints, size: int) -> tuple[Ints, list[Ints]]:
    """The group, and the first member, step and length of each run. A set's step is its least gap."""
    many = tally(groups, size)[groups] > _FEW
    same = many[1:] & (groups[1:] == groups[:-1])
    if (same & (keys[1:] < keys[:-1])).any():
        keys = keys[np.lexsort((keys * many, groups))]
    gaps = np.diff(keys)
    steps = fold(np.minimum, groups[1:][same], gaps[same], size, np.iinfo(np.int64).max)
    opens = np.ones(len(keys), dtype=bool)
    opens[1:] = ~same | (gaps != steps[groups[1:]])
    starts = np.flatnonzero(opens)
    lengths = np.diff(starts, append=len(keys))
    return groups[starts], [keys[starts], np.where(lengths > 1, steps[groups[starts]], 1), lengths]
