"""Indicator constraints: z = 1 ⇒ a·x ≤ b, handed to the solver as it stands.

They need no bounds, but relax more weakly than big-M rows. So by default they are used only where M is large.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, fold
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Indicators
from optc.compiler.rewrites.context import RewriteContext
from optc.compiler.tolerances import INTEGRALITY

# Past this many times a row's coefficients, the integrality tolerance lets a whole unit through.
LARGE_BIG_M = 1 / INTEGRALITY


def chosen(context: RewriteContext, body: Affine, big_m: Floats) -> Mask:
    """The rows that should be indicator constraints."""
    choice = context.encodings.logic
    if choice == "big-m" or not context.target.indicators:
        return np.zeros(body.size, dtype=bool)
    largest = fold(np.maximum, body.rows, np.abs(body.coefficients), body.size, 0)
    rows: Mask = (big_m > LARGE_BIG_M * largest) | (choice == "indicator")
    return rows


def encode(context: RewriteContext, literals: Ints, body: Affine, big_m: Floats, role: str) -> Mask:
    """States the rows that should be indicator constraints, and returns which those are."""
    if context.encodings.logic == "indicator" and not context.target.indicators and body.size:
        raise context.refusal("it has no indicator constraints", "leave the encoding of logic to optc")
    rows = chosen(context, body, big_m)
    literals, body = literals[rows], body.take(rows)
    context.output.add(
        Indicators,
        role,
        body.size,
        switches=lit.column_of(literals),
        active=~lit.is_complement(literals),
        body=body.with_constant(0.0),
        limit=0.0 - body.constant,
    )
    context.found("conditional row", "indicator constraint", rows.sum())
    return rows
