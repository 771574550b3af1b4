"""Runs a search for a job, and turns however it ends into a `Solution`."""

from __future__ import annotations

import math
from collections.abc import Callable, Collection
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, owners
from optc.compiler.ir.program import Cones, Program
from optc.dsl.diagnostics import error
from optc.plugins.cuts.balancing import balanced
from optc.plugins.cuts.conic import relaxation_of
from optc.plugins.cuts.form import Form, sign_of
from optc.plugins.cuts.ledger import Ledger
from optc.plugins.cuts.outcome import Infeasible, SolverFailure, UnboundedRelaxation
from optc.plugins.cuts.scaling import rescaled
from optc.plugins.interface import Job
from optc.plugins.workers import Deadline, Stopped
from optc.solvers.base import OptionValue, Solution, Stop, usage_error
from optc.solvers.interrupts import catching_interrupts

Search = Callable[[Ledger], None]
_STALLED = "the cuts became too fine for the solver's tolerances before the gap closed"


def split_options(job: Job, prefix: str, known: Collection[str]) -> tuple[dict[str, OptionValue], ...]:
    """The method's own options, which are written `prefix.name`, and the solver's."""
    given = job.settings.options
    ours = {name.removeprefix(f"{prefix}."): given[name] for name in given if name.startswith(f"{prefix}.")}
    for name in ours.keys() - known:
        listed = ", ".join(f"`{prefix}.{each}`" for each in known)
        raise usage_error(f"there is no option `{prefix}.{name}`", f"this method takes {listed}")
    return ours, {name: value for name, value in given.items() if not name.startswith(f"{prefix}.")}


def conduct(job: Job, program: Program, search: Search) -> Solution:
    """`search` minimises its ledger's form, in which the declared variables keep their units."""
    added = np.zeros(program.width, bool)
    for family in program.variables:
        added[family.columns] = bool(family.role)
    families = owners(np.array([len(family.starts) - 1 for family in program.all(Cones)], np.int64))
    with catching_interrupts():
        form = Form.of(program)
        with suppress(Stopped):
            form = balanced(form, families, added, Deadline(job.settings.deadline))
        form, units = rescaled(form, added)
        found = _conducted(job, program, form, search)
    values, ray = (None if each is None else each * units for each in (found.values, found.ray))
    return replace(found, values=values, ray=ray)


def _conducted(job: Job, program: Program, form: Form, search: Search) -> Solution:
    sign = sign_of(program)

    def shown(value: float) -> float | None:
        return sign * value + 0.0 if math.isfinite(value) else None

    def report(ledger: Ledger) -> None:
        job.report(shown(min(ledger.bound, ledger.best)), shown(ledger.best))

    ledger = Ledger(form, job.settings.gap, Deadline(job.settings.deadline), report)
    stop: Stop = "error"
    message = _STALLED
    try:
        if _run(search, ledger):
            return _without_floor(program, search, ledger)
    except Stopped:
        stop, message = job.stop or "time_limit", ""
    except SolverFailure as trouble:
        message = str(trouble)

    if ledger.values is None:
        if ledger.bound == math.inf:
            return Solution("infeasible")
        return Solution("unknown", stop, bound=shown(ledger.bound), message=message)
    if ledger.bound - ledger.best > 10 * ledger.gap * max(1.0, abs(ledger.best)):
        message = "a cut removed a solution, so the bound is withdrawn; the model may be badly scaled"
        return Solution("feasible", "error", ledger.values, shown(ledger.best), message=message)
    best, bound = shown(ledger.best), shown(min(ledger.bound, ledger.best))
    if ledger.closed:
        return Solution("optimal", "finished", ledger.values, best, bound)
    return Solution("feasible", stop, ledger.values, best, bound, message=message)


def _run(search: Search, ledger: Ledger) -> bool:
    """Whether the search met a ray."""
    try:
        if (ledger.form.lower > ledger.form.upper).any():
            raise Infeasible
        ledger.check_time()
        search(ledger)
    except Infeasible:
        ledger.prove(math.inf)
    except UnboundedRelaxation:
        return True
    return False


def _without_floor(program: Program, search: Search, ledger: Ledger) -> Solution:
    """A ray proves nothing until there is a solution to start it from."""
    form = ledger.form
    if ledger.values is None:
        anywhere = Ledger(replace(form, cost=np.zeros(form.width), constant=0.0), ledger.gap, ledger.deadline)
        _run(search, anywhere)
        if anywhere.values is None:
            if anywhere.bound == math.inf:
                return Solution("infeasible")
            raise SolverFailure(_STALLED)
    ray = _ray(form, ledger.deadline)
    if ray is None:
        raise error(
            "the objective has no limit once the integers are relaxed, so this method cannot start",
            program.goals[0].origin.span,
            hint="give the variables bounds, or use `--method direct`",
        )
    return Solution("unbounded", ray=ray)


def _ray(form: Form, deadline: Deadline) -> Floats | None:
    """A direction that lowers the cost for ever, and passes through whole numbers again and again."""
    falling = -1e-7 * np.abs(form.cost).max()
    ray = relaxation_of(form.directions(reach=1.0)).solve(deadline)
    if ray.status != "optimal" or ray.bound > falling:
        raise SolverFailure("a solver wrongly saw no limit to the objective; the model may be badly scaled")
    if not len(form.cones):
        # A polyhedron's rays are rational, which a cone's need not be.
        return ray.values
    whole = np.flatnonzero(form.integer)
    for scale in (0.0, 1.0, 12.0, 2520.0):
        steps = np.round(ray.values[whole] * scale)
        directions = relaxation_of(form.directions(reach=2 * scale + 1))
        directions.bound(whole, steps, steps)
        rounded = directions.solve(deadline)
        if rounded.status == "optimal" and rounded.bound < falling * max(1.0, scale):
            return rounded.values
    return None
