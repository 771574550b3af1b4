"""One run of Clarabel, and the check of what it claims. It solves

    minimise x'Px / 2 + q·x    subject to    b − A x in a product of cones

and gives multipliers z in their duals. With the residual r = P x + q + A'z, no point y costs less than
−b·z − x'Px / 2 − |r|·|y|, which is taken at y = x. And if −b·z is more than |A'z|·|y| for every y that the
bounds allow, there is no point.
"""

from __future__ import annotations

from collections.abc import Mapping
from math import isqrt
from typing import Any, assert_never

import clarabel
import numpy as np
from scipy import sparse

from optc.compiler.arrays import Floats, totals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import KINDS, Form
from optc.compiler.ir.program import Cone
from optc.compiler.ir.triangles import off_diagonal_weights, triangle_places
from optc.solvers import own_options
from optc.solvers.base import OnProgress, OptionValue, Settings, Solution, Stop
from optc.solvers.interrupts import interrupted
from optc.solvers.reporting import ProgressReporter

_STOPS: dict[str, Stop] = {"MaxTime": "time_limit", "CallbackTerminated": "interrupted"}
# A run that falls short of its own tolerances has still found an optimum, if it is within this.
_NEAR_ENOUGH = 1e-6
# How far the checked bound of an optimum may be from its cost, relative to the cost's terms.
_LOOSEST = 1e-5


def _cone(kind: Cone, size: int, weight: float) -> Any:
    match kind:
        case Cone.SECOND_ORDER:
            return clarabel.SecondOrderConeT(size) if size > 1 else clarabel.NonnegativeConeT(1)
        case Cone.POWER:
            return clarabel.PowerConeT(weight)
        case Cone.EXPONENTIAL:
            return clarabel.ExponentialConeT()
        case Cone.SEMIDEFINITE:
            return clarabel.PSDTriangleConeT(isqrt(2 * size))
        case Cone.ROTATED:
            raise ValueError("Clarabel has no rotated cone")
    assert_never(kind)


class ConicProblem:
    """A form as Clarabel takes it. Bounds are rows, so A is kept while the same ones are finite or fixed."""

    def __init__(self, form: Form) -> None:
        self._form, cones, width = form, form.cones, form.width
        self._linear = Affine.stacked([form.rows.body, Affine.of_columns(np.arange(width))])
        # Clarabel's exponential cone is ours backwards.
        self._order, at = np.arange(cones.entries.size), cones.firsts[cones.are(Cone.EXPONENTIAL)]
        self._order[at], self._order[at + 2] = at + 2, at
        self._weights = off_diagonal_weights(triangle_places(cones))
        self._entries = cones.entries.take(self._order) * self._weights
        kinds = map(KINDS.__getitem__, cones.kinds.tolist())
        self._cones = list(map(_cone, kinds, cones.sizes.tolist(), cones.weights.tolist()))
        self._hessian = sparse.csc_array((width, width))
        if square := form.quadratic:
            doubled = np.where(square.first == square.second, 2, 1) * square.coefficients
            self._hessian = sparse.csc_array((doubled, (square.first, square.second)), (width, width))
        self._pattern = b""

    def _arrange(self, lower: Floats, upper: Floats) -> Floats:
        """Makes A for these limits of rows and columns, equalities first, and returns b."""
        fixed = lower == upper
        sides = [fixed, np.isfinite(lower) & ~fixed, np.isfinite(upper) & ~fixed]
        if (pattern := b"#".join(side.tobytes() for side in sides)) != self._pattern:
            self._pattern, counts = pattern, [int(side.sum()) for side in sides]
            self._picks = np.concatenate([np.flatnonzero(side) for side in sides])
            self._signs = np.repeat([1.0, 1.0, -1.0], counts)
            terms = Affine.stacked([self._linear.take(self._picks) * self._signs, self._entries])
            shape = terms.size, self._form.width
            self._matrix = sparse.csr_array((-terms.coefficients, terms.columns, terms.starts), shape).tocsc()
            self._transposed: Any = self._matrix.T
            self._flat = [clarabel.ZeroConeT(counts[0]), clarabel.NonnegativeConeT(counts[1] + counts[2])]
        limits = np.where(self._signs > 0, -lower[self._picks], upper[self._picks])
        return np.concatenate([limits, self._entries.constant])

    def run(
        self,
        lower: Floats,
        upper: Floats,
        settings: Settings,
        progress: OnProgress | None = None,
        tuning: Mapping[str, OptionValue] | None = None,
    ) -> tuple[Solution, Floats]:
        """The checked solution within these bounds, and the last iterate, however poor."""
        form, report = self._form, ProgressReporter(progress)
        limits = self._arrange(
            np.concatenate([form.rows.lower, lower]), np.concatenate([form.rows.upper, upper])
        )
        data = self._hessian, form.cost, self._matrix, limits, [*self._flat, *self._cones]
        solver = _solver(data, settings, tuning or {})

        def should_stop(_state: object) -> bool:
            report()
            return interrupted()

        solver.set_termination_callback(should_stop)
        found = solver.solve()
        iterate = np.array(found.x, np.float64)
        return self._check(found, iterate, limits, lower, upper, settings), iterate

    @np.errstate(over="ignore", invalid="ignore")
    def _check(
        self, found: Any, point: Floats, limits: Floats, lower: Floats, upper: Floats, settings: Settings
    ) -> Solution:
        form, ending, multipliers = self._form, str(found.status), np.array(found.z, np.float64)
        residual, proved = self._transposed @ multipliers, -float(limits @ multipliers)
        sizes = np.maximum(np.abs(lower), np.abs(upper))
        if ending == "PrimalInfeasible":
            reach = np.where(np.isfinite(sizes), sizes, 10 * np.abs(limits).max(initial=1.0))
            if np.abs(residual) @ reach < proved:
                rows, _, cones = self._split(multipliers)
                return Solution("infeasible", farkas=rows, cone_duals=cones)
        if (
            ending == "DualInfeasible"
            and form.cost @ np.where(np.isfinite(sizes), 0, point) < form.cost @ point / 2
        ):
            return Solution("unbounded", ray=point)
        stop, message = _STOPS.get(ending, "error"), f"it ended with the status {ending}"
        if ending in ("Solved", "PrimalInfeasible", "DualInfeasible"):
            message += ", but its proof does not hold"
        solved, near = ending == "Solved", found.r_prim <= _NEAR_ENOUGH and "Infeasible" not in ending
        if not (solved or near or ending == "AlmostSolved") or not np.isfinite(point).all():
            return Solution("unknown", stop, message=message)

        curvature = np.zeros(1)
        if form.quadratic:
            curvature = self._hessian @ point + self._hessian.T @ point - self._hessian.diagonal() * point
        gradient, bend = form.cost + curvature, float((curvature * point).sum()) / 2
        bound = proved - bend - float(np.abs(residual + gradient) @ np.abs(point)) + form.constant
        values = np.clip(point, lower, upper)
        cost, terms = form.cost_at(values), float(np.abs(form.cost) @ np.abs(point)) + bend
        closed = abs(found.obj_val - found.obj_val_dual) <= _NEAR_ENOUGH * max(1, abs(found.obj_val))
        converged = solved or (near and closed and found.r_dual <= _NEAR_ENOUGH)
        if not converged or not cost - bound <= _LOOSEST * max(1.0, terms):
            return Solution("feasible", stop, values, cost, bound if converged else None, message=message)
        rows, columns, cones = self._split(multipliers)
        duals = rows if settings.duals else None
        return Solution(
            "optimal",
            "finished",
            values,
            cost,
            min(bound, cost),
            duals,
            reduced_costs=columns,
            cone_duals=cones,
        )

    def _split(self, multipliers: Floats) -> tuple[Floats, Floats, Floats]:
        """The multipliers of the form's rows, of its bounds, and of its cones' entries."""
        count, rows = len(self._picks), len(self._form.rows)
        linear = totals(self._picks, self._signs * multipliers[:count], self._linear.size)
        return linear[:rows], linear[rows:], (multipliers[count:] * self._weights)[self._order]


def _solver(data: tuple[Any, ...], settings: Settings, tuning: Mapping[str, OptionValue]) -> Any:
    own = clarabel.DefaultSettings()
    own.verbose = own.chordal_decomposition_enable = False
    own.time_limit, own.max_threads = settings.seconds_left, settings.threads or int(settings.inner_loop)
    own.tol_feas = own.tol_gap_abs = own.tol_gap_rel = 1e-11 if settings.tight else 1e-9
    for name, value in {**tuning, **settings.options}.items():
        known = [name for name in dir(own) if not name.startswith("_") and not callable(getattr(own, name))]
        if name not in known:
            raise own_options.unknown_option("Clarabel", name, known)
        try:
            setattr(own, name, own_options.converted("Clarabel", name, value, getattr(own, name)))
        except (OverflowError, TypeError) as problem:
            raise own_options.bad_value("Clarabel", name, value) from problem
    try:
        return clarabel.DefaultSolver(*data, own)
    except Exception as problem:
        # Clarabel raises nothing more exact for a setting that it does not like.
        for name, value in settings.options.items():
            if name in str(problem):
                raise own_options.bad_value("Clarabel", name, value) from problem
        raise
