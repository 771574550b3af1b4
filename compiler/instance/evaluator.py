"""Expressions that the data decides, evaluated for all the rows of a frame at once."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask, first_true, slices, tally
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.labels import FIRST_TEXT, is_text, quoted
from optc.compiler.arrays.numerics import (
    EXACTLY,
    compare,
    exact_keys,
    interpolate,
    is_whole,
    nearly_equal,
    remainder,
    shown,
    tail_means,
)
from optc.compiler.arrays.sums import add_groups, add_up
from optc.compiler.atoms.catalogue import atom_named
from optc.compiler.instance import arrangements, domains, key_codes, logarithmic, lookup, sets
from optc.compiler.instance.frame import Frame, unit
from optc.compiler.instance.integers import TOO_LARGE, WHY_TOO_LARGE, add_exactly, check_exact, is_integral
from optc.compiler.instance.state import AtJump, Instance
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Kind
from optc.dsl.ast.model import Formula, Parameter
from optc.dsl.diagnostics import ModelError, error
from optc.dsl.integers import EXACT

S = TypeVar("S", bound=np.generic)

_TYPES = {Kind.NUMBER: np.float64, Kind.KEY: np.int64, Kind.CONDITION: np.bool_}
_OPERATORS: dict[str, Callable[[Floats, Floats], Floats]] = {"*": np.multiply, "/": np.divide, "%": remainder}
# Worth evaluating only once for each combination of the indices that they depend on.
_COSTLY = (e.Aggregate, e.Piecewise, e.Arrangement, e.Risk)
_ROWWISE = (e.Number, e.Text, e.IndexValue, e.Sum, e.Product, e.Power, e.Function, e.Compare, e.Choice, e.Not)
# A formula is evaluated for so many rows at a time, so that its steps stay in the processor's cache.
_IN_CACHE = 2**15


def _is_rowwise(expr: Expr) -> bool:
    """Whether rows share no work, so that nothing is lost by evaluating them in parts."""
    match expr:
        case e.Use(declaration=Parameter(default=default)):
            simple = default is None or not default.free
        case e.Junction():
            simple = not expr.domain
        case e.Member() | e.SetQuery():
            return not expr.members.free and all(map(_is_rowwise, expr.keys))
        case _:
            simple = isinstance(expr, _ROWWISE)
    return simple and all(map(_is_rowwise, expr.children))


class Evaluator:
    """Results may be read-only views. Callers silence NumPy's warnings: faults are found and named here."""

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.labels = instance.labels

    def number(self, expr: Expr, frame: Frame) -> Floats:
        """The values as numbers. A text is an error, and so is a key too long to compute with."""
        values = self.value(expr, frame)
        if expr.kind is not Kind.KEY:
            return values
        if not len(values) or -EXACT < values.min() <= values.max() < EXACT:
            return values.astype(np.float64)
        numbers = self.labels.numbers(values)
        # A fraction is a number. `007` is not: it is a text, so that it keeps its zeros.
        if (row := first_true(~(np.abs(numbers) < EXACT) | (is_text(values) & (numbers % 1 == 0)))) is None:
            return numbers
        key = self.labels.key(values[row])
        if isinstance(key, str):
            hint = "`position(i, S)`, `next(i, S)` and `prev(i, S)` count along a set of texts"
            message = f"{expr.span.quoted()} is the text {quoted(key)}, not a number"
            raise self.fault(message, expr, frame, row, hint)
        raise self.fault(f"{key} {TOO_LARGE}", expr, frame, row, WHY_TOO_LARGE)

    def key(self, expr: Expr, frame: Frame) -> Ints:
        """The values as key codes. A fraction is an error, unless the data has it as a key."""
        values = self.value(expr, frame)
        if expr.kind is Kind.KEY:
            return values
        if (keys := exact_keys(values)) is not None:
            return keys
        check_exact(self, values, expr, frame)
        keys, whole = key_codes.of_fractions(self.labels, values), is_whole(values)
        if (row := first_true((~whole & ~is_text(keys)) | (np.abs(values) >= EXACT))) is not None:
            message = f"{expr.span.quoted()} is {shown(values[row])}, which cannot be a key"
            raise self.fault(message, expr, frame, row, "a key is an integer or a text")
        return np.where(whole, np.rint(np.where(whole, values, 0)).astype(np.int64), keys)

    def probe(self, expr: Expr, frame: Frame) -> Ints:
        """Keys to look for. A fraction is no error here: it becomes a code that nothing has."""
        values = self.value(expr, frame)
        if expr.kind is Kind.KEY:
            return values
        if (keys := exact_keys(values)) is not None:
            return keys
        if is_integral(expr):
            check_exact(self, values, expr, frame)
        usable = is_whole(values) & (np.abs(values) < FIRST_TEXT // 2)
        keys = np.where(usable, np.rint(values), 0).astype(np.int64)
        return np.where(usable, keys, key_codes.of_fractions(self.labels, values))

    def truth(self, expr: Expr, frame: Frame) -> Mask:
        """Where a condition holds."""
        return self.value(expr, frame)

    def as_kind(self, kind: Kind, expr: Expr, frame: Frame) -> NDArray[Any]:
        """The values as keys or as numbers."""
        return self.key(expr, frame) if kind is Kind.KEY else self.number(expr, frame)

    def value(self, expr: Expr, frame: Frame) -> NDArray[Any]:
        """Numbers, key codes or truths, as `expr.kind` says."""
        if frame.size == 0:
            return np.empty(0, _TYPES[expr.kind])
        if not expr.free and frame.indices:
            return np.broadcast_to(self._compute(expr, unit()), frame.size)
        if isinstance(expr, _COSTLY) or (isinstance(expr, e.Junction) and expr.domain):
            few, places = frame.distinct(expr.free)
            if places is not None:
                return self._compute(expr, few)[places]
        if frame.size <= _IN_CACHE or isinstance(expr, e.Use | e.IndexValue) or not _is_rowwise(expr):
            return self._compute(expr, frame)
        values: NDArray[Any] = np.empty(frame.size, _TYPES[expr.kind])
        for rows in slices(frame.size, _IN_CACHE):
            values[rows] = self._compute(expr, frame.part(rows))
        return values

    def expand(self, domain: e.Domain, frame: Frame) -> tuple[Frame, Ints]:
        """The rows of a domain inside a frame, and the row of the frame that each belongs to."""
        return domains.expand(self, domain, frame)

    def terms_of(self, expr: e.Aggregate | e.Junction, frame: Frame) -> tuple[Frame, Ints]:
        """Like `expand`, but perhaps without the rows that the data shows to make no difference."""
        match expr.name, expr.items:
            case ("sum" | "count" | "any", (term,)) | (
                "all",
                (e.Implies(premise=term) | e.Not(operand=term),),
            ):
                return domains.expand(self, expr.domain, frame, term)
        return self.expand(expr.domain, frame)

    def across_scenarios(self, risk: e.Risk, frame: Frame) -> Frame:
        """Each row once for every scenario, which varies fastest."""
        return domains.across_scenarios(self, risk, frame)

    def gather(
        self,
        domain: e.Domain,
        items: Sequence[Expr],
        frame: Frame,
        evaluate: Callable[[Expr, Frame], NDArray[S]],
    ) -> tuple[NDArray[S], Ints]:
        """The items' values over a domain, in the order written, and the row of the frame each is for."""
        return self._interleave(items, *self.expand(domain, frame), evaluate)

    @staticmethod
    def _interleave(
        items: Sequence[Expr], inner: Frame, groups: Ints, evaluate: Callable[[Expr, Frame], NDArray[S]]
    ) -> tuple[NDArray[S], Ints]:
        if len(items) == 1:
            return evaluate(items[0], inner), groups
        columns = [evaluate(item, inner) for item in items]
        return np.array(columns).T.ravel(), np.repeat(groups, len(items))

    def locate(self, use: e.Use, frame: Frame) -> Ints:
        """The row of the declaration's domain that the subscripts name."""
        return lookup.locate(self, use, frame)

    def inside(self, use: e.Use, frame: Frame) -> Frame:
        """The frame in which to evaluate the body of the `let` that is used."""
        return self.instance.frame(use.declaration, self.locate(use, frame))

    def points(self, expr: e.Piecewise, frame: Frame) -> tuple[Floats, Floats, Ints]:
        """The x, y and frame row of each point, checked to be in order."""
        items = [coordinate for point in expr.points for coordinate in point]
        values, groups = self.gather(expr.domain, items, frame, self.number)
        xs, ys, groups = values[0::2], values[1::2], groups[0::2]
        if (row := first_true(tally(groups, frame.size) == 0)) is not None:
            raise self.fault("this piecewise function has no points", expr, frame, row)
        if (at := first_true(~np.isfinite(xs) | ~np.isfinite(ys))) is not None:
            raise self.fault("a point of this piecewise function is infinite", expr, frame, groups[at])
        same = groups[1:] == groups[:-1]
        if (at := first_true(same & compare(xs[1:], "<", xs[:-1]))) is not None:
            message = f"the points are out of order: x = {shown(xs[at + 1])} follows x = {shown(xs[at])}"
            raise self.fault(message, expr, frame, groups[at], "list them by increasing x")
        return xs, ys, groups

    def levels(self, risk: e.Risk, frame: Frame) -> Floats:
        """The levels of a `cvar`, checked to lie in [0, 1)."""
        assert risk.level
        levels = self.number(risk.level, frame)
        if (row := first_true((levels < 0) | (levels >= 1))) is not None:
            message = f"the level of `cvar` is {shown(levels[row])}, but must be at least 0 and below 1"
            raise self.fault(message, risk.level, frame, row, "0.95 takes the mean of the largest 5%")
        return levels

    def fault(self, message: str, expr: Expr, frame: Frame, row: int, hint: str = "") -> ModelError:
        """An error at an expression, labelled with the indices of one row."""
        return error(message, expr.span, label=frame.describe(row, self.labels, expr.free), hint=hint)

    def undefined(self, mask: Mask, explain: Callable[[int], str], expr: Expr, frame: Frame) -> None:
        """Called with the rows where arithmetic has no answer."""
        if (row := first_true(mask)) is not None:
            raise self.fault(explain(row), expr, frame, row)

    def _compute(self, expr: Expr, frame: Frame) -> NDArray[Any]:
        match expr:
            case e.Number() | e.Truth():
                return np.full(frame.size, expr.value, _TYPES[expr.kind])
            case e.Text():
                return np.full(frame.size, key_codes.of_text(self.labels, expr))
            case e.IndexValue():
                return frame.keys(expr.index)
            case e.Use():
                return self.use(expr, frame)
            case e.Sum() | e.Product() | e.Power() | e.Function():
                return self._arithmetic(expr, frame)
            case e.Aggregate():
                return self._aggregate(expr, frame)
            case e.Piecewise():
                return self._interpolate(expr, frame)
            case e.Choice():
                chosen = self.truth(expr.condition, frame)
                result: NDArray[Any] = np.empty(frame.size, _TYPES[expr.kind])
                result[chosen] = self.as_kind(expr.kind, expr.then, frame.where(chosen))
                result[~chosen] = self.as_kind(expr.kind, expr.otherwise, frame.where(~chosen))
                return result
            case e.SetQuery():
                return sets.query(self, expr, frame)
            case e.Risk():
                return self._risk(expr, frame)
        return self._condition(expr, frame)

    def use(self, use: e.Use, frame: Frame) -> NDArray[Any]:
        """The values of a parameter, or of a `let` on data."""
        declaration = use.declaration
        if not isinstance(declaration, Formula):
            return lookup.parameter(self, use, frame)
        rows = self.locate(use, frame)
        firsts, places = Grouping([rows], len(rows)).distinct()
        return self.value(declaration.body, self.instance.frame(declaration, rows[firsts])).take(places)

    def _arithmetic(self, expr: e.Sum | e.Product | e.Power | e.Function, frame: Frame) -> Floats:
        operands = [self.number(child, frame) for child in expr.children]
        result = operands[0]
        match expr:
            case e.Sum():
                result = self._sum(expr, operands, frame)
            case e.Product():
                for operator, factor, values in zip(
                    expr.operators, expr.factors[1:], operands[1:], strict=True
                ):
                    if operator != "*":
                        self.check_divisor(logarithmic.divisors(self, factor, frame, values), factor, frame)
                    if operator == "%" and (row := first_true(np.abs(result) >= EXACT)) is not None:
                        raise self.fault(f"{expr.span.quoted()} {TOO_LARGE}", expr, frame, row, WHY_TOO_LARGE)
                    result = _OPERATORS[operator](result, values)
            case e.Power():
                exponent = operands[1]
                exponent = exponent if expr.exponent.free else exponent[0]
                if (negative := exponent < 0).any():
                    fault = "division by zero: 0 has no negative power"
                    bases = logarithmic.divisors(self, expr.base, frame, result)
                    self.undefined(negative & (bases == 0), lambda _: fault, expr, frame)
                result = result**exponent
            case e.Function():
                result = atom_named(expr.name).value(*operands)
        result = logarithmic.rescued(self, expr, frame, result)

        def explain(row: int) -> str:
            given = " and ".join(shown(operand[row]) for operand in operands[:4])
            return f"{expr.span.quoted()} has no value for {given}"

        self.undefined(np.isnan(result), explain, expr, frame)
        return result

    def _sum(self, expr: e.Sum, terms: list[Floats], frame: Frame) -> Floats:
        if len(terms) == 1 or not is_integral(expr):
            signed = [term if sign > 0 else -term for sign, term in zip(expr.signs, terms, strict=True)]
            return add_up(signed) if len(signed) > 1 else signed[0]
        return add_exactly(self, terms, expr, frame)

    def check_divisor(self, values: Floats, divisor: Expr, frame: Frame) -> None:
        """Refuses a divisor of 0."""
        self.undefined(
            values == 0, lambda _: f"division by zero: {divisor.span.quoted()} is 0", divisor, frame
        )

    def check_not_empty(self, expr: e.Aggregate, groups: Ints, frame: Frame) -> None:
        """Refuses a row of the frame for which the aggregate has no items."""
        if (row := first_true(tally(groups, frame.size) == 0)) is not None:
            hint = "guard it with `if size(…) > 0`"
            raise self.fault(f"`{expr.name}` has no value over an empty set", expr, frame, row, hint)

    def _aggregate(self, expr: e.Aggregate, frame: Frame) -> Floats:
        values, groups = self._interleave(expr.items, *self.terms_of(expr, frame), self.number)
        atom = atom_named(expr.name)
        if not np.isfinite(atom.of_nothing):
            self.check_not_empty(expr, groups, frame)
        result = atom.value(groups, values.astype(np.float64, copy=False), frame.size)
        result = logarithmic.rescued(self, expr, frame, result)
        self.undefined(np.isnan(result), lambda _: f"{expr.span.quoted()} has no value", expr, frame)
        return result

    def _interpolate(self, expr: e.Piecewise, frame: Frame) -> Floats:
        at, (xs, ys, groups) = self.number(expr.argument, frame), self.points(expr, frame)
        values, there = interpolate(at, xs, ys, groups), nearly_equal(xs, at[groups])
        if (point := first_true(there & ~nearly_equal(ys, values[groups]))) is not None:
            row = groups[point]
            message = f"this `piecewise` jumps at {shown(at[row])}, where it is taken as {shown(values[row])}"
            hint = f"data has one value; to let the solver choose {shown(ys[point])} too, make the argument "
            hint += "a variable with that value as both its bounds"
            label = frame.describe(row, self.labels, expr.free)
            self.instance.warn_once(AtJump(message, expr.span, label, hint, severity="warning"))
        outside = "{} lies outside the points of this piecewise function"
        self.undefined(np.isnan(values), lambda row: outside.format(shown(at[row])), expr, frame)
        return values

    def _risk(self, risk: e.Risk, frame: Frame) -> Floats:
        if risk.scenario is None:
            return self.number(risk.operand, frame).astype(np.float64)
        values = self.number(risk.operand, self.across_scenarios(risk, frame))
        values, weights = values.astype(np.float64).reshape(frame.size, -1), self.instance.probabilities
        assert weights is not None
        match risk.name:
            case "expect" | "probability":
                groups = np.repeat(np.arange(frame.size), len(weights))
                return add_groups(groups, (values * weights).ravel(), frame.size)
            case "worst":
                return np.asarray(values.max(axis=1))
            case "cvar":
                return tail_means(values, weights, self.levels(risk, frame))

    def _condition(self, expr: Expr, frame: Frame) -> Mask:
        match expr:
            case e.Compare():
                holds = np.ones(frame.size, dtype=bool)
                for (left, right), relation in zip(pairwise(expr.operands), expr.relations, strict=True):
                    holds[holds] = self.comparison(left, relation, right, frame.where(holds))
                return holds
            case e.IsOne():
                return self.number(expr.operand, frame) > 0.5
            case e.Member():
                keys = [self.probe(key, frame) for key in expr.keys]
                return sets.contains(self, expr.members, keys, frame)
            case e.Not():
                return ~self.truth(expr.operand, frame)
            case e.Implies():
                needed = self.truth(expr.premise, frame)
                holds = ~needed
                holds[needed] = self.truth(expr.conclusion, frame.where(needed))
                return holds
            case e.Iff():
                return np.equal(self.truth(expr.left, frame), self.truth(expr.right, frame))
            case e.Junction():
                decisive = expr.name == "any"
                inner, groups = self.terms_of(expr, frame)
                open_ = np.ones(inner.size, dtype=bool)
                for item in expr.items:
                    open_[open_] = self.truth(item, inner.where(open_)) != decisive
                return np.equal(tally(groups[~open_], frame.size) > 0, decisive)
            case e.Arrangement():
                return self._arrangement(expr, frame)
        raise AssertionError(f"{type(expr).__name__} has no value of its own")

    def comparison(self, left: Expr, relation: e.Relation, right: Expr, frame: Frame) -> Mask:
        """Where one relation holds. Keys compare exactly, and numbers but for rounding."""
        if left.kind is right.kind is Kind.KEY:
            first, second = self.key(left, frame), self.key(right, frame)
            if relation not in ("==", "!=") and (is_text(first).any() or is_text(second).any()):
                ranks = key_codes.ranks(self.instance, np.concatenate([first, second]), left)
                first, second = np.split(ranks, 2)
            return EXACTLY[relation](first, second)
        if relation in ("==", "!=") and Kind.KEY in (left.kind, right.kind):
            same: Mask = self.probe(left, frame) == self.probe(right, frame)
            return same if relation == "==" else ~same
        return compare(self._compared(left, frame), relation, self._compared(right, frame))

    def _compared(self, expr: Expr, frame: Frame) -> Floats:
        """A key that is too long to compute with still has its place among the numbers."""
        if expr.kind is Kind.KEY and not is_text(keys := self.key(expr, frame)).any():
            return keys.astype(np.float64)
        return self.number(expr, frame)

    def _arrangement(self, expr: e.Arrangement, frame: Frame) -> Mask:
        if expr.name == "alldifferent":
            keyed = any(item.kind is Kind.KEY for item in expr.items)
            read: Callable[[Expr, Frame], NDArray[Any]] = self.key if keyed else self.number
            found, groups = self.gather(expr.domain, expr.items, frame, read)
            return arrangements.all_different(found, groups, frame.size)
        values, groups = self.gather(expr.domain, expr.items, frame, self.number)
        if expr.name == "psd":
            return arrangements.semidefinite(values, groups, self.matrix_sides(expr, groups, frame))
        return arrangements.ordered_set(values, groups, frame.size, {"sos1": 1, "sos2": 2}[expr.name])

    def matrix_sides(self, expr: e.Arrangement, groups: Ints, frame: Frame) -> Ints:
        """The side of each row's matrix in a `psd`, which must be square."""
        counts = tally(groups, frame.size)
        sides: Ints = np.rint(np.sqrt(counts)).astype(np.int64)
        if (row := first_true(sides**2 != counts)) is not None:
            message = f"`psd` needs a square matrix, but this one has {counts[row]} entries"
            raise self.fault(message, expr, frame, row)
        return sides
