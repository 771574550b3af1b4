"""Warm starts between blocks of one shape, such as scenarios.

At new links, a large block is often nearer to the optimum that another has just found there than to its own
last one. Both starts are measured in simplex iterations, and the cheaper is taken.
"""

from __future__ import annotations

import math
from typing import Any, ClassVar
from weakref import WeakValueDictionary

import numpy as np

from optc.compiler.arrays import Floats
from optc.plugins.cuts.conic import relaxation_of
from optc.plugins.cuts.form import Form
from optc.plugins.cuts.linear import Linear
from optc.plugins.cuts.outcome import Outcome
from optc.plugins.workers import Deadline

# In a smaller block, handing over a basis costs more than it saves.
LEAST_ROWS = 1000


class Kin:
    """What the blocks of one shape in this process know. It only ever chooses where a solve starts."""

    _by_shape: ClassVar[WeakValueDictionary[tuple[int, int, int], Kin]] = WeakValueDictionary()

    def __init__(self) -> None:
        self._links: bytes | None = None
        self._basis: Any = None
        self._own_cost, self._borrowed_cost = math.inf, 0.0

    @classmethod
    def of(cls, form: Form) -> Kin:
        return cls._by_shape.setdefault((form.width, len(form.rows), form.rows.matrix.nnz), cls())

    def solve(self, solver: Linear, links: Floats, deadline: Deadline) -> Outcome:
        key = links.tobytes()
        is_first = key != self._links
        borrows = not is_first and (self._borrowed_cost < self._own_cost or not solver.is_warm)
        if borrows:
            solver.start_from(self._basis)
        outcome = solver.solve(deadline)
        if borrows:
            self._borrowed_cost = (self._borrowed_cost + solver.iterations) / 2
        elif is_first and outcome.status in ("optimal", "infeasible"):
            self._links, self._basis, self._own_cost = key, solver.basis, solver.iterations
        return outcome


class BlockRelaxation:
    """A block's continuous problem, whose columns from `first` on are held by the master."""

    def __init__(self, form: Form, first: int) -> None:
        self._solver, self._held = relaxation_of(form), np.arange(first, form.width)
        self._kin = Kin.of(form) if len(form.rows) >= LEAST_ROWS else None

    def between(self, lower: Floats, upper: Floats, deadline: Deadline) -> Outcome:
        self._solver.bound(self._held, lower, upper)
        if self._kin and isinstance(self._solver, Linear):
            return self._kin.solve(self._solver, np.concatenate([lower, upper]), deadline)
        return self._solver.solve(deadline)
