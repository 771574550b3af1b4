"""What can be told without data about when a value is known."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Formula, Parameter, Variable
from optc.dsl.diagnostics import Diagnostic, ModelError, Span, error


def scenario_dependence_error(what: str, span: Span, label: str = "") -> ModelError:
    """The error for something that must be the same in every scenario."""
    hint = "wrap what differs in `expect(…)`, `worst(…)` or `cvar(…, 0.95)`"
    return error(f"{what} differs between scenarios", span, label=label, hint=hint)


def as_certain(expr: Expr, scenario: e.Index) -> Expr | None:
    """`x[1]` is one decision for all scenarios if its `stage t` comes to 1, which only the data tells.

    Such terms become implied expectations. None if the expression surely differs between scenarios.
    """
    for use in _scenario_uses(expr, scenario):
        if not isinstance(use.declaration, Variable) or isinstance(use.declaration.stage, e.Number):
            return None
    return _imply_expectations(expr, scenario)


def warn_early_revelation(random: Parameter) -> Diagnostic | None:
    """A `random` computed from a later one gives it away at stage 2, unless it has a stage of its own."""
    formula = random.value or random.default
    if random.stage or not formula or not random.scenario:
        return None
    for use in _scenario_uses(formula, random.scenario):
        source = use.declaration
        stage = source.stage if isinstance(source, Parameter) else None
        if stage and not (isinstance(stage, e.Number) and stage.value == 2):
            return Diagnostic(
                f"`{random.name}` is revealed at stage 2, and with it what it tells of `{source.name}`",
                use.span,
                hint=f"give `{random.name}` a `stage`, or declare it with `let`, which reveals nothing",
                severity="warning",
            )
    return None


def _imply_expectations(expr: Expr, scenario: e.Index) -> Expr:
    if scenario not in expr.free:
        return expr
    if isinstance(expr, e.Sum):
        return replace(expr, terms=tuple(_imply_expectations(term, scenario) for term in expr.terms))
    return e.Risk(expr.span, "expect", expr, scenario, implied=True)


def _scenario_uses(expr: Expr, scenario: e.Index) -> Iterator[e.Use]:
    """The randoms and variables that make an expression depend on the scenario, through every `let`."""
    pending, seen = [expr], set[Expr]()
    while pending:
        part = pending.pop()
        if scenario not in part.free or part in seen:
            continue
        seen.add(part)
        pending += part.children
        if isinstance(part, e.Use) and isinstance(part.declaration, Formula):
            pending.append(part.declaration.body)
        elif isinstance(part, e.Use) and part.declaration.scenario:
            yield part
