"""The factors that bring columns, rows, cones and the objective of given sizes to where a solver is exact.

What lies within a band of ordinary sizes keeps its units, so that whole coefficients stay whole. The rest
goes to a little above 1, since an absolute tolerance is then a stricter relative one.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, Mask
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form, Rows
from optc.compiler.ir.program import Indicators
from optc.solvers.scaling.cones import RotatedCones
from optc.solvers.scaling.origins import moved_to
from optc.solvers.scaling.points import sizes_at, with_function_values
from optc.solvers.scaling.sizes import Sizes, estimate_sizes, in_detail
from optc.solvers.scaling.terms import (
    forcing_limits,
    largest_in_rows,
    largest_terms,
    objective_terms,
)
from optc.solvers.scaling.transform import Scaling, in_units

# No solver takes this for zero.
SMALLEST_COEFFICIENT = 2e-9
# Solvers refuse a coefficient much larger than this.
_LARGEST_COEFFICIENT = 1e14
# For the sake of a small coefficient, the largest term of a row or of the objective may grow to this.
_LARGEST_TERM = 2.0**26
# At a point where it is not paid, a cost may be larger still.
_LARGEST_PENALTY = 2.0**40
# A faint cost beside ordinary ones is raised to where it is felt, unless it is only rounding error.
_FAINT_COST, _NOISE = 1e-5, 1e-14


@dataclass(frozen=True)
class _Band:
    """Sizes from `least` to `most` are ordinary, and others are brought to `target`."""

    least: float
    most: float
    target: float

    def factors(self, sizes: Floats) -> Floats:
        outside = ((sizes < self.least) & (sizes > 0)) | (sizes > self.most)
        return np.where(outside, _power_of_two(self.target / np.where(outside, sizes, 1)), 1.0)


_LINEAR = _Band(2.0**-3, 2.0**17, 2.0**4)
# Squares have twice the digits.
_CURVED = _Band(2.0**-2, 2.0**9, 2.0**2)
_CENTRED = _Band(1.0, 2.0**3, 2.0**2)
_COSTS = _Band(2.0**-1, 2.0**20, 2.0**6)


def _power_of_two(values: Floats) -> Floats:
    """The greatest that is not above each value."""
    return np.ldexp(0.5, np.frexp(np.clip(values, 1e-200, 1e200))[1])


def _smallest_in_rows(rows: Affine, values: Floats) -> Floats:
    return -largest_in_rows(rows, -values.clip(min=1e-200), -1.0)


@dataclass(frozen=True, eq=False)
class Units:
    """The `sizes` of a form's columns, the band of ordinary ones, and the `objective`'s size if known.

    The sizes have the origins and the detail of the `estimate` taken into account already.
    """

    sizes: Floats
    integer: Mask
    band: _Band
    estimate: Sizes | None = None
    objective: float = 0.0

    @staticmethod
    def of(form: Form, centre: Floats | None = None) -> Units:
        """Those of a `centre` with a value for each column, or else what the form's own numbers suggest."""
        estimate = estimate_sizes(form)
        linear = not (len(form.cones) or form.quadratic) and all(
            isinstance(f, Indicators) for f in form.special
        )
        sizes, band, objective = estimate.typical, _LINEAR if linear else _CURVED, 0.0
        if centre is not None and len(centre) == form.width and np.isfinite(centre).all():
            centre = with_function_values(form, centre)
            sizes = sizes_at(moved_to(form, estimate.origins), centre - estimate.origins, sizes)
            # Where its terms cancel, no more of the objective's digits are to be had.
            digits = objective_terms(form, centre).max(initial=0) * _COSTS.target / _LARGEST_TERM
            band, objective = _CENTRED, max(abs(form.cost_at(centre)), digits)
        return Units(in_detail(sizes, estimate.detail), form.integer, band, estimate, objective)

    @staticmethod
    def as_given(form: Form) -> Units:
        """Those in which every column keeps its unit."""
        return Units(np.ones(form.width), form.integer, _LINEAR)

    def with_columns(self, count: int) -> Units:
        """With more continuous columns, of size 1."""
        return replace(
            self, sizes=np.r_[self.sizes, np.ones(count)], integer=np.r_[self.integer, np.zeros(count, bool)]
        )

    @cached_property
    def columns(self) -> Floats | float:
        """The unit of each column, or just 1."""
        units = np.where(self.integer, 1.0, 1 / self.band.factors(self.sizes))
        return units if (units != 1).any() else 1.0

    def scaling(self, form: Form) -> Scaling:
        """For the form, whose limits and costs may have changed since these units were chosen."""
        indicators = (
            Rows(rows.body, np.full(rows.size, -np.inf), rows.limit)
            for rows in form.special
            if isinstance(rows, Indicators)
        )
        return Scaling(
            self.cost_factor(form),
            self.row_factors(form.rows),
            self.columns,
            self._cone_maps(form) if len(form.cones) else (),
            tuple(map(self.row_factors, indicators)),
        )

    def row_factors(self, rows: Rows) -> Floats:
        """By the largest term in a real column, since one in an integer may be a big-M."""
        body, whole = rows.body, self.integer[rows.body.columns]
        terms = np.abs(body.coefficients) * self.sizes[body.columns]
        sizes = largest_in_rows(body, terms * ~whole)
        if whole.any():
            sizes = np.where(sizes > 0, sizes, largest_in_rows(body, terms))
        factors = self.band.factors(sizes := np.where(sizes > 0, sizes, forcing_limits(rows)))

        coefficients = np.abs(in_units(body, self.columns).coefficients)
        if (factors < 1).any():
            # The large terms may cancel, so the smallest, and one step of an integer, must still be felt.
            step = _smallest_in_rows(body, np.where(whole, coefficients, terms))
            felt = np.minimum(2 * self.band.least / step, _LARGEST_TERM / sizes.clip(min=1))
            factors = np.maximum(factors, np.minimum(_power_of_two(felt), 1))
        smallest, largest = _smallest_in_rows(body, coefficients), largest_in_rows(body, coefficients, 1.0)
        keeping = _power_of_two(2 * SMALLEST_COEFFICIENT / smallest)
        factors = np.where(keeping * sizes <= _LARGEST_TERM, np.maximum(factors, keeping), factors)
        return np.minimum(factors, _power_of_two(_LARGEST_COEFFICIENT / largest.clip(min=1e-200)))

    def _cone_maps(self, form: Form) -> tuple[Affine, ...]:
        cones = RotatedCones(form.cones)
        entries = cones.entries
        if estimate := self.estimate:
            constants = np.abs(entries.at(estimate.origins))
            fine = np.where(entries.counts > 0, in_detail(constants, estimate.detail), constants)
            entries = entries.with_constant(fine)
        return cones.maps(self.band.factors(largest_terms(entries, self.sizes)))

    def cost_factor(self, form: Form) -> float:
        """By the objective's size if that is known, and otherwise by the geometric mean of its terms."""
        terms = objective_terms(form, self.sizes)
        if not len(terms := terms[terms > _NOISE * terms.max(initial=0)]):
            return 1.0
        if self.objective:
            factor = min(_COSTS.target / self.objective, _LARGEST_PENALTY / terms.max())
            return float(_power_of_two(np.array(factor)))
        factor = float(_COSTS.factors(np.exp(np.log(terms).mean(keepdims=True)))[0])
        prices = np.abs(form.cost) * self.columns
        faintest = prices[np.abs(form.cost) * self.sizes > _NOISE * terms.max()].min(initial=np.inf)
        wanted = min(2 * _FAINT_COST / faintest, _LARGEST_TERM / terms.max())
        return max(factor, float(_power_of_two(np.array(wanted))))
