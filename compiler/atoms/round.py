"""round(x) = sign(x) ⌊|x| + 1/2⌋: halves go away from zero, as in a spreadsheet."""

import numpy as np

from optc.compiler.arrays.numerics import snap_to_integers, to_halves
from optc.compiler.atoms.atom import Atom

ROUND: Atom = Atom(
    name="round",
    value=lambda x: np.copysign(np.floor(snap_to_integers(np.abs(x) + 0.5)), x) + 0.0,
    value_at_solution=lambda x: ROUND.value(to_halves(x)),
)
