"""HiGHS, started from a plan that is rounded out of the continuous relaxation.

At a region's size, HiGHS has a good bound long before it has a good plan. Few decisions are fractional, and
the relaxation is quick to solve again after one is rounded.
"""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

import numpy as np
from highspy import HighsModelStatus

from optc.compiler.arrays import Floats
from optc.compiler.ir.program import Program
from optc.compiler.ir.targets import NotAccepted
from optc.plugins.interface import Job
from optc.solvers.base import Solution, relative_gap
from optc.solvers.catalogue import HIGHS, SCIP
from optc.solvers.highs import backend

_WHOLE = 1e-7
# A rounding that costs less than this share of the objective is kept without trying the other way.
_CHEAP = 5e-6
# Within so many times the gap asked for, only the bound needs work, and HiGHS's heuristics delay it.
_NEAR = 4
_ONLY_PROVE = {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


def solve(job: Job) -> Solution:
    try:
        solver = job.solver or HIGHS
        program = job.lower(solver.target)
    except NotAccepted:
        if job.solver:
            raise
        solver, program = SCIP, job.lower(SCIP.target)
    if solver != HIGHS or job.settings.start is not None or not program.integer.any():
        return replace(solver.solve(program, job.settings, job.progress), solver=solver.name)

    dived = _dive(job, program)
    gap = relative_gap(dived.objective, dived.bound)
    if gap is not None and gap <= job.settings.gap:
        return replace(dived, status="optimal")
    if stop := job.stop:
        return replace(dived, stop=stop)
    is_near = gap is not None and gap <= _NEAR * job.settings.gap
    options = {**(_ONLY_PROVE if is_near else {}), **job.settings.options}
    settings = replace(job.settings, start=dived.values, options=options)
    found = replace(HIGHS.solve(program, settings, job.progress), solver="highs")
    if found.status not in ("feasible", "unknown") or dived.bound is None:
        return found
    best = found if found.values is not None or dived.values is None else replace(dived, stop=found.stop)
    return replace(best, bound=max(dived.bound, -math.inf if found.bound is None else found.bound))


def _dive(job: Job, program: Program) -> Solution:
    """The relaxation's bound and a plan, as far as they are reached. The objective is minimised."""
    nothing = Solution("unknown", solver="highs")
    relaxation: Any = backend.loaded(program, job.settings)
    if relaxation is None:
        return nothing
    whole = np.flatnonzero(program.integer).astype(np.int32)
    relaxation.changeColsIntegrality(len(whole), whole, np.zeros(len(whole), np.uint8))
    for callback in (relaxation.cbIpmInterrupt, relaxation.cbSimplexInterrupt):
        callback.subscribe(lambda event: event.interrupt(job.stop is not None))

    def optimum() -> float:
        relaxation.run()
        solved = relaxation.getModelStatus() == HighsModelStatus.kOptimal
        return float(relaxation.getObjectiveValue()) if solved else math.inf

    def fixed(column: int, value: float) -> float:
        relaxation.changeColBounds(column, value, value)
        return optimum()

    relaxation.setOptionValue("solver", "ipm")
    bound = cost = optimum()
    if bound == math.inf:
        return nothing
    job.report(bound, None)
    relaxation.setOptionValue("solver", "simplex")
    while cost < math.inf:
        values: Floats = np.array(relaxation.getSolution().col_value)
        off = np.abs(values[whole] - values[whole].round())
        if off.max() <= _WHOLE:
            job.report(bound, cost)
            return Solution("feasible", values=values, objective=cost, bound=bound, solver="highs")
        column = int(whole[np.where(off > _WHOLE, off, 1).argmin()])
        near = round(values[column])
        before, cost = cost, fixed(column, near)
        if cost > before + _CHEAP * abs(bound):
            other = fixed(column, near + math.copysign(1, values[column] - near))
            cost = other if other <= cost else fixed(column, near)
    return replace(nothing, bound=bound)
