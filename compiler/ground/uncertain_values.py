"""The uncertain and normal values of a model, and the errors for those that are misused."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from optc.compiler.arrays import Floats, first_true
from optc.compiler.arrays.numerics import shown
from optc.compiler.instance.evaluator import Evaluator
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Declaration, Normal, Unknown
from optc.dsl.diagnostics import ModelError, error

CHANCE_FORM = "write it as `probability(linear inequality) >= p`, where `p` is data and at least 0.5"


@dataclass(eq=False)
class UncertainValues:
    """Numbers the uncertain values, as the columns of their set are, and then the normal ones."""

    starts: dict[Declaration, int] = field(default_factory=dict)
    means: Floats = field(default_factory=lambda: np.empty(0))
    deviations: Floats = field(default_factory=lambda: np.empty(0))

    def add(self, evaluator: Evaluator, declaration: Unknown) -> None:
        """Numbers a declaration's entries. The mean and deviation of an uncertain value are NaN."""
        frame = evaluator.instance.frame(declaration)
        means = deviations = np.full(frame.size, np.nan)
        if isinstance(declaration, Normal):
            means, deviations = (
                evaluator.number(part, frame) for part in (declaration.mean, declaration.deviation)
            )
            if (row := first_true(~np.isfinite(means + deviations) | (deviations < 0))) is not None:
                given = f"normal({shown(means[row])}, {shown(deviations[row])})"
                message = f"{given} needs a finite mean, and a finite deviation of 0 or more"
                raise evaluator.fault(message, declaration.deviation, frame, row)
        self.starts[declaration] = len(self.means)
        self.means, self.deviations = np.append(self.means, means), np.append(self.deviations, deviations)


def not_affine(expr: Expr) -> ModelError:
    """For an uncertain or normal value inside a function, or times another."""
    hint = "an uncertain or normal value may be added, and multiplied by data and variables"
    return error(
        f"{expr.span.quoted()} is not affine in the uncertain or normal values", expr.span, hint=hint
    )


def misused_chance(expr: Expr) -> ModelError:
    """For a `probability` of normal values anywhere but on the large side of an inequality."""
    return error(
        "a probability over normal values can only be bounded from below", expr.span, hint=CHANCE_FORM
    )
