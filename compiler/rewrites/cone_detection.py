"""Cone detection: inequalities whose sides are not convex, but whose solutions are.

    a / b ≤ k          becomes      a ≤ k b                for b > 0
    Σ xᵢ² ≤ y z        becomes      norm(x) ≤ √(y z)       for y, z ≥ 0; likewise with other roots
    x'Qx ≤ 0           becomes      norm(√λₖ vₖ·x) ≤ ±√(−λ₀) v₀·x      if λ₀ is Q's one negative eigenvalue

Each rewrite takes rows that are at most 0.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Mask, every, tally, totals
from optc.compiler.atoms.norm import NORM
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Operator
from optc.compiler.rewrites import monomials, spectra
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.quadratic_terms import is_written_as_squares, quadratic_terms
from optc.dsl.records import record

_LARGEST_HIDDEN_CONE = 300
_ON_THE_EDGE = 1e-7


@record
class Rewritten:
    """The new body of the chosen rows. `rate` and `powers` carry a dual over, as in a `Place`."""

    rows: Mask
    body: Affine
    rate: Floats
    powers: tuple[tuple[Affine, Floats], ...]


def _by_root(rows: Mask, left: Affine, right: Affine, degrees: Floats) -> Rewritten:
    return Rewritten(rows, (left - right).merged(), 1 / degrees, ((right, 1 - degrees),))


def clear_divisors(graph: CanonicalGraph, body: Affine) -> Rewritten:
    """A ratio against a number, multiplied by its positive divisor."""
    rows = graph.is_multiple_of(body.with_constant(0.0), Operator.MONOMIAL)
    calls = graph.calls(body.take(rows).columns)
    positive = (calls.weights > 0) | (graph.bounds(calls.arguments, calls.weights < 0)[0] > 0)
    ratio = every(calls.groups, positive, calls.size) & ~every(calls.groups, calls.weights > 0, calls.size)
    rows[rows] = ratio
    calls, body = calls.take(ratio), body.take(rows)
    sizes = calls.with_weights(np.abs(calls.weights))
    top, bottom = (monomials.monomial(graph, sizes.keeping(side * calls.weights > 0)) for side in (1, -1))
    # The divisor's own column may be rewritten away, so the dual goes by its factors.
    divisors = sizes.keeping(calls.weights < 0)
    places = [
        np.minimum(divisors.starts[:-1] + at, divisors.starts[1:] - 1)
        for at in range(divisors.counts.max(initial=0))
    ]
    powers = tuple(
        (divisors.arguments.take(at), divisors.weights[at] * (k < divisors.counts))
        for k, at in enumerate(places)
    )
    return Rewritten(
        rows, (top * body.coefficients + bottom * body.constant).merged(), np.ones(body.size), powers
    )


def written_cones(graph: CanonicalGraph, body: Affine) -> Rewritten:
    """Squares, a number or one power on the small side; a number or one product of powers on the large."""
    negative = body.coefficients < 0
    small, large = body.keeping(~negative), -body.keeping(negative).with_constant(0.0)
    found = quadratic_terms(graph, small)
    squares = is_written_as_squares(small, found) & (small.counts > 0)
    conic = squares & found.in_rows(~found.exact, body.size)
    ball = conic & (large.counts == 0) & (body.constant <= 0)

    headed = graph.is_multiple_of(large, Operator.MONOMIAL) & (body.constant >= 0)
    heads = graph.calls(large.take(headed).columns)
    degrees = np.zeros(body.size)
    degrees[headed] = totals(heads.groups, heads.weights, heads.size)
    switched = np.zeros(body.size, dtype=bool)
    switched[headed] = ~every(heads.groups, ~graph.is_of_binaries(heads.arguments), heads.size)
    headed[headed] = every(heads.groups, graph.is_nonnegative(heads) & (heads.weights > 0), heads.size)
    headed &= degrees > 1

    raised = graph.is_multiple_of(small, Operator.MONOMIAL)
    powers, exponents = graph.calls(small.take(raised).columns), np.zeros(body.size)
    convex = graph.is_nonnegative(powers) | monomials.is_even(powers.weights)
    exponents[raised] = totals(powers.groups, powers.weights * convex, powers.size) * (powers.counts == 1)

    roots = np.select(
        [
            ball,
            headed & conic & (degrees <= 2),
            headed & (small.counts == 0) & ~switched,
            headed & (exponents >= degrees) & ~switched,
        ],
        [2.0, 2.0, degrees, exponents],
    )
    rows = roots > 0
    small, large = small.with_constant(np.maximum(body.constant, 0)), large + np.maximum(-body.constant, 0)
    left, right = (monomials.power(graph, side.take(rows), 1 / roots[rows]) for side in (small, large))
    return _by_root(rows, left, right, roots[rows])


def hidden_cones(graph: CanonicalGraph, body: Affine) -> Rewritten:
    """A quadratic with one negative eigenvalue is two opposite cones. The bounds must rule one out."""
    found = quadratic_terms(graph, body)
    rows = found.in_rows(~found.exact & (~found.square | (found.coefficients < 0)), body.size)
    sizes = totals(found.rows, (found.first.counts + found.second.counts) * 1.0, body.size)
    rows &= sizes <= _LARGEST_HIDDEN_CONE**2
    one = graph.size
    vertices = spectra.Vertices(spectra.multiply_out(body.keeping(~found.terms), found, rows, one))
    lower, upper = np.append(graph.lower, 1), np.append(graph.upper, 1)
    wanted = rows & (tally(vertices.rows, body.size) <= _LARGEST_HIDDEN_CONE)
    rows = np.zeros(body.size, dtype=bool)
    heads = tails = Affine.zeros(body.size)
    for batch in vertices.batches(vertices.rows, wanted):
        sides = _sides(batch, lower[batch.columns], upper[batch.columns]) * (
            (batch.values < 0).sum(axis=1) == 1
        )
        known = sides != 0
        rows[batch.blocks[known]] = True
        head, tail = known[:, None] & (batch.values < 0), known[:, None] & (batch.values > 0)
        heads += (batch.bases(head, one) * (np.sqrt(-batch.values[head]) * sides[known])).summed(
            batch.blocks[known], body.size
        )
        entries = batch.bases(tail, one) * np.sqrt(batch.values[tail])
        tails += graph.call(NORM, Calls.grouped(entries, batch.blocks[np.nonzero(tail)[0]], body.size))
    return _by_root(rows, tails.take(rows), heads.take(rows), np.full(rows.sum(), 2.0))


def _sides(batch: spectra.EigenBatch, lower: Floats, upper: Floats) -> Floats:
    """The sign that the first eigenvector's form has on every solution, or 0 if that is not known.

    A linear form in the dual cone has one sign on each of the two cones, so knowing its sign picks one. On
    the dual cone's edge it vanishes along a ray of both: that takes a strict sign, or two such forms.
    """
    count, size = batch.columns.shape
    head = (batch.vectors[:, :, 0] * batch.scales)[:, None, :]
    candidates = np.concatenate(
        [head, batch.matrices, np.broadcast_to(np.eye(size), (count, size, size))], axis=1
    )
    sizes = np.abs(candidates) / batch.scales[:, None, :]
    candidates[sizes < 1e-14 * sizes.max(axis=2, keepdims=True)] = 0
    coordinates = (candidates / batch.scales[:, None, :]) @ batch.vectors
    singular = (batch.values == 0)[:, None, :]
    in_range = np.linalg.norm(coordinates * singular, axis=2) <= _ON_THE_EDGE * np.linalg.norm(
        coordinates, axis=2
    )
    coordinates = np.where(singular, 0, coordinates / np.sqrt(np.abs(batch.values))[:, None, :])
    orientation = np.sign(coordinates[:, :, 0])
    directions = coordinates[:, :, 1:] / coordinates[:, :, :1]
    dual = in_range & (np.linalg.norm(directions, axis=2) <= 1 + _ON_THE_EDGE)
    sides = np.zeros(count)
    for side in (1.0, -1.0):
        oriented = candidates * (side * orientation)[:, :, None]
        ends = np.where(oriented > 0, oriented * lower[:, None, :], oriented * upper[:, None, :])
        ends[oriented == 0] = 0
        least = ends.sum(axis=2)
        usable = dual & (least >= 0)
        mean = np.where(usable[:, :, None], directions, 0).sum(axis=1) / usable.sum(axis=1, keepdims=True)
        inside = np.linalg.norm(mean, axis=1) < 1 - _ON_THE_EDGE
        sides[inside | (usable & (least > 1e-9 * np.abs(ends).sum(axis=2))).any(axis=1)] = side
    return sides
