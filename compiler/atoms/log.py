"""log(x), the natural logarithm, for x > 0. `rewrites/logarithms.py` has its laws, and log-sum-exp.

t ≤ log(x)   ⇔   (x, 1, t) in the exponential cone  {a ≥ b exp(c / b)}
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
    writer.cones(Cone.EXPONENTIAL, Calls.of(uses.calls.arguments, ones, uses.values), uses.guards)


LOG = Atom(
    name="log",
    value=lambda x: np.where(x > 0, np.log(x), np.nan),
    domain=(0.0, np.inf),
    pole=True,
    sign=Sign.ANY,
    monotonicity=Monotonicity.INCREASING,
    curvature=Curvature.CONCAVE,
    cone=Cone.EXPONENTIAL,
    cone_form=_cone_form,
    nonlinear_form=lambda writer, uses: writer.nonlinear("log", uses, uses.polarity, nonnegative=True),
    # A relative error in its argument is an absolute one in a logarithm, however near 0 that is.
    largest_term=lambda groups, x, terms, value: np.maximum(np.abs(value), 1),
)
