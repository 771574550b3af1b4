"""Working out an explanation: problem class, solver, ranges, and what a method could exploit."""

from __future__ import annotations

from contextlib import suppress
from itertools import takewhile
from typing import Any

import numpy as np

from optc.analysis.explain.explanation import DescribedStructure, Explanation
from optc.analysis.explain.statements import ExplainedStatement, Extent, explain_statements, extent
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ir.program import (
    Cone,
    Cones,
    Indicators,
    LinearRows,
    NonlinearRows,
    Program,
    SpecialOrderedSets,
)
from optc.compiler.ir.targets import NotAccepted
from optc.compiler.rewrites.findings import Findings
from optc.compiler.rewrites.indicators import LARGE_BIG_M
from optc.compiler.rewrites.lowering import lower
from optc.driver.options import Options
from optc.driver.solver_selection import Programs
from optc.driver.solving import resolve_options
from optc.plugins import blocks
from optc.plugins.benders import structure as benders
from optc.solvers.catalogue import Solver, automatic_solvers, solver_named

# Beyond this ratio, a solver's tolerances are as large as the smallest coefficients' effect.
_WIDE_RANGE = 1e9


def explain(formulation: Formulation, options: Options) -> Explanation:
    """Lowers the model as a solve with these options would, and says what came of it."""
    programs, findings = Programs(formulation, options.encodings), Findings()
    options = resolve_options(options, programs)
    try:
        solver = solver_named(options.solver) if options.solver else programs.choose()
        target, name = solver.target, solver.name
        reason = "you asked for it" if options.solver else _reason(programs, solver)
    except NotAccepted as refusal:
        if options.method == "direct":
            raise
        target, name, reason = benders.TARGET, "the method's own choice", refusal.diagnostics[0].message
    program = lower(formulation, target, options.encodings, findings)
    statements = explain_statements(formulation, program, findings)
    return Explanation(
        statements=statements,
        problem_class=_problem_class(program, findings),
        size={
            "variables": program.width,
            "integer": int(program.integer.sum()),
            "constraints": sum(family.size for family in program.constraints),
            "nonzeros": sum(statement.nonzeros for statement in statements if statement.kind == "constraint"),
        },
        solver=name,
        solver_reason=reason,
        method=options.method or "direct",
        ranges=_ranges(program),
        tree=_tree(formulation),
        decompositions=_decompositions(programs, program, options),
        warnings=_warnings(statements),
    )


def _reason(programs: Programs, chosen: Solver) -> str:
    """Why each solver of a better rank was passed over."""
    refusals = []
    for solver in takewhile(lambda solver: solver is not chosen, automatic_solvers()):
        try:
            programs(solver.target)
        except NotAccepted as refusal:
            refusals.append(refusal.diagnostics[0].message)
        else:
            return (
                "only it adds rows lazily"
                if chosen.lazy_rows
                else "it is the surest with a quadratic objective"
            )
    return (
        "; ".join(refusals)
        or f"it is the first choice for {'linear' if programs.is_polyhedral() else 'such'} models"
    )


def _problem_class(program: Program, findings: Findings) -> str:
    cones = {family.cone for family in program.all(Cones)}
    if any(found.cause for found in findings.constructs):
        kind = "nonconvex nonlinear"
    elif program.all(NonlinearRows):
        kind = "convex nonlinear"
    elif Cone.SEMIDEFINITE in cones:
        kind = "semidefinite"
    elif cones:
        kind = "second-order cone" if cones <= {Cone.SECOND_ORDER, Cone.ROTATED} else "conic"
    else:
        kind = "convex quadratic" if any(goal.quadratic for goal in program.goals) else "linear"
    discrete = program.integer.any() or program.all(SpecialOrderedSets)
    return f"{'mixed-integer ' if discrete else ''}{kind} program"


def _ranges(program: Program) -> dict[str, Extent | None]:
    rows: list[LinearRows | Indicators] = [*program.all(LinearRows), *program.all(Indicators)]
    bodies = [family.body for family in rows] + [family.entries for family in program.all(Cones)]
    terms = [part for goal in program.goals for part in (goal.linear, goal.quadratic)]
    return {
        "matrix": extent([body.coefficients for body in bodies]),
        "limits": extent([family.limit for family in rows]),
        "objective": extent([part.coefficients for part in terms if part is not None]),
        "bounds": extent([program.lower, program.upper]),
    }


def _tree(formulation: Formulation) -> dict[str, Any] | None:
    if (tree := formulation.tree) is None:
        return None
    stages = np.union1d(tree.stages, formulation.stages).tolist()
    return {
        "scenarios": tree.leaders.shape[1],
        "nodes": {str(stage): tree.nodes_at(stage) for stage in stages},
    }


def _decompositions(programs: Programs, program: Program, options: Options) -> dict[str, DescribedStructure]:
    found: dict[str, DescribedStructure] = {}
    with suppress(NotAccepted):
        split = benders.describe(programs.formulation, programs(benders.TARGET), options.master)
        if split and (split.blocks > 1 or options.method == "benders"):
            found["benders"] = split
    if by_set := blocks.describe(program, options.blocks):
        found["branch-and-price"] = by_set
    return found


def _warnings(statements: list[ExplainedStatement]) -> list[str]:
    warnings = []
    for statement in statements:
        where = f"`{statement.name}` ({statement.file}:{statement.line})"
        if large := [big for big in statement.big_m if big.largest >= LARGE_BIG_M]:
            big = max(large, key=lambda big: big.largest)
            warnings.append(f"{where} has a big-M of {big.largest:g}, from {big.largest_from}; tighten that")
    constraints = (each for each in statements if each.kind == "constraint")
    sizes = sorted((size, each.name) for each in constraints for size in each.coefficients or ())
    if sizes and sizes[-1][0] >= _WIDE_RANGE * sizes[0][0]:
        span = " to ".join(f"{size:g} in `{name}`" for size, name in (sizes[0], sizes[-1]))
        warnings.append(f"coefficients range from {span}; choose units that bring them closer")
    return warnings
