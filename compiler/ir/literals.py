"""Literals: a binary column or its complement, coded as one integer so that arrays can hold them.

Column c is 2c, and its complement 2c + 1. `ALWAYS` and `NEVER` are the constants true and false.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints, Mask, starts_of
from optc.compiler.ir.affine import Affine

ALWAYS, NEVER = -2, -1


def on(columns: Ints) -> Ints:
    """The literals that are true where these binaries are 1."""
    return 2 * columns


def opposite(literals: Ints) -> Ints:
    """The negation of each."""
    return literals ^ 1


def column_of(literals: Ints) -> Ints:
    """-1 for `ALWAYS` and `NEVER`."""
    return literals >> 1


def is_complement(literals: Ints) -> Mask:
    """Whether each is true where its binary is 0."""
    return (literals & 1).astype(bool)


def always(size: int) -> Ints:
    """So many literals that are constantly true."""
    return np.broadcast_to(np.int64(ALWAYS), size)


def value_of(literals: Ints) -> Affine:
    """1 where the literal is true, and 0 where it is false."""
    real, complement = literals >= 0, is_complement(literals)
    return Affine(
        starts_of(real.astype(np.int64)),
        column_of(literals[real]),
        np.where(complement[real], -1.0, 1.0),
        (complement == real).astype(np.float64),
    )
