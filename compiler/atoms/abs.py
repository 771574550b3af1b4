"""abs(x) = max(x, −x), and plain x or −x where the bounds give its sign.

t ≥ |x|   ⇔   t ≥ x,  t ≥ −x
t ≤ |x|   ⇔   t ≤ x  or  t ≤ −x, which a binary chooses
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.atoms.atom import Atom, AtomForm, Curvature, Monotonicity, Sign, Simplifier
from optc.compiler.atoms.max import MAX
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls


def _as_max(form: AtomForm | None) -> AtomForm:
    assert form
    return lambda writer, uses: form(
        writer, replace(uses, calls=Calls.of(uses.calls.arguments, -uses.calls.arguments))
    )


def _simplify(graph: Simplifier, calls: Calls) -> Affine:
    low, high = graph.bounds(calls.arguments)
    unsigned = ~((low >= 0) | (high <= 0))
    linear = calls.arguments * np.where(low >= 0, 1.0, -1.0)
    return linear.replaced(unsigned, graph.as_written(ABS, calls.take(unsigned)))


ABS = Atom(
    name="abs",
    value=np.abs,
    sign=Sign.NONNEGATIVE,
    monotonicity=Monotonicity.INCREASING_IN_ABS,
    curvature=Curvature.CONVEX,
    cone_form=_as_max(MAX.cone_form),
    integer_form=_as_max(MAX.integer_form),
    simplify=_simplify,
    integral=lambda _: True,
    largest_term=lambda groups, x, terms, value: terms,
)
