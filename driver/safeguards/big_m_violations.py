"""Big-M violations: rows that a solution breaks under cover of a large coefficient on an integer.

`end <= start + 1e8 * (1 - first)` has terms of 1e8, and beside them an overlap of 50 is within the verifier's
tolerance. But whole numbers are exact, so only the terms in real variables have any right to a tolerance.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, fold, tally, totals
from optc.compiler.ir.program import Indicators, LinearRows, Program
from optc.compiler.tolerances import FEASIBILITY

_FLOAT_ERROR = 1e-15
# A real variable at 0 may still be out by the tolerance on so many times its typical size, or on 1.
_LEEWAY = 10.0
# A coefficient so many times the others in its row is taken for a big-M.
_SWITCHING = 1e3
_AS_AT_MOST = {"<=": 1.0, ">=": -1.0}


def big_m_violations(program: Program, values: Floats, sizes: Floats) -> Floats:
    """For each column, its largest coefficient in a violated row over the columns that have `sizes`, or 0."""
    found, width = np.zeros(program.width), len(sizes)
    if not program.integer[:width].any():
        return found
    point, leeway = np.zeros(program.width), np.zeros(program.width)
    point[:width] = np.where(program.integer[:width], np.rint(values[:width]), values[:width])
    leeway[:width] = np.maximum(np.abs(point[:width]), _LEEWAY * np.minimum(sizes, 1))
    for rows in program.all(LinearRows):
        body = rows.body
        if not (whole := program.integer[body.columns]).any():
            continue
        owners, terms, weights = body.rows, body.coefficients * point[body.columns], np.abs(body.coefficients)
        excess = totals(owners, terms, rows.size) - rows.limit
        excess = np.abs(excess) if rows.sense == "==" else _AS_AT_MOST[rows.sense] * excess
        scales = fold(np.maximum, owners[~whole], (weights * leeway[body.columns])[~whole], rows.size, 0)
        steps = _LEEWAY * fold(np.minimum, owners, weights, rows.size, 1)
        allowed = FEASIBILITY * np.where(scales > 0, scales, steps)
        allowed += _FLOAT_ERROR * totals(owners, np.abs(terms), rows.size) * np.sqrt(body.counts)
        own = totals(owners, (body.columns >= width).astype(np.float64), rows.size) == 0
        chosen = whole & (own & (excess > allowed))[owners]
        np.maximum.at(found, body.columns[chosen], weights[chosen])
    return found


def big_m_as_indicators(program: Program) -> Program | None:
    """Each row that one binary's large coefficient switches, restated as an indicator; None if there is none.

    The indicator states the row where it is tight. Where it is loose it stays as it was.
    """
    binary = program.integer & (program.lower >= 0) & (program.upper <= 1)
    added = []
    for rows in program.all(LinearRows):
        if rows.sense == "==":
            continue
        sign = _AS_AT_MOST[rows.sense]
        body, owners = rows.body * sign, rows.body.rows
        sizes = np.abs(body.coefficients)
        switch = binary[body.columns] & (sizes == fold(np.maximum, owners, sizes, rows.size, 0)[owners])
        others = fold(np.maximum, owners[~switch], sizes[~switch], rows.size, 0)
        chosen = (tally(owners[switch], rows.size) == 1) & (others > 0)
        switch &= chosen[owners] & (sizes >= _SWITCHING * others[owners])
        if len(places := owners[switch]):
            weights = body.coefficients[switch]
            added.append(
                Indicators(
                    origin=rows.origin,
                    keys=rows.keys.take(places),
                    switches=body.columns[switch],
                    active=weights > 0,
                    body=body.keeping(~switch).take(places),
                    limit=sign * rows.limit[places] - np.maximum(weights, 0),
                )
            )
    return replace(program, constraints=(*program.constraints, *added)) if added else None
