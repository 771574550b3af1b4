"""The two sides of a join, and what is known of which of their rows go together."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

from optc.compiler.arrays import Ints, Mask
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.instance.frame import Cursor, Frame
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Index
from optc.dsl.diagnostics import Span
from optc.dsl.records import record

if TYPE_CHECKING:
    from optc.compiler.instance.evaluator import Evaluator

# Rows of the frame, and the row of the table that goes with each; in order of both.
Pairs = tuple[Ints, Ints]


@record
class Sides:
    """The outer side is the frame so far. The inner is a table, whose columns the `new` indices take."""

    evaluator: Evaluator
    frame: Frame
    table: KeyTable
    new: Mapping[Index, int]
    span: Span

    def is_outer(self, expr: Expr) -> bool:
        return expr.free.issubset(self.frame.indices)

    def is_inner(self, expr: Expr) -> bool:
        return bool(expr.free) and expr.free <= self.new.keys()

    def inner(self, rows: Ints | None = None) -> Frame:
        cursor = Cursor(self.table, rows)
        size = self.table.size if rows is None else len(rows)
        return Frame(size, {index: (cursor, position) for index, position in self.new.items()})


@record
class JoinPlan:
    """The frame's `picks` go with those of the table's `rows` whose `columns` equal their `probes`.

    Both are in order. A row is listed again for each further set of columns that it has.
    """

    picks: Ints
    rows: Ints
    probes: tuple[Ints, ...] = ()
    columns: tuple[Ints, ...] = ()

    def matching(self, probes: list[Ints], columns: list[Ints]) -> JoinPlan:
        return JoinPlan(self.picks, self.rows, (*self.probes, *probes), (*self.columns, *columns))

    def with_picks(self, kept: Ints | Mask) -> JoinPlan:
        return JoinPlan(
            self.picks[kept], self.rows, tuple(probe[kept] for probe in self.probes), self.columns
        )

    def with_rows(self, kept: Ints | Mask) -> JoinPlan:
        return JoinPlan(
            self.picks, self.rows[kept], self.probes, tuple(column[kept] for column in self.columns)
        )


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
