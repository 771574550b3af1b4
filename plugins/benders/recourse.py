"""All the blocks as the master sees them: an estimate θ of their cost, and cuts that correct it.

A block with integers has binary links. Once it is solved exactly at x̄, its relaxation's cut is raised by the
difference d, times 1 − ‖x − x̄‖₁, which is 1 at x̄ and at most 0 at any other links: an integer L-shaped cut.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np

from optc.compiler.arrays import Floats, tally
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Rows
from optc.compiler.tolerances import FEASIBILITY
from optc.plugins.benders.splitting import BendersBlock, Split
from optc.plugins.benders.subproblem import BendersSubproblem, ExactReply, OwnSolver, Plane, Query, Reply
from optc.plugins.cuts.master import CutOracle, violated
from optc.plugins.cuts.solving import Infeasible, UnboundedRelaxation
from optc.plugins.cuts.state import SearchState
from optc.plugins.forms import padded, sparse_rows, subform
from optc.plugins.workers import Workers

T = TypeVar("T")
MasterHeuristic = Callable[[Floats], Iterable[Floats]]
_Solve = Callable[[BendersSubproblem, Query], T]
Pool = Workers[tuple[BendersBlock, OwnSolver | None], BendersSubproblem]
_BLOCKS_AT_ONCE = 2
_LEAST_BATCH = 8
# A violation that no solver can overlook.
_CLEAR_VIOLATION = 10 * FEASIBILITY


@dataclass
class _Visit:
    """What is known at one point of the master, and the blocks that are still to be asked."""

    key: bytes
    replies: list[Reply]
    unasked: list[int]
    fractional: list[int] = field(default_factory=list)


class Recourse(CutOracle):
    """The master's columns are those of the split, then `estimates` more, each for a run of blocks."""

    def __init__(
        self,
        split: Split,
        blocks: Sequence[BendersBlock],
        workers: Pool,
        state: SearchState,
        estimates: int,
        heuristic: MasterHeuristic | None,
    ) -> None:
        self._blocks, self._workers, self._state, self._heuristic = blocks, workers, state, heuristic
        self._columns = np.flatnonzero(split.master)
        self._links = [np.searchsorted(self._columns, block.links) for block in blocks]
        self._copies = np.array([len(block.copies) for block in blocks], float)
        self._count = min(estimates, len(blocks))
        self._estimate = np.arange(len(blocks)) * self._count // max(len(blocks), 1)
        rows = np.flatnonzero(split.of_statement[: len(state.form.rows)] < 0)
        own = replace(subform(state.form, self._columns, rows, rows[:0]), constant=state.form.constant)
        self.master = own.with_columns(np.ones(self._count), -np.inf, np.inf)
        self.costly = any(block.has_integers for block in blocks)
        self._visit = _Visit(b"?", [], [])
        self._next_block = 0
        # The least cost of any whole-numbered point so far, with the blocks' integers relaxed.
        self._best_relaxed_cost = math.inf

    def level_cuts(self) -> Rows:
        """Cuts with no slope: the least that each block can cost."""
        tasks = [(number, self._state.deadline) for number in range(len(self._blocks))]
        return self._cuts(self._workers.run(BendersSubproblem.bound_cost, tasks))

    def cuts_along(self, direction: Floats) -> Rows:
        """The cuts that hold far out along a ray of the master."""
        return self._cuts(self._ask(BendersSubproblem.solve_along, direction, range(len(self._blocks))))

    def relaxation_cuts(self, point: Floats, corner: bool = False) -> Rows:
        """Cuts from the blocks' relaxations, at any point inside the master's bounds."""
        self._ask_next(point, len(self._blocks), corner)
        return self._cuts(self._visit.replies)

    def lazy_cuts(self, point: Floats) -> Rows:
        """Blocks are asked a batch at a time, until their cuts show that an earlier point is better."""
        whole, own = self.master.rounded(point), len(self._columns)
        batch = len(self._blocks)
        if self._count == batch:
            batch = max(_LEAST_BATCH * self._workers.count, batch // 10)
        while self._ask_next(whole, batch, corner=True):
            if self._least_cost(whole, whole[own:] / self._copies) > self._best_relaxed_cost:
                cuts = self._cuts(self._visit.replies)
                if (cuts.violations(point) > _CLEAR_VIOLATION).any():
                    return violated(cuts, point)
        self._best_relaxed_cost = min(self._best_relaxed_cost, self._least_cost(whole))
        cuts = violated(self._cuts(self._visit.replies), point)
        self.run_heuristic(whole)
        return cuts

    def _ask_next(self, point: Floats, most: int, corner: bool) -> bool:
        """Asks more of the blocks' relaxations about this point, and says whether any are left."""
        key, count = point[: len(self._columns)].tobytes(), len(self._blocks)
        if key != self._visit.key:
            order = np.roll(np.arange(count), -self._next_block).tolist()
            self._visit = _Visit(key, [Reply()] * count, order)
        elif not self._visit.unasked:
            return False
        visit = self._visit
        numbers, visit.unasked = visit.unasked[:most], visit.unasked[most:]
        self._next_block += len(numbers)
        solve = BendersSubproblem.solve_at_corner if corner else BendersSubproblem.solve_relaxed
        for k, reply in zip(numbers, self._ask(solve, point, numbers), strict=True):
            visit.replies[k] = reply
            if self._blocks[k].has_integers and reply.values is None:
                visit.fractional.append(k)
        self._offer(point)
        return bool(visit.unasked)

    def has_costly_cuts(self, point: Floats) -> bool:
        """Whether blocks with integers have more to say about a point that their relaxations accept."""
        whole = self.master.rounded(point)
        cuts = self.relaxation_cuts(whole, corner=True)
        if not self._visit.fractional or (cuts.violations(whole) > _CLEAR_VIOLATION).any():
            return False
        if self._state.incumbent.point is None:
            # A search that is cut short should have some solution to show.
            self._ask_exactly(BendersSubproblem.solve_roughly, whole, self._visit.fractional)
            self._offer(whole)
        return True

    def costly_cuts(self, point: Floats) -> Rows:
        """The integer L-shaped cuts."""
        whole = self.master.rounded(point)
        self.relaxation_cuts(whole, corner=True)
        self._solve_integer_blocks(whole)
        return violated(self._cuts(self._visit.replies), point)

    def run_heuristic(self, point: Floats) -> None:
        """Tries the master values that the model's own heuristic makes of this point."""
        if self._heuristic is None:
            return
        values = np.full(self._state.form.width, np.nan)
        values[self._columns] = point[: len(self._columns)]
        for guess in self._heuristic(values):
            self.try_start(guess)

    def try_start(self, values: Floats) -> None:
        """Completes the master's part of `values`, which are for the program's first columns."""
        own = padded(values, self._state.form.width)[self._columns]
        if np.isfinite(own).all():
            point = self.master.rounded(np.append(own, np.zeros(self._count)))
            if (self.master.rows.violations(point) <= FEASIBILITY).all():
                self.relaxation_cuts(point)
                self._solve_integer_blocks(point)

    def _solve_integer_blocks(self, point: Floats) -> None:
        """Solves blocks with their integers, until all are solved or the point is known to be no better."""
        visit = self._visit
        while visit.fractional and self._least_cost(point) < self._state.incumbent.cost:
            share = self._workers.count * _BLOCKS_AT_ONCE
            numbers, visit.fractional = visit.fractional[:share], visit.fractional[share:]
            self._ask_exactly(BendersSubproblem.solve_exactly, point, numbers)
        self._offer(point)

    def _ask_exactly(self, solve: _Solve[ExactReply], point: Floats, numbers: list[int]) -> None:
        for k, (cost, values) in zip(numbers, self._ask(solve, point, numbers), strict=True):
            self._visit.replies[k] = self._raise_cut(k, point[self._links[k]], cost, values)

    def _raise_cut(self, number: int, links: Floats, cost: float, values: Floats | None) -> Reply:
        """The relaxation's cut, raised to `cost` at these binary links and by nothing at any others."""
        lower, upper = (side[self._links[number]] for side in (self.master.lower, self.master.upper))
        peak = Plane.through(links, 1.0, (links > lower).astype(float) - (links < upper))
        reply = self._visit.replies[number]
        if cost == math.inf:
            return replace(reply, feasibility=peak)
        if (cut := reply.optimality) is None:
            return replace(reply, values=values)
        rise = max(0.0, cost - cut.at(links))
        return Reply(Plane(cut.constant + rise * peak.constant, cut.slope + rise * peak.slope), values=values)

    def _least_cost(self, point: Floats, estimates: Floats | None = None) -> float:
        """By the replies so far, and by the master's estimates for the other blocks."""
        own = len(self._columns)
        costs = np.full(len(self._blocks), -np.inf) if estimates is None else estimates.copy()
        for k, reply in enumerate(self._visit.replies):
            if reply.feasibility and reply.feasibility.at(point[self._links[k]]) > FEASIBILITY:
                return math.inf
            if reply.optimality:
                costs[k] = reply.optimality.at(point[self._links[k]])
        return float(self.master.cost[:own] @ point[:own] + self._copies @ costs) + self.master.constant

    def _offer(self, point: Floats) -> None:
        if all(reply.values is not None for reply in self._visit.replies):
            values = np.empty(self._state.form.width)
            values[self._columns] = point[: len(self._columns)]
            for block, reply in zip(self._blocks, self._visit.replies, strict=True):
                values[block.copies] = reply.values
            self._state.offer(values)

    def _ask(self, solve: _Solve[T], point: Floats, numbers: Iterable[int]) -> list[T]:
        deadline = self._state.deadline
        return self._workers.run(solve, [(k, (point[self._links[k]], deadline)) for k in numbers])

    def _cuts(self, replies: Sequence[Reply]) -> Rows:
        if any(reply.unbounded for reply in replies):
            raise UnboundedRelaxation
        feasibility = {k: reply.feasibility for k, reply in enumerate(replies) if reply.feasibility}
        if any(plane.constant > FEASIBILITY and not plane.slope.any() for plane in feasibility.values()):
            raise Infeasible
        optimality = {k: reply.optimality for k, reply in enumerate(replies) if reply.optimality}
        numbers = np.array(list(optimality), np.int64)
        estimates = self._estimate[numbers]
        costs = (self._heights(optimality) * self._copies[numbers]).summed(estimates, self._count)
        cuts = Affine.of_columns(len(self._columns) + np.arange(self._count)) - costs
        # An estimate is bounded only by the cuts of all its blocks together.
        cuts = cuts.take(tally(estimates, self._count) == tally(self._estimate, self._count))
        # Magnified, a distance has less room in the master's tolerance than in the check of a solution.
        return Rows.nonnegative(Affine.stacked([cuts, self._heights(feasibility) * -100.0]))

    def _heights(self, planes: dict[int, Plane]) -> Affine:
        """Each block's plane, over the master's columns."""
        slopes = sparse_rows([self._links[k] for k in planes], [plane.slope for plane in planes.values()])
        return slopes + np.array([plane.constant for plane in planes.values()])
