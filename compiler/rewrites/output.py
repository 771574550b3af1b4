"""Collecting one statement's families, and numbering the columns that it adds to the program."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import replace
from typing import Literal

import numpy as np

from optc.compiler.arrays import Floats, Ints
from optc.compiler.arrays.keys import KeyTable, numbered
from optc.compiler.ground.graph import Place
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, NonlinearFunction
from optc.compiler.ir.program import (
    Cone,
    Cones,
    Constraints,
    Indicators,
    LinearRows,
    NonlinearRows,
    Pricing,
    Sense,
    SpecialOrderedSets,
)
from optc.dsl.ast.model import Constraint, Declaration

Renumber = Callable[[Ints], Ints]


class Output:
    """Rows with a `Place` are the statement's own, and carry its keys. Others are gathered by role."""

    def __init__(self, origin: Declaration, keys: KeyTable) -> None:
        self.origin, self._keys = origin, keys
        self._own: list[tuple[Affine, Sense, Place]] = []
        self._added: dict[tuple[str, Sense], list[Affine]] = defaultdict(list)
        self._special: list[Constraints] = []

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

    def cones(self, cone: Cone, entries: Affine, starts: Ints, weights: Floats | None) -> None:
        """Adds a family of cones."""
        keys, note = numbered(len(starts) - 1), f"{cone.value} cones"
        self._special.append(
            Cones(
                origin=self.origin,
                keys=keys,
                role="cone",
                note=note,
                cone=cone,
                entries=entries,
                starts=starts,
                weights=weights,
            )
        )

    def indicators(self, literals: Ints, body: Affine, role: str) -> None:
        """Adds `body <= 0` under each literal, as indicator constraints."""
        if body.size:
            family = Indicators(
                origin=self.origin,
                keys=numbered(body.size),
                role=role,
                switches=lit.column_of(literals),
                active=~lit.is_complement(literals),
                body=body.with_constant(0.0),
                limit=0.0 - np.array(body.constant),
            )
            self._special.append(family)

    def ordered_sets(self, order: Literal[1, 2], columns: Ints, starts: Ints) -> None:
        """Adds a family of special ordered sets."""
        if len(starts) > 1:
            keys = numbered(len(starts) - 1)
            self._special.append(
                SpecialOrderedSets(
                    origin=self.origin,
                    keys=keys,
                    role=f"sos{order}",
                    order=order,
                    columns=columns,
                    starts=starts,
                )
            )

    def nonlinear(self, function: NonlinearFunction, results: Ints, sense: Sense, calls: Calls) -> None:
        """Adds `result sense function(arguments)`, where every argument is a column."""
        family = NonlinearRows(
            origin=self.origin,
            keys=numbered(len(results)),
            role=function,
            function=function,
            results=results,
            sense=sense,
            arguments=calls.arguments.columns,
            starts=calls.starts,
            exponents=calls.weights if function == "monomial" else None,
        )
        self._special.append(family)

    def columns(self) -> list[Ints]:
        """Every column that is used."""
        seen = [body.columns for bodies in self._added.values() for body in bodies]
        for body, _, place in self._own:
            seen += [body.columns, *(base.columns for base, _ in place.powers)]

        def noted(columns: Ints) -> Ints:
            seen.append(columns)
            return columns

        for family in self._special:
            _renumber(family, noted)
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
        return families

    def _own_rows(
        self, body: Affine, sense: Sense, place: Place, renumber: Renumber, several: bool
    ) -> LinearRows:
        whole = len(place.rows) == self._keys.size
        keys = self._keys if whole else self._keys.take(place.rows)
        rows = self._linear(body, sense, keys, f"part{place.part + 1}" if several else "", renumber)
        place = place.with_bases(lambda base: base.with_columns(renumber(base.columns)))
        lazy = isinstance(self.origin, Constraint) and self.origin.lazy
        return replace(rows, lazy=lazy, pricing=Pricing(place.part, place.rows, place.factor))

    def _linear(
        self, body: Affine, sense: Sense, keys: KeyTable, role: str, renumber: Renumber
    ) -> LinearRows:
        terms, limit = (
            body.with_columns(renumber(body.columns)).with_constant(0.0),
            0.0 - np.array(body.constant),
        )
        lazy = role == "rule" and isinstance(self.origin, Constraint) and self.origin.lazy
        return LinearRows(
            origin=self.origin, keys=keys, role=role, body=terms, sense=sense, limit=limit, lazy=lazy
        )


def _renumber(family: Constraints, renumber: Renumber) -> Constraints:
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
        case LinearRows():
            return replace(family, body=family.body.with_columns(renumber(family.body.columns)))
