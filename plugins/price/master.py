"""The restricted master: a linear program over the columns found so far, which HiGHS re-solves warm."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import highspy
import numpy as np
from highspy import HighsModelStatus as Ending

from optc.compiler.arrays import Floats, joined, starts_of
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Program
from optc.plugins.blocks.decomposition import Decomposition
from optc.plugins.interface import Job
from optc.plugins.price.nodes import Column, SearchNode
from optc.plugins.price.pricers import Failed
from optc.plugins.price.programs import minimising, with_columns, with_rows
from optc.plugins.workers import Stopped

# A column, and the place of the group that it serves.
Entry = tuple[int, Column]

_DUAL_SIMPLEX, _PRIMAL_SIMPLEX = 1, 4
_OPTIONS: dict[str, bool | str | float] = {
    "output_flag": False,
    "presolve": "off",
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-8,
    "small_matrix_value": 1e-12,
    "large_matrix_value": math.inf,
    "infinite_bound": math.inf,
    "infinite_cost": math.inf,
}


@dataclass(frozen=True, eq=False)
class Optimum:
    """`own` has the values of the master's own columns, and `weights` those of the entries.

    `duals` are for the linking rows and `shares` for the groups. `slack` is the rows' worst violation.
    """

    cost: float
    own: Floats
    weights: Floats
    reduced_costs: Floats
    duals: Floats
    shares: Floats
    slack: float


class RestrictedMaster:
    """Its rows are the linking rows, then one for each group, whose weights add up to its count.

    Each linking row has a slack in both directions. Their costs confine the duals to a box.
    """

    def __init__(self, job: Job, parts: Decomposition, node: SearchNode) -> None:
        self._job, self._parts = job, parts
        self.entries: list[Entry] = []
        self.weight = 1.0
        self._known: set[Entry] = set()
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        for name, value in _OPTIONS.items():
            self._highs.setOptionValue(name, value)

        links, own = parts.links, parts.master
        (lower, upper), none = _limits(parts, node), np.empty(0, np.int32)
        self._highs.addRows(len(lower), lower, upper, 0, none, none, np.empty(0))
        self._append(own.cost, node.lower, node.upper, _own_terms(parts))
        slacks, closed = Affine.of_columns(np.arange(links.size)), np.zeros(2 * links.size)
        self._append(closed, closed, closed, Affine.stacked([slacks, -slacks]))
        self._slacks = np.arange(own.width, own.width + 2 * links.size, dtype=np.int32)

    def add(self, entries: Iterable[Entry]) -> int:
        """Returns how many were new."""
        new = [entry for entry in dict.fromkeys(entries) if entry not in self._known]
        if new:
            self._known.update(new)
            self.entries += new
            costs = self.weight * np.array([column.cost for _, column in new])
            terms = _terms_of(new, self._parts.links.size)
            self._append(costs, np.zeros(len(new)), np.full(len(new), np.inf), terms)
        return len(new)

    def confine(self, centre: Floats, radius: float, weight: float = 1.0) -> None:
        """Keeps each dual within `radius` of `centre`, and multiplies the objective by `weight`."""
        if weight != self.weight:
            self.weight = weight
            entries = [column.cost for _, column in self.entries]
            costs = weight * np.concatenate([self._parts.master.cost, np.zeros(len(self._slacks)), entries])
            self._highs.changeColsCost(len(costs), np.arange(len(costs), dtype=np.int32), costs)
        size, free = len(self._slacks), math.isinf(radius)
        costs = np.zeros(size) if free else np.append(radius + centre, radius - centre)
        self._highs.changeColsCost(size, self._slacks, costs)
        self._highs.changeColsBounds(size, self._slacks, np.zeros(size), np.full(size, 0 if free else np.inf))

    def solve(self) -> Optimum | None:
        """None if it is unbounded. The caller sees to it that it is feasible."""
        highs = self._highs
        for strategy in _PRIMAL_SIMPLEX, _DUAL_SIMPLEX:
            highs.setOptionValue("simplex_strategy", strategy)
            highs.setOptionValue("time_limit", highs.getRunTime() + self._job.settings.seconds_left)
            highs.run()
            ending = highs.getModelStatus()
            if self._job.stop or ending == Ending.kTimeLimit:
                raise Stopped
            if ending in (Ending.kOptimal, Ending.kModelEmpty):
                return self._optimum()
            if ending == Ending.kUnbounded:
                return None
            highs.clearSolver()
        raise Failed(f"HiGHS could not solve the master: {highs.modelStatusToString(ending).lower()}")

    def _optimum(self) -> Optimum:
        solution, rows, own = self._highs.getSolution(), self._parts.links.size, self._parts.master.width
        values, duals, first = np.array(solution.col_value), np.array(solution.row_dual), own + 2 * rows
        return Optimum(
            cost=self._highs.getObjectiveValue(),
            own=values[:own],
            weights=values[first:],
            reduced_costs=np.array(solution.col_dual[first:]),
            duals=duals[:rows],
            shares=duals[rows:],
            slack=float(values[own:first].max(initial=0)),
        )

    def _append(self, costs: Floats, lower: Floats, upper: Floats, terms: Affine) -> None:
        starts, rows = terms.starts[:-1].astype(np.int32), terms.columns.astype(np.int32)
        costs, lower, upper, entries = map(np.ascontiguousarray, (costs, lower, upper, terms.coefficients))
        status = self._highs.addCols(terms.size, costs, lower, upper, len(rows), starts, rows, entries)
        if status == highspy.HighsStatus.kError:
            raise Failed("HiGHS cannot load numbers of this size into the master")


def master_program(
    parts: Decomposition, node: SearchNode, entries: Sequence[Entry], slack_costs: Floats | None = None
) -> Program:
    """The restricted master for another solver. With `slack_costs`, each linking row has a free slack."""
    links, slack_costs = parts.links, np.empty(0) if slack_costs is None else slack_costs
    cost = np.concatenate([parts.master.cost, [column.cost for _, column in entries], slack_costs])
    lower = np.concatenate([node.lower, np.zeros(len(entries)), np.full(len(slack_costs), -np.inf)])
    upper = np.append(node.upper, np.full(len(cost) - len(node.upper), np.inf))
    program = with_columns(parts.program, lower, upper, np.zeros(len(cost), bool))
    slacks = Affine.of_columns(np.arange(len(slack_costs)))
    terms = Affine.stacked([_own_terms(parts), _terms_of(entries, links.size), slacks])
    floor, ceiling = _limits(parts, node)
    body = Affine.of_terms(terms.columns, terms.rows, terms.coefficients, len(floor))
    program = with_rows(program, body.take(floor == ceiling), "==", floor[floor == ceiling])
    program = with_rows(program, body.take(np.isinf(floor)), "<=", ceiling[np.isinf(floor)])
    program = with_rows(program, body.take(np.isinf(ceiling)), ">=", floor[np.isinf(ceiling)])
    return minimising(program, cost)


def _limits(parts: Decomposition, node: SearchNode) -> tuple[Floats, Floats]:
    counts = np.array([group.count for group in node.groups], np.float64)
    return np.append(parts.links.lower, counts), np.append(parts.links.upper, counts)


def _own_terms(parts: Decomposition) -> Affine:
    """For each of the master's own columns, its coefficients by row."""
    own = parts.master
    return Affine.of_terms(own.rows.columns, own.term_rows, own.rows.coefficients, own.width)


def _terms_of(entries: Sequence[Entry], links: int) -> Affine:
    """For each entry, its coefficients by row. A ray takes no share of its group."""
    linking = Affine(
        starts_of(np.array([len(column.rows) for _, column in entries], np.int64)),
        joined([column.rows for _, column in entries], np.int64),
        joined([column.coefficients for _, column in entries], np.float64),
        np.zeros(len(entries)),
    )
    shares = Affine.of_columns(np.array([links + place for place, _ in entries], np.int64))
    return linking + shares.keeping(np.array([not column.ray for _, column in entries], bool))
