"""`alldifferent`, `sos1`, `sos2` and `psd` on variables."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from optc.compiler.arrays import owners, ranges, spread
from optc.compiler.ground import comparisons, logic, uncertain_terms
from optc.compiler.ground import literals as sw
from optc.compiler.ground.graph import Arranged, Calls, Rule
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.sizes import check_size
from optc.compiler.ir.affine import Affine
from optc.dsl.ast import expressions as e
from optc.dsl.diagnostics import error

if TYPE_CHECKING:
    from optc.compiler.ground.grounder import Grounder


def require(grounder: Grounder, expr: e.Arrangement, frame: Frame, holds: bool) -> None:
    lists = grounder.gather(expr, frame)
    lists = lists.with_arguments(lists.arguments.merged())
    grounder.check_finite(lists.arguments, expr, frame, lists.groups, constants=True)
    uncertain_terms.refuse_in(grounder, lists.arguments, expr)
    if expr.name == "alldifferent":
        _different(grounder, expr, lists, frame, holds)
    elif expr.name == "psd":
        if not holds:
            hint = "`psd` can be required, always or in an alternative, but not negated or tested"
            raise error(
                "a matrix of variables cannot be required not to be semidefinite", expr.span, hint=hint
            )
        _semidefinite(grounder, expr, lists, frame)
    elif holds:
        grounder.graph.steps.append(Arranged(expr.name, lists, sw.guards(frame), expr))
    else:
        _scattered(grounder, expr, lists, frame)


def _different(grounder: Grounder, expr: e.Arrangement, lists: Calls, frame: Frame, holds: bool) -> None:
    values = lists.arguments
    comparisons.check_whole(grounder, values, "`alldifferent`", expr, frame.take(lists.groups))
    later = lists.starts[1:][lists.groups] - np.arange(values.size) - 1
    check_size(int(later.sum()), expr.span)
    first, second = owners(later), ranges(np.arange(values.size) + 1, later)
    gaps, groups = comparisons.difference(values.take(first), values.take(second)), lists.groups[first]
    if holds:
        comparisons.state(grounder, gaps, "!=", expr, frame.take(groups))
        return
    with logic.one_of(grounder, sw.guards(frame), groups, expr) as switches:
        comparisons.state(grounder, gaps, "==", expr, sw.guarded(frame.take(groups), switches))


def _semidefinite(grounder: Grounder, expr: e.Arrangement, lists: Calls, frame: Frame) -> None:
    sides = grounder.evaluator.matrix_sides(expr, lists.groups, frame)[lists.groups]
    row, column = np.divmod(spread(lists.groups, lists.size), sides)
    below = column < row
    mirrored = (lists.starts[lists.groups] + column * sides + row)[below].astype(np.int64)
    gaps = comparisons.difference(lists.arguments.take(below), lists.arguments.take(mirrored))
    comparisons.state(grounder, gaps, "==", expr, frame.take(lists.groups[below]))
    grounder.graph.steps.append(Arranged("psd", lists.keeping(column <= row), sw.guards(frame), expr))


def _scattered(grounder: Grounder, expr: e.Arrangement, lists: Calls, frame: Frame) -> None:
    """Picks two values that are not zero, and lie too far apart for a special ordered set."""
    places, guards = spread(lists.groups, lists.size).astype(np.float64), sw.guards(frame)
    picked: list[Affine] = []
    for _ in range(2):
        switches = grounder.switches(np.zeros(len(places), dtype=bool), expr)
        comparisons.state(
            grounder, lists.arguments, "!=", expr, sw.guarded(frame.take(lists.groups), switches)
        )
        chosen = sw.value_of(switches)
        grounder.graph.steps.append(Rule(chosen.summed(lists.groups, lists.size) - 1.0, "==", guards, expr))
        picked.append((chosen * places).summed(lists.groups, lists.size))
    distance = (picked[1] - picked[0]).merged() - (1.0 if expr.name == "sos1" else 2.0)
    grounder.graph.steps.append(Rule(distance, ">=", guards, expr))
