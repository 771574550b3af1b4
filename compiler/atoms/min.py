"""min(x) = −max(−x)."""

import numpy as np

from optc.compiler.arrays import fold
from optc.compiler.atoms.atom import Atom, Curvature, Monotonicity, Sign
from optc.compiler.atoms.max import MAX

MIN = Atom(
    name="min",
    value=lambda groups, x, size: fold(np.minimum, groups, x, size, np.inf),
    aggregate=True,
    sign=Sign.ANY,
    monotonicity=Monotonicity.INCREASING,
    curvature=Curvature.CONCAVE,
    definition=lambda call, x: -call(MAX, x.with_arguments(-x.arguments)),
    largest_term=MAX.largest_term,
)
