"""A warm start: an earlier result's values, matched by name and key to a model that may have changed."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ground.formulation import Formulation
from optc.compiler.instance.state import Instance
from optc.driver.result.result import GivenResult, as_result
from optc.driver.result.values import Values
from optc.dsl.ast.model import Variable
from optc.dsl.diagnostics import Diagnostic


def warm_start(formulation: Formulation, given: GivenResult | None) -> tuple[Floats | None, list[Diagnostic]]:
    """A value or NaN for each of the user's columns, and a warning if some of the start has no place."""
    if given is None:
        return None, []
    tables = as_result(given, "the start").variables
    start, used = np.full(formulation.width, np.nan), 0
    for variable in formulation.instance.model.all(Variable):
        if (table := tables.get(variable.name)) is not None:
            values = _values_by_row(table, variable, formulation.instance)
            known = np.isfinite(values)
            start[np.asarray(formulation.columns(variable))[known]] = values[known]
            used += int(known.sum())
    total = sum(map(len, tables.values()))
    if used and used == total:
        return start, []
    message = (
        f"{total - used:,} of the start's {total:,} values fit no variable of this model, and were left out"
        if used
        else "the start has no value for any variable of this model, and was not used"
    )
    return start if used else None, [Diagnostic(message, severity="warning")]


def _values_by_row(table: Values, variable: Variable, instance: Instance) -> Floats:
    """The table's value for each row of the variable's domain, or NaN."""
    domain = instance.domain(variable)
    values = np.full(domain.size, np.nan)
    if table.domain.width != domain.width or table.values.dtype == object or table.values.ndim != 1:
        return values
    if table.domain is domain or not domain.width:
        return table.values.astype(np.float64)
    rows = table.rows_in(instance, variable)
    values[rows[rows >= 0]] = table.values[rows >= 0]
    return values
