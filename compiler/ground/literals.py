"""Switches: a binary column or its complement, coded as one integer so that arrays can hold them."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints, Mask, starts_of
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.instance.frame import Cursor, Frame
from optc.compiler.ir.affine import Affine
from optc.dsl.ast.expressions import Index
from optc.dsl.diagnostics import Source, Span

ALWAYS, NEVER = -2, -1

# A frame carries, like one more index, the switch under which each of its rows is in force.
GUARD = Index("", Span(Source("", ""), 0, 0))


def on(columns: Ints) -> Ints:
    return 2 * columns


def opposite(switches: Ints) -> Ints:
    return switches ^ 1


def column_of(switches: Ints) -> Ints:
    """-1 for `ALWAYS` and `NEVER`."""
    return switches >> 1


def is_complement(switches: Ints) -> Mask:
    return (switches & 1).astype(bool)


def always(size: int) -> Ints:
    return np.broadcast_to(np.int64(ALWAYS), size)


def value_of(switches: Ints) -> Affine:
    """1 where the switch is on, and 0 where it is off."""
    real, complement = switches >= 0, is_complement(switches)
    return Affine(
        starts_of(real.astype(np.int64)),
        column_of(switches[real]),
        np.where(complement[real], -1.0, 1.0),
        (complement == real).astype(np.float64),
    )


def guards(frame: Frame) -> Ints:
    return frame.keys(GUARD) if GUARD in frame.indices else always(frame.size)


def guarded(frame: Frame, switches: Ints) -> Frame:
    if GUARD not in frame.indices and (switches == ALWAYS).all():
        return frame
    return frame.take(np.arange(frame.size), {GUARD: (Cursor(KeyTable([switches])), 0)})
