"""A model's `report` statements, evaluated at a solution."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from optc.compiler.arrays import Floats, Ints, Mask
from optc.compiler.instance.frame import Frame
from optc.driver.verify.readings import Terms
from optc.driver.verify.solution_evaluator import SolutionEvaluator
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Kind
from optc.dsl.ast.model import Let, Normal, Objective, Report, Uncertain
from optc.dsl.diagnostics import error

_LAST_BITS = 1e-15


class ReportEvaluator(SolutionEvaluator):
    """Arithmetic that has no answer gives NaN, on data too: a report must not cost the user a solution."""

    def undefined(self, mask: Mask, explain: Callable[[int], str], expr: Expr, frame: Frame) -> None:
        """Leaves the NaN in place."""

    def check_not_empty(self, expr: e.Aggregate, groups: Ints, frame: Frame) -> None:
        """Allows an aggregate over nothing."""

    def evaluate(self, report: Report | Let) -> NDArray[Any]:
        """A report's numbers, keys or truths, one for each row of its domain."""
        body, frame = report.body, self.instance.frame(report)
        if self.traits.depends_on(body, Normal) or self.traits.depends_on(body, Uncertain):
            hint = "take its `expect(…)` or `probability(…)`" if self.traits.depends_on(body, Normal) else ""
            message = f"`{report.name}` has no single value, since it depends on an uncertain or normal one"
            raise error(message, report.span, hint=hint)
        if body.kind is Kind.CONDITION:
            return np.array(self.truth(body, frame))
        if body.kind is Kind.KEY:
            return np.array(self.labels.keys(self.key(body, frame)), dtype=object)
        # At a jump, a report of the objective's own terms then agrees with the objective.
        objectives = self.instance.model.all(Objective)
        greatest = bool(objectives) and objectives[0].sense == "maximize"
        return self.read(body, frame).map(_without_residue).extreme(greatest) + 0.0


def _without_residue(values: Floats, scales: Floats) -> Terms:
    """Terms that cancel but for their last bits give 0, and not 3e-14."""
    return np.where((np.abs(values) <= _LAST_BITS * scales) & np.isfinite(scales), 0.0, values), scales
