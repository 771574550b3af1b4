"""The compiler's checks and warnings, and the check that takes a solver: of an empty uncertainty set."""

from __future__ import annotations

from optc.compiler import pipeline
from optc.compiler.data.tables import Data
from optc.compiler.ground.early_revelation import early_revelation
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.jumps import repeated_jumps
from optc.compiler.ground.switched_curves import switched_curves
from optc.compiler.ground.uncertain_logic import check_alternatives
from optc.compiler.incremental import Revision
from optc.compiler.instance.state import KeyDoubt
from optc.dsl.ast.model import Model
from optc.dsl.diagnostics import Diagnostic, error


def formulate(model: Model, data: Data, revision: Revision | None = None) -> Formulation:
    """The compiler's formulation of the model with this data, reusing what it can of a `revision`'s."""
    formulation = pipeline.formulate(model, data, revision)
    _check_uncertainty_set(formulation)
    return formulation


def check(model: Model, data: Data, *, data_expected: bool) -> list[Diagnostic]:
    """Raises every error that it finds, and returns the warnings."""
    formulation = pipeline.formulate(model, data, data_expected=data_expected)
    if not formulation.instance.failed:
        _check_uncertainty_set(formulation)
    return [*formulation.instance.warnings, *warnings_of(formulation)]


def warnings_of(formulation: Formulation) -> list[Diagnostic]:
    """Where the model, with its data, may not mean what its author does."""
    found = [*repeated_jumps(formulation), *switched_curves(formulation), *early_revelation(formulation)]
    found += [each for each in formulation.instance.warnings if isinstance(each, KeyDoubt)]
    has_poles = any(nodes.has_poles for each in formulation.statements for nodes in each.graph.families)
    # A statement that is left out for want of data may be what keeps a divisor from 0.
    if has_poles and not formulation.instance.failed:
        from optc.compiler.rewrites.pole_warnings import excluded_zeros

        found += excluded_zeros(formulation)
    return found


def _check_uncertainty_set(formulation: Formulation) -> None:
    check_alternatives(formulation)
    assumed = formulation.assumed
    if assumed is None or not ((crossed := assumed.lower > assumed.upper).any() or assumed.constraints):
        return
    from optc.compiler.ir.matrix import Form
    from optc.compiler.rewrites.lowering import lower_uncertainty_set
    from optc.solvers.catalogue import solver_for

    form = Form.of(lower_uncertainty_set(formulation))
    if solver_for(form).solve(form).status == "infeasible":
        bounded = [each.origin for each in assumed.variables if crossed[each.columns].any()]
        culprit = bounded[0] if bounded else assumed.constraints[-1].origin
        hint = "no `uncertain` values meet their bounds and every `assume`, so any plan would count as robust"
        raise error("the uncertainty set is empty", culprit.span, hint=hint)
