"""Conditions on variables, as implications: a literal is true ⇒ a row holds.

Negations are pushed down to the comparisons, so each part is followed in one direction only. A conjunction
passes its guard on to every part, and a disjunction gives each part a literal of its own.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Ints, Mask, joined
from optc.compiler.ground import chances, comparisons, global_constraints, traits
from optc.compiler.ground.builder import GraphBuilder, guarded, guards_of
from optc.compiler.ground.constant_folding import OPEN, as_junction, fold_condition
from optc.compiler.ground.disjunction import one_of
from optc.compiler.ground.graph import Implication, Place
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.traits import may_lack_value
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Formula
from optc.dsl.diagnostics import error


def require(builder: GraphBuilder, expr: Expr, frame: Frame, holds: bool, place: Place | None = None) -> None:
    """Wherever the frame's guard is on, the condition must be true, or with `holds` false, false."""
    if traits.may_fold(expr):
        states = fold_condition(builder.evaluator, expr, frame, holds)
        if (false := states == lit.NEVER).any():
            impossible = Affine.of_constants(np.ones(frame.size))
            builder.graph.steps.append(
                Implication(impossible, "<=", guards_of(frame), expr, place).take(false)
            )
        frame, place = frame.where(states == OPEN), place and place.take(states == OPEN)
    if frame.size == 0:
        return
    match expr:
        case e.Not():
            require(builder, expr.operand, frame, not holds, place)
        case traits.HasValue():
            _require_value(builder, expr.condition, frame)
        case e.Use(declaration=Formula() as named):
            inner = builder.evaluator.inside(expr, frame)
            require(builder, named.body, guarded(inner, guards_of(frame)), holds, place)
        case e.IsOne():
            value = builder.number(expr.operand, frame)
            comparisons.state(builder, value - float(holds), ">=" if holds else "<=", expr, frame)
        case e.Compare() if holds or len(expr.relations) == 1:
            chances.require(builder, expr, frame, holds, place)
        case e.Arrangement():
            global_constraints.require(builder, expr, frame, holds)
        case e.Junction() if (expr.name == "all") == holds:
            inner, _ = builder.evaluator.expand(expr.domain, frame)
            place = place if holds and not expr.domain else None
            for item in expr.items:
                require(builder, item, inner, holds, place)
                place = place and replace(place, part=place.part + traits.count_comparisons(item))
        case e.Junction():
            _require_any(builder, expr, frame, holds, None if expr.domain else place)
        case e.Choice():
            _require_value(builder, expr.condition, frame)
            # The negation of a choice is the choice of the negations.
            sides = [side if holds else e.Not(side.span, side) for side in (expr.then, expr.otherwise)]
            for clause in as_junction(e.Choice(expr.span, expr.condition, *sides)).items:
                require(builder, clause, frame, True, place)
        case e.Iff() if traits.has_iff(expr.left) or traits.has_iff(expr.right):
            left, other = reify(builder, expr.left, frame), reify(builder, expr.right, frame)
            gap = lit.value_of(left) - lit.value_of(other if holds else lit.opposite(other))
            comparisons.state(builder, gap.merged(), "==", expr, frame)
        case e.Iff():
            right = expr.right if holds else e.Not(expr.right.span, expr.right)
            for clause in as_junction(e.Iff(expr.span, expr.left, right)).items:
                require(builder, clause, frame, True, place)
        case _:
            require(builder, as_junction(expr), frame, holds, place)


def reify(builder: GraphBuilder, expr: Expr, frame: Frame) -> Ints:
    """Literals that are true where the condition holds. The rewrites keep only the needed direction."""
    if traits.is_literal(expr):
        return _written_literals(builder, expr, frame, True)
    if isinstance(expr, e.Not):
        return lit.opposite(reify(builder, expr.operand, frame))
    if isinstance(expr, e.Iff) and expr.varies:
        return _iff_literals(builder, expr, frame)
    literals = fold_condition(builder.evaluator, expr, frame)
    undecided = literals == OPEN
    if not undecided.any():
        return literals
    frame = frame.where(undecided)
    _require_value(builder, expr, frame)
    known = len(builder.exposed)
    literals[undecided] = fresh = builder.new_literals(frame.size, expr)
    outer = guards_of(frame)
    conditional = outer != lit.ALWAYS
    for holds, side in ((True, fresh), (False, lit.opposite(fresh))):
        guards = side.copy()
        guards[conditional] = both = builder.new_literals(int(conditional.sum()), expr)
        require(builder, expr, guarded(frame, guards), holds)
        if conditional.any():
            builder.graph.steps.append(
                Implication(lit.value_of(both) - 1.0, ">=", side[conditional], expr, also=outer[conditional])
            )
    if any(len(values) for _, values in builder.exposed[known:]):
        message = f"{expr.span.quoted()} cannot be counted or tested: it changes with the `uncertain` values"
        hint = "write `met implies …` with a binary `met`, which is then 1 only if it holds for all of them"
        raise error(message, expr.span, hint=hint)
    return literals


def _require_value(builder: GraphBuilder, expr: Expr, frame: Frame) -> None:
    """A condition that is counted or tested must have a value, whichever of its directions is needed."""
    if not may_lack_value(expr):
        return
    if traits.may_fold(expr):
        frame = frame.where(fold_condition(builder.evaluator, expr, frame) == OPEN)
    if frame.size == 0:
        return
    match expr:
        case e.Compare():
            builder.graph.tested += [builder.number(side, frame) for side in expr.operands if side.varies]
        case e.Arrangement():
            builder.graph.tested.append(builder.gather(expr, frame).arguments)
        case e.Use(declaration=Formula() as named):
            inner = builder.evaluator.inside(expr, frame)
            _require_value(builder, named.body, guarded(inner, guards_of(frame)))
        case e.Choice():
            sides = (_has_value(side) for side in (expr.then, expr.otherwise))
            require(builder, e.Choice(expr.span, expr.condition, *sides), frame, True)
        case e.Implies():
            _require_value(builder, as_junction(expr), frame)
        case e.Junction():
            # Either every item has a value, or one settles the matter, as `x > 0` may for `log(x) <= 1`.
            alone = not expr.domain and sum(map(may_lack_value, expr.items)) == 1
            settling = [item for item in expr.items if not (alone and may_lack_value(item))]
            if expr.name == "all":
                settling = [e.Not(item.span, item) for item in settling]
            valued = e.Junction(expr.span, expr.domain, "all", tuple(map(_has_value, expr.items)))
            settled = e.Junction(expr.span, expr.domain, "any", tuple(settling))
            require(builder, e.Junction(expr.span, (), "any", (valued, settled)), frame, True)
        case _:
            for part in expr.children:
                _require_value(builder, part, frame)


def _has_value(expr: Expr) -> Expr:
    return traits.HasValue(expr.span, expr) if may_lack_value(expr) else e.Truth(expr.span, True)


def _iff_literals(builder: GraphBuilder, expr: e.Iff, frame: Frame) -> Ints:
    """Following each side in both directions would double the work at every level of a nest of `iff`."""
    left, right = (lit.value_of(reify(builder, side, frame)) for side in (expr.left, expr.right))
    same = builder.new_literals(frame.size, expr)
    for body, literals in ((left - right, same), (left + right - 1.0, lit.opposite(same))):
        builder.graph.steps.append(Implication(body.merged(), "==", literals, expr))
    return same


def _require_any(
    builder: GraphBuilder, expr: e.Junction, frame: Frame, holds: bool, place: Place | None
) -> None:
    inner, groups = builder.evaluator.expand(expr.domain, frame)
    alternatives: list[tuple[Expr, Mask]] = []
    written = []
    for item in expr.items:
        possible = fold_condition(builder.evaluator, item, inner, holds) == OPEN
        alternatives.append((item, possible))
        if traits.is_literal(item):
            written.append(_written_literals(builder, item, inner, holds))
        else:
            written.append(np.full(possible.sum(), OPEN))
    owners = joined([groups[possible] for _, possible in alternatives], np.int64)
    with one_of(builder, guards_of(frame), owners, expr, joined(written, np.int64)) as literals:
        ends = np.cumsum([len(part) for part in written])
        for (item, possible), guards in zip(alternatives, np.split(literals, ends[:-1]), strict=True):
            if not traits.is_literal(item):
                at = guarded(inner.where(possible), guards)
                require(builder, item, at, holds, place and place.take(possible))


def _written_literals(builder: GraphBuilder, expr: Expr, frame: Frame, holds: bool) -> Ints:
    if isinstance(expr, e.Not):
        return _written_literals(builder, expr.operand, frame, not holds)
    assert isinstance(expr, e.IsOne)
    literals = lit.on(builder.number(expr.operand, frame).columns)
    return literals if holds else lit.opposite(literals)
