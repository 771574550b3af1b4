"""Claims that no point can verify, put to a second solver: that nothing is feasible, or nothing better."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.analysis.answers import Answer, Turn
from optc.analysis.repair import polished
from optc.compiler.arrays import Floats
from optc.compiler.program import Cones, Indicators, LinearRows, Program
from optc.solvers.base import Settings
from optc.solvers.catalogue import HIGHS, SCIP, Solver

# Solvers' tolerances are near 1e-7, so beyond this spread they cannot tell a small number from none.
_DELICATE = 1e8
_LEAST_SECONDS = 2.0
# SCIP loads a row at a time, and no time limit covers that.
_MOST_TERMS_FOR_SCIP = 300_000


def refutation(claim: Answer, seconds: float) -> Answer | None:
    """A verified point that contradicts the claim, looked for as long as the claim itself took."""
    turn, solver, status = claim.turn, claim.solver, claim.solution.status
    assert solver
    program = turn.program(solver.target)
    if status != "infeasible" and not (
        status == "optimal" and program.goals and is_doubtful(program, solver)
    ):
        return None
    small = sum(map(len, _coefficients(program))) <= _MOST_TERMS_FOR_SCIP
    others = (
        other for other in turn.programs.solvers() if other is not solver and (small or other is not SCIP)
    )
    second = next(others, solver)
    settings = Settings(
        deadline=turn.settings.deadline,
        gap=turn.settings.gap,
        threads=turn.settings.threads,
        duals=False,
        tight=second is solver,
    )
    program = turn.program(second.target)
    if status == "infeasible":
        program = replace(_unburdened(turn, second) or program, goals=())
    found = turn.run(second, program, settings.within(max(_LEAST_SECONDS, seconds)))
    if found.solution.values is not None and program.integer.any() and found.flaw:
        found = polished(turn, found, second)
    if not found.sound or found.verdict is None:
        return None
    if status == "optimal" and found.solution.status == "unbounded" and second is HIGHS:
        return found
    if status == "infeasible":
        # A point that holds only within the tolerance refutes nothing.
        return found if found.verdict.max_violation < 1e-10 else None
    return found if claim.is_beaten_by(found) else None


def _unburdened(turn: Turn, solver: Solver) -> Program | None:
    """Without what the objectives were rewritten into: `exp(50)` is too large for a solver, but a number."""
    if turn.held or not any(objective.graph.steps for objective in turn.programs.formulation.objectives):
        return None
    programs = turn.programs.without_objectives()
    return programs(solver.target) if programs.accepted_by(solver) else None


def spread(program: Program) -> float:
    """How far apart in size the program's numbers are: among the rows, among the costs, or from 1."""
    costs = [goal.linear.coefficients for goal in program.goals]
    limits = [program.lower, program.upper, *(rows.limit for rows in program.all(LinearRows))]
    largest = max(np.abs(each[np.isfinite(each)]).max(initial=1) for each in limits)
    return max(_ratio(_coefficients(program)), _ratio(costs), float(largest) / 10)


def is_doubtful(program: Program, solver: Solver) -> bool:
    """HiGHS checks its answer to a linear program unscaled, and hardly checks one to a quadratic program."""
    if solver is HIGHS and not program.integer.any():
        return any(goal.quadratic for goal in program.goals)
    return spread(program) >= _DELICATE


def _coefficients(program: Program) -> list[Floats]:
    rows = [family.body for family in program.constraints if isinstance(family, LinearRows | Indicators)]
    return [each.coefficients for each in (*rows, *(cones.entries for cones in program.all(Cones)))]


def _ratio(parts: list[Floats]) -> float:
    sizes = [size for size in (np.abs(part[part != 0]) for part in parts) if len(size)]
    return float(max(size.max() for size in sizes) / min(size.min() for size in sizes)) if sizes else 1.0
