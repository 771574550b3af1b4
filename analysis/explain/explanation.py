"""The whole explanation: statements, problem class, solver, ranges, and what a method could exploit."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import asdict, dataclass
from typing import Any, Protocol

import numpy as np

from optc.analysis.explain.statements import ExplainedStatement, Extent, extent, statements
from optc.compiler.arrays import joined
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
from optc.compiler.ir.targets import NotAccepted, Target
from optc.compiler.rewrites.findings import Findings
from optc.compiler.rewrites.lowering import lower
from optc.compiler.rewrites.writer import LARGE_BIG_M
from optc.driver.options import Options
from optc.driver.solver_selection import Programs
from optc.driver.solving import settled
from optc.plugins import blocks
from optc.plugins.benders import structure as benders
from optc.solvers.catalogue import CLARABEL, HIGHS, SCIP, Solver, solver_named

# Beyond this ratio, a solver's tolerances are as large as the smallest coefficients' effect.
_WIDE_RANGE = 1e9


class Described(Protocol):
    def to_json(self) -> dict[str, Any]: ...


@dataclass(frozen=True, repr=False)
class Explanation:
    """Print it, or take `to_json()`. `tree` has the number of nodes at each stage."""

    statements: list[ExplainedStatement]
    problem_class: str
    size: dict[str, int]
    solver: str
    solver_reason: str
    method: str
    ranges: dict[str, Extent | None]
    tree: dict[str, Any] | None
    decompositions: dict[str, Described]
    warnings: list[str]

    def to_json(self) -> dict[str, Any]:
        document = {name: getattr(self, name) for name in self.__dataclass_fields__}
        document["statements"] = [asdict(statement) for statement in self.statements]
        document["decompositions"] = {name: found.to_json() for name, found in self.decompositions.items()}
        return document

    def __str__(self) -> str:
        from optc.analysis.explain.text import text

        return text(self)

    __repr__ = __str__


def explain(formulation: Formulation, options: Options | None = None) -> Explanation:
    options = options or Options()
    programs, findings = Programs(formulation, options.encodings), Findings()
    options = settled(options, programs)
    try:
        solver = solver_named(options.solver) if options.solver else programs.choose()
        target, name = solver.target, solver.name
        reason = "you asked for it" if options.solver else _reason(programs, solver)
    except NotAccepted as refusal:
        if options.method == "direct":
            raise
        target, name, reason = benders.TARGET, "the method's own choice", refusal.diagnostics[0].message
    program = lower(formulation, target, options.encodings, findings)
    told, ranges = statements(formulation, program, findings), _ranges(program)
    return Explanation(
        statements=told,
        problem_class=_problem_class(program, findings),
        size={
            "variables": program.width,
            "integer": int(program.integer.sum()),
            "constraints": sum(family.size for family in program.constraints),
            "nonzeros": sum(statement.nonzeros for statement in told if statement.kind == "constraint"),
        },
        solver=name,
        solver_reason=reason,
        method=options.method or "direct",
        ranges=ranges,
        tree=_tree(formulation),
        decompositions=_decompositions(programs, program, options),
        warnings=_warnings(told),
    )


def _accepts(programs: Programs, target: Target) -> bool:
    with suppress(NotAccepted):
        programs(target)
        return True
    return False


def _reason(programs: Programs, chosen: Solver) -> str:
    obstacles = []
    for solver in (HIGHS, CLARABEL, SCIP):
        if solver is chosen:
            break
        try:
            programs(solver.target)
        except NotAccepted as refusal:
            obstacles.append(refusal.diagnostics[0].message)
        else:
            return (
                "only it adds rows lazily"
                if chosen is SCIP
                else "it is the surest with a quadratic objective"
            )
    return "; ".join(obstacles) or "it is the first choice for linear models"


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
    parts = {
        "matrix": [family.body.coefficients for family in rows]
        + [found.entries.coefficients for found in program.all(Cones)],
        "limits": [family.limit for family in rows],
        "objective": [goal.linear.coefficients for goal in program.goals]
        + [goal.quadratic.coefficients for goal in program.goals if goal.quadratic],
        "bounds": [program.lower, program.upper],
    }
    return {name: extent(joined(values, np.float64)) for name, values in parts.items()}


def _tree(formulation: Formulation) -> dict[str, Any] | None:
    if (tree := formulation.tree) is None:
        return None
    stages = np.union1d(tree.stages, formulation.stages).tolist()
    return {
        "scenarios": tree.leaders.shape[1],
        "nodes": {str(stage): tree.nodes_at(stage) for stage in stages},
    }


def _decompositions(programs: Programs, program: Program, options: Options) -> dict[str, Described]:
    found: dict[str, Described] = {}
    if _accepts(programs, benders.TARGET):
        split = benders.describe(programs.formulation, programs(benders.TARGET), options.master)
        if split and (split.blocks > 1 or options.method == "benders"):
            found["benders"] = split
    if by_set := blocks.describe(program, options.blocks):
        found["branch-and-price"] = by_set
    return found


def _warnings(told: list[ExplainedStatement]) -> list[str]:
    warnings = []
    for statement in told:
        where = f"`{statement.name}` ({statement.file}:{statement.line})"
        if large := [big for big in statement.big_m if big.largest >= LARGE_BIG_M]:
            big = max(large, key=lambda big: big.largest)
            warnings.append(f"{where} has a big-M of {big.largest:g}, from {big.largest_from}; tighten that")
    sized = [
        (found.coefficients, found.name)
        for found in told
        if found.coefficients and found.kind == "constraint"
    ]
    if sized:
        least, most = (
            min((span[0], name) for span, name in sized),
            max((span[1], name) for span, name in sized),
        )
        if most[0] >= _WIDE_RANGE * least[0]:
            warnings.append(
                f"coefficients range from {least[0]:g} in `{least[1]}` to {most[0]:g} in `{most[1]}`; "
                "choose units that bring them closer"
            )
    return warnings
