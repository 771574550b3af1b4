"""A checked proof for a claim that came without one: from a solver that gives duals, or a ray found here."""

from __future__ import annotations

from dataclasses import replace

from optc.compiler.ir.matrix import Form
from optc.driver.diagnose.unbounded_ray import far_point
from optc.driver.objective_stage import Candidate, ObjectiveStage, is_consistent
from optc.driver.safeguards.methods import outer_approximation
from optc.driver.safeguards.polish import CONVEX
from optc.driver.safeguards.repair import solve_and_repair
from optc.driver.safeguards.unbounded_probe import probe_for_unboundedness
from optc.plugins.rays import improving_ray
from optc.solvers.base import Solution

SCALE_HINT = "very large or very small numbers are the usual cause; `optc explain` shows their range"


def check_proof(stage: ObjectiveStage, claim: Candidate) -> Candidate:
    """The claim with its proof, or the answer that a proof shows to be right; or else just the claim."""
    if claim.solution.checked or claim.status not in ("optimal", "infeasible", "unbounded"):
        return claim
    if claim.status == "unbounded" and stage.programs.fits(CONVEX):
        return _with_ray(stage, claim)
    # A solver that gives duals of its own may have been chosen because no other can cope.
    if stage.formulation.integer.any() or claim.solution.duals is not None:
        return claim
    if not (proved := _proved_by_another(stage, claim)):
        return claim
    if claim.status == proved.status == "infeasible":
        return claim.with_claim(checked=True)
    bounded = replace(claim, dual_bound=proved.dual_bound, proof=proved)
    bounded = bounded.with_claim(checked=True, resolution=proved.solution.resolution)
    if claim.status == proved.status and not bounded.defect:
        return bounded
    refuted = claim.status != proved.status or claim.is_refuted_by(proved)
    return with_refutation(proved, claim) if refuted else proved


def with_refutation(found: Candidate, claim: Candidate) -> Candidate:
    """With a warning that it replaces the claim, which was wrong."""
    called = "a worse solution optimal" if claim.status == "optimal" else f"the model {claim.status}"
    author = claim.solver.target.name if claim.solver else "the method"
    return found.with_warning(f"{author} called {called}, which is wrong", SCALE_HINT)


def _proved_by_another(stage: ObjectiveStage, claim: Candidate) -> Candidate | None:
    """An answer that is checked, or failing that a point that refutes the claim."""
    quiet = replace(stage, progress=None, settings=replace(stage.settings, start=None, duals=True))
    for solver in stage.programs.solvers():
        able = solver.duals and solver is not claim.solver and not stage.program(solver.target).integer.any()
        if able and not stage.stop:
            found = solve_and_repair(quiet, solver)
            if (found.solution.checked and not found.defect) or claim.is_refuted_by(found):
                return replace(found, stage=stage)
    return None


def _with_ray(stage: ObjectiveStage, claim: Candidate) -> Candidate:
    program = stage.program(CONVEX)
    if (ray := improving_ray(Form.of(program), stage.settings.deadline)) is not None:
        return claim.with_claim(ray=ray, checked=True)
    if not program.integer.any() and (proved := _proved_by_another(stage, claim)):
        return proved
    if program.integer.any():
        found = outer_approximation(stage)
        if found and found.status == "optimal" and not found.defect and is_consistent(found, claim):
            return found
    # Without a ray, as under a root, it is for the probe to say whether the objective improves for ever.
    far = stage.verify_claim(Solution("feasible", values=far_point(claim)), claim.solver)
    found = far if far.feasible else claim.with_claim(status="feasible" if claim.feasible else "unknown")
    if (probed := probe_for_unboundedness(found)).status == "unbounded":
        return probed
    message = "the solver saw no limit to the objective, but no ray confirms that"
    return found.with_warning(message, "the model may be unbounded; if it is not, give the variables bounds")
