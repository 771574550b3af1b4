"""One run of Clarabel."""

from __future__ import annotations

from dataclasses import dataclass, field
from math import isqrt
from typing import Any

import clarabel
import numpy as np
from scipy import sparse

from optc.compiler.arrays import Floats, ranges
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Rows, costs, value_of
from optc.compiler.ir.program import Cone, Cones, Program
from optc.compiler.ir.triangles import off_diagonal_weights
from optc.solvers import own_options
from optc.solvers.base import OnProgress, Settings, Solution, Stop
from optc.solvers.interrupts import interrupted
from optc.solvers.reporting import ProgressReporter

_STOPS: dict[str, Stop] = {"MaxTime": "time_limit", "CallbackTerminated": "interrupted"}
# A run that falls short of its own tolerances has still proved its bound, if it is within this.
_NEAR_ENOUGH = 1e-6


@dataclass
class _ConeList:
    """Expressions that must lie in a list of cones."""

    entries: list[Affine] = field(default_factory=list)
    cones: list[Any] = field(default_factory=list)

    def add(self, entries: Affine, cone: Any) -> None:
        if entries.size:
            self.entries.append(entries)
            self.cones.append(cone(entries.size))

    def add_cones(self, family: Cones) -> None:
        entries, sizes = family.entries, np.diff(family.starts)
        if family.cone is Cone.SECOND_ORDER:
            self.cones += map(clarabel.SecondOrderConeT, sizes.tolist())
        elif family.cone is Cone.POWER:
            assert family.weights is not None
            self.cones += map(clarabel.PowerConeT, family.weights.tolist())
        elif family.cone is Cone.EXPONENTIAL:
            entries = entries.take(np.arange(entries.size).reshape(-1, 3)[:, ::-1].ravel())
            self.cones += [clarabel.ExponentialConeT()] * family.size
        else:
            assert family.cone is Cone.SEMIDEFINITE
            entries = entries * off_diagonal_weights(ranges(np.zeros_like(sizes), sizes))
            self.cones += (clarabel.PSDTriangleConeT(isqrt(2 * size)) for size in sizes.tolist())
        self.entries.append(entries)


def run(program: Program, settings: Settings, progress: OnProgress | None) -> tuple[Solution, Floats]:
    """The solution, and the last iterate, however poor."""
    rows, form = Rows.of(program), _ConeList()
    # The linear rows come first, equalities before inequalities, each turned to read `… >= 0`.
    equal = rows.lower == rows.upper
    signs = np.where(np.isfinite(rows.lower), 1.0, -1.0)
    slacks = (rows.body - np.where(signs > 0, rows.lower, rows.upper)) * signs
    form.add(slacks.take(equal), clarabel.ZeroConeT)
    form.add(slacks.take(~equal), clarabel.NonnegativeConeT)
    _add_bounds(form, program)
    for family in program.all(Cones):
        form.add_cones(family)

    report = ProgressReporter(progress)

    def should_stop(_state: object) -> bool:
        report()
        return interrupted()

    solver = _loaded(program, Affine.stacked(form.entries), form.cones, settings)
    solver.set_termination_callback(should_stop)
    found = solver.solve()
    multipliers = np.empty(len(signs))
    multipliers[np.argsort(~equal, kind="stable")] = found.z[: len(signs)]
    return _solution(found, program, multipliers * signs, settings), np.array(found.x, np.float64)


def _add_bounds(form: _ConeList, program: Program) -> None:
    lower, upper = program.lower, program.upper
    fixed = np.flatnonzero(lower == upper)
    above, below = (np.flatnonzero(np.isfinite(bound) & (lower != upper)) for bound in (lower, upper))
    form.add(Affine.of_columns(fixed) - lower[fixed], clarabel.ZeroConeT)
    form.add(Affine.of_columns(above) - lower[above], clarabel.NonnegativeConeT)
    form.add(-Affine.of_columns(below) + upper[below], clarabel.NonnegativeConeT)


def _loaded(program: Program, entries: Affine, cones: list[Any], settings: Settings) -> Any:
    width = program.width
    matrix = sparse.csr_matrix(
        (-entries.coefficients, entries.columns, entries.starts), shape=(entries.size, width)
    )
    hessian = sparse.csc_matrix((width, width))
    if square := program.goals[0].quadratic:
        doubled = np.where(square.first == square.second, 2, 1) * square.coefficients
        hessian = sparse.csc_matrix((doubled, (square.first, square.second)), shape=(width, width))
    data = hessian, costs(program), matrix.tocsc(), np.array(entries.constant), cones
    own = _own_settings(settings)
    try:
        return clarabel.DefaultSolver(*data, own)
    except Exception as problem:
        # Clarabel raises nothing more exact for a setting that it does not like.
        for name, value in settings.options.items():
            if name in str(problem):
                raise own_options.bad_value("Clarabel", name, value) from problem
        raise


def _own_settings(settings: Settings) -> Any:
    own = clarabel.DefaultSettings()
    own.verbose = False
    own.time_limit = settings.seconds_left
    own.max_threads = settings.threads or 0
    own.tol_feas = own.tol_gap_abs = own.tol_gap_rel = 1e-11 if settings.tight else 1e-9
    known = [name for name in dir(own) if not name.startswith("_") and not callable(getattr(own, name))]
    for name, value in settings.options.items():
        if name not in known:
            raise own_options.unknown_option("Clarabel", name, known)
        try:
            setattr(own, name, own_options.converted("Clarabel", name, value, getattr(own, name)))
        except (OverflowError, TypeError) as problem:
            raise own_options.bad_value("Clarabel", name, value) from problem
    return own


def _solution(found: Any, program: Program, multipliers: Floats, settings: Settings) -> Solution:
    ending, values = str(found.status), np.array(found.x, np.float64)
    if ending == "PrimalInfeasible":
        return Solution("infeasible", farkas=multipliers)
    if ending == "DualInfeasible":
        return Solution("unbounded", ray=values)
    stop = _STOPS.get(ending, "finished" if ending in ("Solved", "AlmostSolved") else "error")
    if not (found.r_prim <= _NEAR_ENOUGH or stop == "finished") or not np.isfinite(values).all():
        return Solution("unknown", stop, message=f"it ended with the status {ending}")

    # An interior point may lie a hair outside its bounds, where a root or a logarithm has no value.
    values = np.clip(values, program.lower, program.upper)
    goal = program.goals[0]
    objective = value_of(goal, values)
    bound = found.obj_val_dual + float(goal.linear.constant[0])
    closed = abs(found.obj_val - found.obj_val_dual) <= _NEAR_ENOUGH * max(1, abs(found.obj_val))
    if ending != "Solved" and not (closed and found.r_dual <= _NEAR_ENOUGH):
        stop = "error" if stop == "finished" else stop
        return Solution("feasible", stop, values, objective, message=f"it ended with the status {ending}")
    duals = multipliers if settings.duals else None
    return Solution("optimal", "finished", values, objective, min(bound, objective), duals)
