"""Sums of data, in which 0.1 + 0.2 − 0.3 is 0, and 1000000.1 − 999999.8 is 0.3.

Each term is a decimal but for its last bit or two, so a sum is known to within 2⁻⁵¹ Σ |terms|. Where terms
cancel, that error is large beside the sum, which is then moved to 0, or to a short decimal, if one is so
near. Two numbers of 15 digits that differ are further apart than that, and a sum never moves by 1/4.

A long sum would gather more error on the way. So each term is split into a part on a grid so coarse that it
adds up exactly, and a rest too small to matter (Rump, Ogita and Oishi, 2008).
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, totals
from optc.compiler.tolerances import RESIDUE

_FEW_TERMS = 3
# By the binary exponent of Σ |terms|: the largest power of ten whose inverse is well above the error.
_DECIMALS = 10.0 ** np.clip(np.floor((1020 - np.arange(2048) - np.log2(RESIDUE)) * np.log10(2)), 0, 300)


def without_residue(sums: Floats, sizes: Floats) -> Floats:
    """Sums whose terms come to `sizes` without their signs, rid of the error that cancelling lays bare."""
    cancelled: Mask = np.abs(sums) * 2 < sizes
    if not cancelled.any():
        return sums
    scales = _DECIMALS.take(sizes.view(np.int64) >> 52, mode="clip")
    short = np.rint(sums * scales) / scales + 0.0
    cancelled &= np.abs(short - sums) <= np.minimum(RESIDUE * sizes, 0.2)
    return np.where(cancelled, short, sums)


@np.errstate(all="ignore")
def add_up(terms: Sequence[Floats]) -> Floats:
    """The sum, item by item, of two or more arrays."""
    if len(terms) > _FEW_TERMS:
        size = len(terms[0])
        return add_groups(np.tile(np.arange(size), len(terms)), np.concatenate(terms), size)
    sizes = sum(map(np.abs, terms[1:]), np.abs(terms[0], dtype=np.float64))
    return without_residue(sum(terms[1:], terms[0]), sizes)


@np.errstate(all="ignore")
def add_groups(groups: Ints, terms: Floats, size: int) -> Floats:
    """The sum of each of `size` groups."""
    sizes = totals(groups, np.abs(terms), size)
    grid = np.where(np.isfinite(4 * sizes), 4 * sizes, 0).take(groups)
    coarse = (terms + grid) - grid
    sums = totals(groups, coarse, size)
    # An infinite term leaves a rest of NaN.
    sums += np.nan_to_num(totals(groups, terms - coarse, size), copy=False)
    return without_residue(sums, sizes)
