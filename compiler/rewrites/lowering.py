"""From a formulation to the program that a target accepts."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import first_true
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.uncertain_logic import check_alternatives
from optc.compiler.ir.program import Cone, Program
from optc.compiler.ir.targets import Encodings, NotAccepted, Target
from optc.compiler.rewrites.findings import Findings
from optc.compiler.rewrites.linear import plain_program
from optc.dsl.diagnostics import Diagnostic, ModelError

CONVEX = Target("an uncertainty set", integers=False, cones=frozenset(Cone) - {Cone.ROTATED})
_AUTOMATIC = Encodings()


def lower(
    formulation: Formulation,
    target: Target,
    encodings: Encodings = _AUTOMATIC,
    findings: Findings | None = None,
) -> Program:
    """Raises `NotAccepted` where the target cannot hold a statement. What was done is added to `findings`."""
    if not target.integers and (column := first_true(formulation.integer)) is not None:
        origin = next(found.origin for found in formulation.variables if column < found.start + found.size)
        message = f"{target.name} cannot take the integer variable `{origin.name}`"
        raise NotAccepted(Diagnostic(message, origin.span, hint="use `--solver highs` or `--solver scip`"))
    with np.errstate(all="ignore"):
        if program := plain_program(formulation):
            return program
        # A linear model need not wait for the rewrites to be imported.
        from optc.compiler.rewrites.poles import without_poles
        from optc.compiler.rewrites.rewriting import Rewriting

        check_alternatives(formulation)
        formulation = without_poles(formulation)
        rewriting = Rewriting(formulation, target, encodings, findings or Findings(), lower_uncertainty_set)
        for constraint in formulation.constraints:
            rewriting.add_constraint(constraint)
        for objective in formulation.objectives:
            rewriting.add_objective(objective)
        return rewriting.program()


def lower_uncertainty_set(formulation: Formulation) -> Program:
    """The uncertainty set as a continuous conic program, or an error that says why it is none."""
    try:
        return lower(formulation.uncertainty_set(), CONVEX)
    except NotAccepted as refusal:
        hint = "what is assumed of `uncertain` values must be convex, and have no alternatives"
        raise ModelError(replace(refusal.diagnostics[0], hint=hint)) from None
