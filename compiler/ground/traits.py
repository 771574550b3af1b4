"""What can be told of an expression without data."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from optc.compiler.atoms.catalogue import atom_named
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Formula, Variable

T = TypeVar("T")


def _cached(trait: Callable[[Expr], T]) -> Callable[[Expr], T]:
    known: WeakKeyDictionary[Expr, T] = WeakKeyDictionary()

    @wraps(trait)
    def look_up(expr: Expr) -> T:
        if expr not in known:
            known[expr] = trait(expr)
        return known[expr]

    return look_up


def _parts(expr: Expr) -> tuple[Expr, ...]:
    if isinstance(expr, e.Use):
        return (expr.declaration.body,) if isinstance(expr.declaration, Formula) else ()
    return expr.children


def is_literal(expr: Expr) -> bool:
    """Whether a condition is a binary variable, or its negation."""
    if isinstance(expr, e.Not):
        return is_literal(expr.operand)
    operand = expr.operand if isinstance(expr, e.IsOne) else None
    return isinstance(operand, e.Use) and isinstance(operand.declaration, Variable)


@_cached
def is_partial(expr: Expr) -> bool:
    """Whether evaluating it rules some values out: those outside a domain, or in a strict margin."""
    if not expr.varies:
        return False
    match expr:
        case e.Piecewise() | e.Compare() | e.Arrangement():
            return True
        case e.Function() | e.Aggregate() if atom_named(expr.name).is_partial:
            return True
        case e.Power(exponent=power) if not (isinstance(power, e.Number) and power.value.is_integer()):
            return True
        case e.Product() if any(
            o == "/" and f.varies for o, f in zip(expr.operators, expr.factors[1:], strict=True)
        ):
            return True
    return any(map(is_partial, _parts(expr)))


@_cached
def has_iff(expr: Expr) -> bool:
    """Whether an `iff` on variables occurs within it."""
    return expr.varies and (isinstance(expr, e.Iff) or any(map(has_iff, _parts(expr))))


@_cached
def may_fold(expr: Expr) -> bool:
    """Whether the data alone might decide a condition."""
    if isinstance(expr, e.Compare | e.IsOne | e.Arrangement):
        return not expr.varies
    if not expr.varies or (isinstance(expr, e.Junction) and expr.domain):
        return True
    return any(map(may_fold, _parts(expr)))


@_cached
def count_comparisons(expr: Expr) -> int:
    """How many duals each row of a constraint has. Alternatives share theirs, since one is in force."""
    if not expr.varies or isinstance(expr, e.IsOne | e.Arrangement):
        return 0
    if isinstance(expr, e.Compare):
        return len(expr.relations)
    if isinstance(expr, e.Junction) and expr.domain:
        return 0
    counts = [count_comparisons(part) for part in _parts(expr)]
    return sum(counts) if isinstance(expr, e.Junction) and expr.name == "all" else max(counts, default=0)
