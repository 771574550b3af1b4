"""The solves that a cutting-plane method is made of, and the ways in which they end it early."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form
from optc.compiler.ir.targets import Target
from optc.compiler.tolerances import FEASIBILITY
from optc.plugins.workers import Deadline, Stopped
from optc.solvers.base import Settings, Solution, Status
from optc.solvers.catalogue import CLARABEL, HIGHS, Solver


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
            deadline=deadline.at,
            duals=False,
            reduced_costs=True,
            tolerance=self._tolerance,
            inner_loop=True,
            keep_units=True,
        )
        found = self.model.solve(settings)
        if found.cut_short:
            raise Stopped
        values, reduced, cones = (
            np.empty(0) if each is None else each
            for each in (found.values, found.reduced_costs, found.cone_duals)
        )
        bound = found.bound if found.status == "optimal" and found.bound is not None else -math.inf
        return Outcome(found.status, values, bound, reduced, cones, found.iterations)


def target_named(name: str) -> Target:
    """Linear rows, integers, and the cones that a relaxation can hold."""
    return Target(name, cones=CLARABEL.target.cones)


def solve_mip(form: Form, solver: Solver, settings: Settings) -> tuple[float, Solution]:
    """A search of a form whose relaxation is bounded, and its bound: infinite if it is infeasible."""
    found = solver.solve(form, replace(settings, duals=False, tolerance=FEASIBILITY / 10, keep_units=True))
    if found.status == "infeasible":
        return math.inf, found
    return -math.inf if found.bound is None else found.bound, found
