"""Deciding conditions as far as the data can, so that what it cuts off is never evaluated."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Ints, every, tally
from optc.compiler.ground.traits import may_fold
from optc.compiler.instance.evaluator import Evaluator
from optc.compiler.instance.frame import Frame
from optc.compiler.ir.literals import ALWAYS, NEVER
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Formula

OPEN = -3


def fold_condition(evaluator: Evaluator, expr: Expr, frame: Frame, holds: bool = True) -> Ints:
    """`ALWAYS`, `NEVER` or `OPEN` for each row: of the condition, or with `holds` false of its negation."""
    if not may_fold(expr) or frame.size == 0:
        return np.full(frame.size, OPEN)
    if not expr.varies:
        return np.where(evaluator.truth(expr, frame) == holds, ALWAYS, NEVER)
    match expr:
        case e.Not():
            return fold_condition(evaluator, expr.operand, frame, not holds)
        case e.Use(declaration=Formula() as named):
            inner = evaluator.inside(expr, frame)
            return fold_condition(evaluator, named.body, inner, holds)
        case e.Choice():
            chosen = fold_condition(evaluator, expr.condition, frame)
            result = np.full(frame.size, OPEN)
            for side, where in ((expr.then, chosen == ALWAYS), (expr.otherwise, chosen == NEVER)):
                result[where] = fold_condition(evaluator, side, frame.where(where), holds)
            return result
        case e.Iff():
            left, right = (fold_condition(evaluator, side, frame) for side in (expr.left, expr.right))
            return np.where(
                (left == OPEN) | (right == OPEN), OPEN, np.where((left == right) == holds, ALWAYS, NEVER)
            )
        case e.Junction():
            inner, groups = evaluator.expand(expr.domain, frame)
            decisive, neutral = (ALWAYS, NEVER) if (expr.name == "any") == holds else (NEVER, ALWAYS)
            states = np.full(inner.size, neutral)
            for item in expr.items:
                pending = states != decisive
                found = fold_condition(evaluator, item, inner.where(pending), holds)
                states[pending] = np.where(found == neutral, states[pending], found)
            result = np.where(every(groups, states == neutral, frame.size), neutral, OPEN)
            return np.where(tally(groups[states == decisive], frame.size) > 0, decisive, result)
    return fold_condition(evaluator, as_junction(expr), frame, holds)


def as_junction(expr: Expr) -> e.Junction:
    """`implies`, `iff`, `if` and chains of comparisons, in terms of `and`, `or` and `not`."""

    def implies(premise: Expr, conclusion: Expr) -> e.Junction:
        return e.Junction(expr.span, (), "any", (e.Not(premise.span, premise), conclusion))

    items: tuple[Expr, ...]
    match expr:
        case e.Implies():
            return implies(expr.premise, expr.conclusion)
        case e.Iff():
            items = implies(expr.left, expr.right), implies(expr.right, expr.left)
        case e.Choice():
            otherwise = e.Junction(expr.span, (), "any", (expr.condition, expr.otherwise))
            items = implies(expr.condition, expr.then), otherwise
        case e.Compare():
            links = enumerate(expr.relations)
            items = tuple(e.Compare(expr.span, expr.operands[at : at + 2], (link,)) for at, link in links)
        case _:
            raise AssertionError(f"{type(expr).__name__} is not a condition")
    return e.Junction(expr.span, (), "all", items)
