"""The two sides of a join, and what is known of which of their rows go together."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

from optc.compiler.arrays import Ints, Mask
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.instance.frame import Cursor, Frame
from optc.compiler.instance.state import Evaluates
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Index
from optc.dsl.diagnostics import Span
from optc.dsl.records import record

# Rows of the frame, and the row of the table that goes with each; in order of both.
Pairs = tuple[Ints, Ints]


@record
class Join:
    """The outer side is the frame so far. The inner is a table, whose columns the `new` indices take.

    The frame's `picks` go with those of the table's `rows` whose `columns` equal their `probes`.
    Both are in order. A row is listed again for each further set of columns that it has.
    """

    evaluator: Evaluates
    frame: Frame
    table: KeyTable
    new: Mapping[Index, int]
    span: Span
    picks: Ints
    rows: Ints
    probes: tuple[Ints, ...] = ()
    columns: tuple[Ints, ...] = ()

    def is_outer(self, expr: Expr) -> bool:
        """Whether the frame alone gives the expression a value, as it does a constant."""
        return expr.free.issubset(self.frame.indices)

    def is_inner(self, expr: Expr) -> bool:
        """Whether the expression depends on the new indices, and on no others."""
        return bool(expr.free) and expr.free <= self.new.keys()

    def outer(self) -> Frame:
        """A frame of the `picks`."""
        return self.frame.take(self.picks)

    def inner(self, *, whole: bool = False) -> Frame:
        """A frame of the `rows`, or of the whole table, with only the new indices."""
        cursor = Cursor(self.table, None if whole else self.rows)
        size = self.table.size if whole else len(self.rows)
        return Frame(size, {index: (cursor, position) for index, position in self.new.items()})

    def matching(self, probes: list[Ints], columns: list[Ints]) -> Join:
        """With further equalities: each of `probes` must equal its one of `columns`."""
        return replace(self, probes=(*self.probes, *probes), columns=(*self.columns, *columns))

    def with_picks(self, kept: Ints | Mask) -> Join:
        """With only some of the outer side."""
        return replace(self, picks=self.picks[kept], probes=tuple(probe[kept] for probe in self.probes))

    def with_rows(self, kept: Ints | Mask) -> Join:
        """With only some of the inner side, perhaps repeated."""
        return replace(self, rows=self.rows[kept], columns=tuple(column[kept] for column in self.columns))


def conjuncts(condition: Expr) -> Iterator[Expr]:
    """Conditions that all hold when this does. A comparison among them has two operands."""
    match condition:
        case e.Junction(name="all", domain=()):
            for item in condition.items:
                yield from conjuncts(item)
        case e.Compare(operands=operands) if len(operands) > 2:
            for at, relation in enumerate(condition.relations):
                yield e.Compare(condition.span, operands[at : at + 2], (relation,))
        case _:
            yield condition
