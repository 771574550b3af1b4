"""From a checked model and its data to a formulation."""

from __future__ import annotations

from optc.compiler.data.tables import Data
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.grounding import ground
from optc.compiler.incremental import Revision
from optc.compiler.instance.building import Faults, instantiate
from optc.compiler.instance.check_reports import check_reports
from optc.compiler.instance.state import Instance
from optc.dsl.ast.model import Model


def formulate(
    model: Model, data: Data, revision: Revision | None = None, *, data_expected: bool = True
) -> Formulation:
    """Instantiates and grounds the model, and raises all its errors together.

    Unless `data_expected`, a statement that lacks its data is left out, and is no error.
    """
    instance, faults = instantiate(model, data, revision)
    formulation = ground(instance, faults, revision)
    check_reports(instance, faults)
    faults.raise_any(data_expected=data_expected)
    return formulation


def formulate_instance(instance: Instance) -> Formulation:
    """For an instance that was derived from another, such as one with fewer scenarios."""
    faults = Faults(instance)
    formulation = ground(instance, faults)
    faults.raise_any()
    return formulation
