"""acos(x), in [0, π], for x in [−1, 1] but for rounding."""

import numpy as np

from optc.compiler.atoms.atom import Atom
from optc.compiler.instance.numerics import snapped

ACOS = Atom(name="acos", value=lambda x: np.arccos(snapped(x)), domain=(-1.0, 1.0))
