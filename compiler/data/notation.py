"""Deciding what the commas and points in a column of numbers mean."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, first_true
from optc.compiler.data.cells import Mark, shown
from optc.compiler.data.columns import CellColumn
from optc.compiler.data.tables import Place
from optc.dsl.diagnostics import error


@dataclass(frozen=True)
class NumberNotation:
    """What is known of a table's numbers.

    `decimal` is the user's choice. `semicolons` says that the file is separated as it would be where
    `1.234` is a thousand and more. `columns` are the table's values, which may show the mark in use.
    """

    decimal: Mark | None = None
    semicolons: bool = False
    columns: Sequence[CellColumn] = ()

    def numbers(self, column: CellColumn, place: Place) -> Floats:
        """NaN for whatever is not a number."""
        if self.decimal == "plain":
            return column.numbers("plain")
        point = column.numbers(".")
        if not (self.semicolons or self.decimal == "," or self._has_comma):
            return point
        comma = column.numbers(",")
        row = first_true((point != comma) & ~np.isnan(point) & ~np.isnan(comma))
        if row is None:
            return np.where(np.isnan(point), comma, point)
        mark = self.decimal or _evident_mark([column]) or _evident_mark(self.columns)
        if mark is None and not (self.semicolons or column.has_comma()):
            mark = "."
        if mark is None:
            raise error(
                f"{shown(column.cell(row))} is ambiguous: with a decimal point it is {point[row]:g}, "
                f"and with a decimal comma {comma[row]:g}",
                place=place(row),
                hint="say which the data uses, with `--decimal .` or `--decimal ,`",
            )
        return comma if mark == "," else point

    @cached_property
    def _has_comma(self) -> bool:
        return any(column.has_comma() for column in self.columns)


def _evident_mark(columns: Sequence[CellColumn]) -> Mark | None:
    """The mark that some cells need, if none needs the other."""
    marks: set[Mark] = set()
    for column in columns:
        by_point, by_comma = ~np.isnan(column.numbers(".")), ~np.isnan(column.numbers(","))
        if (by_point & ~by_comma).any():
            marks.add(".")
        if (by_comma & ~by_point).any():
            marks.add(",")
    return marks.pop() if len(marks) == 1 else None


PLAIN = NumberNotation("plain")
