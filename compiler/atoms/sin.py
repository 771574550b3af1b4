"""sin(x), for x in radians."""

import numpy as np

from optc.compiler.arrays.numerics import zero_at_roots
from optc.compiler.atoms.atom import Atom

SIN = Atom(name="sin", value=lambda x: zero_at_roots(np.sin(x), x))
