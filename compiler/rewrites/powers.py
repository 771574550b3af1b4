"""Encoding a monomial Π xᵢ^aᵢ. For x ≥ 0 it is

    concave    if every aᵢ > 0, and Σ aᵢ ≤ 1
    convex     if every aᵢ < 0; or if just one is positive, and Σ aᵢ ≥ 1

An even power needs no sign. A binary factor is multiplied out exactly, the convex side becomes a geometric
mean, and the rest goes to a global solver as written.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Mask, every, first_true, tally, totals
from optc.compiler.arrays.numerics import snap_to_integers
from optc.compiler.ir.program import Cone
from optc.compiler.ir.uses import EPIGRAPH, GRAPH, HYPOGRAPH, Uses
from optc.compiler.rewrites import binary_perspectives, binary_products, geometric_means, monomials, ratios
from optc.compiler.rewrites.polarity import argument_polarity, wrong_direction
from optc.compiler.rewrites.writer import Writer


def encode(writer: Writer, uses: Uses) -> None:
    """Holds each node to its monomial."""
    calls, graph = uses.calls, writer.graph
    groups, size, exponents = calls.groups, calls.size, calls.weights
    signed = graph.is_nonnegative(calls)
    degrees = snap_to_integers(totals(groups, exponents, size))
    positive = tally(groups[exponents > 0], size)
    concave = every(groups, signed, size) & (positive == calls.counts) & (degrees <= 1)
    convex = every(groups, signed | ((exponents > 0) & monomials.is_even(exponents)), size)
    convex &= (positive == 0) | ((positive == 1) & (degrees >= 1))
    conic = np.where(uses.polarity == EPIGRAPH, convex, concave & (uses.polarity == HYPOGRAPH))

    binary = binary_products.binary_factors(writer, calls, conic)
    if (exact := binary >= 0).any():
        binary_products.encode(writer, uses.take(exact), (binary - calls.starts[:-1])[exact])
    conic, hard = conic & ~exact, ~conic & ~exact
    if (row := first_true(hard)) is not None:
        writer.not_convex("product or power", hard.sum(), _cause(writer, uses, signed, convex, concave, row))

    rising, falling = signed & (exponents > 0), signed & (exponents < 0)
    polarity = (
        np.where(hard[groups], GRAPH, argument_polarity(uses.polarity[groups], rising, falling))
        * ~exact[groups]
    )
    writer.polarities.add(calls.arguments, polarity, uses.guards[groups])
    quotients = calls.take(conic & (calls.counts == 2) & (positive == 1) & (degrees >= 1))
    tops, divisors = (quotients.arguments.take(side * quotients.weights > 0) for side in (1, -1))
    binary_perspectives.encode(writer, tops, divisors)
    means, bounded = geometric_means.as_means(writer, uses.take(conic))
    if writer.target.nonlinear and not writer.has(Cone.POWER):
        # SCIP handles a power of one base better than its cone, and has only second-order cones.
        second_order = (means.counts == 2) & every(means.groups, means.weights == 0.5, means.size)
        wanted = second_order & ((calls.counts[conic] > 1) | (writer.encodings.logic == "hull"))
        hard[conic] = ~wanted
        writer.found("convex power", "nonlinear rows", (~wanted).sum())
        means, bounded, conic = means.take(wanted), bounded.take(wanted), conic & ~hard
    geometric_means.encode(writer, means, bounded, uses.guards[conic])
    if hard.any():
        # A solver sees the curvature of anything but a square or a plain product only from a bound.
        bounded_below = signed & (exponents != 1) & (exponents != 2)
        if (exponents < 0).any():
            ratios.add_cuts(writer, uses.take(hard))
        writer.nonlinear("monomial", uses.take(hard), polarity[hard[groups]], bounded_below[hard[groups]])


def _cause(writer: Writer, uses: Uses, signed: Mask, convex: Mask, concave: Mask, row: int) -> str:
    calls, polarity, unsigned = uses.calls, int(uses.polarity[row]), ""
    if (at := first_true(~signed & (calls.groups == row))) is not None:
        base = calls.arguments.take(np.array([at]))
        named = " and ".join(writer.graph.name(int(column)) for column in base.columns[:3])
        factor = named if len(base.columns) == 1 and base.constant[0] == 0 else f"the factor with {named}"
        unsigned = f"the sign of {factor} is not known from its bounds"
    if convex[row] or concave[row]:
        cause = wrong_direction(EPIGRAPH if convex[row] else HYPOGRAPH, polarity)
        return (
            f"{cause}; nor is it the head of a cone, as {unsigned}"
            if unsigned and polarity == HYPOGRAPH
            else cause
        )
    return unsigned or "this product of powers is neither convex nor concave, even under a root of both sides"
