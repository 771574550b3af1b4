"""The free MPS file format."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from optc.compiler.arrays import Floats, Ints, joined, starts_of, tally
from optc.compiler.emit.matrix import NamedMatrix, RowBatch
from optc.compiler.emit.strings import Text
from optc.compiler.emit.text import Passage, Pieces, encoded, in_chunks, lines, numerals, words, woven
from optc.compiler.ir.program import Program, Quadratic
from optc.compiler.ir.targets import MPS

_MARKERS = (" MARKER 'MARKER' 'INTEND'\n", " MARKER 'MARKER' 'INTORG'\n")


def render(program: Program) -> Iterator[Text]:
    return encoded(_passages(NamedMatrix(program, MPS)))


def _passages(matrix: NamedMatrix) -> Iterator[Passage]:
    blocks = list(matrix.blocks())
    yield f"NAME {matrix.title}\n"
    if matrix.goal.maximize:
        yield "OBJSENSE\n    MAX\n"
    # A name in the 13th column shows SCIP that the format is free; it would misread short lines otherwise.
    yield f"ROWS\n{' N':11}{str(matrix.row_names[:1].joined(), 'ascii')}\n"
    for block in blocks:
        yield from in_chunks(block.body.size, partial(_rows, matrix, block))
    yield "COLUMNS\n"
    yield from _ColumnTerms(matrix, blocks).passages()
    yield "RHS\n"
    limits = joined([-matrix.objective.constant, *(block.limit for block in blocks)], np.float64)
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


def _rows(matrix: NamedMatrix, block: RowBatch, chunk: slice) -> Text:
    size = chunk.stop - chunk.start
    names = matrix.row_names[block.first + chunk.start : block.first + chunk.stop]
    return woven(size, words([" L", " G", " E"], block.senses[chunk]), names, words(["\n"]))


class _ColumnTerms:
    """The terms, column after column."""

    def __init__(self, matrix: NamedMatrix, blocks: list[RowBatch]) -> None:
        self._matrix = matrix
        bodies = [matrix.objective, *(block.body for block in blocks)]
        counts = joined([body.counts for body in bodies], np.int64)
        self._rows = np.repeat(np.arange(len(counts), dtype=np.uint32), counts)
        self._coefficients: Floats = joined([body.coefficients for body in bodies], np.float64)
        # Sorting each term's column and number as one integer is several times faster than `argsort`.
        self._order = np.concatenate([body.columns for body in bodies], dtype=np.int64)
        starts = starts_of(tally(self._order, matrix.program.width))
        self._order <<= 32
        self._order |= np.arange(len(self._order), dtype=np.uint32)
        self._order.sort(kind="stable")
        self._switches = np.flatnonzero(np.diff(matrix.program.integer, prepend=False))
        self._switch_terms = starts[self._switches]

    def passages(self) -> Iterator[Passage]:
        yield from in_chunks(len(self._order), self._lines)
        if self._matrix.program.integer[-1]:
            yield _MARKERS[0]

    def _lines(self, chunk: slice) -> Text:
        matrix, order = self._matrix, self._order[chunk]
        terms = order & (2**32 - 1)
        switches = slice(*np.searchsorted(self._switch_terms, [chunk.start, chunk.stop]))
        markers = words(_MARKERS, matrix.program.integer[self._switches[switches]].astype(np.int64))
        return woven(
            len(terms),
            markers.only(self._switch_terms[switches] - chunk.start),
            matrix.column_names.take(order >> 32),
            matrix.row_names.take(self._rows[terms]),
            numerals(self._coefficients[terms], " ", "\n"),
        )


def _bounds(matrix: NamedMatrix, columns: Ints) -> list[Pieces]:
    """A line for each side that needs one. An integer with no upper bound would be read as binary."""
    program = matrix.program
    lower, upper, integer = program.lower[columns], program.upper[columns], program.integer[columns]
    binary, fixed = integer & (lower == 0) & (upper == 1), lower == upper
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
