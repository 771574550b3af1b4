"""One objective, optimised by a solver or by a method, and claiming no more than has been checked.

A solver's answer is repaired if it has a defect. Its proof is checked if the model is continuous and convex.
A claim that is still only the solver's word is cross-checked, and an optimum at a vast value is probed for
unboundedness. A defect that remains then downgrades the status.
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from optc.driver.objective_stage import Candidate, Defect, ObjectiveStage, best_of, is_consistent
from optc.driver.options import Options
from optc.driver.safeguards.cross_check import find_counterexample, numeric_range
from optc.driver.safeguards.methods import run_method
from optc.driver.safeguards.proofs import SCALE_HINT, check_proof, with_refutation
from optc.driver.safeguards.repair import solve_and_repair
from optc.driver.safeguards.unbounded_probe import probe_for_unboundedness
from optc.plugins.interface import Method
from optc.solvers.catalogue import Solver

_UNTRUSTED_RANGE = 1e12
# A solver's error speaks for itself, and the result lists what an infeasible point violates.
_WARNINGS: dict[Defect, str | None] = {
    "solver_error": None,
    "infeasible_point": None,
    "big_m_violation": "a constraint holds only within the tolerance that its large coefficients allow",
    "invalid_bound": "this solution is better than the solver's bound, so nothing is proved",
    "open_gap": "this solution holds, but could not be proved optimal",
}


def solve_directly(stage: ObjectiveStage, asked: Solver | None) -> Candidate:
    """With the solver that was asked for, or else the best for the model, and others if that fails."""
    solver, began = asked or stage.programs.choose(), time.monotonic()
    candidate = solve_and_repair(stage, solver)
    # The user's solver options are for the first solver alone.
    stage = stage.without_options()
    if not candidate.defect and not stage.stop:
        candidate = check_proof(stage, candidate)
    elif candidate.defect and not asked:
        candidate = _try_other_solvers(stage, candidate, solver)
    return _conclude(probe_for_unboundedness(_cross_check(stage, candidate, time.monotonic() - began)))


def solve_by_method(
    stage: ObjectiveStage, asked: Solver | None, method: Method, options: Options
) -> Candidate:
    """With a method, whose answer is verified and cross-checked like a solver's."""
    began = time.monotonic()
    candidate = run_method(stage, method, options, asked)
    if not stage.earlier_optima:
        candidate = _cross_check(stage.without_options(), candidate, time.monotonic() - began)
    return _conclude(candidate)


def _conclude(candidate: Candidate) -> Candidate:
    if (
        candidate.solution.stop != "error"
        and candidate.solution.message
        and not (candidate.solver and candidate.solution.cut_short)
    ):
        candidate = candidate.with_warning(candidate.solution.message)
    return _downgrade_if_defective(_warn_of_numeric_range(candidate))


def _cross_check(stage: ObjectiveStage, claim: Candidate, seconds: float) -> Candidate:
    """The claim, unless a second solver finds a point that refutes it: then that solver's own answer."""
    counterexample = None if claim.defect else find_counterexample(claim, seconds)
    if not counterexample:
        return claim
    second = counterexample.solver
    assert second
    found = solve_and_repair(stage, second) if stage.programs.fits(second.target) else claim
    if not (found.feasible and is_consistent(found, counterexample)):
        unproved = replace(counterexample, solver=found.solver, dual_bound=-np.inf)
        found = unproved.with_claim(status="feasible", stop=stage.stop or "finished")
    return with_refutation(found, claim)


def _try_other_solvers(stage: ObjectiveStage, best: Candidate, failed: Solver) -> Candidate:
    for solver in stage.programs.solvers():
        if solver is failed or stage.stop:
            continue
        found = solve_and_repair(stage, solver)
        if not found.defect and is_consistent(found, best):
            message = f"{failed.target.name} gave no sound answer, so {solver.target.name} was used"
            return found.with_warning(message)
        best = best_of(best, found)
    return best


def _warn_of_numeric_range(candidate: Candidate) -> Candidate:
    if candidate.status in ("feasible", "unknown") or candidate.solution.checked:
        return candidate
    if (ratio := numeric_range(candidate)) < _UNTRUSTED_RANGE:
        return candidate
    message = (
        f"in any units the model's numbers differ in size by {ratio:.0e}, too much to trust a solver's proof"
    )
    return candidate.with_warning(message, "use smaller bounds and big-Ms; see `optc explain`")


def _downgrade_if_defective(candidate: Candidate) -> Candidate:
    """A claim with a defect proves nothing: it becomes `feasible` or `unknown`, with a warning."""
    solution, defect = candidate.solution, candidate.defect
    if defect is None:
        return candidate
    if solution.stop == "error":
        candidate = candidate.with_warning(solution.message or "the solver failed", SCALE_HINT)
    if message := _WARNINGS[defect]:
        candidate = candidate.with_warning(message, SCALE_HINT)
    if defect == "invalid_bound":
        candidate = replace(candidate, dual_bound=-np.inf)
    stop = candidate.stage.stop or ("error" if defect == "infeasible_point" else solution.stop)
    return candidate.with_claim(
        status="feasible" if candidate.feasible else "unknown", stop=stop, duals=None, checked=False
    )
