"""From a column of the program back to the user's variable."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays.labels import Key
from optc.compiler.ground.formulation import Formulation
from optc.dsl.ast.model import Variable


def named_column(formulation: Formulation, column: int) -> tuple[Variable, tuple[Key, ...]]:
    """The variable and the keys. A decision that several scenarios share is named by the first of them."""
    family = next(family for family in formulation.variables if column < family.start + family.size)
    variable, instance = family.origin, formulation.instance
    assert isinstance(variable, Variable)
    row = column - family.start
    if variable.scenario:
        row = int(np.argmax(formulation.columns(variable) == column))
    return variable, tuple(map(instance.labels.key, instance.domain(variable).row(row)))
