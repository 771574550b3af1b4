"""Fractional diving for a first incumbent, and then HiGHS from there.

The dive solves the LP relaxation, fixes the integer variable that is nearest to a whole number, and solves
again, until none is fractional. A rounding that costs much is tried the other way too.

At a region's size, HiGHS has a good bound long before it has a good plan. Few decisions are fractional, and
the relaxation is quick to solve again after one is rounded.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form
from optc.compiler.ir.targets import NotAccepted
from optc.compiler.tolerances import INTEGRALITY
from optc.plugins.incumbent import Incumbent
from optc.plugins.interface import Job
from optc.solvers.base import Algorithm, Solution
from optc.solvers.catalogue import HIGHS, SCIP

# A rounding that costs less than this share of the objective is kept without trying the other way.
_CHEAP = 5e-6
# Within so many times the gap asked for, only the bound needs work, and HiGHS's heuristics delay it.
_NEAR = 4
_ONLY_PROVE = {
    f"mip_heuristic_run_{name}": False for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


def solve(job: Job) -> Solution:
    """The method `diving` of `waste`, whose objective is minimised. Another solver just runs as it is."""
    try:
        solver = job.solver or HIGHS
        program = job.lower(solver.target)
    except NotAccepted:
        if job.solver:
            raise
        solver, program = SCIP, job.lower(SCIP.target)
    if solver != HIGHS or job.settings.start is not None or not program.integer.any():
        return replace(solver.solve(program, job.settings, job.progress), solver=solver.name)

    incumbent = Incumbent[Floats](job.settings.gap, job.report, smallest_gap=0)
    _dive(job, Form.of(program), incumbent)
    if incumbent.closed or job.stop:
        return incumbent.solution(incumbent.point, job.stop or "finished", solver=solver.name)
    is_near = incumbent.prunes(incumbent.bound, _NEAR * incumbent.gap)
    options = {**(_ONLY_PROVE if is_near else {}), **job.settings.options}
    found = solver.solve(program, replace(job.settings, start=incumbent.point, options=options), job.progress)
    if found.status not in ("feasible", "unknown"):
        return replace(found, solver=solver.name)
    if found.values is not None and found.objective is not None:
        incumbent.offer(found.values, found.objective)
    if found.bound is not None:
        incumbent.prove(found.bound)
    return incumbent.solution(incumbent.point, found.stop, found.message, solver.name)


def _dive(job: Job, form: Form, incumbent: Incumbent[Floats]) -> None:
    """Gives the incumbent the relaxation's bound and a plan, as far as they are reached."""
    relaxation, integers = HIGHS.load(form.relaxed()), np.flatnonzero(form.integer)

    def optimum(algorithm: Algorithm) -> tuple[float, Floats]:
        found = relaxation.solve(replace(job.settings, algorithm=algorithm, duals=False))
        if found.status != "optimal" or found.objective is None or found.values is None:
            return math.inf, np.empty(0)
        return found.objective, found.values

    def fix(column: int, value: float) -> tuple[float, Floats]:
        relaxation.set_bounds(np.array([column]), value, value)
        return optimum("dual")

    cost, values = optimum("barrier")
    if cost < math.inf:
        incumbent.prove(cost)
    while cost < math.inf:
        off = np.abs(values - values.round())[integers]
        if not (fractional := off > INTEGRALITY / 10).any():
            incumbent.offer(values, cost)
            return
        column = integers[np.where(fractional, off, 1).argmin()]
        near = round(values[column])
        far, cheap = near + math.copysign(1, values[column] - near), cost + _CHEAP * abs(incumbent.bound)
        cost, values = fix(column, near)
        if cost > cheap:
            other = fix(column, far)
            cost, values = other if other[0] <= cost else fix(column, near)
