"""Runs of Clarabel until one can be believed: without far bounds, in other units, with other settings.

    minimise x'Px / 2 + q·x    subject to    b − A x in a product of cones

Its multipliers z lie in the dual cones. With the residual r = P x + q + A'z, no point y costs less than
−b·z − x'Px / 2 − |r|·|y|, which is taken at y = x. And if −b·z is more than |A'z|·|y| for every y that the
bounds allow, there is no point.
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
from optc.compiler.tolerances import FEASIBILITY, SMALLEST_GAP
from optc.solvers.base import OnProgress, Settings, Solution, SolverOptions, Stop
from optc.solvers.interrupts import interrupted
from optc.solvers.own_options import bad_value, set_options
from optc.solvers.persistent import LoadedModel
from optc.solvers.reporting import ProgressReporter
from optc.solvers.scaling import Scaling, centre_at, units_at

_CONES: dict[Cone, Callable[[int, float], Any]] = {
    Cone.SECOND_ORDER: lambda size, _: SecondOrderConeT(size) if size > 1 else NonnegativeConeT(1),
    Cone.POWER: lambda _, weight: PowerConeT(weight),
    Cone.EXPONENTIAL: lambda *_: ExponentialConeT(),
    Cone.SEMIDEFINITE: lambda size, _: PSDTriangleConeT(isqrt(2 * size)),
}
_STOPS: dict[str, Stop] = {"MaxTime": "time_limit", "CallbackTerminated": "interrupted"}
_FAR = 1e7
_LARGE = 1e4
# With a relative gap above this, an optimum's cost may be nothing but rounding error.
_VAGUE = 1e-2
_MOST_ROUNDS = 4
# An optimum within this factor of the point that the units were chosen for was solved in the right units.
_RIGHT_UNITS = 64.0
_ALONG_A_RAY = (1e6, 1e12, 1e18)
_STRICT_PROOFS = {"tol_infeas_abs": 1e-14, "tol_infeas_rel": 1e-14}
# Whether to measure each column in units of its bounds, and Clarabel's settings.
_LAST_RESORTS: tuple[tuple[bool, SolverOptions], ...] = (
    (True, {"equilibrate_min_scaling": 1e-12, "equilibrate_max_scaling": 1e12, **_STRICT_PROOFS}),
    (False, {"equilibrate_enable": False, **_STRICT_PROOFS}),
    (False, {"static_regularization_constant": 1e-10, "max_step_fraction": 0.9}),
)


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

    # A run that is lost ends at vast numbers, which the checks then reject.
    @np.errstate(all="ignore")
    def solve(self, settings: Settings, progress: OnProgress | None) -> Solution:
        """Without the far bounds if that settles it, and otherwise with them."""
        form, free = self._form, self._form.lower < self._form.upper
        lower = np.where(free & (form.lower < -_FAR), -np.inf, form.lower)
        upper = np.where(free & (form.upper > _FAR), np.inf, form.upper)
        if (lower != form.lower).any() or (upper != form.upper).any():
            found = self._solve_as(replace(form, lower=lower, upper=upper), settings, progress)
            values = found.values
            within = values is not None and (form.lower <= values).all() and (values <= form.upper).all()
            if found.status == "optimal" and within:
                return found
            if found.status == "infeasible":
                # That was checked only as far as the near bounds reach.
                return _solve_centred(form, _reach(form, 1.0), settings) or found
        return self._solve_as(form, settings, progress)

    def _solve_as(self, form: Form, settings: Settings, progress: OnProgress | None) -> Solution:
        first, iterate = self.run(form, settings, progress)
        if first.cut_short or (first.status == "optimal" and settings.inner_loop):
            return first
        for point in _guesses(form, first, iterate):
            if found := _solve_centred(form, point, settings):
                return found
        for by_bounds, tuning in _LAST_RESORTS if first.stop == "error" else ():
            units = _reach(form, _largest_limit(form)).clip(min=1.0) if by_bounds else 1.0
            tuned = replace(settings, options={**tuning, **settings.options})
            if (found := _run_scaled(form, Scaling(columns=units), tuned)[0]).stop != "error":
                return found
        return first

    def run(self, form: Form, settings: Settings, progress: OnProgress | None) -> tuple[Solution, Floats]:
        """One run within the bounds of `form`: the checked solution, and the last point, or NaN."""
        limits, report = self._arrange(form), ProgressReporter(progress)
        solver = _solver((self._hessian, form.cost, self._matrix, limits, self._flat + self._cones), settings)

        def should_stop(_state: object) -> bool:
            report()
            return interrupted()

        solver.set_termination_callback(should_stop)
        found = solver.solve()
        has_no_point = "PrimalInfeasible" in str(found.status)
        iterate = np.full(form.width, np.nan) if has_no_point else np.array(found.x)
        return self._check(form, found, iterate, limits, settings), iterate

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
            self._transposed = self._matrix.T
            self._flat = [clarabel.ZeroConeT(counts[0]), NonnegativeConeT(counts[1] + counts[2])]
        limits = np.where(self._signs > 0, -lower[self._picks], upper[self._picks])
        return np.append(limits, self._entries.constant)

    def _check(self, form: Form, found: Any, point: Floats, limits: Floats, settings: Settings) -> Solution:
        ending, multipliers, count = str(found.status), np.array(found.z, np.float64), len(self._picks)
        residual, proved = self._transposed @ multipliers, -float(limits @ multipliers)
        linear = totals(self._picks, self._signs * multipliers[:count], self._linear.size)
        rows, cones = linear[: len(form.rows)], (multipliers[count:] * self._weights)[self._order]
        stop, message = _STOPS.get(ending, "error"), f"it ended with the status {ending}"
        if "PrimalInfeasible" in ending and abs(residual) @ _reach(form, 10 * _largest_limit(form)) < proved:
            return Solution("infeasible", farkas=rows, cone_duals=cones)
        if ending == "DualInfeasible" and _descends_for_ever(form, point):
            return Solution("unbounded", ray=point)
        near = found.r_prim <= FEASIBILITY and "Infeasible" not in ending
        if not (near or "Solved" in ending) or not np.isfinite(point).all():
            return Solution("unknown", stop, message=message)

        values, hessian = np.clip(point, form.lower, form.upper), self._hessian
        cost, gradient, square = form.cost_at(values), form.cost, 0.0
        if form.quadratic:
            slope = hessian @ point + hessian.T @ point - hessian.diagonal() * point
            gradient, square = gradient + slope, float(slope @ point) / 2
        # The residual is priced at this point, which says little once it is worth more than the gap.
        worth = np.abs(residual + gradient) @ np.abs(point)
        closed = abs(found.obj_val - found.obj_val_dual) <= SMALLEST_GAP * max(1, abs(found.obj_val))
        sound = near and closed and found.r_dual <= FEASIBILITY and _is_small(worth, cost)
        if ending != "Solved" and not sound:
            return Solution("feasible", stop, values, cost, message=message)
        bound = min(cost, proved - square - worth + form.constant)
        if not _is_small(cost - bound, np.abs(form.cost) @ np.abs(point) + square):
            return Solution("feasible", stop, values, cost, bound, message="it could not prove its optimum")
        optimum = Solution("optimal", "finished", values, cost, bound, rows if settings.duals else None)
        return replace(optimum, reduced_costs=linear[len(rows) :], cone_duals=cones)


def _is_small(gap: float, size: float) -> bool:
    return bool(gap <= 10 * SMALLEST_GAP * max(1.0, abs(size)))


def _has_digits(found: Solution) -> bool:
    """Whether it is an optimum whose cost is known. In other units, that may be only rounding error."""
    if found.status != "optimal" or found.objective is None or found.bound is None:
        return False
    return found.objective - found.bound <= _VAGUE * max(1.0, abs(found.objective))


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


def _reach(form: Form, otherwise: float = np.inf) -> Floats:
    """The largest size that its bounds allow each column, where they limit it."""
    sizes = np.maximum(np.abs(form.lower), np.abs(form.upper))
    return np.where(np.isfinite(sizes), sizes, otherwise)


def _largest_limit(form: Form) -> float:
    limits = np.r_[form.lower, form.upper, form.rows.lower, form.rows.upper, form.cones.entries.constant]
    return float(np.abs(limits[np.isfinite(limits)]).max(initial=1))


def _descends_for_ever(form: Form, ray: Floats) -> bool:
    """Whether most of the fall in cost is in columns that their bounds do not stop."""
    return bool(form.cost @ (ray * np.isinf(_reach(form))) < form.cost @ ray / 2)


def _guesses(form: Form, first: Solution, iterate: Floats) -> list[Floats]:
    """Where the optimum may be, if the first run is in doubt."""
    conic, largest = len(form.cones) > 0, float(np.abs(iterate).max(initial=0))
    if first.status == "optimal":
        far = np.abs(np.log(units_at(form, iterate))).max(initial=0) > np.log(_LARGE)
        return [iterate] if conic and far else []
    guesses = [np.full(form.width, limit)] if (limit := _largest_limit(form)) > _LARGE else []
    if first.status == "unbounded":
        return guesses + [iterate / largest * distance for distance in _ALONG_A_RAY if conic and largest]
    return [iterate, *guesses] if np.isfinite(largest) else guesses


def _run_scaled(form: Form, scaling: Scaling, settings: Settings) -> tuple[Solution, Floats]:
    scaled = scaling.apply(form)
    found, iterate = ClarabelModel(scaled).run(scaled, settings, None)
    return scaling.undo(found), iterate * scaling.columns


def _solve_centred(form: Form, point: Floats, settings: Settings) -> Solution | None:
    """An optimum, found in units that suit it."""
    for _ in range(_MOST_ROUNDS):
        scaling = centre_at(form, point)
        found, point = _run_scaled(form, scaling, settings)
        lost = not np.abs(point).max(initial=0) < 1e100
        if lost or found.status in ("infeasible", "unbounded") or found.cut_short:
            return None
        moved = np.abs(np.log(units_at(form, point) / scaling.columns)).max(initial=0)
        if _has_digits(found) and moved <= np.log(_RIGHT_UNITS):
            return found
    return None
