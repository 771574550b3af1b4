"""The sides of a comparison, restated where their own size would hide what is compared."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.instance import logarithmic
from optc.compiler.instance.chances import Chance, as_chance
from optc.compiler.instance.frame import Frame
from optc.driver.verify import arithmetic, uncertain_coefficients
from optc.driver.verify.readings import Reading, Terms, combine, sum_groups
from optc.driver.verify.solution_reader import SolutionReader
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Normal, Uncertain


def read_sides(solution: SolutionReader, sides: Sequence[Expr], frame: Frame) -> list[Reading]:
    """Readings that compare as the sides do."""
    chance = as_chance(solution, sides[0], sides[1], frame) if len(sides) == 2 else None
    if chance and (chance.risk.scenario or solution.traits.depends_on(chance.risk.operand, Normal)):
        return _by_rare_side(solution, chance)
    readings = [solution.read(side, frame) for side in sides]
    plain = not any(solution.traits.depends_on(side, kind) for side in sides for kind in (Normal, Uncertain))
    if plain and any(map(logarithmic.is_steep, sides)) and all(each.rows is None for each in readings):
        return _in_range(solution, sides, frame, readings)
    return readings


def _by_rare_side(solution: SolutionReader, chance: Chance) -> list[Reading]:
    """P ≥ 1 − 1e-9 holds within any tolerance relative to 1, but not as 1 − P ≤ 1e-9."""
    risk, frame, weights = chance.risk, chance.frame, solution.instance.probabilities
    if weights is None:
        found = uncertain_coefficients.normal_probability(solution, risk.operand, frame, chance.opposite)
    else:
        rows = np.repeat(np.arange(frame.size), len(weights))
        events = solution.read(risk.operand, solution.across_scenarios(risk, frame))
        at = events.spread(np.arange(events.size))
        shares = np.abs(events.values - chance.opposite[rows[at]]) * np.tile(weights, frame.size)[at]
        found = sum_groups(Reading.among(events.size, shares, shares, events.rows), rows, frame.size)
    units = Reading.of(chance.signs / np.where(chance.limits > 0, chance.limits, 1))
    sides = (
        combine(_tied, found, Reading.of(chance.limits), Reading.of(chance.ties)),
        Reading.of(chance.limits),
    )
    return [combine(arithmetic.multiply, side, units) for side in sides]


def _tied(chances: Terms, limits: Terms, ties: Terms) -> Terms:
    return arithmetic.alone(np.where(np.abs(chances[0] - limits[0]) <= ties[0], limits[0], chances[0]))


def _in_range(
    solution: SolutionReader, sides: Sequence[Expr], frame: Frame, readings: list[Reading]
) -> list[Reading]:
    """Where a side is too large for a float, or all are too small, each is divided by the largest."""
    table = np.array([each.values for each in readings])
    lost = np.isinf(table).any(axis=0) | (table == 0).all(axis=0)
    if not lost.any():
        return readings
    logs = [logarithmic.LogEvaluator(solution).logs(side, frame.where(lost)) for side in sides]
    sizes = np.array([each.sizes for each in logs])
    peaks = np.where(np.isfinite(sizes), sizes, -np.inf).max(axis=0)
    shares: Floats = np.array([each.signs for each in logs]) * np.exp(sizes - peaks)
    wide = np.any([each.wide for each in logs], axis=0) & ~np.isnan(shares).any(axis=0)
    lost[lost] = wide
    scales = np.array([each.scales for each in readings])
    table[:, lost], scales[:, lost] = shares[:, wide], 1
    return [Reading(frame.size, *terms) for terms in zip(table, scales, strict=True)]
