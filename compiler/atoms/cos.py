"""cos(x), for x in radians."""

import numpy as np

from optc.compiler.atoms.atom import Atom

COS = Atom(name="cos", value=np.cos)
