"""y exp(x / y), for y ≥ 0. It has no signature: `rewrites/shared_bases.py` finds it in products.

t ≥ y exp(x / y)   ⇔   (t, y, x) in the exponential cone  {a ≥ b exp(c / b)}
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.atoms.atom import Atom, Curvature, FormWriter, Monotonicity, Sign
from optc.compiler.atoms.exp import EXP
from optc.compiler.ir.calls import Calls, Interval
from optc.compiler.ir.program import Cone
from optc.compiler.ir.uses import Uses


def _cone_form(writer: FormWriter, uses: Uses) -> None:
    x, y = uses.calls.argument(0), uses.calls.argument(1)
    writer.cones(Cone.EXPONENTIAL, Calls.of(uses.values, y, x), uses.guards)


def _nonlinear_form(writer: FormWriter, uses: Uses) -> None:
    """As written."""
    x, y, ones = uses.calls.argument(0), uses.calls.argument(1), np.ones(uses.size)
    ratio = writer.monomial(Calls.of(x, y, weights=[ones, -ones]), simplify=False)
    product = writer.monomial(Calls.of(y, writer.call(EXP, Calls.of(ratio))), simplify=False)
    writer.define(uses, product, "perspective_is")


def _value(x: Floats, y: Floats) -> Floats:
    return np.where(y > 0, y * np.exp(x / y), np.where((y == 0) & (x <= 0), 0, np.nan))


def _bounds(calls: Calls, low: Floats, high: Floats) -> Interval:
    """It rises with x, and is convex in y, so it is greatest at a corner."""
    most_x, least_y, most_y = high[0::2], np.maximum(low[1::2], 0), high[1::2]
    corners = np.maximum(_value(most_x, least_y), _value(most_x, most_y))
    return np.zeros(calls.size), np.where(np.isnan(corners), np.inf, corners)


EXP_PERSPECTIVE = Atom(
    name="exp_perspective",
    label="y exp(x / y)",
    value=_value,
    sign=Sign.NONNEGATIVE,
    monotonicity=(Monotonicity.INCREASING, Monotonicity.NONE),
    curvature=Curvature.CONVEX,
    cone=Cone.EXPONENTIAL,
    cone_form=_cone_form,
    nonlinear_form=_nonlinear_form,
    bounds=_bounds,
)
