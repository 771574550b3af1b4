"""One block, solved for the values that the master gives its links.

The links are columns of the block, fixed by their bounds, so every cut's slope is their reduced costs.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, eye_array, hstack

from optc.compiler.arrays import Floats, owners, totals
from optc.dsl.diagnostics import error
from optc.plugins.benders.splitting import BendersBlock
from optc.plugins.benders.warm_start import BlockRelaxation
from optc.plugins.cuts.conic import relaxation_of
from optc.plugins.cuts.form import Form, Rows
from optc.plugins.cuts.ledger import Ledger, holds
from optc.plugins.cuts.linear import solve_with_integers
from optc.plugins.cuts.tangents import violations
from optc.plugins.outer.search import minimise_by_rounds
from optc.plugins.workers import Deadline, Stopped

Request = tuple[Floats, Deadline]
# Links this near to a block's feasible set are given a solution too, which the ledger then checks.
_NEAR = 1e-6
# At the very edge of a cone there may be no multipliers, so the links are given more and more room.
_ROOM = (2e-8, 2e-7, 1e-5, 1e-3)
# How far a solver's distance may be out, for links of size 1.
_BLUR = 1e-8
_NUDGE = 1e-4


@dataclass(frozen=True, eq=False)
class Answer:
    """The optimal `values` of a block's own columns, and a subgradient of their cost in the links."""

    values: Floats
    slope: Floats | None = None


OwnSolver = Callable[[BendersBlock, Floats], Answer | None]


@dataclass(frozen=True, eq=False)
class Plane:
    """`constant + slope @ links`."""

    constant: float
    slope: Floats

    @staticmethod
    def through(links: Floats, height: float, slope: Floats) -> Plane:
        return Plane(height - float(slope @ links), slope)

    def at(self, links: Floats) -> float:
        return self.constant + float(self.slope @ links)


@dataclass(frozen=True, eq=False)
class Reply:
    """The block's cost is nowhere below `floor`, and it has no solution where `wall` is above zero.

    `values` solve the block, integers included. Nothing at all is given where the solver failed.
    """

    floor: Plane | None = None
    wall: Plane | None = None
    values: Floats | None = None
    unbounded: bool = False


def _with_distance(form: Form, own: int) -> Form:
    """Minimises how far the links are from as many further columns, which come last."""
    count = form.width - own
    unit = eye_array(count)
    ties = hstack([csr_array((count, own)), unit, unit, -unit, -unit], format="csr")
    return replace(form, cost=np.zeros(form.width)).extended(
        np.repeat([1.0, 1.0, 0.0], count),
        np.zeros(3 * count),
        np.repeat([np.inf, np.inf, 0.0], count),
        [Rows(ties, np.zeros(count), np.zeros(count))],
    )


def _with_forced_columns(form: Form, own: int) -> Form:
    """Fixes the own columns of each row that holds only with all at a bound, such as a demand of zero."""
    matrix, lower, upper = form.rows.matrix, form.lower.copy(), form.upper.copy()
    rows, columns = owners(np.diff(matrix.indptr)), matrix.indices
    for sign, limits in ((1, form.rows.upper), (-1, form.rows.lower)):
        ends = np.where(sign * matrix.data > 0, form.lower[columns], form.upper[columns])
        reached = totals(rows, matrix.data * ends, len(limits))
        forced = (np.isfinite(limits) & (reached == limits))[rows] & (columns < own)
        lower[columns[forced]] = upper[columns[forced]] = ends[forced]
    return replace(form, lower=lower, upper=upper)


class BendersSubproblem:
    def __init__(self, spec: tuple[BendersBlock, OwnSolver | None]) -> None:
        self._block, self._own_solver = spec
        self._own = len(self._block.columns)
        self._form = _with_forced_columns(self._block.form, self._own)
        self._links = np.arange(self._own, self._form.width)

    @cached_property
    def _cost(self) -> BlockRelaxation:
        return BlockRelaxation(self._form, self._own)

    @cached_property
    def _distance(self) -> BlockRelaxation:
        return BlockRelaxation(_with_distance(self._form, self._own), self._form.width + 2 * len(self._links))

    def lowest(self, deadline: Deadline) -> Reply:
        """The least that the block can cost, wherever the links are."""
        outcome = self._cost.between(self._form.lower[self._links], self._form.upper[self._links], deadline)
        level = np.zeros(len(self._links))
        if outcome.status == "infeasible":
            return Reply(wall=Plane(1.0, level))
        return Reply(Plane(outcome.bound, level)) if outcome.status == "optimal" else Reply()

    def relaxed(self, request: Request) -> Reply:
        """With the block's integers relaxed."""
        links, deadline = request
        if not self._block.has_integers and (answer := self._ask(links)) and answer.slope is not None:
            slope = np.asarray(answer.slope, float)
            return Reply(Plane.through(links, self._cost_of(answer.values), slope), values=answer.values)
        level = np.zeros(len(links))
        vacant = None if self._own else Reply(Plane(0.0, level), values=np.empty(0))
        if vacant and (violations(self._form.cones, links) <= 1e-9).all():
            return vacant
        if not vacant and (reply := self._priced(links, 0.0, deadline)):
            return reply

        first = self._form.width + 2 * len(links)
        nearest = self._distance.between(links, links, deadline)
        if nearest.status == "infeasible":
            return Reply(wall=Plane(1.0, level))
        distance, wall = max(nearest.bound, 0.0), None
        blur = _BLUR * np.abs(links).max(initial=1.0) if len(self._form.cones) else 0.0
        if distance > blur + 1e-10:
            wall = Plane.through(links, distance - blur, nearest.reduced[first:])
        if distance > _NEAR + blur:
            return Reply(wall=wall)
        replies = (vacant or self._priced(links, distance + room, deadline) for room in _ROOM)
        return replace(next(filter(None, replies), Reply()), wall=wall)

    def flattest(self, request: Request) -> Reply:
        """Like `relaxed`. Of the many cuts at a corner, this takes the one that is highest further in."""
        links, deadline = request
        lower, upper = self._form.lower[self._own :], self._form.upper[self._own :]
        if self._own_solver or len(self._form.cones):
            return self.relaxed(request)
        inward = (links <= lower).astype(float) - (links >= upper)
        nudged = self._priced(links + _NUDGE * inward, 0.0, deadline)
        if nudged and nudged.floor and self._block.has_integers:
            return Reply(nudged.floor)
        reply = self.relaxed(request)
        if nudged and nudged.floor and reply.floor:
            height = reply.floor.at(links)
            if nudged.floor.at(links) >= height - 1e-9 * max(1.0, abs(height)):
                return replace(reply, floor=nudged.floor)
        return reply

    def exact(self, request: Request, gap: float = 1e-7) -> tuple[float, Floats | None]:
        """A bound that is the block's cost with its integers, infinite if it has no solution; and values."""
        links, deadline = request
        if answer := self._ask(links):
            return self._cost_of(answer.values), answer.values
        if (reply := self.relaxed(request)).floor and reply.values is not None and not reply.wall:
            return reply.floor.at(links), reply.values
        lower, upper = (
            np.concatenate([side[: self._own], links]) for side in (self._form.lower, self._form.upper)
        )
        form = replace(self._form, lower=lower, upper=upper)
        if len(form.cones):
            ledger = minimise_by_rounds(Ledger(form, gap, deadline))
            return min(ledger.bound, ledger.best), None if ledger.values is None else ledger.values[
                : self._own
            ]
        outcome, _ = solve_with_integers(form, deadline, gap)
        if outcome.status == "stopped":
            raise Stopped
        if outcome.status == "optimal":
            return outcome.bound, outcome.values[: self._own]
        return math.inf if outcome.status == "infeasible" else -math.inf, None

    def rough(self, request: Request) -> tuple[float, Floats | None]:
        return self.exact(request, gap=0.2)

    def along(self, request: Request) -> Reply:
        """The cut that holds far out, as the links move in this direction."""
        direction, deadline = request
        far = self._form.directions()
        outcome = BlockRelaxation(far, self._own).between(direction, direction, deadline)
        if outcome.status == "optimal":
            return Reply(self._lifted(self._form.cost, outcome.reduced[self._own :], deadline))
        if outcome.status == "unbounded":
            return Reply(unbounded=True)
        first = far.width + 2 * len(direction)
        outcome = BlockRelaxation(_with_distance(far, self._own), first).between(
            direction, direction, deadline
        )
        if outcome.status != "optimal":
            return Reply()
        return Reply(wall=self._lifted(np.zeros(far.width), outcome.reduced[first:], deadline))

    def _lifted(self, cost: Floats, slope: Floats, deadline: Deadline) -> Plane | None:
        """The highest plane of this slope that is under `cost` throughout the block."""
        tilted = replace(self._form, cost=np.concatenate([cost[: self._own], -slope]))
        outcome = relaxation_of(tilted).solve(deadline)
        return Plane(outcome.bound, slope) if outcome.status == "optimal" else None

    def _priced(self, links: Floats, slack: float, deadline: Deadline) -> Reply | None:
        outcome = self._cost.between(links - slack, links + slack, deadline)
        if outcome.status != "optimal":
            return Reply(unbounded=True) if outcome.status == "unbounded" else None
        values = outcome.values[: self._own]
        whole = values[self._form.integer[: self._own]]
        fractional = (np.abs(whole - np.round(whole)) > 1e-9).any()
        floor = Plane.through(links, outcome.bound, outcome.reduced[self._own :])
        return Reply(floor, values=None if fractional else values)

    def _cost_of(self, values: Floats) -> float:
        return float(self._form.cost[: self._own] @ values)

    def _ask(self, links: Floats) -> Answer | None:
        answer = self._own_solver(self._block, links) if self._own_solver else None
        if answer is None:
            return None
        values, form = np.asarray(answer.values, float), self._form
        if values.shape != (self._own,) or (answer.slope is not None and len(answer.slope) != len(links)):
            raise error(
                "the model's subproblem solver must give a value for each column, a slope for each link"
            )
        point = np.concatenate([form.rounded(np.concatenate([values, links]))[: self._own], links])
        if not np.allclose(point[: self._own], values, atol=1e-6) or not holds(form, point):
            raise error("the model's subproblem solver gave values that do not solve the subproblem")
        return replace(answer, values=values)
