"""Claims that no point can verify, put to a second solver: that nothing is feasible, or nothing better."""

from __future__ import annotations

from dataclasses import replace

from optc.compiler.tolerances import FEASIBILITY
from optc.driver.numeric_range import scaled_range
from optc.driver.objective_stage import Candidate
from optc.driver.safeguards.polish import polish

# Solvers' tolerances are near 1e-7, so beyond this range they cannot tell a small number from none.
_DOUBTFUL_RANGE = 1e8
_LEAST_SECONDS = 2.0
# A point that holds only within the tolerance does not refute infeasibility.
_EXACTLY = FEASIBILITY / 10_000


def find_counterexample(claim: Candidate, seconds: float) -> Candidate | None:
    """A verified point that contradicts the claim, looked for as long as the claim itself took."""
    if claim.solution.checked or claim.stage.stop:
        return None
    if claim.status == "optimal" and claim.stage.objectives and numeric_range(claim) >= _DOUBTFUL_RANGE:
        found = _second_opinion(claim, seconds, any_point=False)
        unbounded = found and found.status == "unbounded" and found.usable and found.solution.checked
        return found if unbounded or (found and claim.is_refuted_by(found)) else None
    if claim.status != "infeasible":
        return None
    found = _second_opinion(claim, seconds, any_point=True)
    return (
        found if found and found.usable and found.verdict and found.verdict.max_violation < _EXACTLY else None
    )


def numeric_range(claim: Candidate) -> float:
    """That of the program that the claim is about, once it is scaled."""
    program = claim.stage.program(claim.solver.target) if claim.solver else claim.stage.programs.any_lowered()
    return scaled_range(program) if program else 1.0


def _second_opinion(claim: Candidate, seconds: float, *, any_point: bool) -> Candidate | None:
    """`exp(50)` is too large for a solver, but still a number: so a search for any point drops objectives."""
    stage, first, programs = claim.stage, claim.solver, claim.stage.programs
    nonlinear = any(each.graph.steps for each in programs.formulation.objectives)
    feasibility = programs.without_objectives()
    if any_point and nonlinear and not stage.earlier_optima and any(feasibility.solvers()):
        programs = feasibility
    if not (second := next((other for other in programs.solvers() if other is not first), first)):
        return None
    program = replace(stage, programs=programs).program(second.target)
    settings = replace(stage.settings, options={}, start=None, duals=False, tight=second is first)
    asked = replace(program, goals=()) if any_point else program
    found = stage.solve(second, asked, settings.within(max(_LEAST_SECONDS, seconds)))
    return found if any_point else polish(found, second)
