"""floor(x) = ⌊x⌋, where an x that is an integer but for rounding counts as that integer."""

import numpy as np

from optc.compiler.arrays.numerics import snap_to_integers, to_halves
from optc.compiler.atoms.atom import Atom

FLOOR: Atom = Atom(
    name="floor",
    value=lambda x: np.floor(snap_to_integers(x)),
    value_at_solution=lambda x: FLOOR.value(to_halves(x)),
)
