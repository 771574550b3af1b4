"""Strict comparisons as weak ones.

a·x < b      becomes      a·x ≤ g (⌈b / g⌉ − 1)     if a and x are integers, and g is the divisor of all a
                          a·x ≤ b − margin          otherwise: see `instance/margins.py`
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, Mask, fold
from optc.compiler.arrays.numerics import snap_to_integers
from optc.compiler.ground.builder import GraphBuilder
from optc.compiler.ground.graph import Implication
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.margins import margins
from optc.compiler.ir.affine import Affine
from optc.dsl.ast.expressions import Expr
from optc.dsl.integers import EXACT
from optc.dsl.records import keyword_record


@keyword_record
class Strict(Implication):
    """Rows whose constants were lowered by `shifts`: the margin with a sign, or 0 in a row of integers.

    `is_stale` says whether the margins are now others. It is given where they depend on the variables' sizes.
    """

    shifts: Floats
    is_stale: Callable[[Evaluator], bool] | None = None

    def take(self, rows: Mask) -> Implication:
        """Only the chosen rows."""
        return self if rows.all() else replace(super().take(rows), shifts=self.shifts[rows])  # type: ignore[call-arg]


def weaken(builder: GraphBuilder, rule: Implication, frame: Frame, sides: Sequence[Expr]) -> Implication:
    """A rule that holds where this one does strictly. Without the `sides` as written, its scale is 1."""
    body, side = rule.body, 1.0 if rule.sense == ">=" else -1.0
    whole, sizes = builder.is_whole(body), np.abs(body.coefficients)
    divisors: Floats | float = 1.0
    if whole.any() and 1 < sizes.max() < EXACT:
        divisors = np.maximum(np.gcd.reduceat(np.rint(sizes).astype(np.int64), body.starts[:-1]), 1)
    exact = side * divisors * (np.ceil(snap_to_integers(side * body.constant) / divisors) - 1)
    if whole.all():
        return replace(rule, body=body.with_constant(exact))

    model, real = builder.evaluator.instance.model, frame.where(~whole)
    found, by_variables = margins(builder.evaluator, sides, real) if sides else (model.strict_margin, False)
    shifts = np.zeros(body.size)
    shifts[~whole] = found
    if "strict_margin" not in model.options:
        shifts = np.minimum(shifts, _widest_for_integers(builder, body, model.strict_margin))

    def is_stale(evaluator: Evaluator) -> bool:
        return not np.array_equal(margins(evaluator, sides, real)[0], found)

    body = body.with_constant(np.where(whole, exact, body.constant - side * shifts))
    stale = is_stale if by_variables else None
    return Strict(
        body, rule.sense, rule.literals, rule.expr, rule.place, shifts=side * shifts, is_stale=stale
    )


def _widest_for_integers(builder: GraphBuilder, body: Affine, margin: float) -> Floats:
    """Integers times fractions move in steps, which a margin must not skip. Infinite for any other row."""
    integers = builder.is_whole(replace(body, coefficients=np.ones(len(body.columns))))
    steps = fold(np.minimum, body.rows, np.abs(body.coefficients), body.size, np.inf)
    return np.where(integers, np.minimum(steps / 2, margin * np.maximum(steps, 1)), np.inf)
