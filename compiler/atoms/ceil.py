"""ceil(x) = ⌈x⌉, where an x that is an integer but for rounding counts as that integer."""

import numpy as np

from optc.compiler.arrays.numerics import snap_to_integers, to_halves
from optc.compiler.atoms.atom import Atom

CEIL: Atom = Atom(
    name="ceil",
    value=lambda x: np.ceil(snap_to_integers(x)) + 0.0,
    value_at_solution=lambda x: CEIL.value(to_halves(x)),
)
