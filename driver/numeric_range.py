"""How far apart in size a program's numbers are."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import Cones, Indicators, LinearRows, Program
from optc.solvers.scaling.factors import Units

Extent = tuple[float, float]


def extent(parts: Iterable[Floats]) -> Extent | None:
    """The least and the greatest size of the finite values that are not 0."""
    sizes = [size for part in parts if len(size := np.abs(part[np.isfinite(part) & (part != 0)]))]
    return (float(min(map(np.min, sizes))), float(max(map(np.max, sizes)))) if sizes else None


def matrix_coefficients(program: Program) -> list[Floats]:
    """Those of each family of linear rows, indicator constraints or cones."""
    rows = [family.body for family in program.constraints if isinstance(family, LinearRows | Indicators)]
    return [each.coefficients for each in (*rows, *(cones.entries for cones in program.all(Cones)))]


def scaled_range(program: Program) -> float:
    """After scaling, the widest ratio among the rows' coefficients, among the costs, or of a limit to 10."""
    form = Form.of(program)
    form = Units.of(form).scaling(form).apply(form)
    indicators = (rows.body for rows in form.special if isinstance(rows, Indicators))
    matrix = [each.coefficients for each in (form.rows.body, form.cones.entries, *indicators)]
    limits = extent([form.lower, form.upper, form.rows.lower, form.rows.upper]) or (0, 0)
    ratios = (most / least for least, most in filter(None, map(extent, (matrix, [form.cost]))))
    return max(1.0, *ratios, limits[1] / 10)
