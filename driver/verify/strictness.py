"""How far a strict comparison of real values is from holding with its margin."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.margins import margins
from optc.compiler.tolerances import FEASIBILITY, ROUNDING, SMALL_MARGIN
from optc.driver.verify.readings import Terms
from optc.dsl.ast.expressions import Expr


class Compared(NamedTuple):
    """The two sides of a comparison over a frame. With `rows`, some rows have several values."""

    sides: tuple[Expr, ...]
    frame: Frame
    rows: Ints | None

    def margins(self, evaluator: Evaluator) -> Floats:
        """For each value."""
        found, _ = margins(evaluator, self.sides, self.frame)
        return found if self.rows is None else found[self.rows]


def beside_margin(terms: Terms, margin: Floats, *, strict: bool, demanded: bool) -> Floats:
    """From each excess and its largest term. One that is only tested holds as soon as it clearly does.

    The tolerance is under half the margin, or `x < 1000` would pass at 1000.
    """
    excess, scales = terms
    narrow = np.minimum(np.maximum(scales, np.minimum(margin / SMALL_MARGIN, 1)), margin / (2 * FEASIBILITY))
    if not strict:
        narrow = np.maximum(narrow, ROUNDING / FEASIBILITY * scales)
    found: Floats = (excess + strict * margin) / narrow
    if strict and not demanded:
        found[excess < -FEASIBILITY * narrow] = 0
    return found
