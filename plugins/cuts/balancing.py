"""Fits the cone of each square to the size of what is squared.

t >= x² is the cone  t/c + c >= norm(t/c - c, 2x)  for any c > 0, but unless c is about as large as x the
difference between its first two entries is lost beside them, and so are its tangents.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy.sparse import diags_array

from optc.compiler.arrays import Floats, Ints, Mask, fold, owners, totals
from optc.plugins.cuts.conic import Conic
from optc.plugins.cuts.form import SECOND_ORDER, ConeRows, Form
from optc.plugins.cuts.scaling import rescaled
from optc.plugins.workers import Deadline

_PASSES = 4
_TOLERATED = 16.0
# A cone that is idle in the relaxation is taken to be this much smaller than the busiest of its family.
_IDLE = 0.1


def _squares(cones: ConeRows) -> Ints:
    """The second-order cones whose first entry is the second plus a positive constant."""
    found = np.flatnonzero((cones.kinds == SECOND_ORDER) & (cones.sizes > 2))
    at = cones.firsts[found]
    same_terms = abs(cones.matrix[at] - cones.matrix[at + 1]).sum(axis=1) == 0
    return found[same_terms & (cones.offsets[at] > cones.offsets[at + 1])]  # type: ignore[no-any-return]


def _stretched(cones: ConeRows, squares: Ints, factors: Floats) -> ConeRows:
    """The same cones: the sum of the first two entries is divided, and their difference multiplied."""
    at, offsets, shrink = cones.firsts[squares], cones.offsets.copy(), np.ones(len(cones.offsets))
    mean, half = (offsets[at] + offsets[at + 1]) / 2 / factors, (offsets[at] - offsets[at + 1]) / 2 * factors
    offsets[at], offsets[at + 1] = mean + half, mean - half
    shrink[at] = shrink[at + 1] = 1 / factors
    return replace(cones, matrix=(diags_array(shrink) @ cones.matrix).tocsr(), offsets=offsets)


def balanced(form: Form, families: Ints, movable: Mask, deadline: Deadline) -> Form:
    """Sizes come from the continuous relaxation. `families` numbers the statement of each cone."""
    if not len(form.cones) or (form.lower > form.upper).any():
        return form
    squares = _squares(form.cones)
    for _ in range(_PASSES if len(squares) else 0):
        scaled, at = rescaled(form, movable)[0], form.cones.firsts[squares]
        outcome = Conic(scaled).solve(deadline)
        if not len(outcome.values):
            break
        entries = scaled.cones.at(outcome.values)
        entries[at] = entries[at + 1] = 0.0
        sizes = np.sqrt(totals(owners(form.cones.sizes), entries**2, len(form.cones)))[squares]
        busiest = fold(np.maximum, families[squares], sizes, len(families), 0.0)[families[squares]]
        ratios = np.maximum(sizes, _IDLE * busiest) / (form.cones.offsets[at] - form.cones.offsets[at + 1])
        wrong = (ratios > _TOLERATED) | ((ratios < 1 / _TOLERATED) & (busiest > 1))
        if not wrong.any():
            break
        factors = np.where(wrong, np.ldexp(1.0, np.frexp(ratios)[1].clip(-20, 20)), 1.0)
        form = replace(form, cones=_stretched(form.cones, squares, factors))
    return form
