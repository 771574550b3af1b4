"""Linear forms in HiGHS: one that stays warm from solve to solve, and one with integers."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import highspy
import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.plugins.cuts.form import Form, Rows
from optc.plugins.cuts.outcome import Outcome, SolverFailure
from optc.plugins.workers import Deadline, Stopped
from optc.solvers.base import OptionValue, usage_error
from optc.solvers.interrupts import interrupted

_Status = highspy.HighsModelStatus
_SETTLED = (_Status.kOptimal, _Status.kInfeasible, _Status.kUnbounded, _Status.kTimeLimit)
_AS_WRITTEN = {"small_matrix_value": 1e-12, "infinite_bound": math.inf, "infinite_cost": math.inf}


def unit_of(cost: Floats) -> float:
    """What small costs are divided by, so that a solver's tolerances do not swallow them."""
    largest = float(np.abs(cost).max(initial=0.0))
    return largest if 0 < largest < 1 else 1.0


def _loaded(form: Form, integers: bool, options: Mapping[str, OptionValue]) -> Any:
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    highs.silent()
    for name, value in {**_AS_WRITTEN, **options}.items():
        if highs.setOptionValue(name, value) == highspy.HighsStatus.kError:
            raise usage_error(f"HiGHS has no option `{name}` that takes `{value}`")
    matrix, unit = form.rows.matrix, unit_of(form.cost)
    status = highs.passModel(
        *(
            form.width,
            len(form.rows),
            matrix.nnz,
            int(highspy.MatrixFormat.kRowwise),
            1,
            form.constant / unit,
        ),
        *(form.cost / unit, form.lower, form.upper, form.rows.lower, form.rows.upper),
        *(matrix.indptr, matrix.indices, matrix.data, (form.integer & integers).astype(np.int32)),
    )
    if status == highspy.HighsStatus.kError:
        raise SolverFailure("HiGHS refused a problem; a coefficient may be too large")
    return highs


class Linear:
    """The continuous relaxation of a form without cones."""

    def __init__(self, form: Form, tolerance: float = 1e-8) -> None:
        options: dict[str, OptionValue] = {
            "presolve": "off",
            "primal_feasibility_tolerance": tolerance,
            "dual_feasibility_tolerance": 1e-8,
        }
        self._highs = _loaded(form, False, options)
        self._constant, self._unit = form.constant, unit_of(form.cost)

    def bound(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._highs.changeColsBounds(len(columns), columns, lower, upper)

    @property
    def basis(self) -> Any:
        return self._highs.getBasis()

    @property
    def is_warm(self) -> bool:
        return bool(self._highs.getRunTime())

    @property
    def iterations(self) -> int:
        """Of the last solve."""
        return int(self._highs.getInfo().simplex_iteration_count)

    def start_from(self, basis: Any) -> None:
        """From the basis of a problem of the same size, which HiGHS repairs if it is singular here."""
        self._highs.setBasis(basis)

    def add(self, rows: Rows) -> None:
        matrix = rows.matrix
        status = self._highs.addRows(
            len(rows), rows.lower, rows.upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )
        if status == highspy.HighsStatus.kError:
            raise SolverFailure("HiGHS refused a cut; a coefficient may be too large")

    def solve(self, deadline: Deadline) -> Outcome:
        status = self._run(deadline)
        for retry in ({"simplex_strategy": 4}, {"presolve": "on"}):
            if status not in _SETTLED:
                self._highs.clearSolver()
                status = self._run(deadline, **retry)
        if status == _Status.kTimeLimit:
            raise Stopped
        if status == _Status.kModelEmpty:
            rows = self._highs.getLp()
            holds = max(rows.row_lower_, default=0) <= 1e-9 and min(rows.row_upper_, default=0) >= -1e-9
            return Outcome("optimal", bound=self._constant) if holds else Outcome("infeasible")
        if status == _Status.kOptimal:
            found = self._highs.getSolution()
            bound = self._highs.getObjectiveValue() * self._unit
            return Outcome("optimal", np.array(found.col_value), bound, np.array(found.col_dual) * self._unit)
        if status == _Status.kInfeasible:
            return Outcome("infeasible")
        return Outcome("unbounded" if status == _Status.kUnbounded else "failed")

    def _run(self, deadline: Deadline, **options: OptionValue) -> Any:
        # HiGHS counts its time limit from the first solve.
        self._highs.setOptionValue("time_limit", self._highs.getRunTime() + deadline.seconds_left)
        for name, value in options.items():
            self._highs.setOptionValue(name, value)
        self._highs.run()
        if options:
            self._highs.setOptionValue("simplex_strategy", 1)
            self._highs.setOptionValue("presolve", "off")
        return self._highs.getModelStatus()


def solve_with_integers(
    form: Form, deadline: Deadline, gap: float, options: Mapping[str, OptionValue] | None = None
) -> tuple[Outcome, list[Floats]]:
    """The end of a search whose relaxation is bounded, and each improving solution on the way."""
    if not form.integer.any():
        outcome = Linear(form).solve(deadline)
        return outcome, [outcome.values] if outcome.status == "optimal" else []
    ours = {
        "time_limit": deadline.seconds_left,
        "mip_rel_gap": gap,
        "mip_abs_gap": 1e-9,
        "mip_feasibility_tolerance": 1e-7,
        "mip_improving_solution_save": True,
    }
    highs = _loaded(form, True, {**ours, **(options or {})})
    highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(interrupted()))
    highs.run()
    status, info = highs.getModelStatus(), highs.getInfo()
    if status in (_Status.kInfeasible, _Status.kUnboundedOrInfeasible):
        return Outcome("infeasible"), []
    found = [np.array(saved.col_value) for saved in highs.getSavedMipSolutions()]
    bound = min(info.mip_dual_bound, info.objective_function_value) * unit_of(form.cost)
    if status in (_Status.kTimeLimit, _Status.kInterrupt):
        return Outcome("stopped", bound=bound if info.mip_node_count > 0 else -math.inf), found
    if status != _Status.kOptimal:
        return Outcome("failed"), found
    values = np.array(highs.getSolution().col_value)
    return Outcome("optimal", values, bound), [*found, values]
