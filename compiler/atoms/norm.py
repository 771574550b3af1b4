"""norm(x) = √(x₁² + … + xₙ²), the Euclidean norm. Of one argument it is `abs`.

t ≥ norm(x)   ⇔   (t, x₁, …, xₙ) in the second-order cone
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import every, fold, totals
from optc.compiler.atoms.abs import ABS
from optc.compiler.atoms.atom import Atom, Curvature, FormWriter, Monotonicity, Sign, Simplifier
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.compiler.ir.program import Cone
from optc.compiler.ir.uses import Uses


def _cone_form(writer: FormWriter, uses: Uses) -> None:
    writer.cones(Cone.SECOND_ORDER, Calls.of(uses.values).extended(uses.calls), uses.guards)


def _nonlinear_form(writer: FormWriter, uses: Uses) -> None:
    squares = writer.monomial(Calls.of(uses.calls.arguments, weights=[2.0]))
    sums = squares.summed(uses.calls.groups, uses.size).merged()
    # Simplified, this root would be the norm again.
    root = writer.monomial(Calls.of(sums, weights=[0.5]), simplify=False)
    writer.define(uses, root, "norm_is")


def _simplify(graph: Simplifier, calls: Calls) -> Affine:
    calls = calls.keeping((calls.arguments.counts > 0) | (calls.arguments.constant != 0))
    constant = every(calls.groups, calls.arguments.counts == 0, calls.size)
    single, several = ~constant & (calls.counts == 1), ~constant & (calls.counts > 1)
    parts = [
        (single, graph.call(ABS, calls.take(single))),
        (several, graph.as_written(NORM, calls.take(several))),
    ]
    return Affine.placed(calls.size, parts) + np.where(constant, NORM.at(calls, calls.arguments.constant), 0)


NORM = Atom(
    name="norm",
    value=lambda groups, x, size: np.sqrt(totals(groups, x**2, size)),
    aggregate=True,
    sign=Sign.NONNEGATIVE,
    monotonicity=Monotonicity.INCREASING_IN_ABS,
    curvature=Curvature.CONVEX,
    cone=Cone.SECOND_ORDER,
    cone_form=_cone_form,
    nonlinear_form=_nonlinear_form,
    simplify=_simplify,
    integral=lambda calls: calls.counts <= 1,
    largest_term=lambda groups, x, terms, value: np.maximum(
        value, fold(np.maximum, groups, terms, len(value), 0)
    ),
)
