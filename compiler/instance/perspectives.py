"""Perspectives: the products that take their limit where a divisor, or the argument of a logarithm, is 0.

    x² / y,   y (x / y)³,   x y / (x + y)         what is divided vanishes faster than each divisor
    x log x,   y exp(x / y),   x log(x / y)       a function with a pole, times a variable of that pole

In x / y and in x y / x nothing outweighs the divisor, so they have no value there. This is a rule of the
language: it is read from the source, by the compiler and the verifier alike.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator

from optc.compiler.atoms.catalogue import atom_named
from optc.compiler.instance.traits import cached, parts, unknowns
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Declaration, Formula

Factor = tuple[Expr, float]


def is_perspective(expr: Expr) -> bool:
    """Whether it is a product of either kind."""
    return outweighs_divisors(expr) or _outweighs_function(expr)


@cached
def divides(expr: Expr) -> bool:
    """Whether one of its own factors is a divisor with variables."""
    return any(exponent < 0 for _, exponent in _factors(expr))


@cached
def outweighs_divisors(expr: Expr) -> bool:
    """Whether it is a product of the first kind."""
    factors = list(_factors(expr)) if _is_product(expr) else []
    divisors = [base for base, exponent in factors if exponent < 0]
    return bool(divisors) and all(_outweighs(factors, unknowns(divisor)) for divisor in divisors)


def _outweighs(factors: list[Factor], divisor: frozenset[Declaration]) -> bool:
    """Factors of the divisor's own variables vanish with it. Of the others, any one group may be alone."""
    own, others = 0.0, defaultdict[frozenset[Declaration], float](float)
    for base, exponent in factors:
        if unknowns(base) <= divisor:
            own += exponent * _order(base)
        elif exponent > 0:
            others[unknowns(base)] += exponent * _order(base)
    return own > 0 or (own < 0 and own + min(others.values(), default=0) > 0)


@cached
def _outweighs_function(expr: Expr) -> bool:
    above = [base for base, exponent in _factors(expr) if exponent > 0] if _is_product(expr) else []
    plain = frozenset[Declaration]().union(*(unknowns(base) for base in above if not _at_poles(base)))
    return any(plain & _at_poles(base) for base in above)


def _is_product(expr: Expr) -> bool:
    return isinstance(expr, e.Product) and sum(factor.varies for factor in expr.factors) > 1


def _factors(expr: Expr, exponent: float = 1.0) -> Iterator[Factor]:
    """The factors with variables, each with its exponent, however they are bracketed and named."""
    match expr:
        case _ if not expr.varies:
            return
        case e.Use(declaration=Formula(body=inner)) | e.Sum(terms=(inner,)):
            yield from _factors(inner, exponent)
        case e.Product():
            for operator, factor in zip(("*", *expr.operators), expr.factors, strict=True):
                yield from _factors(factor, -exponent if operator == "/" else exponent)
        case e.Power() if not expr.exponent.varies:
            yield from _factors(expr.base, exponent * _written_exponent(expr.exponent, exponent))
        case e.Function(name="sqrt"):
            yield from _factors(expr.arguments[0], exponent / 2)
        case _:
            yield expr, exponent


def _written_exponent(expr: Expr, side: float) -> float:
    """One that only the data knows is taken to be as in x^2 / y^1."""
    match expr:
        case e.Number():
            return expr.value
        case e.Sum(terms=(inner,), signs=(sign,)):
            return sign * _written_exponent(inner, side * sign)
        case e.Product(factors=(e.Number() as top, e.Number() as bottom), operators=("/",)) if bottom.value:
            return top.value / bottom.value
    return 2.0 if side > 0 else 1.0


@cached
def _order(expr: Expr) -> float:
    """How fast a factor vanishes at the least: a sum of squares does so to the second order."""
    if not (isinstance(expr, e.Sum) or (isinstance(expr, e.Aggregate) and expr.name == "sum")):
        return 1.0
    orders = []
    for term in expr.terms if isinstance(expr, e.Sum) else expr.items:
        groups = defaultdict[frozenset[Declaration], float](float)
        for base, exponent in _factors(term):
            groups[unknowns(base)] += exponent * _order(base)
        orders.append(min(groups.values(), default=1.0))
    return max(min(orders), 1.0)


@cached
def _at_poles(expr: Expr) -> frozenset[Declaration]:
    """The variables in the divisors within it, and in the arguments of its logarithms."""
    if not expr.varies:
        return frozenset()
    if isinstance(expr, e.Function | e.Aggregate) and atom_named(expr.name).pole:
        return unknowns(expr)
    factors = _factors(expr) if isinstance(expr, e.Product | e.Power) else ()
    divisors = (unknowns(base) for base, exponent in factors if exponent < 0)
    return frozenset[Declaration]().union(*divisors, *map(_at_poles, parts(expr)))
