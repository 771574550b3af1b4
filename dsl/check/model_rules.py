"""Rules about whole declarations, which no single expression shows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from optc.dsl import limits
from optc.dsl.ast import expressions as e
from optc.dsl.ast import model as m
from optc.dsl.ast.expressions import Expr
from optc.dsl.check.kinds import walk
from optc.dsl.check.scopes import Macro, OverLimit, Scope
from optc.dsl.diagnostics import Diagnostic, error
from optc.dsl.signatures import INTEGER_REMEDY, SIGNATURES

_NOUNS: dict[type | str, str] = {
    m.Set: "set",
    m.Parameter: "parameter",
    m.Variable: "variable",
    m.Let: "expression",
    **dict.fromkeys([m.Uncertain, m.Normal], "value"),
    "def": "function",
    "template": "template",
}


class _Summary(NamedTuple):
    """Of a formula, with the formulas that it uses written out."""

    depth: int
    copies: int
    data_only: Expr | None
    variable: e.Use | None


class ModelRules:
    """Checks declarations in order, and remembers each formula for those that use it."""

    def __init__(self) -> None:
        self._summaries: dict[m.Declaration, _Summary] = {}
        self._randomness: set[type] = set()

    def check(self, declaration: m.Declaration) -> None:
        """Refuses mixed kinds of randomness, a formula beyond the limits, and variables out of place."""
        if isinstance(declaration, m.Scenarios | m.Normal):
            self._randomness.add(type(declaration))
            if len(self._randomness) > 1:
                message = "a model cannot have both `scenarios` and normal values"
                raise error(message, declaration.span, "give the normal values as scenarios too")
        if not isinstance(declaration, m.Formula):
            return
        summary = self._summaries[declaration] = self._summarise(declaration.body)
        if summary.depth > limits.max_nesting():
            raise OverLimit(limits.nesting_error(declaration.span))
        if summary.copies > limits.max_expansion():
            message = f"`{declaration.name}` expands to more than {limits.max_expansion():,} pieces"
            hint = "raise the limit with OPTC_MAX_EXPANSION"
            raise OverLimit(Diagnostic(message, declaration.span, hint=hint))
        if (part := summary.data_only) and not isinstance(declaration, m.Let | m.Report):
            name = part.name if isinstance(part, e.Function | e.Aggregate) else "%"
            hint = INTEGER_REMEDY if name == "%" else SIGNATURES[name].remedy
            message = f"`{name}` applies to data and in reports, but here `{declaration.name}` has it"
            raise error(f"{message} on variables", part.span, hint)
        if (use := summary.variable) and isinstance(declaration, m.Assumption):
            message = f"`assume` is for `uncertain` values, but {use.span.quoted()} is a variable"
            raise error(message, use.span, "a condition on variables is a `constraint`")

    def _summarise(self, expr: Expr) -> _Summary:
        inner = [self._summarise(child) for child in expr.children]
        own = _Summary(1, 0, expr if _is_data_only(expr) else None, None)
        if isinstance(expr, e.Use) and isinstance(expr.declaration, m.Variable):
            own = own._replace(variable=expr)
        elif isinstance(expr, e.Use) and expr.declaration in self._summaries:
            inner.append(self._summaries[expr.declaration])
            own = own._replace(copies=1)
        if not inner:
            return own
        depths, copies, functions, variables = zip(own, *inner, strict=True)
        function, variable = next(filter(None, functions), None), next(filter(None, variables), None)
        return _Summary(1 + max(depths), sum(copies), function, variable)


def _is_data_only(expr: Expr) -> bool:
    if isinstance(expr, e.Product) and "%" in expr.operators:
        last = len(expr.operators) - expr.operators[::-1].index("%")
        return any(factor.varies for factor in expr.factors[: last + 1])
    return isinstance(expr, e.Function | e.Aggregate) and SIGNATURES[expr.name].data_only and expr.varies


def hoist_scenarios(declarations: Sequence[m.Declaration]) -> list[m.Declaration]:
    """`scenarios` may be written below what needs it, which is then moved after it."""
    scenarios = next((found for found in declarations if isinstance(found, m.Scenarios)), None)
    if not scenarios:
        return list(declarations)
    place = declarations.index(scenarios)
    waiting: dict[m.Declaration, None] = {}
    for declaration in declarations[: place + 1]:
        needs = (
            part
            for expr in declaration.expressions()
            for part in walk(expr)
            if isinstance(part, e.Risk) or (isinstance(part, e.Use) and part.declaration in waiting)
        )
        need = next(needs, None)
        if need and declaration is scenarios:
            raise error(f"the scenarios cannot depend on {need.span.quoted()}, which needs them", need.span)
        if need or declaration.scenario:
            waiting[declaration] = None
    ready = [declaration for declaration in declarations[: place + 1] if declaration not in waiting]
    return [*ready, *waiting, *declarations[place + 1 :]]


def warn_unused(scope: Scope) -> Iterator[Diagnostic]:
    """What a file declares and nothing uses. A file without variables may be meant for others to import."""
    if not any(isinstance(symbol.meaning, m.Variable) for symbol in scope.symbols.values()):
        return
    for word, symbol in scope.symbols.items():
        if symbol in scope.state.used or symbol.span.source is not scope.source or word.startswith("_"):
            continue
        meaning = symbol.meaning
        if noun := _NOUNS.get(meaning.node.kind if isinstance(meaning, Macro) else type(meaning)):
            yield Diagnostic(f"the {noun} `{word}` is never used", symbol.span, severity="warning")
