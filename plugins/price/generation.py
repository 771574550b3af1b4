"""Column generation at one node.

The master's duals swing wildly while it has few columns. Two things steady them: they are confined to a
box about the best duals so far, and the blocks are priced part of the way between the two (Wentges).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.plugins.blocks.decomposition import Decomposition
from optc.plugins.incumbent import Incumbent
from optc.plugins.interface import Job
from optc.plugins.price.master import Entry, Optimum, RestrictedMaster
from optc.plugins.price.nodes import Column, SearchNode
from optc.plugins.price.oracle import Evaluation, PricingOracle
from optc.plugins.price.pricers import Failed
from optc.solvers.base import Settings

# The first box's radius, beside the size of the duals, and how it grows each time that it binds.
_RADIUS, _GROWTH, _BOXES = 0.01, 3.0, 6
# With so few duals, steadying them costs more rounds than it saves.
_FEW_LINKS = 12
_NO_SLACK = 1e-8
_INFEASIBLE = 1e-6
# Children inherit this many columns for each row of the master.
_INHERITED = 6


class Unbounded(Exception):
    """The master is unbounded, so the model is too unless it is infeasible."""


@dataclass(frozen=True, eq=False)
class Context:
    job: Job
    parts: Decomposition
    oracle: PricingOracle
    incumbent: Incumbent[Floats]

    def offer(self, values: Floats | None) -> None:
        """Offers values that are feasible within each block to the incumbent, if the linking rows hold."""
        if values is not None:
            program = self.parts.program
            values = (
                np.where(program.integer, values.round(), values).clip(program.lower, program.upper) + 0.0
            )
            cost = float(self.parts.cost @ values)
            if cost < self.incumbent.cost and self.parts.links.hold_at(values):
                self.incumbent.offer(values, cost)

    def prunes(self, bound: float) -> bool:
        """Whether nothing with this bound is worth finding. A gap of 0 is sought beyond the smallest gap."""
        return self.incumbent.prunes(bound, max(self.job.settings.gap, 1e-9))

    def negligible(self, cost: float) -> float:
        """A difference between a master's cost and its bound that is not worth more pricing."""
        return self.incumbent.absolute_gap(max(1e-9, min(self.job.settings.gap / 10, 1e-5)), cost)

    @property
    def plain_settings(self) -> Settings:
        """For a solve that the user's options and start are not meant for."""
        return replace(self.job.settings, options={}, start=None, duals=False)


@dataclass(frozen=True, eq=False)
class NodeRelaxation:
    """A node with its new bound, duals and columns. There is no `optimum` if the bound settles it."""

    node: SearchNode
    entries: list[Entry]
    optimum: Optimum | None


class Generation:
    """With `steady` off this is Kelley's cutting-plane method. With `exact` off the bound may be weak."""

    def __init__(
        self,
        context: Context,
        node: SearchNode,
        on_bound: Callable[[float], None] | None = None,
        *,
        steady: bool = True,
        exact: bool = True,
    ) -> None:
        self._context, self.node, self._on_bound = context, node, on_bound
        self._steady, self._exact = steady and context.parts.links.size > _FEW_LINKS, exact
        self.master = RestrictedMaster(context.job, context.parts, node)
        self.bound = node.bound
        self.centre: Evaluation | None = None
        self._smoothing = 0.5

    @property
    def settled(self) -> bool:
        return self._context.prunes(self.bound)

    def run(self) -> NodeRelaxation:
        self.seed()
        optimum = self._in_boxes() if self._steady else None
        if optimum or self.settled:
            return self._relaxation(optimum)
        self.restore_feasibility()
        return self.finish()

    def finish(self, *, pricing: bool = True) -> NodeRelaxation:
        """Solves a master that is feasible, with its duals free."""
        if self.settled:
            return self._relaxation(None)
        self.master.confine(self._duals, math.inf)
        if (optimum := self._converge() if pricing else self.master.solve()) is None:
            raise Unbounded
        return self._relaxation(optimum)

    def seed(self) -> None:
        """Gives each group the inherited columns that fit, and at least one point."""
        node, blocks = self.node, self._context.parts.blocks
        self.master.add(
            (place, column)
            for place, group in enumerate(node.groups)
            if not group.chosen
            for column in node.fitting(blocks[group.block], group, node.columns[group.block])
        )
        for exact in self._exact and not self._steady, True:
            evaluation = self.evaluate(node.duals, None, exact)
            self.master.add(entries_of(evaluation))
            pointed = {place for place, column in self.master.entries if not column.ray}
            if self.settled or len(pointed) == len(node.groups):
                return
        raise Failed("pricing found no point of a block, and did not prove that there is none")

    def restore_feasibility(self) -> None:
        """Farkas pricing: minimises the slacks, whose duals prove the master infeasible or yield columns."""
        self.master.confine(np.zeros(len(self._duals)), 1.0, weight=0.0)
        while (optimum := self.master.solve()) and optimum.slack > _NO_SLACK:
            for exact in False, True:
                farkas = self._context.oracle.evaluate(
                    self.node, optimum.duals, 0, optimum.shares, exact=exact
                )
                if farkas.bound > _INFEASIBLE:
                    return self._record(math.inf)
                if self._add_improving(farkas, optimum):
                    break
            else:
                raise Failed("the linking rows are too nearly infeasible to tell whether they are")
        return None

    @property
    def _duals(self) -> Floats:
        return self.centre.duals if self.centre else self.node.duals

    def _in_boxes(self) -> Optimum | None:
        """The optimum, if one is found that a box does not hold back."""
        radius = _RADIUS * float(np.abs(self._duals).mean())
        for _ in range(_BOXES if radius else 0):
            if self.settled:
                break
            self.master.confine(self._duals, radius)
            optimum = self._converge()
            if optimum is None or optimum.slack <= _NO_SLACK:
                return optimum
            radius *= _GROWTH
        return None

    def _converge(self) -> Optimum | None:
        context = self._context
        while optimum := self.master.solve():
            close = context.incumbent.round_up(self.bound) >= optimum.cost - context.negligible(optimum.cost)
            if (close and optimum.slack <= _NO_SLACK) or not self._improve(optimum) or self.settled:
                break
        return optimum

    def _improve(self, optimum: Optimum) -> bool:
        """Prices ever nearer to the master's duals, and at last exactly, until a column improves it."""
        if self._steady and (centre := self.centre):
            if (
                centre.estimate >= optimum.cost - 1e-9 * max(1, abs(optimum.cost))
                and optimum.slack > _NO_SLACK
            ):
                return False
            away = optimum.duals - centre.duals
            for attempt in 1, 2:
                share = attempt * (1 - self._smoothing)
                if share >= 1:
                    break
                evaluation = self.evaluate(centre.duals + share * away, optimum.shares, exact=False)
                if attempt == 1:
                    rising = evaluation.slope @ away > 0
                    self._smoothing = (
                        max(0, self._smoothing - 0.1) if rising else 0.09 + 0.9 * self._smoothing
                    )
                if self.settled or self._add_improving(evaluation, optimum):
                    return True
        evaluation = self.evaluate(optimum.duals, optimum.shares, exact=False)
        if self._add_improving(evaluation, optimum):
            return True
        if evaluation.exact or self.settled or not self._exact or optimum.slack > _NO_SLACK:
            return False
        return self._add_improving(self.evaluate(optimum.duals, optimum.shares, exact=True), optimum)

    def evaluate(self, duals: Floats, thresholds: Floats | None = None, exact: bool = True) -> Evaluation:
        """Prices the blocks. The best duals so far are kept as the `centre`."""
        evaluation = self._context.oracle.evaluate(self.node, duals, 1.0, thresholds, exact=exact)
        if evaluation.estimate > (self.centre.estimate if self.centre else -math.inf):
            self.centre = evaluation
        self._record(evaluation.bound)
        return evaluation

    def _record(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        if self._on_bound:
            self._on_bound(self.bound)

    def _add_improving(self, evaluation: Evaluation, optimum: Optimum) -> bool:
        def improves(entry: Entry) -> bool:
            place, column = entry
            share = 0 if column.ray else optimum.shares[place]
            return bool(column.priced(optimum.duals, self.master.weight) < share - 1e-9 * max(1, abs(share)))

        return self.master.add(filter(improves, entries_of(evaluation))) > 0

    def _relaxation(self, optimum: Optimum | None) -> NodeRelaxation:
        node = replace(self.node, bound=self.bound, duals=self._duals)
        if optimum is None or self.settled:
            return NodeRelaxation(node, self.master.entries, None)
        return NodeRelaxation(replace(node, columns=self._legacy(optimum)), self.master.entries, optimum)

    def _legacy(self, optimum: Optimum) -> list[list[Column]]:
        """The columns worth passing on, by class: those in use, then those of least reduced cost."""
        parts, groups = self._context.parts, self.node.groups
        order = np.argsort(np.where(optimum.weights > 0, -np.inf, optimum.reduced_costs), kind="stable")
        columns: list[dict[Column, None]] = [{} for _ in parts.blocks]
        for number in order[: _INHERITED * (parts.links.size + len(groups))].tolist():
            place, column = self.master.entries[number]
            columns[groups[place].block][column] = None
        return [list(kept) for kept in columns]


def entries_of(evaluation: Evaluation) -> list[Entry]:
    return [(place, column) for place, columns in enumerate(evaluation.columns) for column in columns]
