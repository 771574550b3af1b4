"""Encoding products and powers: exactly with a binary factor, as cones where convex, otherwise as written."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, every, first_true, spread, tally, totals
from optc.compiler.ground.graph import Calls
from optc.compiler.instance.numerics import is_whole, snapped
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Cone
from optc.compiler.rewrites import functions, monomials, quadratics
from optc.compiler.rewrites.polarity import ABOVE, BELOW, EXACT, passed_on
from optc.compiler.rewrites.uses import Uses
from optc.compiler.rewrites.writer import Writer


def encode(writer: Writer, uses: Uses) -> None:
    calls, space = uses.calls, writer.space
    groups, size, exponents = calls.groups, calls.size, calls.weights
    signed = space.is_nonnegative(calls)
    degrees = snapped(totals(groups, exponents, size))
    positive = tally(groups[exponents > 0], size)
    concave = every(groups, signed, size) & (positive == calls.counts) & (degrees <= 1)
    convex = every(groups, signed | ((exponents > 0) & monomials.is_even(exponents)), size)
    convex &= (positive == 0) | ((positive == 1) & (degrees >= 1))
    conic = np.where(uses.needs == ABOVE, convex, concave & (uses.needs == BELOW))

    binary = _binary_factors(writer, calls, conic)
    if (exact := binary >= 0).any():
        _multiply_out(writer, uses.take(exact), (binary - calls.starts[:-1])[exact])
    conic, hard = conic & ~exact, ~conic & ~exact
    if (row := first_true(hard)) is not None:
        writer.not_convex("product or power", hard.sum(), _cause(writer, uses, signed, convex, concave, row))

    rising, falling = signed & (exponents > 0), signed & (exponents < 0)
    needs = np.where(hard[groups], EXACT, passed_on(uses.needs[groups], rising, falling)) * ~exact[groups]
    writer.needs.add(calls.arguments, needs, uses.guards[groups])
    means, bounded = _as_means(writer, uses.take(conic))
    if writer.target.nonlinear and not writer.has(Cone.POWER):
        # SCIP handles a power of one base better than its cone, and has only second-order cones.
        second_order = (means.counts == 2) & every(means.groups, means.weights == 0.5, means.size)
        wanted = second_order & ((calls.counts[conic] > 1) | (writer.encodings.logic == "hull"))
        hard[conic] = ~wanted
        writer.found("convex power", "nonlinear rows", (~wanted).sum())
        means, bounded, conic = means.take(wanted), bounded.take(wanted), conic & ~hard
    _geometric_means(writer, means, bounded, uses.guards[conic])
    if hard.any():
        rest = uses.take(hard)
        # A solver sees the curvature of anything but a square or a plain product only from a bound.
        bounded_below = signed & (exponents != 1) & (exponents != 2)
        writer.nonlinear("monomial", rest.columns, rest.needs, rest.calls, bounded_below[hard[groups]])


def _binary_factors(writer: Writer, calls: Calls, conic: Mask) -> Ints:
    """For each call, a factor that is made of binaries and can be multiplied out, or -1."""
    bases, exponents = calls.arguments, calls.weights
    sums = is_whole(exponents) & (exponents > 0) & ~(conic[calls.groups] & writer.space.has_cones)
    ends = np.array([bases.constant, bases.constant + totals(bases.rows, bases.coefficients, bases.size)])
    alone = (bases.counts == 1) & np.isfinite(ends**exponents).all(axis=0)
    usable = writer.space.is_of_binaries(bases) & (alone | sums)
    chosen = np.full(calls.size, -1)
    for preferred in (usable, usable & alone):
        chosen[calls.groups[preferred]] = np.flatnonzero(preferred)
    return chosen


def _multiply_out(writer: Writer, uses: Uses, places: Ints) -> None:
    calls, space = uses.calls, writer.space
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
    rest = monomials.monomial(space, Calls(calls.arguments, calls.starts, remaining))
    rest = quadratics.with_squares(space, rest)

    # `(1 - b) x` is one product with the complement, and so keeps to one direction of `x`.
    switches, zero = Affine.of_columns(factor.columns), Affine.of_constants(np.zeros(len(factor.columns)))
    flipped = (
        alone
        & (factor.constant != 0)
        & (totals(factor.rows, factor.coefficients, calls.size) == -factor.constant)
    )[factor.rows]
    signs = np.where(flipped, -1.0, 1.0)
    selected = functions.select(
        space, switches * signs + flipped * 1.0, rest.take(factor.rows), zero, "product"
    )
    constants = np.where(tally(factor.rows[flipped], calls.size) > 0, 0, factor.constant)
    values = (selected * (factor.coefficients * signs)).summed(factor.rows, calls.size) + rest * constants
    writer.define(uses.values, values.merged(), uses.needs, "product_is")
    writer.found("product with a binary", "exact linear rows", calls.size)


def _as_means(writer: Writer, uses: Uses) -> tuple[Calls, Affine]:
    """Factors whose weighted geometric mean must be at least the size of a bounded value."""
    calls, size = uses.calls, uses.size
    above = uses.needs == ABOVE
    raised = above[calls.groups] & (calls.weights > 0)
    has_raised = tally(calls.groups[raised], size) > 0
    factors = Calls(calls.arguments, calls.starts, np.abs(calls.weights)).keeping(~raised)
    # A square is balanced against its base's range, or the cone's entries differ by that range squared.
    scales = np.ones(size)
    square = above & (calls.counts == 1) & (totals(calls.groups, calls.weights, size) == 2)
    reach = np.abs(writer.space.span(calls.take(square).arguments)).max(axis=0, initial=1)
    scales[square] = np.where(np.isfinite(reach), 2 ** np.round(np.log2(np.minimum(reach, 1e8)) / 2), 1)

    factors = Calls.grouped((uses.values / scales).take(above), np.flatnonzero(above), size).extended(factors)
    used = totals(factors.groups, factors.weights, size)
    whole = np.where(has_raised, totals(calls.groups, calls.weights * raised, size), np.where(above, used, 1))
    spare = snapped(whole - used + 1) - 1
    ones = Calls.grouped(
        Affine.of_constants(scales[spare > 0]), np.flatnonzero(spare > 0), size, spare[spare > 0]
    )
    factors = factors.extended(ones)
    parts = [(~above, uses.values.take(~above)), (has_raised, calls.arguments.take(raised))]
    bounded = Affine.placed(size, parts) + (above & ~has_raised) * 1.0
    return Calls(factors.arguments, factors.starts, factors.weights / whole[factors.groups]), bounded


def _geometric_means(writer: Writer, means: Calls, bounded: Affine, guards: Ints) -> None:
    """A chain of cones, each of which takes the mean so far and one more factor."""
    if means.size == 0:
        return
    groups, places = means.groups, spread(means.groups, means.size)
    first, last = places == 0, places == means.counts[groups] - 1
    middle = ~first & ~last
    parts = [
        (first, means.arguments.take(first)),
        (middle, writer.space.free("mean", int(middle.sum()), 0.0)),
        (last, bounded),
    ]
    so_far = Affine.placed(len(groups), parts)
    running = np.cumsum(means.weights)
    running -= (running - means.weights)[means.starts[:-1]][groups]
    steps = np.flatnonzero(~first)
    weights: Floats = np.where(
        last[steps] & first[steps - 1], means.weights[steps - 1], running[steps - 1] / running[steps]
    )
    even = np.abs(weights - 0.5) < 1e-12
    entries = Calls.of(
        so_far.take(steps - 1), means.arguments.take(steps) * np.where(even, 0.5, 1), so_far.take(steps)
    )
    writer.cones(Cone.ROTATED, entries.take(even), guards[groups[steps]][even])
    writer.cones(Cone.POWER, entries.take(~even), guards[groups[steps]][~even], weights[~even])
    writer.found("convex power or product", "rotated cone", even.sum())
    writer.found("convex power or product", "power cone", (~even).sum())


def _cause(writer: Writer, uses: Uses, signed: Mask, convex: Mask, concave: Mask, row: int) -> str:
    calls, need, unsigned = uses.calls, int(uses.needs[row]), ""
    if (at := first_true(~signed & (calls.groups == row))) is not None:
        base = calls.arguments.take(np.array([at]))
        named = " and ".join(writer.space.name(int(column)) for column in base.columns[:3])
        factor = named if len(base.columns) == 1 and base.constant[0] == 0 else f"the factor with {named}"
        unsigned = f"the sign of {factor} is not known from its bounds"
    if convex[row] or concave[row]:
        cause = wrong_direction("convex" if convex[row] else "concave", need)
        return (
            f"{cause}; nor is it the head of a cone, as {unsigned}" if unsigned and need == BELOW else cause
        )
    return unsigned or "this product of powers is neither convex nor concave, even under a root of both sides"


def wrong_direction(shape: str, need: int) -> str:
    if need == EXACT:
        return f"it is {shape}, but must be matched exactly, as in an equality"
    if shape == "convex":
        return "it is convex, but is maximised or bounded from below"
    return "it is concave, but is minimised or bounded from above"
