"""How far a condition is from holding, and how far from failing.

Both distances are in units of the row's largest term, and within the tolerance means "it does". So
negation only swaps the two, and the tolerance is never turned against a solution. A condition on its
edge may do both. One with no value, or inside the strict margin, does neither.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, fold
from optc.compiler.instance import sets
from optc.compiler.instance.chances import holds_chance
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.traits import may_lack_value
from optc.compiler.tolerances import FEASIBILITY, ROUNDING
from optc.driver.verify import global_constraints, uncertain_coefficients
from optc.driver.verify.readings import Terms, align, largest
from optc.driver.verify.sides import read_sides
from optc.driver.verify.solution_reader import SolutionReader
from optc.driver.verify.strictness import Compared, beside_margin
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr, Kind, Relation
from optc.dsl.ast.model import Formula, Uncertain

OPPOSITE: dict[Relation, Relation] = {"<=": ">", ">=": "<", "==": "!=", "<": ">=", ">": "<=", "!=": "=="}


# The distance from holding, then the distance from failing.
Distances = tuple[Floats, Floats]


@dataclass(frozen=True)
class Question:
    """Which distances are wanted; the other is not to be read.

    The strict margin is `demanded` of what must hold, but not of what is only counted or tested.
    """

    holds: bool = True
    fails: bool = False
    demanded: bool = True

    @property
    def negated(self) -> Question:
        """The same question, of the condition's negation."""
        return replace(self, holds=self.fails, fails=self.holds)

    @property
    def both_ways(self) -> Question:
        """With both distances wanted."""
        return replace(self, holds=True, fails=True)


def shortfall(solution: SolutionReader, condition: Expr, frame: Frame, *, wanted: bool = True) -> Floats:
    """How far a condition is from being as a constraint wants it."""
    return distances(solution, condition, frame, Question(holds=wanted, fails=not wanted))[0 if wanted else 1]


def observe(solution: SolutionReader, condition: Expr, frame: Frame) -> tuple[Mask, Mask]:
    """Where a condition may be taken to hold, and where to fail."""
    to_hold, to_fail = distances(solution, condition, frame, Question(fails=True, demanded=False))
    return to_hold <= FEASIBILITY, to_fail <= FEASIBILITY


def distances(solution: SolutionReader, expr: Expr, frame: Frame, question: Question) -> Distances:
    """For each row, how far a condition is from holding, and how far from failing."""
    if not expr.varies or frame.size == 0:
        # What the data decides is infinitely far from being otherwise.
        return _from_truths(solution.truth(expr, frame) if frame.size else np.empty(0, bool), np.inf)
    match expr:
        case e.Use(declaration=Formula() as let):
            ask = partial(distances, solution, question=question)
            (to_hold, to_fail), places = solution.through_let(
                let, solution.locate(expr, frame), question, ask
            )
            return to_hold[places], to_fail[places]
        case e.IsOne():
            one = solution.read(expr.operand, frame)
            return _from_truths(one.extreme(greatest=True) > 0.5)[0], _from_truths(
                one.extreme(greatest=False) <= 0.5
            )[0]
        case e.Compare():
            return _chain(solution, expr, frame, question)
        case e.Not():
            return distances(solution, expr.operand, frame, question.negated)[::-1]
        case e.Implies():
            breach = [(expr.premise, True), (expr.conclusion, False)]
            return _every(solution, breach, frame, question.negated)[::-1]
        case e.Junction():
            every = expr.name == "all"
            inner, groups = solution.expand(expr.domain, frame)
            items = [(item, every) for item in expr.items]
            to_hold, to_fail = _every(solution, items, inner, question if every else question.negated)
            if expr.domain:
                to_hold = largest(to_hold, groups, frame.size)
                to_fail = _least(to_fail, groups, frame)
            return (to_hold, to_fail) if every else (to_fail, to_hold)
        case e.Iff():
            left, right = (distances(solution, side, frame, question.both_ways) for side in expr.children)
            return _by_case(left, right[0], right[1]), _by_case(left, right[1], right[0])
        case e.Choice():
            return _choice(solution, expr, frame, question)
        case e.Arrangement():
            return global_constraints.distances(solution, expr, frame)
    assert isinstance(expr, e.Member)
    return _from_truths(
        sets.contains(solution, expr.members, [solution.probe(k, frame) for k in expr.keys], frame)
    )


def _from_truths(holds: Mask, distance: float = 1.0) -> Distances:
    """For conditions that are plainly true or false, and at `distance` from being otherwise."""
    return np.where(holds, 0, distance), np.where(holds, distance, 0)


def _least(values: Floats, groups: Ints | None, frame: Frame) -> Floats:
    return values if groups is None else fold(np.minimum, groups, values, frame.size, np.inf)


def _is_ruled_out(to_hold: Floats, to_fail: Floats) -> Mask:
    return np.isinf(to_hold) & np.equal(to_fail, 0)


def _every(
    solution: SolutionReader, items: list[tuple[Expr, bool]], frame: Frame, question: Question
) -> Distances:
    """That each item has the truth given with it. Items after one that the data decides are not evaluated."""
    to_hold, to_fail = np.zeros(frame.size), np.full(frame.size, np.inf)
    for item, truth in items:
        open_ = ~_is_ruled_out(to_hold, to_fail)
        found = distances(solution, item, frame.where(open_), question if truth else question.negated)
        found = found if truth else found[::-1]
        to_hold[open_] = np.maximum(to_hold[open_], found[0])
        to_fail[open_] = np.minimum(to_fail[open_], found[1])
    return to_hold, to_fail


def _by_case(test: Distances, then: Floats, otherwise: Floats) -> Floats:
    return np.minimum(np.maximum(test[0], then), np.maximum(test[1], otherwise))


def _choice(solution: SolutionReader, expr: e.Choice, frame: Frame, question: Question) -> Distances:
    test = distances(solution, expr.condition, frame, question.both_ways)
    then, otherwise = np.full((2, 2, frame.size), np.inf)
    for found, side, unused in ((then, expr.then, test), (otherwise, expr.otherwise, test[::-1])):
        rows = ~_is_ruled_out(*unused)
        found[:, rows] = distances(solution, side, frame.where(rows), question)
    # Where both sides agree the test does not matter, and so owes no margin.
    agreed = np.maximum(then, otherwise)
    if may_lack_value(expr.condition):
        agreed[:, ~np.logical_or(*observe(solution, expr.condition, frame))] = np.inf
    to_hold, to_fail = (np.minimum(_by_case(test, then[k], otherwise[k]), agreed[k]) for k in (0, 1))
    return to_hold, to_fail


def _chain(solution: SolutionReader, expr: e.Compare, frame: Frame, question: Question) -> Distances:
    operands, relations = expr.operands, expr.relations
    if not (operands[0].varies or operands[1].varies) or (len(operands) > 2 and holds_chance(operands)):
        first = e.Compare(expr.span, operands[:2], relations[:1])
        rest = e.Compare(expr.span, operands[1:], relations[1:])
        return _every(solution, [(first, True), (rest, True)], frame, question)
    if len(operands) == 2 and all(operand.kind is Kind.KEY for operand in operands):
        return _from_truths(solution.comparison(operands[0], relations[0], operands[1], frame))

    terms, rows = align(read_sides(solution, operands, frame))
    links: dict[bool, list[Floats]] = {True: [], False: []}
    for place, written in enumerate(relations):
        sides = operands[place : place + 2]
        for truth in [True] * question.holds + [False] * question.fails:
            relation = written if truth else OPPOSITE[written]
            excess, scales = _excess(terms[place], relation, terms[place + 1])
            if any(solution.traits.depends_on(side, Uncertain) for side in sides):
                added, sizes = uncertain_coefficients.worst_excess(
                    solution, sides[0], relation, sides[1], frame
                )
                at = slice(None) if rows is None else rows
                excess, scales = excess + added[at], np.maximum(scales, sizes[at])
            compared = Compared(sides, frame, rows)
            links[truth].append(_link(solution, compared, relation, (excess, scales), question.demanded))
    unasked = np.ones(frame.size)
    return (
        _least(np.max(links[True], axis=0), rows, frame) if question.holds else unasked,
        _least(np.min(links[False], axis=0), rows, frame) if question.fails else unasked,
    )


def _excess(left: Terms, relation: Relation, right: Terms) -> Terms:
    """By how much the relation is overstepped; negative where it holds with room to spare."""
    excess = right[0] - left[0] if relation in (">=", ">") else left[0] - right[0]
    if relation in ("==", "!="):
        excess = np.abs(excess) if relation == "==" else -np.abs(excess)
    return excess, np.maximum(left[1], right[1])


def _link(
    solution: SolutionReader, compared: Compared, relation: Relation, terms: Terms, demanded: bool
) -> Floats:
    sides, (excess, scales) = compared.sides, terms
    strict, real = relation in ("<", ">", "!="), any(map(solution.traits.is_real, sides))
    if not real and (strict or solution.decisive or not any(side.varies for side in sides)):
        rounding = np.minimum(ROUNDING * terms[1], 0.25)
        holds = excess < -rounding if strict else excess <= rounding
        found = np.where(holds, 0, np.maximum(excess + strict, 1))
    elif strict or solution.decisive:
        found = beside_margin(terms, compared.margins(solution), strict=strict, demanded=demanded)
    else:
        found = np.where(excess <= 0, 0, excess / scales)
    found[np.isnan(found) | ~np.isfinite(scales)] = np.inf
    return np.maximum(found, 0, out=found)
