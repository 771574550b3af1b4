"""A warning for each divisor that only its own division keeps from 0."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from optc.compiler.arrays import first_true
from optc.compiler.arrays.numerics import shown
from optc.compiler.ground.formulation import Formulation
from optc.compiler.instance.traits import parts
from optc.compiler.ir.calls import Operator
from optc.compiler.rewrites.poles import Poles, find_poles
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Formula
from optc.dsl.diagnostics import Diagnostic


def excluded_zeros(formulation: Formulation) -> list[Diagnostic]:
    """One warning for each place in the source."""
    with np.errstate(all="ignore"):
        poles_of = find_poles(formulation)
    found = {
        poles.nodes.expr.span: _warning(statement.origin, poles, row)
        for statement in formulation.statements
        for poles in poles_of.get(statement.origin, [])
        if (row := first_true(poles.surprising)) is not None
    }
    return list(found.values())


def _warning(origin: Formula, poles: Poles, row: int) -> Diagnostic:
    expr = poles.nodes.expr
    above, below = _sides(expr)
    message = f"{expr.span.quoted()} has no value where `{below}` is 0, so that is ruled out"
    label = ""
    if poles.margins[row] and not poles.exact[row]:
        label = f"it is kept at least {shown(poles.margins[row])} from 0, which `option strict_margin` sets"
    hint = "if that is meant, say so with a bound or a constraint"
    if poles.nodes.function is Operator.MONOMIAL and above:
        compared = next(_comparisons(origin.body, expr), None)
        relation, limit = compared or ("==", "ratio")
        if poles.signs[row] < 0:
            relation = relation.translate(str.maketrans("<>", "><"))
        how = "multiply it out" if compared else "declare a variable `ratio`, and multiply it out"
        hint = f"to allow 0, {how}: `{above} {relation} {limit} * {below}`"
        if poles.signs[row] == 0 and relation != "==":
            hint += ", where the divisor is not negative"
    return Diagnostic(message, expr.span, label, hint, severity="warning")


def _sides(expr: Expr) -> tuple[str, str]:
    """What is divided, if anything is, and the divisor or the argument, as text."""
    match expr:
        case e.Product():
            above, below = _factor(expr.factors[0]), []
            for operator, factor in zip(expr.operators, expr.factors[1:], strict=True):
                if operator == "/" and factor.varies:
                    below.append(_factor(factor))
                else:
                    above += f" {operator} {_factor(factor)}"
            return above, " * ".join(below)
        case e.Power():
            return "", _factor(expr.base)
    return "", _factor(expr.children[0])


def _factor(expr: Expr) -> str:
    text = " ".join(expr.span.text.split())
    return f"({text})" if isinstance(expr, e.Sum | e.Product | e.Choice) else text


def _comparisons(expr: Expr, ratio: Expr) -> Iterator[tuple[str, str]]:
    """The relation and the other side of each comparison that has the ratio for one side."""
    if isinstance(expr, e.Compare):
        for left, relation, right in zip(expr.operands, expr.relations, expr.operands[1:], strict=False):
            if _is(left, ratio):
                yield relation, _factor(right)
            elif _is(right, ratio):
                yield relation.translate(str.maketrans("<>", "><")), _factor(left)
    for part in parts(expr):
        if part.varies:
            yield from _comparisons(part, ratio)


def _is(expr: Expr, ratio: Expr) -> bool:
    return expr is ratio or (isinstance(expr, e.Use) and any(_is(part, ratio) for part in parts(expr)))
