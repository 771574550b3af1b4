"""The LP file format, in the dialect that HiGHS, SCIP, MOSEK, Gurobi and CPLEX share."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from optc.compiler.arrays import Floats, Ints, ranges
from optc.compiler.emit.matrix import NamedMatrix, RowBatch
from optc.compiler.emit.strings import Pieces, Text, words
from optc.compiler.emit.text import Passage, encode, in_chunks, lines, numerals
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Program, Quadratic
from optc.compiler.ir.targets import LP

_LINE = 120
_USUAL_COEFFICIENT = 12

# What leads to a term: within a line, on a new line, or after the row's name. A sign adds 1, a number 2.
_NEW_LINE, _OPENING = 4, 8
_LEADS = (" +", " -", " + ", " - ", "\n   +", "\n   -", "\n   + ", "\n   - ", ":", ": -", ": ", ": - ")

_SENSES = (" <= ", " >= ", " = ")


def render(program: Program) -> Iterator[Text]:
    """The file, chunk by chunk. A long row is broken into lines."""
    return encode(_LpWriter(NamedMatrix(program, LP)).passages())


class _LpWriter:
    def __init__(self, matrix: NamedMatrix) -> None:
        self._matrix = matrix
        self._names = matrix.column_names
        self._terms_in_line = max(1, _LINE // (int(self._names.lengths.max()) + _USUAL_COEFFICIENT))

    def passages(self) -> Iterator[Passage]:
        matrix = self._matrix
        yield f"\\ {matrix.title}, compiled by optc\n{'Maximize' if matrix.goal.maximize else 'Minimize'}\n"
        yield from self._objective()
        yield "\nSubject To\n"
        for batch in matrix.row_batches():
            yield from in_chunks(len(batch.body.columns), partial(self._rows, batch))
        yield from self._bounds()
        binary = matrix.binary
        for heading, columns in ("Binaries", binary), ("Generals", matrix.program.integer & ~binary):
            if columns.any():
                yield heading + "\n"
                yield from lines(
                    np.flatnonzero(columns), lambda some: [self._names.take(some), words(["\n"])]
                )
        yield "End\n"

    def _objective(self) -> Iterator[Passage]:
        row, quadratic = self._matrix.objective, self._matrix.goal.quadratic
        yield from in_chunks(len(row.columns), partial(self._terms, row, 0))
        if quadratic and len(quadratic.first):
            yield "\n   + ["
            yield from lines(np.arange(len(quadratic.first)), partial(self._products, quadratic))
            yield " ] / 2"

    def _products(self, quadratic: Quadratic, terms: Ints) -> list[Pieces]:
        first, second = quadratic.first[terms], quadratic.second[terms]
        mixed = np.flatnonzero(first != second)
        coefficients = 2 * quadratic.coefficients[terms]
        return [
            words([" ", " - ", "\n   + ", "\n   - "], 2 * (terms > 0) + (coefficients < 0)),
            numerals(np.abs(coefficients)),
            self._names.take(first),
            words(["^2", " *"], (first != second).astype(np.int64)),
            self._names.take(second[mixed]).only(mixed),
        ]

    def _terms(self, body: Affine, first_name: int, chunk: slice) -> list[Pieces]:
        """A chunk of terms, which may begin and end inside a row, with the names of the rows that begin."""
        first, last = np.searchsorted(body.starts, [chunk.start, chunk.stop])
        openings = body.starts[first:last] - chunk.start
        coefficients = body.coefficients[chunk]
        sizes: Floats = np.abs(coefficients)
        has_number = sizes != 1
        leads = np.zeros(len(sizes), np.int8)
        leads[self._breaks(body.starts[max(first - 1, 0) : last + 1], chunk)] = _NEW_LINE
        leads[openings] = _OPENING
        leads += (coefficients < 0).view(np.int8) + 2 * has_number.view(np.int8)
        numbered = np.flatnonzero(has_number)
        return [
            self._matrix.row_names[first_name + first : first_name + last].only(openings),
            words(_LEADS, leads),
            numerals(sizes[numbered]).only(numbered),
            self._names.take(body.columns[chunk]),
        ]

    def _breaks(self, starts: Ints, chunk: slice) -> Ints:
        """The terms that begin a line, given the starts of the rows that cover the chunk."""
        step, long = self._terms_in_line, np.flatnonzero(np.diff(starts) > self._terms_in_line)
        begins, ends = starts[long], starts[long + 1].clip(chunk.start, chunk.stop)
        firsts = begins - np.minimum((begins - chunk.start) // step, 0) * step
        counts = np.maximum(-((firsts - ends) // step), 0)
        breaks: Ints = np.repeat(firsts - chunk.start, counts) + step * ranges(np.zeros_like(counts), counts)
        return breaks

    def _rows(self, batch: RowBatch, chunk: slice) -> list[Pieces]:
        ends = batch.body.starts[1:]
        ending = slice(*np.searchsorted(ends, [chunk.start, chunk.stop], side="right"))
        closings, senses, limits = ends[ending] - 1 - chunk.start, batch.senses[ending], batch.limit[ending]
        if len(senses) and senses.min() == senses.max():
            tails = [numerals(limits, _SENSES[senses[0]], "\n")]
        else:
            tails = [words(_SENSES, senses), numerals(limits, after="\n")]
        return [*self._terms(batch.body, batch.first, chunk), *(tail.only(closings) for tail in tails)]

    def _bounds(self) -> Iterator[Passage]:
        """An upper bound comes with its lower bound, as readers disagree on what it implies alone."""
        program = self._matrix.program
        stated = ((program.lower != 0) | (program.upper != np.inf)) & ~self._matrix.binary
        if stated.any():
            yield "Bounds\n"
            yield from lines(np.flatnonzero(stated), self._bound_lines)

    def _bound_lines(self, columns: Ints) -> list[Pieces]:
        lower, upper = self._matrix.program.lower[columns], self._matrix.program.upper[columns]
        fixed, open_above = lower == upper, upper == np.inf
        free = open_above & (lower == -np.inf)
        ranged, limited = np.flatnonzero(~fixed & ~open_above), np.flatnonzero(~free)
        return [
            numerals(lower[ranged], " ", " <=").only(ranged),
            self._names.take(columns),
            words([" <= ", " >= ", " free\n", " = "], 3 * fixed + open_above + free),
            numerals(np.where(open_above, lower, upper)[limited], after="\n").only(limited),
        ]
