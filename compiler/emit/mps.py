"""The free MPS file format."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from optc.compiler.arrays import Ints, joined, starts_of, tally
from optc.compiler.emit.matrix import NamedMatrix, RowBatch
from optc.compiler.emit.strings import Pieces, Text, words
from optc.compiler.emit.text import Passage, encode, in_chunks, lines, numerals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Program, Quadratic
from optc.compiler.ir.targets import MPS

_MARKERS = (" MARKER 'MARKER' 'INTEND'\n", " MARKER 'MARKER' 'INTORG'\n")


def render(program: Program) -> Iterator[Text]:
    """The file, chunk by chunk."""
    return encode(_passages(NamedMatrix(program, MPS)))


def _passages(matrix: NamedMatrix) -> Iterator[Passage]:
    batches = list(matrix.row_batches())
    # Without FREE, CBC takes short lines for the fixed format.
    yield f"NAME {matrix.title} FREE\n"
    if matrix.goal.maximize:
        yield "* CBC 2.10 ignores OBJSENSE: run it with -max. For GLPK, remove the section and use --max.\n"
        yield "OBJSENSE\n    MAX\n"
    # A name in the 13th column shows SCIP that the format is free; it would misread short lines otherwise.
    yield f"ROWS\n{' N':11}{str(matrix.row_names[:1].joined(), 'ascii')}\n"
    for batch in batches:
        yield from in_chunks(batch.body.size, partial(_rows, matrix, batch))
    yield "COLUMNS\n"
    yield from _columns(matrix, [matrix.objective, *(batch.body for batch in batches)])
    yield "RHS\n"
    limits = joined([np.zeros(1), *(batch.limit for batch in batches)], np.float64)
    yield from lines(
        np.flatnonzero(limits),
        lambda rows: [words([" RHS"]), matrix.row_names.take(rows), numerals(limits[rows], " ", "\n")],
    )
    program = matrix.program
    stated = (program.lower != 0) | (program.upper != np.inf) | program.integer
    if stated.any():
        yield "BOUNDS\n"
        yield from lines(np.flatnonzero(stated), partial(_bounds, matrix))
    if (quadratic := matrix.goal.quadratic) and len(quadratic.first):
        yield "QUADOBJ\n"
        order = np.lexsort((quadratic.second, quadratic.first))
        yield from lines(order, partial(_products, matrix, quadratic))
    yield "ENDATA\n"


def _rows(matrix: NamedMatrix, batch: RowBatch, chunk: slice) -> list[Pieces]:
    names = matrix.row_names[batch.first + chunk.start : batch.first + chunk.stop]
    return [words([" L", " G", " E"], batch.senses[chunk]), names, words(["\n"])]


def _columns(matrix: NamedMatrix, bodies: list[Affine]) -> Iterator[Passage]:
    """The terms, column after column, with a marker wherever the columns become or cease to be integers."""
    counts, integer = joined([body.counts for body in bodies], np.int64), matrix.program.integer
    rows = np.repeat(np.arange(len(counts), dtype=np.uint32), counts)
    coefficients = joined([body.coefficients for body in bodies], np.float64)
    # Sorting each term's column and number as one integer is several times faster than `argsort`.
    order = np.concatenate([body.columns for body in bodies], dtype=np.int64)
    switches = np.flatnonzero(np.diff(integer, prepend=False))
    switch_terms = starts_of(tally(order, len(integer)))[switches]
    order <<= 32
    order |= np.arange(len(order), dtype=np.uint32)
    order.sort(kind="stable")

    def pieces(chunk: slice) -> list[Pieces]:
        terms = order[chunk] & (2**32 - 1)
        inside = slice(*np.searchsorted(switch_terms, [chunk.start, chunk.stop]))
        markers = words(_MARKERS, integer[switches[inside]].astype(np.int64))
        return [
            markers.only(switch_terms[inside] - chunk.start),
            matrix.column_names.take(order[chunk] >> 32),
            matrix.row_names.take(rows[terms]),
            numerals(coefficients[terms], " ", "\n"),
        ]

    yield from in_chunks(len(order), pieces)
    if integer[-1]:
        yield _MARKERS[0]


def _bounds(matrix: NamedMatrix, columns: Ints) -> list[Pieces]:
    """A line for each side that needs one. An integer with no upper bound would be read as binary."""
    program = matrix.program
    lower, upper, integer = program.lower[columns], program.upper[columns], program.integer[columns]
    binary, fixed = matrix.binary[columns], lower == upper
    free = (lower == -np.inf) & (upper == np.inf)
    below = np.flatnonzero(binary | fixed | (lower != 0))
    above = np.flatnonzero(~(binary | fixed | free) & (integer | (upper != np.inf)))
    kinds = np.select([binary, free, lower == -np.inf, fixed], [0, 1, 2, 3], 4)
    with_lower = below[kinds[below] >= 3]
    with_upper = np.flatnonzero(~(binary | fixed) & (upper != np.inf))
    return [
        words([" BV BND", " FR BND", " MI BND", " FX BND", " LO BND"], kinds[below]).only(below),
        matrix.column_names.take(columns[below]).only(below),
        numerals(lower[with_lower], " ").only(with_lower),
        words(["\n"]).only(below),
        words([" PL BND", " UP BND"], (upper[above] != np.inf).astype(np.int64)).only(above),
        matrix.column_names.take(columns[above]).only(above),
        numerals(upper[with_upper], " ").only(with_upper),
        words(["\n"]).only(above),
    ]


def _products(matrix: NamedMatrix, quadratic: Quadratic, terms: Ints) -> list[Pieces]:
    """One triangle of Q, where the objective holds x'Qx / 2."""
    first, second = quadratic.first[terms], quadratic.second[terms]
    entries = quadratic.coefficients[terms] * np.where(first == second, 2, 1)
    names = matrix.column_names
    return [names.take(first), names.take(second), numerals(entries, " ", "\n")]
