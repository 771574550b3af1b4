"""A product with a binary factor z, or with a sum of binaries, is linear: z x is `if z then x else 0`.

    f(z) x = f(0) x + (f(1) − f(0)) z x,      (Σ aᵢ zᵢ) x = Σ aᵢ zᵢ x

With big-M rows for the `if`, these are McCormick's inequalities, which are exact here. Where f(0) is vast
beside f(1), as in 1 / (z + 1e-6), the two terms would cancel, so it is `if z then f(1) x else f(0) x`.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints, Mask, tally, totals
from optc.compiler.arrays.numerics import is_whole
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.compiler.ir.uses import Uses
from optc.compiler.rewrites import monomials, select
from optc.compiler.rewrites.diagonalise import with_squares
from optc.compiler.rewrites.writer import Writer

_LOPSIDED = 1e3


def binary_factors(writer: Writer, calls: Calls, conic: Mask) -> Ints:
    """For each call, a factor that is made of binaries and can be multiplied out, or -1."""
    bases, exponents = calls.arguments, calls.weights
    sums = is_whole(exponents) & (exponents > 0) & ~(conic[calls.groups] & writer.graph.has_cones)
    ends = np.array([bases.constant, bases.constant + totals(bases.rows, bases.coefficients, bases.size)])
    alone = (bases.counts == 1) & np.isfinite(ends**exponents).all(axis=0)
    usable = writer.graph.is_of_binaries(bases) & (alone | sums)
    chosen = np.full(calls.size, -1)
    for preferred in (usable, usable & alone):
        chosen[calls.groups[preferred]] = np.flatnonzero(preferred)
    return chosen


def encode(writer: Writer, uses: Uses, places: Ints) -> None:
    """Multiplies out each call's binary factor, which is its argument number `places`."""
    calls, graph = uses.calls, writer.graph
    at = calls.starts[:-1] + places
    factor, exponents = calls.arguments.take(at), calls.weights[at]
    # A function of one binary is the line through its two values; of a sum, one power is taken at a time.
    alone = factor.counts == 1
    off, on = factor.constant[alone], factor.constant[alone] + factor.take(alone).coefficients
    slopes, constants = np.ones(calls.size), np.array(factor.constant)
    constants[alone] = off ** exponents[alone]
    slopes[alone] = (on ** exponents[alone] - constants[alone]) / (on - off)
    factor = (factor * slopes).with_constant(constants)
    remaining = calls.weights.copy()
    remaining[at] = np.where(alone, 0, exponents - 1)
    rest = monomials.monomial(graph, calls.with_weights(remaining))
    rest = with_squares(graph, rest)

    sizes = np.sort(
        np.abs([constants, constants + totals(factor.rows, factor.coefficients, calls.size)]), axis=0
    )
    lopsided = alone & (sizes[0] > 0) & (np.abs(constants) > _LOPSIDED * sizes[0])
    if lopsided.any():
        chosen, own = rest.take(lopsided), lopsided[alone]
        then, otherwise = (chosen * end[own] ** exponents[lopsided] for end in (on, off))
        switches = Affine.of_columns(factor.take(lopsided).columns)
        writer.define(
            uses.take(lopsided),
            select.canonicalise(graph, switches, then, otherwise, "product"),
            "product_is",
        )
    if not lopsided.all():
        _multiply_out(
            writer, uses.take(~lopsided), factor.take(~lopsided), rest.take(~lopsided), alone[~lopsided]
        )
    writer.found("product with a binary", "exact linear rows", calls.size)


def _multiply_out(writer: Writer, uses: Uses, factor: Affine, rest: Affine, alone: Mask) -> None:
    calls, graph = uses.calls, writer.graph

    # `(1 - b) x` is one product with the complement, and so keeps to one direction of `x`.
    literals, zero = Affine.of_columns(factor.columns), Affine.zeros(len(factor.columns))
    flipped = (
        alone
        & (factor.constant != 0)
        & (totals(factor.rows, factor.coefficients, calls.size) == -factor.constant)
    )[factor.rows]
    signs = np.where(flipped, -1.0, 1.0)
    selected = select.canonicalise(
        graph, literals * signs + flipped * 1.0, rest.take(factor.rows), zero, "product"
    )
    constants = np.where(tally(factor.rows[flipped], calls.size) > 0, 0, factor.constant)
    values = (selected * (factor.coefficients * signs)).summed(factor.rows, calls.size) + rest * constants
    writer.define(uses, values.merged(), "product_is")
