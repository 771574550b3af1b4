"""Holding a parameter's values to its declared type and bounds."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints, Mask, first_true
from optc.compiler.arrays.labels import is_text, quoted
from optc.compiler.instance import sets
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.numerics import compare, is_whole, shown
from optc.compiler.instance.outside import why_not_member
from optc.dsl.ast.expressions import Expr, Kind, Relation
from optc.dsl.ast.model import Parameter
from optc.dsl.diagnostics import ModelError, Span, error

if TYPE_CHECKING:
    from optc.compiler.instance.evaluator import Evaluator


def check_values(
    evaluator: Evaluator,
    parameter: Parameter,
    values: NDArray[Any],
    rows: Ints,
    place: Callable[[int], str] | None = None,
) -> None:
    """`values` are those of `rows` of the domain; `place` says where each was read."""
    if parameter.type in ("real", "text") and not (parameter.lower or parameter.upper):
        return
    rules = [rule for rule in (parameter.type, *parameter.lower, *parameter.upper) if isinstance(rule, Expr)]
    frame = (
        evaluator.instance.frame(parameter, rows) if any(rule.free for rule in rules) else Frame(len(rows))
    )

    def refusal(wrong: Mask, rule: str, span: Span, hint: str = "") -> ModelError:
        at, others = int(wrong.argmax()), int(wrong.sum()) - 1
        keyed = parameter.kind is Kind.KEY
        value = quoted(evaluator.labels.key(values[at])) if keyed else shown(values[at])
        message = f"`{evaluator.instance.name(parameter, rows[at])}` is {value}, but {rule}"
        return error(message + likewise(others), span, hint=hint, place=place(at) if place else "")

    if isinstance(parameter.type, Expr):
        wrong = ~sets.contains(evaluator, parameter.type, [values], frame)
        if (at := first_true(wrong)) is not None:
            hint = why_not_member(evaluator, parameter.type, [values[at]], frame.take(np.array([at])))[1]
            raise refusal(wrong, f"must be in {parameter.type.span.quoted()}", parameter.type.span, hint)
    elif parameter.type == "integer" and (wrong := ~is_whole(values) & ~np.isinf(values)).any():
        raise refusal(wrong, "must be an integer", parameter.span)
    elif parameter.type == "binary" and (wrong := (values != 0) & (values != 1)).any():
        raise refusal(wrong, "must be 0 or 1", parameter.span)

    sides: list[tuple[tuple[Expr, ...], Relation, str]] = [
        (parameter.lower, ">=", "at least"),
        (parameter.upper, "<=", "at most"),
    ]
    for bounds, relation, words in sides:
        for bound in bounds:
            if parameter.kind is Kind.KEY and (wrong := is_text(values)).any():
                raise refusal(wrong, "must be a number, because it has a bound", bound.span)
            limits = evaluator.number(bound, frame)
            wrong = ~compare(values.astype(np.float64), relation, limits)
            if (at := first_true(wrong)) is not None:
                raise refusal(wrong, f"must be {words} {shown(limits[at])}", bound.span)


def likewise(others: int) -> str:
    return f" (and {others:,} more like it)" if others else ""
