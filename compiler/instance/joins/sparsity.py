"""What is false or 0 for most pairs: a parameter that the data gives for few keys, or a term with an `if`."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.numerics import compare
from optc.compiler.instance import lookup
from optc.compiler.instance.frame import Frame, unit
from optc.compiler.instance.joins.sides import Join, conjuncts
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Kind
from optc.dsl.ast.model import Parameter, Variable

# Subscripts, and the keys that they must name.
Entries = tuple[Sequence[Expr], KeyTable]


def of_test(join: Join, test: Expr) -> Entries | None:
    """For a test such as `a[i, j] != 0`, which the default of `a` fails."""
    match test:
        case e.IsOne(operand=flag) if (default := _sparse_default(join, flag)) is not None:
            return None if default[0] > 0.5 else _given_entries(join, flag)
        case e.Compare(operands=operands, relations=(relation,)):
            for use, other in operands, operands[::-1]:
                if not other.free and (default := _sparse_default(join, use)) is not None:
                    limit = join.evaluator.number(other, unit())
                    left, right = (default, limit) if use is operands[0] else (limit, default)
                    return None if compare(left, relation, right)[0] else _given_entries(join, use)
    return None


def of_term(join: Join, term: Expr) -> Entries | None:
    """For a term of a sum such as `a[i, j] * x[j]`, where `a` is 0 by default."""
    factors = list(_factors(term))
    for use in factors:
        if (default := _sparse_default(join, use)) is not None and default[0] == 0:
            return _given_entries(join, use) if _others_are_finite(join, factors, use) else None
    return None


def conditions(join: Join, term: Expr) -> list[Expr]:
    """Tests of the data without which a term is false or 0, as in `if home[i] == r then x[i] else 0`."""
    if term.kind is Kind.CONDITION:
        return [] if term.varies else list(conjuncts(term))
    factors = list(_factors(term))
    for factor in factors:
        match factor:
            case e.Choice(otherwise=e.Number(value=0)) if _others_are_finite(join, factors, factor):
                return [] if factor.condition.varies else list(conjuncts(factor.condition))
    return []


def _others_are_finite(join: Join, factors: Sequence[Expr], zero: Expr) -> bool:
    return all(factor is zero or _is_finite(join, factor) for factor in factors)


def _factors(term: Expr) -> Iterator[Expr]:
    match term:
        case e.Product() if set(term.operators) == {"*"}:
            for factor in term.factors:
                yield from _factors(factor)
        case e.Sum(terms=(negated,)):
            yield from _factors(negated)
        case _:
            yield term


def _sparse_default(join: Join, use: Expr) -> Floats | None:
    """The one value of all the entries left out, if that is most of them and both sides pick the entry."""
    parameter = use.declaration if isinstance(use, e.Use) else None
    if not isinstance(parameter, Parameter) or parameter.kind is not Kind.NUMBER or not parameter.default:
        return None
    rules = (parameter.default, *parameter.lower, *parameter.upper)
    if isinstance(parameter.default, e.ValueTable | e.ValueList) or any(rule.free for rule in rules):
        return None
    instance = join.evaluator.instance
    is_dense = instance.domain(parameter).size <= 2 * len(instance.parameters[parameter].values)
    if is_dense or join.is_inner(use) or join.is_outer(use):
        return None
    return lookup.defaults(join.evaluator, parameter, np.zeros(1, np.int64))


def _given_entries(join: Join, use: Expr) -> Entries | None:
    assert isinstance(use, e.Use)
    instance = join.evaluator.instance
    rows = instance.parameters[use.declaration].rows
    if rows is None or not _stays_inside(join, use):
        return None
    return lookup.keys_of(use), instance.domain(use.declaration).take(rows)


def _is_finite(join: Join, factor: Expr) -> bool:
    """Skipping a pair must not hide a missing value, a wrong subscript, or 0 times infinity."""
    if isinstance(factor, e.Use) and isinstance(factor.declaration, Variable):
        return _stays_inside(join, factor)
    frame = _side_of(join, [factor])
    return frame is not None and bool(np.isfinite(join.evaluator.number(factor, frame)).all())


def _stays_inside(join: Join, use: e.Use) -> bool:
    """Whether every pair names an entry, which is known if each factor of the domain is of one side."""
    for table, keys in join.evaluator.instance.domain(use.declaration).split(lookup.keys_of(use)):
        frame = _side_of(join, keys)
        if frame is None or (lookup.find(join.evaluator, table, keys, frame) < 0).any():
            return False
    return True


def _side_of(join: Join, exprs: Sequence[Expr]) -> Frame | None:
    if any(expr.varies for expr in exprs):
        return None
    if all(map(join.is_outer, exprs)):
        return join.frame
    return join.inner(whole=True) if all(join.is_inner(expr) or not expr.free for expr in exprs) else None
