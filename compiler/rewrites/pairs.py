"""Two factors that share a base, multiplied out: `x / (x + 1)`, `x * (1 + x^4)`, `x * log(x / y)`.

Each rewrite returns the calls that it applies to, and their values.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Mask, tally
from optc.compiler.ground.graph import Calls, Function
from optc.compiler.ir import fingerprints
from optc.compiler.ir.affine import Affine
from optc.compiler.rewrites import functions, monomials
from optc.compiler.rewrites.space import Space

_NOTHING = Affine.of_constants(np.empty(0))


def _ordered(calls: Calls, second_first: Mask) -> tuple[Affine, Affine, Floats, Floats]:
    first, second = calls.starts[:-1] + second_first, calls.starts[:-1] + ~second_first
    return (
        calls.arguments.take(first),
        calls.arguments.take(second),
        calls.weights[first],
        calls.weights[second],
    )


def _shifted(space: Space, calls: Calls) -> tuple[Mask, Affine]:
    """`(k b + d) b^e` is `k b^(e + 1) + d b^e`."""
    chosen = (calls.weights[0::2] == 1) != (calls.weights[1::2] == 1)
    if not chosen.any():
        return chosen, _NOTHING
    factor, base, _, exponents = _ordered(calls, calls.weights[0::2] != 1)
    scales = fingerprints.leading(factor), fingerprints.leading(base)
    chosen &= fingerprints.of_terms(factor / scales[0]) == fingerprints.of_terms(base / scales[1])
    if not chosen.any():
        return chosen, _NOTHING
    slopes, base, exponents = (scales[0] / scales[1])[chosen], base.take(chosen), exponents[chosen]
    offsets = factor.constant[chosen] - slopes * base.constant
    higher = monomials.power(space, base, exponents + 1)
    return chosen, higher * slopes + monomials.power(space, base, exponents) * offsets


def _distributed(space: Space, calls: Calls, second_first: bool) -> tuple[Mask, Affine]:
    """`m` times a sum that holds powers or the logarithm of `m`."""
    if not len(calls.arguments.columns) or calls.arguments.columns.max() < space.width:
        return np.zeros(calls.size, dtype=bool), _NOTHING
    factor, total, *exponents = _ordered(calls, np.full(calls.size, second_first))
    rows, is_log = total.rows, space.is_call(total.columns, Function.LOG)
    own = (
        (is_log | space.is_call(total.columns, Function.MONOMIAL))
        & (exponents[0] == 1)[rows]
        & (exponents[1] == 1)[rows]
    )
    inner = space.calls(total.columns[own])
    own[own] = inner.counts == 1
    bases = inner.take(inner.counts == 1).arguments
    scales = fingerprints.leading(factor)
    same = (
        fingerprints.of_rows(bases / fingerprints.leading(bases))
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
    tops = space.calls(total.columns[entropy[has_log]]).arguments
    divisors = space.calls(total.columns[opposite[divided]]).arguments
    bottoms = Affine.placed(calls.size, [(divided, divisors)]) + (~divided).astype(np.float64)
    weights = total.coefficients[entropy[has_log]] * scales[has_log] / fingerprints.leading(tops)
    entropies = functions.entropy(space, tops, bottoms.take(has_log)) * weights

    powers = own & ~is_log
    raised = Calls.of(factor.take(rows[powers]), Affine.of_columns(total.columns[powers]))
    products = (monomials.monomial(space, raised) * total.coefficients[powers]).summed(
        rows[powers], calls.size
    )
    used = powers.copy()
    used[entropy[has_log]] = used[opposite[divided]] = True
    rest = monomials.monomial(space, Calls.of(factor, total.keeping(~used)).take(chosen))
    return chosen, rest + (products + Affine.placed(calls.size, [(has_log, entropies)])).take(chosen)


def _into_second(space: Space, calls: Calls) -> tuple[Mask, Affine]:
    return _distributed(space, calls, False)


def _into_first(space: Space, calls: Calls) -> tuple[Mask, Affine]:
    return _distributed(space, calls, True)


REWRITES = (_shifted, _into_second, _into_first)
