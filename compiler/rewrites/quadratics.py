"""The quadratic part of rows, and its form as a sum of squares where it has one."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, every, tally, totals
from optc.compiler.ground.graph import Calls, Function
from optc.compiler.ir.affine import Affine
from optc.compiler.rewrites import monomials, spectra
from optc.compiler.rewrites.space import Space
from optc.dsl.records import record


@record
class Products:
    """The `terms` of some rows that are `coefficient * first * second`; `exact` ones have a binary factor."""

    terms: Mask
    rows: Ints
    coefficients: Floats
    first: Affine
    second: Affine
    square: Mask
    exact: Mask

    def take(self, kept: Mask) -> Products:
        terms = self.terms.copy()
        terms[terms] = kept
        first, second = self.first.take(kept), self.second.take(kept)
        return Products(
            terms,
            self.rows[kept],
            self.coefficients[kept],
            first,
            second,
            self.square[kept],
            self.exact[kept],
        )

    def in_rows(self, chosen: Mask, size: int) -> Mask:
        return tally(self.rows[chosen], size) > 0


def products(space: Space, rows: Affine) -> Products:
    terms = space.is_call(rows.columns, Function.MONOMIAL)
    calls = space.calls(rows.columns[terms])
    whole = every(calls.groups, (calls.weights == 1) | (calls.weights == 2), calls.size)
    terms[terms] = quadratic = whole & (totals(calls.groups, calls.weights, calls.size) == 2)
    calls = calls.take(quadratic)
    first, second = calls.argument(0), calls.arguments.take(calls.starts[1:] - 1)
    square = calls.counts == 1
    binary = [space.is_of_binaries(factor) for factor in (first, second)]
    exact = binary[0] & square & ((first.counts == 1) | (not space.has_cones))
    for switch, other in ((binary[0], second), (binary[1], first)):
        if (switch & ~square).any():
            exact |= switch & ~square & np.isfinite(np.subtract(*space.span(other)))
    return Products(terms, rows.rows[terms], rows.coefficients[terms], first, second, square, exact)


def is_written_as_squares(rows: Affine, found: Products) -> Mask:
    """Where every term is a square with a positive coefficient."""
    return np.equal(tally(found.rows[found.square & (found.coefficients > 0)], rows.size), rows.counts)


def is_sum_of_squares(space: Space, rows: Affine) -> Mask:
    return as_norms(space, rows)[0]


def as_norms(space: Space, rows: Affine) -> tuple[Mask, Calls]:
    """The rows that are the square of a norm, and the entries of those norms."""
    found = products(space, rows)
    quadratic = tally(found.rows, rows.size) > 0
    written = quadratic & is_written_as_squares(rows, found) & (rows.constant >= 0)
    squares = found.take(written[found.rows])
    entries = Calls.grouped(squares.first * np.sqrt(squares.coefficients), squares.rows, rows.size)
    if (offset := written & (rows.constant > 0)).any():
        roots = Affine.of_constants(np.sqrt(rows.constant[offset]))
        entries = entries.extended(Calls.grouped(roots, np.flatnonzero(offset), rows.size))
    if (hidden := quadratic & ~written).any():
        matrices = spectra.expanded(rows.keeping(~found.terms), found, hidden, space.size)
        definite, squared = spectra.definite(matrices, rows.size, space.size)
        hidden &= definite & every(squared.groups, squared.weights > 0, rows.size)
        squared = squared.keeping(hidden[squared.groups])
        entries = entries.extended(squared.with_arguments(squared.arguments * np.sqrt(squared.weights)))
        written |= hidden
    return written, Calls(entries.arguments, entries.starts, np.ones(entries.arguments.size)).take(written)


def with_squares(space: Space, rows: Affine) -> Affine:
    """The rows with each quadratic part that is convex or concave, however spelt, written as squares."""
    if not space.is_call(rows.columns, Function.MONOMIAL).any():
        return rows
    found = products(space, rows)
    found = found.take(~found.exact)
    signs = [found.in_rows(side * found.coefficients > 0, rows.size) for side in (1, -1)]
    chosen = found.in_rows(~found.square, rows.size) | (signs[0] & signs[1])
    if not chosen.any():
        return rows
    matrices = spectra.expanded(Affine.of_constants(np.zeros(rows.size)), found, chosen, space.size)
    quadratic, linear = matrices.split(space.size, rows.size)
    definite, squared = spectra.definite(quadratic, rows.size, space.size)
    chosen &= definite
    squared = squared.keeping(chosen[squared.groups])
    squares = (monomials.power(space, squared.arguments, 2.0) * squared.weights).summed(
        squared.groups, rows.size
    )
    kept = rows.keeping(~(found.terms & chosen[rows.rows]))
    return (kept + squares + linear * chosen.astype(np.float64)).merged()
