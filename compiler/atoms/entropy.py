"""Relative entropy, x log(x / y). It has no signature: `rewrites/shared_bases.py` finds it in products.

t ≥ x log(x / y)   ⇔   (y, x, −t) in the exponential cone  {a ≥ b exp(c / b)}
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.atoms.atom import Atom, Curvature, FormWriter, Monotonicity, Sign
from optc.compiler.atoms.log import LOG
from optc.compiler.ir.calls import Calls, Interval
from optc.compiler.ir.program import Cone
from optc.compiler.ir.uses import GRAPH, Uses


def _cone_form(writer: FormWriter, uses: Uses) -> None:
    x, y = uses.calls.argument(0), uses.calls.argument(1)
    writer.cones(Cone.EXPONENTIAL, Calls.of(y, x, -uses.values), uses.guards)


def _nonlinear_form(writer: FormWriter, uses: Uses) -> None:
    """As x log x − x log y."""
    x, xlogx = uses.calls.argument(0), writer.free("xlogx", uses.size)
    writer.nonlinear(
        "xlogx", replace(uses, columns=xlogx.columns, calls=Calls.of(x)), GRAPH, nonnegative=True
    )
    log_y = writer.call(LOG, Calls.of(uses.calls.argument(1)))
    varying = log_y.counts > 0
    products = writer.monomial(Calls.of(x, log_y).take(varying), simplify=False)
    xlogy = (x * log_y.constant).replaced(varying, products)
    writer.define(uses, (xlogx - xlogy).merged(), "xlogx_is")


def _bounds(calls: Calls, low: Floats, high: Floats) -> Interval:
    """The least value is −y / e, at x = y / e."""
    most_x, least_y, most_y = high[0::2], low[1::2], high[1::2]
    return -most_y / np.e, np.maximum(most_x * np.log(most_x / least_y), 0)


ENTROPY = Atom(
    name="entropy",
    label="x log x",
    value=lambda x, y: np.where((x == 0) & (y >= 0), 0, x * (np.log(x) - np.log(y))),
    domain=(0.0, np.inf),
    sign=Sign.ANY,
    monotonicity=(Monotonicity.NONE, Monotonicity.DECREASING),
    curvature=Curvature.CONVEX,
    cone=Cone.EXPONENTIAL,
    cone_form=_cone_form,
    nonlinear_form=_nonlinear_form,
    bounds=_bounds,
)
