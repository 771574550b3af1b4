"""Alternatives over `uncertain` values, which must hold for the whole set.

    for all z:  A(z) or B(z)      is      (for all z: A(z))  or  (for all z: B(z))

only if A and B depend on values that no assumption ties together. Otherwise the alternative that holds may
change with z, and the statement is refused.
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints, first_true, joined
from optc.compiler.arrays.components import connected_components
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.graph import GlobalConstraint, Implication
from optc.compiler.ir.affine import Affine
from optc.dsl.diagnostics import error


def check_alternatives(formulation: Formulation) -> None:
    """Refuses a disjunction in which two alternatives depend on the same part of the uncertainty set."""
    exposures = [found for statement in formulation.statements for found in statement.graph.exposures]
    if not exposures:
        return
    parts = _independent_parts(formulation.uncertainty_set())
    for found in exposures:
        leaders = Grouping([found.disjunctions, parts[found.values]], len(found.values)).leaders
        if (clash := first_true(found.alternatives != found.alternatives[leaders])) is not None:
            name = next(
                family.origin.name
                for family in reversed(formulation.uncertainty_set().variables)
                if family.start <= found.values[clash]
            )
            message = f"which part of this condition holds may change with the uncertain value `{name}`"
            hint = "keep `uncertain` values to one alternative, narrow them with `assume`, or use `scenarios`"
            raise error(message, found.expr.span, hint=hint)


def _independent_parts(assumed: Formulation) -> Ints:
    """For each uncertain value, a number that it shares with all those that assumptions tie it to."""
    firsts, seconds, count = [], [], assumed.width
    for statement in assumed.constraints:
        graph = statement.graph
        shift, count = count - graph.width, count + graph.size - graph.width
        for step in graph.steps:
            if isinstance(step, Implication):
                rows = step.body
            else:
                calls = step.lists if isinstance(step, GlobalConstraint) else step.calls
                rows = calls.arguments.summed(calls.groups, calls.size)
                rows = rows if isinstance(step, GlobalConstraint) else rows + Affine.of_columns(step.columns)
            columns = np.where(rows.columns < graph.width, rows.columns, rows.columns + shift)
            firsts.append(columns[rows.starts[rows.rows]])
            seconds.append(columns)
    return connected_components(joined(firsts, np.int64), joined(seconds, np.int64), count)
