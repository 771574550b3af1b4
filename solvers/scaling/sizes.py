"""How large each column of a form is likely to be. Only the order of magnitude matters.

Sizes spread from the constants along the rows. In a row Σ aⱼ xⱼ ≤ b, the terms that can be
negative are *needed* to offset the largest positive one, or a negative b. Bound propagation *caps* each
column. A cap may be far too wide, as a big-M is, so it gives a size only where nothing gives a need.
What is then left takes its size from its neighbours in a row, or from its price in the objective.

A size of 0 stands for one that is not known.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, Mask, fold, owners, totals
from optc.compiler.ir.affine import Affine, least_terms
from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import Cone, NonlinearRows
from optc.compiler.tolerances import ROUNDING
from optc.solvers.scaling.cones import Relations, RotatedCones
from optc.solvers.scaling.origins import find_origins, moved_to
from optc.solvers.scaling.terms import (
    FAINTEST,
    LARGEST,
    SMALLEST,
    indicator_rows,
    largest_in_rows,
    largest_terms,
    objective_terms,
    to_matter,
)

# A linear form whose coefficients and limits all lie within these is taken to be in units that suit it.
_ORDINARY_COEFFICIENTS, _ORDINARY_LIMITS = (2.0**-7, 2.0**17), (2.0**-4, 2.0**20)
_PRICING_ROUNDS, _CAPPING_ROUNDS, _MOST_ROUNDS = 3, 4, 12
_BELOW_THE_CAP = _FADED = 1e-3
# A column's `least` size is at most so many times what any row asks of it.
_DEMAND_FELT = 1e4
# A column is scaled as if it were at most so many times its detail, and at least this share of its size.
_COARSEST, _FINEST = 2.0**8, 2.0**-22


@dataclass(frozen=True, eq=False)
class Sizes:
    """The `typical` size of each column, from its origin, and the `least` that there is evidence for.

    That is less where a row asks very little of the column, which must not then pass for noise. `detail` is
    below 1 where what matters of the large columns is a small share of them, as with times counted from 1970.
    """

    typical: Floats
    least: Floats
    origins: Floats
    detail: float = 1.0


def estimate_sizes(form: Form) -> Sizes:
    """From the form alone."""
    if _is_ordinary(form):
        ones = np.broadcast_to(1.0, form.width)
        return Sizes(ones, ones, np.broadcast_to(0.0, form.width))
    with np.errstate(all="ignore"):
        return _Estimate(form, find_origins(form)).run()


def in_detail(sizes: Floats, detail: float) -> Floats:
    """The sizes to scale by, so that large columns keep their last digits."""
    return np.maximum(sizes * detail, np.minimum(sizes, 1))


def _is_ordinary(form: Form) -> bool:
    def within(values: Floats, band: tuple[float, float]) -> bool:
        sizes = np.abs(values)
        return not (((sizes < band[0]) & (sizes > 0)) | ((sizes > band[1]) & (sizes < np.inf))).any()

    if len(form.cones) or form.special or form.quadratic:
        return False
    limits = form.lower, form.upper, form.rows.lower, form.rows.upper
    return within(form.rows.body.coefficients, _ORDINARY_COEFFICIENTS) and all(
        within(each, _ORDINARY_LIMITS) for each in limits
    )


def _propagate_bounds(rows: Affine, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    """The bounds that `rows <= 0` imply, roughly."""
    lower, upper, owner, rising = lower.copy(), upper.copy(), rows.rows, rows.coefficients > 0
    for _ in range(_CAPPING_ROUNDS):
        finite = np.isfinite(lower).sum() + np.isfinite(upper).sum()
        reach = np.maximum(-lower, upper)
        least = least_terms(rows, lower, upper)
        endless = np.isinf(least)
        least[endless] = 0
        others = (totals(owner, least, rows.size) + rows.constant)[owner] - least
        bounded = np.bincount(owner[endless], minlength=rows.size)[owner] == endless
        limits = -others / rows.coefficients
        np.minimum.at(upper, rows.columns[bounded & rising], limits[bounded & rising])
        np.maximum.at(lower, rows.columns[bounded & ~rising], limits[bounded & ~rising])
        narrowed = (np.maximum(-lower, upper) < reach / 2).any()
        if (lower > upper).any() or not (
            narrowed or np.isfinite(lower).sum() + np.isfinite(upper).sum() > finite
        ):
            break
    return lower, upper


class _Estimate:
    """`_sizes` only ever grow. `_rows` are all that is linear, as `rows <= 0`."""

    def __init__(self, form: Form, origins: Floats) -> None:
        form, self._origins = moved_to(form, origins), origins
        self._form, self._relations = form, Relations.of(form)
        rows, cones = form.rows, RotatedCones(form.cones)
        self._entries = cones.entries
        above, below = np.isfinite(rows.upper), np.isfinite(rows.lower)
        sides = [rows.body.take(above) - rows.upper[above], -rows.body.take(below) + rows.lower[below]]
        certain = Affine.stacked([*sides, -cones.entries.take(cones.heads)] if len(form.cones) else sides)
        self._rows = Affine.stacked([certain, *indicator_rows(form)])
        self._lower, self._upper = _propagate_bounds(certain, form.lower, form.upper)
        # What is fixed at 0, or cannot hold, keeps the size that its neighbours need.
        reach = np.maximum(np.abs(self._lower), np.abs(self._upper))
        self._caps = np.where((self._lower < self._upper) | (form.lower == form.upper), reach, np.inf)
        self._caps[self._caps == 0] = np.inf
        # `x >= 1e-9` alone most likely keeps x from a pole, and says nothing of its size.
        away = np.maximum(np.maximum(form.lower, -form.upper), 0)
        self._sizes = np.where((away >= 1) | (away > _BELOW_THE_CAP * self._caps), away, 0)
        self._sizes[form.integer & (self._caps <= 1)] = 1

    def run(self) -> Sizes:
        sources = (self._from_relations, self._from_caps, self._from_neighbours, self._from_prices)
        self._grow(self._exponentials())
        settled = last = np.zeros(self._form.width, bool)
        for _ in range(_MOST_ROUNDS):
            # A size stands after two rounds, or columns that offset each other would grow without end.
            unknown = self._sizes == 0
            self._grow(np.maximum(self._needs(), self._from_relations(binding=True)) * ~settled)
            for source in sources:
                if (self._sizes[unknown] > 0).any() or not unknown.any():
                    break
                self._grow(np.where(unknown, source(), 0))
            settled, last = settled | last, unknown & (self._sizes > 0)
            if not last.any():
                break
        # In a long chain of rows, those that were not reached are like the rest of their family.
        self._grow(np.where(self._sizes > 0, 0, self._largest_in_family(self._sizes)))
        self._grow((self._sizes == 0).astype(np.float64))
        sizes = self._sizes
        demanded, _ = to_matter(self._rows, self._firm_terms().clip(min=0), self._form.width)
        least, detail = np.clip(demanded * _DEMAND_FELT, FAINTEST * sizes, sizes), self._detail()
        # A member that has faded beside its family, as a state does late in a plan, needs no unit of its own.
        sizes = np.maximum(sizes, np.minimum(_FADED * self._largest_in_family(sizes), 1))
        return Sizes(sizes, in_detail(least, detail), self._origins, detail)

    def _largest_in_family(self, sizes: Floats) -> Floats:
        """For each column. One whose family is not known is a family of its own."""
        counts = np.array(self._form.families, np.int64)
        families = owners(np.r_[counts, np.ones(len(sizes), np.int64)])[: len(sizes)]
        return fold(np.maximum, families, sizes, len(counts) + len(sizes), 0)[families]

    def _detail(self) -> float:
        """By the smallest terms beside a column, and how close together its bounds and limits are."""
        form, sizes = self._form, self._sizes
        bounds = Affine.of_columns(np.tile(np.arange(form.width), 2)) - np.r_[form.lower, form.upper]
        rows = Affine.stacked([self._rows.with_constant(self._firm_terms()), self._entries, bounds])
        marks = np.abs(rows.constant[rows.rows] / rows.coefficients)
        near = (marks > 0) & (marks < 16 * sizes[rows.columns]) & ~form.integer[rows.columns]
        columns, marks = rows.columns[near], marks[near]
        least = fold(np.minimum, columns, marks, form.width, np.inf)
        spread = fold(np.maximum, columns, marks, form.width, 0) - least
        terms = np.abs(rows.coefficients) * sizes[rows.columns]
        beside, _ = to_matter(rows, -largest_in_rows(rows, -terms), form.width)
        shares = (
            np.minimum(np.where(spread > ROUNDING * least, spread, np.inf), np.minimum(least, beside)) / sizes
        )
        if not len(shares := shares[sizes > _COARSEST]):
            return 1.0
        return float(np.clip(np.quantile(shares, 0.25, method="lower") * _COARSEST, _FINEST, 1))

    def _grow(self, sizes: Floats) -> None:
        caps, wanted = self._caps, sizes > 0
        # A tiny need under a wide cap may be a threshold, such as `x >= 1e-6 * on`, or only rounding.
        sizes = np.maximum(sizes, np.where(np.isfinite(caps), np.minimum(caps * _BELOW_THE_CAP, 1), 0))
        sizes = np.minimum(sizes, caps).clip(np.where(self._form.integer, 1, SMALLEST), LARGEST)
        self._sizes = np.where(wanted, np.maximum(self._sizes, sizes), self._sizes)

    @cached_property
    def _binary(self) -> Mask:
        """Which terms of `_rows` are in binaries."""
        return (self._form.integer & (self._caps <= 1))[self._rows.columns]

    def _firm_terms(self) -> Floats:
        """The most that each row's binaries and its constant come to, in which a big-M cancels."""
        rows = self._rows
        firm = totals(rows.rows, rows.coefficients.clip(min=0) * self._binary, rows.size) + rows.constant
        return np.where(np.abs(firm) < ROUNDING * np.abs(rows.constant), 0, firm)

    def _needs(self) -> Floats:
        rows, form, firm = self._rows, self._form, self._firm_terms()
        rising, up, down = (
            rows.coefficients > 0,
            (form.upper > 0)[rows.columns],
            (form.lower < 0)[rows.columns],
        )
        terms = np.abs(rows.coefficients) * self._sizes[rows.columns] * np.where(rising, up, down)
        largest = largest_in_rows(rows, terms * ~self._binary)
        needs = np.where(firm > 0, np.maximum(largest, firm), largest + firm)
        return self._shared_out(rows, needs, np.where(rising, down, up) & ~self._binary)

    def _shared_out(self, rows: Affine, amounts: Floats, chosen: Mask | bool = True) -> Floats:
        """The mean over its rows of the size at which a column alone gives the row's amount.

        It is weighted by the square of the coefficient's share in its row, so that one of 1e-17 has no say.
        """
        owner, width, sizes = rows.rows, self._form.width, np.abs(rows.coefficients)
        largest = largest_in_rows(rows, sizes * ~self._form.integer[rows.columns])[owner]
        weights = np.where(chosen & (amounts > 0)[owner], (sizes / np.maximum(largest, sizes)) ** 2, 0)
        shares = np.where(weights > 0, weights * amounts[owner] / sizes, 0)
        return np.nan_to_num(totals(rows.columns, shares, width) / totals(rows.columns, weights, width))

    def _exponentials(self) -> Floats:
        """What `t >= exp(x)` needs where x has a lower bound."""
        cones, needs = self._form.cones, np.zeros(self._form.width)
        if len(at := cones.firsts[cones.are(Cone.EXPONENTIAL)]):
            base, power = cones.entries.take(at + 1), cones.entries.take(at + 2)
            least = totals(power.rows, least_terms(power, self._lower, self._upper), len(at)) + power.constant
            amounts = base.constant * np.exp(least / base.constant)
            needs = self._shared_out(
                cones.entries.take(at), np.where((base.counts == 0) & (least > 0), amounts, 0)
            )
        for rows in self._form.special:
            if isinstance(rows, NonlinearRows) and rows.function in ("exp", "log"):
                pairs = list(zip((rows.results, rows.arguments), rows.units, strict=True))
                (grown, unit), (exponent, exponent_unit) = pairs if rows.function == "exp" else pairs[::-1]
                least = self._lower[exponent] * exponent_unit
                np.maximum.at(needs, grown, np.where(least > 0, np.exp(least) / unit, 0))
        return needs

    def _from_relations(self, binding: bool = False) -> Floats:
        """The size of a member that is its relation's only unknown one; or what `binding` heads need."""
        relations, members = self._relations, self._relations.members
        if not relations.count:
            return np.zeros(self._form.width)
        sizes, unknown = self._member_sizes()
        logs = np.log(np.where(sizes > 0, sizes, 1))
        missing = relations.total(unknown)
        free = unknown & (missing == 1)
        if binding:
            free = (free | ((missing == 0) & (members.counts > 0))) & relations.binding
        steps = -relations.total(relations.exponents * logs) / relations.total(relations.exponents * free)
        return self._shared_out(members, np.where(free, np.exp(logs + steps), 0))

    def _member_sizes(self) -> tuple[Floats, Mask]:
        """The largest known term of each member. A head with an unknown column may be far larger."""
        members = self._relations.members
        sizes = largest_terms(members, self._sizes)
        partly = largest_in_rows(members, (self._sizes[members.columns] == 0).astype(np.float64)) > 0
        return sizes, (sizes == 0) | (partly & (self._relations.exponents > 0))

    def _from_caps(self) -> Floats:
        """Or what is nearer: a neighbour's size, or where the price of a column is offset by its square."""
        neighbours = self._from_neighbours()
        caps = np.where(
            np.isfinite(self._caps) & (neighbours > 0),
            np.minimum(self._caps, neighbours.clip(min=1)),
            self._caps,
        )
        if square := self._form.quadratic:
            own = (square.first == square.second) & (self._form.cost[square.first] != 0)
            columns = square.first[own]
            np.minimum.at(caps, columns, np.abs(self._form.cost[columns] / square.coefficients[own]))
        balanced = self._from_trade_offs()
        caps = np.where(balanced > 0, np.minimum(caps, balanced), caps)
        return np.where(np.isfinite(caps), caps, 0)

    def _from_trade_offs(self) -> Floats:
        """Where all the unknown members of a relation have a price, the sizes at which they cost alike."""
        relations, members = self._relations, self._relations.members
        if not relations.count:
            return np.zeros(self._form.width)
        sizes, unknown = self._member_sizes()
        prices = largest_in_rows(members, self._prices[members.columns] / np.abs(members.coefficients))
        logs = np.where(unknown, -np.log(prices), np.log(sizes))
        degrees = relations.total(relations.exponents * unknown)
        wanted = np.exp(logs - relations.total(relations.exponents * logs) / degrees)
        return self._shared_out(
            members, np.where(unknown & np.isfinite(wanted) & (abs(degrees) > 0.01), wanted, 0)
        )

    def _from_neighbours(self) -> Floats:
        rows = Affine.stacked([self._rows, self._entries])
        least, _ = to_matter(rows, largest_terms(rows, self._sizes), self._form.width)
        bounds = np.abs([self._form.lower, self._form.upper])
        least = np.minimum(least, np.where(bounds >= 1, bounds, np.inf).min(axis=0))
        return np.where(np.isfinite(least), least, 0)

    def _from_prices(self) -> Floats:
        largest = objective_terms(self._form, self._sizes).max(initial=0)
        return np.where(self._prices > 0, largest / self._prices, 0)

    @cached_property
    def _prices(self) -> Floats:
        """Each column's cost, or else the cost of what stands in for it in a row."""
        prices, rows = np.abs(self._form.cost), self._form.rows.body
        sizes = np.abs(rows.coefficients)
        for _ in range(_PRICING_ROUNDS):
            passed_on = largest_in_rows(rows, prices[rows.columns] / sizes)[rows.rows] * sizes
            prices = np.where(prices > 0, prices, fold(np.maximum, rows.columns, passed_on, len(prices), 0))
        return prices
