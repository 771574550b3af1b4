"""What an expression is made of, seen through every `let`."""

from __future__ import annotations

from collections.abc import Callable
from functools import wraps
from typing import TypeVar
from weakref import WeakKeyDictionary

from optc.compiler.atoms.catalogue import atom_named
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Declaration, Formula, Unknown

T = TypeVar("T")


def cached(trait: Callable[[Expr], T]) -> Callable[[Expr], T]:
    """The trait, found once for each expression."""
    known: WeakKeyDictionary[Expr, T] = WeakKeyDictionary()

    @wraps(trait)
    def look_up(expr: Expr) -> T:
        if expr not in known:
            known[expr] = trait(expr)
        return known[expr]

    return look_up


def parts(expr: Expr) -> tuple[Expr, ...]:
    """The expressions directly inside it, or the body of the `let` that it names."""
    if isinstance(expr, e.Use):
        return (expr.declaration.body,) if isinstance(expr.declaration, Formula) else ()
    return expr.children


@cached
def unknowns(expr: Expr) -> frozenset[Declaration]:
    """The variables within it, and the uncertain and normal values."""
    if isinstance(expr, e.Use) and isinstance(expr.declaration, Unknown):
        return frozenset([expr.declaration])
    return frozenset[Declaration]().union(*(unknowns(part) for part in parts(expr) if part.varies))


@cached
def may_lack_value(expr: Expr) -> bool:
    """Whether it holds a function of variables that has no value for some of them."""
    if not expr.varies:
        return False
    match expr:
        case e.Piecewise():
            return True
        case e.Function() | e.Aggregate() if atom_named(expr.name).is_partial:
            return True
        case e.Power(exponent=power) if not (isinstance(power, e.Number) and power.value.is_integer()):
            return True
        case e.Product() if any(
            o == "/" and f.varies for o, f in zip(expr.operators, expr.factors[1:], strict=True)
        ):
            return True
    return any(map(may_lack_value, parts(expr)))
