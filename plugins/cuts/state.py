"""Where the search of a form stands. Only points that are checked here become its incumbent."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form
from optc.compiler.tolerances import FEASIBILITY
from optc.plugins.cuts import tangents
from optc.plugins.incumbent import Incumbent
from optc.plugins.workers import Deadline, Stopped
from optc.solvers.interrupts import interrupted
from optc.solvers.scaling.transform import Scaling


def is_feasible(form: Form, point: Floats) -> bool:
    """Whether a point inside the bounds meets the rows and the cones."""
    if not np.isfinite(point).all() or (form.rows.violations(point) > FEASIBILITY).any():
        return False
    return not len(form.cones) or bool((tangents.violations(form.cones, point) <= FEASIBILITY / 5).all())


def _snap_to_bounds(form: Form, point: Floats) -> Floats:
    """An interior-point solver ends just off the bounds, and in a large model by more than a row allows."""
    blur = 1e-8 * np.abs(point).max(initial=0.0)
    upwards = np.where(form.upper - point <= blur, form.upper, point)
    return np.where(point - form.lower <= blur, form.lower, upwards)


@dataclass(frozen=True, eq=False)
class SearchState:
    """The form that is minimised, with its incumbent and its deadline. `scaling` made it from the user's."""

    form: Form
    incumbent: Incumbent[Floats]
    deadline: Deadline
    scaling: Scaling = field(default_factory=Scaling)
    start: Floats | None = None

    def offer(self, point: Floats) -> None:
        """Keeps the point if, once rounded, it is a solution and the best so far."""
        form = self.form
        point = form.rounded(point[: form.width])
        for candidate in (_snap_to_bounds(form, point), point) if len(form.cones) else (point,):
            cost = form.cost_at(candidate)
            if cost < self.incumbent.cost and is_feasible(form, candidate):
                self.incumbent.offer(candidate, cost)
                return

    def check_time(self) -> None:
        """Raises `Stopped` at the deadline or after Ctrl-C."""
        if interrupted() or not self.deadline.seconds_left:
            raise Stopped
