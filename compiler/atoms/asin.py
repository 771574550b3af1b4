"""asin(x), in [−π/2, π/2], for x in [−1, 1] but for rounding."""

import numpy as np

from optc.compiler.arrays.numerics import snap_to_integers
from optc.compiler.atoms.atom import Atom

ASIN = Atom(name="asin", value=lambda x: np.arcsin(snap_to_integers(x)), domain=(-1.0, 1.0))
