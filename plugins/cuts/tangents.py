"""Linear rows that every point of a cone meets: `weights @ entries >= 0`, for weights in its dual cone."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Mask, fold, totals
from optc.compiler.ir.matrix import ConeRows, Rows
from optc.compiler.ir.program import Cone
from optc.compiler.ir.triangles import positions, triangle_places

# No tangent is steeper than e to this power, which is as much as a linear solver can use.
_STEEPEST = 18.0
_TINY = 1e-300
# An eigenvector's entry that is this small only makes its row hard to solve.
_FAINT = 1e-3


def _largest(cones: ConeRows, entries: Floats, least: float = 0.0) -> Floats:
    return fold(np.maximum, cones.owners, np.abs(entries), len(cones), least)


def _have_two_signs(cones: ConeRows) -> Mask:
    """The cones whose second entry cannot be negative, any more than the first."""
    return cones.are(Cone.EXPONENTIAL) | cones.are(Cone.POWER)


def cuts_from(cones: ConeRows, weights: Floats) -> Rows:
    """A row for each cone whose weights are not all 0."""
    sizes = _largest(cones, weights)
    kept = sizes > 0
    scaled = weights / np.repeat(np.where(kept, sizes, 1.0), cones.sizes)
    # A solver would drop what is this small, so the rest is centred on 1 first.
    smallest = fold(np.minimum, cones.owners, np.where(scaled, np.abs(scaled), 1.0), len(cones), 1.0)
    scaled *= np.repeat(np.clip(1e-6 / smallest, 1.0, 1e3), cones.sizes)
    return Rows.nonnegative((cones.entries * scaled).summed(cones.owners, len(cones)).take(kept))


def dual_cuts(cones: ConeRows, weights: Floats, negligible: float) -> Rows:
    """Rows for the cones whose weights are more than `negligible` beside the largest of all.

    A semidefinite cone's weights Σ λ v v' give a row for each v, and those are stronger than their sum.
    """
    matrices, least = cones.are(Cone.SEMIDEFINITE), negligible * np.abs(weights).max(initial=0)
    parts = [cuts_from(cones, weights * (~matrices & (_largest(cones, weights) > least))[cones.owners])]
    for cone in np.flatnonzero(matrices):
        rows, columns = positions(np.arange(cones.sizes[cone]))
        twice, matrix = np.where(rows == columns, 1, 2), np.zeros((rows[-1] + 1,) * 2)
        matrix[rows, columns] = weights[cones.owners == cone] / twice
        values, vectors = np.linalg.eigh(matrix)
        vectors = vectors[:, values > max(least, _FAINT**2 * values[-1])].T
        vectors[np.abs(vectors) < _FAINT] = 0
        copies = cones.take(np.full(len(vectors), cone))
        parts.append(cuts_from(copies, (vectors[:, rows] * vectors[:, columns] * twice).ravel()))
    return Rows.stacked(parts)


def weights_against(cones: ConeRows, entries: Floats) -> Floats:
    """For each cone, the tangent that comes nearest to cutting these entries off."""
    weights, firsts, cone = np.zeros(len(entries)), cones.firsts, cones.owners

    tails = np.where(cones.are(Cone.SECOND_ORDER)[cone], entries, 0.0)
    tails[firsts] = 0.0
    weights -= tails / np.maximum(np.sqrt(totals(cone, tails**2, len(cones))), _TINY)[cone]
    weights[firsts] = 1.0

    at = firsts[cones.are(Cone.EXPONENTIAL)]
    top, base, power = np.maximum(entries[at], _TINY), np.maximum(entries[at + 1], 1e-12), entries[at + 2]
    # Of the tangents above the point and beside it, the second is the flatter, and as good far outside.
    ratio = np.minimum(power / base, np.maximum(np.log(top / base), 0.0) + 2.0)
    ratio = np.clip(ratio, -_STEEPEST, _STEEPEST)
    weights[at + 1], weights[at + 2] = np.exp(ratio) * (ratio - 1), -np.exp(ratio)

    at, share = firsts[cones.are(Cone.POWER)], cones.weights[cones.are(Cone.POWER)]
    first, second, mean = (
        np.log(np.maximum(e, 1e-12)) for e in (entries[at], entries[at + 1], abs(entries[at + 2]))
    )
    # The smaller side is raised to where the cone holds, since the tangent at zero is upright.
    raised_first = np.maximum(first, (mean - (1 - share) * second) / share)
    raised_second = np.maximum(second, (mean - share * first) / (1 - share))
    ratio = np.where(
        first < second, np.minimum(raised_first - second, 0), np.maximum(first - raised_second, 0)
    )
    ratio = np.clip(ratio, -_STEEPEST, _STEEPEST)
    weights[at], weights[at + 1] = share * np.exp((share - 1) * ratio), (1 - share) * np.exp(share * ratio)
    weights[at + 2] = -np.sign(entries[at + 2])

    for start, size in np.column_stack([firsts, cones.sizes])[cones.are(Cone.SEMIDEFINITE)]:
        rows, columns = positions(np.arange(size))
        matrix = np.zeros((rows[-1] + 1,) * 2)
        matrix[rows, columns] = entries[start : start + size]
        lowest = np.linalg.eigh(matrix)[1][:, 0]
        weights[start : start + size] = lowest[rows] * lowest[columns] * np.where(rows == columns, 1, 2)
    return weights


def violations(cones: ConeRows, point: Floats) -> Floats:
    """How far outside each cone the point is, beside the cone's largest entry or 1."""
    entries = cones.entries.at(point)
    weights = weights_against(cones, entries)
    depth = -totals(cones.owners, weights * entries, len(cones)) / _largest(cones, weights)
    sided = _have_two_signs(cones)
    at = cones.firsts[sided]
    depth[sided] = np.maximum(depth[sided], -np.minimum(entries[at], entries[at + 1]))
    return depth / _largest(cones, entries, 1.0)


def separate(cones: ConeRows, point: Floats, least: float) -> Rows:
    """A tangent to each cone that the point is outside by more than `least`."""
    outside = cones.take(violations(cones, point) > least)
    return cuts_from(outside, weights_against(outside, outside.entries.at(point)))


def first_tangents(cones: ConeRows) -> Rows:
    """Signs that a cone implies, and a few tangents that give each small cone its rough shape."""
    signed = cones.are(Cone.SEMIDEFINITE)[cones.owners] & np.equal(*positions(triangle_places(cones)))
    signed[cones.firsts] = signed[cones.firsts[_have_two_signs(cones)] + 1] = True
    parts = [Rows.nonnegative(cones.entries.take(signed))]
    for kind, size, points in (
        (Cone.SECOND_ORDER, 2, [(0, 1), (0, -1)]),
        (Cone.SECOND_ORDER, 3, [(0, a, b) for a in (-1, 0, 1) for b in (-1, 0, 1) if a or b]),
        (Cone.EXPONENTIAL, 3, [(1, 1, -2), (1, 1, 0), (1, 1, 2)]),
        (Cone.POWER, 3, [(1, 1, 1), (1, 1, -1)]),
    ):
        if len(alike := cones.take(cones.are(kind) & (cones.sizes == size))):
            tiled = (np.tile(np.array(point, float), len(alike)) for point in points)
            parts += [cuts_from(alike, weights_against(alike, each)) for each in tiled]
    return Rows.stacked(parts)
