"""Holding data to its declarations: a value to its type and bounds, and a key to its set.

Each refusal says why, and which key was probably meant.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Ints, Mask, first_true
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import is_text, quoted, quoted_member
from optc.compiler.arrays.numerics import as_limits, compare, is_whole, shown
from optc.compiler.data.names import and_others
from optc.compiler.data.tables import Place
from optc.compiler.instance import sets
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.integers import check_exact
from optc.compiler.instance.state import Evaluates
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Declaration, Parameter, Set
from optc.dsl.diagnostics import ModelError, Span, closest, error

_MOST_COMPARED = 20_000


def check_values(
    evaluator: Evaluates, parameter: Parameter, values: NDArray[Any], rows: Ints, place: Place | None = None
) -> None:
    """Refuses a value outside the parameter's type or bounds.

    `values` are those of `rows` of the domain, and `place` says where each was read.
    """
    if parameter.type in ("real", "text") and not (parameter.lower or parameter.upper):
        return
    rules = e.expressions_in((parameter.type, parameter.lower, parameter.upper))
    is_indexed = any(rule.free for rule in rules)
    frame = evaluator.instance.frame(parameter, rows) if is_indexed else Frame(len(rows))

    def refusal(wrong: Mask, rule: str, span: Span, hint: str = "") -> ModelError:
        at = int(wrong.argmax())
        value = shown_value(evaluator, parameter.kind, values[at])
        message = f"`{evaluator.instance.name(parameter, rows[at])}` is {value}, but {rule}"
        return error(message + and_others(wrong.sum() - 1), span, hint=hint, place=place(at) if place else "")

    match parameter.type:
        case e.Expr() as members:
            wrong = ~sets.contains(evaluator, members, [values], frame)
            if (at := first_true(wrong)) is not None:
                _, hint = why_not_member(evaluator, members, [values[at]], frame.row(at))
                raise refusal(wrong, f"must be in {members.span.quoted()}", members.span, hint)
        case "integer":
            if (wrong := ~is_whole(values) & ~np.isinf(values)).any():
                raise refusal(wrong, "must be an integer", parameter.span)
            if isinstance(parameter.value, e.Product | e.Aggregate | e.Sum):
                check_exact(evaluator, values, parameter.value, evaluator.instance.frame(parameter, rows))
        case "binary":
            if (wrong := (values != 0) & (values != 1)).any():
                raise refusal(wrong, "must be 0 or 1", parameter.span)
        case other:
            assert other in ("real", "text")

    for position, bound in enumerate((*parameter.lower, *parameter.upper)):
        if parameter.kind is e.Kind.KEY and (wrong := is_text(values)).any():
            raise refusal(wrong, "must be a number, because it has a bound", bound.span)
        limits, is_lower = as_limits(evaluator.number(bound, frame)), position < len(parameter.lower)
        wrong = ~compare(values.astype(np.float64), ">=" if is_lower else "<=", limits)
        if (at := first_true(wrong)) is not None:
            rule = f"must be at {'least' if is_lower else 'most'} {shown(limits[at])}"
            raise refusal(wrong, rule, bound.span)


def shown_value(evaluator: Evaluates, kind: e.Kind, value: Any) -> str:
    """A number, or the key that a code stands for, as a message gives it."""
    return quoted(evaluator.labels.key(value)) if kind is e.Kind.KEY else shown(value)


def why_outside(evaluator: Evaluates, declaration: Declaration, codes: Sequence[int]) -> tuple[str, str]:
    """A reason and a hint, from the first binding of the domain that refuses the keys."""
    frame = Frame.over(KeyTable([np.array([code]) for code in codes], 1), declaration.indices)
    for binding in declaration.domain:
        keys = [
            frame.keys(item) if isinstance(item, e.Index) else evaluator.probe(item, frame)
            for item in binding.pattern
        ]
        if not sets.contains(evaluator, binding.members, keys, frame)[0]:
            return why_not_member(evaluator, binding.members, [int(key[0]) for key in keys], frame)
        if binding.filter and not evaluator.truth(binding.filter, frame)[0]:
            return f"{binding.filter.span.quoted()} does not hold there", ""
    return "", ""


def why_not_member(evaluator: Evaluates, expr: e.Expr, codes: Sequence[int], frame: Frame) -> tuple[str, str]:
    """A reason and a hint, naming the one key at fault where the set is within a product."""
    keys = [np.array([code]) for code in codes]
    if isinstance(expr, e.SetOperation) and expr.operator == "*":
        split = expr.left.width
        if sets.contains(evaluator, expr.left, keys[:split], frame)[0]:
            return why_not_member(evaluator, expr.right, codes[split:], frame)
        return why_not_member(evaluator, expr.left, codes[:split], frame)
    if len(codes) > 1 and isinstance(expr, e.Use) and isinstance(expr.declaration, Set):
        within = expr.declaration.within
        if within and not within.free and not sets.contains(evaluator, within, keys, frame)[0]:
            return why_not_member(evaluator, within, codes, frame)

    labels, name = evaluator.labels, expr.span.quoted()
    reason = f"{quoted_member([labels.key(code) for code in codes])} is not in {name}"
    if len(codes) > 1:
        return reason, ""
    (members,) = sets.listing(evaluator, expr, frame, 1)[1]
    if len(members) == 0:
        return f"{reason}, which is empty", ""
    if not is_text(members).any() and (np.diff(members) == 1).all():
        extent = f"{members[0]}..{members[-1]}"
        return reason if expr.span.text == extent else f"{reason}, which is {extent}", ""
    candidates = {str(key): key for key in labels.keys(members[:_MOST_COMPARED])}
    if is_text(keys[0])[0] and (meant := closest(str(labels.key(codes[0])), candidates)):
        return reason, f"did you mean {quoted(candidates[meant])}?"
    listed = ", ".join(map(quoted, labels.keys(members[:6])))
    return reason, f"{name} holds {listed}{', …' if len(members) > 6 else ''}"
