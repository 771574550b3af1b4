"""Encoding `abs`, `max`, `if` and `cvar`: linear rows in the convex direction, and binaries in the other."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.ground import literals as sw
from optc.compiler.ground.graph import Calls
from optc.compiler.ir.affine import Affine
from optc.compiler.rewrites.polarity import ABOVE, BELOW, passed_on
from optc.compiler.rewrites.uses import Uses
from optc.compiler.rewrites.writer import Writer


def absolute(writer: Writer, uses: Uses) -> None:
    maximum(writer, replace(uses, calls=Calls.of(uses.calls.arguments, -uses.calls.arguments)), "abs")


def maximum(writer: Writer, uses: Uses, name: str = "max or min") -> None:
    convex, hard = uses.needing(ABOVE), uses.needing(BELOW)
    groups = convex.calls.groups
    writer.needs.add(convex.calls.arguments, ABOVE, convex.guards[groups])
    writer.output.rows((convex.values.take(groups) - convex.calls.arguments).merged(), ">=", "above")
    writer.found(name, "linear rows", (uses.needs == ABOVE).sum())
    writer.found(name, "a choice by binaries", hard.size)

    pairs, several = hard.take(hard.calls.counts == 2), hard.take(hard.calls.counts > 2)
    if pairs.size:
        first, second = pairs.calls.argument(0), pairs.calls.argument(1)
        chosen = sw.on(writer.space.binaries("largest", pairs.size).columns)
        writer.when(chosen, pairs.values - first, "below", second - first)
        writer.when(sw.opposite(chosen), pairs.values - second, "below", first - second)
    if several.size:
        calls = several.calls
        picks = writer.space.binaries("largest", calls.arguments.size)
        writer.output.rows(picks.summed(calls.groups, calls.size) - 1.0, "==", "one_largest")
        writer.when(sw.on(picks.columns), several.values.take(calls.groups) - calls.arguments, "below")


def select(writer: Writer, uses: Uses) -> None:
    value, then, otherwise = (uses.calls.argument(place) for place in range(3))
    gaps = (then - otherwise).merged()
    low, high = writer.space.span(gaps)
    writer.needs.add(value, passed_on(uses.needs, low >= 0, high <= 0))
    switches = sw.on(value.columns) + (value.coefficients < 0)
    for need, sign in ((ABOVE, 1.0), (BELOW, -1.0)):
        at = uses.needs & need > 0
        for side, chosen, excess in ((then, switches, gaps), (otherwise, sw.opposite(switches), -gaps)):
            writer.when(
                chosen[at], ((side - uses.values) * sign).take(at), "choice_is", (excess * sign).take(at)
            )


def confined(writer: Writer, uses: Uses, guards: Ints) -> None:
    for need, sign in ((ABOVE, 1.0), (BELOW, -1.0)):
        at = uses.needs & need > 0
        writer.when(guards[at], ((uses.calls.arguments - uses.values) * sign).take(at), "argument_is")
    # The copy's range is what keeps the function defined, so it is stated even where ranges are not.
    lower, upper = writer.space.span(uses.values)
    writer.output.rows((uses.values - lower).take(np.isfinite(lower)), ">=", "argument_least")
    writer.output.rows((uses.values - upper).take(np.isfinite(upper)), "<=", "argument_most")


def tail(writer: Writer, uses: Uses) -> None:
    """A tail's mean is its threshold plus the weighted excess (Rockafellar and Uryasev, 2000)."""
    if (convex := uses.needing(ABOVE)).size:
        over, excess = _threshold_and_excess(writer, convex, ABOVE, bounded=False)
        writer.state(excess - over, ">=", "excess_is")
        writer.found("cvar", "linear rows", convex.size)
    if (hard := uses.needing(BELOW)).size:
        # Scenarios wholly in the tail count their excess. Those that reach the threshold fill the rest.
        calls, space = hard.calls, writer.space
        over, excess = _threshold_and_excess(writer, hard, BELOW, bounded=True)
        inside, reached = space.binaries("in_tail", over.size), space.binaries("reached", over.size)
        writer.state(inside - reached, "<=", "tail_order")
        writer.state(
            (inside * calls.weights).summed(calls.groups, calls.size) - (1 + 1e-9), "<=", "tail_most"
        )
        writer.state(
            (reached * calls.weights).summed(calls.groups, calls.size) - (1 - 1e-9), ">=", "tail_least"
        )
        writer.when(sw.on(reached.columns), -over, "reached_is")
        writer.when(sw.on(inside.columns), excess - over, "excess_is", -over)
        writer.when(sw.opposite(sw.on(inside.columns)), excess, "excess_is", over)
        writer.found("cvar", "a choice of the tail by binaries", hard.size)


def _threshold_and_excess(writer: Writer, uses: Uses, need: int, *, bounded: bool) -> tuple[Affine, Affine]:
    """How far each value is over a new threshold, and new columns for the positive part of that."""
    calls, space = uses.calls, writer.space
    lower, upper = space.span(uses.values) if bounded else (-np.inf, np.inf)
    threshold, excess = (
        space.free("threshold", uses.size, lower, upper),
        space.free("excess", calls.arguments.size, 0.0),
    )
    mean = threshold + (excess * calls.weights).summed(calls.groups, calls.size)
    writer.define(uses.values, mean, np.full(uses.size, need), "cvar_is")
    return calls.arguments - threshold.take(calls.groups), excess
