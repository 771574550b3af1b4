"""One solve in MOSEK."""

from __future__ import annotations

import math
from typing import Any

import mosek
import numpy as np

from optc.compiler.ir.matrix import Form
from optc.compiler.tolerances import INTEGRALITY, NO_LIMIT
from optc.solvers.base import (
    OnProgress,
    OptionValue,
    Settings,
    Solution,
    SolverOptions,
    Stop,
    solver_error,
)
from optc.solvers.interrupts import interrupted
from optc.solvers.mosek.task import load
from optc.solvers.own_options import set_options
from optc.solvers.reporting import ProgressReporter, finite

_PARAMETERS = {"MSK_IPAR_": "iparam", "MSK_DPAR_": "dparam", "MSK_SPAR_": "sparam"}
_LICENCE_ERRORS = range(1000, 1030)
# Limits that only the user's own options can set.
_AT_A_LIMIT = (
    "trm_max_iterations",
    "trm_objective_range",
    "trm_mio_num_relaxs",
    "trm_mio_num_branches",
    "trm_num_max_num_int_solutions",
)


def solve(form: Form, settings: Settings, progress: OnProgress | None) -> Solution:
    """Raises `SolverError` if there is no licence."""
    with mosek.Task() as task:
        try:
            _configure(task, settings)
            load(task, form)
            _start(task, form, settings)
            _listen(task, ProgressReporter(progress))
            ending = task.optimize()
        except mosek.Error as problem:
            if int(problem.errno) not in _LICENCE_ERRORS:
                return Solution("unknown", "error", message=str(problem))
            hint = "set one up as MOSEK's manual says, or leave out `--solver mosek`: the others need none"
            message = f"MOSEK has no valid licence ({str(problem.errno).removeprefix('rescode.')})"
            raise solver_error(message, hint) from problem
        return _solution(task, ending, settings)


def _configure(task: Any, settings: Settings) -> None:
    task.putdouparam(mosek.dparam.data_tol_bound_inf, NO_LIMIT)
    if math.isfinite(settings.seconds_left):
        task.putdouparam(mosek.dparam.optimizer_max_time, settings.seconds_left)
    task.putdouparam(mosek.dparam.mio_tol_rel_gap, settings.gap)
    task.putintparam(mosek.iparam.num_threads, settings.threads or 0)
    task.putdouparam(mosek.dparam.mio_tol_abs_relax_int, 1e-9 if settings.tight else INTEGRALITY)
    if settings.tight:
        task.putdouparam(mosek.dparam.mio_tol_feas, 1e-9)
        task.putdouparam(mosek.dparam.intpnt_co_tol_pfeas, 1e-10)
    _set_options(task, settings.options)


def _start(task: Any, form: Form, settings: Settings) -> None:
    integers = np.flatnonzero(form.integer)
    if settings.start is not None and len(integers):
        start = np.zeros(form.width)
        start[: len(settings.start)] = np.nan_to_num(settings.start)
        task.putxx(mosek.soltype.itg, start)
        task.putintparam(mosek.iparam.mio_construct_sol, mosek.onoffkey.on)


def _set_options(task: Any, options: SolverOptions) -> None:
    """Takes `MSK_DPAR_MIO_MAX_TIME`, or just `mio_max_time`. MOSEK reads each value as text."""
    short = {
        key: prefix + key.upper()
        for prefix, group in _PARAMETERS.items()
        for key in (str(member).partition(".")[2] for member in getattr(mosek, group).values)
    }
    full = {name.casefold(): name for name in short.values()} | short

    def put(name: str, value: OptionValue) -> None:
        try:
            task.putparam(full[name.casefold()], value)
        except mosek.Error as problem:
            raise ValueError(value) from problem

    numeric = {name: int(value) if isinstance(value, bool) else value for name, value in options.items()}
    set_options("MOSEK", numeric, short, lambda name: full.get(name.casefold()), put)


def _listen(task: Any, report: ProgressReporter) -> None:
    def on_event(_where: object, reals: Any, integers: Any, _longs: object) -> bool:
        bounded = integers[int(mosek.iinfitem.mio_obj_bound_defined)]
        solved = integers[int(mosek.iinfitem.mio_num_int_solutions)]
        report(
            reals[int(mosek.dinfitem.mio_obj_bound)] if bounded else -math.inf,
            reals[int(mosek.dinfitem.mio_obj_int)] if solved else math.inf,
        )
        return interrupted()

    task.set_InfoCallback(on_event)


def _solution(task: Any, ending: Any, settings: Settings) -> Solution:
    code, state = mosek.rescode, mosek.solsta
    stops: dict[Any, Stop] = {code.trm_max_time: "time_limit", code.trm_user_callback: "interrupted"}
    name = str(ending).removeprefix("rescode.")
    stop = stops.get(ending, "finished" if name in _AT_A_LIMIT else "error")
    message = f"it ended with the code {name}"
    kinds = list(filter(task.solutiondef, (mosek.soltype.itg, mosek.soltype.bas, mosek.soltype.itr)))
    if not kinds:
        return Solution("unknown", stop, message=message)
    kind = next((kind for kind in kinds if task.getsolsta(kind) != state.unknown), kinds[0])
    found, integer = task.getsolsta(kind), kind == mosek.soltype.itg
    if task.getprosta(kind) in (mosek.prosta.prim_infeas, mosek.prosta.prim_and_dual_infeas):
        return Solution("infeasible")
    if task.getprosta(kind) in (mosek.prosta.dual_infeas, mosek.prosta.prim_infeas_or_unbounded):
        ray = np.array(task.getxx(kind)) if found == state.dual_infeas_cer else None
        return Solution("unbounded", ray=ray)

    bounded = integer and task.getintinf(mosek.iinfitem.mio_obj_bound_defined)
    bound = finite(task.getdouinf(mosek.dinfitem.mio_obj_bound)) if bounded else None
    feasible = found in (state.optimal, state.integer_optimal, state.prim_feas, state.prim_and_dual_feas)
    if not feasible and not (ending == code.trm_stall and found == state.unknown):
        return Solution("unknown", stop, bound=bound, message=message)
    values, objective = np.array(task.getxx(kind)), task.getprimalobj(kind)
    if found not in (state.optimal, state.integer_optimal):
        return Solution("feasible", stop, values, objective, bound, message=message)
    if integer:
        return Solution("optimal", "finished", values, objective, objective if bound is None else bound)
    duals = np.array(task.gety(kind)) if settings.duals else None
    reduced = np.subtract(task.getslx(kind), task.getsux(kind)) if settings.reduced_costs else None
    return Solution("optimal", "finished", values, objective, objective, duals, reduced_costs=reduced)
