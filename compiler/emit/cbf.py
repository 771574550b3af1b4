"""The Conic Benchmark Format. It has no names, so its opening comment says which columns are which."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from optc.compiler.arrays import Floats, Ints, joined, owners
from optc.compiler.emit.names import escaped
from optc.compiler.emit.strings import Text
from optc.compiler.emit.text import Passage, encoded, lines, numerals, words
from optc.compiler.emit.tidy import sole_goal
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Cone, Cones, Goal, LinearRows, Program
from optc.compiler.ir.targets import CBF

_DOMAINS = ("L-", "L+", "L=", "Q", "QR", "EXP", "@")
_SENSES = {"<=": 0, ">=": 1, "==": 2}
_CONES = {Cone.SECOND_ORDER: 3, Cone.ROTATED: 4, Cone.EXPONENTIAL: 5, Cone.POWER: 6}


def render(program: Program) -> Iterator[Text]:
    return encoded(_passages(program, sole_goal(program, CBF)))


def _passages(program: Program, goal: Goal) -> Iterator[Passage]:
    linear = program.all(LinearRows)
    cones = [family for family in program.all(Cones) if family.cone is not Cone.SEMIDEFINITE]
    matrices = [family for family in program.all(Cones) if family.cone is Cone.SEMIDEFINITE]
    weights, powers = np.unique(
        joined([family.weights for family in cones if family.weights is not None], np.float64),
        return_inverse=True,
    )
    blocks = [(rows.body.with_constant(-rows.limit), _SENSES[rows.sense]) for rows in linear]
    blocks += _bounds(program)
    rows = Affine.stacked([block for block, _ in blocks] + [family.entries for family in cones])

    yield "".join(
        f"# {escaped(family.name)[:200]}: variables {family.start} to {family.columns.stop - 1}\n"
        for family in program.variables
        if family.size
    )
    yield "\nVER\n3\n"
    if len(weights):
        yield f"\nPOWCONES\n{len(weights)} {2 * len(weights)}\n"
        yield from lines(
            np.arange(len(weights)),
            lambda some: [numerals(weights[some], "2\n", "\n"), numerals(1 - weights[some], after="\n")],
        )
    yield f"\nOBJSENSE\n{'MAX' if goal.maximize else 'MIN'}\n\nVAR\n{program.width} 1\nF {program.width}\n"
    yield from _table("INT", np.flatnonzero(program.integer))
    sizes = joined([np.diff(family.starts) for family in matrices], np.int64)
    yield from _table("PSDCON", _triangle_row(sizes))
    if rows.size:
        yield from _domains(blocks, cones, powers)
    yield from _table("OBJACOORD", goal.linear.columns, goal.linear.coefficients)
    if constant := float(goal.linear.constant[0]):
        yield f"\nOBJBCOORD\n{constant!r}\n"
    yield from _table("ACOORD", rows.rows, rows.columns, rows.coefficients)
    held = np.flatnonzero(rows.constant)
    yield from _table("BCOORD", held, rows.constant[held])
    if matrices:
        yield from _matrices(Affine.stacked([family.entries for family in matrices]), sizes)


def _bounds(program: Program) -> Iterator[tuple[Affine, int]]:
    for bound, sense in (program.lower, ">="), (program.upper, "<="):
        if len(columns := np.flatnonzero(np.isfinite(bound))):
            yield Affine.of_columns(columns).with_constant(-bound[columns]), _SENSES[sense]


def _domains(blocks: list[tuple[Affine, int]], cones: list[Cones], powers: Ints) -> Iterator[Passage]:
    """`powers` numbers the weight of each power cone."""
    counts = [1] * len(blocks) + [family.size for family in cones]
    kinds = np.repeat([kind for _, kind in blocks] + [_CONES[family.cone] for family in cones], counts)
    sizes = np.array([block.size for block, _ in blocks], np.int64)
    sizes = joined([sizes, *(np.diff(family.starts) for family in cones)], np.int64)
    power = kinds == _CONES[Cone.POWER]
    numbers = np.zeros(len(kinds), np.int64)
    numbers[power] = powers
    yield f"\nCON\n{sizes.sum()} {len(sizes)}\n"
    yield from lines(
        np.arange(len(sizes)),
        lambda some: [
            words(_DOMAINS, kinds[some]),
            numerals(numbers[some][power[some]], after=":POW").only(np.flatnonzero(power[some])),
            numerals(sizes[some], " ", "\n"),
        ],
    )


def _triangle_row(places: Ints) -> Ints:
    """The row of each place in a lower triangle; for a triangle's size, its order."""
    return np.asarray((np.sqrt(8 * places + 1) - 1) / 2, np.int64)


def _matrices(entries: Affine, sizes: Ints) -> Iterator[Passage]:
    matrix = owners(sizes)
    places = np.arange(entries.size) - (np.cumsum(sizes) - sizes)[matrix]
    row = _triangle_row(places)
    column = places - row * (row + 1) // 2
    entry = entries.rows
    yield from _table(
        "HCOORD", matrix[entry], entries.columns, row[entry], column[entry], entries.coefficients
    )
    held = np.flatnonzero(entries.constant)
    yield from _table("DCOORD", matrix[held], row[held], column[held], entries.constant[held])


def _table(keyword: str, *columns: Ints | Floats) -> Iterator[Passage]:
    if size := len(columns[0]):
        ends = [" "] * (len(columns) - 1) + ["\n"]
        yield f"\n{keyword}\n{size}\n"
        yield from lines(
            np.arange(size),
            lambda some: [
                numerals(values[some], after=end) for values, end in zip(columns, ends, strict=True)
            ],
        )
