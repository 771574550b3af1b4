"""A form inside HiGHS, which keeps its factored basis through changes."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np
from highspy import HighsModelStatus as Ending
from highspy import HighsStatus
from numpy import ascontiguousarray as contiguous

from optc.compiler.arrays import Floats, Ints, starts_of, tally
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form, Rows
from optc.compiler.ir.program import Quadratic
from optc.compiler.tolerances import SMALLEST_GAP
from optc.solvers import own_options
from optc.solvers.base import Algorithm, OnProgress, OptionValue, Settings, Solution, Stop
from optc.solvers.interrupts import interrupted
from optc.solvers.persistent import LoadedModel
from optc.solvers.reporting import ProgressReporter, finite

Options = Mapping[str, OptionValue]

_AS_WRITTEN = {
    "small_matrix_value": 1e-12,
    "infinite_bound": math.inf,
    "infinite_cost": math.inf,
    "qp_regularization_value": 0.0,
}
_TOLERANCES = ("primal_feasibility_tolerance", "dual_feasibility_tolerance", "mip_feasibility_tolerance")
_TIGHT = 1e-9
_ALGORITHMS: dict[Algorithm, Options] = {
    "auto": {},
    "primal": {"simplex_strategy": 4},
    "dual": {"simplex_strategy": 1},
    "barrier": {"solver": "ipm"},
}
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
_CALLBACKS = highspy.cb.HighsCallbackType
_HEARD = [
    kind for name, kind in _CALLBACKS.__members__.items() if name.endswith(("Interrupt", "ImprovingSolution"))
]


def load(form: Form, settings: Settings) -> HighsModel | None:
    """None if HiGHS refuses the numbers."""
    model = HighsModel(form, settings)
    rows, body = form.rows, form.rows.body
    status = model.highs.passModel(
        *(form.width, len(rows), len(body.columns), int(highspy.MatrixFormat.kRowwise)),
        *(int(highspy.ObjSense.kMinimize), form.constant),
        *map(contiguous, (form.cost, form.lower, form.upper, rows.lower, rows.upper)),
        *_compressed(body),
        form.integer.astype(np.int32),
    )
    if form.quadratic and status != HighsStatus.kError:
        status = _pass_hessian(model.highs, form.quadratic, form.width)
    return None if status == HighsStatus.kError else model


def _compressed(terms: Affine) -> tuple[Any, Any, Floats]:
    return terms.starts.astype(np.int32), terms.columns.astype(np.int32), contiguous(terms.coefficients)


def _pass_hessian(highs: highspy.Highs, square: Quadratic, width: int) -> HighsStatus:
    """HiGHS takes the lower triangle of Q by columns, in x'Qx / 2."""
    order = np.lexsort((square.second, square.first))
    entries = np.where(square.first == square.second, 2, 1) * square.coefficients
    triangle = Affine(
        starts_of(tally(square.first, width)), square.second[order], entries[order], np.zeros(width)
    )
    return highs.passHessian(
        width, len(order), int(highspy.HessianFormat.kTriangular), *_compressed(triangle)
    )


def _made(status: HighsStatus) -> bool:
    return status != HighsStatus.kError


class HighsModel(LoadedModel):
    """`highs` is the library's own object, which `load` fills."""

    def __init__(self, form: Form, settings: Settings) -> None:
        self.highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
        self._continuous, self._quadratic = not form.integer.any(), bool(form.quadratic)
        self._configured: tuple[object, ...] = ()
        self._listening = False
        self._configure(settings)

    def add_rows(self, rows: Rows) -> bool:
        """Keeps the basis, with the new rows' slacks in it."""
        limits = contiguous(rows.lower), contiguous(rows.upper)
        return _made(self.highs.addRows(len(rows), *limits, len(rows.body.columns), *_compressed(rows.body)))

    def add_columns(self, cost: Floats, lower: Floats, upper: Floats, entries: Affine) -> bool:
        """Keeps the basis, with the new columns out of it."""
        count = len(entries.columns)
        return _made(self.highs.addCols(entries.size, cost, lower, upper, count, *_compressed(entries)))

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> bool:
        """Keeps the basis and its factors."""
        return _made(self.highs.changeColsBounds(len(columns), columns, lower, upper))

    def set_limits(self, rows: Ints, lower: Floats, upper: Floats) -> bool:
        """Keeps the basis and its factors."""
        return _made(self.highs.changeRowsBounds(len(rows), rows, lower, upper))

    def set_costs(self, columns: Ints, cost: Floats) -> bool:
        """Keeps the basis and its factors."""
        return _made(self.highs.changeColsCost(len(columns), columns, cost))

    def basis(self) -> object:
        """The simplex basis, if the last solve left one."""
        basis = self.highs.getBasis()
        return basis if basis.valid else None

    def start_from(self, basis: object) -> None:
        """HiGHS repairs a basis that is singular here, and ignores one of another size."""
        self.highs.setBasis(basis)

    def solve(self, settings: Settings, progress: OnProgress | None) -> Solution:
        """One run, and more if it ends undecided."""
        self._configure(settings)
        self._listen(progress, bool(progress) or not (settings.inner_loop and self._continuous))
        if settings.start is not None:
            self._start_at(settings.start)
        ending = self._run(settings)
        if ending == Ending.kNotset and settings.threads:
            highspy.Highs.resetGlobalScheduler(True)
            ending = self._run(settings)
        if ending not in _STOPS:
            ending = self._retry(ending, settings)
        return self._solution(ending, settings)

    def _run(self, settings: Settings) -> Ending:
        highs = self.highs
        if "time_limit" not in settings.options:
            highs.setOptionValue("time_limit", settings.seconds_left + self._continuous * highs.getRunTime())
        highs.run()
        ending: Ending = highs.getModelStatus()
        return ending

    def _retry(self, ending: Ending, settings: Settings) -> Ending:
        primal = settings.algorithm == "primal"
        remedies: list[Options] = [_ALGORITHMS["dual" if primal else "primal"], {"presolve": "on"}]
        if self._quadratic:
            remedies = [{"qp_regularization_value": 1e-10}]
        for tried, remedy in enumerate(remedies if self._continuous else ()):
            if ending in (*_STOPS, *_NO_OPTIMUM) or (ending == Ending.kInfeasible and (tried or not primal)):
                break
            self.highs.clearSolver()
            usual = {name: self.highs.getOptionValue(name)[1] for name in remedy}
            self._set(remedy)
            ending = self._run(settings)
            self._set(usual)
        return ending

    def _configure(self, settings: Settings) -> None:
        tolerance = _TIGHT if settings.tight else settings.tolerance
        asked = (settings.gap, settings.others, settings.threads, settings.algorithm, settings.inner_loop)
        if (wanted := (*asked, tolerance, *settings.options.items())) == self._configured:
            return
        self._configured = ()
        self.highs.resetOptions()
        self._set({"output_flag": False, "threads": settings.threads or 0, **_AS_WRITTEN})
        self._set(dict.fromkeys(_TOLERANCES, tolerance) if tolerance else {})
        if self._continuous:
            self._set(
                {**_ALGORITHMS[settings.algorithm], "presolve": "off" if settings.inner_loop else "choose"}
            )
        else:
            self._set({"mip_rel_gap": settings.gap, "mip_abs_gap": min(settings.gap, SMALLEST_GAP)})
            self._set({"mip_improving_solution_save": settings.others > 0})
        for name, value in settings.options.items():
            self._set_own_option(name, value)
        self._configured = wanted

    def _set(self, options: Options) -> None:
        for name, value in options.items():
            self.highs.setOptionValue(name, value)

    def _set_own_option(self, name: str, value: OptionValue) -> None:
        highs = self.highs
        if highs.getOptionType(name)[0] != HighsStatus.kOk:
            raise own_options.unknown_option("HiGHS", name, dir(highs.getOptions()))
        present = highs.getOptionValue(name)[1]
        if isinstance(present, str) and isinstance(value, bool):
            value = "on" if value else "off"
        if (
            highs.setOptionValue(name, own_options.converted("HiGHS", name, value, present))
            != HighsStatus.kOk
        ):
            raise own_options.bad_value("HiGHS", name, value)

    def _start_at(self, start: Floats) -> None:
        known = np.flatnonzero(np.isfinite(start))
        if len(known) == self.highs.getNumCol():
            point = highspy.HighsSolution()
            point.col_value = start.tolist()
            self.highs.setSolution(point)
        elif len(known) and not self._continuous:
            _, _, _, lower, upper, _ = self.highs.getCols(len(known), known)
            self.highs.setSolution(len(known), known.astype(np.int32), np.clip(start[known], lower, upper))

    def _listen(self, progress: OnProgress | None, listening: bool) -> None:
        """Python runs its signal handlers only between its own steps, so these calls also let Ctrl-C in."""
        if listening:
            self.highs.setCallback(_listener(ProgressReporter(progress)), None)
        if listening or self._listening:
            for kind in _HEARD:
                (self.highs.startCallback if listening else self.highs.stopCallback)(kind)
        self._listening = listening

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


def _listener(report: ProgressReporter) -> Any:
    searching = int(_CALLBACKS.kCallbackMipInterrupt), int(_CALLBACKS.kCallbackMipImprovingSolution)

    def heard(kind: Any, _message: str, state: Any, reply: Any, _data: object) -> None:
        if kind in searching:
            report(state.mip_dual_bound, state.mip_primal_bound)
        else:
            report()
        if kind != searching[1]:
            reply.user_interrupt = interrupted()

    return heard


def _certificate(reply: tuple[HighsStatus, bool, Any]) -> Floats | None:
    _, exists, ray = reply
    return np.array(ray, np.float64) if exists else None
