"""Polishing: the continuous part of an answer solved again, with its integers held at whole numbers.

A search lets its integers and its rows be out by a tolerance, and SCIP only approaches a cone by cuts. With
the integers held, a linear or a conic solver gives a point that is exact, and the best for those integers.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import is_curved, whole_bounds
from optc.compiler.ir.program import Indicators, Program
from optc.compiler.tolerances import FEASIBILITY
from optc.driver.objective_stage import Candidate
from optc.plugins.cuts.solving import target_named
from optc.solvers.base import Settings
from optc.solvers.catalogue import CLARABEL, Solver

# What takes a model that is convex but for its integers.
CONVEX = target_named("outer approximation")
# Making a last point usable is worth this long beyond a time limit.
_GRACE_SECONDS = 2.0


def polish(candidate: Candidate, solver: Solver | None = None, program: Program | None = None) -> Candidate:
    """The same claim with a better point, if there is one. The claim may be about another `program`."""
    stage, values = candidate.stage, candidate.solution.values
    programs, integer = stage.programs, stage.formulation.integer
    searched = program or (stage.program(solver.target) if solver else programs.any_lowered())
    if values is None or not (integer.any() or (solver and searched and searched.integer.any())):
        return candidate
    if not candidate.defect and (integer.all() or not searched):
        return candidate
    curved = not searched or is_curved(searched)
    if curved and CLARABEL.installed and programs.fits(CONVEX):
        held = _with_integers_held(stage.program(CONVEX), values[: len(integer)])
        if not held.integer.any() and (candidate := _solve_held(candidate, CLARABEL, held)).usable:
            return candidate
    if solver := solver or next(programs.solvers(), None):
        program = program or stage.program(solver.target)
        held = _with_integers_held(program, values[: _shared_columns(candidate, solver, program)])
        # What is curved, or has integers left, may take as long as the search did.
        if candidate.defect or not (curved or (held.integer & (held.lower < held.upper)).any()):
            return _solve_held(candidate, solver, held)
    return candidate


def _shared_columns(candidate: Candidate, solver: Solver, program: Program) -> int:
    """Another solver's columns, or a method's, are the program's only as far as the user's go."""
    return program.width if candidate.solver is solver else candidate.stage.formulation.width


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
    stage, given = candidate.stage, candidate.stage.settings
    settings = Settings(deadline=given.deadline + _GRACE_SECONDS, gap=0.0, threads=given.threads, duals=False)
    found = stage.solve(solver, held, replace(settings, tight=solver is not CLARABEL))
    if not found.feasible and found.solution.values is not None:
        found = stage.solve(solver, held, replace(settings, tight=True, centre=found.solution.values))
    if not found.feasible or found.status == "unbounded" != candidate.status:
        return candidate
    assert found.solution.values is not None
    values, shared = np.array(candidate.solution.values), _shared_columns(candidate, solver, held)
    values[:shared] = found.solution.values[:shared]
    polished = replace(candidate, verdict=found.verdict, cost=found.cost, violates_big_m=found.violates_big_m)
    polished = polished.with_claim(values=values)
    if candidate.defect or polished.cost <= candidate.cost:
        return polished
    # The first point owes something to the tolerance. A little is no reason to lose the proof.
    owes_much = polished.cost - candidate.cost > 10 * FEASIBILITY * abs(polished.cost)
    return polished if found.status == "optimal" and (owes_much or not polished.defect) else candidate
