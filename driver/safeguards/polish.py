"""Polishing: the continuous part of an answer solved again, with its integers held at whole numbers.

A search lets its integers and its rows be out by a tolerance, and SCIP only approaches a cone by cuts. With
the integers held, a linear or a conic solver gives a point that is exact, and the best for those integers.
"""

from __future__ import annotations

import time
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import whole_bounds
from optc.compiler.ir.program import Cones, Indicators, NonlinearRows, Program
from optc.compiler.tolerances import FEASIBILITY
from optc.driver.objective_stage import Candidate
from optc.plugins.cuts.solving import target_named
from optc.solvers.base import Settings
from optc.solvers.catalogue import CLARABEL, Solver

CONVEX = target_named("outer approximation")
# Making a last point usable is worth this long beyond a time limit.
_GRACE_SECONDS = 2.0


def polish(candidate: Candidate, solver: Solver | None = None, program: Program | None = None) -> Candidate:
    """The same claim with a better point, if there is one. The claim may be about another `program`."""
    stage, values = candidate.stage, candidate.solution.values
    if values is None or not stage.formulation.width:
        return candidate
    programs, sound = stage.programs, not candidate.defect
    lowered = program or (stage.program(solver.target) if solver else programs.any_lowered())
    has_integers = stage.formulation.integer.any() or (solver and lowered and lowered.integer.any())
    if not has_integers or (sound and (stage.formulation.integer.all() or not lowered)):
        return candidate
    linear = bool(
        lowered and not any(isinstance(each, Cones | NonlinearRows) for each in lowered.constraints)
    )
    if not linear and CLARABEL.installed and programs.fits(CONVEX):
        held = _with_integers_held(stage.program(CONVEX), values[: stage.formulation.width])
        if not held.integer.any():
            candidate = _solve_held(candidate, CLARABEL, held)
            if candidate.usable:
                return candidate
    # What is not convex may take as long as the search did.
    if (linear or not sound) and (solver := solver or next(programs.solvers(), None)):
        own = candidate.solver is solver
        program = program or stage.program(solver.target)
        # A method's columns are the program's only as far as the user's go.
        shared = program.width if own and len(values) == program.width else stage.formulation.width
        held = _with_integers_held(program, values[:shared])
        if not (sound and (held.integer & (held.lower < held.upper)).any()):
            candidate = _solve_held(candidate, solver, held)
    return candidate


def _with_integers_held(program: Program, values: Floats) -> Program:
    """Those among the first columns. They are then no integers, unless a constraint needs them to be."""
    fixed = np.flatnonzero(program.integer[: len(values)] & np.isfinite(values))
    lower, upper, integer = program.lower.copy(), program.upper.copy(), program.integer.copy()
    least, most = whole_bounds(lower, upper, integer)
    lower[fixed] = upper[fixed] = np.clip(np.rint(values[fixed]), least[fixed], most[fixed])
    integer[fixed] = False
    for rows in program.all(Indicators):
        integer[rows.switches] = True
    return replace(program, lower=lower, upper=upper, integer=integer)


def _solve_held(candidate: Candidate, solver: Solver, held: Program) -> Candidate:
    stage = candidate.stage
    deadline = max(stage.settings.deadline, min(time.monotonic(), stage.settings.deadline) + _GRACE_SECONDS)
    options = stage.settings.options if candidate.solver is solver and candidate.defect else {}
    settings = Settings(
        deadline=deadline, gap=0.0, threads=stage.settings.threads, options=options, duals=False
    )
    found = stage.solve(solver, held, replace(settings, tight=solver is not CLARABEL))
    if not found.feasible and found.solution.values is not None:
        found = stage.solve(solver, held, replace(settings, tight=True, centre=found.solution.values))
    if not found.feasible or found.status == "unbounded" != candidate.status:
        return candidate
    values = np.array(candidate.solution.values)
    assert found.solution.values is not None
    shared = (
        len(values) if candidate.solver is solver and len(values) == held.width else stage.formulation.width
    )
    values[:shared] = found.solution.values[:shared]
    polished = replace(candidate, verdict=found.verdict, cost=found.cost, violates_big_m=found.violates_big_m)
    polished = polished.with_claim(values=values)
    if candidate.defect or polished.defect in (None, "invalid_bound"):
        return (
            polished
            if found.status == "optimal" or polished.cost <= candidate.cost or candidate.defect
            else candidate
        )
    # The first point owes a little to the tolerance, which is fair; or much, and then its bound is in doubt.
    owes_much = found.status == "optimal" and polished.cost - candidate.cost > 10 * FEASIBILITY * abs(
        polished.cost
    )
    return polished if owes_much else candidate
