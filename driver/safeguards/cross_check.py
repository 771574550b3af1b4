"""Claims that no point can verify, put to a second solver: that nothing is feasible, or nothing better."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.ir.matrix import is_linear
from optc.compiler.ir.program import Program
from optc.compiler.tolerances import FEASIBILITY
from optc.driver.numeric_range import matrix_coefficients, numeric_range
from optc.driver.objective_stage import Candidate, ObjectiveStage
from optc.driver.safeguards.repair import polish_solution
from optc.solvers.catalogue import Solver
from optc.solvers.certificates import proves_infeasible

# Solvers' tolerances are near 1e-7, so beyond this range they cannot tell a small number from none.
_DOUBTFUL_RANGE = 1e8
_LEAST_SECONDS = 2.0
# A point that holds only within the tolerance does not refute infeasibility.
_EXACTLY = FEASIBILITY / 10_000
# No time limit covers the loading of a program, so beyond this only a solver that loads quickly is asked.
_MOST_TERMS = 300_000


def find_counterexample(claim: Candidate, solver: Solver, seconds: float) -> Candidate | None:
    """A verified point that contradicts the solver's claim, looked for as long as the claim itself took."""
    stage, farkas = claim.stage, claim.solution.farkas
    program = stage.program(solver.target)
    if claim.status == "optimal" and program.goals and needs_cross_check(program, solver):
        found = _second_opinion(stage, solver, seconds, any_point=False)
        unbounded = (
            found.status == "unbounded" and found.usable and found.solver and found.solver.reliable_if_linear
        )
        return found if unbounded or claim.is_refuted_by(_charge_for_violation(found, program)) else None
    if claim.status != "infeasible" or (farkas is not None and proves_infeasible(program, farkas)):
        return None
    found = _second_opinion(stage, solver, seconds, any_point=True)
    return found if found.usable and found.verdict and found.verdict.max_violation < _EXACTLY else None


def _charge_for_violation(candidate: Candidate, program: Program) -> Candidate:
    """With its cost raised by what its use of the tolerance may have saved."""
    if not (candidate.verdict and candidate.feasible):
        return candidate
    price = np.abs(program.goals[0].linear.coefficients).max(initial=0)
    return replace(candidate, cost=candidate.cost + 10 * price * candidate.verdict.max_violation)


def _second_opinion(stage: ObjectiveStage, first: Solver, seconds: float, *, any_point: bool) -> Candidate:
    """`exp(50)` is too large for a solver, but still a number: so a search for any point drops objectives."""
    programs = stage.programs
    nonlinear = any(each.graph.steps for each in programs.formulation.objectives)
    feasibility = programs.without_objectives()
    if any_point and nonlinear and not stage.earlier_optima and any(feasibility.solvers()):
        programs = feasibility
    small = sum(map(len, matrix_coefficients(stage.program(first.target)))) <= _MOST_TERMS
    others = (other for other in programs.solvers() if other is not first and (small or other.loads_quickly))
    second = next(others, first)
    program = replace(stage, programs=programs).program(second.target)
    settings = replace(stage.settings, options={}, start=None, duals=False, tight=second is first)
    asked = replace(program, goals=()) if any_point else program
    found = stage.solve(second, asked, settings.within(max(_LEAST_SECONDS, seconds)))
    return polish_solution(found, second) if program.integer.any() and not any_point else found


def needs_cross_check(program: Program, solver: Solver) -> bool:
    """Whether the solver's record, or the program's numbers, give reason to doubt an optimum."""
    quadratic = any(goal.quadratic for goal in program.goals)
    if quadratic and solver.quadratic_rank is not None:
        return True
    if solver.reliable_if_linear and not quadratic and is_linear(program) and not program.integer.any():
        return False
    return numeric_range(program) >= _DOUBTFUL_RANGE
