"""Whether a copy of a library model still states the same mathematics.

Comments, layout, the names of indices, reports, and added checks make no difference. All else does.
"""

from __future__ import annotations

from dataclasses import fields, is_dataclass
from itertools import zip_longest

from optc.dsl.ast.expressions import Index
from optc.dsl.ast.model import Check, Declaration, Model, Report
from optc.dsl.diagnostics import Span


def first_difference(copy: Model, original: Model) -> Declaration | None:
    """The first statement that was changed or added (the copy's) or removed (the original's)."""
    checks = {check.name for check in original.all(Check)}
    names = {declaration.name for declaration in copy.declarations}
    for ours, theirs in zip_longest(_statements(copy, checks), _statements(original, checks)):
        if ours is None or theirs is None or _statement_shape(ours) != _statement_shape(theirs):
            return theirs if ours is None or (theirs and theirs.name not in names) else ours
    return None


def _statements(model: Model, checks: set[str]) -> list[Declaration]:
    return [
        declaration
        for declaration in model.declarations
        if not isinstance(declaration, Report | Check) or declaration.name in checks
    ]


def _statement_shape(declaration: Declaration) -> object:
    indices: dict[Index, int] = {}
    parts = [field.name for field in fields(declaration) if field.name != "description"]
    return type(declaration), [_shape(getattr(declaration, part), indices) for part in parts]


def _shape(node: object, indices: dict[Index, int]) -> object:
    match node:
        case Span():
            return None
        case Index():
            return Index, indices.setdefault(node, len(indices))
        case Report():
            return _statement_shape(node)
        case Declaration():
            return Declaration, node.name
        case tuple():
            return [_shape(item, indices) for item in node]
    if is_dataclass(node):
        return type(node), [_shape(getattr(node, field.name), indices) for field in fields(node)]
    return node
