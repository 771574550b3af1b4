"""How large each column is at a point: its value, or if that is 0 the value at which it would matter."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Mask, fold, owners, totals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import Cone, NonlinearRows
from optc.solvers.scaling.cones import RotatedCones
from optc.solvers.scaling.terms import (
    FAINTEST,
    LARGEST,
    SMALLEST,
    forcing_limits,
    indicator_rows,
    largest_terms,
    to_matter,
)


@np.errstate(all="ignore")
def with_function_values(form: Form, point: Floats) -> Floats:
    """The point with each nonlinear row's result worked out, since a solver gives a small one as 0."""
    point = point.copy()
    for rows in form.special:
        if isinstance(rows, NonlinearRows):
            result_units, argument_units = rows.units
            x = point[rows.arguments] * argument_units
            if rows.exponents is not None:
                values = fold(np.multiply, owners(np.diff(rows.starts)), x**rows.exponents, rows.size, 1.0)
            else:
                values = {"exp": np.exp(x), "log": np.log(x), "xlogx": x * np.log(x)}[rows.function]
            point[rows.results] = np.where(np.isfinite(values), values / result_units, point[rows.results])
    return point


@np.errstate(all="ignore")
def sizes_at(form: Form, point: Floats, expected: Floats) -> Floats:
    """For a point that is near the optimum, but need not be feasible. `expected` are the estimates."""
    values, cones = np.abs(point), RotatedCones(form.cones)
    linear = form.rows.body.with_constant(forcing_limits(form.rows))
    rows = Affine.stacked([linear, *indicator_rows(form), cones.entries.take(~cones.heads)])
    amounts = largest_terms(rows, values)
    tails = cones.with_tails(largest_terms(cones.entries, values))[~cones.heads]
    amounts[rows.size - len(tails) :] = np.maximum(amounts[rows.size - len(tails) :], tails)
    least, most = to_matter(rows, amounts, form.width)
    prices = np.abs(form.cost)
    priced = np.where(prices > 0, (prices * values).max(initial=0) / prices, 0)
    least = np.where(np.isinf(least) & (priced > 0), priced, least)

    ceiling = expected * max(1.0, (values / expected).max(initial=0))
    least = np.where(np.isinf(least), np.where(values > 0, 0, expected), np.minimum(least, ceiling))
    least[_near_poles(form, cones) & (values > 0)] = 0
    sizes = np.maximum(np.maximum(values, least), FAINTEST * np.minimum(most, ceiling))
    return np.clip(sizes, SMALLEST, LARGEST)


def _near_poles(form: Form, cones: RotatedCones) -> Mask:
    """The columns under a logarithm or a reciprocal, whose last digits matter however small they are."""
    found, entries = np.zeros(form.width, bool), cones.entries
    varying = (
        totals(form.cones.owners, (entries.counts * ~cones.heads).astype(np.float64), len(form.cones)) > 0
    )
    steep = cones.heads & (form.cones.are(Cone.EXPONENTIAL) | ~varying)[form.cones.owners]
    found[entries.take(steep).columns] = True
    for rows in form.special:
        if isinstance(rows, NonlinearRows) and rows.function != "exp":
            found[rows.arguments if rows.exponents is None else rows.arguments[rows.exponents < 1]] = True
    return found
