"""The solves that a cutting-plane method is made of, and the ways in which they end it early."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form
from optc.compiler.tolerances import FEASIBILITY
from optc.plugins.workers import Deadline, Stopped
from optc.solvers.base import OptionValue, Settings, Solution, Status
from optc.solvers.catalogue import CLARABEL, HIGHS, Solver

_NONE = np.empty(0)


class Infeasible(Exception):
    """The model is proved to have no solution."""


class UnboundedRelaxation(Exception):
    """The continuous relaxation has a ray that lowers the cost: the model is unbounded or infeasible."""


class SolverFailure(Exception):
    """A solver could not settle a problem that the search cannot do without."""


class Outcome(NamedTuple):
    """The parts of a `Solution` that make cuts, each empty or infinite where it is not known."""

    status: Status
    values: Floats
    bound: float
    reduced_costs: Floats
    cone_duals: Floats
    iterations: int


class Relaxation:
    """A form's continuous relaxation, kept as a `model` in Clarabel if it has cones, or else in HiGHS."""

    def __init__(self, form: Form, tolerance: float = FEASIBILITY / 100) -> None:
        self.solver = CLARABEL if len(form.cones) else HIGHS
        self.model, self._tolerance = self.solver.load(form.relaxed()), tolerance

    def solve(self, deadline: Deadline) -> Outcome:
        """Raises `Stopped` at the deadline or at Ctrl-C."""
        settings = Settings(
            deadline=deadline.at, duals=False, reduced_costs=True, tolerance=self._tolerance, inner_loop=True
        )
        found = self.model.solve(settings)
        if found.stop in ("time_limit", "interrupted"):
            raise Stopped
        values, reduced, cones = (
            _NONE if each is None else each for each in (found.values, found.reduced_costs, found.cone_duals)
        )
        bound = found.bound if found.status == "optimal" and found.bound is not None else -math.inf
        return Outcome(found.status, values, bound, reduced, cones, found.iterations)


def solve_mip(
    form: Form,
    deadline: Deadline,
    gap: float,
    solver: Solver = HIGHS,
    options: Mapping[str, OptionValue] | None = None,
    others: int = 0,
) -> Solution:
    """A search of a form without cones whose relaxation is bounded."""
    settings = Settings(
        deadline=deadline.at,
        gap=gap,
        options=options or {},
        duals=False,
        others=others,
        tolerance=FEASIBILITY / 10,
    )
    return solver.solve(form, settings)


def proved_bound(found: Solution) -> float:
    """The least cost that a search has left possible, which is infinite if it found the form infeasible."""
    if found.status == "infeasible":
        return math.inf
    return -math.inf if found.bound is None else found.bound
