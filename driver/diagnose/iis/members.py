"""Whatever can be a member of an IIS, numbered: constraints' rows, lower bounds, then upper bounds."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints, Mask, starts_of
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ir.program import LinearRows
from optc.driver.columns import named_column
from optc.driver.result.record import ConflictMember
from optc.dsl.ast.model import Declaration, Variable


class ConflictCandidates:
    """A subsystem is a mask over these. Types are taken as given, so a binary's 0 and 1 are not members."""

    def __init__(self, formulation: Formulation) -> None:
        self.formulation = formulation
        self._starts = starts_of(np.array([each.keys.size for each in formulation.constraints], np.int64))
        self._rows: dict[Declaration, slice] = {
            each.origin: slice(*self._starts[place : place + 2])
            for place, each in enumerate(formulation.constraints)
        }
        self.height, self.width = int(self._starts[-1]), formulation.width
        self._type_lower, self._type_upper = np.full(self.width, -np.inf), np.full(self.width, np.inf)
        for family in formulation.variables:
            if isinstance(family.origin, Variable) and family.origin.type == "binary":
                self._type_lower[family.columns], self._type_upper[family.columns] = 0, 1
        bounds = formulation.lower > self._type_lower, formulation.upper < self._type_upper
        self.everything: Mask = np.concatenate([np.ones(self.height, bool), *bounds])

    def select(self, rows: Mask, lower: Mask, upper: Mask) -> Mask:
        """The subsystem of these rows, and of these columns' lower and upper bounds."""
        kept: Mask = np.concatenate([rows, lower[: self.width], upper[: self.width]]) & self.everything
        return kept

    def members_behind(self, family: LinearRows, rows: Ints) -> Ints:
        """The members that some of a program's rows come from, or all of their statement's if in doubt."""
        if (own := self._rows.get(family.origin)) is None:
            return np.empty(0, np.int64)
        if family.pricing:
            return np.asarray(own.start + family.pricing.rows[rows], np.int64)
        return np.arange(own.start, own.stop)

    def subsystem(self, kept: Mask) -> Formulation:
        """The formulation with only these members."""
        lower, upper = kept[self.height :].reshape(2, self.width)
        return self.formulation.restricted(
            {origin: kept[rows] for origin, rows in self._rows.items()},
            np.where(lower, self.formulation.lower, self._type_lower),
            np.where(upper, self.formulation.upper, self._type_upper),
        )

    def describe(self, member: int) -> ConflictMember:
        """A member by the user's own name, keys and line."""
        formulation = self.formulation
        if member < self.height:
            place = int(np.searchsorted(self._starts, member, side="right")) - 1
            constraint = formulation.constraints[place]
            codes = constraint.keys.row(member - self._starts[place])
            return ConflictMember.of(constraint.origin, tuple(map(formulation.instance.labels.key, codes)))
        is_upper, column = divmod(member - self.height, self.width)
        kind, bounds = ("upper", formulation.upper) if is_upper else ("lower", formulation.lower)
        return ConflictMember.of(*named_column(formulation, column), kind, float(bounds[column]))
