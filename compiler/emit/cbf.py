"""The Conic Benchmark Format. It has no names, so its opening comment says which columns are which."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from optc.compiler.arrays import Floats, Ints, joined, owners, places_in_groups
from optc.compiler.emit.names import escape
from optc.compiler.emit.strings import Text, words
from optc.compiler.emit.text import Passage, encode, lines, numerals
from optc.compiler.emit.tidy import sole_goal
from optc.compiler.ir import triangles
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Cone, Cones, Goal, LinearRows, Program
from optc.compiler.ir.targets import CBF

_SENSES = {"<=": "L-", ">=": "L+", "==": "L="}
_CONES = {Cone.SECOND_ORDER: "Q", Cone.ROTATED: "QR", Cone.EXPONENTIAL: "EXP", Cone.POWER: "@"}


def render(program: Program) -> Iterator[Text]:
    """The file, chunk by chunk. Every variable is free, and its bounds are rows."""
    return encode(_passages(program, sole_goal(program, CBF)))


def _passages(program: Program, goal: Goal) -> Iterator[Passage]:
    linear = program.all(LinearRows)
    cones = [family for family in program.all(Cones) if family.cone is not Cone.SEMIDEFINITE]
    matrices = [family for family in program.all(Cones) if family.cone is Cone.SEMIDEFINITE]
    weights = joined([family.weights for family in cones if family.weights is not None], np.float64)
    weights, powers = np.unique(weights, return_inverse=True)
    blocks = [(rows.body.with_constant(-rows.limit), _SENSES[rows.sense]) for rows in linear]
    for bound, sense in (program.lower, ">="), (program.upper, "<="):
        if len(columns := np.flatnonzero(np.isfinite(bound))):
            blocks.append((Affine.of_columns(columns).with_constant(-bound[columns]), _SENSES[sense]))
    rows = Affine.stacked([block for block, _ in blocks] + [family.entries for family in cones])

    yield "".join(
        f"# {escape(family.name)[:200]}: variables {family.start} to {family.columns.stop - 1}\n"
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
    # The place after a triangle's last starts the row whose number is its order.
    yield from _table("PSDCON", triangles.positions(sizes)[0])
    if rows.size:
        yield from _domains(blocks, cones, powers)
    yield from _table("OBJACOORD", goal.linear.columns, goal.linear.coefficients)
    if constant := float(goal.linear.constant[0]):
        yield f"\nOBJBCOORD\n{constant!r}\n"
    yield from _table("ACOORD", rows.rows, rows.columns, rows.coefficients)
    nonzero = np.flatnonzero(rows.constant)
    yield from _table("BCOORD", nonzero, rows.constant[nonzero])
    if matrices:
        yield from _matrices(Affine.stacked([family.entries for family in matrices]), sizes)


def _domains(blocks: list[tuple[Affine, str]], cones: list[Cones], powers: Ints) -> Iterator[Passage]:
    """`powers` numbers the weight of each power cone."""
    counts = [1] * len(blocks) + [family.size for family in cones]
    names = [name for _, name in blocks] + [_CONES[family.cone] for family in cones]
    domains, kinds = words(names), owners(np.array(counts))
    sizes = np.array([block.size for block, _ in blocks], np.int64)
    sizes = joined([sizes, *(np.diff(family.starts) for family in cones)], np.int64)
    power = np.repeat([name == _CONES[Cone.POWER] for name in names], counts)
    numbers = np.zeros(len(kinds), np.int64)
    numbers[power] = powers
    yield f"\nCON\n{sizes.sum()} {len(sizes)}\n"
    yield from lines(
        np.arange(len(sizes)),
        lambda some: [
            domains.take(kinds[some]),
            numerals(numbers[some][power[some]], after=":POW").only(np.flatnonzero(power[some])),
            numerals(sizes[some], " ", "\n"),
        ],
    )


def _matrices(entries: Affine, sizes: Ints) -> Iterator[Passage]:
    matrix = owners(sizes)
    row, column = triangles.positions(places_in_groups(matrix, len(sizes)))
    at = entries.rows
    yield from _table("HCOORD", matrix[at], entries.columns, row[at], column[at], entries.coefficients)
    at = np.flatnonzero(entries.constant)
    yield from _table("DCOORD", matrix[at], row[at], column[at], entries.constant[at])


def _table(keyword: str, *columns: Ints | Floats) -> Iterator[Passage]:
    if size := len(columns[0]):
        fields = list(zip(columns, [" "] * (len(columns) - 1) + ["\n"], strict=True))
        yield f"\n{keyword}\n{size}\n"
        yield from lines(np.arange(size), lambda at: [numerals(each[at], after=end) for each, end in fields])
