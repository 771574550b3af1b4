"""Warm starts between blocks of one shape, such as scenarios.

At new links, a large block is often nearer to the optimum that another has just found there than to its own
last one. Both starts are measured in simplex iterations, and the cheaper is taken.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from weakref import WeakValueDictionary

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form
from optc.plugins.cuts.solving import Outcome, Relaxation
from optc.plugins.workers import Deadline

# In a smaller block, handing over a basis costs more than it saves.
LEAST_ROWS = 1000


@dataclass(eq=False)
class _SharedBasis:
    """The first `basis` that a block of some shape found at `links`, and the iterations from either start."""

    links: bytes | None = None
    basis: object = None
    from_own: float = math.inf
    from_shared: float = 0.0


_BY_SHAPE: WeakValueDictionary[tuple[int, int, int], _SharedBasis] = WeakValueDictionary()


class BlockRelaxation(Relaxation):
    """A block's continuous problem, whose columns from `first` on are fixed by the master."""

    def __init__(self, form: Form, first: int) -> None:
        super().__init__(form)
        self._links, self._cold = np.arange(first, form.width), True
        shape = form.width, len(form.rows), len(form.rows.body.columns)
        shares = self.solver.warm_starts and len(form.rows) >= LEAST_ROWS
        self._shared = _BY_SHAPE.setdefault(shape, _SharedBasis()) if shares else None

    def solve_between(self, lower: Floats, upper: Floats, deadline: Deadline) -> Outcome:
        """With the links inside these bounds."""
        self.model.set_bounds(self._links, lower, upper)
        if not (shared := self._shared):
            return self.solve(deadline)
        links = lower.tobytes() + upper.tobytes()
        is_first = links != shared.links
        if borrows := not is_first and (shared.from_shared < shared.from_own or self._cold):
            self.model.start_from(shared.basis)
        outcome, self._cold = self.solve(deadline), False
        if borrows:
            shared.from_shared = (shared.from_shared + outcome.iterations) / 2
        elif is_first and outcome.status in ("optimal", "infeasible"):
            shared.links, shared.basis, shared.from_own = links, self.model.basis(), outcome.iterations
        return outcome
