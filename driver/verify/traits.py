"""What an expression's value is made of, seen through every `let`."""

from __future__ import annotations

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Formula, Normal, Unknown, Variable


class Traits:
    """The variables, and the uncertain and normal values, that expressions depend on. Each is found once."""

    def __init__(self) -> None:
        self._unknowns: dict[Expr, frozenset[Unknown]] = {}

    def is_real(self, expr: Expr) -> bool:
        """Whether the value can move by a little. If not, no solver's rounding is in it."""
        return any(not isinstance(found, Variable) or found.type == "real" for found in self._within(expr))

    def depends_on(self, expr: Expr, category: type[Unknown]) -> bool:
        """Whether it depends on a declaration of this category."""
        return any(isinstance(found, category) for found in self._within(expr))

    def _within(self, expr: Expr) -> frozenset[Unknown]:
        if not expr.varies:
            return frozenset()
        if expr not in self._unknowns:
            self._unknowns[expr] = self._find(expr)
        return self._unknowns[expr]

    def _find(self, expr: Expr) -> frozenset[Unknown]:
        match expr:
            case e.Use(declaration=Unknown() as declaration):
                return frozenset([declaration])
            case e.Use(declaration=Formula(body=body)):
                return self._within(body)
            case e.Choice():
                return self._within(expr.then) | self._within(expr.otherwise)
            case e.Aggregate(name="count"):
                return frozenset()
            case e.Risk():
                inside = self._within(expr.operand)
                normal = frozenset(found for found in inside if isinstance(found, Normal))
                return frozenset() if expr.name == "probability" and not normal else inside - normal
        return frozenset[Unknown]().union(*map(self._within, expr.children))
