"""Conditional value at risk, after Rockafellar and Uryasev (2000). With weights wₛ = pₛ / (1 − level):

    t ≥ cvar(x)   ⇔   t ≥ η + Σ wₛ eₛ,      eₛ ≥ xₛ − η,      e ≥ 0

For t ≤ cvar(x), binaries make η the value at risk, and e the true excess over it.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.atoms.max import MAX
from optc.compiler.atoms.min import MIN
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Operator
from optc.compiler.ir.uses import EPIGRAPH, HYPOGRAPH, Uses
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.writer import Writer

_HEAVIEST = 100.0


def canonicalise(graph: CanonicalGraph, calls: Calls) -> Affine:
    """A node for each call, which lies between its least and its greatest outcome."""
    low, high = graph.bounds(calls.arguments)
    # Any weight of 1 or more fills the tail alone, and that of a very thin tail would drown the others.
    calls = calls.with_weights(np.minimum(calls.weights, _HEAVIEST))
    return graph.node(Operator.CVAR, calls, (MIN.at(calls, low), MAX.at(calls, high)))


def encode(writer: Writer, uses: Uses) -> None:
    """Holds each node to the mean of its tail."""
    if (convex := uses.on_side(EPIGRAPH)).size:
        over, excess = _threshold_and_excess(writer, convex, bounded=False)
        writer.state(excess - over, ">=", "excess_is")
        writer.found("cvar", "linear rows", convex.size)
    if (hard := uses.on_side(HYPOGRAPH)).size:
        # Scenarios wholly in the tail count their excess. Those that reach the threshold fill the rest.
        calls = hard.calls
        over, excess = _threshold_and_excess(writer, hard, bounded=True)
        inside, reached = writer.binaries("in_tail", over.size), writer.binaries("reached", over.size)
        writer.state(inside - reached, "<=", "tail_order")
        writer.state(
            (inside * calls.weights).summed(calls.groups, calls.size) - (1 + 1e-9), "<=", "tail_most"
        )
        writer.state(
            (reached * calls.weights).summed(calls.groups, calls.size) - (1 - 1e-9), ">=", "tail_least"
        )
        writer.when(lit.on(reached.columns), -over, "reached_is")
        writer.when(lit.on(inside.columns), excess - over, "excess_is", -over)
        writer.when(lit.opposite(lit.on(inside.columns)), excess, "excess_is", over)
        writer.found("cvar", "a choice of the tail by binaries", hard.size)


def _threshold_and_excess(writer: Writer, uses: Uses, *, bounded: bool) -> tuple[Affine, Affine]:
    """How far each value is over a new threshold, and new columns for the positive part of that."""
    calls, graph = uses.calls, writer.graph
    lower, upper = graph.bounds(uses.values) if bounded else (-np.inf, np.inf)
    threshold = graph.free("threshold", uses.size, lower, upper)
    excess = graph.free("excess", calls.arguments.size, 0.0)
    mean = threshold + (excess * calls.weights).summed(calls.groups, calls.size)
    writer.define(uses, mean, "cvar_is")
    return calls.arguments - threshold.take(calls.groups), excess
