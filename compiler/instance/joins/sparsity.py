"""What is false or 0 for most pairs: a parameter that the data gives for few keys, or a term with an `if`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.instance import lookup
from optc.compiler.instance.frame import Frame, unit
from optc.compiler.instance.joins.sides import Sides, conjuncts
from optc.compiler.instance.numerics import compare
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Kind
from optc.dsl.ast.model import Parameter, Variable

# Subscripts, and the keys that they must name.
Entries = tuple[Sequence[Expr], KeyTable]


def of_test(sides: Sides, test: Expr) -> Entries | None:
    """For a test such as `a[i, j] != 0`, which the default of `a` fails."""
    match test:
        case e.IsOne(operand=e.Use() as flag) if (default := _default(sides, flag)) is not None:
            return None if default[0] > 0.5 else _given(sides, flag)
        case e.Compare(operands=operands, relations=(relation,)):
            for use, other in operands, operands[::-1]:
                if (
                    isinstance(use, e.Use)
                    and not other.free
                    and (default := _default(sides, use)) is not None
                ):
                    limit = sides.evaluator.number(other, unit())
                    left, right = (default, limit) if use is operands[0] else (limit, default)
                    return None if compare(left, relation, right)[0] else _given(sides, use)
    return None


def of_term(sides: Sides, term: Expr) -> Entries | None:
    """For a term of a sum such as `a[i, j] * x[j]`, where `a` is 0 by default."""
    factors = list(_factors(term))
    for use in factors:
        if isinstance(use, e.Use) and (default := _default(sides, use)) is not None and default[0] == 0:
            return _given(sides, use) if _others_are_finite(sides, factors, use) else None
    return None


def conditions(sides: Sides, term: Expr) -> list[Expr]:
    """Tests of the data without which a term is false or 0, as in `if home[i] == r then x[i] else 0`."""
    if term.kind is Kind.CONDITION:
        return [] if term.varies else list(conjuncts(term))
    factors = list(_factors(term))
    for factor in factors:
        match factor:
            case e.Choice(otherwise=e.Number(value=0)) if _others_are_finite(sides, factors, factor):
                return [] if factor.condition.varies else list(conjuncts(factor.condition))
    return []


def _others_are_finite(sides: Sides, factors: Sequence[Expr], zero: Expr) -> bool:
    return all(factor is zero or _is_finite(sides, factor) for factor in factors)


def _factors(term: Expr) -> Iterator[Expr]:
    match term:
        case e.Product() if set(term.operators) == {"*"}:
            for factor in term.factors:
                yield from _factors(factor)
        case e.Sum(terms=(negated,)):
            yield from _factors(negated)
        case _:
            yield term


def _default(sides: Sides, use: e.Use) -> Floats | None:
    """The one value of all the entries left out, if that is most of them and both sides pick the entry."""
    parameter, instance = use.declaration, sides.evaluator.instance
    if not isinstance(parameter, Parameter) or parameter.kind is not Kind.NUMBER or not parameter.default:
        return None
    rules = (parameter.default, *parameter.lower, *parameter.upper)
    if isinstance(parameter.default, e.ValueTable | e.ValueList) or any(rule.free for rule in rules):
        return None
    size = instance.domain(parameter).size
    if 2 * len(instance.parameters[parameter].values) >= size or sides.is_inner(use) or sides.is_outer(use):
        return None
    return lookup.defaults(sides.evaluator, parameter, np.zeros(1, np.int64))


def _given(sides: Sides, use: e.Use) -> Entries | None:
    instance = sides.evaluator.instance
    rows = instance.parameters[use.declaration].rows
    if rows is None or not _stays_inside(sides, use):
        return None
    return lookup.keys_of(use), instance.domain(use.declaration).take(rows)


def _is_finite(sides: Sides, factor: Expr) -> bool:
    """Skipping a pair must not hide a missing value, a wrong subscript, or 0 times infinity."""
    if isinstance(factor, e.Use) and isinstance(factor.declaration, Variable):
        return _stays_inside(sides, factor)
    frame = _side_of(sides, [factor])
    return frame is not None and bool(np.isfinite(sides.evaluator.number(factor, frame)).all())


def _stays_inside(sides: Sides, use: e.Use) -> bool:
    """Whether every pair names an entry, which is known if each factor of the domain is of one side."""
    for table, keys in lookup.by_factor(sides.evaluator.instance.domain(use.declaration), use):
        frame = _side_of(sides, keys)
        if frame is None or (lookup.find(sides.evaluator, table, keys, frame) < 0).any():
            return False
    return True


def _side_of(sides: Sides, exprs: Sequence[Expr]) -> Frame | None:
    if any(expr.varies for expr in exprs):
        return None
    if all(map(sides.is_outer, exprs)):
        return sides.frame
    return sides.inner() if all(sides.is_inner(expr) or not expr.free for expr in exprs) else None
