"""The margin by which a strict comparison of real values must hold: `a < b` means a ≤ b − margin.

It is the model's `strict_margin`, unless that is unset and the comparison's scale s is far from 1:

    margin = 1e-5 s   for s < 0.01,          margin = 5e-6 s   for s > 10,000

s is the threshold: what is left of `a − b` without its variables, and any big-M. With none, as in `x > y`, it
is the size of the terms. A wide margin cuts off solutions, so s is taken as small only if the terms cannot be
large, as large only if nothing shows them to be small, and never as larger than their range.

The compiler and the verifier both ask here, so they agree.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, fold, joined, totals
from optc.compiler.arrays.sums import add_groups, add_up
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.term_sizes import TermSizes
from optc.compiler.instance.traits import cached
from optc.compiler.tolerances import LARGE_MARGIN, ORDINARY_SCALES, SMALL_MARGIN
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Formula
from optc.dsl.diagnostics import ModelError

# Functions whose value is in the units of their arguments.
_SAME_UNITS = ("abs", "max", "min", "norm", "worst", "cvar")


def margins(evaluator: Evaluator, sides: Sequence[Expr], frame: Frame) -> tuple[Floats, bool]:
    """For each row of a comparison of two sides; and whether any depends on the sizes of the variables."""
    model = evaluator.instance.model
    if "strict_margin" in model.options:
        return np.full(frame.size, model.strict_margin), False
    small, large = ORDINARY_SCALES
    left, right = (_Estimator(evaluator).of(side, frame) for side in sides)
    gap = _side_by_side([left, right.times(-1.0)])
    constant = np.nan_to_num(np.abs(gap.constant), posinf=1)
    threshold = without_big_m(constant, gap.step)
    scale = np.select(
        [threshold > 0, gap.most < small, gap.least > large], [threshold, gap.most, gap.least], 1
    )
    wide = np.where(gap.width > 0, np.minimum(scale, gap.width), scale)
    found = np.select(
        [scale < small, wide > large], [SMALL_MARGIN * scale, LARGE_MARGIN * wide], model.strict_margin
    )
    return found, bool(((constant == 0) | (constant > large)).any())


def without_big_m(constants: Floats, steps: Floats) -> Floats:
    """The sizes of what large steps leave of the constants: that of `x > 5 - 1e6 * (1 - b)` is 5."""
    nearest = np.where(steps > ORDINARY_SCALES[1], np.rint(constants / steps) * steps, 0)
    return np.abs(add_up([constants, -nearest]))


@cached
def compares_variables(expr: Expr) -> bool:
    """Whether an expression holds a comparison with variables, also through a `let`."""
    if isinstance(expr, e.Use) and isinstance(expr.declaration, Formula):
        return compares_variables(expr.declaration.body)
    return expr.varies and (isinstance(expr, e.Compare) or any(map(compares_variables, expr.children)))


class _Estimator:
    """Finds the sizes of expressions from the data, and from those of the variables if they are known."""

    def __init__(self, evaluator: Evaluator) -> None:
        self._evaluator = evaluator
        self._last_uses: dict[Formula, tuple[Ints, TermSizes]] = {}

    def of(self, expr: Expr, frame: Frame) -> TermSizes:
        if frame.size == 0:
            return TermSizes.of(np.empty(0))
        if not expr.varies:
            return TermSizes.of(self._evaluator.number(expr, frame).astype(np.float64))
        few, places = frame.distinct(expr.free) if isinstance(expr, e.Repeated | e.Risk) else (frame, None)
        return self._compute(expr, few) if places is None else self._compute(expr, few).take(places)

    def _compute(self, expr: Expr, frame: Frame) -> TermSizes:
        zeros = np.zeros(frame.size)
        match expr:
            case _ if expr.kind is not e.Kind.NUMBER:
                pass
            case e.Use(declaration=Formula() as let):
                rows = self._evaluator.locate(expr, frame)
                if let not in self._last_uses or not np.array_equal(self._last_uses[let][0], rows):
                    self._last_uses[let] = rows, self.of(let.body, self._evaluator.instance.frame(let, rows))
                return self._last_uses[let][1]
            case e.Use():
                known = self._evaluator.instance.variable_sizes.get(expr.declaration)
                if known is None:
                    return TermSizes.of(zeros, width=np.inf)
                return known.take(self._evaluator.locate(expr, frame))
            case e.Sum():
                signed = zip(expr.terms, expr.signs, strict=True)
                return _side_by_side([self.of(term, frame).times(sign) for term, sign in signed])
            case e.Product() if "%" not in expr.operators:
                return self._product(expr, frame)
            case e.Power() if not expr.exponent.varies:
                return _raised(self.of(expr.base, frame), self._evaluator.number(expr.exponent, frame))
            case e.Function(name="sqrt"):
                return _raised(self.of(expr.arguments[0], frame), 0.5)
            case e.Function() if expr.name in _SAME_UNITS:
                return self.of(expr.arguments[0], frame).enclosed()
            case e.Aggregate() if expr.name in ("sum", *_SAME_UNITS):
                inner, groups = self._evaluator.terms_of(expr, frame)
                items = [self.of(item, inner) for item in expr.items]
                items = items if expr.name == "sum" else [item.enclosed() for item in items]
                return _added([(item, groups) for item in items], frame.size)
            case e.Piecewise():
                _, ys, groups = self._evaluator.points(expr, frame)
                return _added([(TermSizes.of(ys).enclosed(), groups)], frame.size)
            case e.Choice():
                return self._choice(expr, frame)
            case e.Risk(scenario=None):
                return self.of(expr.operand, frame)
            case e.Risk() if (weights := self._evaluator.instance.probabilities) is not None:
                outcomes = self.of(expr.operand, self._evaluator.across_scenarios(expr, frame))
                weighted = outcomes._replace(constant=outcomes.constant * np.tile(weights, frame.size))
                groups = np.repeat(np.arange(frame.size), len(weights))
                return _added(
                    [(outcomes.enclosed() if expr.name in _SAME_UNITS else weighted, groups)], frame.size
                )
        # A count, an exponential or a logarithm has no units.
        return TermSizes.of(zeros, 1.0, np.inf)

    def _product(self, expr: e.Product, frame: Frame) -> TermSizes:
        scale, factors = np.ones(frame.size), []
        for operator, factor in zip(("*", *expr.operators), expr.factors, strict=True):
            if factor.varies:
                sizes = self.of(factor, frame)
                factors.append(sizes if operator == "*" else _raised(sizes, -1.0))
            else:
                numbers = self._evaluator.number(factor, frame)
                scale = scale * numbers if operator == "*" else scale / numbers
        if len(factors) == 1:
            return factors[0].times(scale)
        product = TermSizes(*np.prod([factor.enclosed() for factor in factors], axis=0))
        return product._replace(width=np.full(frame.size, np.inf)).times(scale)

    def _choice(self, expr: e.Choice, frame: Frame) -> TermSizes:
        if not expr.condition.varies:
            chosen: Mask = self._evaluator.truth(expr.condition, frame)
            sides = (expr.then, chosen), (expr.otherwise, ~chosen)
            parts = [(self.of(side, frame.where(rows)), np.flatnonzero(rows)) for side, rows in sides]
            return _added(parts, frame.size)
        branches = [TermSizes.of(np.zeros(frame.size))]
        for side in (expr.then, expr.otherwise):
            # Data within the condition may guard a subscript.
            with suppress(ModelError):
                branches.append(self.of(side, frame).enclosed())
        return _side_by_side(branches)


def _added(parts: Sequence[tuple[TermSizes, Ints]], size: int) -> TermSizes:
    """The sum of each group, given the group of each row of each part."""
    groups = joined([groups for _, groups in parts], np.int64)
    constant, least, most, width, step = np.concatenate([part for part, _ in parts], axis=1)
    return TermSizes(
        add_groups(groups, constant, size),
        fold(np.fmin, groups, least, size, np.nan),
        fold(np.fmax, groups, most, size, np.nan),
        totals(groups, width, size),
        fold(np.fmax, groups, step, size, np.nan),
    )


def _side_by_side(parts: Sequence[TermSizes]) -> TermSizes:
    rows = np.arange(len(parts[0].constant))
    return _added([(part, rows) for part in parts], len(rows))


def _raised(base: TermSizes, exponent: Floats | float) -> TermSizes:
    """A negative power is of any size, but is taken for that of the base's high estimate."""
    base = base.enclosed()
    least = np.where(np.greater(exponent, 0), base.least**exponent, np.nan)
    return base._replace(least=least, most=base.most**exponent, width=base.width + np.inf)
