"""Quadratics that are never negative, as the square of a norm.

[x; 1]' Q [x; 1] = norm(√λₖ vₖ · [x; 1])²,      if no eigenvalue λₖ of Q is negative
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Mask, every, tally
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.compiler.rewrites import spectra
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.quadratic_terms import is_written_as_squares, quadratic_terms


def is_sum_of_squares(graph: CanonicalGraph, rows: Affine) -> Mask:
    """Whether each row is the square of a norm, and so never negative."""
    return as_norms(graph, rows)[0]


def as_norms(graph: CanonicalGraph, rows: Affine) -> tuple[Mask, Calls]:
    """The rows that are the square of a norm, and the entries of those norms."""
    found = quadratic_terms(graph, rows)
    quadratic = tally(found.rows, rows.size) > 0
    written = quadratic & is_written_as_squares(rows, found) & (rows.constant >= 0)
    squares = found.take(written[found.rows])
    entries = Calls.grouped(squares.first * np.sqrt(squares.coefficients), squares.rows, rows.size)
    if (offset := written & (rows.constant > 0)).any():
        roots = Affine.of_constants(np.sqrt(rows.constant[offset]))
        entries = entries.extended(Calls.grouped(roots, np.flatnonzero(offset), rows.size))
    if (hidden := quadratic & ~written).any():
        matrices = spectra.multiply_out(rows.keeping(~found.terms), found, hidden, graph.size)
        definite, squared = spectra.as_squares(matrices, rows.size, graph.size)
        hidden &= definite & every(squared.groups, squared.weights > 0, rows.size)
        squared = squared.keeping(hidden[squared.groups])
        entries = entries.extended(squared.with_arguments(squared.arguments * np.sqrt(squared.weights)))
        written |= hidden
    return written, entries.with_weights(np.ones(entries.arguments.size)).take(written)
