"""One block, solved for the values x̄ that the master gives its links x.

The links are columns of the block, fixed by their bounds, so their reduced costs s are a subgradient of the
block's cost Q. That gives the optimality cut  Q(x) >= Q(x̄) + s·(x − x̄).  Where the block has no solution,
the same for the 1-norm distance D to links where it has one gives the feasibility cut  D(x̄) + s·(x − x̄) <= 0.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, totals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form, Rows
from optc.compiler.tolerances import FEASIBILITY, INTEGRALITY, RESOLUTION, SMALLEST_GAP
from optc.dsl.diagnostics import error
from optc.plugins.benders.splitting import BendersBlock
from optc.plugins.benders.warm_start import BlockRelaxation
from optc.plugins.cuts.solving import Outcome, Relaxation, solve_mip
from optc.plugins.cuts.state import SearchState, is_feasible
from optc.plugins.cuts.tangents import violations
from optc.plugins.forms import recession_form
from optc.plugins.incumbent import Incumbent
from optc.plugins.outer.search import minimise_by_rounds
from optc.plugins.workers import Deadline, Stopped
from optc.solvers.base import Settings
from optc.solvers.catalogue import HIGHS

# Values of the links, and when the answer is due.
Query = tuple[Floats, Deadline]
ExactReply = tuple[float, Floats | None]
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
        """The plane of this slope that has this height at `links`."""
        return Plane(height - float(slope @ links), slope)

    def at(self, links: Floats) -> float:
        """The plane's height."""
        return self.constant + float(self.slope @ links)


@dataclass(frozen=True, eq=False)
class Reply:
    """A block's cuts. Its cost is nowhere below `optimality`; it has no solution where `feasibility` > 0.

    `values` solve the block, integers included. Nothing at all is given where the solver failed.
    """

    optimality: Plane | None = None
    feasibility: Plane | None = None
    values: Floats | None = None
    unbounded: bool = False


def _distance_problem(form: Form, own: int) -> BlockRelaxation:
    """Minimises how far the links are from as many further columns, which come last and are fixed."""
    count = form.width - own
    links, above, below, given = (Affine.of_columns(own + k * count + np.arange(count)) for k in range(4))
    ties = Rows(links + above - below - given, np.zeros(count), np.zeros(count))
    cost, upper = np.repeat([1.0, 1.0, 0.0], count), np.repeat([np.inf, np.inf, 0.0], count)
    distance = form.without_objective().with_columns(cost, 0.0, upper).with_rows(ties)
    return BlockRelaxation(distance, own + 3 * count)


def _with_forced_columns(form: Form, own: int) -> Form:
    """Fixes the own columns of each row that holds only with all at a bound, such as a demand of zero."""
    body, lower, upper = form.rows.body, form.lower.copy(), form.upper.copy()
    rows, columns = body.rows, body.columns
    for sign, limits in ((1, form.rows.upper), (-1, form.rows.lower)):
        ends = np.where(sign * body.coefficients > 0, form.lower[columns], form.upper[columns])
        reached = totals(rows, body.coefficients * ends, len(limits))
        forced = (np.isfinite(limits) & (reached == limits))[rows] & (columns < own)
        lower[columns[forced]] = upper[columns[forced]] = ends[forced]
    return replace(form, lower=lower, upper=upper)


class BendersSubproblem:
    """A block with its solvers, which stay warm. `spec` has the block and the model's own solver, if any."""

    def __init__(self, spec: tuple[BendersBlock, OwnSolver | None]) -> None:
        self._block, self._own_solver = spec
        self._own = len(self._block.columns)
        self._form = _with_forced_columns(self._block.form, self._own)
        self._lower, self._upper = self._form.lower[self._own :], self._form.upper[self._own :]
        self._level = np.zeros(len(self._lower))

    @cached_property
    def _cost(self) -> BlockRelaxation:
        return BlockRelaxation(self._form, self._own)

    @cached_property
    def _distance(self) -> BlockRelaxation:
        return _distance_problem(self._form, self._own)

    def bound_cost(self, deadline: Deadline) -> Reply:
        """The least that the block can cost, wherever the links are."""
        outcome = self._cost.solve_between(self._lower, self._upper, deadline)
        if outcome.status == "infeasible":
            return Reply(feasibility=Plane(1.0, self._level))
        return Reply(Plane(outcome.bound, self._level)) if outcome.status == "optimal" else Reply()

    def solve_relaxed(self, query: Query) -> Reply:
        """With the block's integers relaxed."""
        links, deadline = query
        answer = None if self._block.has_integers else self._ask_own_solver(links)
        if answer and answer.slope is not None:
            return Reply(
                Plane.through(links, self._cost_of(answer.values), answer.slope), values=answer.values
            )
        without_columns = None if self._own else Reply(Plane(0.0, self._level), values=np.empty(0))
        if without_columns and (violations(self._form.cones, links) <= FEASIBILITY / 1000).all():
            return without_columns
        if not without_columns and (reply := self._solve_near(links, 0.0, deadline)):
            return reply

        nearest = self._distance.solve_between(links, links, deadline)
        if nearest.status == "infeasible":
            return Reply(feasibility=Plane(1.0, self._level))
        distance, feasibility = max(nearest.bound, 0.0), None
        blur = _BLUR * np.abs(links).max(initial=1.0) if len(self._form.cones) else 0.0
        if distance > blur + 1e-10:
            feasibility = Plane.through(links, distance - blur, self._slope(nearest))
        # Links that are nearly feasible are given a solution too, which is checked when it is offered.
        if distance > FEASIBILITY + blur:
            return Reply(feasibility=feasibility)
        replies = (without_columns or self._solve_near(links, distance + room, deadline) for room in _ROOM)
        return replace(next(filter(None, replies), Reply()), feasibility=feasibility)

    def solve_at_corner(self, query: Query) -> Reply:
        """Like `solve_relaxed`. Of the many cuts at a corner, this takes the highest further in."""
        links, deadline = query
        if self._own_solver or len(self._form.cones):
            return self.solve_relaxed(query)
        inward = (links <= self._lower).astype(float) - (links >= self._upper)
        nudged = self._solve_near(links + _NUDGE * inward, 0.0, deadline)
        if nudged and nudged.optimality and self._block.has_integers:
            return Reply(nudged.optimality)
        reply = self.solve_relaxed(query)
        if nudged and nudged.optimality and reply.optimality:
            height = reply.optimality.at(links)
            if nudged.optimality.at(links) >= height - 1e-9 * max(1.0, abs(height)):
                return replace(reply, optimality=nudged.optimality)
        return reply

    def solve_exactly(self, query: Query, gap: float = SMALLEST_GAP / 10) -> ExactReply:
        """A bound that is the block's cost with its integers, infinite if it has no solution; and values."""
        links, deadline = query
        if answer := self._ask_own_solver(links):
            return self._cost_of(answer.values), answer.values
        reply = self.solve_relaxed(query)
        if reply.optimality and reply.values is not None and not reply.feasibility:
            return reply.optimality.at(links), reply.values
        lower, upper = (np.append(side[: self._own], links) for side in (self._form.lower, self._form.upper))
        form = replace(self._form, lower=lower, upper=upper)
        if len(form.cones):
            incumbent: Incumbent[Floats] = Incumbent(gap, resolution=RESOLUTION)
            minimise_by_rounds(SearchState(form, incumbent, deadline))
            bound, values = min(incumbent.bound, incumbent.cost), incumbent.point
        else:
            bound, found = solve_mip(form, HIGHS, Settings(deadline=deadline.at, gap=gap))
            if found.cut_short:
                raise Stopped
            values = found.values
        return bound, None if values is None else values[: self._own]

    def solve_roughly(self, query: Query) -> ExactReply:
        """Like `solve_exactly`, for when any solution will do."""
        return self.solve_exactly(query, gap=0.2)

    def solve_along(self, query: Query) -> Reply:
        """The cut that holds far out, as the links move in this direction."""
        direction, deadline = query
        far = recession_form(self._form)
        outcome = BlockRelaxation(far, self._own).solve_between(direction, direction, deadline)
        if outcome.status == "optimal":
            return Reply(self._highest_plane(self._form.cost[: self._own], outcome, deadline))
        if outcome.status == "unbounded":
            return Reply(unbounded=True)
        outcome = _distance_problem(far, self._own).solve_between(direction, direction, deadline)
        if outcome.status != "optimal":
            return Reply()
        return Reply(feasibility=self._highest_plane(np.zeros(self._own), outcome, deadline))

    def _highest_plane(self, cost: Floats, far: Outcome, deadline: Deadline) -> Plane | None:
        """The highest plane with the slope of `far` that is under `cost` throughout the block."""
        slope = self._slope(far)
        outcome = Relaxation(replace(self._form, cost=np.append(cost, -slope))).solve(deadline)
        return Plane(outcome.bound, slope) if outcome.status == "optimal" else None

    def _slope(self, outcome: Outcome) -> Floats:
        """The reduced costs of the fixed columns, which are the last."""
        return outcome.reduced_costs[len(outcome.reduced_costs) - len(self._level) :]

    def _solve_near(self, links: Floats, slack: float, deadline: Deadline) -> Reply | None:
        outcome = self._cost.solve_between(links - slack, links + slack, deadline)
        if outcome.status != "optimal":
            return Reply(unbounded=True) if outcome.status == "unbounded" else None
        values = outcome.values[: self._own]
        whole = values[self._form.integer[: self._own]]
        fractional = (np.abs(whole - np.round(whole)) > INTEGRALITY / 1000).any()
        optimality = Plane.through(links, outcome.bound, self._slope(outcome))
        return Reply(optimality, values=None if fractional else values)

    def _cost_of(self, values: Floats) -> float:
        return float(self._form.cost[: self._own] @ values)

    def _ask_own_solver(self, links: Floats) -> Answer | None:
        answer = self._own_solver(self._block, links) if self._own_solver else None
        if answer is None:
            return None
        values, form = answer.values, self._form
        point = np.concatenate([form.rounded(np.concatenate([values, links]))[: self._own], links])
        if not np.allclose(point[: self._own], values, atol=INTEGRALITY) or not is_feasible(form, point):
            raise error("the model's subproblem solver gave values that do not solve the subproblem")
        return answer
