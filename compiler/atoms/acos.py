"""acos(x), in [0, π], for x in [−1, 1] but for rounding."""

import numpy as np

from optc.compiler.arrays.numerics import snap_to_integers
from optc.compiler.atoms.atom import Atom

ACOS = Atom(name="acos", value=lambda x: np.arccos(snap_to_integers(x)), domain=(-1.0, 1.0))
