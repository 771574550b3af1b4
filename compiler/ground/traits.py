"""What can be told of an expression without data."""

from __future__ import annotations

from optc.compiler.instance.traits import cached, may_lack_value, parts
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Variable
from optc.dsl.records import record


@record
class HasValue(e.Condition):
    """That a condition either holds or fails. Only the grounder writes this, and never negates it."""

    condition: Expr


def is_literal(expr: Expr) -> bool:
    """Whether a condition is a binary variable, or its negation."""
    if isinstance(expr, e.Not):
        return is_literal(expr.operand)
    operand = expr.operand if isinstance(expr, e.IsOne) else None
    return isinstance(operand, e.Use) and isinstance(operand.declaration, Variable)


@cached
def is_partial(expr: Expr) -> bool:
    """Whether evaluating it rules some values out: those outside a domain, or in a strict margin."""
    if not expr.varies:
        return False
    return (
        isinstance(expr, e.Compare | e.Arrangement)
        or may_lack_value(expr)
        or any(map(is_partial, parts(expr)))
    )


@cached
def has_iff(expr: Expr) -> bool:
    """Whether an `iff` on variables occurs within it."""
    return expr.varies and (isinstance(expr, e.Iff) or any(map(has_iff, parts(expr))))


@cached
def may_fold(expr: Expr) -> bool:
    """Whether the data alone might decide a condition."""
    if isinstance(expr, e.Compare | e.IsOne | e.Arrangement | HasValue):
        return not expr.varies
    if not expr.varies or (isinstance(expr, e.Junction) and expr.domain):
        return True
    return any(map(may_fold, parts(expr)))


@cached
def count_comparisons(expr: Expr) -> int:
    """How many duals each row of a constraint has. Alternatives share theirs, since one is in force."""
    if not expr.varies or isinstance(expr, e.IsOne | e.Arrangement):
        return 0
    if isinstance(expr, e.Compare):
        return len(expr.relations)
    if isinstance(expr, e.Junction) and expr.domain:
        return 0
    counts = [count_comparisons(part) for part in parts(expr)]
    return sum(counts) if isinstance(expr, e.Junction) and expr.name == "all" else max(counts, default=0)
