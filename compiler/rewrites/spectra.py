"""Quadratic forms as matrices, many at once, and their eigenvalues.

    x'Qx = Σ λₖ (vₖ · D x)²,      where D⁻¹ Q D⁻¹ = V Λ V', and D scales Q's diagonal to ±1

Each connected block of Q is taken apart alone. A large one whose diagonal dominates needs no eigenvalues:
it is Σ |qᵢⱼ| (xᵢ ± xⱼ)² plus what is left of the diagonal, and so stays sparse.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, every, owners, ranges, starts_of, tally, totals
from optc.compiler.arrays.components import connected_components
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.compiler.rewrites.quadratic_terms import QuadraticTerms
from optc.compiler.tolerances import ROUNDING
from optc.dsl.records import record

_MOST_ENTRIES = 30_000_000
_LARGEST_DENSE = 5000
_WORTH_KEEPING_SPARSE = 50


@record
class Matrices:
    """Row r is the sum of `values * x[first] * x[second]` over its entries, which have `first <= second`.

    The column after all others stands for the number 1. A row too large to expand is not `complete`.
    """

    rows: Ints
    first: Ints
    second: Ints
    values: Floats
    complete: Mask

    def take(self, kept: Mask) -> Matrices:
        """Only the chosen entries."""
        return Matrices(
            self.rows[kept], self.first[kept], self.second[kept], self.values[kept], self.complete
        )

    def split(self, one: int, size: int) -> tuple[Matrices, Affine]:
        """The entries of degree 2, and the rest as affine rows."""
        rest = self.take(self.second == one)
        return self.take(self.second != one), _without_one(
            Affine.of_terms(rest.rows, rest.first, rest.values, size), one
        )


@record
class EigenBatch:
    """Blocks of one size. Block b sums `values[b, k] * (vectors[b, :, k] . scales[b] x)^2` over k."""

    blocks: Ints
    columns: Ints
    scales: Floats
    matrices: Floats
    values: Floats
    vectors: Floats

    def bases(self, chosen: Mask, one: int) -> Affine:
        """The chosen eigenvectors as affine rows, block after block."""
        blocks, which = np.nonzero(chosen)
        vectors = self.vectors[blocks, :, which]
        coefficients = np.where(np.abs(vectors) < 1e-14, 0, vectors) * self.scales[blocks]
        starts = np.arange(len(blocks) + 1) * self.columns.shape[1]
        rows = Affine(starts, self.columns[blocks].ravel(), coefficients.ravel(), np.zeros(len(blocks)))
        return _without_one(rows, one)


def _without_one(rows: Affine, one: int) -> Affine:
    """With the terms in the column that stands for the number 1 moved to the constant."""
    constant = rows.columns == one
    return rows.keeping(~constant & (rows.coefficients != 0)) + totals(
        rows.rows[constant], rows.coefficients[constant], rows.size
    )


def _with_one(rows: Affine, one: int) -> Affine:
    return (rows.with_constant(0.0) + Affine.of_columns(np.full(rows.size, one)) * rows.constant).merged()


def multiply_out(
    linear: Affine, found: QuadraticTerms, chosen: Mask, one: int, limit: float = _MOST_ENTRIES
) -> Matrices:
    """For the chosen rows, `linear` plus the products, multiplied out."""
    work = totals(found.rows, (found.first.counts + 1.0) * (found.second.counts + 1), linear.size)
    complete = chosen & (np.cumsum(work * chosen) <= limit)
    found = found.take(complete[found.rows])
    left, right = _with_one(found.first * found.coefficients, one), _with_one(found.second, one)
    terms = left.rows
    lefts, rights = owners(right.counts[terms]), ranges(right.starts[terms], right.counts[terms])
    plain = _with_one(linear, one)
    plain = plain.keeping(complete[plain.rows])
    pairs = left.columns[lefts], right.columns[rights]
    rows = np.append(found.rows[terms[lefts]], plain.rows)
    first = np.append(np.minimum(*pairs), plain.columns)
    second = np.append(np.maximum(*pairs), np.full(len(plain.columns), one))
    values = np.append(left.coefficients[lefts] * right.coefficients[rights], plain.coefficients)
    leaders = Grouping([rows, first, second], len(rows)).leaders
    merged = Affine(np.array([0, len(rows)]), leaders, values, np.zeros(1)).merged()
    return Matrices(
        rows[merged.columns], first[merged.columns], second[merged.columns], merged.coefficients, complete
    )


class Vertices:
    """The pairs of a row and a column that some matrices touch, and each entry's two."""

    def __init__(self, matrices: Matrices) -> None:
        rows, columns = np.tile(matrices.rows, 2), np.append(matrices.first, matrices.second)
        firsts, places = Grouping([rows, columns], len(rows)).distinct()
        self.rows, self.columns, self.size = rows[firsts], columns[firsts], len(firsts)
        self.first, self.second = np.split(places, 2)
        self.values = matrices.values

    def batches(self, blocks: Ints, wanted: Mask) -> Iterator[EigenBatch]:
        """The eigenvalues of the wanted blocks, given the block of each vertex."""
        sizes = tally(blocks, len(wanted))
        order = np.argsort(blocks, kind="stable")
        places = np.empty(self.size, np.int64)
        places[order] = np.arange(self.size) - starts_of(sizes)[blocks[order]]
        for size in np.unique(sizes[wanted & (sizes > 0)]):
            chosen = wanted & (sizes == size)
            slots, entries = np.cumsum(chosen) - 1, chosen[blocks[self.first]]
            first, second = self.first[entries], self.second[entries]
            matrices = np.zeros((chosen.sum(), size, size))
            matrices[slots[blocks[first]], places[first], places[second]] = self.values[entries] / 2
            matrices = matrices + matrices.mT
            scales = _scales(matrices)
            values, vectors = np.linalg.eigh(matrices / scales[:, :, None] / scales[:, None, :])
            # The entries are scaled to about 1, so an eigenvalue this small is rounding error.
            values[np.abs(values) <= ROUNDING * np.abs(values).max(axis=1, keepdims=True)] = 0
            columns = self.columns[order[chosen[blocks[order]]]].reshape(-1, size)
            yield EigenBatch(np.flatnonzero(chosen), columns, scales, matrices, values, vectors)


def _scales(matrices: Floats) -> Floats:
    """D, which follows the units of the variables, so that the eigenvalues do not.

    A variable with no square takes its scale from its products with those that have one, and so on outwards.
    """
    scales = np.sqrt(np.abs(np.diagonal(matrices, axis1=1, axis2=2)))
    while (unscaled := scales == 0).any():
        sizes = np.abs(matrices)
        reached = (sizes / np.where(unscaled, np.inf, scales)[:, None, :]).max(axis=2) * unscaled
        # Where none is linked to one with a scale, any scale will do for the first.
        stuck = np.flatnonzero(unscaled.any(axis=1) & ~reached.any(axis=1))
        first = unscaled[stuck].argmax(axis=1)
        reached[stuck, first] = np.sqrt(sizes[stuck, first].max(axis=1))
        scales += reached
    return scales


def as_squares(matrices: Matrices, size: int, one: int) -> tuple[Mask, Calls]:
    """The rows whose independent blocks are each convex or concave, and their squares with weights."""
    vertices = Vertices(matrices)
    first, second, values = vertices.first, vertices.second, vertices.values
    crossed = first != second
    blocks = connected_components(first[crossed], second[crossed], vertices.size)
    count = int(blocks.max(initial=-1)) + 1
    diagonal = totals(first[~crossed], values[~crossed], vertices.size)
    good = every(blocks, diagonal > 0, count) | every(blocks, diagonal < 0, count)
    rows = np.zeros(count, np.int64)
    rows[blocks] = vertices.rows
    good &= every(rows, good, size)[rows]

    # A block whose diagonal outweighs the rest is a sum of squares of pairs, and stays sparse.
    halves = np.abs(values[crossed]) / 2
    spare = (
        np.abs(diagonal)
        - totals(first[crossed], halves, vertices.size)
        - totals(second[crossed], halves, vertices.size)
    )
    spare[np.abs(spare) <= ROUNDING * np.abs(diagonal)] = 0
    sizes = tally(blocks, count)
    sparse = good & every(blocks, spare >= 0, count) & ((sizes == 1) | (sizes > _WORTH_KEEPING_SPARSE))
    linked, alone, signs = crossed & sparse[blocks[first]], sparse[blocks] & (spare > 0), np.sign(diagonal)
    columns = Affine.of_columns(vertices.columns)
    sums = columns.take(first[linked]) + columns.take(second[linked]) * np.sign(values * signs[first])[linked]
    parts = [
        Calls.grouped(
            _without_one(sums, one), matrices.rows[linked], size, (np.abs(values) * signs[first])[linked] / 2
        ),
        Calls.grouped(
            _without_one(columns.take(alone), one), vertices.rows[alone], size, (spare * signs)[alone]
        ),
    ]
    good &= sparse | (sizes <= _LARGEST_DENSE)
    for batch in vertices.batches(blocks, good & ~sparse):
        good[batch.blocks] = (batch.values[:, 0] >= 0) | (batch.values[:, -1] <= 0)
        chosen = batch.values != 0
        of_rows = rows[batch.blocks][np.nonzero(chosen)[0]]
        parts.append(Calls.grouped(batch.bases(chosen, one), of_rows, size, batch.values[chosen]))
    return every(rows, good, size) & matrices.complete, Calls.extended(*parts)
