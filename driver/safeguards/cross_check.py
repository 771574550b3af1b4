"""Claims that no point can verify, put to a second solver: that nothing is feasible, or nothing better."""

from __future__ import annotations

from dataclasses import replace

from optc.compiler.tolerances import FEASIBILITY
from optc.driver.numeric_range import matrix_coefficients, numeric_range
from optc.driver.objective_stage import Candidate, ObjectiveStage
from optc.driver.safeguards.polish import polish
from optc.solvers.catalogue import Solver

# Solvers' tolerances are near 1e-7, so beyond this range they cannot tell a small number from none.
_DOUBTFUL_RANGE = 1e8
_LEAST_SECONDS = 2.0
# A point that holds only within the tolerance does not refute infeasibility.
_EXACTLY = FEASIBILITY / 10_000
# No time limit covers the loading of a program, so beyond this only a solver that loads quickly is asked.
_MOST_TERMS = 300_000


def find_counterexample(claim: Candidate, solver: Solver, seconds: float) -> Candidate | None:
    """A verified point that contradicts the solver's claim, looked for as long as the claim itself took."""
    stage = claim.stage
    program = stage.program(solver.target)
    if claim.solution.checked:
        return None
    if claim.status == "optimal" and program.goals and numeric_range(program) >= _DOUBTFUL_RANGE:
        found = _second_opinion(stage, solver, seconds, any_point=False)
        unbounded = (
            found.status == "unbounded" and found.usable and found.solver and found.solver.reliable_if_linear
        )
        return found if unbounded or claim.is_refuted_by(found) else None
    if claim.status != "infeasible":
        return None
    found = _second_opinion(stage, solver, seconds, any_point=True)
    return found if found.usable and found.verdict and found.verdict.max_violation < _EXACTLY else None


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
    return found if any_point else polish(found, second)
