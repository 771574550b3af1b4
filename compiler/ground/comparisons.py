"""Comparisons with variables, as rows. Those that the data decides are dropped."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from optc.compiler.arrays import first_true, fold
from optc.compiler.arrays.numerics import as_limits, compare, nearly_equal
from optc.compiler.atoms.exp import EXP
from optc.compiler.ground import uncertain_terms
from optc.compiler.ground.builder import GraphBuilder, guarded, guards_of
from optc.compiler.ground.disjunction import one_of
from optc.compiler.ground.graph import Implication, Place
from optc.compiler.ground.strictness import weaken
from optc.compiler.instance.frame import Frame
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Operator
from optc.compiler.ir.program import Sense
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Relation

NEGATED: dict[Relation, Relation] = {"<=": ">", ">=": "<", "<": ">=", ">": "<=", "==": "!=", "!=": "=="}
_MIRRORED: dict[Relation, Relation] = {"<=": ">=", ">=": "<=", "<": ">", ">": "<", "==": "==", "!=": "!="}
_WEAK: dict[Relation, Sense] = {"<=": "<=", "<": "<=", ">=": ">=", ">": ">=", "==": "=="}
# No variable is expected to be as large as this.
_OUT_OF_REACH = 1e14


def require(builder: GraphBuilder, expr: e.Compare, frame: Frame, holds: bool, place: Place | None) -> None:
    """States each link of a chain of comparisons, or with `holds` false the negation of a single one."""
    values = [builder.number(operand, frame) for operand in expr.operands]
    if len(values) > 2 and not (expr.operands[0].varies or expr.operands[-1].varies):
        # The ends of a range that differ only by rounding meet.
        first, last = values[0].constant, values[-1].constant
        values[0] = Affine.of_constants(np.where(nearly_equal(first, last), last, first))
    for sides, (left, right), written in zip(
        pairwise(expr.operands), pairwise(values), expr.relations, strict=True
    ):
        relation, at = written if holds else NEGATED[written], place
        if not sides[0].varies:
            left, right, relation = right, left, _MIRRORED[relation]
            at = place and replace(place, rate=-1.0)
        body = _without_vast_limits(builder, difference(left, right))
        if written == "!=":
            check_whole(builder, body, "`!=`", expr, frame)
        state(builder, body, relation, expr, frame, at, sides)
        place = place and replace(place, part=place.part + 1)


def difference(left: Affine, right: Affine) -> Affine:
    """`left - right`, merged. Where no variable is left, the constants compare as data does."""
    body = (left - right).merged()
    if left.constant.any() and right.constant.any():
        same = (body.counts == 0) & nearly_equal(left.constant, right.constant)
        body = body.with_constant(np.where(same, 0.0, body.constant))
    return body


def _without_vast_limits(builder: GraphBuilder, body: Affine) -> Affine:
    """A limit of 1e20 is infinite, unless a square, an exponential or a vast coefficient may reach it."""
    limits = as_limits(body.constant)
    if limits is body.constant or not builder.graph.numbers.keys().isdisjoint((Operator.MONOMIAL, EXP)):
        return body
    largest = fold(np.maximum, body.rows, np.abs(body.coefficients), body.size, 0)
    vast = (largest > 0) & (np.abs(body.constant) > _OUT_OF_REACH * largest)
    return body.with_constant(np.where(vast, limits, body.constant))


def check_whole(builder: GraphBuilder, values: Affine, what: str, expr: Expr, frame: Frame) -> None:
    """Refuses a row that can take values other than integers."""
    if (row := first_true(~builder.is_whole(values))) is not None:
        hint = "declare the variables `integer`, or say how far apart they must be, as in `abs(a - b) >= 0.1`"
        raise builder.evaluator.fault(
            f"on variables, {what} takes integer expressions", expr, frame, row, hint
        )


def state(
    builder: GraphBuilder,
    body: Affine,
    relation: Relation,
    expr: Expr,
    frame: Frame,
    place: Place | None = None,
    sides: Sequence[Expr] = (),
) -> None:
    """Adds `body relation 0`, for a merged body. The `sides` as written give a strict one its scale."""
    builder.check_finite(body, expr, frame)
    known = (body.counts == 0) | np.isinf(body.constant)
    if known.any():
        false = known & ~compare(body.constant, relation, np.zeros(body.size))
        if false.any():
            # By how much it fails is kept, so that a shortfall within the tolerance is judged like any other.
            shortfall = np.where(
                np.isfinite(body.constant) & (body.constant != 0), np.abs(body.constant), 1.0
            )
            rule = Implication(Affine.of_constants(shortfall), "<=", guards_of(frame), expr, place)
            builder.graph.steps.append(rule.take(false))
        body, frame, place = body.take(~known), frame.where(~known), place and place.take(~known)
    if body.size == 0:
        return
    if relation == "!=":
        _state_different(builder, body, expr, frame, sides)
        return
    rule = Implication(body, _WEAK[relation], guards_of(frame), expr, place)
    if relation in ("<", ">"):
        rule = weaken(builder, rule, frame, sides)
    builder.graph.steps += uncertain_terms.resolve(builder, rule, frame)


def _state_different(
    builder: GraphBuilder, body: Affine, expr: Expr, frame: Frame, sides: Sequence[Expr]
) -> None:
    with one_of(builder, guards_of(frame), np.tile(np.arange(frame.size), 2), expr) as literals:
        state(builder, body, "<", expr, guarded(frame, literals[: frame.size]), sides=sides)
        state(builder, body, ">", expr, guarded(frame, literals[frame.size :]), sides=sides)
