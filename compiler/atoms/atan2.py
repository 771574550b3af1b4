"""atan2(y, x): the angle of the point (x, y), in [−π, π]."""

import numpy as np

from optc.compiler.atoms.atom import Atom

ATAN2 = Atom(name="atan2", value=np.arctan2)
