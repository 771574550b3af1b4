"""prod(x) = x₁ ⋯ xₙ: a monomial, whose curvature depends on its factors. See `rewrites/powers.py`."""

import numpy as np

from optc.compiler.arrays import fold
from optc.compiler.atoms.atom import Atom, Curvature, Monotonicity, Sign
from optc.compiler.ir.calls import Operator

PROD = Atom(
    name="prod",
    value=lambda groups, x, size: fold(np.multiply, groups, x, size, 1),
    aggregate=True,
    sign=Sign.ANY,
    monotonicity=Monotonicity.NONE,
    curvature=Curvature.NONE,
    definition=lambda call, x: call(Operator.MONOMIAL, x),
)
