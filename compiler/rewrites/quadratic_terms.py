"""The terms k (a·x + b) (c·x + d) of some rows: the monomials of degree 2, which may be multiplied out."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, every, tally, totals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Operator
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.dsl.records import record


@record
class QuadraticTerms:
    """The `terms` of some rows that are `coefficient * first * second`; `exact` ones have a binary factor."""

    terms: Mask
    rows: Ints
    coefficients: Floats
    first: Affine
    second: Affine
    square: Mask
    exact: Mask

    def take(self, kept: Mask) -> QuadraticTerms:
        """Only the chosen products."""
        terms = self.terms.copy()
        terms[terms] = kept
        factors, kinds = (
            (self.first.take(kept), self.second.take(kept)),
            (self.square[kept], self.exact[kept]),
        )
        return QuadraticTerms(terms, self.rows[kept], self.coefficients[kept], *factors, *kinds)

    def in_rows(self, chosen: Mask, size: int) -> Mask:
        """Whether each of `size` rows has a chosen product."""
        return tally(self.rows[chosen], size) > 0


def quadratic_terms(graph: CanonicalGraph, rows: Affine) -> QuadraticTerms:
    """Finds the monomials of degree 2."""
    terms = graph.is_call(rows.columns, Operator.MONOMIAL)
    calls = graph.calls(rows.columns[terms])
    whole = every(calls.groups, (calls.weights == 1) | (calls.weights == 2), calls.size)
    terms[terms] = quadratic = whole & (totals(calls.groups, calls.weights, calls.size) == 2)
    calls = calls.take(quadratic)
    first, second = calls.argument(0), calls.arguments.take(calls.starts[1:] - 1)
    square = calls.counts == 1
    binary = [graph.is_of_binaries(factor) for factor in (first, second)]
    exact = binary[0] & square & ((first.counts == 1) | (not graph.has_cones))
    for literal, other in ((binary[0], second), (binary[1], first)):
        if (literal & ~square).any():
            exact |= literal & ~square & np.isfinite(np.subtract(*graph.bounds(other)))
    return QuadraticTerms(terms, rows.rows[terms], rows.coefficients[terms], first, second, square, exact)


def is_written_as_squares(rows: Affine, found: QuadraticTerms) -> Mask:
    """Where every term is a square with a positive coefficient."""
    return np.equal(tally(found.rows[found.square & (found.coefficients > 0)], rows.size), rows.counts)
