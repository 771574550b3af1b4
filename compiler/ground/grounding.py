"""Grounding a whole model: its variables, its scenario tree and every statement."""

from __future__ import annotations

from dataclasses import replace

from optc.compiler.ground.columns import Columns
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.scenario_tree import ScenarioTree, build_tree, revelations
from optc.compiler.ground.statements import GroundObjective, ground_constraint, ground_objective
from optc.compiler.ground.uncertain_values import UncertainValues
from optc.compiler.incremental import Revision
from optc.compiler.instance.building import Faults
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.state import Instance
from optc.dsl.ast import model as m


def ground(instance: Instance, faults: Faults, revision: Revision | None = None) -> Formulation:
    """Leaves out whatever fails, with its error in `faults`."""
    model, evaluator = instance.model, Evaluator(instance)
    uncertain_values = UncertainValues()
    for unknown in [*model.all(m.Uncertain), *model.all(m.Normal)]:
        assert isinstance(unknown, m.Uncertain | m.Normal)
        with faults.noted(unknown):
            uncertain_values.add(evaluator, unknown)
    assumed = None
    if uncertain := model.all(m.Uncertain):
        assumed = _with_statements(
            _declared(instance, faults, [*uncertain]), faults, [*model.all(m.Assumption)]
        )
    if revision and (layout := revision.columns(instance)):
        declared = Formulation(instance, layout, layout.lower, layout.upper, layout.integer)
    else:
        declared = _declared(instance, faults, [*model.all(m.Variable)], _tree(evaluator, faults))
    declared = replace(
        declared, uncertain_values=uncertain_values if uncertain_values.starts else None, assumed=assumed
    )
    statements = [found for found in model.all(m.Formula) if isinstance(found, m.Constraint | m.Objective)]
    return _with_statements(declared, faults, [*statements], revision)


def _tree(evaluator: Evaluator, faults: Faults) -> ScenarioTree | None:
    instance, revealed = evaluator.instance, []
    if instance.scenarios is None:
        return None
    for parameter in instance.model.all(m.Parameter):
        if parameter.scenario:
            with faults.noted(parameter):
                revealed.append(revelations(evaluator, parameter))
    return build_tree(instance.scenarios.size, revealed)


def _declared(
    instance: Instance, faults: Faults, variables: list[m.Unknown], tree: ScenarioTree | None = None
) -> Formulation:
    layout, evaluator = Columns(tree), Evaluator(instance)
    for variable in variables:
        with faults.noted(variable):
            layout.add(evaluator, variable)
    return Formulation(instance, layout, layout.lower, layout.upper, layout.integer)


def _with_statements(
    declared: Formulation, faults: Faults, statements: list[m.Formula], revision: Revision | None = None
) -> Formulation:
    constraints, objectives = [], []
    standing = revision.statements(declared) if revision else {}
    for statement in statements:
        with faults.noted(statement):
            if isinstance(kept := standing.get(statement), GroundObjective):
                objectives.append(kept)
            elif kept:
                constraints.append(kept)
            elif isinstance(statement, m.Objective):
                objectives.append(ground_objective(declared.grounder(), statement))
            else:
                constraints.append(ground_constraint(declared.grounder(), statement))
    return replace(declared, constraints=tuple(constraints), objectives=tuple(objectives))
