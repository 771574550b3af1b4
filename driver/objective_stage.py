"""One stage of a lexicographic solve, and a solver's answer to it, checked against the source model.

Stage k optimises objective k, with each earlier one held at the optimum z_j that was found for it:

    minimise f_k(x)    subject to the model, and    f_j(x) ≤ z_j + slack · s_j    for j < k

s_j is |z_j|, or more if that is near 0. Everything here is a cost: a maximised objective is negated.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.arrays.keys import SCALAR
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ir.matrix import is_curved
from optc.compiler.ir.program import Goal, LinearRows, Program
from optc.compiler.ir.targets import Target
from optc.compiler.tolerances import FEASIBILITY, ROUNDING, SMALLEST_GAP, ZERO
from optc.driver.cleaning import cleaned_points
from optc.driver.safeguards.big_m_violations import big_m_violations
from optc.driver.solver_selection import ProgramCache
from optc.driver.verify.verdict import Verdict, verify
from optc.dsl.ast.model import Objective, Variable
from optc.dsl.diagnostics import Diagnostic
from optc.solvers.base import OnProgress, Settings, Solution, Status, Stop
from optc.solvers.catalogue import Solver

# A point that meets its rows only within the tolerance may beat a true bound by this much, relatively.
_OVERSHOOT = 10 * FEASIBILITY

Defect = Literal["solver_error", "infeasible_point", "big_m_violation", "open_gap", "invalid_bound"]


@dataclass(frozen=True, eq=False)
class Candidate:
    """A solver's claim, with the verifier's verdict on its point. A method's claim has no `solver`.

    `cost` is the verified objective, and infinite unless the point is feasible. `dual_bound` is as claimed.
    `proof` is another solver's answer, whose checked bound stands in for this one's.
    """

    stage: ObjectiveStage
    solution: Solution
    solver: Solver | None
    verdict: Verdict | None = None
    cost: float = np.inf
    dual_bound: float = -np.inf
    violates_big_m: bool = False
    notes: tuple[Diagnostic, ...] = ()
    proof: Candidate | None = None

    @property
    def status(self) -> Status:
        """As claimed."""
        return self.solution.status

    @property
    def feasible(self) -> bool:
        """Whether the point satisfies the model, and keeps the earlier objectives at their optima."""
        return self.cost < np.inf

    @property
    def usable(self) -> bool:
        """Whether the point is feasible, and not just within a tolerance that a big-M has widened."""
        return self.feasible and not self.violates_big_m

    @property
    def size(self) -> float:
        """The objective's largest term here, or its value if that is larger."""
        if not (self.verdict and self.feasible and self.stage.objectives):
            return 0.0
        return self.verdict.readings[len(self.stage.earlier_optima)].size

    @property
    def is_coarse(self) -> bool:
        """Whether a claimed optimum leaves more open than the gap allows, on the objective's own scale."""
        if self.status != "optimal" or not self.stage.objectives:
            return False
        unseen = 0.0 if self.solution.checked else self.solution.resolution
        allowed = (self.stage.settings.gap + SMALLEST_GAP) * abs(self.cost) + ROUNDING * self.size
        return not (self.feasible and max(self.cost - self.dual_bound, unseen) <= allowed)

    @property
    def is_at_zero(self) -> bool:
        """Whether neither the verifier can tell the objective from 0, nor the solver it or its bound."""
        if (
            max(abs(self.cost), (self.cost - self.dual_bound) / 2) > self.solution.resolution
            or not self.verdict
        ):
            return False
        return not self.stage.objectives or self.verdict.readings[len(self.stage.earlier_optima)].at_zero

    def is_refuted_by(self, other: Candidate) -> bool:
        """Whether the other's point is better than this one's dual bound allows."""
        if not (other.usable and other.verdict):
            return False
        unseen = 0.0 if self.solution.checked and not self.is_at_zero else self.solution.resolution
        saved = (10 * other.verdict.max_violation + ROUNDING) * other.size
        return self.dual_bound - other.cost > _OVERSHOOT * abs(other.cost) + saved + unseen

    @property
    def defect(self) -> Defect | None:
        """Why the claim cannot stand as it is."""
        if self.verdict and not self.feasible:
            return "infeasible_point"
        if self.violates_big_m:
            return "big_m_violation"
        if self.is_refuted_by(self):
            return "invalid_bound"
        if (self.is_coarse and not self.is_at_zero) or (self.status == "optimal" and not self.feasible):
            return "open_gap"
        return "solver_error" if self.solution.stop == "error" else None

    def with_claim(self, **changes: Any) -> Candidate:
        """With these fields of its `Solution` replaced."""
        return replace(self, solution=replace(self.solution, **changes))

    def with_warning(self, message: str, hint: str = "") -> Candidate:
        """With one more note for the user."""
        return replace(self, notes=(*self.notes, Diagnostic(message, hint=hint, severity="warning")))


@dataclass(frozen=True, eq=False)
class ObjectiveStage:
    """The problem of optimising the first objective that is not yet among `earlier_optima`."""

    programs: ProgramCache
    settings: Settings
    progress: OnProgress | None = None
    earlier_optima: tuple[float, ...] = ()
    earlier_sizes: tuple[float, ...] = ()
    slack: float = 0.0
    verifying_seconds: list[float] = field(default_factory=list)

    @property
    def formulation(self) -> Formulation:
        """The model before lowering."""
        return self.programs.formulation

    @property
    def objectives(self) -> list[Objective]:
        """All of the model's, most important first."""
        return self.formulation.instance.model.all(Objective)

    @property
    def sign(self) -> int:
        """What turns this stage's objective into a cost, and back."""
        return cost_sign(self.objectives[len(self.earlier_optima)]) if self.objectives else 1

    @property
    def stop(self) -> Stop | None:
        """Why no further solve may begin, if none may."""
        return self.settings.stop

    def without_options(self) -> ObjectiveStage:
        """For a solver other than the one that the user's solver options are meant for."""
        return replace(self, settings=replace(self.settings, options={}))

    def program(self, target: Target) -> Program:
        """The model lowered for `target`, with this stage's goal, and a row to hold each earlier one."""
        program, done = self.programs(target), len(self.earlier_optima)
        cutoffs = (
            objective_cutoff(goal, optimum, self.slack * size)
            for goal, optimum, size in zip(
                program.goals, self.earlier_optima, self.earlier_sizes, strict=False
            )
        )
        return replace(
            program, goals=program.goals[done : done + 1], constraints=(*program.constraints, *cutoffs)
        )

    def solve(
        self, solver: Solver, program: Program | None = None, settings: Settings | None = None
    ) -> Candidate:
        """Solves and verifies. A `program` of the caller's shows no progress: its bounds would mislead."""
        progress = None if program else self.progress
        solution = solver.solve(program or self.program(solver.target), settings or self.settings, progress)
        return self.verify_claim(solution, solver)

    def verify_claim(self, solution: Solution, solver: Solver | None) -> Candidate:
        """Evaluates the source model at the solution's point, if any: at the cleanest that is as good."""
        dual_bound = -np.inf if solution.bound is None else self.sign * solution.bound
        if not self.objectives and solution.status == "optimal":
            dual_bound = 0.0
        found = claim = Candidate(self, solution, solver, dual_bound=dual_bound)
        if solution.values is None:
            return claim
        began, formulation = time.monotonic(), self.formulation
        # Only an interior-point method gives multipliers for cones, if there are none too.
        program = self.programs.any_lowered()
        at_vertex = solution.cone_duals is None and not (program and is_curved(program))
        claimed = np.inf if solution.objective is None else self.sign * solution.objective
        values, best = solution.values[: formulation.width], None
        for point in cleaned_points(formulation, values, self.programs.sizes, at_vertex=at_vertex):
            found = self.verify_point(claim, point)
            if found.usable and found.cost <= claimed + ZERO * abs(claimed):
                break
            if found.usable and (best is None or found.cost < best.cost - ZERO * abs(best.cost)):
                best = found
        else:
            found = best or found
        self.verifying_seconds.append(time.monotonic() - began)
        return found

    def verify_point(self, claim: Candidate, point: Floats) -> Candidate:
        """The claim with the verdict on exactly these values of the user's columns."""
        formulation, sizes = self.formulation, self.programs.sizes
        variables = formulation.instance.model.all(Variable)
        verdict = verify(formulation, {each: point[formulation.columns(each)] for each in variables}, sizes)
        program = self.programs.any_lowered() if verdict.holds else None
        violates_big_m = bool(program and big_m_violations(program, point, sizes).any())
        return replace(claim, verdict=verdict, cost=self._cost(verdict), violates_big_m=violates_big_m)

    def _cost(self, verdict: Verdict) -> float:
        if not verdict.holds:
            return np.inf
        values = list(verdict.objectives.values())
        held = zip(self.objectives, values, self.earlier_optima, self.earlier_sizes, strict=False)
        for objective, value, optimum, size in held:
            if cost_sign(objective) * (value - optimum) > FEASIBILITY * size:
                return np.inf
        return self.sign * values[len(self.earlier_optima)] if values else 0.0


def cost_sign(objective: Objective) -> int:
    """1 for an objective that is minimised, and -1 for one that is maximised."""
    return {"minimize": 1, "maximize": -1}[objective.sense]


def objective_cutoff(goal: Goal, value: float, slack: float = 0.0) -> LinearRows:
    """The row that keeps a linear goal no more than `slack` worse than `value`."""
    return LinearRows(
        origin=goal.origin,
        keys=SCALAR,
        role="held",
        body=goal.linear.with_constant(0.0),
        sense=">=" if goal.maximize else "<=",
        limit=value + (-slack if goal.maximize else slack) - goal.linear.constant,
    )


def best_of(first: Candidate, second: Candidate) -> Candidate:
    """The one with a usable point, or else with the lower cost, or else with any point at all."""
    return min(first, second, key=lambda each: (not each.usable, each.cost, each.verdict is None))


def is_consistent(claim: Candidate, incumbent: Candidate) -> bool:
    """Whether the claim is of a feasible point or of infeasibility, and the incumbent does not refute it."""
    if claim.status == "infeasible":
        return not incumbent.usable
    return claim.feasible and not claim.is_refuted_by(incumbent)
