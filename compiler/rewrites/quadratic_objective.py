"""An objective's convex squares, kept as a quadratic for a solver that takes one.

minimise c·x + Σ wₖ (aₖ·x + bₖ)²,  w > 0      becomes      minimise x'Qx + q·x + r,  Q = Σ wₖ aₖ aₖ'
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, Mask, tally, totals
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Quadratic
from optc.compiler.ir.uses import EPIGRAPH
from optc.compiler.rewrites import spectra
from optc.compiler.rewrites.diagonalise import with_squares
from optc.compiler.rewrites.polarity import argument_polarity
from optc.compiler.rewrites.quadratic_terms import quadratic_terms
from optc.compiler.rewrites.writer import Writer

# A longer base gets a column of its own: multiplied out, it would fill a dense block.
_LONGEST_EXPANDED = 8
_FAR, _PARALLEL = 1e4, 0.999


def _would_cancel(bases: Affine, weights: Floats) -> Mask:
    """The bases that lose digits when multiplied out, as the normal equations of a trend over years do.

    They hold a column that is far from 0 at their least, or all but parallel to the next in some base.
    """
    rows, columns = bases.rows, bases.columns
    terms = bases.coefficients * np.sqrt(np.abs(weights))[rows]
    fragile = np.abs(bases.constant[rows]) > _FAR * np.abs(bases.coefficients)
    if len(left := np.flatnonzero(rows[:-1] == rows[1:])):
        lengths = np.sqrt(np.bincount(columns, terms**2))[columns]
        pairs = Grouping([columns[left], columns[left + 1]], len(left)).leaders
        products = terms[left] * terms[left + 1] / lengths[left] / lengths[left + 1]
        cosines = totals(pairs, products, len(left))[pairs]
        # Two columns that are only ever in one base together are parallel exactly, and lose nothing.
        alone = np.bincount(columns)[columns] == 1
        fragile[left] |= (np.abs(cosines) > _PARALLEL) & ~(alone[left] & alone[left + 1])
    return tally(rows[fragile], bases.size) > 0


def split(writer: Writer, written: Affine, side: float) -> tuple[Affine, Quadratic | None]:
    """The linear and quadratic parts of a body that is minimised once it is multiplied by `side`."""
    graph = writer.graph
    body = with_squares(graph, written)
    found = quadratic_terms(graph, body)
    convex = found.square & (side * found.coefficients > 0)
    as_written = quadratic_terms(graph, written)
    factors = Affine.stacked([as_written.first, as_written.second])
    if convex.all() and (factors.columns < graph.width).all() and (factors.counts <= _LONGEST_EXPANDED).all():
        # The squares prove it convex, but have rounding errors that the written coefficients do not.
        body, found = written, as_written
    else:
        found = found.take(convex)
    if not len(found.rows):
        writer.polarities.add(body * side, EPIGRAPH)
        return body, None
    linear, bases = body.keeping(~found.terms), found.first
    low, high = graph.bounds(bases)
    writer.polarities.add(linear * side, EPIGRAPH)
    writer.polarities.add(bases, argument_polarity(np.full(bases.size, EPIGRAPH), low >= 0, high <= 0))
    long = (bases.counts > _LONGEST_EXPANDED) | (
        found.square.all() & _would_cancel(bases, found.coefficients)
    )
    if long.any():
        copies = writer.copies(bases.take(long), "base")
        bases = bases.replaced(long, copies)
        found = replace(found, first=bases, second=bases)
    matrices = spectra.multiply_out(linear, found, np.ones(1, dtype=bool), graph.size, limit=np.inf)
    quadratic, linear = matrices.split(graph.size, 1)
    writer.found("convex quadratic", "quadratic objective", 1)
    if not len(quadratic.values):
        return linear, None
    return linear, Quadratic(quadratic.first, quadratic.second, quadratic.values)
