"""A comparison of one probability with data, read by its rare side: P(A) ≥ 1 − ε as P(not A) ≤ ε.

Probabilities that do not quite sum to 1 were rounded, so a chance that near its limit is on it.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optc.compiler.arrays import Floats, Mask
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.state import Instance
from optc.compiler.instance.traits import cached
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Formula, Variable
from optc.dsl.records import record


@record
class Chance:
    """The left side less the right has the sign of `signs * (Q − limits)`, where no limit is above 1/2.

    Q is the chance of the event in `risk` over `frame`, or where it is `opposite` that of its failing.
    Within its `ties` of the limit, it counts as equal to it.
    """

    risk: e.Risk
    frame: Frame
    opposite: Mask
    signs: Floats
    limits: Floats
    ties: Floats


def holds_chance(sides: Sequence[Expr]) -> bool:
    """Whether a side of a comparison is linear in one probability, and otherwise data."""
    return any(map(_is_linear_in_chance, sides))


def as_chance(evaluator: Evaluator, left: Expr, right: Expr, frame: Frame) -> Chance | None:
    """None unless one side is data, and the other is linear in one probability."""
    varying, data, sign = (left, right, 1) if left.varies else (right, left, -1)
    if data.varies or not _is_linear_in_chance(varying):
        return None
    risk, inner, slopes, offsets = _coefficients(evaluator, varying, frame)
    levels = (evaluator.number(data, frame) - offsets) / slopes
    if not np.isfinite(levels).all():
        return None
    opposite = levels > 0.5
    limits = np.where(opposite, 1 - levels, levels)
    # The limit may have been written as 1 less something, which is rounded too.
    ties = (_rounding(evaluator.instance) + 2 * np.finfo(np.float64).eps * opposite) * (limits > 0)
    return Chance(risk, inner, opposite, np.sign(slopes) * np.where(opposite, -sign, sign), limits, ties)


def _rounding(instance: Instance) -> float:
    """How far rounding may have moved a sum of the probabilities: never by as much as a scenario."""
    weights = instance.probabilities
    return 0.0 if weights is None else min(instance.probability_error, 0.1 * float(weights.min()))


@cached
def _is_linear_in_chance(expr: Expr) -> bool:
    match expr:
        case e.Risk(name="probability"):
            return expr.varies
        case e.Risk(name="expect"):
            return bool(expr.scenario) and expr.varies and _is_zero_or_one(expr.operand)
        case e.Use(declaration=Formula(body=body)):
            return _is_linear_in_chance(body)
        case e.Product() if any(
            how == "%" or (how == "/" and factor.varies)
            for how, factor in zip(expr.operators, expr.factors[1:], strict=True)
        ):
            return False
        case e.Sum() | e.Product():
            varying = [part for part in expr.children if part.varies]
            return len(varying) == 1 and _is_linear_in_chance(varying[0])
    return False


def _is_zero_or_one(expr: Expr) -> bool:
    match expr:
        case e.Use(declaration=Variable(type="binary")) | e.Aggregate(name="count", domain=(), items=(_,)):
            return True
        case e.Use(declaration=Formula(body=body)) | e.Sum(terms=(e.Number(value=1), body), signs=(1, -1)):
            return _is_zero_or_one(body)
        case e.Choice():
            return _is_zero_or_one(expr.then) and _is_zero_or_one(expr.otherwise)
    return isinstance(expr, e.Number) and expr.value in (0, 1)


def _coefficients(evaluator: Evaluator, expr: Expr, frame: Frame) -> tuple[e.Risk, Frame, Floats, Floats]:
    """The probability within an expression, its frame, and the expression's slope and offset in it."""
    if isinstance(expr, e.Risk):
        return expr, frame, np.ones(frame.size), np.zeros(frame.size)
    if isinstance(expr, e.Use) and isinstance(expr.declaration, Formula):
        return _coefficients(evaluator, expr.declaration.body, evaluator.inside(expr, frame))
    varying = next(part for part in expr.children if part.varies)
    risk, inner, slopes, offsets = _coefficients(evaluator, varying, frame)
    if isinstance(expr, e.Sum):
        signs = dict(zip(expr.terms, expr.signs, strict=True))
        own = signs.pop(varying)
        data = sum(sign * evaluator.number(term, frame) for term, sign in signs.items())
        return risk, inner, own * slopes, own * offsets + data
    assert isinstance(expr, e.Product)
    for how, factor in zip(("*", *expr.operators), expr.factors, strict=True):
        if factor is not varying:
            scales = evaluator.number(factor, frame) ** (1 if how == "*" else -1)
            slopes, offsets = slopes * scales, offsets * scales
    return risk, inner, slopes, offsets
