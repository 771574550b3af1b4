"""Chance constraints, stated by their rare side so that no tolerance can hide a rare event.

P(A) ≥ 1 − 1e-9      becomes      Σ min(pₛ / 1e-9, 2) [not A in s] ≤ 1
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ground import comparisons
from optc.compiler.ground.builder import GraphBuilder, guarded, guards_of
from optc.compiler.ground.graph import Place
from optc.compiler.instance.chances import Chance, as_chance, holds_chance
from optc.compiler.instance.frame import Frame
from optc.compiler.ir.affine import Affine
from optc.compiler.tolerances import FEASIBILITY, ROUNDING
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Relation

# With no probability and no limit under this, a row is sound as it is written.
_RARE = 1e-4
# A strict comparison keeps this share of its limit away from it.
_STRICTLY = 10 * FEASIBILITY


def require(builder: GraphBuilder, expr: e.Compare, frame: Frame, holds: bool, place: Place | None) -> None:
    """Like `comparisons.require`, for a comparison that may be a chance constraint over scenarios."""
    weights = builder.evaluator.instance.probabilities
    if weights is None or not holds_chance(expr.operands):
        comparisons.require(builder, expr, frame, holds, place)
        return
    for at, written in enumerate(expr.relations):
        link = e.Compare(expr.span, expr.operands[at : at + 2], (written,))
        chance = as_chance(builder.evaluator, link.operands[0], link.operands[1], frame)
        relation = written if holds else comparisons.NEGATED[written]
        here = place and replace(place, part=place.part + at)
        if chance and relation != "!=" and _needs_care(builder, chance, relation):
            for side in (1.0, -1.0) if relation == "==" else (1.0 if "<" in relation else -1.0,):
                body = _rare_side(builder, chance, chance.signs * side, frame, strict=relation in ("<", ">"))
                comparisons.state(builder, body, "<=", expr, frame, here)
        else:
            comparisons.require(builder, link, frame, holds, here)


def _needs_care(builder: GraphBuilder, chance: Chance, relation: Relation) -> bool:
    instance = builder.evaluator.instance
    assert instance.probabilities is not None
    smallest = np.r_[instance.probabilities, chance.limits[chance.limits > 0]].min()
    return relation in ("<", ">") or smallest < _RARE or instance.probability_error > ROUNDING


def _rare_side(builder: GraphBuilder, chance: Chance, signs: Floats, frame: Frame, *, strict: bool) -> Affine:
    """The body of `signs * (Q − limit) <= 0`, in units of its limit."""
    weights = builder.evaluator.instance.probabilities
    assert weights is not None
    across = builder.evaluator.across_scenarios(chance.risk, guarded(chance.frame, guards_of(frame)))
    rows = np.repeat(np.arange(frame.size), len(weights))
    events = builder.number(chance.risk.operand, across) * np.where(chance.opposite, -1.0, 1.0)[rows]
    events += chance.opposite[rows].astype(np.float64)
    steps = _STRICTLY * np.where(chance.limits > 0, chance.limits, weights.min())
    limits = chance.limits + signs * (-chance.ties - steps if strict else chance.ties)
    units = np.where(limits > 0, limits, weights.min())
    # A scenario that is over the limit by itself decides the row, whatever it weighs.
    shares = np.minimum(np.tile(weights, frame.size) / units[rows], 2)
    body: Affine = (events * shares).summed(rows, frame.size) - np.sign(limits)
    return (body * signs).merged()
