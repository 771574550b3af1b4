"""Turning each test of a filter into a part of a join."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from optc.compiler.arrays import Ints, owners, ranges
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.instance import sets
from optc.compiler.instance.joins import bands, sparsity
from optc.compiler.instance.joins.sides import JoinPlan, Pairs, Sides, conjuncts
from optc.compiler.instance.sizes import check_size
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.diagnostics import ModelError, Span


def matches(grouping: Grouping, probes: Sequence[Ints], size: int, span: Span) -> Pairs:
    groups = grouping.groups_of(probes, size)
    check_size(int(grouping.sizes(groups).sum()), span)
    return grouping.join(groups)


def narrowed(sides: Sides, start: JoinPlan, tests: Sequence[Expr], term: Expr | None) -> Pairs | None:
    """The pairs of `start` that may pass the tests, with a `term` that is not 0; None if all may."""
    if term:
        with suppress(ModelError):
            tests = [*tests, *sparsity.conditions(sides, term)]
    plan = _planned(sides, start, tests)
    if term:
        with suppress(ModelError):
            if entries := sparsity.of_term(sides, term):
                plan = _within(sides, plan, *entries)
    if pairs := bands.within(sides, plan, tests):
        return pairs
    for test in tests if len(plan.columns) == len(start.columns) else ():
        if isinstance(test, e.Junction) and test.name == "any" and not test.domain:
            with suppress(ModelError):
                if pairs := _any_of(sides, plan, test.items):
                    return pairs
    return None if plan is start else _joined(sides, plan)


def _any_of(sides: Sides, plan: JoinPlan, alternatives: Sequence[Expr]) -> Pairs | None:
    codes = []
    for alternative in alternatives:
        if (pairs := narrowed(sides, plan, list(conjuncts(alternative)), None)) is None:
            return None
        codes.append(pairs[0] * sides.table.size + pairs[1])
    check_size(sum(map(len, codes)), sides.span)
    ordered = np.sort(np.concatenate(codes), kind="stable")
    picks, rows = np.divmod(ordered[np.diff(ordered, prepend=-1) > 0], sides.table.size)
    return picks, rows


def _joined(sides: Sides, plan: JoinPlan) -> Pairs:
    picks, rows = matches(Grouping(plan.columns, len(plan.rows)), plan.probes, len(plan.picks), sides.span)
    return plan.picks.take(picks), plan.rows.take(rows)


def _planned(sides: Sides, plan: JoinPlan, tests: Sequence[Expr]) -> JoinPlan:
    for test in tests:
        with suppress(ModelError):
            plan = _with_test(sides, plan, test)
    return plan


def _with_test(sides: Sides, plan: JoinPlan, test: Expr) -> JoinPlan:
    evaluator = sides.evaluator
    if sides.is_outer(test):
        passes = evaluator.truth(test, sides.frame.take(plan.picks))
        return plan if passes.all() else plan.with_picks(passes)
    if sides.is_inner(test):
        passes = evaluator.truth(test, sides.inner(plan.rows))
        return plan if passes.all() else plan.with_rows(passes)
    if isinstance(test, e.Member) and test.members.width:
        if test.members.free:
            return _within_own_sets(sides, plan, test)
        return _within(sides, plan, test.keys, sets.constant(evaluator, test.members))
    if isinstance(test, e.Compare) and test.relations == ("==",):
        for inner, outer in (test.operands, test.operands[::-1]):
            if sides.is_inner(inner) and sides.is_outer(outer):
                probe = evaluator.key(outer, sides.frame.take(plan.picks))
                return plan.matching([probe], [evaluator.key(inner, sides.inner(plan.rows))])
    entries = sparsity.of_test(sides, test)
    return _within(sides, plan, *entries) if entries else plan


def _within(sides: Sides, plan: JoinPlan, keys: Sequence[Expr], allowed: KeyTable) -> JoinPlan:
    """The keys are a row of `allowed`. Any that need a later index are passed over."""
    if len(allowed.factors) > 1:
        for factor in allowed.factors:
            plan, keys = _within(sides, plan, keys[: factor.width], factor), keys[factor.width :]
        return plan
    inner = [at for at, key in enumerate(keys) if sides.is_inner(key)]
    outer = [at for at, key in enumerate(keys) if sides.is_outer(key)]
    if not inner or not outer:
        return plan
    if len(inner) + len(outer) < allowed.width:
        allowed = allowed.take(np.flatnonzero(allowed.grouping([*inner, *outer]).is_first))
    candidates, frame = sides.inner(plan.rows), sides.frame.take(plan.picks)
    columns = [sides.evaluator.probe(keys[at], candidates) for at in inner]
    probes = [sides.evaluator.probe(keys[at], frame) for at in outer]
    kept, rows = matches(allowed.grouping(inner), columns, candidates.size, sides.span)
    return plan.with_rows(kept).matching(probes, [allowed.column(at, rows) for at in outer])


def _within_own_sets(sides: Sides, plan: JoinPlan, test: e.Member) -> JoinPlan:
    """As in `j in Out[i]`: the keys are of one side, and each row of the other has a set."""
    frames = sides.frame.take(plan.picks), sides.inner(plan.rows)
    if sides.is_outer(test.members) and all(map(sides.is_inner, test.keys)):
        holders, seekers = frames
    elif sides.is_inner(test.members) and all(map(sides.is_outer, test.keys)):
        seekers, holders = frames
    else:
        return plan
    # These two are searched without being spelt out, and may be far larger than the product.
    if isinstance(test.members, e.Range | e.SetOperation) or not holders.size:
        return plan
    found = sets.members(sides.evaluator, test.members, holders)
    firsts, counts = found.extents(holders.size)
    if counts.sum() > holders.size * seekers.size / 2:
        return plan
    check_size(int(counts.sum()), sides.span)
    listed = found.table.columns(ranges(firsts, counts))[len(found.probes) :]
    sought = [sides.evaluator.probe(key, seekers) for key in test.keys]
    if holders is frames[1]:
        return plan.with_rows(owners(counts)).matching(sought, listed)
    kept, members = matches(Grouping(listed, len(listed[0])), sought, seekers.size, sides.span)
    return plan.with_rows(kept).matching([plan.picks], [plan.picks[owners(counts)[members]]])
