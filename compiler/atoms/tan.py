"""tan(x), for x in radians."""

import numpy as np

from optc.compiler.atoms.atom import Atom

TAN = Atom(name="tan", value=np.tan)
