"""Type checking: each `as_…` returns an expression as the kind that its place needs, or raises."""

from __future__ import annotations

import re
from collections.abc import Iterator
from decimal import Decimal

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Kind
from optc.dsl.ast.model import Formula, Parameter, Variable
from optc.dsl.diagnostics import ModelError, Span, error, error_about, pluralise
from optc.dsl.integers import fits_a_float

_HINTS = {
    (Kind.CONDITION, Kind.NUMBER): (
        "`count(…)` is how many conditions hold; `(if … then 1 else 0)` also counts"
    ),
    (Kind.SET, Kind.NUMBER): "`size(…)` is the number of members",
    (Kind.NUMBER, Kind.CONDITION): "compare it with `<=`, `>=` or `==`; only what is `binary` stands alone",
    (Kind.KEY, Kind.CONDITION): "compare it with `==`, or test it with `in`",
    (Kind.NUMBER, Kind.SET): "`1..n` is the numbers from 1 to n, and `{…}` lists members",
    (Kind.KEY, Kind.SET): "`{…}` lists members",
    (Kind.SET, Kind.KEY): "name one member with an index, as in `for i in …`",
}


def kind_error(expr: Expr, wanted: Kind) -> ModelError:
    """The error for an expression of another kind than `wanted`."""
    hint = _HINTS.get((expr.kind, wanted), "")
    return error_about(expr.span, f"is {expr.kind.value}, but {wanted.value} is needed here", hint)


def as_value(expr: Expr, wanted: Kind = Kind.NUMBER) -> Expr:
    """A number or a key. An error asks for the one that is `wanted`."""
    if expr.kind in (Kind.CONDITION, Kind.SET):
        raise kind_error(expr, wanted)
    return expr


def as_number(expr: Expr) -> Expr:
    """A number; a key that is written as an integer becomes one, unless it is too long for that."""
    if isinstance(expr, e.Text):
        if is_integer_text(expr):
            return e.Number(expr.span, float(expr.value)) if fits_a_float(Decimal(expr.value)) else expr
        raise error_about(expr.span, "is a text, but a number is needed here")
    if isinstance(expr, e.Choice) and expr.kind in (Kind.NUMBER, Kind.KEY):
        return e.Choice(expr.span, expr.condition, as_number(expr.then), as_number(expr.otherwise))
    return as_value(expr)


def is_integer_text(text: e.Text) -> bool:
    """Whether it is a key such as "7", or an integer too long for a float to hold exactly."""
    return bool(re.fullmatch(r"-?(0|[1-9][0-9]*)(\.0+)?", text.value))


def as_key(expr: Expr, role: str) -> Expr:
    """A key or a number that the data gives."""
    return as_data(as_value(expr, Kind.KEY), role)


def as_set(expr: Expr) -> Expr:
    """A set; nothing else becomes one."""
    if expr.kind is not Kind.SET:
        raise kind_error(expr, Kind.SET)
    return expr


def as_condition(expr: Expr) -> Expr:
    """A condition; a binary becomes the condition that it is 1."""
    if expr.kind is Kind.CONDITION:
        return expr
    if isinstance(expr, e.Choice):
        return e.Choice(expr.span, expr.condition, as_condition(expr.then), as_condition(expr.otherwise))
    if not _is_binary(expr):
        raise kind_error(expr, Kind.CONDITION)
    return e.IsOne(expr.span, expr)


def _is_binary(expr: Expr) -> bool:
    match expr:
        case e.Use(declaration=Variable(type=type) | Parameter(type=type)):
            return type == "binary"
        case e.Use(declaration=Formula(body=body)):
            return _is_binary(body)
        case e.Choice():
            return _is_binary(expr.then) and _is_binary(expr.otherwise)
    return False


def as_data(expr: Expr, role: str, hint: str = "") -> Expr:
    """What the data alone gives. `role` names the place, such as "a subscript"."""
    if expr.varies:
        culprit = next(use for use in uses(expr) if use.varies)
        what = "is a variable" if isinstance(culprit.declaration, Variable) else "is not"
        what = "depends on variables" if isinstance(culprit.declaration, Formula) else what
        message = f"{role} must be known from the data, but `{culprit.declaration.name}` {what}"
        raise error(message, culprit.span, hint)
    return expr


def check_width(found: int, members: Expr, span: Span) -> None:
    """Refuses a tuple of `found` keys where the set's members have another number."""
    if members.width not in (0, found):
        message = f"each member of {members.span.quoted()} has {pluralise(members.width, 'key')}"
        hint = "a set of pairs is declared as `set A within S * S`" if members.width == 1 else ""
        raise error(f"{message}, but {span.quoted()} has {found}", span, hint)


def walk(expr: Expr) -> Iterator[Expr]:
    """The expression and everything in it, in the order written."""
    pending = [expr]
    while pending:
        yield (part := pending.pop())
        pending += reversed(part.children)


def uses(expr: Expr) -> Iterator[e.Use]:
    """The uses of declared names in an expression, in the order written."""
    return (part for part in walk(expr) if isinstance(part, e.Use))
