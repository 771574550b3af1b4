"""One solve in SCIP. The package's docstring gives the reasons for its parameters."""

from __future__ import annotations

import math
import threading
from concurrent.futures import wait
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
import pyscipopt

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form
from optc.compiler.ir.poles import bound_away_from_poles
from optc.compiler.ir.program import NonlinearRows
from optc.compiler.tolerances import SMALLEST_GAP
from optc.solvers.base import REFUSED, OnProgress, Settings, Solution, Status, Stop
from optc.solvers.interrupts import interrupted
from optc.solvers.reporting import ProgressReporter, finite
from optc.solvers.scip.model import TIGHTEST, ScipModel
from optc.solvers.scip.tree import branch_and_cut
from optc.solvers.threads import ThreadPool

__all__ = ["branch_and_cut", "solve"]

_STOPS: dict[str, Stop] = {"timelimit": "time_limit", "userinterrupt": "interrupted", "memlimit": "error"}
_POLL_SECONDS = 0.05
_THREADS = ThreadPool(most=32)


def solve(form: Form, settings: Settings, progress: OnProgress | None) -> Solution:
    """Solves with the lazy rows left out at first, and again with them in if that ends badly."""
    solution = _solve(form, settings, progress)
    if form.lazy is not None and (solution.status == "unbounded" or solution.stop == "error"):
        return _solve(replace(form, lazy=None), settings, progress)
    return solution


def _solve(form: Form, settings: Settings, progress: OnProgress | None) -> Solution:
    nonlinear = [family for family in form.special if isinstance(family, NonlinearRows)]
    try:
        loaded = ScipModel(bound_away_from_poles(form, nonlinear))
    except Exception as problem:
        # PySCIPOpt raises plain exceptions, here for numbers that SCIP takes to be infinite.
        if not str(problem).startswith("SCIP"):
            raise
        return REFUSED
    model, curved = loaded.model, bool(nonlinear) or len(form.cones) > 0
    if curved:
        model.setParam("misc/allowstrongdualreds", False)
    if curved and not nonlinear:
        model.setParam("expr/pow/expandmaxexponent", 1)
    model.setParam("limits/gap", min(max(settings.gap, 1e-7 if curved else 0), 1e20))
    model.setParam("limits/absgap", 0.9 * SMALLEST_GAP if curved else min(settings.gap, 1e-7))
    if settings.tight:
        model.setParam("numerics/feastol", TIGHTEST)
    loaded.set_options(settings.options)
    if settings.start is not None:
        _start(loaded, form, settings.start)
    return _Search(loaded, settings).run(progress)


def _start(loaded: ScipModel, form: Form, start: Floats) -> None:
    start = np.r_[start, np.full(form.width - len(start), np.nan)]
    start, variables = np.r_[start, form.cones.entries.at(start)], loaded.variables + loaded.entries
    model, known = loaded.model, np.flatnonzero(np.isfinite(start))
    if not len(known):
        return
    point = model.createSol() if len(known) == len(variables) else model.createPartialSol()
    model.setParam("heuristics/completesol/maxunknownrate", 1.0)
    for column in known.tolist():
        model.setSolVal(point, variables[column], start[column])
    model.addSol(point)


class _Search:
    """SCIP solves on one of its own threads, so that this one can report, and pass an interrupt on."""

    def __init__(self, loaded: ScipModel, settings: Settings) -> None:
        self._loaded, self._model, self._settings = loaded, loaded.model, settings
        self._bound, self._best = -math.inf, math.inf
        self._improvements: list[Floats] = []
        self._freeing = threading.Lock()

    def run(self, progress: OnProgress | None) -> Solution:
        if progress:
            events = pyscipopt.SCIP_EVENTTYPE
            self._model.attachEventHandlerCallback(
                self._note, [events.BESTSOLFOUND, events.DUALBOUNDIMPROVED]
            )
        report, solving = ProgressReporter(progress), _THREADS.submit(self._optimize)
        try:
            while not wait([solving], _POLL_SECONDS).done:
                report(self._bound, self._best, self._improvements.pop() if self._improvements else None)
                if interrupted():
                    self._interrupt()
        finally:
            while not solving.done():
                self._interrupt()
                wait([solving], _POLL_SECONDS)
        return solving.result()

    def _optimize(self) -> Solution:
        model, settings, failure = self._model, self._settings, ""
        if "limits/time" not in settings.options:
            model.setParam("limits/time", min(settings.seconds_left, 1e20))
        try:
            model.optimizeNogil()
        except Exception as problem:
            failure = str(problem).removeprefix("SCIP: ").rstrip("!")
        solution = _solution(self._loaded, failure, settings.others)
        with self._freeing, suppress(Exception):
            model.freeProb()
        return solution

    def _note(self, model: Any, event: Any) -> None:
        self._bound = model.getDualbound()
        if event.getType() == pyscipopt.SCIP_EVENTTYPE.BESTSOLFOUND:
            point = model.getBestSol()
            self._best, self._improvements[:] = model.getSolObjVal(point), [self._loaded.values(point)]

    def _interrupt(self) -> None:
        with self._freeing:
            if self._model.getStage() in (pyscipopt.SCIP_STAGE.PRESOLVING, pyscipopt.SCIP_STAGE.SOLVING):
                self._model.interruptSolve()


def _solution(loaded: ScipModel, failure: str, most_others: int) -> Solution:
    model = loaded.model
    ending = model.getStatus()
    if ending == "infeasible" and not failure:
        return Solution("infeasible")
    if ending in ("unbounded", "inforunbd"):
        return Solution("unbounded")
    optimal = ending in ("optimal", "gaplimit")
    at_a_limit = optimal or ending.endswith("limit")
    stop = "error" if failure else _STOPS.get(ending, "finished" if at_a_limit else "error")
    message = failure or ("" if optimal else f"it ended with the status {ending}")
    started = model.getStage() >= pyscipopt.SCIP_STAGE.TRANSFORMED
    bound = finite(model.getDualbound()) if started and not failure else None
    if not started or not model.getNSols():
        return Solution("unknown", stop, bound=bound, message=message)
    points = model.getSols()[: most_others + 1]
    values, *others = map(loaded.values, points)
    status: Status = "optimal" if optimal else "feasible"
    return Solution(
        status, stop, values, model.getSolObjVal(points[0]), bound, message=message, others=tuple(others)
    )
