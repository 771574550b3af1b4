"""The continuous relaxation of a form with cones, in Clarabel."""

from __future__ import annotations

import math
from typing import Any

import clarabel
import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, vstack

from optc.compiler.arrays import Floats, Ints, totals
from optc.plugins.cuts.form import EXPONENTIAL, POWER, SEMIDEFINITE, ConeRows, Form, Matrix
from optc.plugins.cuts.linear import Linear
from optc.plugins.cuts.outcome import Outcome
from optc.plugins.workers import Deadline, Stopped
from optc.solvers.interrupts import interrupted

# The first attempt aims high, and is accepted if it comes as close as `_ROUGH`.
_FINE, _ROUGH = 1e-9, 2e-7
_LOOSEST = 1e-5
_DOUBTING = {"tol_infeas_abs": 1e-14, "tol_infeas_rel": 1e-14}
# Whether to measure each column in units of its bounds, and Clarabel's settings.
_ATTEMPTS: tuple[tuple[bool, dict[str, Any]], ...] = (
    (False, {}),
    (True, {"equilibrate_min_scaling": 1e-12, "equilibrate_max_scaling": 1e12, **_DOUBTING}),
    (False, {"equilibrate_enable": False, **_DOUBTING}),
    (False, {"static_regularization_constant": 1e-10, "max_step_fraction": 0.9}),
)


def relaxation_of(form: Form) -> Linear | Conic:
    return Conic(form) if len(form.cones) else Linear(form)


def triangle(size: int) -> tuple[Ints, Ints]:
    """The row and the column of each of a semidefinite cone's `size` entries."""
    return np.tril_indices(math.isqrt(2 * size))


def _in_clarabel(cones: ConeRows) -> tuple[Matrix, list[Any]]:
    """The matrix that turns our entries into Clarabel's, and its cones."""
    count = len(cones.offsets)
    order, scale, listed = np.arange(count), np.ones(count), []
    for kind, first, size, weight in zip(cones.kinds, cones.firsts, cones.sizes, cones.weights, strict=True):
        if kind == EXPONENTIAL:
            order[first : first + 3] = first + 2, first + 1, first
            listed.append(clarabel.ExponentialConeT())
        elif kind == POWER:
            listed.append(clarabel.PowerConeT(weight))
        elif kind == SEMIDEFINITE:
            rows, columns = triangle(size)
            scale[first : first + size] = np.where(rows == columns, 1.0, math.sqrt(2))
            listed.append(clarabel.PSDTriangleConeT(rows[-1] + 1))
        else:
            listed.append(clarabel.SecondOrderConeT(size) if size > 1 else clarabel.NonnegativeConeT(1))
    return csr_array((scale, order, np.arange(count + 1)), (count, count)), listed


class Conic:
    """Bounds are rows to Clarabel. Its matrix is kept for as long as the same ones are finite or fixed."""

    def __init__(self, form: Form) -> None:
        self._form = form
        self._matrix = vstack([eye_array(form.width, format="csr"), form.rows.matrix], format="csr")
        self._lower = np.concatenate([form.lower, form.rows.lower])
        self._upper = np.concatenate([form.upper, form.rows.upper])
        self._turn, self._cones = _in_clarabel(form.cones)
        self._shape = b""
        self._data: tuple[Any, list[Any]] = (None, [])

    def bound(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        self._lower[columns], self._upper[columns] = lower, upper

    @np.errstate(over="ignore", invalid="ignore")
    def solve(self, deadline: Deadline) -> Outcome:
        form, fixed = self._form, self._lower == self._upper
        sides = [fixed, np.isfinite(self._upper) & ~fixed, np.isfinite(self._lower) & ~fixed]
        rows = np.concatenate([np.flatnonzero(side) for side in sides])
        signs = np.repeat([1.0, 1.0, -1.0], [side.sum() for side in sides])
        if (shape := b"#".join(side.tobytes() for side in sides)) != self._shape:
            matrix = vstack(
                [self._matrix[rows] * signs[:, None], -self._turn @ form.cones.matrix], format="csc"
            )
            equal = int(fixed.sum())
            flat = [clarabel.ZeroConeT(equal), clarabel.NonnegativeConeT(len(rows) - equal)]
            self._shape, self._data = shape, (matrix, [*flat, *self._cones])
        limits = np.where(signs > 0, self._upper[rows], -self._lower[rows])
        limits = np.concatenate([limits, self._turn @ form.cones.offsets])

        sizes = np.maximum(np.abs(form.lower), np.abs(form.upper)).clip(min=1.0)
        largest = np.abs(limits).max(initial=1.0)
        rough = np.empty(0)
        for rescaled, attempt in _ATTEMPTS:
            units = np.where(np.isfinite(sizes), sizes, largest) if rescaled else None
            status, values, duals = self._run(limits, units, deadline, attempt)
            weights = np.asarray(self._turn.T @ duals[len(rows) :], np.float64)
            # Clarabel's tests are relative, and with large numbers pass claims that are false.
            pull, proved = self._data[0].T @ duals, -float(limits @ duals)
            if "Infeasible" not in status and not len(rough) and np.isfinite(values).all():
                rough = values
            if status in ("Solved", "AlmostSolved"):
                cost = float(form.cost @ values)
                bound = min(cost, proved - float(np.abs(pull + form.cost) @ np.abs(values)))
                if cost - bound <= _LOOSEST * max(1.0, float(np.abs(form.cost) @ np.abs(values))):
                    slopes = totals(rows, -signs * duals[: len(rows)], len(fixed))
                    return Outcome("optimal", values, bound + form.constant, slopes[: form.width], weights)
            elif status == "PrimalInfeasible":
                if np.abs(pull) @ np.where(np.isfinite(sizes), sizes, 10 * largest) < proved:
                    return Outcome("infeasible", weights=weights)
            elif status == "DualInfeasible":
                ray = np.where(np.isfinite(sizes), 0.0, values)
                if form.cost @ ray < 0.5 * form.cost @ values:
                    return Outcome("unbounded")
            elif status in ("MaxTime", "CallbackTerminated"):
                raise Stopped
        return Outcome("failed", rough)

    def _run(
        self, limits: Floats, units: Floats | None, deadline: Deadline, attempt: dict[str, Any]
    ) -> tuple[str, Floats, Floats]:
        settings = clarabel.DefaultSettings()
        settings.verbose, settings.time_limit, settings.max_threads = False, deadline.seconds_left, 1
        settings.chordal_decomposition_enable = False
        for name in ("tol_gap_abs", "tol_gap_rel", "tol_feas"):
            setattr(settings, name, _FINE)
            setattr(settings, f"reduced_{name}", _ROUGH)
        for name, value in attempt.items():
            setattr(settings, name, value)
        (matrix, cones), cost, width = self._data, self._form.cost, self._form.width
        if units is not None:
            matrix, cost = csc_array(matrix * units), cost * units
        solver = clarabel.DefaultSolver(csc_array((width, width)), cost, matrix, limits, cones, settings)
        solver.set_termination_callback(lambda _: interrupted())
        found = solver.solve()
        return str(found.status), np.array(found.x) * (1.0 if units is None else units), np.array(found.z)
