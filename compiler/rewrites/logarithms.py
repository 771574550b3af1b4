"""The laws of logarithms, and log-sum-exp.

log(k exp(x)) = x + log k,      log(k Π xᵢ^aᵢ) = Σ aᵢ log xᵢ + log k     for k > 0 and x ≥ 0
t ≥ log(Σ exp(xᵢ))   ⇔   Σ exp(xᵢ − t) ≤ 1
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import every
from optc.compiler.atoms.exp import EXP
from optc.compiler.atoms.log import LOG
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Operator
from optc.compiler.ir.uses import EPIGRAPH, Uses
from optc.compiler.rewrites import epigraph
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.writer import Writer


def canonicalise(graph: CanonicalGraph, arguments: Affine) -> Affine:
    """The logarithm of each row, with the laws applied."""
    scales = np.append(arguments.coefficients, 0)[arguments.starts[:-1]]
    exponential = graph.is_multiple_of(arguments, EXP) & (scales > 0)
    product = graph.is_multiple_of(arguments, Operator.MONOMIAL) & (scales > 0)
    factors = graph.calls(arguments.take(product).columns)
    product[product] = positive = every(factors.groups, graph.is_nonnegative(factors), factors.size)
    rest = ~(exponential | product)
    parts = [
        (rest, graph.call(LOG, Calls.of(arguments.take(rest)))),
        (exponential, graph.calls(arguments.take(exponential).columns).arguments),
    ]
    if product.any():
        factors = factors.take(positive)
        terms = canonicalise(graph, factors.arguments) * factors.weights
        parts.append((product, terms.summed(factors.groups, factors.size)))
    return (Affine.placed(arguments.size, parts) + np.log(np.where(rest, 1, scales))).merged()


def encode(writer: Writer, uses: Uses) -> None:
    """The epigraph of a logarithm is convex if it is of a sum of exponentials. The rest are like any atom."""
    sums = uses.calls.arguments
    exponentials = writer.graph.is_call(sums.columns, EXP) & (sums.coefficients > 0)
    convex = every(sums.rows, exponentials, uses.size) & (sums.counts > 0) & (sums.constant >= 0)
    if (convex := convex & (uses.polarity == EPIGRAPH)).any():
        _log_sum_exp(writer, uses.take(convex))
    epigraph.encode(writer, LOG, uses.take(~convex))


def _log_sum_exp(writer: Writer, uses: Uses) -> None:
    sums, graph = uses.calls.arguments, writer.graph
    offset = sums.constant > 0
    terms = Calls.grouped(
        graph.calls(sums.columns).arguments + np.log(sums.coefficients), sums.rows, uses.size
    )
    terms = terms.extended(
        Calls.grouped(Affine.of_constants(np.log(sums.constant[offset])), np.flatnonzero(offset), uses.size)
    )
    shifted = Calls.of((terms.arguments - uses.values.take(terms.groups)).merged())
    shares = graph.node(EXP, shifted, (np.zeros(shifted.size), np.ones(shifted.size)), "share")
    writer.state(shares.summed(terms.groups, uses.size) - 1.0, "<=", "shares")
    writer.found("log-sum-exp", "a sum of exponentials", uses.size)
