"""Finding, before anything is solved, the missing values and wrong subscripts that reports will meet."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from optc.compiler.arrays import Ints, Mask
from optc.compiler.instance.building import Faults
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.state import Instance
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Formula, Report


def check_reports(instance: Instance, faults: Faults) -> None:
    """Evaluates the data that each report needs, and notes its faults."""
    checker = _ReportChecker(instance)
    for report in instance.model.all(Report):
        if report not in instance.failed:
            with faults.noted(report):
                checker.visit(report.body, instance.frame(report))


class _ReportChecker(Evaluator):
    """Evaluates the data that every solution needs, and so not what a condition on variables guards."""

    def __init__(self, instance: Instance) -> None:
        super().__init__(instance)
        self._visited: dict[Formula, Ints] = {}

    def undefined(self, mask: Mask, explain: Callable[[int], str], expr: Expr, frame: Frame) -> None:
        """In a report, arithmetic without an answer is no error."""

    def check_not_empty(self, expr: e.Aggregate, groups: Ints, frame: Frame) -> None:
        """Nor is the largest of nothing."""

    def visit(self, expr: Expr, frame: Frame) -> None:
        if not expr.varies:
            self.value(expr, frame)
        elif frame.size:
            for part, rows in self._needed(expr, frame):
                self.visit(part, rows)

    def _needed(self, expr: Expr, frame: Frame) -> list[tuple[Expr, Frame]]:
        """The parts of `expr` that are evaluated whatever the solution, each with its rows.

        A part that is left out is only checked later, when the report is computed.
        """
        match expr:
            case e.Use(declaration=Formula() as formula):
                known = self._visited.get(formula, np.empty(0, np.int64))
                rows = np.setdiff1d(self.locate(expr, frame), known)
                self._visited[formula] = np.concatenate([known, rows])
                return [(formula.body, self.instance.frame(formula, rows))]
            case e.Use() if not any(subscript.varies for subscript in expr.subscripts):
                self.locate(expr, frame)
            case e.Sum() | e.Product() | e.Power() | e.Function() | e.Not() | e.IsOne() | e.Iff():
                return [(child, frame) for child in expr.children]
            case e.Compare():
                return [(operand, frame) for operand in expr.operands[:2]]
            case e.Aggregate():
                inner, _ = self.terms_of(expr, frame.distinct(expr.free)[0])
                return [(item, inner) for item in expr.items]
            case e.Junction():
                inner, _ = self.expand(expr.domain, frame.distinct(expr.free)[0])
                return [(item, inner) for item in expr.items[:1]]
            case e.Choice() if not expr.condition.varies:
                chosen = self.truth(expr.condition, frame)
                return [(expr.then, frame.where(chosen)), (expr.otherwise, frame.where(~chosen))]
            case e.Choice(condition=first) | e.Implies(premise=first) | e.Piecewise(argument=first):
                return [(first, frame)]
            case e.Risk():
                few, _ = frame.distinct(expr.free)
                return [(expr.operand, self.across_scenarios(expr, few) if expr.scenario else few)]
        return []
