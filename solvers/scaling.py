"""Restating a form in other units, and its solution in the first ones.

    x = columns · x′        row′ = rows · row        cost′ = cost · objective        entries′ = M entries

M maps each cone onto itself. Solvers' tolerances are absolute, so to them `1e-9 x <= 1e-9` hardly limits x,
and a cost of 1e-9 is none: `raise_small_numbers` mends that for every solve, with powers of two, which
change no digit. And `t >= x²` is the cone `(t + 1/2, t − 1/2, √2 x)`, in which the halves are lost once t
is 1e12: `centre_at` chooses units in which a given point is near 1, and in the middle of every cone.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, fold, totals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import ConeRows, Form, Rows
from optc.compiler.ir.program import Cone, Indicators
from optc.compiler.ir.triangles import positions, triangle_places
from optc.solvers.base import OnProgress, Progress, Solution

# No solver takes this for zero.
SMALLEST_COEFFICIENT = 2e-9
_SMALL = 2.0**-4
# A faint cost beside ordinary ones is raised to where it is felt, unless it is only rounding error.
_FAINT_COST, _LARGEST_COST, _NOISE = 1e-5, 1e6, 1e-14
# Scaling stops short of making a limit or a constant so large that solvers would take it for infinite.
_LARGEST_LIMIT = 1e12
# A scaling that is within this factor of the right one is left alone.
_MISFIT = 16.0
# A cone that is idle at a point is taken to be this much smaller than the busiest of its family.
_IDLE = 0.1


@dataclass(frozen=True, eq=False)
class Scaling:
    """The factors above. M is the `cone_maps` one after another, each with a row for each entry."""

    cost: float = 1.0
    rows: Floats | float = 1.0
    columns: Floats | float = 1.0
    cone_maps: tuple[Affine, ...] = ()

    def apply(self, form: Form) -> Form:
        """The form in the new units. Integers, and the columns of `special` families, must keep theirs."""
        if self._is_identity:
            return form
        units, rows, entries = self.columns, form.rows, form.cones.entries
        if square := form.quadratic:
            pairs = units[square.first] * units[square.second] if isinstance(units, np.ndarray) else 1.0
            square = replace(square, coefficients=square.coefficients * pairs * self.cost)
        if isinstance(units, np.ndarray):
            rows, entries = replace(rows, body=in_units(rows.body, units)), in_units(entries, units)
            form = replace(form, lower=form.lower / units, upper=form.upper / units)
        return replace(
            form,
            cost=form.cost * (units * self.cost),
            constant=form.constant * self.cost,
            quadratic=square,
            rows=scaled_rows(rows, self.rows),
            cones=replace(form.cones, entries=reduce(_mapped, self.cone_maps, entries)),
        )

    def undo(self, found: Solution) -> Solution:
        """A solution of the scaled form, as one of the first."""
        if self._is_identity:
            return found
        # A proof of infeasibility does not depend on the objective.
        cost, cone_duals = 1.0 if found.status == "infeasible" else self.cost, found.cone_duals
        if cone_duals is not None:
            cone_duals = reduce(_mapped_back, reversed(self.cone_maps), cone_duals / cost)
        return replace(
            found,
            values=_times(found.values, self.columns),
            objective=self._objective(found.objective),
            bound=self._objective(found.bound),
            duals=_times(found.duals, self.rows, cost),
            ray=_times(found.ray, self.columns),
            farkas=_times(found.farkas, self.rows),
            others=tuple(point * self.columns for point in found.others),
            reduced_costs=_times(found.reduced_costs, 1 / self.columns, cost),
            cone_duals=cone_duals,
        )

    def undo_progress(self, progress: OnProgress | None) -> OnProgress | None:
        """A listener for the scaled form, which tells `progress` in the first units."""
        if not progress or self.cost == 1:
            return progress
        return lambda now: progress(Progress(now.seconds, *map(self._objective, (now.bound, now.best))))

    @cached_property
    def _is_identity(self) -> bool:
        return self.cost == 1 and not self.cone_maps and _all_ones(self.rows) and _all_ones(self.columns)

    def _objective(self, value: float | None) -> float | None:
        return None if value is None or not np.isfinite(value) else value / self.cost + 0.0


def _all_ones(factors: Floats | float) -> bool:
    return bool(np.all(factors == 1))


def _times(values: Floats | None, factors: Floats | float, divisor: float = 1.0) -> Floats | None:
    return None if values is None else values * factors / divisor + 0.0


def in_units(rows: Affine, units: Floats) -> Affine:
    """Each coefficient times the unit of its column."""
    return replace(rows, coefficients=rows.coefficients * units[rows.columns])


def _mapped(entries: Affine, cone_map: Affine) -> Affine:
    terms = entries.take(cone_map.columns) * cone_map.coefficients
    return terms.summed(cone_map.rows, entries.size).merged()


def _mapped_back(duals: Floats, cone_map: Affine) -> Floats:
    return totals(cone_map.columns, cone_map.coefficients * duals[cone_map.rows], len(duals))


def scaled_rows(rows: Rows, factors: Floats | float) -> Rows:
    """Each row times its positive factor."""
    if _all_ones(factors):
        return rows
    return Rows(rows.body * factors, rows.lower * factors, rows.upper * factors)


def raise_small_numbers(form: Form) -> tuple[Form, Scaling]:
    """The form with its small rows and small costs scaled up."""
    scaling = Scaling(_cost_factor(form), row_factors(form.rows))
    if form.special:
        special = (
            _scaled_indicators(each) if isinstance(each, Indicators) else each for each in form.special
        )
        form = replace(form, special=tuple(special))
    return scaling.apply(form), scaling


def _scaled_indicators(rows: Indicators) -> Indicators:
    factors = _factors_for(row_sizes(rows.body), rows.limit)
    return replace(rows, body=rows.body * factors, limit=rows.limit * factors)


def row_factors(rows: Rows) -> Floats:
    """For each row with only small coefficients the factor that brings them to about 1, and otherwise 1."""
    return _factors_for(row_sizes(rows.body), rows.lower, rows.upper)


def raise_small_columns(form: Form, movable: Mask) -> tuple[Form, Scaling]:
    """The form with its small rows scaled up, after the small continuous columns among the `movable`."""
    largest = np.abs(form.cost)
    for terms in (form.rows.body, form.cones.entries):
        np.maximum.at(largest, terms.columns, np.abs(terms.coefficients))
    units = np.where(movable & ~form.integer, _factors_for(largest), 1.0)
    rows = replace(form.rows, body=in_units(form.rows.body, units))
    scaling = Scaling(rows=row_factors(rows), columns=units)
    return scaling.apply(form), scaling


def suits_costs(factor: float, form: Form) -> bool:
    """Whether a factor that was chosen for other costs leaves these neither small nor needlessly large."""
    wanted = _cost_factor(form)
    return wanted <= _MISFIT * factor and (factor <= wanted or _largest_cost(form) * factor <= _LARGEST_COST)


def suits_rows(factors: Floats | float, sizes: Floats, rows: Rows) -> bool:
    """The same for rows whose largest coefficients have grown to `sizes`, or whose limits have moved."""
    ratios = _factors_for(sizes, rows.lower, rows.upper) / factors
    return bool(((ratios <= _MISFIT) & (ratios >= _MISFIT**-2)).all())


def _largest_cost(form: Form) -> float:
    parts = [form.cost, form.quadratic.coefficients] if form.quadratic else [form.cost]
    return float(max(np.abs(part).max(initial=0) for part in parts))


def _cost_factor(form: Form) -> float:
    largest, sizes = _largest_cost(form), np.abs(form.cost)
    factor = float(_factors_for(np.array([largest]), np.array([form.constant]))[0])
    smallest = sizes[sizes > _NOISE * largest].min(initial=np.inf)
    if smallest * factor >= _FAINT_COST:
        return factor
    wanted = min(_FAINT_COST / smallest, _LARGEST_COST / largest, _LARGEST_LIMIT / max(1, abs(form.constant)))
    return max(factor, 2.0 ** int(np.frexp(wanted)[1]))


def row_sizes(rows: Affine) -> Floats:
    """The size of each row's largest coefficient."""
    largest, filled = np.zeros(rows.size), rows.counts > 0
    largest[filled] = np.maximum.reduceat(np.abs(rows.coefficients), rows.starts[:-1][filled])
    return largest


def _factors_for(largest: Floats, *limits: Floats) -> Floats:
    """Powers of two that bring the small sizes to about 1, as far as the finite `limits` allow."""
    factors = np.ones(len(largest))
    if len(small := np.flatnonzero((largest > 0) & (largest < _SMALL))):
        reach = (np.nan_to_num(np.abs(limit[small]), posinf=0) / _LARGEST_LIMIT for limit in limits)
        sizes = reduce(np.maximum, reach, largest[small])
        factors[small] = np.ldexp(1.0, np.clip(1 - np.frexp(sizes)[1], 0, 1000))
    return factors


def units_at(form: Form, point: Floats) -> Floats:
    """A power of two near each value. One below 1 counts as 1, unless its cost makes it matter."""
    prices = np.abs(form.cost)
    total = max(1.0, float((prices * np.abs(point)).max(initial=0)))
    return 2.0 ** np.rint(np.log2(np.maximum(total / np.maximum(prices, total), np.abs(point))))


def centre_at(form: Form, point: Floats) -> Scaling:
    """The scaling of a continuous form after which, near the point, all its numbers are about 1."""
    units = units_at(form, point)
    form = Scaling(columns=units).apply(form)
    rows = 1 / np.maximum(row_sizes(form.rows.body), 1)
    return Scaling(1 / max(1.0, _largest_cost(form)), rows, units, _centring_maps(form.cones, point / units))


def square_cones(cones: ConeRows) -> Ints:
    """The second-order cones whose first entry is the second plus a positive constant."""
    found = np.flatnonzero(cones.are(Cone.SECOND_ORDER) & (cones.sizes > 2))
    first = cones.firsts[found]
    difference = (cones.entries.take(first) - cones.entries.take(first + 1)).merged()
    return found[(difference.counts == 0) & (difference.constant > 0)]  # type: ignore[no-any-return]


def fit_squares(cones: ConeRows, point: Floats, families: Ints) -> Scaling | None:
    """A scaling of the cones of squares that are far from fitting the point, if there are any.

    t >= x² is the cone  t/c + c >= norm(t/c − c, 2x)  for any c > 0, and fits where c is about as large as x.
    `families` numbers the statement of each cone.
    """
    squares, entries = square_cones(cones), cones.entries.at(point)
    first, family = cones.firsts[squares], families[squares]
    entries[first] = entries[first + 1] = 0.0
    sizes = np.sqrt(totals(cones.owners, entries**2, len(cones)))[squares]
    busiest = fold(np.maximum, family, sizes, len(families), 0.0)[family]
    widths = cones.entries.constant[first] - cones.entries.constant[first + 1]
    ratios = np.maximum(sizes, _IDLE * busiest) / widths
    wrong = (ratios > _MISFIT) | ((ratios < 1 / _MISFIT) & (busiest > 1))
    factors = np.ldexp(1.0, np.frexp(ratios[wrong])[1].clip(-20, 20))
    return Scaling(cone_maps=_boost(cones, squares[wrong], factors, 1 / factors)) if wrong.any() else None


def _boost(cones: ConeRows, chosen: Ints, plus: Floats, minus: Floats) -> tuple[Affine, ...]:
    """Maps that divide the two factors of `(e0 + e1)(e0 − e1) >= e2² + …` in the chosen second-order cones.

    The sum and the difference are formed first, on their own, so that what cancels in them cancels exactly.
    """
    first, scales = cones.firsts[chosen], np.ones(len(cones))
    scales[chosen] = 1 / np.sqrt(plus * minus)
    factors = scales[cones.owners]
    factors[first], factors[first + 1] = 1 / (2 * plus), 1 / (2 * minus)
    mixing = _sum_and_difference(cones, first)
    return mixing, in_units(mixing, factors)


def _sum_and_difference(cones: ConeRows, first: Ints) -> Affine:
    """The map that takes the entries at `first` and after it to e0 + e1 and e0 − e1."""
    own = np.ones(cones.entries.size)
    own[first + 1] = -1
    return _cone_map(own, np.r_[first, first + 1], np.r_[first + 1, first], np.ones(2 * len(first)))


def _cone_map(own: Floats, mixed: Ints, partners: Ints, shares: Floats) -> Affine:
    """Each entry becomes a multiple of itself, and the `mixed` ones gain a share of a partner."""
    every = np.arange(len(own))
    return Affine.of_terms(np.r_[every, mixed], np.r_[every, partners], np.r_[own, shares], len(own))


def _sizes_at(rows: Affine, point: Floats) -> Floats:
    """Each row's size at the point. A value near 0 says nothing, so then that of its terms, up to 1."""
    terms = np.maximum(row_sizes(rows), np.abs(rows.constant))
    return np.maximum(np.abs(rows.at(point)), np.where(terms > 0, np.minimum(terms, 1), 1))


def _centring_maps(cones: ConeRows, point: Floats) -> tuple[Affine, ...]:
    """Maps that take the point to the middle of each cone. A rotated cone stays as it is."""
    sizes, own = _sizes_at(cones.entries, point), np.ones(cones.entries.size)

    at, weights = cones.firsts[cones.are(Cone.POWER)], cones.weights[cones.are(Cone.POWER)]
    own[at], own[at + 1] = 1 / sizes[at], 1 / sizes[at + 1]
    own[at + 2] = own[at] ** weights * own[at + 1] ** (1 - weights)

    at = np.flatnonzero(cones.are(Cone.SEMIDEFINITE)[cones.owners])
    starts = cones.firsts[cones.owners[at]]
    row, column = (sizes[starts + k * (k + 3) // 2] for k in positions(triangle_places(cones)[at]))
    own[at] = 1 / np.sqrt(row * column)

    at = cones.firsts[cones.are(Cone.EXPONENTIAL)]
    growth = np.maximum(1, sizes[at] / sizes[at + 1])
    own[at + 1] = own[at + 2] = 1 / sizes[at + 1]
    own[at] = own[at + 1] / growth
    others = _cone_map(own, at + 2, at + 1, -np.log(growth) / sizes[at + 1])

    wide = np.flatnonzero(cones.are(Cone.SECOND_ORDER) & (cones.sizes > 1))
    at = cones.firsts[wide]
    factors = _sizes_at(_mapped(cones.entries, _sum_and_difference(cones, at)), point)
    return others, *_boost(cones, wide, factors[at], factors[at + 1])
