"""Finding the part of a condition that is at fault in one row, and saying what its values are."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, first_true
from optc.compiler.arrays.numerics import shown
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.margins import margins
from optc.compiler.tolerances import FEASIBILITY
from optc.driver.verify import conditions, uncertain_coefficients
from optc.driver.verify.solution_evaluator import SolutionEvaluator
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Kind
from optc.dsl.ast.model import Formula, Uncertain
from optc.dsl.diagnostics import Span

_MOST_LISTED = 8


def locate_violation(
    solution: SolutionEvaluator, expr: Expr, frame: Frame, *, wanted: bool = True
) -> tuple[Span, str]:
    """The frame has one row, in which the condition is not as wanted."""
    match expr:
        case e.Use(declaration=Formula() as let):
            return locate_violation(solution, let.body, solution.inside(expr, frame), wanted=wanted)
        case e.Not():
            return locate_violation(solution, expr.operand, frame, wanted=not wanted)
        case e.Junction() if (expr.name == "all") == wanted:
            inner, _ = solution.expand(expr.domain, frame)
            for item in expr.items:
                amounts = conditions.shortfall(solution, item, inner, wanted=wanted)
                if amounts.max(initial=0) > FEASIBILITY:
                    row = inner.row(int(amounts.argmax()))
                    span, label = locate_violation(solution, item, row, wanted=wanted)
                    where = row.describe(0, solution.labels, e.bound_by(expr.domain))
                    return span, f"{label} {where}".rstrip()
        case e.Junction():
            return expr.span, "none of these holds" if wanted else "all of these hold"
        case e.Implies() if wanted:
            span, label = locate_violation(solution, expr.conclusion, frame)
            state = "holds" if solution.truth(expr.premise, frame)[0] else "does not clearly fail"
            return span, f"{label}, while {expr.premise.span.quoted(40)} {state}"
        case e.Choice():
            side = expr.then if solution.truth(expr.condition, frame)[0] else expr.otherwise
            if conditions.shortfall(solution, side, frame, wanted=wanted)[0] > FEASIBILITY:
                return locate_violation(solution, side, frame, wanted=wanted)
            return locate_violation(solution, expr.condition, frame, wanted=side is expr.then)
        case e.Iff():
            truths = [bool(solution.truth(side, frame)[0]) for side in expr.children]
            if (truths[0] == truths[1]) != wanted:
                left, right = ("holds" if truth else "fails" for truth in truths)
                return expr.span, f"the left side {left} and the right side {right}"
            for side, truth in zip(expr.children, truths, strict=True):
                if conditions.shortfall(solution, side, frame, wanted=truth)[0] > FEASIBILITY:
                    return locate_violation(solution, side, frame, wanted=truth)
        case e.Compare() if expr.varies and not all(operand.kind is Kind.KEY for operand in expr.operands):
            return _comparison(solution, expr, frame, wanted)
        case e.Arrangement() if expr.varies:
            values = solution.read_all(expr.domain, expr.items, frame)[0].extreme(greatest=False)
            return expr.span, _arrangement(expr.name, values) if wanted else "this holds, but must not"
    return expr.span, "this does not hold" if wanted else "this holds, but must not"


def _comparison(solution: SolutionEvaluator, expr: e.Compare, frame: Frame, wanted: bool) -> tuple[Span, str]:
    for operand in expr.operands:
        if np.isnan(solution.read(operand, frame).extreme(greatest=False)[0]):
            return locate_undefined(solution, operand, frame)
    sides = [_listing(solution.read(operand, frame).values, " or ") for operand in expr.operands]
    facts = " ".join(
        [sides[0], *(f"{sign} {side}" for sign, side in zip(expr.relations, sides[1:], strict=True))]
    )
    label = f"here {facts}" + ("" if wanted else ", which must not hold")
    for place, written in enumerate(expr.relations):
        left, right = expr.operands[place : place + 2]
        relation = written if wanted else conditions.OPPOSITE[written]
        if solution.traits.depends_on(left, Uncertain) or solution.traits.depends_on(right, Uncertain):
            added = uncertain_coefficients.worst_excess(solution, left, relation, right, frame)[0][0]
            label += f" with the uncertain values at 0, and their worst case costs {shown(added)}"
        elif relation in ("<", ">", "!=") and any(map(solution.traits.is_real, (left, right))):
            label += (
                f"; `{relation}` needs a margin of {shown(margins(solution, (left, right), frame)[0][0])}"
            )
    return expr.span, label


def locate_undefined(solution: SolutionEvaluator, expr: Expr, frame: Frame) -> tuple[Span, str]:
    """The innermost part of an expression that has no value, in a frame of one row."""
    inner, parts = frame, expr.children
    match expr:
        case e.Use(declaration=Formula() as let):
            inner, parts = solution.inside(expr, frame), (let.body,)
        case e.Use():
            return expr.span, "this has no value"
        case e.Aggregate() | e.Junction():
            inner, parts = solution.expand(expr.domain, frame)[0], expr.items
        case e.Risk() if expr.scenario:
            inner = solution.across_scenarios(expr, frame)
        case e.Piecewise():
            parts = (expr.argument,)
        case e.Choice():
            holds, fails = conditions.observe(solution, expr.condition, frame)
            if not (holds[0] or fails[0]):
                return locate_violation(solution, expr.condition, frame)
            parts = (expr.then if holds[0] else expr.otherwise,)
    readings = [solution.read(part, inner) for part in parts]
    for part, reading in zip(parts, readings, strict=True):
        if (row := first_true(np.isnan(reading.extreme(greatest=False)))) is not None:
            return locate_undefined(solution, part, inner.row(row))
    given = " and ".join(_listing(reading.values, ", ") for reading in readings[:4])
    where = frame.describe(0, solution.labels, expr.free)
    return expr.span, f"this has no value for {given} {where}".rstrip()


def _arrangement(name: str, values: Floats) -> str:
    if np.isnan(values).any():
        return "an entry has no value"
    if name == "alldifferent":
        distinct, counts = np.unique(values, return_counts=True)
        return f"{shown(distinct[counts.argmax()])} occurs {counts.max()} times"
    if name == "psd":
        matrix = values.reshape(round(len(values) ** 0.5), -1)
        least = np.linalg.eigvalsh((matrix + matrix.T) / 2)[0]
        asymmetric = np.abs(matrix - matrix.T).max() > -least
        return "the matrix is not symmetric" if asymmetric else f"the least eigenvalue is {shown(least)}"
    assert name in ("sos1", "sos2")
    places = np.arange(1.0, len(values) + 1)[np.abs(values) > FEASIBILITY * np.abs(values).max()]
    return f"entries {_listing(places, ', ')} are not zero"


def _listing(values: Floats, between: str) -> str:
    more = ["…"] if len(values) > _MOST_LISTED else []
    return between.join([*map(shown, values[:_MOST_LISTED]), *more])
