"""A claim about a continuous convex form, checked; and if the check fails, made again in other ways.

The other ways are, in turn: units that suit the point at which the last run ended; units far out, along a ray
that is none or where no point was found; the units that the form came in; and the other settings in the
solver's record.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form
from optc.compiler.tolerances import FEASIBILITY, ROUNDING, SMALLEST_GAP
from optc.solvers.base import Solution, SolverOptions
from optc.solvers.certificates import (
    VERTEX_RESIDUAL,
    dual_bound,
    is_improving_ray,
    is_nearly_feasible,
    proves_infeasible,
)
from optc.solvers.scaling.factors import Units
from optc.solvers.scaling.terms import objective_terms
from optc.solvers.scaling.transform import Scaling

_MOST_ROUNDS = 4
_FEW_DIGITS = 0.1
_TRACE = 1e-8
# Where an objective's terms cancel, an interior-point method knows it only to this share of their size.
_CANCELLED = 1e-9
_FAR_OUT = (1e6, 1e12, 1e18)
# A proof of infeasibility must reach at least this many times as far as the form's largest limit.
_REACH = 1e3

Run = Callable[[Scaling, SolverOptions], Solution]


def check_claim(form: Form, found: Solution, *, at_vertex: bool) -> Solution:
    """`checked` if the proof holds. An optimum whose proof does not hold is only a point, with an error.

    The form is scaled, so that an objective or a reduced cost far below 1 is no more than noise.
    """
    residual = VERTEX_RESIDUAL if at_vertex else FEASIBILITY
    if len(form.cones) and found.cone_duals is None and found.status != "unbounded":
        return found
    if found.status == "infeasible" and found.farkas is not None:
        if proves_infeasible(form, found.farkas, found.cone_duals, residual):
            return replace(found, checked=True)
        if not at_vertex and not proves_infeasible(_boxed(form), found.farkas, found.cone_duals, residual):
            return Solution("unknown", "error", message="its proof of infeasibility does not hold")
    if found.status == "unbounded" and found.ray is not None:
        return replace(found, checked=is_improving_ray(form, found.ray, residual))
    if found.status != "optimal" or found.values is None or found.duals is None:
        return found
    if not (at_vertex or is_nearly_feasible(form, found.values, 10 * FEASIBILITY)):
        return Solution("unknown", "error", found.values, message="its optimum is not feasible")
    cost, terms = form.cost_at(found.values), float(objective_terms(form, found.values).sum())
    if not (form.cost.any() or form.quadratic):
        return replace(found, bound=cost, checked=True)
    noise = residual / 100 * max(1.0, float(np.abs(form.cost).max()))
    bound = dual_bound(form, found.values, found.duals, found.cone_duals, residual, noise)
    if cost - bound <= SMALLEST_GAP * max(1.0, abs(cost)) + _CANCELLED * terms:
        # An interior-point method leaves a trace of a price on every row.
        duals = np.where(at_vertex | (np.abs(found.duals) > _TRACE), found.duals, 0)
        bound = cost if cost - bound <= ROUNDING * terms / 100 else bound
        resolution = 0.0 if at_vertex else _CANCELLED * terms
        return replace(found, bound=bound, duals=duals, checked=True, resolution=resolution)
    return Solution("feasible", "error", found.values, cost, message="its proof of optimality does not hold")


def _boxed(form: Form) -> Form:
    limits = np.r_[form.lower, form.upper, form.rows.lower, form.rows.upper, form.cones.entries.constant]
    reach = _REACH * np.abs(limits[np.isfinite(limits)]).max(initial=1)
    return replace(form, lower=form.lower.clip(min=-reach), upper=form.upper.clip(max=reach))


def is_in_doubt(found: Solution, scaling: Scaling) -> bool:
    """Whether the solver failed, its certificate does not hold, or the units were far too large for it."""
    if found.status != "optimal" or found.values is None:
        certified = found.farkas is not None or found.ray is not None
        return found.stop == "error" or (certified and not found.checked)
    in_larger_units = np.broadcast_to(scaling.columns, len(found.values)) > 1
    shrunk = np.abs(scaling.apply_to_point(found.values))[in_larger_units]
    cost = abs(found.objective or 0) * scaling.cost if scaling.cost < 1 else 0
    return bool(0 < cost < _FEW_DIGITS or 0 < shrunk.max(initial=0) < _FEW_DIGITS)


def solve_again(form: Form, best: Solution, run: Run, other_settings: Sequence[SolverOptions]) -> Solution:
    """The first claim that is not in doubt; failing any, the last checked optimum, or the first claim."""
    for scaling, found in _attempts(form, best, run, other_settings):
        if found.cut_short:
            return replace(best, stop=found.stop) if best.stop == "error" else best
        if found.checked and not is_in_doubt(found, scaling):
            return found
        has_point = found.checked or (found.status == "feasible" and best.status == "unknown")
        if has_point and best.status not in ("infeasible", "unbounded"):
            best = found
    return best


def _attempts(
    form: Form, first: Solution, run: Run, other_settings: Sequence[SolverOptions]
) -> Iterator[tuple[Scaling, Solution]]:
    natural = Units.of(form).scaling(form)
    guesses: list[Floats] = [] if first.values is None else [first.values]
    if first.ray is not None and (length := np.abs(first.ray / natural.columns).max(initial=0)):
        guesses += [first.ray / length * distance for distance in _FAR_OUT]
    if not guesses:
        guesses = [natural.columns * np.full(form.width, distance) for distance in _FAR_OUT[:2]]
    for point in guesses:
        for _ in range(_MOST_ROUNDS):
            scaling = Units.of(form, point).scaling(form)
            yield scaling, (found := run(scaling, {}))
            if found.values is None or np.allclose(found.values, point, rtol=0.1, atol=0):
                break
            point = found.values
    if first.checked:
        return
    if not natural.is_identity:
        yield Scaling(), run(Scaling(), {})
    yield from ((natural, run(natural, options)) for options in other_settings)
