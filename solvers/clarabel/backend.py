"""Runs of Clarabel until one can be believed: without far bounds, in other units, with other settings."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.ir.matrix import Form
from optc.solvers.base import OnProgress, OptionValue, Settings, Solution
from optc.solvers.clarabel.run import ConicProblem
from optc.solvers.persistent import LoadedModel
from optc.solvers.scaling import Scaling, centre_at, units_at

_FAR = 1e7
_LARGE = 1e4
_MOST_ROUNDS = 4
# An optimum within this factor of the point that the units were chosen for was solved in the right units.
_SETTLED = 64.0
_ALONG_A_RAY = (1e6, 1e12, 1e18)
_DOUBTING = {"tol_infeas_abs": 1e-14, "tol_infeas_rel": 1e-14}
# Whether to measure each column in units of its bounds, and Clarabel's settings.
_LAST_RESORTS: tuple[tuple[bool, dict[str, OptionValue]], ...] = (
    (True, {"equilibrate_min_scaling": 1e-12, "equilibrate_max_scaling": 1e12, **_DOUBTING}),
    (False, {"equilibrate_enable": False, **_DOUBTING}),
    (False, {"static_regularization_constant": 1e-10, "max_step_fraction": 0.9}),
)


def solve(form: Form, settings: Settings, progress: OnProgress | None) -> Solution:
    """Loads the form and solves it."""
    return load(form, settings).solve(settings, progress)


def load(form: Form, settings: Settings) -> ClarabelModel:
    """Clarabel itself keeps nothing, so the settings are not needed yet."""
    return ClarabelModel(form)


class ClarabelModel(LoadedModel):
    """A form whose bounds can change without its matrix being built again."""

    def __init__(self, form: Form) -> None:
        self._form = replace(form, lower=np.array(form.lower), upper=np.array(form.upper))
        self._problem = ConicProblem(self._form)

    def set_bounds(self, columns: Ints, lower: Floats, upper: Floats) -> bool:
        """Takes effect at the next solve."""
        self._form.lower[columns], self._form.upper[columns] = lower, upper
        return True

    def solve(self, settings: Settings, progress: OnProgress | None) -> Solution:
        """Without the far bounds if that settles it, and otherwise with them."""
        form = self._form
        far_below, far_above = (
            far & (form.lower < form.upper) for far in (form.lower < -_FAR, form.upper > _FAR)
        )
        lower, upper = np.where(far_below, -np.inf, form.lower), np.where(far_above, np.inf, form.upper)
        if (lower != form.lower).any() or (upper != form.upper).any():
            found = self._solve_as(replace(form, lower=lower, upper=upper), settings, progress)
            values = found.values
            within = values is not None and (form.lower <= values).all() and (values <= form.upper).all()
            if found.status == "infeasible" or (found.status == "optimal" and within):
                return found
        return self._solve_as(form, settings, progress)

    def _solve_as(self, form: Form, settings: Settings, progress: OnProgress | None) -> Solution:
        first, iterate = self._problem.run(form.lower, form.upper, settings, progress)
        if first.stop in ("time_limit", "interrupted") or (first.status == "optimal" and settings.inner_loop):
            return first
        for point in _guesses(form, first, iterate):
            if found := _solve_centred(form, point, settings):
                return found
        for by_bounds, tuning in _LAST_RESORTS if first.stop == "error" else ():
            sizes = np.maximum(np.abs(form.lower), np.abs(form.upper)).clip(min=1.0)
            units = np.where(np.isfinite(sizes), sizes, _largest_limit(form)) if by_bounds else 1.0
            found, _ = _run_scaled(form, Scaling(columns=units), settings, tuning)
            if found.stop != "error":
                return found
        return first


def _run_scaled(
    form: Form, scaling: Scaling, settings: Settings, tuning: dict[str, OptionValue] | None = None
) -> tuple[Solution, Floats]:
    scaled = scaling.apply(form)
    found, iterate = ConicProblem(scaled).run(scaled.lower, scaled.upper, settings, None, tuning)
    return scaling.undo(found), iterate * scaling.columns


def _largest_limit(form: Form) -> float:
    limits = np.abs(
        np.r_[form.lower, form.upper, form.rows.lower, form.rows.upper, form.cones.entries.constant]
    )
    return float(limits[np.isfinite(limits)].max(initial=1))


def _guesses(form: Form, first: Solution, iterate: Floats) -> list[Floats]:
    """Where the optimum may be, if the first run is in doubt."""
    conic, largest = len(form.cones) > 0, float(np.abs(iterate).max(initial=0))
    if not np.isfinite(largest):
        return []
    if first.status == "optimal":
        far = np.abs(np.log(units_at(form, iterate))).max(initial=0) > np.log(_LARGE)
        return [iterate] if conic and far else []
    limit = _largest_limit(form)
    guesses = [np.full(form.width, limit)] if limit > _LARGE else []
    if first.status == "unbounded":
        return guesses + [iterate / largest * distance for distance in _ALONG_A_RAY if conic and largest]
    return guesses if first.status == "infeasible" else [iterate, *guesses]


def _solve_centred(form: Form, point: Floats, settings: Settings) -> Solution | None:
    """An optimum, found in units that suit it."""
    for _ in range(_MOST_ROUNDS):
        scaling = centre_at(form, point)
        found, point = _run_scaled(form, scaling, settings)
        if found.status in ("infeasible", "unbounded") or found.stop not in ("finished", "error"):
            return None
        if not np.abs(point).max(initial=0) < 1e100:
            return None
        moved = units_at(form, point) / scaling.columns
        if found.status == "optimal" and ((moved >= 1 / _SETTLED) & (moved <= _SETTLED)).all():
            return found
    return None
