"""Columns that are counted from a far origin, as map coordinates and times since 1970 are.

Each row, cone entry and bound gives a column a *mark*: the value at which it alone would meet the limit.
Where a column's marks differ only in their last digits, it is those digits that matter. In x − origin they
come first, and the distance between two places is no longer as large as either.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, Ints, fold, joined
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form, Rows
from optc.compiler.ir.program import Indicators, NonlinearRows
from optc.compiler.tolerances import ROUNDING
from optc.solvers.base import Settings, Solution

# The marks of a column with an origin lie within this share of it.
_CLOSE = 1e-3
_LAST_BITS = 1e-15


@np.errstate(all="ignore")
def find_origins(form: Form) -> Floats:
    """For each column the least of its marks if they are close together, and otherwise 0."""
    rows, cones = form.rows, form.cones
    # A limit that 0 meets may be far too wide to say anything.
    limits, nearest = np.clip(0, rows.lower, rows.upper), np.clip(0, form.lower, form.upper)
    if max(np.abs(each).max(initial=0) for each in (limits, nearest, cones.entries.constant)) < 1 / _CLOSE:
        return np.zeros(form.width)
    farthest, own = np.where(nearest > 0, form.upper, form.lower), Affine.of_columns(np.arange(form.width))
    farthest = np.where(np.abs(farthest - nearest) <= _CLOSE * np.abs(nearest), farthest, 0)
    entries = Affine.stacked([rows.body - limits, cones.entries, own - nearest, own - farthest])
    marks = -entries.constant[entries.rows] / entries.coefficients
    columns, marks = entries.columns[marks != 0], marks[marks != 0]
    least = fold(np.minimum, columns, marks, form.width, np.inf)
    spread = (fold(np.maximum, columns, marks, form.width, -np.inf) - least) / np.abs(least)
    # An integer cannot be scaled, so under a square even one mark is a better place to count from.
    lone = form.integer & (bool(len(cones)) or any(isinstance(each, NonlinearRows) for each in form.special))
    far = ((spread > ROUNDING) | lone) & (spread < _CLOSE) & (np.abs(least) >= 1 / _CLOSE)
    far[_tied_to_zero(form)] = False
    return np.where(far, np.where(form.integer, least.round(), least), 0)


def _tied_to_zero(form: Form) -> Ints:
    """The columns of which a function is taken, or whose being 0 matters."""
    parts = [form.quadratic.first, form.quadratic.second] if form.quadratic else []
    for family in form.special:
        if isinstance(family, NonlinearRows):
            parts += [family.arguments, family.results]
        else:
            parts.append(family.switches if isinstance(family, Indicators) else family.columns)
    return joined(parts, np.int64)


def moved_to(form: Form, origins: Floats) -> Form:
    """The same form over x − origins."""
    if not origins.any():
        return form

    def less(limits: Floats, moved: Floats) -> Floats:
        return np.where(np.abs(limits - moved) <= _LAST_BITS * np.abs(moved), 0, limits - moved)

    rows, entries = form.rows, form.cones.entries
    activity, shifts = rows.body.at(origins), entries.with_constant(0.0).at(origins)
    special = (
        replace(each, limit=less(each.limit, each.body.at(origins))) if isinstance(each, Indicators) else each
        for each in form.special
    )
    return replace(
        form,
        constant=form.constant + float(form.cost @ origins),
        lower=form.lower - origins,
        upper=form.upper - origins,
        rows=Rows(rows.body, less(rows.lower, activity), less(rows.upper, activity)),
        cones=replace(form.cones, entries=entries.with_constant(less(entries.constant, -shifts))),
        special=tuple(special),
    )


def solve_from_origins(
    form: Form, settings: Settings, solve: Callable[[Form, Settings], Solution]
) -> Solution:
    """Solves for x − origins, and answers for x. Multipliers and rays are the same for both."""
    if settings.keep_units or not (origins := find_origins(form)).any():
        return solve(form, settings)
    start, centre = (
        None if point is None or len(point) > form.width else point - origins[: len(point)]
        for point in (settings.start, settings.centre)
    )
    found = solve(moved_to(form, origins), replace(settings, start=start, centre=centre))
    values = None if found.values is None else np.clip(found.values + origins, form.lower, form.upper)
    return replace(found, values=values, others=tuple(point + origins for point in found.others))
