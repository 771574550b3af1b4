"""What one solve of a form gives, and the ways in which a search ends early."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from optc.compiler.arrays import Floats


class Infeasible(Exception):
    """The model is proved to have no solution."""


class UnboundedRelaxation(Exception):
    """The continuous relaxation has a ray that lowers the cost: the model is unbounded or infeasible."""


class SolverFailure(Exception):
    """A solver could not settle a problem that the search cannot do without."""


@dataclass(frozen=True, eq=False)
class Outcome:
    """`bound` is the least cost as far as it is proved, and `reduced` its slope in each column's bounds.

    `weights` are the multipliers of the cones' entries, of the optimum or of a proof of infeasibility.
    A solve that failed may have `values`, good for their rough size.
    """

    status: Literal["optimal", "infeasible", "unbounded", "stopped", "failed"]
    values: Floats = field(default_factory=lambda: np.empty(0))
    bound: float = -math.inf
    reduced: Floats = field(default_factory=lambda: np.empty(0))
    weights: Floats = field(default_factory=lambda: np.empty(0))
