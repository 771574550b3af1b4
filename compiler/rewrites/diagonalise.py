"""A convex or concave quadratic, however it is spelt, as a weighted sum of squares.

x'Qx = Σ λₖ (vₖ · x)²,      over the eigenvalues λ and eigenvectors v of each independent block of Q
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import tally
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ir import fingerprints
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Operator
from optc.compiler.rewrites import monomials, spectra
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.quadratic_terms import quadratic_terms


def like_terms_collected(graph: CanonicalGraph, rows: Affine) -> Affine:
    """The rows with equal monomials as one term, where terms of both signs could cancel."""
    chosen, owners = graph.is_call(rows.columns, Operator.MONOMIAL), rows.rows
    for side in (rows.coefficients > 0) & chosen, (rows.coefficients < 0) & chosen:
        chosen = chosen & (tally(owners[side], rows.size) > 0)[owners]
    if not chosen.any():
        return rows
    calls, columns = graph.calls(rows.columns[chosen]), rows.columns.copy()
    factors = fingerprints.paired(
        fingerprints.of_rows(calls.arguments), fingerprints.of_numbers(calls.weights)
    )
    marks = fingerprints.of_runs(factors, calls.starts)
    columns[chosen] = columns[chosen][Grouping([owners[chosen], marks], len(marks)).leaders]
    return rows.with_columns(columns).merged()


def with_squares(graph: CanonicalGraph, rows: Affine) -> Affine:
    """The rows with each quadratic part that is convex or concave, however spelt, written as squares."""
    if not graph.is_call(rows.columns, Operator.MONOMIAL).any():
        return rows
    found = quadratic_terms(graph, rows)
    found = found.take(~found.exact)
    signs = [found.in_rows(side * found.coefficients > 0, rows.size) for side in (1, -1)]
    chosen = found.in_rows(~found.square, rows.size) | (signs[0] & signs[1])
    if not chosen.any():
        return rows
    matrices = spectra.multiply_out(Affine.zeros(rows.size), found, chosen, graph.size)
    quadratic, linear = matrices.split(graph.size, rows.size)
    definite, squared = spectra.as_squares(quadratic, rows.size, graph.size)
    chosen &= definite
    squared = squared.keeping(chosen[squared.groups])
    squares = (monomials.power(graph, squared.arguments, 2.0) * squared.weights).summed(
        squared.groups, rows.size
    )
    kept = rows.keeping(~(found.terms & chosen[rows.rows]))
    return (kept + squares + linear * chosen.astype(np.float64)).merged()
