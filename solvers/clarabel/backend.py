"""A form as Clarabel takes it:  minimise x'Px / 2 + q·x  subject to  b − A x in a product of cones.

Its claims are passed on with their multipliers or their ray, for `solvers/proving.py` to check.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from math import isqrt
from typing import Any

import clarabel
import numpy as np
from clarabel import ExponentialConeT, NonnegativeConeT, PowerConeT, PSDTriangleConeT, SecondOrderConeT
from scipy.sparse import csr_array

from optc.compiler.arrays import Floats, Ints, totals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import KINDS, Form, hessian_triangle
from optc.compiler.ir.program import Cone
from optc.compiler.ir.triangles import off_diagonal_weights, triangle_places
from optc.compiler.tolerances import FEASIBILITY
from optc.solvers.base import OnProgress, Settings, Solution, Stop
from optc.solvers.interrupts import interrupted
from optc.solvers.own_options import bad_value, set_options
from optc.solvers.persistent import LoadedModel
from optc.solvers.reporting import ProgressReporter

_CONES: dict[Cone, Callable[[int, float], Any]] = {
    Cone.SECOND_ORDER: lambda size, _: SecondOrderConeT(size) if size > 1 else NonnegativeConeT(1),
    Cone.POWER: lambda _, weight: PowerConeT(weight),
    Cone.EXPONENTIAL: lambda *_: ExponentialConeT(),
    Cone.SEMIDEFINITE: lambda size, _: PSDTriangleConeT(isqrt(2 * size)),
}
_STOPS: dict[str, Stop] = {"MaxTime": "time_limit", "CallbackTerminated": "interrupted"}
_FAR = 1e7


def solve(form: Form, settings: Settings, progress: OnProgress | None) -> Solution:
    """Loads the form and solves it."""
    return ClarabelModel(form).solve(settings, progress)


def load(form: Form, settings: Settings) -> ClarabelModel:
    """Clarabel itself keeps nothing, so the settings are not needed yet."""
    return ClarabelModel(replace(form, lower=np.array(form.lower), upper=np.array(form.upper)))


class ClarabelModel(LoadedModel):
    """Bounds are rows to Clarabel, so A is kept for as long as the same ones are finite or fixed."""

    def __init__(self, form: Form) -> None:
        self._form, cones, width = form, form.cones, form.width
        self._linear = Affine.stacked([form.rows.body, Affine.of_columns(np.arange(width))])
        # Clarabel's exponential cone is ours backwards.
        self._order, at = np.arange(cones.entries.size), cones.firsts[cones.are(Cone.EXPONENTIAL)]
        self._order[at], self._order[at + 2] = at + 2, at
        self._weights = off_diagonal_weights(triangle_places(cones))
        self._entries = cones.entries.take(self._order) * self._weights
        shapes = zip(cones.kinds.tolist(), cones.sizes.tolist(), cones.weights.tolist(), strict=True)
        self._cones = [_CONES[KINDS[kind]](size, weight) for kind, size, weight in shapes]
        self._hessian = _by_columns(hessian_triangle(form), width)
        self._pattern = b""

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> bool:
        """Takes effect at the next solve."""
        self._form.lower[columns], self._form.upper[columns] = lower, upper
        return True

    # A run that is lost ends at vast numbers.
    @np.errstate(all="ignore")
    def solve(self, settings: Settings, progress: OnProgress | None) -> Solution:
        """Without the far bounds if that settles it, and otherwise with them."""
        form, free = self._form, self._form.lower < self._form.upper
        lower = np.where(free & (form.lower < -_FAR), -np.inf, form.lower)
        upper = np.where(free & (form.upper > _FAR), np.inf, form.upper)
        if (lower != form.lower).any() or (upper != form.upper).any():
            found = self._run(replace(form, lower=lower, upper=upper), settings, progress)
            values = found.values
            within = values is not None and (form.lower <= values).all() and (values <= form.upper).all()
            if found.status == "infeasible" or (found.status == "optimal" and within):
                return found
        return self._run(form, settings, progress)

    def _run(self, form: Form, settings: Settings, progress: OnProgress | None) -> Solution:
        """One run within the bounds of `form`."""
        limits, report = self._arrange(form), ProgressReporter(progress)

        def should_stop(_state: object) -> bool:
            report()
            return interrupted()

        try:
            solver = _solver(
                (self._hessian, form.cost, self._matrix, limits, self._flat + self._cones), settings
            )
            solver.set_termination_callback(should_stop)
            found = solver.solve()
        except BaseException as problem:
            if type(problem).__name__ != "PanicException":
                raise
            return Solution("unknown", "error", message=f"it broke down: {problem}")
        return self._solution(form, found)

    def _arrange(self, form: Form) -> Floats:
        """Makes A, with equalities first, and returns b."""
        lower, upper = np.append(form.rows.lower, form.lower), np.append(form.rows.upper, form.upper)
        fixed = lower == upper
        sides = [fixed, np.isfinite(lower) & ~fixed, np.isfinite(upper) & ~fixed]
        if (pattern := b"#".join(side.tobytes() for side in sides)) != self._pattern:
            self._pattern, counts = pattern, [int(side.sum()) for side in sides]
            self._picks = np.concatenate([np.flatnonzero(side) for side in sides])
            self._signs = np.repeat([1.0, 1.0, -1.0], counts)
            slacks = Affine.stacked([self._linear.take(self._picks) * self._signs, self._entries])
            self._matrix = _by_columns(-slacks, form.width)
            self._flat = [clarabel.ZeroConeT(counts[0]), NonnegativeConeT(counts[1] + counts[2])]
        limits = np.where(self._signs > 0, -lower[self._picks], upper[self._picks])
        return np.append(limits, self._entries.constant)

    def _solution(self, form: Form, found: Any) -> Solution:
        ending, point, multipliers = str(found.status), np.array(found.x), np.array(found.z, np.float64)
        count = len(self._picks)
        linear = totals(self._picks, self._signs * multipliers[:count], self._linear.size)
        rows, cones = linear[: len(form.rows)], (multipliers[count:] * self._weights)[self._order]
        if "PrimalInfeasible" in ending:
            return Solution("infeasible", farkas=rows, cone_duals=cones)
        if "DualInfeasible" in ending:
            return Solution("unbounded", ray=point)
        stop, message = _STOPS.get(ending, "error"), f"it ended with the status {ending}"
        if not np.isfinite(point).all():
            return Solution("unknown", stop, message=message)
        values = np.clip(point, form.lower, form.upper)
        if not (found.r_prim <= FEASIBILITY or ending == "Solved"):
            return Solution("unknown", stop, values, message=message)
        if stop != "error":
            return Solution("feasible", stop, values, form.cost_at(values), message=message)
        optimum = Solution("optimal", "finished", values, form.cost_at(values), duals=rows)
        return replace(optimum, reduced_costs=linear[len(rows) :], cone_duals=cones)


def _by_columns(rows: Affine, width: int) -> Any:
    return csr_array((rows.coefficients, rows.columns, rows.starts), (rows.size, width)).tocsc()


def _solver(data: tuple[Any, ...], settings: Settings) -> Any:
    own = clarabel.DefaultSettings()
    own.verbose = own.chordal_decomposition_enable = False
    own.time_limit, own.max_threads = settings.seconds_left, settings.threads or int(settings.inner_loop)
    own.tol_feas = own.tol_gap_abs = own.tol_gap_rel = 1e-11 if settings.tight else 1e-9
    if settings.options:
        public = {name: getattr(own, name) for name in dir(own) if not name.startswith("_")}
        known = {name: value for name, value in public.items() if not callable(value)}
        set_options("Clarabel", settings.options, known, known.get, partial(setattr, own))
    try:
        return clarabel.DefaultSolver(*data, own)
    except Exception as problem:
        # Clarabel raises nothing more exact for a setting that it does not like.
        for name, value in settings.options.items():
            if name in str(problem):
                raise bad_value("Clarabel", name, value) from problem
        raise
