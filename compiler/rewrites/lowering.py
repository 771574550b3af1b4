"""From a formulation to the program that a target accepts."""

from __future__ import annotations

import numpy as np

from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.graph import Rule
from optc.compiler.keys import numbered
from optc.compiler.program import Goal, LinearRows, Pricing, Program
from optc.compiler.targets import Encodings, NotAccepted, Target
from optc.dsl.diagnostics import Diagnostic


def lower(formulation: Formulation, target: Target, encodings: Encodings = Encodings()) -> Program:
    if formulation.integer.any() and not target.integers:
        raise NotAccepted(Diagnostic(f"{target.name} cannot take integer variables"))
    families, goals = [], []
    for statement in formulation.constraints:
        for at, rule in enumerate(statement.graph.steps):
            if not isinstance(rule, Rule) or not rule.plain(formulation.width).all():
                raise NotAccepted(Diagnostic("only linear statements compile yet", statement.origin.span))
            place = rule.place
            keys = (
                numbered(rule.body.size)
                if not place
                else statement.keys
                if len(place.rows) == statement.keys.size
                else statement.keys.take(place.rows)
            )
            pricing = place and Pricing(place.part, place.rows, lambda _, rate=place.rate: rate)
            families.append(
                LinearRows(
                    origin=statement.origin,
                    keys=keys,
                    role=f"part{at + 1}" if len(statement.graph.steps) > 1 else "",
                    body=rule.body.with_constant(0.0),
                    sense=rule.sense,
                    limit=0.0 - np.array(rule.body.constant),
                    lazy=getattr(statement.origin, "lazy", False),
                    pricing=pricing,
                )
            )
    for objective in formulation.objectives:
        if objective.graph.steps:
            raise NotAccepted(Diagnostic("only linear statements compile yet", objective.origin.span))
        goals.append(Goal(objective.origin, objective.origin.sense == "maximize", objective.body))
    return Program(
        source=formulation.instance.model.source,
        labels=formulation.instance.labels,
        variables=formulation.variables,
        lower=formulation.lower,
        upper=formulation.upper,
        integer=formulation.integer,
        constraints=tuple(families),
        goals=tuple(goals),
    )
