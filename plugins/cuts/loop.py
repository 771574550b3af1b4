"""Runs a search for a job, and turns however it ends into a `Solution`."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form, sign_of
from optc.compiler.ir.program import Program
from optc.compiler.tolerances import FEASIBILITY, RESOLUTION
from optc.dsl.diagnostics import error
from optc.plugins.cuts.solving import Infeasible, Relaxation, SolverFailure, UnboundedRelaxation
from optc.plugins.cuts.state import SearchState
from optc.plugins.forms import recession_form
from optc.plugins.incumbent import Incumbent
from optc.plugins.interface import Job
from optc.plugins.rays import improving_ray
from optc.plugins.workers import Deadline, Stopped
from optc.solvers.base import Settings, Solution, Stop, usage_error
from optc.solvers.catalogue import Solver, automatic_solvers
from optc.solvers.certificates import is_improving_ray
from optc.solvers.interrupts import catching_interrupts
from optc.solvers.scaling.factors import Units
from optc.solvers.scaling.origins import solve_from_origins

Search = Callable[[SearchState], None]
_STALLED = "the cuts became too fine for the solver's tolerances before the gap closed"


def master_solver(job: Job) -> Solver:
    """The user's solver, or else the first that takes integers and, if possible, cuts during its search."""
    if job.solver and job.solver.target.integers:
        return job.solver
    able = [solver for solver in automatic_solvers() if solver.target.integers]
    if job.solver:
        names = " or ".join(f"`{solver.name}`" for solver in able)
        hint = "Clarabel is given the cones whichever you choose"
        raise usage_error(f"this method solves its master with {names}, not `{job.solver.name}`", hint)
    return max(able, key=lambda solver: solver.branch_and_cut)


def run_search(job: Job, program: Program, search: Search, *, keep_origins: bool = False) -> Solution:
    """`search` minimises its state's form: the program's, from origins and in units that suit it."""

    def run(form: Form, settings: Settings) -> Solution:
        scaling = Units.of(form, settings.centre).scaling(form)
        scaled = replace(job, settings=settings).in_units(scaling)
        incumbent = Incumbent[Floats](
            settings.gap, scaled.report, scale=sign_of(program), resolution=RESOLUTION
        )
        deadline, start = Deadline(settings.deadline), scaled.settings.start
        state = SearchState(scaling.apply(form), incumbent, deadline, scaling, start)
        return scaling.undo(_conclude(scaled, program, search, state))

    with catching_interrupts():
        form = Form.of(program)
        return run(form, job.settings) if keep_origins else solve_from_origins(form, job.settings, run)


def _conclude(job: Job, program: Program, search: Search, state: SearchState) -> Solution:
    incumbent, message = state.incumbent, _STALLED
    stop: Stop = "error"
    try:
        if _meets_ray(search, state):
            return _unbounded_or_infeasible(program, search, state)
    except Stopped:
        stop, message = job.stop or "time_limit", ""
    except SolverFailure as failure:
        message = str(failure)
    if incumbent.bound - incumbent.cost > 10 * incumbent.absolute_gap(incumbent.gap, incumbent.cost):
        message = "a cut removed a solution, so the bound is withdrawn; the model may be badly scaled"
        incumbent.bound, stop = -math.inf, "error"
    return incumbent.solution(incumbent.point, stop, message)


def _meets_ray(search: Search, state: SearchState) -> bool:
    """Runs the search, and says whether it ended at a ray of the relaxation."""
    try:
        if (state.form.lower > state.form.upper).any():
            raise Infeasible
        state.check_time()
        search(state)
    except Infeasible:
        state.incumbent.prove(math.inf)
    except UnboundedRelaxation:
        return True
    return False


def _unbounded_or_infeasible(program: Program, search: Search, state: SearchState) -> Solution:
    """A ray proves nothing until there is a solution to start it from."""
    if state.incumbent.point is None:
        any_point: Incumbent[Floats] = Incumbent(state.incumbent.gap)
        _meets_ray(search, replace(state, form=state.form.without_objective(), incumbent=any_point))
        if any_point.point is None:
            if any_point.closed:
                return Solution("infeasible")
            raise SolverFailure(_STALLED)
    ray = _integer_ray(state.form, state.deadline)
    if ray is None:
        raise error(
            "the objective has no limit once the integers are relaxed, so this method cannot start",
            program.goals[0].origin.span,
            hint="give the variables bounds, or use `--method direct`",
        )
    return Solution("unbounded", ray=ray)


def _integer_ray(form: Form, deadline: Deadline) -> Floats | None:
    """A direction that lowers the cost for ever, and passes through whole numbers again and again."""
    if (ray := improving_ray(form, deadline.at)) is None:
        raise SolverFailure("a solver wrongly saw no limit to the objective; the model may be badly scaled")
    if not len(form.cones):
        # A polyhedron's rays are rational, which a cone's need not be.
        return ray
    whole, ray = np.flatnonzero(form.integer), ray / np.abs(ray).max()
    for scale in (0.0, 1.0, 12.0, 2520.0):
        steps = np.round(ray[whole] * scale)
        directions = Relaxation(recession_form(form, reach=2 * scale + 1))
        directions.model.set_bounds(whole, steps, steps)
        rounded = directions.solve(deadline)
        if rounded.status == "optimal" and is_improving_ray(form, rounded.values, FEASIBILITY):
            return rounded.values
    return None
