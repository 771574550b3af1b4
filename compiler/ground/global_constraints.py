"""`alldifferent`, `sos1`, `sos2` and `psd` on variables."""

from __future__ import annotations

from typing import assert_never

import numpy as np

from optc.compiler.arrays import owners, places_in_groups, ranges
from optc.compiler.ground import comparisons, membership
from optc.compiler.ground.builder import GraphBuilder, guarded, guards_of
from optc.compiler.ground.disjunction import one_of
from optc.compiler.ground.graph import GlobalConstraint, Implication
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.sizes import check_size
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls
from optc.dsl.ast import expressions as e
from optc.dsl.diagnostics import error


def require(builder: GraphBuilder, expr: e.Arrangement, frame: Frame, holds: bool) -> None:
    """States the constraint under the frame's guards, or with `holds` false its negation."""
    if expr.name == "run":
        membership.require(builder, expr, frame, holds)
        return
    lists = builder.checked_calls(builder.gather(expr, frame), expr, frame)
    match expr.name:
        case "alldifferent":
            _all_different(builder, expr, lists, frame, holds)
        case "psd" if holds:
            _semidefinite(builder, expr, lists, frame)
        case "psd":
            hint = "`psd` can be required, always or in an alternative, but not negated or tested"
            raise error(
                "a matrix of variables cannot be required not to be semidefinite", expr.span, hint=hint
            )
        case "sos1" | "sos2" if holds:
            builder.graph.steps.append(GlobalConstraint(expr.name, lists, guards_of(frame), expr))
        case "sos1" | "sos2":
            _negated_ordered_set(builder, expr, lists, frame)
        case _:
            assert_never(expr.name)


def _all_different(
    builder: GraphBuilder, expr: e.Arrangement, lists: Calls, frame: Frame, holds: bool
) -> None:
    values = lists.arguments
    comparisons.check_whole(builder, values, "`alldifferent`", expr, frame.take(lists.groups))
    later = lists.starts[1:][lists.groups] - np.arange(values.size) - 1
    check_size(int(later.sum()), expr.span)
    first, second = owners(later), ranges(np.arange(values.size) + 1, later)
    gaps, groups = comparisons.difference(values.take(first), values.take(second)), lists.groups[first]
    if holds:
        comparisons.state(builder, gaps, "!=", expr, frame.take(groups))
        return
    with one_of(builder, guards_of(frame), groups, expr) as literals:
        comparisons.state(builder, gaps, "==", expr, guarded(frame.take(groups), literals))


def _semidefinite(builder: GraphBuilder, expr: e.Arrangement, lists: Calls, frame: Frame) -> None:
    sides = builder.evaluator.matrix_sides(expr, lists.groups, frame)[lists.groups]
    row, column = np.divmod(places_in_groups(lists.groups, lists.size), sides)
    below = column < row
    mirrored = (lists.starts[lists.groups] + column * sides + row)[below].astype(np.int64)
    gaps = comparisons.difference(lists.arguments.take(below), lists.arguments.take(mirrored))
    comparisons.state(builder, gaps, "==", expr, frame.take(lists.groups[below]))
    builder.graph.steps.append(GlobalConstraint("psd", lists.keeping(column <= row), guards_of(frame), expr))


def _negated_ordered_set(builder: GraphBuilder, expr: e.Arrangement, lists: Calls, frame: Frame) -> None:
    """Picks two values that are not zero, and lie too far apart for a special ordered set."""
    places, guards = places_in_groups(lists.groups, lists.size).astype(np.float64), guards_of(frame)
    inner, zero = builder.evaluator.expand(expr.domain, frame)[0], e.Number(expr.span, 0.0)
    picked: list[Affine] = []
    for _ in range(2):
        literals = builder.new_literals(len(places), expr)
        for at, item in enumerate(expr.items):
            rows = np.arange(at, len(places), len(expr.items))
            values, when = lists.arguments.take(rows), guarded(inner, literals[rows])
            comparisons.state(builder, values, "!=", expr, when, sides=(item, zero))
        chosen = lit.value_of(literals)
        builder.graph.steps.append(
            Implication(chosen.summed(lists.groups, lists.size) - 1.0, "==", guards, expr)
        )
        picked.append((chosen * places).summed(lists.groups, lists.size))
    distance = (picked[1] - picked[0]).merged() - (1.0 if expr.name == "sos1" else 2.0)
    builder.graph.steps.append(Implication(distance, ">=", guards, expr))
