"""SCIP: integers with cones, indicators, ordered sets, lazy rows, and whatever is not convex."""

from __future__ import annotations

import math
import os
import threading
from collections.abc import Mapping
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import pyscipopt

from optc.compiler.arrays import Floats
from optc.compiler.ir.poles import off_the_poles
from optc.compiler.ir.program import Cones, LinearRows, NonlinearRows, Program
from optc.solvers import own_options
from optc.solvers.base import OnProgress, OptionValue, Settings, Solution, Status, Stop
from optc.solvers.interrupts import interrupted
from optc.solvers.reporting import ProgressReporter, finite
from optc.solvers.scip.model import Loaded

_STOPS: dict[str, Stop] = {"timelimit": "time_limit", "userinterrupt": "interrupted", "memlimit": "error"}
_POLL_SECONDS = 0.05
# SCIP itself goes no nearer.


def solve(program: Program, settings: Settings, progress: OnProgress | None) -> Solution:
    solution = _solve(program, settings, progress)
    doubtful = solution.status == "unbounded" or solution.stop == "error"
    if not doubtful or not any(rows.lazy for rows in program.all(LinearRows)):
        return solution
    # SCIP may fail, or call a program unbounded, when only its lazy rows bound it.
    eager = (
        replace(rows, lazy=False) if isinstance(rows, LinearRows) else rows for rows in program.constraints
    )
    return _solve(replace(program, constraints=tuple(eager)), settings, progress)


def _solve(program: Program, settings: Settings, progress: OnProgress | None) -> Solution:
    try:
        loaded = Loaded(off_the_poles(program))
    except Exception as problem:
        # PySCIPOpt raises plain exceptions, here for numbers that SCIP takes to be infinite.
        if not str(problem).startswith("SCIP"):
            raise
        return Solution("unknown", "error", message="it cannot load numbers of this size")
    curved = any(isinstance(family, Cones | NonlinearRows) for family in program.constraints)
    if curved:
        # Beside nonlinear rows, these reductions can cut off every optimum, and a worse point is "optimal".
        loaded.model.setParam("misc/allowstrongdualreds", False)
    if program.all(Cones) and not program.all(NonlinearRows):
        # Once presolve has expanded a square, SCIP may no longer see the cone, and stall at one node.
        loaded.model.setParam("expr/pow/expandmaxexponent", 1)
    _configure(loaded.model, settings, curved=curved)
    if settings.start is not None:
        _start(loaded, settings.start)
    failure = _optimize(loaded.model, progress)
    return _solution(loaded, failure, settings.others)


def _configure(model: Any, settings: Settings, *, curved: bool) -> None:
    model.setParam("limits/time", min(settings.seconds_left, 1e20))
    # Cuts only approach a curve, so SCIP can branch for ever on the last digits of a gap.
    model.setParam("limits/gap", min(max(settings.gap, 1e-7 if curved else 0), 1e20))
    model.setParam("limits/absgap", 9e-7 if curved else min(settings.gap, 1e-7))
    # SCIP's own handler writes to standard output.
    model.setParam("misc/catchctrlc", False)
    if settings.tight:
        # Any smaller, and the LP solver complains on the terminal at every difficult node.
        model.setParam("numerics/feastol", 1e-7)
    set_options(model, settings.options)


def set_options(model: Any, options: Mapping[str, OptionValue]) -> None:
    known = model.getParams() if options else {}
    for name, value in options.items():
        if name not in known:
            raise own_options.unknown_option("SCIP", name, known)
        try:
            model.setParam(name, own_options.converted("SCIP", name, value, known[name]))
        except (ValueError, TypeError, OverflowError) as problem:
            raise own_options.bad_value("SCIP", name, value) from problem


def _start(loaded: Loaded, start: Floats) -> None:
    model, known = loaded.model, np.flatnonzero(np.isfinite(start))
    if not len(known):
        return
    point = model.createSol() if len(known) == len(loaded.variables) else model.createPartialSol()
    model.setParam("heuristics/completesol/maxunknownrate", 1.0)
    for column in known.tolist():
        model.setSolVal(point, loaded.variables[column], start[column])
    model.addSol(point)


def _optimize(model: Any, progress: OnProgress | None) -> str:
    """Solves on another thread, so that this one can hear Ctrl-C and report. Returns SCIP's error, if any."""
    standing = [-math.inf, math.inf]

    def note(model: Any, _event: object) -> None:
        standing[:] = (
            model.getDualbound(),
            model.getSolObjVal(model.getBestSol()) if model.getNSols() else math.inf,
        )

    if progress:
        events = pyscipopt.SCIP_EVENTTYPE
        model.attachEventHandlerCallback(note, [events.BESTSOLFOUND, events.DUALBOUNDIMPROVED])
    report = ProgressReporter(progress)
    solving = _thread_beside(os.getpid(), threading.get_ident()).submit(model.optimizeNogil)
    try:
        while not wait([solving], _POLL_SECONDS).done:
            report(*standing)
            if interrupted():
                _interrupt(model)
    finally:
        while not solving.done():
            _interrupt(model)
            wait([solving], _POLL_SECONDS)
    return str(solving.exception() or "").removeprefix("SCIP: ").rstrip("!")


@cache
def _thread_beside(_process: int, _thread: int) -> ThreadPoolExecutor:
    """Always the same one: SCIP's derivative library crashes once it has seen more than 64 threads."""
    return ThreadPoolExecutor(1, "scip")


def _interrupt(model: Any) -> None:
    if model.getStage() in (pyscipopt.SCIP_STAGE.PRESOLVING, pyscipopt.SCIP_STAGE.SOLVING):
        model.interruptSolve()


def _solution(loaded: Loaded, failure: str, most_others: int) -> Solution:
    model = loaded.model
    ending = model.getStatus()
    if ending == "infeasible":
        return Solution("infeasible")
    if ending in ("unbounded", "inforunbd"):
        return Solution("unbounded")
    optimal = ending in ("optimal", "gaplimit")
    stop = "error" if failure else _STOPS.get(ending, "finished")
    message = failure or ("" if optimal else f"it ended with the status {ending}")
    started = model.getStage() >= pyscipopt.SCIP_STAGE.TRANSFORMED
    bound = finite(model.getDualbound()) if started and not failure else None
    if not started or not model.getNSols():
        return Solution("unknown", stop, bound=bound, message=message)
    points = model.getSols()[: most_others + 1]
    values, *others = (
        np.array([model.getSolVal(point, x) for x in loaded.variables], np.float64) for point in points
    )
    status: Status = "optimal" if optimal else "feasible"
    return Solution(
        status, stop, values, model.getSolObjVal(points[0]), bound, message=message, others=tuple(others)
    )
