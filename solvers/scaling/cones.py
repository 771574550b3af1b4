"""Cones and nonlinear rows, as relations between the sizes of their entries.

With p = e0 + e1 and q = e0 − e1, a second-order cone is √(p q) ≥ norm(e2, …). So it, a power cone, each 2 × 2
minor of a semidefinite matrix and a monomial all say

    Π headₖ^wₖ ≥ |tail|,      and where they bind,      Σ wₖ log size(headₖ) − log size(tail) ≈ 0

Each head may be measured in a unit of its own, if the tail's unit is their mean. That matters: `t >= x²` is
the cone (t + 1/2, t − 1/2, √2 x), in which the halves are lost once t is 1e12, and t once it is 1e-12.
An exponential cone e0 ≥ e1 exp(e2 / e1) also has two heads; a change of e0's unit shifts e2 / e1.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, fold, joined, owners, places_in_groups, totals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import ConeRows, Form
from optc.compiler.ir.program import Cone, NonlinearRows
from optc.compiler.ir.triangles import positions, triangle_places
from optc.solvers.scaling.transform import in_units, mapped


@dataclass(frozen=True, eq=False)
class Relations:
    """Σ exponents · log size(members) ≈ 0 within each of `count` groups. A head's exponent is positive.

    A member's size is that of its largest term. `binding` marks the heads that must grow with their tail.
    """

    members: Affine
    exponents: Floats
    groups: Ints
    binding: Mask
    count: int

    @staticmethod
    def among(*parts: tuple[Affine, Floats | float], binding: bool = False) -> Relations:
        """Relation k has row k of each part, with that part's exponent."""
        count = parts[0][0].size
        exponents = np.concatenate([np.broadcast_to(exponent, count) for _, exponent in parts])
        groups = np.tile(np.arange(count), len(parts))
        members = Affine.stacked([rows for rows, _ in parts])
        return Relations(members, exponents, groups, binding & (exponents > 0), count)

    @staticmethod
    def of(form: Form) -> Relations:
        """Those of all the form's cones and nonlinear rows."""
        parts = RotatedCones(form.cones).relations() if len(form.cones) else []
        parts += [_nonlinear_relations(rows) for rows in form.special if isinstance(rows, NonlinearRows)]
        firsts = np.cumsum([0, *(part.count for part in parts)])
        return Relations(
            Affine.stacked([part.members for part in parts]),
            joined([part.exponents for part in parts], np.float64),
            joined([part.groups + first for part, first in zip(parts, firsts, strict=False)], np.int64),
            joined([part.binding for part in parts], np.bool_),
            int(firsts[-1]),
        )

    def total(self, values: Floats | Mask) -> Floats:
        """For each member, the sum of the values in its relation."""
        return totals(self.groups, values.astype(np.float64), self.count)[self.groups]


def _nonlinear_relations(rows: NonlinearRows) -> Relations:
    result_units, argument_units = rows.units
    results = Affine.of_columns(rows.results) * result_units
    arguments = Affine.of_columns(rows.arguments) * argument_units
    ones = Affine.of_constants(np.ones(rows.size))
    if rows.exponents is None:
        first, second = {"exp": (arguments, ones), "log": (results, ones), "xlogx": (results, arguments)}[
            rows.function
        ]
        return Relations.among((first, 1.0), (second, -1.0))
    exponents = np.r_[np.ones(rows.size), -rows.exponents]
    groups = np.r_[np.arange(rows.size), owners(np.diff(rows.starts))]
    binding = (np.arange(len(groups)) < rows.size) & (rows.sense != "<=")
    return Relations(Affine.stacked([results, arguments]), exponents, groups, binding, rows.size)


@dataclass(frozen=True, eq=False)
class RotatedCones:
    """Cones with p and q in place of the first two entries of each second-order one."""

    cones: ConeRows

    @cached_property
    def _rotated(self) -> Ints:
        """The place of each p."""
        return self.cones.firsts[self.cones.are(Cone.SECOND_ORDER) & (self.cones.sizes > 1)]

    def _rotation(self, first: Ints) -> Affine:
        """The map that takes the entries at `first` and after it to their sum and their difference."""
        own = np.ones(self.cones.entries.size)
        own[first + 1] = -1
        return _cone_map(own, np.r_[first, first + 1], np.r_[first + 1, first], np.ones(2 * len(first)))

    @cached_property
    def entries(self) -> Affine:
        """The sum and the difference are formed alone, so that what cancels in them cancels exactly."""
        return mapped(self.cones.entries, self._rotation(self._rotated))

    @cached_property
    def _means(self) -> tuple[Ints, Ints, Floats]:
        """For each entry, the two heads that it is measured against, and the weight of the first."""
        cones, every = self.cones, np.arange(self.cones.entries.size)
        firsts, places = cones.firsts[cones.owners], places_in_groups(cones.owners, len(cones))
        left, right = np.where(places < 2, every, firsts), np.where(places < 2, every, firsts + 1)
        matrix = cones.are(Cone.SEMIDEFINITE)[cones.owners]
        row, column = (firsts + k * (k + 3) // 2 for k in positions(triangle_places(cones)))
        weights = np.select([cones.are(Cone.POWER), cones.are(Cone.EXPONENTIAL)], [cones.weights, 0.0], 0.5)
        return np.where(matrix, row, left), np.where(matrix, column, right), weights[cones.owners]

    @cached_property
    def heads(self) -> Mask:
        """The entries that cannot be negative."""
        return np.equal(*self._means[:2])  # type: ignore[no-any-return]

    def with_tails(self, sizes: Floats) -> Floats:
        """The heads' sizes, and for every other entry the mean of its heads'."""
        left, right, weights = self._means
        return np.where(self.heads, sizes, sizes[left] ** weights * sizes[right] ** (1 - weights))

    def relations(self) -> list[Relations]:
        """One for each tail. All that follow p and q count as one."""
        cones, entries, (left, right, weights) = self.cones, self.entries, self._means
        tails = np.flatnonzero(~self.heads)
        pairs, firsts, groups = np.unique(left[tails] * entries.size + right[tails], True, True)
        merged = entries.take(tails).summed(groups, len(pairs))
        merged = merged.with_constant(
            fold(np.maximum, groups, np.abs(entries.constant[tails]), len(pairs), 0)
        )
        at = tails[firsts]
        growth = cones.are(Cone.EXPONENTIAL)[cones.owners[at]]
        mean, share = at[~growth], weights[at[~growth]]
        heads = (entries.take(left[mean]), share), (entries.take(right[mean]), 1 - share)
        return [
            Relations.among(*heads, (merged.take(~growth), -1.0), binding=True),
            Relations.among((entries.take(right[at[growth]]), 1.0), (merged.take(growth), -1.0)),
        ]

    def maps(self, factors: Floats) -> tuple[Affine, ...]:
        """The maps of the cones onto themselves that multiply each head by its factor."""
        if (factors[self.heads] == 1).all():
            return ()
        own, at = self.with_tails(factors), self.cones.firsts[self.cones.are(Cone.EXPONENTIAL)]
        shifted = _cone_map(own, at + 2, at + 1, own[at + 1] * np.log(own[at] / own[at + 1]))
        boosted = self._rotated[own[self._rotated] != own[self._rotated + 1]]
        if not len(boosted):
            return (shifted,)
        halves = np.ones(len(own))
        halves[boosted] = halves[boosted + 1] = 0.5
        rotation = self._rotation(boosted)
        return rotation, shifted, in_units(rotation, halves)


def _cone_map(own: Floats, mixed: Ints, partners: Ints, shares: Floats) -> Affine:
    """Each entry becomes a multiple of itself, and the `mixed` ones gain a share of a partner."""
    every = np.arange(len(own))
    return Affine.of_terms(np.r_[every, mixed], np.r_[every, partners], np.r_[own, shares], len(own))
