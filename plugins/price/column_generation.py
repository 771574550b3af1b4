"""Column generation at one node: solve the restricted master, price the blocks at its duals, and repeat.

Every pricing round proves a Lagrangian bound, which may prune the node before the master is optimal. The
duals y swing wildly while the master has few columns, so they are stabilised about the best so far, ŷ: they
are confined to a box about ŷ, and the blocks are priced at α ŷ + (1 − α) y (Wentges smoothing).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.tolerances import FEASIBILITY
from optc.plugins.blocks.decomposition import Block
from optc.plugins.price.context import PriceContext
from optc.plugins.price.convex_combination import MasterPoint
from optc.plugins.price.master import MasterOptimum, RestrictedMaster
from optc.plugins.price.nodes import Column, Entry, SearchNode
from optc.plugins.price.oracle import DualEvaluation
from optc.plugins.price.pricers import GenerationFailure

# The first box's radius, beside the size of the duals, and how it grows each time that it binds.
_RADIUS, _GROWTH, _BOXES = 0.01, 3.0, 6
# With so few duals, stabilising them costs more rounds than it saves.
_FEW_LINKS = 12
# Children inherit this many columns for each row of the master.
_INHERITED = 6


DualUpdate = Callable[["ColumnGeneration"], MasterPoint | None]


class UnboundedMaster(Exception):
    """The master is unbounded, so the model is too unless it is infeasible."""


class ColumnGeneration:
    """`bound` is the node's dual bound so far, and `centre` the best pricing round so far.

    With `stabilised` off this is Kelley's cutting-plane method. With `exact` off the bound may be weak.
    """

    def __init__(
        self,
        context: PriceContext,
        node: SearchNode,
        on_bound: Callable[[float], None] | None = None,
        *,
        stabilised: bool = True,
        exact: bool = True,
    ) -> None:
        self.context, self.node, self._on_bound = context, node, on_bound
        self._stabilised, self._exact = stabilised and len(context.parts.links) > _FEW_LINKS, exact
        self.master = RestrictedMaster(context.job, context.parts, node)
        self._price = partial(context.oracle.evaluate, node)
        self.bound = node.bound
        self.centre: DualEvaluation | None = None
        self._smoothing = 0.5

    @property
    def pruned(self) -> bool:
        """Whether the bound already makes the node not worth exploring."""
        return self.context.prunes(self.bound)

    def run(self, update: DualUpdate | None = None) -> MasterPoint | None:
        """The solution of the node's relaxation, or None if the node is pruned.

        Once the master is feasible, an `update` may take over from `finish`.
        """
        self._seed()
        optimum = self._converge_in_boxes() if self._stabilised else None
        if optimum or self.pruned:
            return self._point(optimum)
        self._restore_feasibility()
        return update(self) if update else self.finish()

    def finish(self, *, pricing: bool = True) -> MasterPoint | None:
        """As `run`, for a master that is feasible, with its duals free."""
        if self.pruned:
            return None
        self.master.set_dual_box(self._duals, math.inf)
        if (optimum := self._converge() if pricing else self.master.solve()) is None:
            raise UnboundedMaster
        return self._point(optimum)

    def _seed(self) -> None:
        """Gives each group the inherited columns that fit, and at least one point."""
        node = self.node
        self.master.add(
            (place, column)
            for place, group in enumerate(node.groups)
            if not group.fixed
            for column in node.compatible(group, list(node.columns.get(group.block, ())))
        )
        for exact in self._exact and not self._stabilised, True:
            evaluation = self.evaluate(node.duals, None, exact)
            self.master.add(evaluation.entries)
            pointed = {place for place, column in self.master.entries if not column.ray}
            if self.pruned or len(pointed) == len(node.groups):
                return
        raise GenerationFailure("pricing found no point of a block, and did not prove that there is none")

    def _restore_feasibility(self) -> None:
        """Farkas pricing: minimises the slacks, whose duals prove the master infeasible or yield columns."""
        self.master.set_dual_box(np.zeros(len(self._duals)), 1.0, weight=0.0)
        while (optimum := self.master.solve()) and optimum.has_slack:
            for exact in False, True:
                farkas = self._price(optimum.duals, 0.0, optimum.convexity_duals, exact)
                if farkas.bound > FEASIBILITY:
                    return self._record_bound(math.inf)
                if self._add_improving(farkas, optimum):
                    break
            else:
                raise GenerationFailure("the linking rows are too nearly infeasible to tell whether they are")
        return None

    @property
    def _duals(self) -> Floats:
        return self.centre.duals if self.centre else self.node.duals

    def _converge_in_boxes(self) -> MasterOptimum | None:
        """The optimum, if one is found that a box does not hold back."""
        radius = _RADIUS * float(np.abs(self._duals).mean())
        for _ in range(_BOXES if radius else 0):
            if self.pruned:
                break
            self.master.set_dual_box(self._duals, radius)
            optimum = self._converge()
            if optimum is None or not optimum.has_slack:
                return optimum
            radius *= _GROWTH
        return None

    def _converge(self) -> MasterOptimum | None:
        while optimum := self.master.solve():
            gap = optimum.cost - self.context.incumbent.round_up(self.bound)
            close = gap <= self.context.negligible_gap(optimum.cost)
            if (close and not optimum.has_slack) or not self._improve(optimum) or self.pruned:
                break
        return optimum

    def _improve(self, optimum: MasterOptimum) -> bool:
        """Prices ever nearer to the master's duals, and at last exactly, until a column improves it."""
        thresholds = optimum.convexity_duals
        if self._stabilised and (centre := self.centre):
            if optimum.has_slack and centre.estimate >= optimum.cost - 1e-9 * max(1, abs(optimum.cost)):
                return False
            away = optimum.duals - centre.duals
            for attempt in 1, 2:
                alpha = self._smoothing
                share = attempt * (1 - alpha)
                if share >= 1:
                    break
                evaluation = self.evaluate(centre.duals + share * away, thresholds, exact=False)
                if attempt == 1:
                    rising = evaluation.subgradient @ away > 0
                    self._smoothing = max(0, alpha - 0.1) if rising else 0.09 + 0.9 * alpha
                if self.pruned or self._add_improving(evaluation, optimum):
                    return True
        evaluation = self.evaluate(optimum.duals, thresholds, exact=False)
        if self._add_improving(evaluation, optimum):
            return True
        if evaluation.exact or self.pruned or not self._exact or optimum.has_slack:
            return False
        return self._add_improving(self.evaluate(optimum.duals, thresholds, exact=True), optimum)

    def evaluate(self, duals: Floats, thresholds: Floats | None = None, exact: bool = True) -> DualEvaluation:
        """Prices the blocks. The best duals so far are kept as the `centre`."""
        evaluation = self._price(duals, 1.0, thresholds, exact)
        if evaluation.estimate > (self.centre.estimate if self.centre else -math.inf):
            self.centre = evaluation
        self._record_bound(evaluation.bound)
        return evaluation

    def _record_bound(self, bound: float) -> None:
        self.bound = max(self.bound, bound)
        if self._on_bound:
            self._on_bound(self.bound)

    def _add_improving(self, evaluation: DualEvaluation, optimum: MasterOptimum) -> bool:
        def improves(entry: Entry) -> bool:
            place, column = entry
            threshold = 0 if column.ray else optimum.convexity_duals[place]
            cost = column.reduced_cost(optimum.duals, self.master.weight)
            return bool(cost < threshold - 1e-9 * max(1, abs(threshold)))

        return self.master.add(filter(improves, evaluation.entries)) > 0

    def _point(self, optimum: MasterOptimum | None) -> MasterPoint | None:
        """The optimum, at a node that passes on the columns in use, and then those of least reduced cost."""
        if optimum is None or self.pruned:
            return None
        order = np.argsort(np.where(optimum.weights > 0, -np.inf, optimum.reduced_costs), kind="stable")
        columns: dict[Block, dict[Column, None]] = {}
        for number in order[: _INHERITED * self.master.row_count].tolist():
            place, column = self.master.entries[number]
            columns.setdefault(self.node.groups[place].block, {})[column] = None
        node = replace(self.node, bound=self.bound, duals=self._duals, columns=columns)
        return MasterPoint(self.context.parts, node, self.master.entries, optimum.own, optimum.weights)
