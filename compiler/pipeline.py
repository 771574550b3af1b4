"""From a checked model and its data to a formulation."""

from __future__ import annotations

from optc.compiler.data.tables import Data
from optc.compiler.ground.formulation import Formulation, ground
from optc.compiler.incremental import Revision
from optc.compiler.instance.building import Faults, instantiate
from optc.compiler.instance.check_reports import rehearse_reports
from optc.compiler.instance.state import Instance
from optc.dsl.ast.model import Model


def formulate(model: Model, data: Data, revision: Revision | None = None) -> Formulation:
    """Instantiates and grounds the model, and raises all its errors together."""
    instance, faults = instantiate(model, data, revision)
    formulation = ground(instance, faults, revision)
    rehearse_reports(instance, faults)
    faults.raise_any()
    return formulation


def formulate_instance(instance: Instance) -> Formulation:
    """For an instance that was derived from another, such as one with fewer scenarios."""
    faults = Faults(instance)
    formulation = ground(instance, faults)
    faults.raise_any()
    return formulation
