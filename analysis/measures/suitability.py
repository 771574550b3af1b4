"""Whether a model's optimum is a mean over its scenarios, as the measures assume."""

from __future__ import annotations

from functools import cache

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Constraint, Formula, Model, Objective
from optc.dsl.diagnostics import Diagnostic, error


def check_objective(model: Model) -> None:
    """Refuses a model whose first objective, which is the one that is measured, is not an expectation."""
    objectives = model.all(Objective)
    if not objectives:
        raise error(f"`{model.source.name}` has no objective to measure")
    if offending := _RiskFinder().beyond_expectation(objectives[0].body):
        raise error(
            "the measures need an objective that is an expectation",
            offending.span,
            label="this is not a mean over the scenarios",
            hint="write the objective as a sum of first-stage terms and `expect(…)`",
        )


def coupling_in(model: Model) -> Diagnostic | None:
    """A warning, if a constraint looks at all scenarios together."""
    finder = _RiskFinder()
    for constraint in model.all(Constraint):
        if risk := finder.risk_in(constraint.body):
            return Diagnostic(
                f"`{constraint.name}` ties the scenarios together, and means something else for a few",
                risk.span,
                hint="the figures follow their definitions, but need not bound the optimum",
                severity="warning",
            )
    return None


class _RiskFinder:
    """Looks through every `let`, once."""

    def __init__(self) -> None:
        self.risk_in = cache(self._risk_in)
        self.beyond_expectation = cache(self._beyond_expectation)

    def _risk_in(self, expr: Expr) -> Expr | None:
        if isinstance(expr, e.Risk):
            return expr
        return next(filter(None, map(self.risk_in, _parts(expr))), None)

    def _beyond_expectation(self, expr: Expr) -> Expr | None:
        if not self.risk_in(expr):
            return None
        match expr:
            case e.Risk(name="expect" | "probability"):
                return self.risk_in(expr.operand)
            case e.Product() if not self._is_linear(expr):
                return expr
            case e.Choice() if self.risk_in(expr.condition):
                return expr
            case e.Sum() | e.Product() | e.Choice() | e.Aggregate(name="sum") | e.Use():
                return next(filter(None, map(self.beyond_expectation, _parts(expr))), None)
        return expr

    def _is_linear(self, product: e.Product) -> bool:
        """Whether just one factor looks across the scenarios, and is not a divisor."""
        operators = ("*", *product.operators)
        over = [sign for sign, factor in zip(operators, product.factors, strict=True) if self.risk_in(factor)]
        return over == ["*"] and "%" not in operators


def _parts(expr: Expr) -> tuple[Expr, ...]:
    if isinstance(expr, e.Use) and isinstance(expr.declaration, Formula):
        return (expr.declaration.body,)
    return expr.children
