"""Whether each group of data is all different, a semidefinite matrix, or a special ordered set."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask, fold, tally
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.tolerances import SEMIDEFINITENESS


def all_different(values: NDArray[Any], groups: Ints, size: int) -> Mask:
    """Of numbers, or of the codes of keys."""
    codes = np.unique(values, return_inverse=True)[1]
    return np.equal(tally(groups[~Grouping([groups, codes], len(groups)).is_first], size), 0)


def semidefinite(values: Floats, groups: Ints, sides: Ints) -> Mask:
    """Each group is a square matrix with that side, which must be symmetric too."""
    holds = np.ones(len(sides), dtype=bool)
    for side in np.unique(sides[sides > 0]):
        matrices = values[sides[groups] == side].reshape(-1, side, side)
        slack = SEMIDEFINITENESS * np.abs(matrices).max(axis=(1, 2))
        symmetric = np.abs(matrices - matrices.mT).max(axis=(1, 2)) <= slack
        holds[sides == side] = symmetric & (np.linalg.eigvalsh(matrices)[:, 0] >= -slack)
    return holds


def ordered_set(values: Floats, groups: Ints, size: int, most: int) -> Mask:
    """Whether the values that are not 0 lie within `most` neighbouring places."""
    places = np.flatnonzero(values)
    first = fold(np.minimum, groups[places], places, size, len(values))
    last = fold(np.maximum, groups[places], places, size, -1)
    return last - first < most
