"""Grounding: expressions with variables, as affine rows over the variables and the calls that they make."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, Ints, every, first_true, starts_of, tally
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.numerics import is_whole, remainder, shown, snap_to_integers
from optc.compiler.atoms.atom import Atom, Monotonicity
from optc.compiler.atoms.catalogue import atom_named
from optc.compiler.atoms.exp import EXP
from optc.compiler.atoms.log import LOG
from optc.compiler.atoms.max import MAX
from optc.compiler.ground import logic, uncertain_terms
from optc.compiler.ground.builder import GUARD, GraphBuilder, guarded, guards_of
from optc.compiler.ground.graph import Implication
from optc.compiler.ground.traits import is_partial
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.sizes import check_size
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Breakpoints, Calls, Operator
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Declaration, Formula
from optc.dsl.check.staging import scenario_dependence_error
from optc.dsl.diagnostics import error


class Grounder(GraphBuilder):
    """Builds the graph of one statement."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._last_uses: dict[Declaration, tuple[Ints, Ints, Affine]] = {}
        self._first_stage_only = False

    def number(self, expr: Expr, frame: Frame) -> Affine:
        """The value for each row of the frame. Rows with the same free indices share their calls."""
        if frame.size == 0 or not expr.varies:
            return Affine.of_constants(self.evaluator.number(expr, frame).astype(np.float64, copy=False))
        if not isinstance(expr, e.Use | e.Sum | e.Product | e.Choice):
            few, places = frame.distinct(expr.free | {GUARD})
            if places is not None:
                values = self._compute(expr, few)
                if isinstance(expr, e.Risk) and not self.uncertain.starts and _is_dense(values, places):
                    values = self.call(Operator.SHARED, Calls.of(values), expr, few)
                return _repeat(values, places, expr)
        return self._compute(expr, frame)

    def _compute(self, expr: Expr, frame: Frame) -> Affine:
        if expr.kind is e.Kind.CONDITION:
            return lit.value_of(logic.reify(self, expr, frame))
        match expr:
            case e.Use():
                return self._use(expr, frame)
            case e.Sum():
                terms = [self.number(term, frame) for term in expr.terms]
                return Affine.added(
                    [t if sign > 0 else -t for t, sign in zip(terms, expr.signs, strict=True)]
                )
            case e.Product():
                return self._product(expr, frame)
            case e.Power():
                return self._power(expr, frame)
            case e.Function():
                return self._function(expr, frame)
            case e.Aggregate(name="sum" | "count"):
                inner, groups = self.evaluator.terms_of(expr, frame)
                return Affine.added([self.number(item, inner) for item in expr.items]).summed(
                    groups, frame.size
                )
            case e.Aggregate():
                return self._aggregate(expr, frame)
            case e.Piecewise():
                xs, ys, groups = self.evaluator.points(expr, frame)
                points = Breakpoints(xs, ys, starts_of(tally(groups, frame.size)))
                limits = xs[points.starts[:-1]], xs[points.starts[1:] - 1]
                argument = self.confine(self.number(expr.argument, frame), *limits, expr, frame)
                return self.call(Operator.PIECEWISE, Calls.of(argument), expr, frame, points=points)
            case e.Choice():
                return self._choice(expr, frame)
            case e.Risk(scenario=None):
                return uncertain_terms.measure(self, expr, frame)
            case e.Risk():
                return self._risk(expr, frame)
        raise error(f"{expr.span.quoted()} cannot depend on variables", expr.span)

    def _use(self, use: e.Use, frame: Frame) -> Affine:
        declaration, rows = use.declaration, self.evaluator.locate(use, frame)
        if not isinstance(declaration, Formula):
            if declaration in self.uncertain.starts:
                return uncertain_terms.value_terms(self, use, rows, frame)
            columns = self.columns.of(declaration, rows)
            if self._first_stage_only:
                self._require_first_stage(use, columns, frame)
            return Affine.of_columns(columns)
        guards = guards_of(frame)
        last = self._last_uses.get(declaration)
        if last and np.array_equal(last[0], rows) and np.array_equal(last[1], guards):
            return last[2]
        firsts, places = Grouping([rows, guards], len(rows)).distinct()
        inner = guarded(self.evaluator.instance.frame(declaration, rows[firsts]), guards[firsts])
        values = self.number(declaration.body, inner).merged()
        values = values if len(firsts) == len(rows) else _repeat(values, places, use)
        self._last_uses[declaration] = rows, guards, values
        return values

    def _require_first_stage(self, use: e.Use, columns: Ints, frame: Frame) -> None:
        block = self.columns.blocks[use.declaration]
        stages = block.stages[columns - block.family.start]
        if (row := first_true(stages > 1)) is not None:
            keys = frame.describe(row, self.evaluator.labels, use.free - {use.declaration.scenario})
            raise scenario_dependence_error(
                "the objective", use.span, f"decided at stage {stages[row]} {keys}".strip()
            )

    def _product(self, expr: e.Product, frame: Frame) -> Affine:
        scale: Floats | None = None
        factors, exponents = [], []
        for place, (operator, factor) in enumerate(zip(("*", *expr.operators), expr.factors, strict=True)):
            if operator == "%" and any(earlier.varies for earlier in expr.factors[: place + 1]):
                hint = "write `a == n * k + r`, with an integer variable `k` and a remainder `r`"
                raise error("`%` applies to data, not to variables", expr.span, hint=hint)
            if factor.varies:
                values = self.number(factor, frame)
                factors.append(values if operator == "*" else self._divisor(values, factor, frame))
                exponents.append(1.0 if operator == "*" else -1.0)
                continue
            numbers = self.evaluator.number(factor, frame)
            if operator == "*":
                scale = numbers if scale is None else scale * numbers
            else:
                self.evaluator.check_divisor(numbers, factor, frame)
                scale = (np.divide if operator == "/" else remainder)(
                    1.0 if scale is None else scale, numbers
                )
        result = factors[0]
        if exponents != [1.0]:
            result = uncertain_terms.multiply(self, factors, exponents, expr, frame)
        return result if scale is None else result * scale

    def _divisor(self, divisor: Affine, expr: Expr, frame: Frame) -> Affine:
        divisor = divisor.merged()
        self.evaluator.check_divisor(np.where(divisor.counts, 1.0, divisor.constant), expr, frame)
        everything = np.full(frame.size, np.inf)
        return self.confine(divisor, -everything, everything, expr, frame, pole=True)

    def _power(self, expr: e.Power, frame: Frame) -> Affine:
        if not expr.exponent.varies:
            exponents = snap_to_integers(self.evaluator.number(expr.exponent, frame))
            return self._constant_power(self.number(expr.base, frame), exponents, expr, frame)
        if expr.base.varies:
            logarithm = self.call(LOG, Calls.of(self.number(expr.base, frame)), expr, frame)
            calls = Calls.of(logarithm, self.number(expr.exponent, frame))
            return self.call(EXP, Calls.of(self.call(Operator.MONOMIAL, calls, expr, frame)), expr, frame)
        bases = self.evaluator.number(expr.base, frame)
        if (row := first_true(bases <= 0)) is not None:
            message = f"the base is {shown(bases[row])}, but must be positive when the exponent has variables"
            raise self.evaluator.fault(message, expr, frame, row)
        return self.call(EXP, Calls.of(self.number(expr.exponent, frame) * np.log(bases)), expr, frame)

    def _constant_power(self, base: Affine, exponents: Floats, expr: Expr, frame: Frame) -> Affine:
        if (exponents == 1).all():
            return base
        if (row := first_true(~np.isfinite(exponents))) is not None:
            raise self.evaluator.fault("this exponent is infinite", expr, frame, row)
        fractional, pole = ~is_whole(exponents), bool((exponents < 0).any())
        if pole:
            base = base.merged()
            self.evaluator.check_divisor(
                np.where(base.counts + (exponents >= 0), 1.0, base.constant), expr, frame
            )
        if pole or fractional.any():
            lower = np.where(fractional, 0.0, -np.inf)
            base = self.confine(base, lower, np.full(frame.size, np.inf), expr, frame, pole=pole)
        return self.call(Operator.MONOMIAL, Calls.of(base, weights=[exponents]), expr, frame)

    def _function(self, expr: e.Function, frame: Frame) -> Affine:
        atom = _on_variables(expr)
        calls = Calls.of(*(self.number(part, frame) for part in expr.arguments))
        for part, is_data in zip(expr.arguments, atom.moves(calls, Monotonicity.DATA), strict=False):
            if is_data and part.varies:
                raise error(
                    f"this argument of `{atom.name}` must be data, and cannot hold variables", part.span
                )
        return self.call(atom, calls, expr, frame)

    def _aggregate(self, expr: e.Aggregate, frame: Frame) -> Affine:
        atom, calls = _on_variables(expr), self.gather(expr, frame)
        if not np.isfinite(atom.of_nothing):
            self.evaluator.check_not_empty(expr, calls.groups, frame)
            # An infinite item that changes nothing, as −∞ in a maximum, is an absent one.
            absent = calls.arguments.constant == atom.of_nothing
            calls = calls.keeping(~absent | every(calls.groups, absent, calls.size)[calls.groups])
        return self.call(atom, calls, expr, frame)

    def _choice(self, expr: e.Choice, frame: Frame) -> Affine:
        chosen = logic.reify(self, expr.condition, frame)
        sides = [
            self._branch(side, literals, frame)
            for side, literals in ((expr.then, chosen), (expr.otherwise, lit.opposite(chosen)))
        ]
        undecided = chosen >= 0
        if not undecided.any():
            return Affine.added(sides)
        calls = Calls.of(lit.value_of(chosen), *sides).take(undecided)
        selected = self.call(Operator.SELECT, calls, expr, frame.where(undecided))
        return Affine.added(sides).replaced(undecided, selected)

    def _branch(self, expr: Expr, chosen: Ints, frame: Frame) -> Affine:
        possible = chosen != lit.NEVER
        inner, chosen = frame.where(possible), chosen[possible]
        if not is_partial(expr) or (chosen == lit.ALWAYS).all():
            return Affine.placed(frame.size, [(possible, self.number(expr, inner))])
        outer = guards_of(inner)
        guards = np.where(chosen == lit.ALWAYS, outer, chosen)
        own = (chosen >= 0) & ((outer != lit.ALWAYS) | (lit.column_of(chosen) >= self.graph.width))
        guards[own] = self.new_literals(int(own.sum()), expr)
        values = self.number(expr, guarded(inner, guards))
        self.graph.steps.append(
            Implication(lit.value_of(chosen[own]) - lit.value_of(guards[own]), "<=", outer[own], expr)
        )
        return Affine.placed(frame.size, [(possible, values)])

    def _risk(self, risk: e.Risk, frame: Frame) -> Affine:
        outside = self._first_stage_only, self._last_uses
        if risk.implied != self._first_stage_only:
            self._first_stage_only, self._last_uses = risk.implied, {}
        values = self.number(risk.operand, self.evaluator.across_scenarios(risk, frame))
        self._first_stage_only, self._last_uses = outside
        probabilities = self.evaluator.instance.probabilities
        assert probabilities is not None
        weights = np.tile(probabilities, frame.size)
        calls = Calls(values, np.arange(frame.size + 1) * len(probabilities), weights)
        match risk.name:
            case "expect" | "probability":
                return (values * weights).summed(calls.groups, frame.size)
            case "worst":
                return self.call(MAX, calls, risk, frame)
            case "cvar":
                tails = (1 - self.evaluator.levels(risk, frame))[calls.groups]
                return self.call(Operator.CVAR, replace(calls, weights=weights / tails), risk, frame)


def _on_variables(expr: e.Function | e.Aggregate) -> Atom:
    if not (atom := atom_named(expr.name)).takes_variables:
        raise error(f"`{expr.name}` applies to data and in reports, not to variables here", expr.span)
    return atom


def _is_dense(values: Affine, places: Ints) -> bool:
    """A mean inside each scenario's own row, as in a variance, grows with the square of the scenarios."""
    return int(values.counts[places].sum()) > max(100_000, 10 * len(places))


def _repeat(values: Affine, places: Ints, expr: Expr) -> Affine:
    check_size(int(values.counts[places].sum()), expr.span)
    return values.take(places)
