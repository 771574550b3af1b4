"""From a formulation to the program that a target accepts."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from optc.compiler.arrays import first_true
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.graph import Rule
from optc.compiler.ground.statements import GroundConstraint, GroundObjective
from optc.compiler.ir.program import Constraints, Goal, Program
from optc.compiler.ir.targets import CLARABEL, Encodings, NotAccepted, Target
from optc.compiler.rewrites.output import Output
from optc.dsl.diagnostics import Diagnostic, ModelError

if TYPE_CHECKING:
    from optc.compiler.rewrites.findings import Findings

CONVEX = Target("an uncertainty set", integers=False, cones=CLARABEL.cones)
_AUTOMATIC = Encodings()


def lower(
    formulation: Formulation,
    target: Target,
    encodings: Encodings = _AUTOMATIC,
    findings: Findings | None = None,
) -> Program:
    """Raises `NotAccepted` where the target cannot hold a statement. What was done is added to `findings`."""
    if not target.integers and (column := first_true(formulation.integer)) is not None:
        origin = next(found.origin for found in formulation.variables if column < found.start + found.size)
        message = f"{target.name} cannot take the integer variable `{origin.name}`"
        raise NotAccepted(Diagnostic(message, origin.span, hint="use `--solver highs` or `--solver scip`"))
    with np.errstate(all="ignore"):
        return _as_it_stands(formulation) or _rewritten(formulation, target, encodings, findings)


def _as_it_stands(formulation: Formulation) -> Program | None:
    rows = [plain_rows(constraint) for constraint in formulation.constraints]
    goals = [plain_goal(objective) for objective in formulation.objectives]
    if None in rows or None in goals:
        return None
    return Program(
        source=formulation.instance.model.source,
        labels=formulation.instance.labels,
        variables=formulation.variables,
        lower=formulation.lower,
        upper=formulation.upper,
        integer=formulation.integer,
        constraints=tuple(family for families in rows for family in families or ()),
        goals=tuple(filter(None, goals)),
    )


def _rewritten(
    formulation: Formulation, target: Target, encodings: Encodings, findings: Findings | None
) -> Program:
    # A linear model need not wait for the rewrites to be imported.
    from optc.compiler.rewrites.findings import Findings
    from optc.compiler.rewrites.rewriting import Rewriting

    rewriting = Rewriting(formulation, target, encodings, findings or Findings())
    for constraint in formulation.constraints:
        rewriting.constraint(constraint)
    for objective in formulation.objectives:
        rewriting.objective(objective)
    return rewriting.program()


def lower_uncertainty_set(formulation: Formulation) -> Program:
    try:
        return lower(formulation.uncertainty_set(), CONVEX)
    except NotAccepted as refusal:
        hint = "what is assumed of `uncertain` values must be convex, and have no alternatives"
        raise ModelError(replace(refusal.diagnostics[0], hint=hint)) from None


def plain_rows(statement: GroundConstraint) -> list[Constraints] | None:
    """None unless the constraint is linear as it stands."""
    output, graph = Output(statement.origin, statement.keys), statement.graph
    rules = [step for step in graph.steps if isinstance(step, Rule) and not step.confines]
    if len(rules) < len(graph.steps) or not all(rule.plain(graph.width).all() for rule in rules):
        return None
    for rule in rules:
        output.rows(rule.body, rule.sense, "rule", rule.place)
    return output.families(lambda columns: columns)


def plain_goal(statement: GroundObjective) -> Goal | None:
    if statement.graph.steps:
        return None
    return Goal(statement.origin, statement.origin.sense == "maximize", statement.body)
