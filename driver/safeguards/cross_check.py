"""Claims that no point can verify, put to a second solver: that nothing is feasible, or nothing better."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import is_linear
from optc.compiler.ir.program import Cones, Indicators, LinearRows, Program
from optc.driver.objective_stage import Candidate, ObjectiveStage
from optc.driver.safeguards.repair import polish_solution
from optc.solvers.catalogue import Solver
from optc.solvers.certificates import proves_infeasible

# Solvers' tolerances are near 1e-7, so beyond this spread they cannot tell a small number from none.
_DELICATE = 1e8
_LEAST_SECONDS = 2.0
_EXACTLY = 1e-10
# No time limit covers the loading of a program, so beyond this only a solver that loads quickly is asked.
_MOST_TERMS = 300_000


def find_counterexample(claim: Candidate, seconds: float) -> Candidate | None:
    """A verified point that contradicts the claim, looked for as long as the claim itself took."""
    stage, solver, solution = claim.stage, claim.solver, claim.solution
    assert solver
    program = stage.program(solver.target)
    if solution.status == "optimal" and program.goals and needs_cross_check(program, solver):
        found = _second_opinion(stage, solver, seconds, aimless=False)
        trusted = found.usable and found.solver is not None and found.solver.simplex
        endless = trusted and found.solution.status == "unbounded"
        return found if endless or claim.is_refuted_by(_charge_for_violation(found, program)) else None
    if solution.status != "infeasible":
        return None
    if solution.farkas is not None and proves_infeasible(program, solution.farkas):
        return None
    found = _second_opinion(stage, solver, seconds, aimless=True)
    # A point that holds only within the tolerance refutes nothing.
    return found if found.usable and found.verdict and found.verdict.max_violation < _EXACTLY else None


def _charge_for_violation(candidate: Candidate, program: Program) -> Candidate:
    """With its cost raised by what its use of the tolerance may have saved."""
    if not (candidate.verdict and candidate.feasible):
        return candidate
    price = np.abs(program.goals[0].linear.coefficients).max(initial=0)
    return replace(candidate, cost=candidate.cost + 10 * price * candidate.verdict.max_violation)


def _second_opinion(stage: ObjectiveStage, first: Solver, seconds: float, *, aimless: bool) -> Candidate:
    """`exp(50)` is too large for a solver, but still a number: so a search for any point drops objectives."""
    programs = stage.programs
    nonlinear = any(each.graph.steps for each in programs.formulation.objectives)
    bare = aimless and nonlinear and not stage.earlier_optima
    if bare and next((unburdened := programs.without_objectives()).solvers(), None):
        programs = unburdened
    small = sum(map(len, _coefficients(stage.program(first.target)))) <= _MOST_TERMS
    others = (other for other in programs.solvers() if other is not first and (small or other.loads_quickly))
    second = next(others, first)
    program = replace(stage, programs=programs).program(second.target)
    settings = replace(stage.settings, options={}, start=None, duals=False, tight=second is first)
    asked = replace(program, goals=()) if aimless else program
    found = stage.solve(second, asked, settings.within(max(_LEAST_SECONDS, seconds)))
    if not aimless and found.defect and found.solution.values is not None and program.integer.any():
        return polish_solution(stage, found, second)
    return found


def numeric_range(program: Program) -> float:
    """How far apart in size the program's numbers are: among the rows, among the costs, or from 1."""
    costs = [goal.linear.coefficients for goal in program.goals]
    limits = [program.lower, program.upper, *(rows.limit for rows in program.all(LinearRows))]
    largest = max(np.abs(each[np.isfinite(each)]).max(initial=1) for each in limits)
    return max(_ratio(_coefficients(program)), _ratio(costs), float(largest) / 10)


def needs_cross_check(program: Program, solver: Solver) -> bool:
    """Whether the solver's record, or the program's numbers, give reason to doubt an optimum."""
    quadratic = any(goal.quadratic for goal in program.goals)
    if quadratic and solver.quadratic_rank is not None:
        return True
    if solver.simplex and not quadratic and is_linear(program) and not program.integer.any():
        return False
    return numeric_range(program) >= _DELICATE


def _coefficients(program: Program) -> list[Floats]:
    rows = [family.body for family in program.constraints if isinstance(family, LinearRows | Indicators)]
    return [each.coefficients for each in (*rows, *(cones.entries for cones in program.all(Cones)))]


def _ratio(parts: list[Floats]) -> float:
    sizes = [size for size in (np.abs(part[part != 0]) for part in parts) if len(size)]
    return float(max(size.max() for size in sizes) / min(size.min() for size in sizes)) if sizes else 1.0
