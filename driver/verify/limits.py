"""The limit of a perspective, such as x log x or x² / y, at a point where it has no value as written.

Whatever is 0 there is taken to be ε, and the product is evaluated in logarithms for ε = 1e-100 and for
ε = 1e-200. If it shrinks, its limit is 0. If it stays the same, that is its limit. Otherwise it has none.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, Mask
from optc.compiler.instance import perspectives
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.logarithmic import LogEvaluator, Logs, operands
from optc.compiler.instance.traits import cached
from optc.compiler.tolerances import FEASIBILITY
from optc.driver.verify import arithmetic
from optc.driver.verify.solution_reader import SolutionReader
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr


def with_limits(solution: SolutionReader, expr: e.Product, frame: Frame, values: Floats) -> Floats:
    """The product's values, with its limit wherever it takes one."""
    if not (missing := np.isnan(values)).any():
        return values
    if not perspectives.is_perspective(expr):
        missing[missing] = _has_no_weight(solution, expr, frame.where(missing))
    near, nearer = (_Beside(solution, size).logs(expr, frame.where(missing)) for size in (1e-100, 1e-200))
    shrinks = (nearer.signs == 0) | (nearer.sizes < near.sizes - FEASIBILITY)
    # The limit of x² / (y z) depends on how the point is approached.
    stays = (np.abs(nearer.sizes - near.sizes) <= FEASIBILITY) & (not perspectives.divides(expr))
    values = values.copy()
    values[missing] = np.select([shrinks, stays], [0.0, nearer.floats], np.nan)
    return np.where(missing & np.isinf(values), np.nan, values)


def _has_no_weight(solution: SolutionReader, expr: e.Product, frame: Frame) -> Mask:
    """Where it is like p log(x), with 0 for p in the data."""
    found = np.zeros(frame.size, dtype=bool)
    for factor in () if perspectives.divides(expr) else expr.factors:
        if not factor.varies:
            found |= solution.number(factor, frame) == 0
    return found


class _Beside(LogEvaluator):
    """Takes each linear part that is 0, within its tolerance, to be of the given size."""

    def __init__(self, solution: SolutionReader, size: float) -> None:
        super().__init__(solution)
        self._solution, self._size = solution, size

    def logs(self, expr: Expr, frame: Frame) -> Logs:
        if not expr.varies or frame.size == 0:
            return super().logs(expr, frame)
        if _is_curved(expr):
            return self.compute(expr, frame)
        reading = self._solution.read_operand(expr, frame)
        terms = reading.values[reading.firsts], reading.scales[reading.firsts]
        return Logs.of(np.where(arithmetic.is_zero(terms), self._size, terms[0]))


@cached
def _is_curved(expr: Expr) -> bool:
    """Whether it multiplies variables, or applies a function to them, in a way that logarithms can follow."""
    varying = [operand for operand in operands(expr) if operand.varies]
    match expr:
        case e.Product() if len(varying) > 1 or perspectives.divides(expr):
            return bool(varying)
        case e.Power() | e.Function() | e.Aggregate(name="prod" | "max" | "min" | "norm"):
            return bool(varying)
    return any(map(_is_curved, varying))
