"""Bound propagation: what the bounds, and the linear rows that always hold, say of each column's range.

    Σ aᵢ xᵢ ≤ b      gives      aₖ xₖ ≤ b − Σ min(aᵢ xᵢ) over i ≠ k

This is repeated over the rows whose bounds moved. Interval arithmetic then gives the range of each call.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, Mask, every, fold, totals
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.numerics import snap_to_integers
from optc.compiler.atoms.atom import Atom, Monotonicity
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.graph import Implication
from optc.compiler.ir import fingerprints
from optc.compiler.ir.affine import Affine, least_terms
from optc.compiler.ir.calls import Calls, Interval
from optc.compiler.tolerances import INTEGRALITY, NO_LIMIT

_MOST_ROUNDS = 500
_NOISE = 1e-13
# A bound that moves by less than this share of the range is kept, but starts no further round.
_PROGRESS = 0.05
# For that, a range counts as at least this share of its ends.
_NARROWEST = 1e-6


def interval(rows: Affine, lower: Floats, upper: Floats) -> Interval:
    """Of merged rows. An end that is 0 but for rounding is 0, since signs decide convexity."""
    owners, ends = rows.rows, []
    for terms in (least_terms(rows, lower, upper), least_terms(rows, upper, lower)):
        end = totals(owners, terms, rows.size) + rows.constant
        noise = _NOISE * totals(owners, np.abs(terms), rows.size)
        ends.append(np.where(np.abs(end) < noise, 0.0, end) + 0.0)
    return ends[0], ends[1]


def atom_bounds(atom: Atom, calls: Calls, low: Floats, high: Floats) -> Interval:
    """The range of each call. A monotone atom has its extremes in corners of its arguments' box."""
    low, high = (np.clip(end, *atom.domain) for end in (low, high))
    if atom.bounds:
        return atom.bounds(calls, low, high)
    assert atom.sign
    falling = atom.moves(calls, Monotonicity.DECREASING)
    even = atom.moves(calls, Monotonicity.INCREASING_IN_ABS)
    least = np.select([falling, even], [high, np.clip(0, low, high)], low)
    most = np.select([falling, even], [low, np.maximum(-low, high)], high)
    monotone = every(calls.groups, ~atom.moves(calls, Monotonicity.NONE), calls.size)
    lower, upper = (np.where(monotone, atom.at(calls, corner), np.nan) for corner in (least, most))
    return np.fmax(lower, atom.sign.value[0]), np.fmin(upper, atom.sign.value[1])


class PropagatedBounds:
    """These bounds follow from the model, so they serve signs and big-M values but are never added to it."""

    def __init__(self, formulation: Formulation) -> None:
        self.certain_rows = _certain_rows(formulation)
        self.lower, self.upper = propagate(
            self.certain_rows, formulation.lower, formulation.upper, formulation.integer
        )

    @cached_property
    def _sum_limits(self) -> tuple[Grouping, Floats, Floats]:
        rows = self.certain_rows.take(self.certain_rows.counts > 1)
        scales = fingerprints.leading_coefficients(rows)
        grouping = Grouping([fingerprints.of_terms(rows / scales)], rows.size)
        limits, above, size = -rows.constant / scales, scales > 0, rows.size + 1
        lower = fold(np.maximum, grouping.leaders[~above], limits[~above], size, -np.inf)
        return grouping, lower, fold(np.minimum, grouping.leaders[above], limits[above], size, np.inf)

    def as_stated(self, rows: Affine) -> Interval:
        """The range that constraints give to these very sums, or to multiples of them."""
        grouping, lower, upper = self._sum_limits
        scales = fingerprints.leading_coefficients(rows)
        found = grouping.find([fingerprints.of_terms(rows / scales)], rows.size)
        ends = np.array([lower[found], upper[found]]) * scales + rows.constant
        ends[np.abs(ends) < _NOISE * np.abs(rows.constant)] = 0
        return ends.min(axis=0), ends.max(axis=0)


def _certain_rows(formulation: Formulation) -> Affine:
    """Each is at most 0. Lazy rows are left out: a solver may not have them."""
    parts = []
    for statement in formulation.statements:
        for rule in () if getattr(statement.origin, "lazy", False) else statement.graph.steps:
            if isinstance(rule, Implication) and (plain := rule.plain(formulation.width)).any():
                body = rule.body.take(plain)
                parts += {"<=": [body], ">=": [-body], "==": [body, -body]}[rule.sense]
    return Affine.stacked(parts)


def propagate(rows: Affine, lower: Floats, upper: Floats, integer: Mask) -> Interval:
    """The bounds, tightened by rows that are at most 0."""
    active, owners, frozen = rows, rows.rows, np.zeros(len(lower), dtype=bool)
    widest = np.zeros(len(lower))
    for _ in range(_MOST_ROUNDS):
        low, high = _tighten(active, lower, upper)
        low[integer] = np.ceil(snap_to_integers(low[integer]) - INTEGRALITY) + 0.0
        high[integer] = np.floor(snap_to_integers(high[integer]) + INTEGRALITY)
        # Bounds that cross, by more than rounding, mean an infeasible model, for which any range will do.
        # They are put in order and left there, so that the other columns still get theirs.
        crossed = low > high
        low[crossed], high[crossed] = np.maximum(high, lower)[crossed], np.minimum(low, upper)[crossed]
        low[frozen], high[frozen] = lower[frozen], upper[frozen]
        frozen |= crossed
        nearest = np.nan_to_num(np.minimum(np.abs(low), np.abs(high)), posinf=0)
        scale = np.where(np.isfinite(high - low), high - low + _NARROWEST * nearest, nearest)
        # Bounds may close in on 0 for ever, so a range also counts as a share of its first finite one.
        widest = np.where(widest > 0, widest, scale)
        scale = np.maximum(scale, _NARROWEST**2 * widest)
        moved = (low - lower > _PROGRESS * scale) | (upper - high > _PROGRESS * scale)
        moved |= ((lower < 0) & (low >= 0)) | ((upper > 0) & (high <= 0))
        lower, upper = low, high
        touched = np.zeros(rows.size, dtype=bool)
        touched[owners[moved[rows.columns]]] = True
        if not touched.any():
            break
        active = rows.take(touched)
    return lower, upper


def _tighten(rows: Affine, lower: Floats, upper: Floats) -> Interval:
    low, high = lower.copy(), upper.copy()
    for part in rows.parts():
        limits = _limits(part, lower, upper)
        # Bounds that only chase each other outwards say nothing.
        usable, positive = np.abs(limits) < NO_LIMIT, part.coefficients > 0
        np.minimum.at(high, part.columns, np.where(usable & positive, limits, np.inf))
        np.maximum.at(low, part.columns, np.where(usable & ~positive, limits, -np.inf))
    return low, high


def _limits(rows: Affine, lower: Floats, upper: Floats) -> Floats:
    """The value that each term's column may reach when the rest of its row is at its least."""
    owners, terms = rows.rows, least_terms(rows, lower, upper)
    # Each row's largest term is summed apart: taking it back out of the sum would lose the others' digits.
    sizes = np.abs(terms)
    is_top = sizes == fold(np.maximum, owners, sizes, rows.size, 0)[owners]
    chosen = np.full(rows.size, -1)
    chosen[owners[is_top]] = np.flatnonzero(is_top)
    is_top = chosen[owners] == np.arange(len(terms))
    small = np.where(is_top, 0, terms)
    others = (totals(owners, small, rows.size) + rows.constant)[owners] - small
    top = np.where(is_top, 0, terms[chosen[owners]])
    others += top
    noise = _NOISE * (
        (totals(owners, np.abs(small), rows.size) + np.abs(rows.constant))[owners] + np.abs(top)
    )
    return np.where(np.abs(others) < noise, 0, -others) / rows.coefficients + 0.0
