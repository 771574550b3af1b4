"""Keeping an objective's squares as a quadratic, for a solver that takes one."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Quadratic
from optc.compiler.rewrites import quadratics, spectra
from optc.compiler.rewrites.polarity import ABOVE, passed_on
from optc.compiler.rewrites.writer import Writer

# A longer base gets a column of its own: multiplied out, it would fill a dense block.
_LONGEST_EXPANDED = 8


def split(writer: Writer, written: Affine, side: float) -> tuple[Affine, Quadratic | None]:
    """The linear and quadratic parts of a body that is minimised once it is multiplied by `side`."""
    space = writer.space
    body = quadratics.with_squares(space, written)
    found = quadratics.products(space, body)
    convex = found.square & (side * found.coefficients > 0)
    as_written = quadratics.products(space, written)
    factors = Affine.stacked([as_written.first, as_written.second])
    if convex.all() and (factors.columns < space.width).all() and (factors.counts <= _LONGEST_EXPANDED).all():
        # The squares prove it convex, but have rounding errors that the written coefficients do not.
        body, found = written, as_written
    else:
        found = found.take(convex)
    if not len(found.rows):
        writer.needs.add(body * side, ABOVE)
        return body, None
    linear, bases = body.keeping(~found.terms), found.first
    low, high = space.span(bases)
    writer.needs.add(linear * side, ABOVE)
    writer.needs.add(bases, passed_on(np.full(bases.size, ABOVE), low >= 0, high <= 0))
    if (long := bases.counts > _LONGEST_EXPANDED).any():
        copies = writer.copies(bases.take(long), "base")
        bases = Affine.placed(bases.size, [(long, copies), (~long, bases.take(~long))])
        found = replace(found, first=bases, second=bases)
    matrices = spectra.expanded(linear, found, np.ones(1, dtype=bool), space.size, limit=np.inf)
    quadratic, linear = matrices.split(space.size, 1)
    writer.found("convex quadratic", "quadratic objective", 1)
    return linear, Quadratic(quadratic.first, quadratic.second, quadratic.values) if len(
        quadratic.values
    ) else None
