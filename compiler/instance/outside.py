"""Saying why a key is not in a domain or a set, and which one was probably meant."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import is_text, quoted
from optc.compiler.instance import sets
from optc.compiler.instance.frame import Frame
from optc.dsl.ast import expressions as e
from optc.dsl.ast.model import Declaration, Set
from optc.dsl.diagnostics import closest

if TYPE_CHECKING:
    from optc.compiler.instance.evaluator import Evaluator

_MOST_COMPARED = 20_000


def why_outside(evaluator: Evaluator, declaration: Declaration, codes: Sequence[int]) -> tuple[str, str]:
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


def why_not_member(evaluator: Evaluator, expr: e.Expr, codes: Sequence[int], frame: Frame) -> tuple[str, str]:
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
    reason = f"{sets.shown_member([labels.key(code) for code in codes])} is not in {name}"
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
