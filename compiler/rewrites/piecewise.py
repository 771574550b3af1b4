"""Piecewise-linear functions through the points (xₖ, yₖ), as surveyed by Vielma, Ahmed and Nemhauser (2010).

convex, epigraph    t ≥ yₖ + sₖ (x − xₖ) for the slope sₖ of every segment; likewise for a concave one
incremental         (x, t) = (x₀, y₀) + Σ δₖ (Δxₖ, Δyₖ),    1 ≥ δₖ ≥ zₖ ≥ δₖ₊₁ ≥ 0,    z binary
sos2                (x, t) = Σ λₖ (xₖ, yₖ),    Σ λₖ = 1,    λ ≥ 0 a special ordered set
logarithmic         the same λ, with binaries that spell the Gray code of the segment
"""

from __future__ import annotations

from typing import assert_never

import numpy as np

from optc.compiler.arrays import Floats, Ints, every, owners, places_in_groups, starts_of, tally
from optc.compiler.arrays.numerics import nearly_equal
from optc.compiler.atoms.max import MAX
from optc.compiler.atoms.min import MIN
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Breakpoints, Calls, Operator
from optc.compiler.ir.uses import EPIGRAPH, HYPOGRAPH, Uses
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.polarity import argument_polarity
from optc.compiler.rewrites.writer import Writer
from optc.compiler.tolerances import ROUNDING
from optc.dsl.records import record

# From this many points on, fewer binaries outweigh the incremental encoding's better branching.
_LOGARITHMIC_FROM = 16


@record
class _Segments:
    """The segment after each point that has one, except where a point is merely repeated."""

    groups: Ints
    x: Floats
    y: Floats
    run: Floats
    rise: Floats

    @staticmethod
    def of(points: Breakpoints) -> _Segments:
        xs, ys = points.xs, points.ys
        run = np.where(nearly_equal(xs[1:], xs[:-1]), 0, np.diff(xs))
        rise = np.where(nearly_equal(ys[1:], ys[:-1]), 0, np.diff(ys))
        real = (points.groups[1:] == points.groups[:-1]) & ((run != 0) | (rise != 0))
        return _Segments(points.groups[1:][real], xs[:-1][real], ys[:-1][real], run[real], rise[real])


def canonicalise(graph: CanonicalGraph, calls: Calls, points: Breakpoints) -> Affine:
    """A node for each function that is not constant."""
    lower, upper = (atom.value(points.groups, points.ys, calls.size) for atom in (MIN, MAX))
    varied = lower < upper
    bounds = lower[varied], upper[varied]
    nodes = graph.node(Operator.PIECEWISE, calls.take(varied), bounds, points=points.take(varied))
    return Affine.placed(calls.size, [(varied, nodes)]) + np.where(varied, 0, lower)


def encode(writer: Writer, uses: Uses) -> None:
    """Linear rows where the polarity suits the curvature, and otherwise the chosen encoding."""
    assert uses.points
    segments, size = _Segments.of(uses.points), uses.size
    groups, slopes = segments.groups, segments.rise / segments.run
    joint = groups[1:] == groups[:-1]
    bends = np.where(np.abs(np.diff(slopes)) <= ROUNDING * np.abs(slopes[1:]), 0, np.diff(slopes))[joint]
    continuous = every(groups, segments.run > 0, size)
    convex, concave = (continuous & every(groups[1:][joint], side * bends >= 0, size) for side in (1, -1))
    easy = (convex | (uses.polarity & EPIGRAPH == 0)) & (concave | (uses.polarity & HYPOGRAPH == 0))
    rising, falling = (every(groups, side * segments.rise >= 0, size) for side in (1, -1))
    writer.polarities.add(
        uses.calls.arguments, argument_polarity(uses.polarity, rising, falling), uses.guards
    )

    lines = (uses.calls.arguments.take(groups) - segments.x) * np.where(easy[groups], slopes, 0) + segments.y
    gaps = uses.values.take(groups) - lines
    writer.output.rows(gaps.take((easy & (uses.polarity & EPIGRAPH > 0))[groups]).merged(), ">=", "above")
    writer.output.rows(gaps.take((easy & (uses.polarity & HYPOGRAPH > 0))[groups]).merged(), "<=", "below")
    writer.found("convex or concave piecewise function", "linear rows", easy.sum())

    hard, choice = uses.take(~easy), writer.encodings.piecewise
    if hard.size == 0:
        return
    assert hard.points
    if choice == "sos2" and not writer.target.special_ordered_sets:
        raise writer.refusal("it has no special ordered sets", "use the incremental or logarithmic encoding")
    if choice == "auto":
        many = np.diff(hard.points.starts).max() >= _LOGARITHMIC_FROM
        choice = "sos2" if writer.target.special_ordered_sets else "logarithmic" if many else "incremental"
    match choice:
        case "incremental":
            _incremental(writer, hard, hard.points)
        case "sos2":
            weights, groups = _weights(writer, hard, hard.points)
            writer.output.ordered_sets(2, weights.columns, starts_of(tally(groups, hard.size)))
        case "logarithmic":
            _logarithmic(writer, *_weights(writer, hard, hard.points), hard.size)
        case _:
            assert_never(choice)
    writer.found("piecewise function", "SOS2" if choice == "sos2" else f"{choice} encoding", hard.size)


def _link(writer: Writer, uses: Uses, xs: Affine, ys: Affine) -> None:
    writer.output.rows((uses.calls.arguments - xs).merged(), "==", "at")
    writer.output.rows((uses.values - ys).merged(), "==", "value")


def _incremental(writer: Writer, uses: Uses, points: Breakpoints) -> None:
    """Segments fill in order. A jump is filled wholly or not at all."""
    segments, firsts = _Segments.of(points), points.starts[:-1]
    groups = segments.groups
    fills = writer.graph.free("fill", len(groups), 0.0, 1.0, segments.run == 0)
    xs = (fills * segments.run).summed(groups, uses.size) + points.xs[firsts]
    _link(writer, uses, xs, (fills * segments.rise).summed(groups, uses.size) + points.ys[firsts])
    followed = np.flatnonzero(groups[1:] == groups[:-1])
    full = writer.binaries("full", len(followed))
    writer.output.rows(full - fills.take(followed), "<=", "filled")
    writer.output.rows(fills.take(followed + 1) - full, "<=", "in_order")


def _weights(writer: Writer, uses: Uses, points: Breakpoints) -> tuple[Affine, Ints]:
    """A weight for each point. One more, fixed at 0, keeps the ends of a jump from being neighbours."""
    jumps = np.append(points.same_x, False)
    sources = owners(1 + jumps.astype(np.int64))
    real = np.append(True, sources[1:] != sources[:-1])
    weights, groups = writer.graph.free("weight", len(sources), 0.0, real * 1.0), points.groups[sources]
    writer.output.rows(weights.summed(groups, uses.size) - 1.0, "==", "weights")
    xs, ys = ((weights * (at[sources] * real)).summed(groups, uses.size) for at in (points.xs, points.ys))
    _link(writer, uses, xs, ys)
    return weights, groups


def _logarithmic(writer: Writer, weights: Affine, groups: Ints, size: int) -> None:
    """Binaries spell a segment's Gray code. A point is shut off by a bit on which its segments agree."""
    places, segments = places_in_groups(groups, size), tally(groups, size) - 1
    before, after = np.maximum(places - 1, 0), np.minimum(places, segments[groups] - 1)
    for bit in range(int(segments.max() - 1).bit_length()):
        wanted = (segments - 1) >> bit > 0
        bits = Affine.placed(size, [(wanted, writer.binaries("bit", int(wanted.sum())))])
        ones = ((before ^ before >> 1) >> bit & 1) + ((after ^ after >> 1) >> bit & 1)
        for count, allowed in ((2, bits), (0, -bits + 1.0)):
            shut = weights.take(ones == count).summed(groups[ones == count], size)
            writer.output.rows((shut - allowed).take(wanted), "<=", "code")
