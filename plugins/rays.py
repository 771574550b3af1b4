"""Looking for a direction in which a form's cost falls for ever."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Form, Rows
from optc.compiler.tolerances import FEASIBILITY
from optc.plugins.forms import recession_form
from optc.solvers.base import Settings
from optc.solvers.catalogue import solver_for
from optc.solvers.certificates import VERTEX_RESIDUAL, is_improving_ray
from optc.solvers.scaling.factors import Units


def improving_ray(form: Form, deadline: float) -> Floats | None:
    """A checked ray of the continuous relaxation, or None. The form has no `special` families."""
    scaling = Units.of(form).scaling(form)
    scaled = scaling.apply(form.relaxed())
    directions = replace(recession_form(scaled, reach=1.0), quadratic=None)
    if square := scaled.quadratic:
        pairs = np.r_[square.first, square.second], np.r_[square.second, square.first]
        gradient = Affine.of_terms(*pairs, np.tile(square.coefficients, 2), form.width).merged()
        directions = directions.with_rows(Rows(gradient, np.zeros(form.width), np.zeros(form.width)))
    ray = solver_for(directions).solve(directions, Settings(deadline=deadline, duals=False)).values
    if ray is None or not is_improving_ray(scaled, ray, FEASIBILITY if len(form.cones) else VERTEX_RESIDUAL):
        return None
    return ray * scaling.columns
