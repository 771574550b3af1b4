"""Taking part of the data: values for the members that a later source removed are left out, and counted.

A row outside its declaration's sets is left out if it lay inside them with some former data. Any other is
an error. The tables stay whole, so a still later source can bring the members back.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress

import numpy as np

from optc.compiler.arrays import Mask
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import quoted_member, subscripted
from optc.compiler.data.former import has_literal_table, is_empty
from optc.compiler.data.tables import Data, Table
from optc.compiler.instance import domains, sets
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.state import Instance, key_indices
from optc.dsl.ast.model import Declaration, Set
from optc.dsl.diagnostics import AlreadyReported, Diagnostic, ModelError


class Narrowing:
    """Says which rows to leave out, and counts them. `outline` gives the sets of some former data."""

    def __init__(self, data: Data, outline: Callable[[Data], Instance]) -> None:
        self._data, self._outline = data, outline
        self._counts: dict[Declaration, int] = {}
        self._first = ""

    def removed(self, declaration: Declaration, table: Table, outside: Mask) -> Mask:
        """Those of the rows `outside` the declaration's sets that once lay inside."""
        removed = np.zeros(table.size, bool)
        for former in self._data.former:
            if not len(rows := np.flatnonzero(outside & ~removed)):
                break
            # What the first source gives must fit its own sets, whatever the model's defaults are.
            if not is_empty(former) or has_literal_table(declaration):
                with suppress(ModelError, AlreadyReported):
                    keys = KeyTable([column[rows] for column in table.keys])
                    removed[rows] = _lie_inside(Evaluator(self._outline(former)), declaration, keys)
        self._count(declaration, table, removed if table.blank is None else removed & ~table.blank)
        return removed

    def _count(self, declaration: Declaration, table: Table, rows: Mask) -> None:
        if rows.any():
            self._counts[declaration] = self._counts.get(declaration, 0) + int(rows.sum())
            keys = [self._data.labels.key(int(column[rows.argmax()])) for column in table.keys]
            entry = (
                quoted_member(keys) if isinstance(declaration, Set) else subscripted(declaration.name, keys)
            )
            self._first = self._first or f"the first is `{entry}`, at {table.place(int(rows.argmax()))}"

    def warnings(self) -> list[Diagnostic]:
        """One that says how much was left out, if anything was."""
        if not self._counts:
            return []
        counts = ", ".join(f"{count:,} of `{each.name}`" for each, count in self._counts.items())
        message = f"values for members that were removed are left out: {counts}"
        return [Diagnostic(message, hint=self._first, severity="warning")]


class Outlining(Narrowing):
    """For former data, of which only the sets are wanted: nothing in it is an error."""

    def removed(self, declaration: Declaration, table: Table, outside: Mask) -> Mask:
        """Every row that is outside."""
        return outside


def _lie_inside(evaluator: Evaluator, declaration: Declaration, keys: KeyTable) -> Mask:
    domain, columns = domains.declared_keys(evaluator, declaration), keys.columns()
    rows = domain.find(columns[: domain.width], keys.size)
    inside = rows >= 0
    if isinstance(declaration, Set) and declaration.within:
        members = [column[inside] for column in columns[domain.width :]]
        frame = Frame.over(domain, key_indices(declaration), rows[inside])
        inside[inside] = sets.contains(evaluator, declaration.within, members, frame)
    return inside
