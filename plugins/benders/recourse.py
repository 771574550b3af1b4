"""All the blocks as the master sees them: an estimate of their cost, and cuts that correct it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import TypeVar

import numpy as np
from scipy.sparse import csr_array

from optc.compiler.arrays import Floats, Ints, joined, owners, tally, totals
from optc.plugins.benders.splitting import BendersBlock, Split
from optc.plugins.benders.subproblem import BendersSubproblem, OwnSolver, Plane, Reply, Request
from optc.plugins.cuts.form import Form, Rows
from optc.plugins.cuts.ledger import Ledger
from optc.plugins.cuts.master import CutOracle, violated
from optc.plugins.cuts.outcome import Infeasible, UnboundedRelaxation
from optc.plugins.workers import Workers

T = TypeVar("T")
Heuristic = Callable[[Floats], Iterable[Floats]]
Pool = Workers[tuple[BendersBlock, OwnSolver | None], BendersSubproblem]
_BLOCKS_AT_ONCE = 2
_LEAST_BATCH = 8
# A violation that no solver can overlook.
_PLAINLY = 1e-5


@dataclass
class _Visit:
    """What is known at one point of the master, and the blocks that are still to be asked."""

    key: bytes
    replies: list[Reply]
    unasked: list[int]
    unsettled: list[int] = field(default_factory=list)


class Recourse(CutOracle):
    """The master's columns are those of the split, then `estimates` more, each for a run of blocks."""

    def __init__(
        self,
        split: Split,
        blocks: Sequence[BendersBlock],
        workers: Pool,
        ledger: Ledger,
        estimates: int,
        heuristic: Heuristic | None = None,
    ) -> None:
        self._blocks, self._workers, self._ledger, self._heuristic = blocks, workers, ledger, heuristic
        self._columns = np.flatnonzero(split.master)
        self._links = [np.searchsorted(self._columns, block.links) for block in blocks]
        self._copies = np.array([len(block.twins) for block in blocks], float)
        self._count = min(estimates, len(blocks))
        self._estimate = np.arange(len(blocks)) * self._count // max(len(blocks), 1)
        rows = np.flatnonzero(split.of_statement[: len(ledger.form.rows)] < 0)
        own = ledger.form.part(self._columns, rows, rows[:0])
        endless = np.full(self._count, np.inf)
        self.master: Form = replace(own, constant=ledger.form.constant).extended(
            np.ones(self._count), -endless, endless
        )
        self._visit = _Visit(b"?", [], [])
        self._turn = 0
        # The least cost of any whole-numbered point so far, with the blocks' integers relaxed.
        self._hope = math.inf

    def lowest(self) -> Rows:
        tasks = [(number, self._ledger.deadline) for number in range(len(self._blocks))]
        return self._cuts(self._workers.run(BendersSubproblem.lowest, tasks))

    def along(self, direction: Floats) -> Rows:
        return self._cuts(self._ask(BendersSubproblem.along, direction, range(len(self._blocks))))

    def relaxed(self, point: Floats, corner: bool = False) -> Rows:
        """Cuts from the blocks' relaxations, at any point inside the master's bounds."""
        self._advance(point, len(self._blocks), corner)
        return self._cuts(self._visit.replies)

    def examine(self, point: Floats) -> Rows:
        """Blocks are asked a batch at a time, until their cuts show that an earlier point is better."""
        whole, own = self.master.rounded(point), len(self._columns)
        batch = len(self._blocks)
        if self._count == batch:
            batch = max(_LEAST_BATCH * self._workers.count, batch // 10)
        while self._advance(whole, batch, corner=True):
            if self._least_cost(whole, whole[own:] / self._copies) > self._hope:
                cuts = self._cuts(self._visit.replies)
                if (cuts.violations(point) > _PLAINLY).any():
                    return violated(cuts, point)
        self._hope = min(self._hope, self._least_cost(whole))
        cuts = violated(self._cuts(self._visit.replies), point)
        self.consult(whole)
        return cuts

    def _advance(self, point: Floats, most: int, corner: bool) -> bool:
        """Asks more of the blocks' relaxations about this point, and says whether any are left."""
        key, count = point[: len(self._columns)].tobytes(), len(self._blocks)
        if key != self._visit.key:
            self._visit = _Visit(key, [Reply()] * count, np.roll(np.arange(count), -self._turn).tolist())
        elif not self._visit.unasked:
            return False
        visit = self._visit
        numbers, visit.unasked = visit.unasked[:most], visit.unasked[most:]
        self._turn += len(numbers)
        question = BendersSubproblem.flattest if corner else BendersSubproblem.relaxed
        for k, reply in zip(numbers, self._ask(question, point, numbers), strict=True):
            visit.replies[k] = reply
            if self._blocks[k].has_integers and reply.values is None:
                visit.unsettled.append(k)
        self._offer(point)
        return bool(visit.unasked)

    def unsettled(self, point: Floats) -> bool:
        """Whether blocks with integers have more to say about a point that their relaxations accept."""
        whole = self.master.rounded(point)
        cuts = self.relaxed(whole, corner=True)
        if not self._visit.unsettled or (cuts.violations(whole) > _PLAINLY).any():
            return False
        if self._ledger.values is None:
            # A search that is cut short should have some solution to show.
            self._record(BendersSubproblem.rough, whole, self._visit.unsettled)
            self._offer(whole)
        return True

    def settle(self, point: Floats) -> Rows:
        whole = self.master.rounded(point)
        self.relaxed(whole, corner=True)
        self._settle(whole)
        return violated(self._cuts(self._visit.replies), point)

    def consult(self, point: Floats) -> None:
        """Tries the master values that the model's own heuristic makes of this point."""
        if self._heuristic is None:
            return
        values = np.full(self._ledger.form.width, np.nan)
        values[self._columns] = point[: len(self._columns)]
        for guess in self._heuristic(values):
            self.attempt(np.asarray(guess, float))

    def attempt(self, values: Floats) -> None:
        """Completes the master's part of `values`, which are for the program's first columns."""
        padded = np.append(values, np.full(self._ledger.form.width, np.nan))[self._columns]
        if np.isfinite(padded).all():
            point = self.master.rounded(np.append(padded, np.zeros(self._count)))
            if (self.master.rows.violations(point) <= 1e-6).all():
                self.relaxed(point)
                self._settle(point)

    def _settle(self, point: Floats) -> None:
        """Solves blocks with their integers, until all are solved or the point is known to be no better."""
        visit = self._visit
        while visit.unsettled and self._least_cost(point) < self._ledger.best:
            share = self._workers.count * _BLOCKS_AT_ONCE
            numbers, visit.unsettled = visit.unsettled[:share], visit.unsettled[share:]
            self._record(BendersSubproblem.exact, point, numbers)
        self._offer(point)

    def _record(
        self,
        question: Callable[[BendersSubproblem, Request], tuple[float, Floats | None]],
        point: Floats,
        numbers: list[int],
    ) -> None:
        for k, (cost, values) in zip(numbers, self._ask(question, point, numbers), strict=True):
            self._visit.replies[k] = self._raised(k, point[self._links[k]], cost, values)

    def _raised(self, number: int, links: Floats, cost: float, values: Floats | None) -> Reply:
        """The relaxation's cut, raised to `cost` at these binary links and by nothing at any others."""
        lower, upper = (side[self._links[number]] for side in (self.master.lower, self.master.upper))
        peak = Plane.through(links, 1.0, (links > lower).astype(float) - (links < upper))
        reply = self._visit.replies[number]
        if cost == math.inf:
            return replace(reply, wall=peak)
        if reply.floor is None:
            return replace(reply, values=values)
        rise = max(0.0, cost - reply.floor.at(links))
        floor = Plane(reply.floor.constant + rise * peak.constant, reply.floor.slope + rise * peak.slope)
        return Reply(floor, values=values)

    def _least_cost(self, point: Floats, estimates: Floats | None = None) -> float:
        """By the replies so far, and by the master's estimates for the other blocks."""
        own = len(self._columns)
        costs = np.full(len(self._blocks), -np.inf) if estimates is None else estimates.copy()
        for k, reply in enumerate(self._visit.replies):
            if reply.wall and reply.wall.at(point[self._links[k]]) > 1e-6:
                return math.inf
            if reply.floor:
                costs[k] = reply.floor.at(point[self._links[k]])
        return float(self.master.cost[:own] @ point[:own] + self._copies @ costs) + self.master.constant

    def _offer(self, point: Floats) -> None:
        if all(reply.values is not None for reply in self._visit.replies):
            values = np.empty(self._ledger.form.width)
            values[self._columns] = point[: len(self._columns)]
            for block, reply in zip(self._blocks, self._visit.replies, strict=True):
                values[block.twins] = reply.values
            self._ledger.offer(values)

    def _ask(
        self, question: Callable[[BendersSubproblem, Request], T], point: Floats, numbers: Iterable[int]
    ) -> list[T]:
        deadline = self._ledger.deadline
        return self._workers.run(question, [(k, (point[self._links[k]], deadline)) for k in numbers])

    def _cuts(self, replies: Sequence[Reply]) -> Rows:
        if any(reply.unbounded for reply in replies):
            raise UnboundedRelaxation
        walls = {k: reply.wall for k, reply in enumerate(replies) if reply.wall}
        if any(wall.constant > 1e-6 and not wall.slope.any() for wall in walls.values()):
            raise Infeasible
        floors = {k: reply.floor for k, reply in enumerate(replies) if reply.floor}
        numbers = np.array(list(floors), np.int64)
        estimates, shape = self._estimate[numbers], (self._count, self.master.width)
        summed = self._rows(floors, estimates, self._copies[numbers], self._count)
        own = csr_array(
            (np.ones(self._count), np.arange(len(self._columns), shape[1]), np.arange(shape[0] + 1)), shape
        )
        cuts = replace(summed, matrix=csr_array(summed.matrix + own))
        if len(floors) == len(replies) and not walls:
            return cuts
        # An estimate is bounded only by the cuts of all its blocks together.
        cuts = cuts.take(tally(estimates, self._count) == tally(self._estimate, self._count))
        # Walls are distances; magnified, the master's tolerance leaves them less room than the ledger's.
        magnified = self._rows(walls, np.arange(len(walls)), np.full(len(walls), 100.0), len(walls))
        return Rows.stacked([cuts, magnified], self.master.width)

    def _rows(self, planes: dict[int, Plane], rows: Ints, factors: Floats, count: int) -> Rows:
        """`count` rows, each saying that the sum of its planes, times their factors, is at most zero."""
        plane = owners(np.array([len(each.slope) for each in planes.values()], np.int64))
        slopes = joined([each.slope for each in planes.values()], np.float64) * factors[plane]
        columns = joined([self._links[k] for k in planes], np.int64)
        matrix = csr_array((-slopes, (rows[plane], columns)), (count, self.master.width))
        constants = np.array([each.constant for each in planes.values()]) * factors
        return Rows.at_least(matrix, totals(rows, constants, count))
