"""Keeping an objective's squares as a quadratic, for a solver that takes one."""

from __future__ import annotations

import numpy as np

from optc.compiler.affine import Affine
from optc.compiler.program import Quadratic
from optc.compiler.rewrites import quadratics, spectra
from optc.compiler.rewrites.needs import ABOVE, passed_on
from optc.compiler.rewrites.writer import Writer

# A longer base gets a column of its own: multiplied out, it would fill a dense block.
_LONGEST_EXPANDED = 8


def split(writer: Writer, body: Affine, side: float) -> tuple[Affine, Quadratic | None]:
    """The linear and quadratic parts of a body that is minimised once it is multiplied by `side`."""
    space = writer.space
    found = quadratics.products(space, body)
    found = found.take(found.square & (side * found.coefficients > 0))
    if not len(found.rows):
        writer.needs.add(body * side, ABOVE)
        return body, None
    linear, bases = body.keeping(~found.terms), found.first
    low, high = space.span(bases)
    writer.needs.add(linear * side, ABOVE)
    writer.needs.add(bases, passed_on(np.full(bases.size, ABOVE), low >= 0, high <= 0))
    long = bases.counts > _LONGEST_EXPANDED
    bases = Affine.placed(
        bases.size, [(long, writer.copies(bases.take(long), "base")), (~long, bases.take(~long))]
    )
    squares = quadratics.Products(
        found.terms, found.rows, found.coefficients, bases, bases, found.square, found.exact
    )
    matrices = spectra.expanded(linear, squares, np.ones(1, dtype=bool), space.size, limit=np.inf)
    quadratic, linear = matrices.split(space.size, 1)
    writer.found("convex quadratic", "quadratic objective", 1)
    return linear, Quadratic(quadratic.first, quadratic.second, quadratic.values)
