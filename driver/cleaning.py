"""A solver's point without its noise: inside its bounds, and on a bound or at 0 where it nearly is."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ground.formulation import Formulation
from optc.compiler.tolerances import FEASIBILITY, ZERO

# How near is near, beside a variable's size: for the simplex method, and for any other in turn.
_AT_A_VERTEX, _ANYWHERE = (ZERO / 10_000, 0.0), (ZERO, ZERO / 1000, 0.0)


def cleaned_points(
    formulation: Formulation, values: Floats, sizes: Floats, *, at_vertex: bool
) -> Iterator[Floats]:
    """Distinct points, from the cleanest to the one that is only inside its bounds. Integers stay as given.

    A small value may be no noise, so it is for the verifier to say which will do.
    """
    lower, upper, real, last = formulation.lower, formulation.upper, ~formulation.integer, None
    if not np.isfinite(values).all():
        yield values
        return
    inside = np.clip(values, lower, upper)
    near = np.abs(inside - values) <= FEASIBILITY * np.maximum(sizes, np.abs(values))
    values, nearest = np.where(real & near, inside, values), np.clip(0.0, lower, upper)
    for bound in lower, upper:
        nearest = np.where(np.abs(bound - values) < np.abs(nearest - values), bound, nearest)
    # Beside 0, a value is as large as its family. Elsewhere its last digits may be what matters in it.
    largest, magnitudes = np.zeros(len(values)), np.abs(values)
    for family in formulation.variables:
        largest[family.columns] = magnitudes[family.columns].max(initial=0)
    own = np.maximum(np.minimum(magnitudes, 100 * sizes), magnitudes / 100)
    sizes = np.maximum(sizes, np.where(nearest == 0, largest, own))
    distances = np.where(real, np.abs(nearest - values) / sizes, np.inf)
    for level in _AT_A_VERTEX if at_vertex else _ANYWHERE:
        point = np.where(distances <= level, nearest, values)
        if last is None or not np.array_equal(point, last):
            yield (last := point)
