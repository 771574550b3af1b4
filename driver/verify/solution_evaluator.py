"""Evaluating the AST at one solution, for all the rows of a frame at once."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial, reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints, ranges, starts_of, tally
from optc.compiler.arrays.numerics import tail_means
from optc.compiler.atoms.atom import Monotonicity
from optc.compiler.atoms.catalogue import atom_named
from optc.compiler.atoms.max import MAX
from optc.compiler.instance import logarithmic
from optc.compiler.instance.frame import Frame, unit
from optc.driver.verify import arithmetic, conditions, limits, uncertain_coefficients
from optc.driver.verify.readings import Reading, Terms, combine, largest, reduce_groups, sum_groups
from optc.driver.verify.solution_reader import SolutionReader
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Kind
from optc.dsl.ast.model import Formula, Normal, Uncertain

_OPERATIONS: dict[str, Callable[[Terms, Terms], Terms]] = {
    "*": arithmetic.multiply,
    "/": arithmetic.divide,
    "%": arithmetic.remainder,
}
# The tolerance on a term of this size is what rounding takes from a sum with 1.
_LAST_DIGITS = 1e-9


class SolutionEvaluator(SolutionReader):
    """`uncertain` values count as 0 here, and normal ones as their mean. See `uncertain_coefficients`."""

    def value(self, expr: Expr, frame: Frame) -> NDArray[Any]:
        """One value for each row: the least, where there are several."""
        if not expr.varies or expr.kind is Kind.KEY:
            return super().value(expr, frame)
        if expr.kind is Kind.CONDITION:
            return conditions.observe(self, expr, frame)[0]
        return self.read(expr, frame).extreme(greatest=False)

    def read(self, expr: Expr, frame: Frame) -> Reading:
        """The values that an expression can take here. Rows with the same free indices share the work."""
        if frame.size == 0:
            return Reading.of(np.empty(0))
        if expr.kind is Kind.CONDITION:
            return self._indicator(expr, frame)
        if not expr.varies:
            return Reading.of(self.number(expr, frame))
        if not expr.free and frame.indices:
            return self._read(expr, unit()).take(np.zeros(frame.size, np.int64))
        if isinstance(expr, e.Repeated | e.Risk):
            few, places = frame.distinct(expr.free)
            if places is not None:
                return self._read(expr, few).take(places)
        return self._read(expr, frame)

    def _read(self, expr: Expr, frame: Frame) -> Reading:
        """As floats give it, or where they fail, as logarithms or a limit do."""
        reading = self._read_in_floats(expr, frame)
        if reading.rows is not None or self.traits.depends_on(expr, Normal):
            return reading
        reading = reading.mended(logarithmic.rescued(self, expr, frame, reading.values))
        if isinstance(expr, e.Product):
            return reading.mended(limits.with_limits(self, expr, frame, reading.values))
        return reading

    def _read_in_floats(self, expr: Expr, frame: Frame) -> Reading:
        match expr:
            case e.Use():
                return self._read_name(expr, frame)
            case e.Sum():
                terms = (self.read(term, frame) for term in expr.terms)
                signed = (
                    term if sign > 0 else term.map(arithmetic.negate)
                    for term, sign in zip(terms, expr.signs, strict=True)
                )
                return reduce(partial(combine, arithmetic.add), signed)
            case e.Product():
                return uncertain_coefficients.with_covariance(self, expr, frame, self._product(expr, frame))
            case e.Power():
                powers = combine(
                    arithmetic.power, *(self.read_operand(part, frame) for part in expr.children)
                )
                return uncertain_coefficients.with_covariance(self, expr, frame, powers)
            case e.Choice():
                holds, fails = conditions.observe(self, expr.condition, frame)
                sides = (expr.then, holds), (expr.otherwise, fails)
                parts = [(self.read(side, frame.where(rows)), np.flatnonzero(rows)) for side, rows in sides]
                return Reading.either(frame.size, parts)
            case e.Aggregate(name="sum" | "count"):
                return sum_groups(*self._read_each(expr.items, *self.terms_of(expr, frame)), frame.size)
            case e.Risk():
                return self._measure(expr, frame)
            case _ if self.traits.depends_on(expr, Normal):
                raise uncertain_coefficients.not_evaluable(expr)
            case e.Function():
                arguments = (self.read_operand(argument, frame) for argument in expr.arguments)
                found = combine(partial(arithmetic.function, atom_named(expr.name)), *arguments)
                return self._logarithm(expr.arguments[0], frame, found) if expr.name == "log" else found
            case e.Aggregate():
                items, groups = self.read_all(expr.domain, expr.items, frame)
                atom = atom_named(expr.name)
                if atom.monotonicity is Monotonicity.INCREASING_IN_ABS and not atom.is_partial:
                    items = items.map(lambda values, scales: (np.abs(values), scales))
                return reduce_groups(partial(arithmetic.aggregate, atom), items, groups, frame.size)
            case e.Piecewise():
                return self._piecewise(expr, frame)
        return Reading.of(super().value(expr, frame).astype(np.float64))

    def _logarithm(self, argument: Expr, frame: Frame, found: Reading) -> Reading:
        """In log(1 + r) the 1 is exact, so only the share of the argument that varies earns a tolerance."""
        while isinstance(argument, e.Use) and isinstance(argument.declaration, Formula):
            frame, argument = self.inside(argument, frame), argument.declaration.body
        if not isinstance(argument, e.Sum) or found.rows is not None:
            return found
        terms = [
            np.abs(self.read(term, frame).extreme(greatest=True)) for term in argument.terms if term.varies
        ]
        shares = np.maximum(np.fmax.reduce(terms) / np.exp(found.values), _LAST_DIGITS)
        return Reading(
            found.size, found.values, np.fmin(found.scales, np.maximum(np.abs(found.values), shares))
        )

    def _read_name(self, use: e.Use, frame: Frame) -> Reading:
        declaration, rows = use.declaration, self.locate(use, frame)
        if declaration in self.values:
            values, floors = self.values[declaration][rows], self.floors.get(declaration)
            return Reading(
                frame.size, values, np.maximum(np.abs(values), 0 if floors is None else floors[rows])
            )
        if isinstance(declaration, Uncertain):
            return Reading.of(np.zeros(frame.size))
        if isinstance(declaration, Normal):
            return self.read(declaration.mean, self.instance.frame(declaration, rows))
        assert isinstance(declaration, Formula)
        reading, places = self.through_let(declaration, rows, "value", self.read)
        return reading.take(places)

    def _product(self, expr: e.Product, frame: Frame) -> Reading:
        # A factor of integers is exact, so M * (1 - y) at y = 1 is a term of 0, and widens no tolerance.
        def read_factor(factor: Expr) -> Reading:
            return (self.read_operand if factor.varies else self.read)(factor, frame)

        result, real = read_factor(expr.factors[0]), list(map(self.traits.is_real, expr.factors))
        for place, (operator, factor) in enumerate(zip(expr.operators, expr.factors[1:], strict=True), 1):
            operation = _OPERATIONS[operator]
            if operator == "/" and factor.varies:
                operation = arithmetic.divide_near_zero
            elif operator == "*" and real[place] and any(real[:place]):
                operation = arithmetic.multiply_reals
            result = combine(operation, result, read_factor(factor))
        return result

    def _piecewise(self, expr: e.Piecewise, frame: Frame) -> Reading:
        argument, (xs, ys, groups) = self.read(expr.argument, frame), self.points(expr, frame)
        exact = not self.traits.is_real(expr.argument)
        if argument.rows is None:
            return arithmetic.piecewise(argument, xs, ys, groups, exact=exact)
        counts = tally(groups, frame.size)
        picks = ranges(starts_of(counts)[argument.rows], counts[argument.rows])
        each = Reading(len(argument.rows), argument.values, argument.scales)
        groups = np.repeat(np.arange(each.size), counts[argument.rows])
        curve = arithmetic.piecewise(each, xs[picks], ys[picks], groups, exact=exact)
        return Reading.either(frame.size, [(curve, argument.rows)])

    def _indicator(self, condition: Expr, frame: Frame) -> Reading:
        """1 where the condition holds, 0 where it fails, and NaN where it has no value."""
        holds, fails = conditions.observe(self, condition, frame)
        sure = Reading.of(np.where(holds | fails, holds, np.nan))
        if not (both := holds & fails).any():
            return sure
        also_zero = Reading.of(np.zeros(both.sum())), np.flatnonzero(both)
        return Reading.either(frame.size, [(sure, np.arange(frame.size)), also_zero])

    def _measure(self, risk: e.Risk, frame: Frame) -> Reading:
        if self.traits.depends_on(risk.operand, Normal) and risk.name == "probability":
            return uncertain_coefficients.normal_probability(
                self, risk.operand, frame, np.zeros(frame.size, bool)
            )
        if risk.scenario is None:
            return self.read(risk.operand, frame)
        weights = self.instance.probabilities
        assert weights is not None
        outcomes = self.read(risk.operand, self.across_scenarios(risk, frame))
        groups = np.repeat(np.arange(frame.size), len(weights))
        if risk.name == "worst":
            return reduce_groups(partial(arithmetic.aggregate, MAX), outcomes, groups, frame.size)
        if risk.name in ("expect", "probability"):
            weighted = combine(arithmetic.multiply, outcomes, Reading.of(np.tile(weights, frame.size)))
            return sum_groups(weighted, groups, frame.size)
        assert risk.name == "cvar"
        levels = self.levels(risk, frame)

        def tail(terms: Terms, runs: Ints, rows: Ints) -> Terms:
            table = terms[0].reshape(len(rows), -1)
            means = np.where(np.isnan(table).any(axis=1), np.nan, tail_means(table, weights, levels[rows]))
            shares = np.minimum(np.tile(weights, len(rows)) / (1 - levels[rows])[runs], 1)
            inside = largest(np.where(terms[0] >= means[runs], terms[1] * shares, 0), runs, len(rows))
            return means, np.maximum(inside, np.abs(means))

        return reduce_groups(tail, outcomes, groups, frame.size)
