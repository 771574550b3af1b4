"""Encoding piecewise-linear functions, in the ways surveyed by Vielma, Ahmed and Nemhauser (2010)."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Ints, every, owners, spread, starts_of, tally
from optc.compiler.ground.graph import Points
from optc.compiler.instance.numerics import nearly_equal
from optc.compiler.ir.affine import Affine
from optc.compiler.rewrites.polarity import ABOVE, BELOW, passed_on
from optc.compiler.rewrites.uses import Uses
from optc.compiler.rewrites.writer import Writer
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
    def of(points: Points) -> _Segments:
        xs, ys = points.xs, points.ys
        run = np.where(nearly_equal(xs[1:], xs[:-1]), 0, np.diff(xs))
        rise = np.where(nearly_equal(ys[1:], ys[:-1]), 0, np.diff(ys))
        real = (points.groups[1:] == points.groups[:-1]) & ((run != 0) | (rise != 0))
        return _Segments(points.groups[1:][real], xs[:-1][real], ys[:-1][real], run[real], rise[real])


def encode(writer: Writer, uses: Uses) -> None:
    assert uses.points
    segments, size = _Segments.of(uses.points), uses.size
    groups, slopes = segments.groups, segments.rise / segments.run
    joint = groups[1:] == groups[:-1]
    bends = np.where(np.abs(np.diff(slopes)) <= 1e-12 * np.abs(slopes[1:]), 0, np.diff(slopes))[joint]
    continuous = every(groups, segments.run > 0, size)
    convex, concave = (continuous & every(groups[1:][joint], side * bends >= 0, size) for side in (1, -1))
    easy = (convex | (uses.needs & ABOVE == 0)) & (concave | (uses.needs & BELOW == 0))
    rising, falling = (every(groups, side * segments.rise >= 0, size) for side in (1, -1))
    writer.needs.add(uses.calls.arguments, passed_on(uses.needs, rising, falling), uses.guards)

    lines = (uses.calls.arguments.take(groups) - segments.x) * np.where(easy[groups], slopes, 0) + segments.y
    gaps = uses.values.take(groups) - lines
    writer.output.rows(gaps.take((easy & (uses.needs & ABOVE > 0))[groups]).merged(), ">=", "above")
    writer.output.rows(gaps.take((easy & (uses.needs & BELOW > 0))[groups]).merged(), "<=", "below")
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
    if choice == "incremental":
        _incremental(writer, hard, hard.points)
    else:
        weights, groups = _weights(writer, hard, hard.points)
        if choice == "sos2":
            writer.output.ordered_sets(2, weights.columns, starts_of(tally(groups, hard.size)))
        else:
            _logarithmic(writer, weights, groups, hard.size)
    writer.found("piecewise function", "SOS2" if choice == "sos2" else f"{choice} encoding", hard.size)


def _link(writer: Writer, uses: Uses, xs: Affine, ys: Affine) -> None:
    writer.output.rows((uses.calls.arguments - xs).merged(), "==", "at")
    writer.output.rows((uses.values - ys).merged(), "==", "value")


def _incremental(writer: Writer, uses: Uses, points: Points) -> None:
    """Segments fill in order. A jump is filled wholly or not at all."""
    segments, firsts = _Segments.of(points), points.starts[:-1]
    groups = segments.groups
    fills = writer.space.free("fill", len(groups), 0.0, 1.0, segments.run == 0)
    xs = (fills * segments.run).summed(groups, uses.size) + points.xs[firsts]
    _link(writer, uses, xs, (fills * segments.rise).summed(groups, uses.size) + points.ys[firsts])
    followed = np.flatnonzero(groups[1:] == groups[:-1])
    full = writer.space.binaries("full", len(followed))
    writer.output.rows(full - fills.take(followed), "<=", "filled")
    writer.output.rows(fills.take(followed + 1) - full, "<=", "in_order")


def _weights(writer: Writer, uses: Uses, points: Points) -> tuple[Affine, Ints]:
    """A weight for each point. One more, fixed at 0, keeps the ends of a jump from being neighbours."""
    jumps = np.append(points.same_x, False)
    sources = owners(1 + jumps.astype(np.int64))
    real = np.append(True, sources[1:] != sources[:-1])
    weights, groups = writer.space.free("weight", len(sources), 0.0, real * 1.0), points.groups[sources]
    writer.output.rows(weights.summed(groups, uses.size) - 1.0, "==", "weights")
    _link(
        writer,
        uses,
        *(
            (weights * (values[sources] * real)).summed(groups, uses.size)
            for values in (points.xs, points.ys)
        ),
    )
    return weights, groups


def _logarithmic(writer: Writer, weights: Affine, groups: Ints, size: int) -> None:
    """Binaries spell a segment's Gray code. A point is shut off by a bit on which its segments agree."""
    places, segments = spread(groups, size), tally(groups, size) - 1
    before, after = np.maximum(places - 1, 0), np.minimum(places, segments[groups] - 1)
    for bit in range(int(segments.max() - 1).bit_length()):
        wanted = (segments - 1) >> bit > 0
        bits = Affine.placed(size, [(wanted, writer.space.binaries("bit", int(wanted.sum())))])
        ones = ((before ^ before >> 1) >> bit & 1) + ((after ^ after >> 1) >> bit & 1)
        for count, allowed in ((2, bits), (0, -bits + 1.0)):
            shut = weights.take(ones == count).summed(groups[ones == count], size)
            writer.output.rows((shut - allowed).take(wanted), "<=", "code")
