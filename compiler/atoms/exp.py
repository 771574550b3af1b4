"""exp(x) = eˣ.

t ≥ exp(x)   ⇔   (t, 1, x) in the exponential cone  {a ≥ b exp(c / b)}
"""

from __future__ import annotations

import numpy as np

from optc.compiler.atoms.atom import Atom, Curvature, FormWriter, Monotonicity, Sign
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.compiler.ir.program import Cone
from optc.compiler.ir.uses import Uses

_LARGEST_EXPONENT = 300.0


def _cone_form(writer: FormWriter, uses: Uses) -> None:
    ones = Affine.of_constants(np.ones(uses.size))
    writer.cones(Cone.EXPONENTIAL, Calls.of(uses.values, ones, uses.calls.arguments), uses.guards)


EXP = Atom(
    name="exp",
    value=np.exp,
    sign=Sign.NONNEGATIVE,
    monotonicity=Monotonicity.INCREASING,
    curvature=Curvature.CONVEX,
    cone=Cone.EXPONENTIAL,
    cone_form=_cone_form,
    nonlinear_form=lambda writer, uses: writer.nonlinear("exp", uses, uses.polarity, nonnegative=False),
    # A lower bound that overflowed would be lost, and with it the sign.
    bounds=lambda calls, low, high: (np.exp(np.minimum(low, _LARGEST_EXPONENT)), np.exp(high)),
)
