"""Working out an explanation: what each statement became, the problem class, the solver and the ranges."""

from __future__ import annotations

from collections import Counter, defaultdict
from contextlib import suppress
from itertools import takewhile
from typing import Any, assert_never

import numpy as np

from optc.analysis.explain.explanation import (
    BigMSummary,
    DescribedStructure,
    Detected,
    ExplainedStatement,
    Explanation,
)
from optc.compiler.arrays import Floats, Ints, fold, joined
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.graph import Implication
from optc.compiler.ground.scenario_tree import stages_of
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.ir.matrix import is_linear
from optc.compiler.ir.program import (
    Cone,
    Cones,
    Constraints,
    Goal,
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
from optc.driver.numeric_range import Extent, extent, matrix_coefficients
from optc.driver.options import Options
from optc.driver.solver_selection import ProgramCache
from optc.driver.solving import resolve_options
from optc.dsl.ast import expressions as e
from optc.dsl.ast import model as m
from optc.plugins import blocks
from optc.plugins.benders import structure as benders
from optc.solvers.catalogue import Solver, automatic_solvers, solver_named

# Beyond this ratio, a solver's tolerances are as large as the smallest coefficients' effect.
_WIDE_RANGE = 1e9


def explain(formulation: Formulation, options: Options) -> Explanation:
    """Lowers the model as a solve with these options would, and says what came of it."""
    programs, findings = ProgramCache(formulation, options.encodings), Findings()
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
    statements = _statements(formulation, program, findings)
    return Explanation(
        statements=statements,
        problem_class=_problem_class(program, findings),
        size={
            "variables": program.width,
            "integer": int(program.integer.sum()),
            "constraints": sum(family.size for family in program.constraints),
            "nonzeros": sum(len(_contents(family)[1]) for family in program.constraints),
        },
        solver=name,
        solver_reason=reason,
        method=options.method or "direct",
        ranges=_ranges(program),
        tree=_tree(formulation),
        decompositions=_decompositions(programs, program, options),
        warnings=_warnings(statements),
    )


def _reason(programs: ProgramCache, chosen: Solver) -> str:
    """Why each solver of a better rank was passed over."""
    refusals = []
    for solver in takewhile(lambda solver: solver is not chosen, automatic_solvers()):
        try:
            programs(solver.target)
        except NotAccepted as refusal:
            refusals.append(refusal.diagnostics[0].message)
        else:
            if chosen.lazy_rows:
                return "only it adds rows lazily"
            return "it is the surest with a quadratic objective"
    models = "linear" if is_linear(programs(chosen.target)) else "such"
    return "; ".join(refusals) or f"it is the first choice for {models} models"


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
    return {
        "matrix": extent(matrix_coefficients(program)),
        "limits": extent(
            rows.limit for rows in program.constraints if isinstance(rows, LinearRows | Indicators)
        ),
        "objective": extent(part for goal in program.goals for part in _goal_coefficients(goal)),
        "bounds": extent([program.lower, program.upper]),
    }


def _goal_coefficients(goal: Goal) -> list[Floats]:
    return [part.coefficients for part in (goal.linear, goal.quadratic) if part is not None]


def _tree(formulation: Formulation) -> dict[str, Any] | None:
    if (tree := formulation.tree) is None:
        return None
    stages = np.union1d(tree.stages, formulation.stages).tolist()
    return {
        "scenarios": tree.leaders.shape[1],
        "nodes": {str(stage): tree.nodes_at(stage) for stage in stages},
    }


def _decompositions(
    programs: ProgramCache, program: Program, options: Options
) -> dict[str, DescribedStructure]:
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


def _statements(formulation: Formulation, program: Program, findings: Findings) -> list[ExplainedStatement]:
    """An entry for each variable, constraint and objective, in the order of the source."""
    became: dict[m.Declaration, Counter[str]] = defaultdict(Counter)
    coefficients: dict[m.Declaration, list[Floats]] = defaultdict(list)
    for variables in program.variables:
        integer = program.integer[variables.columns]
        binary = integer & (program.lower[variables.columns] >= 0) & (program.upper[variables.columns] <= 1)
        for kind, chosen in (("real", ~integer), ("binary", binary), ("integer", integer & ~binary)):
            became[variables.origin][f"{kind} variable"] += int(chosen.sum())
    for family in program.constraints:
        kind, values = _contents(family)
        became[family.origin][kind] += family.size
        coefficients[family.origin].append(values)
    for goal in program.goals:
        coefficients[goal.origin] += _goal_coefficients(goal)

    return [
        ExplainedStatement(
            name=origin.name,
            kind=type(origin).__name__.lower(),
            file=origin.span.file,
            line=origin.span.line,
            entries=formulation.instance.domain(origin).size,
            stages=_stages(formulation, origin),
            detected=_detected(findings, origin),
            became=dict(+became[origin]),
            nonzeros=sum(map(len, coefficients[origin])),
            coefficients=extent(coefficients[origin]),
            big_m=_big_ms(findings, origin),
        )
        for origin in formulation.instance.model.declarations
        if isinstance(origin, m.Variable | m.Constraint | m.Objective)
    ]


def _contents(family: Constraints) -> tuple[str, Floats]:
    match family:
        case LinearRows():
            return "lazy row" if family.lazy else "linear row", family.body.coefficients
        case Indicators():
            return "indicator constraint", family.body.coefficients
        case Cones():
            return f"{family.cone.value} cone", family.entries.coefficients
        case SpecialOrderedSets():
            return f"SOS{family.order} set", np.ones(len(family.columns))
        case NonlinearRows():
            return "nonlinear row", np.ones(len(family.arguments) + family.size)
    assert_never(family)


def _excerpt(expr: e.Expr) -> tuple[str, int]:
    return expr.span.quoted()[1:-1], expr.span.line


def _detected(findings: Findings, origin: m.Declaration) -> list[Detected]:
    counts: Counter[tuple[e.Expr, str, str, str]] = Counter()
    for found in sorted(findings.constructs, key=lambda found: found.expr.span.start):
        if found.origin is origin:
            counts[found.expr, found.construct, found.became, found.cause] += found.count
    return [
        Detected(construct, *_excerpt(expr), count, became, cause or None)
        for (expr, construct, became, cause), count in counts.items()
    ]


def _big_ms(findings: Findings, origin: m.Declaration) -> list[BigMSummary]:
    return [
        BigMSummary(*_excerpt(big.expr), big.count, float(big.smallest), float(big.largest), big.source)
        for big in sorted(findings.big_ms, key=lambda big: big.expr.span.start)
        if big.origin is origin
    ]


def _stages(formulation: Formulation, origin: m.Declaration) -> list[int] | None:
    """A variable's stages; for another statement, the latest stage of each row's columns and random data."""
    if formulation.tree is None:
        return None
    if isinstance(origin, m.Variable):
        return _distinct([formulation.layout.blocks[origin].stages])
    if not origin.scenario or not isinstance(origin, m.Formula):
        return [1]
    evaluator = Evaluator(formulation.instance)
    used = [stages_of(evaluator, found) for found in _staged_inputs(origin.body)]
    earliest = max((int(stages.min()) for stages in used if len(stages)), default=1)
    graph = next(found.graph for found in formulation.constraints if found.origin is origin)
    latest = []
    for step in graph.steps:
        if not isinstance(step, Implication) or not step.plain(graph.width).all():
            return [stage for stage in _distinct(used) if stage >= earliest]
        stages = formulation.stages[step.body.columns]
        latest.append(fold(np.maximum, step.body.rows, stages, step.body.size, earliest))
    return _distinct(latest)


def _distinct(stages: list[Ints]) -> list[int]:
    return list(map(int, np.unique(joined(stages, np.int64))))


def _staged_inputs(expr: e.Expr) -> set[m.Parameter | m.Variable]:
    found = set[m.Parameter | m.Variable]().union(*map(_staged_inputs, expr.children))
    declaration = expr.declaration if isinstance(expr, e.Use) else None
    if isinstance(declaration, m.Formula):
        return found | _staged_inputs(declaration.body)
    if isinstance(declaration, m.Parameter | m.Variable) and declaration.scenario:
        found.add(declaration)
    return found
