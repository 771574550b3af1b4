"""Whether a sum within a statement can be 0, as far as bounds and single rows show.

A sum whose least value is 0 has it at one point only, where each of its variables is at a bound. If a row
that always holds fails there whatever the other variables do, the sum is never 0: a + b ≥ 1 keeps 2 a + 3 b
from 0. The row's least value at that point is found for all pairs of a sum and a row by one sparse product.
"""

from __future__ import annotations

from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, every, tally, totals
from optc.compiler.atoms.atom import Atom
from optc.compiler.atoms.exp import EXP
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.statements import GroundConstraint, GroundObjective
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine, least_terms
from optc.compiler.ir.calls import Calls, Interval
from optc.compiler.rewrites.bound_propagation import PropagatedBounds, interval
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.canonicalise import Canonicaliser
from optc.compiler.rewrites.diagonalise import with_squares
from optc.compiler.tolerances import FEASIBILITY

_ABOVE_ZERO = 1e-50


class _StrictGraph(CanonicalGraph):
    """Its bounds show that an exponential is never 0."""

    def as_written(self, atom: Atom, calls: Calls) -> Affine:
        values = super().as_written(atom, calls)
        if atom is EXP:
            for ends in (self.lower, self.upper):
                ends[values.columns] = np.maximum(ends[values.columns], _ABOVE_ZERO)
        return values


class Ranges:
    """The ranges of rows over the columns of one statement, as it was written."""

    def __init__(
        self,
        formulation: Formulation,
        statement: GroundConstraint | GroundObjective,
        bounds: PropagatedBounds,
    ) -> None:
        self._source, self._bounds = statement.graph, bounds
        self._graph = _StrictGraph(formulation, bounds, statement.origin.body, has_cones=False)

    @cached_property
    def _canonicaliser(self) -> Canonicaliser:
        return Canonicaliser(self._source, self._graph)

    def of(self, rows: Affine) -> Interval:
        """The least and the greatest value of each merged row."""
        if (rows.columns >= self._source.width).any():
            rows = with_squares(self._graph, self._canonicaliser.substitute(rows))
        return self._graph.bounds(rows, poles=True)

    def starts_at_zero(self, rows: Affine) -> Mask:
        """The merged rows of variables alone whose least value is 0, with each variable at a bound."""
        found = every(rows.rows, rows.columns < self._source.width, rows.size)
        found[found] = interval(rows.take(found), self._bounds.lower, self._bounds.upper)[0] == 0
        return found

    def is_kept_from_zero(self, rows: Affine, guards: Ints) -> Mask:
        """Where a row of the model keeps a sum that starts at 0 above it, while its guard is true."""
        # A guard is true where 1 − guard is 0, so it joins the sum.
        declared = np.where(lit.column_of(guards) < self._source.width, guards, lit.ALWAYS)
        sums = (rows + lit.value_of(lit.opposite(declared))).merged()
        if (kept := self.starts_at_zero(sums)).any():
            kept[kept] = _fails_a_row(sums.take(kept), self._bounds)
        return kept


def _fails_a_row(sums: Affine, bounds: PropagatedBounds) -> Mask:
    """Whether a row that always holds fails at the point where each sum is least."""
    from scipy.sparse import csr_array

    rows, width = bounds.certain_rows, len(bounds.lower)
    corners = csr_array(
        (np.ones(len(sums.columns)), sums.columns + width * (sums.coefficients < 0), sums.starts),
        shape=(sums.size, 2 * width),
    )
    least = least_terms(rows, bounds.lower, bounds.upper)
    unbounded = np.isinf(least)
    least[unbounded] = 0
    ends = np.r_[bounds.lower[rows.columns], bounds.upper[rows.columns]]
    terms = np.tile(rows.coefficients, 2) * np.nan_to_num(ends, posinf=0, neginf=0)
    rises: Floats = terms - np.tile(least, 2)
    # The imaginary part counts the terms that had no least value, and have one now.
    changes = csr_array(
        (
            rises + 1j * np.tile(unbounded, 2),
            (np.r_[rows.columns, rows.columns + width], np.tile(rows.rows, 2)),
        ),
        shape=(2 * width, rows.size),
    )
    changes.eliminate_zeros()
    pairs = (corners @ changes).tocoo()
    before = (totals(rows.rows, least, rows.size) + rows.constant)[pairs.col]
    fails = before + pairs.data.real > FEASIBILITY * np.abs(before)
    fails &= pairs.data.imag == tally(rows.rows[unbounded], rows.size)[pairs.col]
    return tally(pairs.row[fails].astype(np.int64), sums.size) > 0
