"""One objective's turn to be optimised, and how far an answer to it can be believed."""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.arrays.keys import SCALAR
from optc.compiler.ir.program import Goal, LinearRows, Program
from optc.compiler.ir.targets import Target
from optc.driver.safeguards.big_m_violations import leaks
from optc.driver.solver_selection import Programs
from optc.driver.verify.verdict import Verdict, verify
from optc.dsl.ast.model import Objective, Variable
from optc.dsl.diagnostics import Diagnostic
from optc.solvers.base import OnProgress, Settings, Solution
from optc.solvers.catalogue import Solver

# Both are relative. A point that meets its rows only within a tolerance may beat a true bound by a little.
TOLERANCE = 1e-6
_OVERSHOOT = 1e-5

Defect = Literal["solver_error", "infeasible_point", "big_m_violation", "open_gap", "invalid_bound"]


def warning(message: str, hint: str = "") -> Diagnostic:
    return Diagnostic(message, hint=hint, severity="warning")


@dataclass(frozen=True, eq=False)
class Candidate:
    """A claim and the verdict on its point. `cost` is the verified objective, negated when maximising.

    `cost` is infinite unless the point holds. `floor` is the claimed bound, in the same sense.
    """

    stage: ObjectiveStage
    solution: Solution
    solver: Solver | None
    verdict: Verdict | None = None
    cost: float = np.inf
    dual_bound: float = -np.inf
    violates_big_m: bool = False
    notes: tuple[Diagnostic, ...] = ()

    @property
    def feasible(self) -> bool:
        return self.cost < np.inf

    @property
    def usable(self) -> bool:
        return self.feasible and not self.violates_big_m

    def is_refuted_by(self, other: Candidate) -> bool:
        """Whether the other's point is better than this one's bound allows."""
        return other.usable and self.dual_bound - other.cost > _OVERSHOOT * max(1.0, abs(other.cost))

    @property
    def defect(self) -> Defect | None:
        """Why the claim cannot stand as it is."""
        if self.verdict and not self.feasible:
            return "infeasible_point"
        if self.violates_big_m:
            return "big_m_violation"
        scale, gap = max(1.0, abs(self.cost)), self.stage.settings.gap
        if self.is_refuted_by(self):
            return "invalid_bound"
        if self.solution.status == "optimal" and not (
            self.feasible and self.cost - self.dual_bound <= (gap + TOLERANCE) * scale
        ):
            return "open_gap"
        return "solver_error" if self.solution.stop == "error" else None

    def with_notes(self, *notes: Diagnostic) -> Candidate:
        return replace(self, notes=(*self.notes, *notes))


@dataclass(frozen=True, eq=False)
class ObjectiveStage:
    """Optimising the next objective, with the earlier ones held to within `slack` of the values in `held`."""

    programs: Programs
    settings: Settings
    progress: OnProgress | None = None
    earlier_optima: tuple[float, ...] = ()
    slack: float = 0.0
    verifying_seconds: list[float] = field(default_factory=list)

    @property
    def objectives(self) -> list[Objective]:
        return self.programs.formulation.instance.model.all(Objective)

    @property
    def sign(self) -> int:
        return _sign(self.objectives[len(self.earlier_optima)]) if self.objectives else 1

    def program(self, target: Target) -> Program:
        program, done = self.programs(target), len(self.earlier_optima)
        holds = (
            self._holding(goal, value)
            for goal, value in zip(program.goals, self.earlier_optima, strict=False)
        )
        return replace(
            program, goals=program.goals[done : done + 1], constraints=(*program.constraints, *holds)
        )

    def _holding(self, goal: Goal, value: float) -> LinearRows:
        slack = self.slack * max(1.0, abs(value))
        return LinearRows(
            origin=goal.origin,
            keys=SCALAR,
            role="held",
            body=goal.linear.with_constant(0.0),
            sense=">=" if goal.maximize else "<=",
            limit=value + (-slack if goal.maximize else slack) - goal.linear.constant,
        )

    def solve(
        self, solver: Solver, program: Program | None = None, settings: Settings | None = None
    ) -> Candidate:
        """Progress is shown only for the whole program: the bounds of a part would mislead."""
        progress = None if program else self.progress
        solution = solver.solve(program or self.program(solver.target), settings or self.settings, progress)
        return self.verify_claim(solution, solver)

    def verify_claim(self, solution: Solution, solver: Solver | None) -> Candidate:
        dual_bound = -np.inf if solution.bound is None else self.sign * solution.bound
        if solution.values is None:
            return Candidate(self, solution, solver, dual_bound=dual_bound)
        verdict = self._verified(solution.values)
        if not self.objectives and solution.status == "optimal":
            dual_bound = 0.0
        violates_big_m = verdict.holds and self._leaks(solution.values)
        return Candidate(self, solution, solver, verdict, self._cost(verdict), dual_bound, violates_big_m)

    def _leaks(self, values: Floats) -> bool:
        program, formulation = self.programs.any_lowered(), self.programs.formulation
        return program is not None and bool(leaks(program, values, formulation.width).any())

    def _verified(self, values: Floats) -> Verdict:
        began, formulation = time.monotonic(), self.programs.formulation
        variables = formulation.instance.model.all(Variable)
        verdict = verify(formulation, {each: values[formulation.columns(each)] for each in variables})
        self.verifying_seconds.append(time.monotonic() - began)
        return verdict

    def _cost(self, verdict: Verdict) -> float:
        if not verdict.holds:
            return np.inf
        for objective, value in zip(self.objectives, self.earlier_optima, strict=False):
            if _sign(objective) * (verdict.objectives[objective.name] - value) > TOLERANCE * max(
                1, abs(value)
            ):
                return np.inf
        return (
            self.sign * verdict.objectives[self.objectives[len(self.earlier_optima)].name]
            if self.objectives
            else 0.0
        )


def _sign(objective: Objective) -> int:
    return -1 if objective.sense == "maximize" else 1
