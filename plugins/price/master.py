"""The restricted master: the Dantzig-Wolfe linear program over the columns found so far, re-solved warm.

    minimise    c₀·x₀ + Σₚ (c·p) λₚ
    subject to  l ≤ A₀ x₀ + Σₚ (A p) λₚ ≤ u         the linking rows, with duals y
                Σ λₚ = n   over a group's points     a convexity row for each group of n blocks
                λ ≥ 0

where p runs over the points and rays of the blocks. Each linking row also has a slack in both directions,
and costs of r + ŷ and r − ŷ on those keep its dual within r of ŷ.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form, Rows
from optc.plugins.blocks.decomposition import Decomposition, transpose
from optc.plugins.forms import sparse_rows
from optc.plugins.interface import Job
from optc.plugins.price.nodes import Entry, SearchNode
from optc.plugins.price.pricers import GenerationFailure
from optc.plugins.workers import Stopped
from optc.solvers.base import Settings
from optc.solvers.catalogue import lp_solver

_TOLERANCE = 1e-8


@dataclass(frozen=True, eq=False)
class MasterOptimum:
    """`own` has the values x₀, and `weights` and `reduced_costs` are those of the entries.

    `duals` are for the linking rows, and `has_slack` says that one of those is violated.
    """

    cost: float
    own: Floats
    weights: Floats
    reduced_costs: Floats
    duals: Floats
    convexity_duals: Floats
    has_slack: bool


class RestrictedMaster:
    """The master of one node. Its columns are its own, then the slacks, then the `entries`.

    `weight` multiplies all costs but the slacks': it is 1, or 0 in Farkas pricing.
    """

    def __init__(self, job: Job, parts: Decomposition, node: SearchNode) -> None:
        self._job, self._parts = job, parts
        self._settings = Settings(
            deadline=job.settings.deadline,
            keep_units=True,
            reduced_costs=True,
            tolerance=_TOLERANCE,
            algorithm="primal",
            inner_loop=True,
        )
        self.entries: list[Entry] = []
        self.weight, self.row_count = 1.0, len(parts.links) + len(node.groups)
        self._known: set[Entry] = set()
        self._model = lp_solver().load(master_form(parts, node, []))
        self._slacks = parts.master.width + np.arange(2 * len(parts.links))
        identity = Affine.of_columns(np.arange(len(parts.links)))
        self._model.add_columns(np.zeros(len(self._slacks)), 0.0, 0.0, Affine.stacked([identity, -identity]))

    def add(self, entries: Iterable[Entry]) -> int:
        """Adds those that it lacks, and returns how many they were."""
        if new := [entry for entry in dict.fromkeys(entries) if entry not in self._known]:
            self._known.update(new)
            self.entries += new
            costs = self.weight * np.array([column.cost for _, column in new])
            self._model.add_columns(costs, 0.0, np.inf, _terms_of(new, len(self._parts.links)))
        return len(new)

    def set_dual_box(self, centre: Floats, radius: float, weight: float = 1.0) -> None:
        """Keeps each dual within `radius` of `centre`, and multiplies the objective by `weight`."""
        if weight != self.weight:
            self.weight = weight
            entries = [column.cost for _, column in self.entries]
            costs = weight * np.concatenate([self._parts.master.cost, np.zeros(len(self._slacks)), entries])
            self._model.set_costs(np.arange(len(costs)), costs)
        free = math.isinf(radius)
        self._model.set_costs(self._slacks, 0.0 if free else np.append(radius + centre, radius - centre))
        self._model.set_bounds(self._slacks, 0.0, 0.0 if free else np.inf)

    def solve(self) -> MasterOptimum | None:
        """None if it is unbounded. The caller sees to it that it is feasible."""
        found = self._model.solve(self._settings)
        if self._job.stop or found.stop == "time_limit":
            raise Stopped
        if found.status == "unbounded":
            return None
        cost, values, duals, reduced = found.objective, found.values, found.duals, found.reduced_costs
        if cost is None or values is None or duals is None or reduced is None:
            raise GenerationFailure(f"the master could not be solved: {found.message or found.status}")
        links, own = len(self._parts.links), self._parts.master.width
        first = own + len(self._slacks)
        slack = bool((values[own:first] > _TOLERANCE).any())
        return MasterOptimum(
            cost, values[:own], values[first:], reduced[first:], duals[:links], duals[links:], slack
        )


def master_form(
    parts: Decomposition, node: SearchNode, entries: Sequence[Entry], slack_costs: Floats | None = None
) -> Form:
    """The restricted master in matrices. With `slack_costs`, each linking row has one free slack, last."""
    own, links, slack_costs = parts.master, parts.links, np.empty(0) if slack_costs is None else slack_costs
    slacks = Affine.of_columns(np.arange(len(slack_costs)))
    terms = Affine.stacked([transpose(own.rows, own.width), _terms_of(entries, len(links)), slacks])
    counts = [group.count for group in node.groups]
    lower, upper = np.append(links.lower, counts), np.append(links.upper, counts)
    rows = Rows(transpose(terms, len(lower)), lower, upper)
    form = Form(cost=own.cost, lower=node.lower, upper=node.upper, integer=np.zeros(own.width, bool))
    form = form.with_columns(np.array([column.cost for _, column in entries]), 0.0, np.inf)
    return form.with_columns(slack_costs, -np.inf, np.inf).with_rows(rows)


def _terms_of(entries: Sequence[Entry], links: int) -> Affine:
    """For each entry, its coefficients by row. A ray is in no convexity row."""
    linking = sparse_rows([each.rows for _, each in entries], [each.coefficients for _, each in entries])
    convexity = Affine.of_columns(np.array([links + place for place, _ in entries], np.int64))
    return linking + convexity.keeping(np.array([not column.ray for _, column in entries], bool))
