"""The restricted master: a set-covering LP over the routes found so far.

    minimise    Σ cost(r) λᵣ
    subject to  Σ over r that pick up j of λᵣ ≥ 1   for each target j       dual πⱼ: `cover_duals`
                min_routes ≤ Σ λᵣ ≤ max_routes,   λ ≥ 0                     dual μ: `fleet_dual`

A route's reduced cost is cost(r) − Σ πⱼ − μ. Covering is as good as partitioning, since dropping a target
never makes a route dearer.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Rows
from optc.models.routing.ivrp.instance import IvrpInstance, Route
from optc.models.routing.ivrp.pricing import BranchingDecisions
from optc.solvers.base import Settings
from optc.solvers.catalogue import HIGHS

_SETTINGS = Settings(tolerance=1e-9, inner_loop=True, keep_units=True)


class CoveringSolution(NamedTuple):
    """The routes' weights λ, and the duals π and μ."""

    weights: Floats
    cover_duals: Floats
    fleet_dual: float


class CoveringMaster:
    """Each row has an artificial column that costs as much as the first incumbent, so the LP is feasible."""

    def __init__(self, ivrp: IvrpInstance) -> None:
        self._ivrp = ivrp
        self.routes: list[Route] = []
        self.covers = np.zeros((0, ivrp.size), bool)
        self._cheapest: dict[frozenset[int], float] = {}
        self._lp, self._rows = HIGHS.load(), ivrp.size + 1
        self._lp.add_rows(Rows.blank(np.ones(self._rows), np.full(self._rows, math.inf)))
        artificial = Affine.of_columns(np.arange(self._rows))
        self._lp.add_columns(np.full(self._rows, ivrp.incumbent.cost), 0, math.inf, artificial)

    def add(self, routes: Iterable[Route]) -> bool:
        """Adds the routes that are cheaper than all that cover the same targets, and says if any was."""
        known, costs = len(self.routes), []
        for route in routes:
            cost = self._ivrp.meetings(route)[0]
            if cost < self._cheapest.get(frozenset(route), math.inf):
                self._cheapest[frozenset(route)] = cost
                self.routes.append(route)
                costs.append(cost)
        if costs:
            columns = np.zeros((len(costs), self._rows), bool)
            for column, route in zip(columns, self.routes[known:], strict=True):
                column[[*route, -1]] = True
            self.covers = np.vstack([self.covers, columns[:, :-1]])
            owners, rows = columns.nonzero()
            entries = Affine.of_terms(owners, rows, np.ones(len(rows)), len(costs))
            self._lp.add_columns(np.array(costs), 0, math.inf, entries)
        return bool(costs)

    def restrict(self, node: BranchingDecisions) -> None:
        """Sets the bounds of a node: its number of routes, and 0 for the routes that it forbids."""
        upper = np.where(node.allows(self.covers), math.inf, 0.0)
        self._lp.set_bounds(self._rows + np.arange(len(upper)), 0, upper)
        self._lp.set_limits(np.array([self._rows - 1]), node.min_routes, node.max_routes)

    def solve(self) -> CoveringSolution | None:
        """The optimum, found from the last basis. None if the solver fails, or is interrupted."""
        found = self._lp.solve(_SETTINGS)
        if found.values is None or found.duals is None:
            return None
        return CoveringSolution(found.values[self._rows :], found.duals[:-1].clip(0), float(found.duals[-1]))
