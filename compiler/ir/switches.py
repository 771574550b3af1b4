"""The switch of an indicator may be an integer that only rows keep to 0 or 1. SCIP wants a binary."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.program import Constraints, Indicators


def with_binary_switches(
    lower: Floats, upper: Floats, families: Iterable[Constraints]
) -> tuple[Floats, Floats]:
    """The bounds, with those of every switch brought within 0 and 1."""
    if switches := [family.switches for family in families if isinstance(family, Indicators)]:
        lower, upper, columns = lower.copy(), upper.copy(), np.concatenate(switches)
        lower[columns], upper[columns] = np.maximum(lower[columns], 0), np.minimum(upper[columns], 1)
    return lower, upper
