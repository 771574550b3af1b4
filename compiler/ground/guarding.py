"""Guards: a frame carries, like one more index, the literal under which each of its rows is in force."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.instance.frame import Cursor, Frame
from optc.compiler.ir import literals as lit
from optc.dsl.ast.expressions import Index
from optc.dsl.diagnostics import Source, Span

GUARD = Index("", Span(Source("", ""), 0, 0))


def guards(frame: Frame) -> Ints:
    """The literal under which each row of the frame is in force."""
    return frame.keys(GUARD) if GUARD in frame.indices else lit.always(frame.size)


def guarded(frame: Frame, literals: Ints) -> Frame:
    """The same rows, under these guards."""
    if GUARD not in frame.indices and (literals == lit.ALWAYS).all():
        return frame
    return frame.take(np.arange(frame.size), {GUARD: (Cursor(KeyTable([literals])), 0)})
