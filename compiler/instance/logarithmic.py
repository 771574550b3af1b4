"""Arithmetic on signs and logarithms, for formulas whose steps leave the range of floats on their way.

    log |a b| = log |a| + log |b|,      log |Σ aᵢ| = m + log |Σ ±exp(log |aᵢ| − m)|,      m = max log |aᵢ|

So log(exp(1000) + 1) is 1000. It is slower and less exact than floats, and is used only where they fail.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, fold, tally, totals
from optc.compiler.arrays.numerics import is_whole
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.state import Evaluates
from optc.compiler.instance.traits import cached
from optc.compiler.tolerances import ROUNDING
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Kind
from optc.dsl.ast.model import Formula
from optc.dsl.records import record

_SMALLEST = np.finfo(np.float64).tiny
_LOG_RANGE = -np.log(_SMALLEST)
# So many factors, or so high a power, can take ordinary numbers out of range.
_STEEP = 8
_FUNCTIONS, _AGGREGATES = ("exp", "log", "sqrt", "abs"), ("sum", "prod", "max", "min", "norm")


@record
class Logs:
    """Numbers as `signs * exp(sizes)`. They are `wide` where a float could not hold one of their steps."""

    signs: Floats
    sizes: Floats
    wide: Mask

    @staticmethod
    def of(values: Floats, wide: Mask | bool = False) -> Logs:
        """From floats."""
        return _made(np.sign(values), np.log(np.abs(values)), wide)

    @property
    def floats(self) -> Floats:
        """Infinite or 0 where they are out of range."""
        return self.signs * np.where(self.sizes < -_LOG_RANGE, 0, np.exp(self.sizes)) + 0.0


def _made(signs: Floats, sizes: Floats, wide: Mask | bool) -> Logs:
    return Logs(signs, sizes, wide | (np.isfinite(sizes) & (np.abs(sizes) > _LOG_RANGE)))


@cached
def is_steep(expr: Expr) -> bool:
    """Whether it is arithmetic that holds an exponential, a long product or a high power."""
    match expr:
        case e.Function(name="exp") | e.Aggregate(name="prod"):
            return True
        case e.Power(exponent=exponent) if not (isinstance(exponent, e.Number) and exponent.value < _STEEP):
            return True
    return (isinstance(expr, e.Product) and len(operands(expr)) >= _STEEP) or any(
        map(is_steep, operands(expr))
    )


def operands(expr: Expr) -> Sequence[Expr]:
    """What it is computed from, if that can be done in logarithms."""
    match expr:
        case _ if expr.kind is not Kind.NUMBER:
            return ()
        case e.Use(declaration=Formula(body=body)):
            return (body,)
        case e.Aggregate() if expr.name in _AGGREGATES:
            return expr.items
        case e.Risk(name="expect" | "worst") if expr.scenario:
            return (expr.operand,)
        case e.Choice():
            return expr.then, expr.otherwise
        case e.Sum() | e.Power():
            return expr.children
        case e.Product() if "%" not in expr.operators:
            return expr.factors
        case e.Function() if expr.name in _FUNCTIONS:
            return expr.arguments
    return ()


def out_of_range(values: Floats) -> Mask:
    """Where a value may be the result of an overflow or an underflow."""
    return ~np.isfinite(values) | (np.abs(values) < _SMALLEST)


def rescued(evaluator: Evaluates, expr: Expr, frame: Frame, values: Floats) -> Floats:
    """The expression's values, with those that an overflow or an underflow has spoilt found again."""
    if not is_steep(expr) or not (spoilt := out_of_range(values)).any():
        return values
    again = LogEvaluator(evaluator).logs(expr, frame.where(spoilt))
    values, found = values.copy(), again.floats
    values[spoilt] = np.where(again.wide & ~np.isnan(found), found, values[spoilt])
    return values


def divisors(evaluator: Evaluates, expr: Expr, frame: Frame, values: Floats) -> Floats:
    """The expression's values, but 0 only where they truly are, and not by an underflow."""
    if not is_steep(expr) or not (zero := values == 0).any():
        return values
    again = LogEvaluator(evaluator).logs(expr, frame.where(zero))
    values = values.copy()
    values[zero] = np.where(again.wide, again.signs * _SMALLEST, 0)
    return values


class LogEvaluator:
    """Works through the steep parts of a formula, and has the `evaluator` give the others."""

    def __init__(self, evaluator: Evaluates) -> None:
        self._evaluator = evaluator

    def logs(self, expr: Expr, frame: Frame) -> Logs:
        """The value for each row of the frame, or NaN where there is none."""
        if is_steep(expr) and frame.size:
            return self.compute(expr, frame)
        return Logs.of(self._evaluator.number(expr, frame).astype(np.float64))

    def compute(self, expr: Expr, frame: Frame) -> Logs:
        """From the `logs` of its `operands`."""
        evaluator, rows = self._evaluator, np.arange(frame.size)
        match expr:
            case e.Use(declaration=Formula(body=body) as let):
                return self.logs(body, evaluator.instance.frame(let, evaluator.locate(expr, frame)))
            case e.Aggregate():
                inner, groups = evaluator.terms_of(expr, frame)
                items = _stacked([self.logs(item, inner) for item in expr.items])
                return _aggregate(expr.name, items, np.tile(groups, len(expr.items)), frame.size)
            case e.Risk():
                weights = evaluator.instance.probabilities
                assert weights is not None
                items = self.logs(expr.operand, evaluator.across_scenarios(expr, frame))
                if expr.name == "expect":
                    items = _times(items, Logs.of(np.tile(weights, frame.size)))
                name = "sum" if expr.name == "expect" else "max"
                return _aggregate(name, items, np.repeat(rows, len(weights)), frame.size)
            case e.Choice():
                chosen = evaluator.truth(expr.condition, frame)
                sides = (
                    self.logs(expr.then, frame.where(chosen)),
                    self.logs(expr.otherwise, frame.where(~chosen)),
                )
                return _aggregate("sum", _stacked(sides), np.r_[rows[chosen], rows[~chosen]], frame.size)
            case e.Sum():
                terms = _stacked([self.logs(term, frame) for term in expr.terms])
                terms = Logs(terms.signs * np.repeat(expr.signs, frame.size), terms.sizes, terms.wide)
                return _aggregate("sum", terms, np.tile(rows, len(expr.terms)), frame.size)
            case e.Product():
                first, *others = (self.logs(factor, frame) for factor in expr.factors)
                factors = zip(others, expr.operators, strict=True)
                return reduce(_times, (x if how == "*" else _power(x, -1.0) for x, how in factors), first)
            case e.Power():
                return _power(self.logs(expr.base, frame), evaluator.number(expr.exponent, frame))
        assert isinstance(expr, e.Function)
        return _function(expr.name, self.logs(expr.arguments[0], frame))


def _stacked(parts: Sequence[Logs]) -> Logs:
    signs, sizes, wide = zip(*((part.signs, part.sizes, part.wide) for part in parts), strict=True)
    return Logs(np.concatenate(signs), np.concatenate(sizes), np.concatenate(wide))


def _times(left: Logs, right: Logs) -> Logs:
    return _made(left.signs * right.signs, left.sizes + right.sizes, left.wide | right.wide)


def _power(base: Logs, exponents: Floats | float) -> Logs:
    each = np.broadcast_to(exponents, len(base.signs))
    signs = base.signs ** np.where(is_whole(each), np.rint(each), each)
    return _made(np.where(np.isinf(signs), np.nan, signs), np.where(each, base.sizes * each, 0), base.wide)


def _function(name: str, x: Logs) -> Logs:
    functions: dict[str, Callable[[], Logs]] = {
        "exp": lambda: _made(np.ones(len(x.signs)), x.floats, x.wide),
        "log": lambda: Logs.of(np.where(x.signs > 0, x.sizes, np.nan), x.wide),
        "sqrt": lambda: _power(x, 0.5),
        "abs": lambda: Logs(np.abs(x.signs), x.sizes, x.wide),
    }
    return functions[name]()


def _aggregate(name: str, items: Logs, groups: Ints, size: int) -> Logs:
    wide = tally(groups[items.wide], size) > 0
    match name:
        case "prod":
            # A product can leave the range and come back to it.
            wide |= totals(groups, np.abs(np.nan_to_num(items.sizes, neginf=0)), size) > _LOG_RANGE
            signs = fold(np.multiply, groups, items.signs, size, 1)
            return _made(signs, totals(groups, items.sizes, size), wide)
        case "norm":
            return _power(_aggregate("sum", _power(items, 2.0), groups, size), 0.5)
        case "max" | "min":
            pick, nothing = (np.maximum, -np.inf) if name == "max" else (np.minimum, np.inf)
            signs = fold(pick, groups, items.signs, size, nothing)
            # Of negative numbers, the greatest has the least size.
            ordered = np.where(items.signs == signs[groups], items.signs * items.sizes, nothing)
            sizes = signs * fold(pick, groups, ordered, size, nothing)
            return _made(np.where(np.isinf(signs), np.nan, signs), np.where(signs, sizes, -np.inf), wide)
    assert name == "sum"
    peaks = np.nan_to_num(fold(np.maximum, groups, items.sizes, size, -np.inf), posinf=0, neginf=0)
    shares = totals(groups, items.signs * np.exp(items.sizes - peaks[groups]), size)
    shares[np.abs(shares) < ROUNDING] = 0
    return _made(np.sign(shares), peaks + np.log(np.abs(shares)), wide)
