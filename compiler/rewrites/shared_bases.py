"""Two factors that share a base, multiplied out so that the curvature shows.

    (k b + d) bᵉ = k bᵉ⁺¹ + d bᵉ,      x (1 + x⁴) = x + x⁵,      x (log x − log y) = entropy(x, y)
    y exp(x / y) = exp_perspective(x, y)

Each rewrite returns the calls that it applies to, and their values.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from optc.compiler.arrays import Floats, Mask, every, tally
from optc.compiler.atoms.entropy import ENTROPY
from optc.compiler.atoms.exp import EXP
from optc.compiler.atoms.exp_perspective import EXP_PERSPECTIVE
from optc.compiler.atoms.log import LOG
from optc.compiler.ir import fingerprints
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Operator
from optc.compiler.rewrites.canonical_graph import CanonicalGraph

# Puts a monomial in canonical form.
Multiply = Callable[[Calls], Affine]

_NOTHING = Affine.zeros(0)


def _factors(calls: Calls, second_first: Mask) -> tuple[Affine, Affine, Floats, Floats]:
    first, second = calls.starts[:-1] + second_first, calls.starts[:-1] + ~second_first
    bases = calls.arguments
    return bases.take(first), bases.take(second), calls.weights[first], calls.weights[second]


def _shift_base(graph: CanonicalGraph, calls: Calls, multiply: Multiply) -> tuple[Mask, Affine]:
    """`(k b + d) b^e` is `k b^(e + 1) + d b^e`."""
    chosen = (calls.weights[0::2] == 1) != (calls.weights[1::2] == 1)
    if not chosen.any():
        return chosen, _NOTHING
    factor, base, _, exponents = _factors(calls, calls.weights[0::2] != 1)
    scales = fingerprints.leading_coefficients(factor), fingerprints.leading_coefficients(base)
    chosen &= fingerprints.of_terms(factor / scales[0]) == fingerprints.of_terms(base / scales[1])
    if not chosen.any():
        return chosen, _NOTHING
    slopes, base, exponents = (scales[0] / scales[1])[chosen], base.take(chosen), exponents[chosen]
    offsets = factor.constant[chosen] - slopes * base.constant
    higher = multiply(Calls.of(base, weights=[exponents + 1]))
    return chosen, higher * slopes + multiply(Calls.of(base, weights=[exponents])) * offsets


def _distribute(
    graph: CanonicalGraph, calls: Calls, multiply: Multiply, *, second_first: bool
) -> tuple[Mask, Affine]:
    """`m` times a sum that holds powers or the logarithm of `m`."""
    if not len(calls.arguments.columns) or calls.arguments.columns.max() < graph.width:
        return np.zeros(calls.size, dtype=bool), _NOTHING
    factor, total, *exponents = _factors(calls, np.full(calls.size, second_first))
    rows, is_log = total.rows, graph.is_call(total.columns, LOG)
    own = (
        (is_log | graph.is_call(total.columns, Operator.MONOMIAL))
        & (exponents[0] == 1)[rows]
        & (exponents[1] == 1)[rows]
    )
    inner = graph.calls(total.columns[own])
    own[own] = inner.counts == 1
    bases = inner.take(inner.counts == 1).arguments
    scales = fingerprints.leading_coefficients(factor)
    same = (
        fingerprints.of_rows(bases / fingerprints.leading_coefficients(bases))
        == fingerprints.of_rows(factor / scales)[rows[own]]
    )
    own[own] = same
    chosen = tally(rows[own], calls.size) > 0
    if not chosen.any():
        return chosen, _NOTHING

    # A second logarithm with the opposite coefficient is the divisor inside the first.
    entropy, opposite = np.full(calls.size, -1), np.full(calls.size, -1)
    entropy[rows[own & is_log]] = np.flatnonzero(own & is_log)
    matching = (
        is_log & ~own & (entropy[rows] >= 0) & (total.coefficients == -total.coefficients[entropy[rows]])
    )
    opposite[rows[matching]] = np.flatnonzero(matching)
    has_log, divided = entropy >= 0, opposite >= 0
    tops = graph.calls(total.columns[entropy[has_log]]).arguments
    divisors = graph.calls(total.columns[opposite[divided]]).arguments
    bottoms = Affine.placed(calls.size, [(divided, divisors)]) + (~divided).astype(np.float64)
    weights = total.coefficients[entropy[has_log]] * scales[has_log] / fingerprints.leading_coefficients(tops)
    entropies = graph.as_written(ENTROPY, Calls.of(tops, bottoms.take(has_log))) * weights

    powers = own & ~is_log
    raised = Calls.of(factor.take(rows[powers]), Affine.of_columns(total.columns[powers]))
    products = (multiply(raised) * total.coefficients[powers]).summed(rows[powers], calls.size)
    used = powers.copy()
    used[entropy[has_log]] = used[opposite[divided]] = True
    rest = multiply(Calls.of(factor, total.keeping(~used)).take(chosen))
    return chosen, rest + (products + Affine.placed(calls.size, [(has_log, entropies)])).take(chosen)


def _exponential_perspective(
    graph: CanonicalGraph, calls: Calls, multiply: Multiply, *, second_first: bool
) -> tuple[Mask, Affine]:
    """`y` times the exponential of ratios that `y` clears, for `y >= 0`."""
    factor, grown, *exponents = _factors(calls, np.full(calls.size, second_first))
    chosen = graph.is_multiple_of(grown, EXP) & (exponents[0] == 1) & (exponents[1] == 1)
    if chosen.any():
        powers = graph.calls(grown.take(chosen).columns).arguments
        ratios = every(powers.rows, graph.is_call(powers.columns, Operator.MONOMIAL), powers.size)
        chosen[chosen] = ratios & (graph.bounds(factor.take(chosen))[0] >= 0)
    if not chosen.any():
        return chosen, _NOTHING
    y, grown = factor.take(chosen), grown.take(chosen)
    powers = graph.calls(grown.columns).arguments
    terms = multiply(Calls.of(y.take(powers.rows), Affine.of_columns(powers.columns))) * powers.coefficients
    x = (terms.summed(powers.rows, y.size) + y * powers.constant).merged()
    chosen[chosen] = cleared = ~graph.has_call(x, Operator.MONOMIAL)
    perspectives = graph.as_written(EXP_PERSPECTIVE, Calls.of(x, y).take(cleared))
    return chosen, perspectives * grown.take(cleared).coefficients


REWRITES: tuple[Callable[[CanonicalGraph, Calls, Multiply], tuple[Mask, Affine]], ...] = (
    _shift_base,
    partial(_distribute, second_first=False),
    partial(_distribute, second_first=True),
    partial(_exponential_perspective, second_first=False),
    partial(_exponential_perspective, second_first=True),
)
