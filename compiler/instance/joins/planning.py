"""Planning joins: in which order a domain's sets are bound, and by which method each is joined.

Each test of a filter is pushed down to one side, or becomes an equi-join or a band join.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Ints, owners, ranges
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.instance import sets
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.joins import bands, sparsity
from optc.compiler.instance.joins.sides import Join, Pairs, conjuncts
from optc.compiler.instance.sizes import check_size
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Binding, Domain, Expr, Index
from optc.dsl.diagnostics import ModelError, Span


def equi_join(grouping: Grouping, probes: Sequence[Ints], size: int, span: Span) -> Pairs:
    """Each of `size` probing rows with each row of `grouping` that equals it, unless they are too many."""
    groups = grouping.groups_of(probes, size)
    check_size(int(grouping.sizes(groups).sum()), span)
    return grouping.join(groups)


def candidate_pairs(start: Join, tests: Sequence[Expr], term: Expr | None) -> Pairs | None:
    """The pairs of `start` that may pass the tests, with a `term` that is not 0; None if all may."""
    join = start
    if term:
        with suppress(ModelError):
            tests = [*tests, *sparsity.conditions(join, term)]
    for test in tests:
        with suppress(ModelError):
            join = _with_test(join, test)
    if term:
        with suppress(ModelError):
            if entries := sparsity.of_term(join, term):
                join = _through_table(join, *entries)
    if pairs := bands.band_join(join, tests):
        return pairs
    for test in tests if len(join.columns) == len(start.columns) else ():
        if isinstance(test, e.Junction) and test.name == "any" and not test.domain:
            with suppress(ModelError):
                if pairs := _union_of_joins(join, test.items):
                    return pairs
    if join is start:
        return None
    picks, rows = equi_join(Grouping(join.columns, len(join.rows)), join.probes, len(join.picks), join.span)
    return join.picks.take(picks), join.rows.take(rows)


def _union_of_joins(join: Join, alternatives: Sequence[Expr]) -> Pairs | None:
    """The pairs that may pass `a or b`; None if any alternative may pass all."""
    codes = []
    for alternative in alternatives:
        if (pairs := candidate_pairs(join, list(conjuncts(alternative)), None)) is None:
            return None
        codes.append(pairs[0] * join.table.size + pairs[1])
    check_size(sum(map(len, codes)), join.span)
    ordered = np.sort(np.concatenate(codes), kind="stable")
    picks, rows = np.divmod(ordered[np.diff(ordered, prepend=-1) > 0], join.table.size)
    return picks, rows


def _with_test(join: Join, test: Expr) -> Join:
    """The join narrowed by one test, or as it was if the test is of no form known here."""
    evaluator = join.evaluator
    if join.is_outer(test):
        passes = evaluator.truth(test, join.outer())
        return join if passes.all() else join.with_picks(passes)
    if join.is_inner(test):
        passes = evaluator.truth(test, join.inner())
        return join if passes.all() else join.with_rows(passes)
    if isinstance(test, e.Member) and test.members.width:
        if test.members.free:
            return _through_indexed_sets(join, test)
        return _through_table(join, test.keys, sets.constant(evaluator, test.members))
    if isinstance(test, e.Compare) and test.relations == ("==",):
        for inner, outer in (test.operands, test.operands[::-1]):
            if join.is_inner(inner) and join.is_outer(outer):
                probe = evaluator.key(outer, join.outer())
                return join.matching([probe], [evaluator.key(inner, join.inner())])
    entries = sparsity.of_test(join, test)
    return _through_table(join, *entries) if entries else join


def _through_table(join: Join, keys: Sequence[Expr], allowed: KeyTable) -> Join:
    """The keys are a row of `allowed`. Any that need a later index are passed over."""
    if len(allowed.factors) > 1:
        for factor, own in allowed.split(keys):
            join = _through_table(join, own, factor)
        return join
    inner = [at for at, key in enumerate(keys) if join.is_inner(key)]
    outer = [at for at, key in enumerate(keys) if join.is_outer(key)]
    if not inner or not outer:
        return join
    if len(inner) + len(outer) < allowed.width:
        allowed = allowed.take(np.flatnonzero(allowed.grouping([*inner, *outer]).is_first))
    candidates, frame = join.inner(), join.outer()
    columns = [join.evaluator.probe(keys[at], candidates) for at in inner]
    probes = [join.evaluator.probe(keys[at], frame) for at in outer]
    kept, rows = equi_join(allowed.grouping(inner), columns, candidates.size, join.span)
    return join.with_rows(kept).matching(probes, [allowed.column(at, rows) for at in outer])


def _through_indexed_sets(join: Join, test: e.Member) -> Join:
    """As in `j in Out[i]`: the keys are of one side, and each row of the other has a set."""
    if join.is_outer(test.members) and all(map(join.is_inner, test.keys)):
        holders, seekers = join.outer(), join.inner()
    elif join.is_inner(test.members) and all(map(join.is_outer, test.keys)):
        holders, seekers = join.inner(), join.outer()
    else:
        return join
    # These two are searched without being spelt out, and may be far larger than the product.
    if isinstance(test.members, e.Range | e.SetOperation) or not holders.size:
        return join
    found = sets.members(join.evaluator, test.members, holders)
    firsts, counts = found.extents(holders.size)
    if counts.sum() > holders.size * seekers.size / 2:
        return join
    check_size(int(counts.sum()), join.span)
    listed = found.table.columns(ranges(firsts, counts))[len(found.probes) :]
    sought = [join.evaluator.probe(key, seekers) for key in test.keys]
    if join.is_inner(test.members):
        return join.with_rows(owners(counts)).matching(sought, listed)
    kept, members = equi_join(Grouping(listed, len(listed[0])), sought, seekers.size, join.span)
    return join.with_rows(kept).matching([join.picks], [join.picks[owners(counts)[members]]])


def join_order(domain: Domain, tests: Sequence[Expr], frame: Frame) -> Domain | None:
    """The bindings without their filters, each tied to earlier ones where it can be. None to keep the order.

    In `p in P, c in C, r in R if home[p] == r and home[c] == r`, `r` comes second, and P * C is not made.
    """
    patterns = [item for binding in domain for item in binding.pattern]
    if not all(isinstance(item, Index) for item in patterns) or any(each.members.free for each in domain):
        return None
    predicates = [test for test in tests if _is_join_predicate(test)]
    bound, waiting, order = set(frame.indices), list(domain), []
    while waiting:
        ready = (each for each in waiting if not _should_wait(each, predicates, bound))
        order.append(next(ready, waiting[0]))
        waiting.remove(order[-1])
        bound.update(e.bound_by((order[-1],)))
    return None if order == list(domain) else tuple(replace(each, filter=None) for each in order)


def _is_join_predicate(test: Expr) -> bool:
    return isinstance(test, e.Member) or (isinstance(test, e.Compare) and test.relations == ("==",))


def _should_wait(binding: Binding, predicates: Sequence[Expr], bound: set[Index]) -> bool:
    """Whether it is tied to later sets only."""
    new = set(e.bound_by((binding,)))
    others = [test.free - new for test in predicates if test.free & new and test.free - new]
    return bool(bound and others) and not any(indices & bound for indices in others)


def written_order(domain: Domain, frame: Frame, groups: Ints) -> Ints:
    """The frame's rows in the order that binding the sets as written would have given."""
    cursors = dict.fromkeys(frame.slot(index)[0] for index in e.bound_by(domain))
    rows = [np.arange(frame.size) if cursor.rows is None else cursor.rows for cursor in cursors]
    return np.lexsort([*rows[::-1], groups])
