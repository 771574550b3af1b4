"""A warning for a piecewise function that jumps, and is used in several places or at data on the jump."""

from __future__ import annotations

from collections import Counter

from optc.compiler.ground.formulation import Formulation
from optc.compiler.instance.state import AtJump
from optc.compiler.ir.calls import Breakpoints
from optc.dsl.diagnostics import Diagnostic


def repeated_jumps(formulation: Formulation) -> list[Diagnostic]:
    """A warning for each such function."""
    uses = Counter(
        nodes.expr
        for statement in formulation.statements
        for nodes in statement.graph.families
        if nodes.points and _jumps(nodes.points)
    )
    message = "this function jumps, and each place that uses it may take a different side of a jump"
    hint = "to have one value everywhere, declare a variable and a constraint that equates it to the function"
    at_data = [found for found in formulation.instance.warnings if isinstance(found, AtJump)]
    return at_data + [
        Diagnostic(message, expr.span, hint=hint, severity="warning")
        for expr, count in uses.items()
        if count > 1
    ]


def _jumps(points: Breakpoints) -> bool:
    return bool((points.same_x & (points.ys[1:] != points.ys[:-1])).any())
