"""Checking, in our own arithmetic, what a solver claims of a continuous convex form.

Take multipliers y for the rows, and z in the dual cones. With g the objective's gradient at any point x, and
the reduced costs d = g − A'y − C'z, weak duality says that no feasible point costs less than

    cost(x) − Σ yᵢ (aᵢ·x − limitᵢ) − z·entries(x) − Σ dⱼ (xⱼ − boundⱼ)

where the sign of each multiplier chooses the limit or the bound. If that bound is infinite, dⱼ must be 0.
It counts as 0 if it is only what rounding leaves of its own terms, which is so in any units. With no
objective, a bound above 0 proves that there is no feasible point.

A ray proves that the cost has no limit if it lowers the cost, and keeps to every row, bound and cone.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import product

import numpy as np

from optc.compiler.arrays import Floats, Mask, fold, totals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import KINDS, ConeRows, Form, Rows
from optc.compiler.ir.program import Cone
from optc.compiler.ir.triangles import positions, triangle_places
from optc.compiler.tolerances import FEASIBILITY, ROUNDING
from optc.solvers.scaling.cones import RotatedCones
from optc.solvers.scaling.terms import largest_terms

# What the simplex method may leave of a reduced cost, beside its terms. An interior-point method leaves more.
VERTEX_RESIDUAL = 1e-9
# Beside the largest of them, multipliers or steps below one of these may be a solver's noise.
_NOISE_LEVELS = (0.0, 1e-12, 1e-9, 1e-6)
# A proof of infeasibility must exceed this share of the limits that it adds up.
_MARGIN = 1e-9


def combine_rows(rows: Rows, weights: Floats) -> Floats:
    """Each column's coefficient in the weighted sum of the rows."""
    sums, sizes = _combine(rows.body, weights, rows.width)
    return np.where(np.abs(sums) > ROUNDING * sizes, sums, 0)


def _combine(rows: Affine, weights: Floats, width: int) -> tuple[Floats, Floats]:
    """Each column's sum of terms, and of their sizes."""
    terms = (rows * weights).coefficients
    return totals(rows.columns, terms, width), totals(rows.columns, np.abs(terms), width)


def _gradient(form: Form, point: Floats) -> tuple[Floats, Floats]:
    """With the sum of the sizes of each entry's terms."""
    if not (square := form.quadratic):
        return form.cost, np.abs(form.cost)
    columns = np.r_[square.first, square.second]
    terms = np.tile(square.coefficients, 2) * point[np.r_[square.second, square.first]]
    sums, sizes = (totals(columns, each, form.width) for each in (terms, np.abs(terms)))
    return form.cost + sums, np.abs(form.cost) + sizes


@np.errstate(all="ignore")
def dual_bound(
    form: Form, point: Floats, duals: Floats, cone_duals: Floats | None, residual: float, noise: float = 0.0
) -> float:
    """The bound above, or −∞. A reduced cost within `residual` of its terms is charged at the point.

    So is one that is below `noise`, which depends on the units, unless the column's own cost is as small.
    """
    rows, cones = form.rows, form.cones
    limits = np.where(duals > 0, rows.lower, rows.upper)
    duals, limits = (np.where(np.isfinite(limits), each, 0) for each in (duals, limits))
    slack = float(duals @ (rows.body.at(point) - limits))
    gradient, gradient_sizes = _gradient(form, point)
    paid, paid_sizes = _combine(rows.body, duals, form.width)
    reduced, sizes = gradient - paid, gradient_sizes + paid_sizes
    if len(cones) and cone_duals is not None:
        cone_duals = cone_duals * _in_dual_cones(cones, cone_duals)[cones.owners]
        slack += float(cone_duals @ cones.entries.at(point))
        paid, paid_sizes = _combine(cones.entries, cone_duals, form.width)
        reduced, sizes = reduced - paid, sizes + paid_sizes

    losses = np.where(reduced == 0, 0, reduced * (point - np.where(reduced > 0, form.lower, form.upper)))
    faint = np.where(form.cost == 0, noise, np.minimum(noise, np.abs(form.cost) / 100))
    negligible = np.abs(reduced) <= np.maximum(residual * sizes, faint)
    charged = np.where(np.abs(reduced) <= 1e-3 * ROUNDING * sizes, 0, np.abs(reduced * point))
    bound = (
        form.cost_at(point) - slack - float(np.where(negligible, np.minimum(losses, charged), losses).sum())
    )
    return -np.inf if np.isnan(bound) else bound


def proves_infeasible(
    form: Form, weights: Floats, cone_duals: Floats | None = None, residual: float = VERTEX_RESIDUAL
) -> bool:
    """Whether the weighted sum of the rows and cones asks for more than the bounds let it reach."""
    form, cones = form.without_objective(), form.cones
    cone_duals = np.zeros(cones.entries.size) if cone_duals is None else cone_duals
    busy = fold(np.maximum, cones.owners, np.abs(cone_duals), len(cones), 0)[cones.owners]
    largest = max(np.abs(weights).max(initial=0), busy.max(initial=0))
    origin, limits = np.zeros(form.width), np.where(weights > 0, form.rows.lower, form.rows.upper)
    for level, sizes in product(_NOISE_LEVELS, (busy, np.abs(cone_duals))[: 1 + bool(len(cones))]):
        rows, entries = weights * (np.abs(weights) > level * largest), cone_duals * (sizes > level * largest)
        size = np.abs(rows) @ np.where(np.isfinite(limits), np.abs(limits), 0)
        size += np.abs(entries) @ np.abs(cones.entries.constant)
        if dual_bound(form, origin, rows, entries, residual) > _MARGIN * size:
            return True
    return False


@np.errstate(all="ignore")
def is_improving_ray(form: Form, ray: Floats, residual: float = VERTEX_RESIDUAL) -> bool:
    """Whether the cost falls for ever along the ray, each row holding within `residual` of its terms."""
    ray = np.where(np.isfinite(np.where(ray > 0, form.upper, form.lower)), 0, ray)
    rows, cones = form.rows, form.cones
    for level in _NOISE_LEVELS:
        steps = np.where(np.abs(ray) > level * np.abs(ray).max(initial=0), ray, 0)
        if not form.cost @ steps < -10 * residual * (np.abs(form.cost) @ np.abs(steps)):
            continue
        curvature, sizes = _gradient(replace(form, cost=np.zeros(form.width)), steps)
        drift, room = _along(rows.body, steps, residual)
        holds = ((drift <= room) | np.isinf(rows.upper)) & ((drift >= -room) | np.isinf(rows.lower))
        if (
            holds.all()
            and (np.abs(curvature) <= ROUNDING * sizes).all()
            and _stays_in(cones, steps, residual)
        ):
            return True
    return False


@np.errstate(all="ignore")
def is_nearly_feasible(form: Form, point: Floats, tolerance: float) -> bool:
    """Whether each row and cone of a scaled form holds, within the tolerance on its largest term or on 1."""
    if (form.rows.violations(point) > tolerance).any():
        return False
    if not len(cones := form.cones):
        return True
    rotated, wide = RotatedCones(cones), cones.are(Cone.SECOND_ORDER) & (cones.sizes > 1)
    room = tolerance * largest_terms(rotated.entries, np.abs(point)).clip(min=1)
    entries = rotated.entries.at(point)
    entries = np.where(rotated.heads, entries + room, entries)
    entries[cones.firsts[wide]] /= 2
    cones = replace(cones, kinds=np.where(wide, KINDS.index(Cone.ROTATED), cones.kinds))
    return bool(_in_cones(cones, entries, 10 * tolerance).all())


def _along(rows: Affine, steps: Floats, residual: float) -> tuple[Floats, Floats]:
    """How each row changes with the steps, and how much of that may be rounding."""
    terms = rows.coefficients * steps[rows.columns]
    return totals(rows.rows, terms, rows.size), residual * totals(rows.rows, np.abs(terms), rows.size)


def _stays_in(cones: ConeRows, steps: Floats, residual: float) -> bool:
    entries, room = _along(cones.entries, steps, residual)
    return bool(_in_cones(cones, np.where(np.abs(entries) <= room, 0, entries), residual).all())


def _in_dual_cones(cones: ConeRows, duals: Floats) -> Mask:
    """Each dual cone is a linear image of its cone."""
    entries = duals * np.where(np.equal(*positions(triangle_places(cones))), 1, 0.5)
    at, weights = cones.firsts[cones.are(Cone.POWER)], cones.weights[cones.are(Cone.POWER)]
    entries[at], entries[at + 1] = duals[at] / weights, duals[at + 1] / (1 - weights)
    at = cones.firsts[cones.are(Cone.EXPONENTIAL)]
    entries[at + 1], entries[at + 2] = -duals[at + 2], duals[at + 2] - duals[at + 1]
    return _in_cones(cones, entries, FEASIBILITY / 1000)


def _in_cones(cones: ConeRows, entries: Floats, tolerance: float) -> Mask:
    """Whether the entries are in each cone, once its sides are compared within a relative tolerance."""
    firsts, padded = cones.firsts, np.r_[entries, 0, 0]
    first, second, third = padded[firsts], padded[firsts + 1] * (cones.sizes > 1), padded[firsts + 2]
    squares = entries**2
    squares[firsts] = squares[(firsts + 1)[cones.sizes > 1]] = 0
    rest, wide = totals(cones.owners, squares, len(cones)), 1 + tolerance
    signed, weights = (first >= 0) & (second >= 0), cones.weights
    grown = np.where(second > 0, np.log(first / second) + tolerance >= third / second, third <= 0)
    holds = {
        Cone.SECOND_ORDER: (first * wide >= np.abs(second)) & ((first * wide) ** 2 - second**2 >= rest),
        Cone.ROTATED: signed & (2 * first * second * wide >= rest),
        Cone.POWER: signed & (first**weights * second ** (1 - weights) * wide >= np.abs(third)),
        Cone.EXPONENTIAL: signed & grown,
    }
    inside: Mask = np.select([cones.are(kind) for kind in holds], list(holds.values()), False)
    for cone in np.flatnonzero(cones.are(Cone.SEMIDEFINITE)):
        inside[cone] = _is_semidefinite(entries[firsts[cone] : firsts[cone] + cones.sizes[cone]], tolerance)
    return inside


def _is_semidefinite(triangle: Floats, tolerance: float) -> bool:
    rows, columns = positions(np.arange(len(triangle)))
    if not np.isfinite(triangle).all():
        return False
    # With 1 on its diagonal, the matrix is judged alike in any units.
    scales = np.sqrt(np.abs(triangle[rows == columns])).clip(min=1e-100)
    matrix = np.zeros((len(scales),) * 2)
    matrix[rows, columns] = triangle / scales[rows] / scales[columns]
    return bool(np.linalg.eigvalsh(matrix)[0] >= -tolerance)
