"""A convex or concave monomial as a weighted geometric mean, and that as a chain of power cones.

    t ≥ xᵖ / Π yᵢ^aᵢ   ⇔   (t Π yᵢ^aᵢ)^(1/p) ≥ |x|      for p ≥ 1 + Σ aᵢ
    Π xᵢ^wᵢ ≥ |b|      ⇔   m₁ = x₁,   mᵢ₋₁^α xᵢ^(1 − α) ≥ |mᵢ|,   mₙ = b      with Σ w = 1

Here α is the share of w₁ + … + wᵢ that comes before wᵢ. Weights that fall short of 1 go to a constant factor.
A power cone with α = 1/2 is a rotated second-order cone.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, places_in_groups, tally, totals
from optc.compiler.arrays.numerics import snap_to_integers
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.compiler.ir.program import Cone
from optc.compiler.ir.uses import EPIGRAPH, Uses
from optc.compiler.rewrites.writer import Writer
from optc.compiler.tolerances import ROUNDING


def as_means(writer: Writer, uses: Uses) -> tuple[Calls, Affine]:
    """Factors whose weighted geometric mean must be at least the size of a bounded value."""
    calls, size = uses.calls, uses.size
    above = uses.polarity == EPIGRAPH
    raised = above[calls.groups] & (calls.weights > 0)
    has_raised = tally(calls.groups[raised], size) > 0
    factors = calls.with_weights(np.abs(calls.weights)).keeping(~raised)
    # A square is balanced against its base's range, or the cone's entries differ by that range squared.
    scales = np.ones(size)
    square = above & (calls.counts == 1) & (totals(calls.groups, calls.weights, size) == 2)
    reach = np.abs(writer.graph.bounds(calls.take(square).arguments)).max(axis=0, initial=1)
    scales[square] = np.where(np.isfinite(reach), 2 ** np.round(np.log2(np.minimum(reach, 1e8)) / 2), 1)

    factors = Calls.grouped((uses.values / scales).take(above), np.flatnonzero(above), size).extended(factors)
    used = totals(factors.groups, factors.weights, size)
    whole = np.where(has_raised, totals(calls.groups, calls.weights * raised, size), np.where(above, used, 1))
    spare = snap_to_integers(whole - used + 1) - 1
    ones = Calls.grouped(
        Affine.of_constants(scales[spare > 0]), np.flatnonzero(spare > 0), size, spare[spare > 0]
    )
    factors = factors.extended(ones)
    parts = [(~above, uses.values.take(~above)), (has_raised, calls.arguments.take(raised))]
    bounded = Affine.placed(size, parts) + (above & ~has_raised) * 1.0
    return factors.with_weights(factors.weights / whole[factors.groups]), bounded


def encode(writer: Writer, means: Calls, bounded: Affine, guards: Ints) -> None:
    """A chain of cones, each of which takes the mean so far and one more factor."""
    if means.size == 0:
        return
    groups, places = means.groups, places_in_groups(means.groups, means.size)
    first, last = places == 0, places == means.counts[groups] - 1
    middle = ~first & ~last
    parts = [
        (first, means.arguments.take(first)),
        (middle, writer.graph.free("mean", int(middle.sum()), 0.0)),
        (last, bounded),
    ]
    so_far = Affine.placed(len(groups), parts)
    running = np.cumsum(means.weights)
    running -= (running - means.weights)[means.starts[:-1]][groups]
    steps = np.flatnonzero(~first)
    weights: Floats = np.where(
        last[steps] & first[steps - 1], means.weights[steps - 1], running[steps - 1] / running[steps]
    )
    even = np.abs(weights - 0.5) < ROUNDING
    entries = Calls.of(
        so_far.take(steps - 1), means.arguments.take(steps) * np.where(even, 0.5, 1), so_far.take(steps)
    )
    writer.cones(Cone.ROTATED, entries.take(even), guards[groups[steps]][even])
    writer.cones(Cone.POWER, entries.take(~even), guards[groups[steps]][~even], weights[~even])
    writer.found("convex power or product", "rotated cone", even.sum())
    writer.found("convex power or product", "power cone", (~even).sum())
