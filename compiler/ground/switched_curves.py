"""A warning for `on * piecewise(x, …)` whose points leave out 0: x must lie among them even when off."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Mask, every, first_true
from optc.compiler.arrays.numerics import shown
from optc.compiler.ground.formulation import Formulation
from optc.compiler.instance.traits import cached, parts, unknowns
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.literals import ALWAYS
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Variable
from optc.dsl.diagnostics import Diagnostic


def switched_curves(formulation: Formulation) -> list[Diagnostic]:
    """A warning for each such function whose argument could be 0, going by the declared bounds."""
    found = {}
    for statement in formulation.statements:
        for nodes in statement.graph.families:
            if not (nodes.points and nodes.expr in _switched(statement.origin.body)):
                continue
            xs, starts = nodes.points.xs, nodes.points.starts
            first, last = xs[starts[:-1]], xs[starts[1:] - 1]
            kept = ((first > 0) | (last < 0)) & (nodes.guards == ALWAYS)
            if (row := first_true(kept & _may_be_zero(formulation, nodes.calls.arguments))) is not None:
                assert isinstance(nodes.expr, e.Piecewise)
                found[nodes.expr] = Diagnostic(
                    f"this keeps {nodes.expr.argument.span.quoted()} from 0, even when it is switched off",
                    nodes.expr.span,
                    f"its points run from {shown(first[row])} to {shown(last[row])}",
                    "write `if … then piecewise(…) else 0`, which applies only when on, or add a point at 0",
                    severity="warning",
                )
    return list(found.values())


def _may_be_zero(formulation: Formulation, rows: Affine) -> Mask:
    """Whether the variables of each row may all be 0."""
    allows = np.append((formulation.lower <= 0) & (formulation.upper >= 0), True)
    return every(rows.rows, allows[np.minimum(rows.columns, formulation.width)], rows.size) & (
        rows.counts > 0
    )


@cached
def _switched(expr: Expr) -> frozenset[Expr]:
    """The piecewise functions within it that are multiplied by a binary."""
    found = frozenset[Expr]().union(*(_switched(part) for part in parts(expr) if part.varies))
    if isinstance(expr, e.Product) and any(map(_is_switch, expr.factors)):
        return found.union(*(_curves(factor) for factor in expr.factors if not _is_switch(factor)))
    return found


def _is_switch(expr: Expr) -> bool:
    if isinstance(expr, e.Choice) and not (expr.then.varies or expr.otherwise.varies):
        return expr.varies
    binaries = (isinstance(each, Variable) and each.type == "binary" for each in unknowns(expr))
    return expr.varies and (all(binaries) or (isinstance(expr, e.Aggregate) and expr.name == "count"))


@cached
def _curves(expr: Expr) -> frozenset[Expr]:
    own = frozenset([expr] if isinstance(expr, e.Piecewise) else [])
    return own.union(*(_curves(part) for part in parts(expr) if part.varies))
