"""The order in which to bind a domain's sets, where the written one pairs two that nothing relates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.instance.frame import Frame
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Binding, Domain, Expr, Index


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
        order.append(
            next((each for each in waiting if not _should_wait(each, predicates, bound)), waiting[0])
        )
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
