"""Rules about whole declarations, which no single expression shows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import fields
from typing import NamedTuple

from optc.dsl import limits
from optc.dsl.ast import expressions as e
from optc.dsl.ast import model as m
from optc.dsl.ast.expressions import Expr, expressions_in
from optc.dsl.check.kinds import parts
from optc.dsl.check.scopes import Macro, OverLimit, Scope
from optc.dsl.diagnostics import Diagnostic, error
from optc.dsl.parse.parser import too_deep
from optc.dsl.signatures import SIGNATURES

_NOUNS = {m.Set: "set", m.Parameter: "parameter", m.Variable: "variable", m.Let: "expression"}


class _Summary(NamedTuple):
    """Of a formula, with the formulas that it uses written out."""

    depth: int
    copies: int
    for_reports: Expr | None
    variable: e.Use | None


class ModelRules:
    def __init__(self) -> None:
        self._summaries: dict[m.Declaration, _Summary] = {}
        self._randomness: dict[type[m.Declaration], m.Declaration] = {}

    def check(self, declaration: m.Declaration) -> None:
        if isinstance(declaration, m.Scenarios | m.Normal):
            self._randomness.setdefault(type(declaration), declaration)
            if len(self._randomness) > 1:
                hint = "give the normal values as scenarios too"
                raise error(
                    "a model cannot have both `scenarios` and normal values", declaration.span, hint=hint
                )
        if not isinstance(declaration, m.Formula):
            return
        summary = self._summaries[declaration] = self._summary(declaration.body)
        if summary.depth > limits.max_nesting():
            raise OverLimit(too_deep(declaration.span))
        if summary.copies > limits.max_expansion():
            message = f"`{declaration.name}` expands to more than {limits.max_expansion():,} pieces"
            raise OverLimit(
                Diagnostic(message, declaration.span, hint="raise the limit with OPTC_MAX_EXPANSION")
            )
        if summary.for_reports and not isinstance(declaration, m.Let | m.Report):
            part = summary.for_reports
            name = part.name if isinstance(part, e.Function) else "%"
            message = (
                f"`{name}` applies to data and in reports, but here `{declaration.name}` has it on variables"
            )
            is_whole = name in ("floor", "ceil", "round", "%")
            hint = (
                "use an `integer` variable, with constraints"
                if is_whole
                else "approximate it with `piecewise`"
            )
            raise error(message, part.span, hint=hint)
        if summary.variable and isinstance(declaration, m.Assumption):
            message = (
                f"`assume` is for `uncertain` values, but {summary.variable.span.quoted()} is a variable"
            )
            raise error(message, summary.variable.span, hint="a condition on variables is a `constraint`")

    def _summary(self, expr: Expr) -> _Summary:
        inner = [self._summary(child) for child in expr.children]
        own = _Summary(1, 0, expr if _is_for_reports(expr) else None, None)
        if isinstance(expr, e.Use) and isinstance(expr.declaration, m.Variable):
            own = own._replace(variable=expr)
        elif isinstance(expr, e.Use) and expr.declaration in self._summaries:
            inner.append(self._summaries[expr.declaration])
            own = own._replace(copies=1)
        if not inner:
            return own
        depths, copies, functions, variables = zip(own, *inner, strict=True)
        return _Summary(
            1 + max(depths),
            sum(copies),
            next(filter(None, functions), None),
            next(filter(None, variables), None),
        )


def _is_for_reports(expr: Expr) -> bool:
    if isinstance(expr, e.Product) and "%" in expr.operators:
        last = len(expr.operators) - expr.operators[::-1].index("%")
        return any(factor.varies for factor in expr.factors[: last + 1])
    return isinstance(expr, e.Function) and SIGNATURES[expr.name].data_only and expr.varies


def scenarios_first(declarations: Sequence[m.Declaration]) -> list[m.Declaration]:
    """`scenarios` may be written below what needs it, which is then moved after it."""
    scenarios = next((found for found in declarations if isinstance(found, m.Scenarios)), None)
    if not scenarios:
        return list(declarations)
    place = declarations.index(scenarios)
    waiting: dict[m.Declaration, None] = {}
    for declaration in declarations[: place + 1]:
        written = expressions_in(tuple(getattr(declaration, field.name) for field in fields(declaration)))
        needs = (
            part
            for expr in written
            for part in parts(expr)
            if isinstance(part, e.Risk) or (isinstance(part, e.Use) and part.declaration in waiting)
        )
        need = next(needs, None)
        if need and declaration is scenarios:
            raise error(f"the scenarios cannot depend on {need.span.quoted()}, which needs them", need.span)
        if need or declaration.scenario:
            waiting[declaration] = None
    ready = [declaration for declaration in declarations[: place + 1] if declaration not in waiting]
    return [*ready, *waiting, *declarations[place + 1 :]]


def unused(scope: Scope) -> Iterator[Diagnostic]:
    """What a file declares and nothing uses. A file without variables may be meant for others to import."""
    if not any(isinstance(name.meaning, m.Variable) for name in scope.names.values()):
        return
    for word, name in scope.names.items():
        if name.used or name.span.source is not scope.source or word.startswith("_"):
            continue
        if isinstance(name.meaning, Macro):
            noun = "function" if name.meaning.node.kind == "def" else "template"
        elif isinstance(name.meaning, m.Uncertain | m.Normal):
            noun = "value"
        elif not (
            noun := next((noun for kind, noun in _NOUNS.items() if isinstance(name.meaning, kind)), "")
        ):
            continue
        yield Diagnostic(f"the {noun} `{word}` is never used", name.span, severity="warning")
