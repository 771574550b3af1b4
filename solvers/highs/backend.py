"""A form inside HiGHS, which keeps its factored basis through changes, and from one what-if to the next."""

from __future__ import annotations

import math
from dataclasses import replace
from operator import attrgetter
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus as Ending
from highspy import HighsStatus
from numpy import ascontiguousarray as contiguous

from optc.compiler.arrays import Floats, Ints
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form, Rows, hessian_triangle
from optc.compiler.tolerances import SMALLEST_GAP
from optc.solvers.base import (
    REFUSED,
    Algorithm,
    Memory,
    OnProgress,
    Settings,
    Solution,
    SolverOptions,
    Status,
    Stop,
)
from optc.solvers.interrupts import interrupted
from optc.solvers.own_options import set_options
from optc.solvers.persistent import LoadedModel
from optc.solvers.reporting import ProgressReporter, finite

_AS_WRITTEN = {
    "small_matrix_value": 1e-12,
    "infinite_bound": math.inf,
    "infinite_cost": math.inf,
    "qp_regularization_value": 0.0,
}
_TOLERANCES = ("primal_feasibility_tolerance", "dual_feasibility_tolerance", "mip_feasibility_tolerance")
_ALGORITHMS: dict[Algorithm, SolverOptions] = {
    "auto": {},
    "primal": {"simplex_strategy": 4},
    "dual": {"simplex_strategy": 1},
    "barrier": {"solver": "ipm"},
}
# After a change of costs the old basis is feasible, and the primal method needs a tenth of the steps.
_PRIMAL_IF_FEASIBLE = {"simplex_strategy": 0}
_STOPS: dict[Ending, Stop] = {
    Ending.kOptimal: "finished",
    Ending.kTimeLimit: "time_limit",
    Ending.kInterrupt: "interrupted",
    # Limits that only the user's own options can set.
    Ending.kIterationLimit: "finished",
    Ending.kSolutionLimit: "finished",
    Ending.kObjectiveBound: "finished",
    Ending.kObjectiveTarget: "finished",
}
_NO_OPTIMUM = (Ending.kUnbounded, Ending.kUnboundedOrInfeasible)
_FEASIBLE = 2
# A partial start is completed within so many nodes, and this share of the time.
_START_NODES, _START_SHARE = 500, 0.3
# An inner loop's solve of more terms than this may be long, so it must hear Ctrl-C after all.
_BRIEF = 50_000


def solve(form: Form, settings: Settings, progress: OnProgress | None) -> Solution:
    """Starts from `settings.memory`, unless it is tight and so should not repeat what went wrong."""
    memory = None if settings.tight or form.quadratic else settings.memory
    shape, continuous = (len(form.rows), form.width), not form.integer.any()
    similar = memory if memory and memory.shape == shape else None
    keeps = continuous and not settings.options
    revised = _revise_idle(similar, form) if similar and keeps and settings.start is None else None
    if not (model := revised or load(form, settings)):
        return REFUSED
    if similar and settings.start is None and not continuous:
        settings = replace(settings, start=similar.values)
    elif similar and settings.start is None and similar.basis is not None:
        settings = replace(settings, options={**_PRIMAL_IF_FEASIBLE, **settings.options})
        if not revised:
            model.start_from(similar.basis)
    solution = model.solve(settings, progress)
    if memory and solution.status == "optimal":
        # A model that is solved just once should not go on holding a solver's memory.
        if similar and keeps:
            memory.idle[:] = [(model, form)]
        memory.shape, memory.values, memory.basis = shape, solution.values, model.basis()
    return solution


def _revise_idle(memory: Memory, new: Form) -> HighsModel | None:
    """The idle model with the new costs, bounds and limits, if it has the same matrix."""
    try:
        model, old = memory.idle.pop()
    except IndexError:
        return None
    matrices = (attrgetter("starts", "columns", "coefficients")(form.rows.body) for form in (old, new))
    same = old.width == new.width and all(map(np.array_equal, *matrices))
    if not same or not isinstance(model, HighsModel):
        return None
    priced = np.flatnonzero(new.cost != old.cost)
    bounded = np.flatnonzero((new.lower != old.lower) | (new.upper != old.upper))
    limited = np.flatnonzero((new.rows.lower != old.rows.lower) | (new.rows.upper != old.rows.upper))
    changes = (
        _ok(model.highs.changeObjectiveOffset(new.constant)),
        model.set_costs(priced, new.cost[priced]),
        model.set_bounds(bounded, new.lower[bounded], new.upper[bounded]),
        model.set_limits(limited, new.rows.lower[limited], new.rows.upper[limited]),
    )
    return model if all(changes) else None


def load(form: Form, settings: Settings) -> HighsModel | None:
    """None if HiGHS refuses the numbers."""
    model, rows = HighsModel(form, settings), form.rows
    count, *matrix = _csr_arrays(rows.body)
    layout = int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), form.constant
    vectors = map(contiguous, (form.cost, form.lower, form.upper, rows.lower, rows.upper))
    kinds = form.integer.astype(np.int32)
    status = model.highs.passModel(form.width, len(rows), count, *layout, *vectors, *matrix, kinds)
    if form.quadratic and _ok(status):
        count, *matrix = _csr_arrays(hessian_triangle(form))
        status = model.highs.passHessian(form.width, count, int(highspy.HessianFormat.kTriangular), *matrix)
    return model if _ok(status) else None


def _csr_arrays(terms: Affine) -> tuple[int, Any, Any, Floats]:
    starts, columns = terms.starts.astype(np.int32), terms.columns.astype(np.int32)
    return len(columns), starts, columns, contiguous(terms.coefficients)


def _ok(status: HighsStatus) -> bool:
    return status != HighsStatus.kError


class HighsModel(LoadedModel):
    """`highs` is the library's own object, which `load` fills."""

    def __init__(self, form: Form, settings: Settings) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._continuous, self._quadratic = not form.integer.any(), bool(form.quadratic)
        self._integers = np.flatnonzero(form.integer)
        self._configured: tuple[object, ...] = ()
        self._listening, self._cutoff = False, math.inf
        self._configure(settings)

    def add_rows(self, rows: Rows) -> bool:
        """Keeps the basis, with the new rows' slacks in it."""
        limits = contiguous(rows.lower), contiguous(rows.upper)
        return _ok(self.highs.addRows(len(rows), *limits, *_csr_arrays(rows.body)))

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Affine) -> bool:
        """Keeps the basis, with the new columns out of it."""
        return _ok(self.highs.addCols(entries.size, cost, lower, upper, *_csr_arrays(entries)))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> bool:
        """Keeps the basis and its factors."""
        return _ok(self.highs.changeColsBounds(len(columns), columns, lower, upper))

    def set_limits(self, rows: Ints, lower: Floats, upper: Floats) -> bool:
        """Keeps the basis and its factors."""
        return _ok(self.highs.changeRowsBounds(len(rows), rows, lower, upper))

    def set_costs(self, columns: Ints, cost: Floats) -> bool:
        """Keeps the basis and its factors."""
        return _ok(self.highs.changeColsCost(len(columns), columns, cost))

    def basis(self) -> object:
        """The simplex basis, if the last solve left one."""
        return basis if (basis := self.highs.getBasis()).valid else None

    def start_from(self, basis: object) -> None:
        """HiGHS repairs a basis that is singular here, and ignores one of another size."""
        self.highs.setBasis(basis)

    def solve(self, settings: Settings, progress: OnProgress | None) -> Solution:
        """One run, and more if it ends undecided."""
        self._configure(settings)
        report = ProgressReporter(progress)
        if settings.start is not None:
            self._start_at(settings.start, settings, report)
        is_brief = settings.inner_loop and self._continuous and self.highs.getNumNz() < _BRIEF
        if progress or self._listening or not is_brief:
            self._listen(report)
        ending = self._run(settings)
        primal = settings.algorithm == "primal"
        if self._continuous and (_is_undecided(ending) or (primal and ending == Ending.kInfeasible)):
            cold = [_ALGORITHMS["dual" if primal else "primal"], {"presolve": "on"}]
            for remedy in [{"qp_regularization_value": 1e-10}] if self._quadratic else cold:
                self.highs.clearSolver()
                self._configure(replace(settings, options={**settings.options, **remedy}))
                if not _is_undecided(ending := self._run(settings)):
                    break
        return _under_cutoff(self._solution(ending, settings), self._cutoff)

    def _run(self, settings: Settings) -> Any:
        highs = self.highs
        if "time_limit" not in settings.options:
            highs.setOptionValue("time_limit", settings.seconds_left + self._continuous * highs.getRunTime())
        highs.run()
        if settings.threads and highs.getModelStatus() == Ending.kNotset:
            highspy.Highs.resetGlobalScheduler(True)
            highs.run()
        return highs.getModelStatus()

    def _configure(self, settings: Settings) -> None:
        highs, tolerance = self.highs, 1e-9 if settings.tight else settings.tolerance
        asked = (settings.gap, settings.others, settings.threads, settings.algorithm, settings.inner_loop)
        if (wanted := (*asked, tolerance, *settings.options.items())) == self._configured:
            return
        self._configured = ()
        highs.resetOptions()
        for name, value in {
            "output_flag": False,
            "threads": settings.threads or 0,
            "presolve": "off" if settings.inner_loop and self._continuous else "choose",
            "mip_rel_gap": settings.gap,
            "mip_abs_gap": min(settings.gap, SMALLEST_GAP),
            "mip_improving_solution_save": settings.others > 0,
            **_AS_WRITTEN,
            **_ALGORITHMS[settings.algorithm if self._continuous else "auto"],
            **dict.fromkeys(_TOLERANCES if tolerance else (), tolerance),
        }.items():
            highs.setOptionValue(name, value)
        set_options(
            "HiGHS",
            settings.options,
            dir(highspy.HighsOptions) if settings.options else (),
            lambda name: highs.getOptionValue(name)[1] if _ok(highs.getOptionType(name)[0]) else None,
            lambda name, value: highs.setOptionValue(name, value) == HighsStatus.kOk,
        )
        self._configured = wanted
        self._cutoff = math.inf if self._continuous else highs.getOptionValue("objective_bound")[1]

    def _start_at(self, start: Floats, settings: Settings, report: ProgressReporter) -> None:
        values = np.full(self.highs.getNumCol(), np.nan)
        values[: len(start)] = start
        if not self._continuous:
            values = self._complete(values, settings, report)
        if np.isfinite(values).all():
            point = highspy.HighsSolution()
            point.col_value = values.tolist()
            self.highs.setSolution(point)

    def _complete(self, start: Floats, settings: Settings, report: ProgressReporter) -> Floats:
        """The start with whole integers, and its gaps filled by a short search that holds those it has."""
        highs, held = self.highs, self._integers[np.isfinite(start[self._integers])]
        if not len(held):
            return start
        _, _, _, lower, upper, _ = highs.getCols(len(held), held)
        start[held] = whole = np.clip(np.rint(start[held]), lower, upper)
        if np.isfinite(start).all():
            return start
        self._listen(report, with_bounds=False)
        self._configure(replace(settings, options={**settings.options, "mip_max_nodes": _START_NODES}))
        self.set_bounds(held, whole, whole)
        self._run(settings.within(_START_SHARE * settings.seconds_left))
        if highs.getInfo().primal_solution_status == _FEASIBLE:
            start = np.array(highs.getSolution().col_value, np.float64)
        self.set_bounds(held, lower, upper)
        highs.clearSolver()
        self._configure(settings)
        return start

    def _listen(self, report: ProgressReporter, with_bounds: bool = True) -> None:
        """Python runs its signal handlers only between its own steps, so these calls also let Ctrl-C in."""
        kinds = highspy.cb.HighsCallbackType
        searching = int(kinds.kCallbackMipInterrupt), int(kinds.kCallbackMipImprovingSolution)

        def on_event(kind: Any, _message: str, state: Any, reply: Any, _data: object) -> None:
            if kind in searching:
                values = np.array(state.mip_solution, np.float64) if kind == searching[1] else None
                bound = min(state.mip_dual_bound, self._cutoff) if with_bounds else -math.inf
                report(bound, state.mip_primal_bound, values)
            else:
                report()
            if kind != searching[1]:
                reply.user_interrupt = interrupted()

        self._listening = True
        self.highs.setCallback(on_event, None)
        for name, kind in kinds.__members__.items():
            if name.endswith(("Interrupt", "ImprovingSolution")):
                self.highs.startCallback(kind)

    def _solution(self, ending: Ending, settings: Settings) -> Solution:
        highs, info = self.highs, self.highs.getInfo()
        steps, linear = max(0, info.simplex_iteration_count), self._continuous and not self._quadratic
        if ending == Ending.kInfeasible:
            farkas = _certificate(highs.getDualRay()) if linear and settings.duals else None
            return Solution("infeasible", farkas=farkas, iterations=steps)
        optimal = ending == Ending.kOptimal
        point = highs.getSolution() if optimal or info.primal_solution_status == _FEASIBLE else None
        values = None if point is None else np.array(point.col_value, np.float64)
        if ending in _NO_OPTIMUM:
            ray = _certificate(highs.getPrimalRay()) if linear and settings.duals else None
            return Solution("unbounded", values=values if linear else None, ray=ray, iterations=steps)

        stop = _STOPS.get(ending) or ("interrupted" if interrupted() else "error")
        message = "" if optimal else highs.modelStatusToString(ending).lower()
        searched = not self._continuous and stop != "error" and (optimal or info.mip_node_count >= 0)
        bound = finite(info.mip_dual_bound) if searched else None
        if point is None:
            return Solution("unknown", stop, bound=bound, message=message)
        objective, priced = info.objective_function_value, optimal and self._continuous
        earlier = highs.getSavedMipSolutions()[-2::-1] if settings.others else []
        return Solution(
            "optimal" if optimal else "feasible",
            stop,
            values,
            objective,
            bound=objective if priced else bound,
            duals=np.array(point.row_dual, np.float64) if priced and settings.duals else None,
            message=message,
            others=tuple(np.array(saved.col_value, np.float64) for saved in earlier[: settings.others]),
            reduced_costs=np.array(point.col_dual, np.float64) if priced and settings.reduced_costs else None,
            iterations=steps,
        )


def _under_cutoff(found: Solution, cutoff: float) -> Solution:
    """A search with a cutoff proves nothing about what lies above it."""
    bound = math.inf if found.status == "infeasible" else found.bound
    if bound is None or bound <= cutoff:
        return found
    status: Status = "unknown" if found.values is None else "feasible"
    return replace(found, status=status, bound=None, message="nothing beats `objective_bound`")


def _is_undecided(ending: Ending) -> bool:
    return ending not in _STOPS and ending not in (Ending.kInfeasible, *_NO_OPTIMUM)


def _certificate(reply: tuple[HighsStatus, bool, Any]) -> Floats | None:
    _, exists, ray = reply
    return np.array(ray, np.float64) if exists else None
