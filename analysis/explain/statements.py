"""What each statement became."""

from __future__ import annotations

from collections import Counter, defaultdict
from dataclasses import dataclass
from typing import assert_never

import numpy as np

from optc.compiler.arrays import Floats, Ints, fold, joined
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.graph import Rule
from optc.compiler.ground.scenario_tree import stages_of
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.ir.program import (
    Cones,
    Constraints,
    Indicators,
    LinearRows,
    NonlinearRows,
    Program,
    SpecialOrderedSets,
)
from optc.compiler.rewrites.findings import Findings
from optc.dsl.ast import expressions as e
from optc.dsl.ast import model as m

Extent = tuple[float, float]


@dataclass(frozen=True)
class Detected:
    """A construct that was recognised in the source, what it was rewritten as, and how many times."""

    construct: str
    source: str
    line: int
    count: int
    became: str
    not_convex_because: str | None


@dataclass(frozen=True)
class BigMSummary:
    """The big-Ms of one piece of source. `largest_from` names the bounds that the largest came from."""

    source: str
    line: int
    count: int
    smallest: float
    largest: float
    largest_from: str


@dataclass(frozen=True)
class ExplainedStatement:
    """`entries` counts the statement's own keys, and `became` what the program holds for it."""

    name: str
    kind: str
    file: str
    line: int
    entries: int
    stages: list[int] | None
    detected: list[Detected]
    became: dict[str, int]
    nonzeros: int
    coefficients: Extent | None
    big_m: list[BigMSummary]


def extent(parts: list[Floats]) -> Extent | None:
    """The least and the greatest size of the finite values that are not 0."""
    values = joined(parts, np.float64)
    sizes = np.abs(values[np.isfinite(values) & (values != 0)])
    return (float(sizes.min()), float(sizes.max())) if len(sizes) else None


def explain_statements(
    formulation: Formulation, program: Program, findings: Findings
) -> list[ExplainedStatement]:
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
        coefficients[goal.origin] += [
            part.coefficients for part in (goal.linear, goal.quadratic) if part is not None
        ]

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
        if not isinstance(step, Rule) or not step.plain(graph.width).all():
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
