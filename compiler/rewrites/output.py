"""Collecting one statement's families, and numbering the columns that it adds to the program."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.arrays.keys import KeyTable, numbered
from optc.compiler.ground.graph import Implication, Place
from optc.compiler.ground.strictness import Strict
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import (
    Cones,
    Constraints,
    Indicators,
    LinearRows,
    Margin,
    NonlinearRows,
    Pricing,
    Sense,
    SpecialOrderedSets,
)
from optc.dsl.ast.model import Constraint, Declaration

Renumber = Callable[[Ints], Ints]
Special = Cones | Indicators | SpecialOrderedSets | NonlinearRows


class Output:
    """Rows with a `Place` are the statement's own, and carry its keys. Others are gathered by role."""

    def __init__(self, origin: Declaration, keys: KeyTable) -> None:
        self.origin, self._keys = origin, keys
        self._lazy = isinstance(origin, Constraint) and origin.lazy
        self._own: list[tuple[Affine, Sense, Place]] = []
        self._added: dict[tuple[str, Sense], list[Affine]] = defaultdict(list)
        self._special: list[Special] = []
        self._margin: Margin | None = None

    @property
    def is_linear(self) -> bool:
        """Whether only linear rows have been added."""
        return not self._special

    def rows(self, body: Affine, sense: Sense, role: str, place: Place | None = None) -> None:
        """Adds `body sense 0`, for a merged body."""
        if (empty := body.counts == 0).any():
            true = (body.constant == 0) | ((body.constant < 0) == (sense == "<=")) & (sense != "==")
            body, place = body.take(~(empty & true)), place and place.take(~(empty & true))
        if body.size and place:
            self._own.append((body, sense, place))
        elif body.size:
            self._added[role, sense].append(body)

    def note_margin(self, rule: Implication, big_m: Floats | float = 0.0) -> None:
        """Keeps the narrowest margin. A solver's tolerance is relative to 1, to the limit, and to a big-M."""
        if isinstance(rule, Strict) and rule.shifts.any():
            sizes = np.where(rule.shifts == 0, np.inf, np.abs(rule.shifts))
            shares = sizes / np.maximum(np.maximum(np.abs(rule.body.constant), big_m), 1)
            if not self._margin or shares.min() < self._margin.share:
                self._margin = Margin(rule.expr.span, float(sizes[shares.argmin()]), float(shares.min()))

    def add(self, category: Callable[..., Special], role: str, size: int, **fields: Any) -> None:
        """Adds a family that is not of linear rows, unless it is empty."""
        if size:
            self._special.append(category(origin=self.origin, keys=numbered(size), role=role, **fields))

    def ordered_sets(self, order: Literal[1, 2], columns: Ints, starts: Ints) -> None:
        """Adds a family of special ordered sets."""
        self.add(
            SpecialOrderedSets, f"sos{order}", len(starts) - 1, order=order, columns=columns, starts=starts
        )

    def columns(self) -> list[Ints]:
        """Every column that is used."""
        seen = [body.columns for bodies in self._added.values() for body in bodies]
        for body, _, place in self._own:
            seen += [body.columns, *(base.columns for base, _ in place.powers)]

        def note(columns: Ints) -> Ints:
            seen.append(columns)
            return columns

        for family in self._special:
            _renumber(family, note)
        return seen

    def families(self, renumber: Renumber) -> list[Constraints]:
        """All that was added, over the program's columns, and each with a role of its own."""
        own = sorted(self._own, key=lambda rows: (rows[2].part, rows[2].rows[0]))
        families: list[Constraints] = [self._own_rows(*rows, renumber, len(own) > 1) for rows in own]
        for (role, sense), bodies in self._added.items():
            body = Affine.stacked(bodies)
            families.append(self._linear(body, sense, numbered(body.size), role, renumber))
        families += [_renumber(family, renumber) for family in self._special]
        seen: Counter[str] = Counter()
        for at, family in enumerate(families):
            seen[family.role] += 1
            if seen[family.role] > 1:
                families[at] = replace(family, role=f"{family.role}_{seen[family.role]}")
        return [replace(family, margin=self._margin) for family in families] if self._margin else families

    def _own_rows(
        self, body: Affine, sense: Sense, place: Place, renumber: Renumber, several: bool
    ) -> LinearRows:
        whole = len(place.rows) == self._keys.size
        keys = self._keys if whole else self._keys.take(place.rows)
        rows = self._linear(body, sense, keys, f"part{place.part + 1}" if several else "", renumber)
        place = place.with_bases(lambda base: base.with_columns(renumber(base.columns)))
        return replace(rows, lazy=self._lazy, pricing=Pricing(place.part, place.rows, place.factor))

    def _linear(
        self, body: Affine, sense: Sense, keys: KeyTable, role: str, renumber: Renumber
    ) -> LinearRows:
        terms = body.with_columns(renumber(body.columns)).with_constant(0.0)
        limit, lazy = 0.0 - body.constant, self._lazy and role == "rule"
        return LinearRows(
            origin=self.origin, keys=keys, role=role, body=terms, sense=sense, limit=limit, lazy=lazy
        )


def _renumber(family: Special, renumber: Renumber) -> Special:
    match family:
        case Cones():
            return replace(family, entries=family.entries.with_columns(renumber(family.entries.columns)))
        case Indicators():
            body = family.body.with_columns(renumber(family.body.columns))
            return replace(family, switches=renumber(family.switches), body=body)
        case SpecialOrderedSets():
            return replace(family, columns=renumber(family.columns))
        case NonlinearRows():
            return replace(family, results=renumber(family.results), arguments=renumber(family.arguments))
