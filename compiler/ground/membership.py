"""That x is one of a, a + s, …, b, whatever their number. With an integer k from 0:

    x in a..b by s        a ≤ x ≤ b,      x = a + s k
    x not in a..b by s    x < a,   or   x > b,   or   a + s k < x < a + s (k + 1) ≤ b

What has k is left out where x is an integer and s is 1.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.arrays.numerics import is_whole
from optc.compiler.ground.builder import GraphBuilder, guarded, guards_of
from optc.compiler.ground.comparisons import state
from optc.compiler.ground.disjunction import one_of
from optc.compiler.instance.frame import Frame
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Operator
from optc.dsl.ast import expressions as e


def require(builder: GraphBuilder, expr: e.Arrangement, frame: Frame, holds: bool) -> None:
    """States the membership under the frame's guards, or with `holds` false its negation."""
    first, step, length = (builder.evaluator.number(part, frame) for part in expr.items[1:])
    above = (builder.number(expr.items[0], frame) - first).merged()
    beyond, single = above - step * (length - 1), length == 1
    sparse = ~single & ~(builder.is_whole(above) & is_whole(above.constant) & (step == 1))

    def past_a_member(lengths: Floats) -> Affine:
        last = Calls.of(Affine.of_constants(lengths - 1))
        places = builder.call(Operator.PLACE, last, expr, frame.where(sparse))
        steps: Floats = step[sparse]
        return above.take(sparse) - places * steps

    if holds:
        state(builder, above.take(single), "==", expr, frame.where(single))
        state(builder, above.take(~single), ">=", expr, frame.where(~single))
        state(builder, beyond.take(~single), "<=", expr, frame.where(~single))
        if sparse.any():
            state(builder, past_a_member(length[sparse]), "==", expr, frame.where(sparse))
        return
    rows = np.arange(frame.size)
    with one_of(builder, guards_of(frame), np.r_[rows, rows, rows[sparse]], expr) as literals:
        under, over, between = np.split(literals, [frame.size, 2 * frame.size])
        state(builder, above, "<", expr, guarded(frame, under))
        state(builder, beyond, ">", expr, guarded(frame, over))
        if sparse.any():
            past, inside = past_a_member(length[sparse] - 1), guarded(frame.where(sparse), between)
            state(builder, past, ">", expr, inside)
            state(builder, past - step[sparse], "<", expr, inside)
