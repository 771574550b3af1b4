"""The best solution and the best bound of a minimisation. Nothing else decides that a search is over."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from optc.compiler.arrays import Floats
from optc.plugins.cuts import tangents
from optc.plugins.cuts.form import Form
from optc.plugins.workers import Deadline, Stopped
from optc.solvers.interrupts import interrupted

# What the solvers' own tolerances leave open, so that even a gap of 0 can be met.
SMALLEST_GAP = 1e-6
_ROW_TOLERANCE = 1e-6
_CONE_TOLERANCE = 2e-7


def holds(form: Form, point: Floats) -> bool:
    """Whether a point inside the bounds meets the rows and the cones."""
    if not np.isfinite(point).all() or (form.rows.violations(point) > _ROW_TOLERANCE).any():
        return False
    return not len(form.cones) or bool((tangents.violations(form.cones, point) <= _CONE_TOLERANCE).all())


def _snapped(form: Form, point: Floats) -> Floats:
    """An interior-point solver ends just off the bounds, and in a large model by more than a row allows."""
    blur = 1e-8 * np.abs(point).max(initial=0.0)
    return np.where(
        point - form.lower <= blur, form.lower, np.where(form.upper - point <= blur, form.upper, point)
    )


class Ledger:
    def __init__(
        self, form: Form, gap: float, deadline: Deadline, on_change: Callable[[Ledger], None] | None = None
    ) -> None:
        self.form, self.deadline = form, deadline
        self.gap = max(gap, SMALLEST_GAP)
        self.values: Floats | None = None
        self.best, self.bound = math.inf, -math.inf
        self._on_change = on_change

    def offer(self, point: Floats) -> None:
        """Keeps the point if, once rounded, it is a solution and the best so far."""
        form = self.form
        point = form.rounded(point[: form.width])
        for candidate in (_snapped(form, point), point) if len(form.cones) else (point,):
            cost = float(form.cost @ candidate) + form.constant
            if cost < self.best and holds(form, candidate):
                self.values, self.best = candidate, cost
                self._changed()
                return

    def prove(self, bound: float) -> None:
        """No solution costs less than this."""
        if bound > self.bound:
            self.bound = bound
            self._changed()

    def within(self, gap: float, bound: float) -> bool:
        return self.values is not None and self.best - bound <= gap * max(1.0, abs(self.best))

    @property
    def closed(self) -> bool:
        return self.within(self.gap, self.bound)

    @property
    def must_stop(self) -> bool:
        return interrupted() or not self.deadline.seconds_left

    def check_time(self) -> None:
        if self.must_stop:
            raise Stopped

    def _changed(self) -> None:
        if self._on_change:
            self._on_change(self)
