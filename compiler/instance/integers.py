"""Integers, which floats hold exactly only up to 2⁵³. Arithmetic that would lose a digit is refused."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, first_true
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.state import Evaluates
from optc.compiler.tolerances import NO_LIMIT
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Kind
from optc.dsl.ast.model import Parameter
from optc.dsl.integers import EXACT

TOO_LARGE = "is too large to compute with exactly"
WHY_TOO_LARGE = "integers are exact up to 2^53, about 9e15; a longer one can still be a key, or a `text`"


def is_integral(expr: Expr) -> bool:
    """Whether an expression is built from integers by `+`, `-`, `*`, `%` and written powers alone."""
    match expr:
        case e.Number():
            return expr.value.is_integer() and (expr.value < EXACT or expr.span.text.isdecimal())
        case e.Use(declaration=Parameter(type="integer" | "binary")) | e.SetQuery():
            return True
        case e.Sum() | e.Power(exponent=e.Number()):
            return all(map(is_integral, expr.children))
        case e.Product():
            return "/" not in expr.operators and all(map(is_integral, expr.factors))
    return expr.kind is Kind.KEY


def check_exact(evaluator: Evaluates, values: Floats, expr: Expr, frame: Frame) -> None:
    """Refuses integers that may have lost a digit. One that stands for no limit has none to lose."""
    if len(values) and not -EXACT < values.min() <= values.max() < EXACT:
        sizes = np.abs(values)
        if (row := first_true((sizes >= EXACT) & (sizes < NO_LIMIT))) is not None:
            raise evaluator.fault(f"{expr.span.quoted()} {TOO_LARGE}", expr, frame, row, WHY_TOO_LARGE)


def add_exactly(evaluator: Evaluates, terms: list[Floats], expr: e.Sum, frame: Frame) -> Floats:
    """The sum of integers with the signs of `expr`, checked at each step."""
    result = terms[0] if expr.signs[0] > 0 else -terms[0]
    for term in terms:
        check_exact(evaluator, term, expr, frame)
    for sign, term in zip(expr.signs[1:], terms[1:], strict=True):
        result = result + term if sign > 0 else result - term
        check_exact(evaluator, result, expr, frame)
    return result
