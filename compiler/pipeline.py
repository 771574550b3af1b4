"""From a checked model and its data to a formulation."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from optc.compiler.data.tables import Data
from optc.compiler.ground.columns import Columns
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.scenario_tree import ScenarioTree, build_tree, revelations
from optc.compiler.ground.statements import (
    GroundConstraint,
    GroundObjective,
    ground_constraint,
    ground_objective,
)
from optc.compiler.ground.strictness import Strict
from optc.compiler.ground.uncertain_values import UncertainValues
from optc.compiler.incremental import Revision
from optc.compiler.instance.building import Faults, instantiate
from optc.compiler.instance.check_reports import check_reports
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.margins import compares_variables
from optc.compiler.instance.omissions import omitted_sets
from optc.compiler.instance.state import Instance
from optc.dsl.ast import model as m

_Statements = Mapping[m.Declaration, GroundConstraint | GroundObjective]


def formulate(
    model: m.Model, data: Data, revision: Revision | None = None, *, data_expected: bool = True
) -> Formulation:
    """Instantiates and grounds the model, and raises all its errors together.

    Unless `data_expected`, a statement that lacks its data is left out, and is no error.
    """
    instance, faults = instantiate(model, data, revision)
    instance.warnings += omitted_sets(instance, data)
    formulation = _ground(instance, faults, revision)
    check_reports(instance, faults)
    faults.raise_any(data_expected=data_expected)
    return formulation


def formulate_instance(instance: Instance) -> Formulation:
    """For an instance that was derived from another, such as one with fewer scenarios."""
    faults = Faults(instance)
    formulation = _ground(instance, faults)
    faults.raise_any()
    return formulation


def _ground(instance: Instance, faults: Faults, revision: Revision | None = None) -> Formulation:
    """Grounds the variables and every statement. Whatever fails is left out, with its error in `faults`."""
    model, evaluator, values = instance.model, Evaluator(instance), UncertainValues()
    uncertain = model.all(m.Uncertain)
    for unknown in (*uncertain, *model.all(m.Normal)):
        with faults.noted(unknown):
            values.add(evaluator, unknown)
    assumed = None
    if uncertain:
        # Within their own set, the uncertain values are plain variables.
        layout = _number_columns(evaluator, faults, uncertain)
        declared = Formulation(
            instance, layout, layout.lower, layout.upper, layout.integer, UncertainValues()
        )
        assumed = _ground_statements(declared, faults, model.all(m.Assumption), {})
    kept = revision.columns(instance) if revision else None
    layout = kept or _number_columns(
        evaluator, faults, model.all(m.Variable), _scenario_tree(evaluator, faults)
    )
    declared = Formulation(
        instance, layout, layout.lower, layout.upper, layout.integer, values, assumed=assumed
    )
    statements = [found for found in model.declarations if isinstance(found, m.Constraint | m.Objective)]
    formulation = _ground_statements(
        declared, faults, statements, revision.statements(declared) if revision else {}
    )
    return formulation if instance.failed else _with_sized_margins(formulation, faults)


def _with_sized_margins(formulation: Formulation, faults: Faults) -> Formulation:
    """With each statement grounded again whose strict margins change once the variables' sizes are known."""
    instance = formulation.instance
    tests = [
        (statement.origin, step.is_stale)
        for statement in formulation.statements
        for step in statement.graph.steps
        if isinstance(step, Strict) and step.is_stale
    ]
    if not tests and not any(compares_variables(report.body) for report in instance.model.all(m.Report)):
        return formulation
    from optc.compiler.rewrites.variable_sizes import variable_sizes

    with np.errstate(all="ignore"):
        uncertain = variable_sizes(formulation.assumed) if formulation.assumed else {}
        instance.variable_sizes = variable_sizes(formulation) | uncertain
        stale = {origin for origin, is_stale in tests if is_stale(Evaluator(instance))}
    kept: _Statements = {each.origin: each for each in formulation.statements if each.origin not in stale}
    return _ground_statements(formulation, faults, [each.origin for each in formulation.statements], kept)


def _scenario_tree(evaluator: Evaluator, faults: Faults) -> ScenarioTree | None:
    instance, revealed = evaluator.instance, []
    if instance.scenarios is None:
        return None
    for parameter in instance.model.all(m.Parameter):
        if parameter.scenario:
            with faults.noted(parameter):
                revealed.append(revelations(evaluator, parameter))
    return build_tree(instance.scenarios.size, revealed)


def _number_columns(
    evaluator: Evaluator, faults: Faults, variables: Sequence[m.Unknown], tree: ScenarioTree | None = None
) -> Columns:
    layout = Columns(tree)
    for variable in variables:
        with faults.noted(variable):
            layout.add(evaluator, variable)
    return layout


def _ground_statements(
    declared: Formulation,
    faults: Faults,
    statements: Sequence[m.Formula],
    unchanged: _Statements,
) -> Formulation:
    constraints, objectives = [], []
    for statement in statements:
        with faults.noted(statement):
            if isinstance(kept := unchanged.get(statement), GroundObjective):
                objectives.append(kept)
            elif isinstance(statement, m.Objective):
                objectives.append(ground_objective(declared.grounder(), statement))
            else:
                constraints.append(kept or ground_constraint(declared.grounder(), statement))
    return replace(declared, constraints=tuple(constraints), objectives=tuple(objectives))
