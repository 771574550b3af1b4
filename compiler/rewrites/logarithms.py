"""The laws of logarithms, and log-sum-exp.

log(k exp(x)) = x + log k,      log(k Π xᵢ^aᵢ) = Σ aᵢ log xᵢ + log k     for k > 0 and x ≥ 0
t ≥ log(Σ exp(xᵢ))   ⇔   Σ exp(xᵢ − t) ≤ 1
Σ exp(xᵢ) ≤ Σ exp(yⱼ)   ⇔   log(Σ exp(xᵢ)) ≤ log(Σ exp(yⱼ))
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Mask, every, fold, tally
from optc.compiler.atoms.exp import EXP
from optc.compiler.atoms.log import LOG
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Operator
from optc.compiler.ir.program import Sense
from optc.compiler.ir.uses import EPIGRAPH, Uses
from optc.compiler.rewrites import epigraph
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.writer import Writer
from optc.compiler.tolerances import NO_LIMIT


def canonicalise(graph: CanonicalGraph, arguments: Affine) -> Affine:
    """The logarithm of each row, with the laws applied."""
    scales = np.append(arguments.coefficients, 0)[arguments.starts[:-1]]
    exponential = graph.is_multiple_of(arguments, EXP) & (scales > 0)
    product = graph.is_multiple_of(arguments, Operator.MONOMIAL) & (scales > 0)
    factors = graph.calls(arguments.take(product).columns)
    product[product] = positive = every(factors.groups, graph.is_nonnegative(factors), factors.size)
    summed = _is_sum_of_exponentials(graph, arguments) & ~exponential
    rest = ~(exponential | product | summed)
    parts = [
        (summed, _with_own_range(graph, arguments.take(summed))),
        (rest, graph.call(LOG, Calls.of(arguments.take(rest)))),
        (exponential, graph.calls(arguments.take(exponential).columns).arguments),
    ]
    if product.any():
        factors = factors.take(positive)
        terms = canonicalise(graph, factors.arguments) * factors.weights
        parts.append((product, terms.summed(factors.groups, factors.size)))
    return (Affine.placed(arguments.size, parts) + np.log(np.where(rest | summed, 1, scales))).merged()


def _is_sum_of_exponentials(graph: CanonicalGraph, sums: Affine) -> Mask:
    exponentials = graph.is_call(sums.columns, EXP) & (sums.coefficients > 0)
    found: Mask = every(sums.rows, exponentials, sums.size) & (sums.counts > 0) & (sums.constant >= 0)
    return found


def _exponents(graph: CanonicalGraph, sums: Affine) -> Calls:
    """For each sum of exponentials, the logarithm of each term."""
    offset = sums.constant > 0
    terms = graph.calls(sums.columns).arguments + np.log(sums.coefficients)
    constants = Affine.of_constants(np.log(sums.constant[offset]))
    return Calls.grouped(terms, sums.rows, sums.size).extended(
        Calls.grouped(constants, np.flatnonzero(offset), sums.size)
    )


def _with_own_range(graph: CanonicalGraph, sums: Affine) -> Affine:
    """A node for each log-sum-exp. Its range comes from the exponents, since that of the sum may overflow."""
    terms = _exponents(graph, sums)
    low, high = (
        fold(np.logaddexp, terms.groups, end, sums.size, -np.inf) for end in graph.bounds(terms.arguments)
    )
    return graph.node(LOG, Calls.of(sums), (low, high))


def of_vast_sides(graph: CanonicalGraph, body: Affine) -> tuple[Mask, Affine]:
    """The rows whose sides are sums of exponentials, one of them vast; and the logarithms of their sides."""
    vast = graph.is_call(body.columns, EXP) & (graph.lower[body.columns] > NO_LIMIT)
    rows = tally(body.rows[vast], body.size) > 0
    sides = [
        side.keeping(side.coefficients > 0).with_constant(np.maximum(side.constant, 0))
        for side in (body.take(rows), -body.take(rows))
    ]
    both = _is_sum_of_exponentials(graph, sides[0]) & _is_sum_of_exponentials(graph, sides[1])
    rows[rows] = both
    left, right = (canonicalise(graph, side.take(both)) for side in sides)
    return rows, (left - right).merged()


def encode(writer: Writer, uses: Uses) -> None:
    """The epigraph of a logarithm is convex if it is of a sum of exponentials. The rest are like any atom."""
    summed = _is_sum_of_exponentials(writer.graph, uses.calls.arguments)
    if (convex := summed & (uses.polarity == EPIGRAPH)).any():
        _log_sum_exp(writer, uses.take(convex), "<=")
    # On its other side it is for a global solver, and shares keep that from overflowing too.
    if (exact := summed & ~convex & writer.target.nonlinear).any():
        _log_sum_exp(writer, uses.take(exact), "==")
    epigraph.encode(writer, LOG, uses.take(~convex & ~exact))


def _log_sum_exp(writer: Writer, uses: Uses, sense: Sense) -> None:
    graph, terms = writer.graph, _exponents(writer.graph, uses.calls.arguments)
    shifted = Calls.of((terms.arguments - uses.values.take(terms.groups)).merged())
    shares = graph.node(EXP, shifted, (np.zeros(shifted.size), np.ones(shifted.size)), "share")
    writer.state(shares.summed(terms.groups, uses.size) - 1.0, sense, "shares")
    writer.found("log-sum-exp", "a sum of exponentials", uses.size)
