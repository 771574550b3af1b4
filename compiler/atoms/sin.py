"""sin(x), for x in radians."""

import numpy as np

from optc.compiler.atoms.atom import Atom

SIN = Atom(name="sin", value=np.sin)
