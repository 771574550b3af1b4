"""Expanding `pattern in set if filter` as joins, so that no product is made that a join can avoid."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.grouping import Grouping
from optc.compiler.instance import sets
from optc.compiler.instance.frame import Cursor, Frame, unit
from optc.compiler.instance.sizes import check_size
from optc.compiler.instance.state import AlreadyReported
from optc.compiler.keys import KeyTable, product
from optc.dsl import expressions as e
from optc.dsl.diagnostics import ModelError, Span
from optc.dsl.expressions import Binding, Domain, Expr, Index
from optc.dsl.model import Declaration

if TYPE_CHECKING:
    from optc.compiler.instance.evaluator import Evaluator

Pattern = Sequence[Index | Expr]

# Below this many pairs, filtering the product is quicker than planning a join.
WORTH_PLANNING = 20_000


def declared(evaluator: Evaluator, declaration: Declaration) -> KeyTable:
    """A declaration's keys: a product of as many independent parts as its domain has."""
    domain, factors = declaration.domain, []
    if declaration.scenario:
        factors.append(_scenarios(evaluator))
    start = 0
    for end in range(1, len(domain) + 1):
        bound = set(e.bound_by(domain[start:end]))
        if not any(bound & _needs(binding) for binding in domain[end:]):
            factors.append(_table(evaluator, domain[start:end]))
            start = end
    return product(factors)


def _needs(binding: Binding) -> set[Index]:
    parts = (*binding.pattern, binding.members, binding.filter)
    return {index for part in parts if isinstance(part, Expr) for index in part.free}


def _table(evaluator: Evaluator, domain: Domain) -> KeyTable:
    first, indices = domain[0], e.bound_by(domain)
    if len(domain) == 1 and not first.filter and len(indices) == len(first.pattern) == first.members.width:
        return sets.constant(evaluator, first.members)
    frame, _ = expand(evaluator, domain, unit())
    return KeyTable([frame.keys(index) for index in indices], frame.size)


def _scenarios(evaluator: Evaluator) -> KeyTable:
    if evaluator.instance.scenarios is None:
        raise AlreadyReported
    return evaluator.instance.scenarios


def across_scenarios(evaluator: Evaluator, risk: e.Risk, frame: Frame) -> Frame:
    assert risk.scenario
    return _join(evaluator, [risk.scenario], sets.Members(_scenarios(evaluator)), frame, (), risk.span)[0]


def expand(evaluator: Evaluator, domain: Domain, frame: Frame) -> tuple[Frame, Ints]:
    groups: Ints | None = None
    for place, binding in enumerate(domain):
        tests = [test for later in domain[place:] if later.filter for test in _conjuncts(later.filter)]
        for pattern, members in _parts(evaluator, binding, frame):
            frame, picks = _join(evaluator, pattern, members, frame, tests, binding.span)
            groups = picks if groups is None else groups.take(picks)
        if binding.filter:
            passes = evaluator.truth(binding.filter, frame)
            assert groups is not None
            frame, groups = frame.where(passes), groups[passes]
    return frame, np.arange(frame.size) if groups is None else groups


def _conjuncts(condition: Expr) -> Iterator[Expr]:
    if isinstance(condition, e.Junction) and condition.name == "all" and not condition.domain:
        for item in condition.items:
            yield from _conjuncts(item)
    else:
        yield condition


def _parts(evaluator: Evaluator, binding: Binding, frame: Frame) -> Iterator[tuple[Pattern, sets.Members]]:
    """A product is bound one factor at a time."""
    if frame.size == 0 or binding.members.width == 0:
        yield binding.pattern, sets.Members(KeyTable([np.empty(0, np.int64)] * len(binding.pattern)))
        return
    members = sets.members(evaluator, binding.members, frame)
    position = 0
    for factor in members.table.factors:
        width = factor.width - len(members.probes)
        yield binding.pattern[position : position + width], sets.Members(factor, members.which)
        position += width


@dataclass
class _Plan:
    """The frame's `probes` must equal these `columns`, which describe the candidate `rows` of a table."""

    rows: Ints
    columns: list[Ints] = field(default_factory=list)
    probes: list[Ints] = field(default_factory=list)


def _join(
    evaluator: Evaluator,
    pattern: Pattern,
    members: sets.Members,
    frame: Frame,
    tests: Sequence[Expr],
    span: Span,
) -> tuple[Frame, Ints]:
    table, lead = members.table, len(members.probes)
    new = {item: lead + place for place, item in enumerate(pattern) if isinstance(item, Index)}
    selected = [position for position in range(table.width) if position not in new.values()]
    probes = members.probes + [evaluator.probe(item, frame) for item in pattern if isinstance(item, Expr)]
    plan = None
    if tests and frame.size > 1 and frame.size * table.size >= WORTH_PLANNING:
        plan = _narrowed(evaluator, tests, table, new, frame)

    rows: Ints | None
    if plan:
        columns = [table.column(position, plan.rows) for position in selected] + plan.columns
        picks, rows = _matches(Grouping(columns, len(plan.rows)), probes + plan.probes, frame, span)
        rows = plan.rows[rows]
    elif selected:
        picks, rows = _matches(table.grouping(selected), probes, frame, span)
    else:
        check_size(frame.size * table.size, span)
        picks = np.repeat(np.arange(frame.size), table.size)
        rows = None if frame.size == 1 else np.tile(np.arange(table.size), frame.size)
    selectors = {lead + at: item.index for at, item in enumerate(pattern) if isinstance(item, e.IndexValue)}
    cursor = Cursor(table, rows, selectors)
    return frame.take(picks, {index: (cursor, position) for index, position in new.items()}), picks


def _matches(grouping: Grouping, probes: Sequence[Ints], frame: Frame, span: Span) -> tuple[Ints, Ints]:
    groups = grouping.groups_of(probes, frame.size)
    check_size(int(grouping.sizes(groups).sum()), span)
    return grouping.join(groups)


def _narrowed(
    evaluator: Evaluator, tests: Sequence[Expr], table: KeyTable, new: dict[Index, int], frame: Frame
) -> _Plan | None:
    """Turns the filters' equalities and memberships into join columns.

    The filters still run afterwards, so a test that cannot be evaluated out of its order is just left out.
    """
    plan = _Plan(np.arange(table.size))
    for test in tests:
        with suppress(ModelError):
            if isinstance(test, e.Member) and not test.members.free and test.members.width:
                plan = _by_membership(evaluator, test, table, new, frame, plan)
            elif isinstance(test, e.Compare) and test.relations == ("==",):
                for inner, outer in (test.operands, test.operands[::-1]):
                    if inner.free and inner.free <= new.keys() and outer.free.issubset(frame.indices):
                        cursor = Cursor(table, plan.rows)
                        candidates = Frame(len(plan.rows), {index: (cursor, new[index]) for index in new})
                        column, probe = evaluator.key(inner, candidates), evaluator.key(outer, frame)
                        plan = _Plan(plan.rows, [*plan.columns, column], [*plan.probes, probe])
    return plan if plan.columns else None


def _by_membership(
    evaluator: Evaluator, test: e.Member, table: KeyTable, new: dict[Index, int], frame: Frame, plan: _Plan
) -> _Plan:
    keys = dict(enumerate(test.keys))
    inner = {
        at: new[key.index] for at, key in keys.items() if isinstance(key, e.IndexValue) and key.index in new
    }
    outer = [at for at, key in keys.items() if key.free.issubset(frame.indices)]
    if not inner or not outer:
        return plan
    allowed = sets.constant(evaluator, test.members)
    if len(allowed.factors) > 1:
        return plan
    distinct = np.flatnonzero(allowed.grouping([*inner, *outer]).is_first)
    grouping = Grouping([allowed.column(at, distinct) for at in inner], len(distinct))
    candidates = [table.column(position, plan.rows) for position in inner.values()]
    picks, matched = _matches(grouping, candidates, Frame(len(plan.rows)), test.span)
    return _Plan(
        plan.rows[picks],
        [column[picks] for column in plan.columns] + [allowed.column(at, distinct[matched]) for at in outer],
        plan.probes + [evaluator.probe(keys[at], frame) for at in outer],
    )
