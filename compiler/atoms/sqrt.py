"""sqrt(x) = x^(1/2) for x ≥ 0: a monomial, so that it merges with the powers around it."""

import numpy as np

from optc.compiler.atoms.atom import Atom, Curvature, Monotonicity, Sign
from optc.compiler.ir.calls import Calls, Operator

SQRT = Atom(
    name="sqrt",
    value=np.sqrt,
    domain=(0.0, np.inf),
    sign=Sign.NONNEGATIVE,
    monotonicity=Monotonicity.INCREASING,
    curvature=Curvature.CONCAVE,
    definition=lambda call, x: call(Operator.MONOMIAL, Calls.of(x.arguments, weights=[0.5])),
)
