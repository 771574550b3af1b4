"""Statements that are linear as they stand, and need no rewrite."""

from __future__ import annotations

from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.graph import Implication
from optc.compiler.ground.statements import GroundConstraint, GroundObjective
from optc.compiler.ir.program import Constraints, Goal, Program
from optc.compiler.rewrites.output import Output


def plain_program(formulation: Formulation) -> Program | None:
    """None unless every statement is linear as it stands."""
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


def plain_rows(statement: GroundConstraint) -> list[Constraints] | None:
    """None unless the constraint is linear as it stands."""
    output, graph = Output(statement.origin, statement.keys), statement.graph
    rules = [step for step in graph.steps if isinstance(step, Implication) and not step.confines]
    if len(rules) < len(graph.steps) or not all(rule.plain(graph.width).all() for rule in rules):
        return None
    for rule in rules:
        output.rows(rule.body, rule.sense, "rule", rule.place)
        output.note_margin(rule)
    return output.families(lambda columns: columns)


def plain_goal(statement: GroundObjective) -> Goal | None:
    """None unless the objective is linear as it stands."""
    if statement.graph.steps:
        return None
    return Goal(statement.origin, statement.origin.sense == "maximize", statement.body)
