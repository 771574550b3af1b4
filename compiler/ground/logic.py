"""Conditions on variables, as rules under switches. Each is followed in one direction: true, or false."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from optc.compiler.arrays import Ints, Mask, joined, tally
from optc.compiler.ground import comparisons, global_constraints, traits
from optc.compiler.ground import literals as sw
from optc.compiler.ground.constant_folding import OPEN, as_junction, settled
from optc.compiler.ground.graph import Place, Rule
from optc.compiler.instance.frame import Frame
from optc.compiler.ir.affine import Affine
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Formula

if TYPE_CHECKING:
    from optc.compiler.ground.grounder import Grounder


def require(grounder: Grounder, expr: Expr, frame: Frame, holds: bool, place: Place | None = None) -> None:
    """Wherever the frame's guard is on, the condition must be true, or with `holds` false, false."""
    if traits.may_settle(expr):
        states = settled(grounder.evaluator, expr, frame, holds)
        if (false := states == sw.NEVER).any():
            impossible = Affine.of_constants(np.ones(frame.size))
            grounder.graph.steps.append(Rule(impossible, "<=", sw.guards(frame), expr, place).take(false))
        frame, place = frame.where(states == OPEN), place and place.take(states == OPEN)
    if frame.size == 0:
        return
    match expr:
        case e.Not():
            require(grounder, expr.operand, frame, not holds, place)
        case e.Use(declaration=Formula() as named):
            inner = grounder.evaluator.instance.frame(named, grounder.evaluator.locate(expr, frame))
            require(grounder, named.body, sw.guarded(inner, sw.guards(frame)), holds, place)
        case e.IsOne():
            value = grounder.number(expr.operand, frame)
            comparisons.state(grounder, value - float(holds), ">=" if holds else "<=", expr, frame)
        case e.Compare() if holds or len(expr.relations) == 1:
            comparisons.require(grounder, expr, frame, holds, place)
        case e.Arrangement():
            global_constraints.require(grounder, expr, frame, holds)
        case e.Junction() if (expr.name == "all") == holds:
            inner, _ = grounder.evaluator.expand(expr.domain, frame)
            place = place if holds and not expr.domain else None
            for item in expr.items:
                require(grounder, item, inner, holds, place)
                place = place and replace(place, part=place.part + traits.comparisons(item))
        case e.Junction():
            _require_any(grounder, expr, frame, holds, None if expr.domain else place)
        case e.Choice():
            # The negation of a choice is the choice of the negations.
            sides = [side if holds else e.Not(side.span, side) for side in (expr.then, expr.otherwise)]
            for clause in as_junction(e.Choice(expr.span, expr.condition, *sides)).items:
                require(grounder, clause, frame, True, place)
        case e.Iff() if traits.has_iff(expr.left) or traits.has_iff(expr.right):
            left, other = truth(grounder, expr.left, frame), truth(grounder, expr.right, frame)
            gap = sw.value_of(left) - sw.value_of(other if holds else sw.opposite(other))
            comparisons.state(grounder, gap.merged(), "==", expr, frame)
        case e.Iff():
            right = expr.right if holds else e.Not(expr.right.span, expr.right)
            for clause in as_junction(e.Iff(expr.span, expr.left, right)).items:
                require(grounder, clause, frame, True, place)
        case _:
            require(grounder, as_junction(expr), frame, holds, place)


def truth(grounder: Grounder, expr: Expr, frame: Frame) -> Ints:
    """Switches that are on where the condition holds. The rewrites keep only the direction that is needed."""
    if traits.is_switch(expr):
        return _written_switches(grounder, expr, frame, True)
    if isinstance(expr, e.Not):
        return sw.opposite(truth(grounder, expr.operand, frame))
    if isinstance(expr, e.Iff) and expr.varies:
        return _agreement(grounder, expr, frame)
    switches = settled(grounder.evaluator, expr, frame)
    undecided = switches == OPEN
    if not undecided.any():
        return switches
    frame = frame.where(undecided)
    switches[undecided] = fresh = grounder.switches(np.zeros(frame.size, dtype=bool), expr)
    outer = sw.guards(frame)
    asleep = outer != sw.ALWAYS
    for holds, side in ((True, fresh), (False, sw.opposite(fresh))):
        guards = side.copy()
        guards[asleep] = both = grounder.switches(np.zeros(asleep.sum(), dtype=bool), expr)
        require(grounder, expr, sw.guarded(frame, guards), holds)
        if asleep.any():
            grounder.graph.steps.append(
                Rule(sw.value_of(both) - 1.0, ">=", side[asleep], expr, also=outer[asleep])
            )
    return switches


def _agreement(grounder: Grounder, expr: e.Iff, frame: Frame) -> Ints:
    """Following each side in both directions would double the work at every level of a nest of `iff`."""
    left, right = (sw.value_of(truth(grounder, side, frame)) for side in (expr.left, expr.right))
    same = grounder.switches(np.zeros(frame.size, dtype=bool), expr)
    for body, switches in ((left - right, same), (left + right - 1.0, sw.opposite(same))):
        grounder.graph.steps.append(Rule(body.merged(), "==", switches, expr))
    return same


@contextmanager
def one_of(
    grounder: Grounder, guards: Ints, groups: Ints, expr: Expr, written: Ints | None = None
) -> Iterator[Ints]:
    """Gives each alternative a switch, so that one of each group is on while the group's guard is.

    `written` has the switches that are alternatives themselves, and `OPEN` for the others.
    """
    switches = np.full(len(groups), OPEN) if written is None else written.copy()
    wanted, counts = switches == OPEN, tally(groups, len(guards))
    last = np.full(len(guards), -1)
    last[groups[wanted]] = np.flatnonzero(wanted)
    # A sole alternative needs no switch of its own, and of two that are always in force, one does.
    sole, pair = (counts == 1) & (last >= 0), (counts == 2) & (last >= 0) & (guards == sw.ALWAYS)
    wanted[last[sole | pair]] = False
    switches[wanted] = grounder.switches(pair[groups[wanted]], expr)
    switches[last[sole]] = guards[sole]
    others = pair[groups] & (switches != OPEN)
    switches[last[groups[others]]] = sw.opposite(switches[others])
    yield switches
    if not (sole | pair).all():
        chosen = sw.value_of(switches).summed(groups, len(guards)).merged()
        grounder.graph.steps.append(Rule(chosen - 1.0, ">=", guards, expr).take(~sole & ~pair))


def _require_any(
    grounder: Grounder, expr: e.Junction, frame: Frame, holds: bool, place: Place | None
) -> None:
    inner, groups = grounder.evaluator.expand(expr.domain, frame)
    alternatives: list[tuple[Expr, Mask]] = []
    written = []
    for item in expr.items:
        possible = settled(grounder.evaluator, item, inner, holds) == OPEN
        alternatives.append((item, possible))
        if traits.is_switch(item):
            written.append(_written_switches(grounder, item, inner, holds))
        else:
            written.append(np.full(possible.sum(), OPEN))
    owners = joined([groups[possible] for _, possible in alternatives], np.int64)
    with one_of(grounder, sw.guards(frame), owners, expr, joined(written, np.int64)) as switches:
        ends = np.cumsum([len(part) for part in written])
        for (item, possible), guards in zip(alternatives, np.split(switches, ends[:-1]), strict=True):
            if not traits.is_switch(item):
                at = sw.guarded(inner.where(possible), guards)
                require(grounder, item, at, holds, place and place.take(possible))


def _written_switches(grounder: Grounder, expr: Expr, frame: Frame, holds: bool) -> Ints:
    if isinstance(expr, e.Not):
        return _written_switches(grounder, expr.operand, frame, not holds)
    assert isinstance(expr, e.IsOne)
    switches = sw.on(grounder.number(expr.operand, frame).columns)
    return switches if holds else sw.opposite(switches)
