"""Finding, before any data is read, an index that is used on a set it does not run over."""

from __future__ import annotations

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Declaration, Parameter, Set
from optc.dsl.check.scopes import CheckState
from optc.dsl.diagnostics import Diagnostic, error


def signature(declaration: Declaration) -> str:
    domain = ", ".join(" ".join(binding.span.text.split()) for binding in declaration.domain)
    return f"{declaration.name}[{domain}]" if domain else declaration.name


def check_subscripts(use: e.Use, progress: CheckState) -> None:
    """The data may still make one set part of another, so only subscripts that are swapped are an error."""
    given = [_origin_of_key(subscript, progress) for subscript in use.subscripts]
    wanted = [_origin_of_index(index, progress) for index in use.declaration.indices]
    wrong = {
        (has, needs): subscript
        for subscript, has, needs in zip(use.subscripts, given, wanted, strict=True)
        if has and needs and has is not needs
    }
    for (has, needs), subscript in wrong.items():
        assert has and needs
        message = f"{subscript.span.quoted()} is a member of `{has.name}`"
        message += f", but `{use.declaration.name}` takes a member of `{needs.name}` here"
        if (needs, has) in wrong:
            hint = f"the subscripts are swapped: it is declared as `{signature(use.declaration)}`"
            raise error(message, subscript.span, hint=hint)
        hint = f"if that is meant, declare `set {has.name} within {needs.name}`"
        progress.note(Diagnostic(message, subscript.span, hint=hint, severity="warning"))


def _origin_of_key(key: Expr, progress: CheckState) -> Set | None:
    match key:
        case e.IndexValue():
            return _origin_of_index(key.index, progress)
        case e.Use(declaration=Parameter(type=Expr() as members)):
            return _origin(members, 0, progress)
        case e.SetQuery(name="first" | "last" | "next" | "prev"):
            return _origin(key.members, key.component, progress)
    return None


def _origin_of_index(index: e.Index, progress: CheckState) -> Set | None:
    if index not in progress.origins:
        found = progress.ranges.get(index)
        progress.origins[index] = _origin(*found, progress) if found else None
    return progress.origins[index]


def _origin(members: Expr, position: int, progress: CheckState) -> Set | None:
    """The set from the data that the keys at one position of the members surely come from."""
    while True:
        match members:
            case e.Use(declaration=Set() as declared):
                if not (shape := declared.within or declared.value):
                    return None if declared.domain or declared.default else declared
                members = shape
            case e.SetOperation(operator="*", left=left, right=right) if position >= left.width:
                members, position = right, position - left.width
            case e.SetOperation(operator="*" | "-", left=left):
                members = left
            case e.SetOf(members=(member,)) if position < len(member):
                return _origin_of_key(member[position], progress)
            case _:
                return None
