"""Finding, before any data is read, an index that is used on a set it does not run over."""

from __future__ import annotations

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Declaration, Parameter, Set
from optc.dsl.check.scopes import CheckState, Origins
from optc.dsl.diagnostics import Diagnostic, error


def format_heading(declaration: Declaration) -> str:
    """The name with its domain as written, such as `ship[p in Plants, Markets]`."""
    domain = ", ".join(" ".join(binding.span.text.split()) for binding in declaration.domain)
    return f"{declaration.name}[{domain}]" if domain else declaration.name


def check_subscripts(use: e.Use, state: CheckState) -> None:
    """The data may still make one set part of another, so only subscripts that are swapped are an error."""
    given = [_origin_of_key(subscript, state.origins) for subscript in use.subscripts]
    wanted = map(state.origins.get, use.declaration.indices)
    wrong = {
        (has, needs): subscript
        for subscript, has, needs in zip(use.subscripts, given, wanted, strict=True)
        if has and needs and has is not needs
    }
    for (has, needs), subscript in wrong.items():
        message = f"{subscript.span.quoted()} is a member of `{has.name}`"
        message += f", but `{use.declaration.name}` takes a member of `{needs.name}` here"
        if (needs, has) in wrong:
            hint = f"the subscripts are swapped: it is declared as `{format_heading(use.declaration)}`"
            raise error(message, subscript.span, hint)
        hint = f"if that is meant, declare `set {has.name} within {needs.name}`"
        state.report(Diagnostic(message, subscript.span, hint=hint, severity="warning"))


def _origin_of_key(key: Expr, origins: Origins) -> Set | None:
    match key:
        case e.IndexValue():
            return origins.get(key.index)
        case e.Use(declaration=Parameter(type=Expr() as members)):
            return find_origin(members, 0, origins)
        case e.SetQuery(name="first" | "last" | "next" | "prev"):
            return find_origin(key.members, key.component, origins)
    return None


def find_origin(members: Expr, position: int, origins: Origins) -> Set | None:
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
                return _origin_of_key(member[position], origins)
            case _:
                return None
