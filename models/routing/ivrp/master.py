"""The linear program that covers every target with the routes found so far.

Covering is as good as partitioning, since dropping a target never makes a route dearer.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

import highspy
import numpy as np

from optc.compiler.arrays import Floats
from optc.models.routing.ivrp.fleet import Fleet, Route
from optc.models.routing.ivrp.pricing import BranchingDecisions


class Relaxed(NamedTuple):
    """`prizes` and `fare` are the duals of the targets and of the number of routes."""

    value: float
    weights: Floats
    prizes: Floats
    fare: float


class CoveringMaster:
    """A row can always be met by a stand-in that costs as much as a whole known plan."""

    def __init__(self, fleet: Fleet) -> None:
        self._fleet = fleet
        self.routes: list[Route] = []
        self.covers = np.zeros((0, fleet.size), bool)
        self._least: dict[frozenset[int], float] = {}
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._highs.silent()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("dual_feasibility_tolerance", 1e-9)
        self._rows = fleet.size + 1
        for row in range(self._rows):
            self._highs.addRow(1, math.inf, 0, np.zeros(0, np.int32), np.zeros(0))
            self._add_column(fleet.best, [row])

    def add(self, routes: Iterable[Route]) -> bool:
        """Whether any was cheaper than all that cover the same targets."""
        known = len(self.routes)
        for route in routes:
            cost = self._fleet.meetings(route)[0]
            if cost < self._least.get(frozenset(route), math.inf):
                self._least[frozenset(route)] = cost
                self.routes.append(route)
                self._add_column(cost, [*route, self._fleet.size])
        covers = np.zeros((len(self.routes) - known, self._fleet.size), bool)
        for row, route in zip(covers, self.routes[known:], strict=True):
            row[list(route)] = True
        self.covers = np.vstack([self.covers, covers])
        return len(self.routes) > known

    def restrict(self, rules: BranchingDecisions) -> None:
        count = len(self.routes)
        columns = np.arange(self._rows, self._rows + count, dtype=np.int32)
        upper = np.where(rules.allows(self.covers), math.inf, 0.0)
        self._highs.changeColsBounds(count, columns, np.zeros(count), upper)
        self._highs.changeRowBounds(self._fleet.size, rules.fewest, rules.most)

    def solve(self) -> Relaxed:
        self._highs.run()
        solution = self._highs.getSolution()
        duals, weights = np.array(solution.row_dual), np.array(solution.col_value[self._rows :])
        return Relaxed(self._highs.getObjectiveValue(), weights, duals[:-1].clip(0), float(duals[-1]))

    def _add_column(self, cost: float, rows: list[int]) -> None:
        self._highs.addCol(cost, 0, math.inf, len(rows), np.array(rows, np.int32), np.ones(len(rows)))
