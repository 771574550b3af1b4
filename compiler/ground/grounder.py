"""Expressions with variables, as affine rows over the variables and the calls that they make."""

from __future__ import annotations

from typing import Any

import numpy as np

from optc.compiler.arrays import Floats, Growing, Ints, Mask, every, first_true, starts_of, tally
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ground import literals as sw
from optc.compiler.ground import logic, uncertain_terms
from optc.compiler.ground.columns import Columns
from optc.compiler.ground.graph import Calls, Function, Graph, Nodes, Points, Rule
from optc.compiler.ground.traits import is_partial
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.numerics import is_whole, remainder, shown, snapped
from optc.compiler.instance.sizes import check_size
from optc.compiler.ir.affine import Affine
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Declaration, Formula
from optc.dsl.check.staging import differs
from optc.dsl.diagnostics import error

_WHOLE_IF_ARGUMENTS_ARE = (Function.SWITCH, Function.MAX, Function.SELECT, Function.CONFINED)


class Grounder:
    """Builds the graph of one statement."""

    def __init__(
        self,
        evaluator: Evaluator,
        columns: Columns,
        integer: Mask,
        uncertain: uncertain_terms.Unknowns | None,
    ) -> None:
        self.evaluator = evaluator
        self.uncertain = uncertain
        self.graph = Graph(columns.width)
        self.columns = columns
        self._whole = Growing(integer)
        self._last_uses: dict[Declaration, tuple[Ints, Ints, Affine]] = {}
        self._first_stage_only = False

    def number(self, expr: Expr, frame: Frame) -> Affine:
        if frame.size == 0 or not expr.varies:
            return Affine.of_constants(self.evaluator.number(expr, frame).astype(np.float64, copy=False))
        if not isinstance(expr, e.Use | e.Sum | e.Product | e.Choice):
            few, places = frame.distinct(expr.free | {sw.GUARD})
            if places is not None:
                values = self._compute(expr, few)
                if isinstance(expr, e.Risk) and not self.uncertain and _is_dense(values, places):
                    values = self.call(Function.SHARED, Calls.of(values), expr, few)
                return _repeated(values, places, expr)
        return self._compute(expr, frame)

    def gather(self, expr: e.Aggregate | e.Arrangement, frame: Frame) -> Calls:
        inner, groups = self.evaluator.expand(expr.domain, frame)
        values = Affine.interleaved([self.number(item, inner) for item in expr.items])
        return Calls.grouped(values, np.repeat(groups, len(expr.items)), frame.size)

    def is_whole(self, rows: Affine) -> Mask:
        """Where the terms, without the constant, can only add up to an integer."""
        return every(rows.rows, self._whole.values[rows.columns] & is_whole(rows.coefficients), rows.size)

    def call(self, function: Function, calls: Calls, expr: Expr, frame: Frame, **details: Any) -> Affine:
        arguments = calls.arguments.merged()
        if function is not Function.SWITCH:
            self.check_finite(arguments, expr, frame, calls.groups, constants=True)
            uncertain_terms.refuse_in(self, arguments, expr)
        whole = self.is_whole(arguments) & is_whole(arguments.constant)
        if function is Function.MONOMIAL:
            whole &= is_whole(calls.weights) & (calls.weights >= 0)
        elif function is Function.NORM:
            whole &= calls.counts[calls.groups] == 1
        elif function not in _WHOLE_IF_ARGUMENTS_ARE:
            whole[:] = False
        self._whole.append(every(calls.groups, whole, calls.size), calls.size)
        nodes = Nodes(
            function, self.graph.size, calls.with_arguments(arguments), sw.guards(frame), expr, **details
        )
        return Affine.of_columns(self.graph.append(nodes))

    def switches(self, free_choice: Mask, expr: Expr) -> Ints:
        size = len(free_choice)
        calls = Calls.of(Affine.of_constants(np.zeros(size)), weights=[free_choice.astype(np.float64)])
        return sw.on(self.call(Function.SWITCH, calls, expr, Frame(size)).columns)

    def check_finite(
        self, rows: Affine, expr: Expr, frame: Frame, groups: Ints | None = None, *, constants: bool = False
    ) -> None:
        if (term := first_true(~np.isfinite(rows.coefficients))) is not None:
            row, fault = int(rows.rows[term]), "multiplies a variable by an infinite number"
        elif (
            at := first_true(~np.isfinite(rows.constant) if constants else np.isnan(rows.constant))
        ) is not None:
            row, fault = at, "has no finite value"
        else:
            return
        row = row if groups is None else int(groups[row])
        hint = "leave out the infinite values with `if`"
        raise self.evaluator.fault(f"{expr.span.quoted()} {fault}", expr, frame, row, hint)

    def _compute(self, expr: Expr, frame: Frame) -> Affine:
        if expr.kind is e.Kind.CONDITION:
            return sw.value_of(logic.truth(self, expr, frame))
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
            case e.Aggregate():
                return self._aggregate(expr, frame)
            case e.Piecewise():
                xs, ys, groups = self.evaluator.points(expr, frame)
                points = Points(xs, ys, starts_of(tally(groups, frame.size)))
                limits = xs[points.starts[:-1]], xs[points.starts[1:] - 1]
                argument = self._confined(self.number(expr.argument, frame), *limits, expr, frame)
                return self.call(Function.PIECEWISE, Calls.of(argument), expr, frame, points=points)
            case e.Choice():
                return self._choice(expr, frame)
            case e.Risk():
                return self._risk(expr, frame) if expr.scenario else uncertain_terms.risk(self, expr, frame)
        raise error(f"{expr.span.quoted()} cannot depend on variables", expr.span)

    def _use(self, use: e.Use, frame: Frame) -> Affine:
        declaration, rows = use.declaration, self.evaluator.locate(use, frame)
        if not isinstance(declaration, Formula):
            if self.uncertain and declaration in self.uncertain.starts:
                return uncertain_terms.use(self, use, rows, frame)
            columns = self.columns.of(declaration, rows)
            if self._first_stage_only:
                self._require_first_stage(use, columns, frame)
            return Affine.of_columns(columns)
        guards = sw.guards(frame)
        last = self._last_uses.get(declaration)
        if last and np.array_equal(last[0], rows) and np.array_equal(last[1], guards):
            return last[2]
        firsts, places = Grouping([rows, guards], len(rows)).distinct()
        inner = sw.guarded(self.evaluator.instance.frame(declaration, rows[firsts]), guards[firsts])
        values = self.number(declaration.body, inner).merged()
        values = values if len(firsts) == len(rows) else _repeated(values, places, use)
        self._last_uses[declaration] = rows, guards, values
        return values

    def _require_first_stage(self, use: e.Use, columns: Ints, frame: Frame) -> None:
        block = self.columns.blocks[use.declaration]
        stages = block.stages[columns - block.family.start]
        if (row := first_true(stages > 1)) is not None:
            keys = frame.describe(row, self.evaluator.labels, use.free - {use.declaration.scenario})
            raise differs("the objective", use.span, f"decided at stage {stages[row]} {keys}".strip())

    def _product(self, expr: e.Product, frame: Frame) -> Affine:
        scale: Floats | None = None
        factors, exponents = [], []
        for place, (operator, factor) in enumerate(zip(("*", *expr.operators), expr.factors, strict=True)):
            if operator == "%" and any(earlier.varies for earlier in expr.factors[: place + 1]):
                hint = "write `a == n * k + r`, with an integer variable `k` and a remainder `r`"
                raise error("`%` applies to data, not to variables", expr.span, hint=hint)
            if factor.varies:
                values = self.number(factor, frame)
                factors.append(values if operator == "*" else self._off_zero(values, factor, frame))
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
        result = (
            factors[0]
            if exponents == [1.0]
            else uncertain_terms.product(self, factors, exponents, expr, frame)
        )
        return result if scale is None else result * scale

    def _off_zero(self, divisor: Affine, expr: Expr, frame: Frame) -> Affine:
        divisor = divisor.merged()
        self.evaluator.check_divisor(np.where(divisor.counts, 1.0, divisor.constant), expr, frame)
        everything = np.full(frame.size, np.inf)
        return self._confined(divisor, -everything, everything, expr, frame, pole=True)

    def _power(self, expr: e.Power, frame: Frame) -> Affine:
        if not expr.exponent.varies:
            exponents = snapped(self.evaluator.number(expr.exponent, frame))
            return self._raised(self.number(expr.base, frame), exponents, expr, frame)
        if expr.base.varies:
            logarithm = self._log(self.number(expr.base, frame), expr, frame)
            calls = Calls.of(logarithm, self.number(expr.exponent, frame))
            return self.call(
                Function.EXP, Calls.of(self.call(Function.MONOMIAL, calls, expr, frame)), expr, frame
            )
        bases = self.evaluator.number(expr.base, frame)
        if (row := first_true(bases <= 0)) is not None:
            message = f"the base is {shown(bases[row])}, but must be positive when the exponent has variables"
            raise self.evaluator.fault(message, expr, frame, row)
        return self.call(
            Function.EXP, Calls.of(self.number(expr.exponent, frame) * np.log(bases)), expr, frame
        )

    def _raised(self, base: Affine, exponents: Floats, expr: Expr, frame: Frame) -> Affine:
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
            base = self._confined(base, lower, np.full(frame.size, np.inf), expr, frame, pole=pole)
        return self.call(Function.MONOMIAL, Calls.of(base, weights=[exponents]), expr, frame)

    def _function(self, expr: e.Function, frame: Frame) -> Affine:
        if expr.name not in ("abs", "sqrt", "exp", "log"):
            raise error(f"`{expr.name}` applies to data and in reports, not to variables here", expr.span)
        argument = self.number(expr.arguments[0], frame)
        if expr.name == "sqrt":
            return self._raised(argument, np.full(frame.size, 0.5), expr, frame)
        if expr.name == "log":
            return self._log(argument, expr, frame)
        return self.call(
            Function.NORM if expr.name == "abs" else Function.EXP, Calls.of(argument), expr, frame
        )

    def _log(self, argument: Affine, expr: Expr, frame: Frame) -> Affine:
        argument = self._confined(
            argument, np.zeros(frame.size), np.full(frame.size, np.inf), expr, frame, pole=True
        )
        return self.call(Function.LOG, Calls.of(argument), expr, frame)

    def _confined(
        self, argument: Affine, lower: Floats, upper: Floats, expr: Expr, frame: Frame, *, pole: bool = False
    ) -> Affine:
        """Holds the argument in a function's domain while that is in force, and lets it go otherwise."""
        argument, guards = argument.merged(), sw.guards(frame)
        uncertain_terms.refuse_in(self, argument, expr)
        for limit, rule in (
            (lower, Rule(argument - lower, ">=", guards, expr, confines=True)),
            (upper, Rule(argument - upper, "<=", guards, expr, confines=True)),
        ):
            if np.isfinite(limit).any():
                self.graph.steps.append(rule.take(np.isfinite(limit)))
        if (guards == sw.ALWAYS).all():
            return argument
        return self.call(Function.CONFINED, Calls.of(argument), expr, frame, limits=(lower, upper), pole=pole)

    def _aggregate(self, expr: e.Aggregate, frame: Frame) -> Affine:
        if expr.name in ("sum", "count"):
            inner, groups = self.evaluator.terms_of(expr, frame)
            return Affine.added([self.number(item, inner) for item in expr.items]).summed(groups, frame.size)
        calls = self.gather(expr, frame)
        if expr.name in ("prod", "norm"):
            return self.call(Function.MONOMIAL if expr.name == "prod" else Function.NORM, calls, expr, frame)
        self.evaluator.check_not_empty(expr, calls.groups, frame)
        sign = 1.0 if expr.name == "max" else -1.0
        calls = calls.with_arguments(calls.arguments * sign)
        useless = calls.arguments.constant == -np.inf
        calls = calls.keeping(~useless | every(calls.groups, useless, calls.size)[calls.groups])
        return self.call(Function.MAX, calls, expr, frame) * sign

    def _choice(self, expr: e.Choice, frame: Frame) -> Affine:
        chosen = logic.truth(self, expr.condition, frame)
        sides = [
            self._branch(side, switches, frame)
            for side, switches in ((expr.then, chosen), (expr.otherwise, sw.opposite(chosen)))
        ]
        undecided = chosen >= 0
        if not undecided.any():
            return Affine.added(sides)
        calls = Calls.of(sw.value_of(chosen), *sides).take(undecided)
        selected = self.call(Function.SELECT, calls, expr, frame.where(undecided))
        return Affine.placed(
            frame.size, [(undecided, selected), (~undecided, Affine.added(sides).take(~undecided))]
        )

    def _branch(self, expr: Expr, chosen: Ints, frame: Frame) -> Affine:
        possible = chosen != sw.NEVER
        inner, chosen = frame.where(possible), chosen[possible]
        if not is_partial(expr) or (chosen == sw.ALWAYS).all():
            return Affine.placed(frame.size, [(possible, self.number(expr, inner))])
        outer = sw.guards(inner)
        guards = np.where(chosen == sw.ALWAYS, outer, chosen)
        own = (chosen >= 0) & ((outer != sw.ALWAYS) | (sw.column_of(chosen) >= self.graph.width))
        guards[own] = self.switches(np.zeros(own.sum(), dtype=bool), expr)
        values = self.number(expr, sw.guarded(inner, guards))
        self.graph.steps.append(
            Rule(sw.value_of(chosen[own]) - sw.value_of(guards[own]), "<=", outer[own], expr)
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
        if risk.name == "worst":
            return self.call(Function.MAX, calls, risk, frame)
        if risk.name == "cvar":
            tails = 1 - self.evaluator.levels(risk, frame)
            return self.call(
                Function.TAIL, Calls(values, calls.starts, weights / tails[calls.groups]), risk, frame
            )
        return (values * weights).summed(calls.groups, frame.size)


def _is_dense(values: Affine, places: Ints) -> bool:
    """A mean inside each scenario's own row, as in a variance, grows with the square of the scenarios."""
    return int(values.counts[places].sum()) > max(100_000, 10 * len(places))


def _repeated(values: Affine, places: Ints, expr: Expr) -> Affine:
    check_size(int(values.counts[places].sum()), expr.span)
    return values.take(places)
