"""Restating a form in other units, and its solution in the first ones.

    x = columns · x′        row′ = rows · row        cost′ = cost · objective        entries′ = M entries

M maps each cone onto itself. The factors are powers of two, which change no digit.
"""

from __future__ import annotations

from collections.abc import Collection
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property, reduce

import numpy as np

from optc.compiler.arrays import Floats, totals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form, Rows, Special
from optc.compiler.ir.program import C, Cones, Indicators, LinearRows, NonlinearRows, SpecialOrderedSets
from optc.solvers.base import OnProgress, Progress, Settings, Solution

# In the new units, a limit this far off is lifted. Solvers take it for infinite, or stumble over it.
_OUT_OF_REACH = 1e18


@dataclass(frozen=True, eq=False)
class Scaling:
    """The factors above. M is the `cone_maps` one after another, each with a row for each entry.

    `indicators` has the factors of the rows of each family of them, in order. Integers must keep their units.
    """

    cost: float = 1.0
    rows: Floats | float = 1.0
    columns: Floats | float = 1.0
    cone_maps: tuple[Affine, ...] = ()
    indicators: tuple[Floats, ...] = ()

    def apply(self, form: Form) -> Form:
        """The form in the new units."""
        if self.is_identity:
            return form
        units = np.broadcast_to(self.columns, form.width)
        if square := form.quadratic:
            pairs = units[square.first] * units[square.second]
            square = replace(square, coefficients=square.coefficients * pairs * self.cost)
        lower, upper = scaled_limits(form.lower, form.upper, 1 / units)
        return replace(
            form,
            cost=form.cost * (units * self.cost),
            constant=form.constant * self.cost,
            quadratic=square,
            lower=lower,
            upper=upper,
            rows=scaled_rows(form.rows, self.rows, self.columns),
            cones=replace(
                form.cones, entries=reduce(mapped, self.cone_maps, in_units(form.cones.entries, units))
            ),
            special=self._scaled_special(form.special, units),
        )

    def _scaled_special(self, families: tuple[Special, ...], units: Floats) -> tuple[Special, ...]:
        factors, scaled = iter(self.indicators), []
        for family in (family_in_units(each, units) for each in families):
            if isinstance(family, Indicators):
                own = next(factors, 1.0)
                family = replace(family, body=family.body * own, limit=family.limit * own)
            scaled.append(family)
        return tuple(scaled)

    def apply_to_point(self, values: Floats) -> Floats:
        """Values for the first columns, in the new units."""
        values, units = np.asarray(values, np.float64), self.columns
        return values / units[: len(values)] if isinstance(units, np.ndarray) else values

    def apply_to_settings(self, settings: Settings, objective_options: Collection[str] = ()) -> Settings:
        """With the start in the new units, and the solver's options that are values of the objective."""
        start = None if settings.start is None else self.apply_to_point(settings.start)
        options = dict(settings.options)
        for name in options.keys() & objective_options:
            # The solver will say what is wrong with one that is no number.
            with suppress(ValueError):
                options[name] = float(options[name]) * self.cost
        return replace(settings, start=start, options=options, centre=None)

    def undo(self, found: Solution) -> Solution:
        """A solution of the scaled form, as one of the first."""
        if self.is_identity:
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
            resolution=found.resolution / abs(self.cost),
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
    def is_identity(self) -> bool:
        """Whether it changes nothing."""
        return not self.cone_maps and all(
            map(_all_ones, (self.cost, self.rows, self.columns, *self.indicators))
        )

    def _objective(self, value: float | None) -> float | None:
        return None if value is None or not np.isfinite(value) else value / self.cost + 0.0


def _all_ones(factors: Floats | float) -> bool:
    return bool(np.all(factors == 1))


def _times(values: Floats | None, factors: Floats | float, divisor: float = 1.0) -> Floats | None:
    return None if values is None else values * factors / divisor + 0.0


def in_units(rows: Affine, units: Floats | float) -> Affine:
    """Each coefficient times the unit of its column."""
    if not isinstance(units, np.ndarray):
        return rows
    return replace(rows, coefficients=rows.coefficients * units[rows.columns])


def family_in_units(family: C, units: Floats) -> C:
    """The same constraints, over columns in these units."""
    if isinstance(family, LinearRows | Indicators):
        return replace(family, body=in_units(family.body, units))
    if isinstance(family, Cones):
        return replace(family, entries=in_units(family.entries, units))
    if isinstance(family, NonlinearRows):
        results, arguments = (
            family.units[0] * units[family.results],
            family.units[1] * units[family.arguments],
        )
        return replace(family, result_units=results, argument_units=arguments)
    assert isinstance(family, SpecialOrderedSets)
    return family


def mapped(entries: Affine, cone_map: Affine) -> Affine:
    """The sums of entries that the rows of the map name."""
    terms = entries.take(cone_map.columns) * cone_map.coefficients
    return terms.summed(cone_map.rows, entries.size).merged()


def _mapped_back(duals: Floats, cone_map: Affine) -> Floats:
    return totals(cone_map.columns, cone_map.coefficients * duals[cone_map.rows], len(duals))


def scaled_limits(lower: Floats, upper: Floats, factors: Floats | float) -> tuple[Floats, Floats]:
    """Each pair of bounds times its positive factor."""
    lower, upper = lower * factors, upper * factors
    lifted = np.greater(factors, 1)
    lower[lifted & (lower < -_OUT_OF_REACH)], upper[lifted & (upper > _OUT_OF_REACH)] = -np.inf, np.inf
    return lower, upper


def scaled_rows(rows: Rows, factors: Floats | float, units: Floats | float) -> Rows:
    """Each row times its positive factor, over columns in these units."""
    body = in_units(rows.body, units)
    if _all_ones(factors):
        return Rows(body, rows.lower, rows.upper)
    return Rows(body * factors, *scaled_limits(rows.lower, rows.upper, factors))
