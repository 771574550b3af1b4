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
    # It outgrows any factor that vanishes at the same pole: x exp(1 / x) has no value at 0.
    value_at_solution=lambda x: np.where(x == np.inf, np.nan, np.exp(x)),
)
