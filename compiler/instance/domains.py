"""Expanding `pattern in set if filter` as joins, so that no product is made that a join can avoid."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.arrays.keys import KeyTable, product
from optc.compiler.instance import sets
from optc.compiler.instance.frame import Cursor, Frame, unit
from optc.compiler.instance.joins import order
from optc.compiler.instance.joins.planning import matches, narrowed
from optc.compiler.instance.joins.sides import JoinPlan, Sides, conjuncts
from optc.compiler.instance.sizes import check_size
from optc.compiler.instance.state import AlreadyReported
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Binding, Domain, Expr, Index
from optc.dsl.ast.model import Declaration
from optc.dsl.diagnostics import ModelError, Span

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
    return _join(evaluator, [risk.scenario], sets.Members(_scenarios(evaluator)), frame, risk.span)[0]


def expand(
    evaluator: Evaluator, domain: Domain, frame: Frame, term: Expr | None = None
) -> tuple[Frame, Ints]:
    """Rows where `term` is plainly 0 or false may be left out."""
    if len(domain) > 1 and (tests := _tests(domain)) and (other := order.connected(domain, tests, frame)):
        # The written order reports any fault, since it may never reach this one.
        with suppress(ModelError):
            sizes = (sets.constant(evaluator, binding.members).size for binding in domain)
            if frame.size and frame.size * math.prod(sizes) >= WORTH_PLANNING:
                return _reordered(evaluator, domain, other, frame)
    groups: Ints | None = None
    for place, binding in enumerate(domain):
        frame, groups = _bound(evaluator, binding, frame, groups, _tests(domain[place:]), term)
        frame, groups = _filtered(evaluator, binding, frame, groups)
    return frame, np.arange(frame.size) if groups is None else groups


def _tests(domain: Domain) -> list[Expr]:
    return [test for binding in domain if binding.filter for test in conjuncts(binding.filter)]


def _reordered(evaluator: Evaluator, domain: Domain, other: Domain, frame: Frame) -> tuple[Frame, Ints]:
    groups = np.arange(frame.size)
    for binding in other:
        frame, groups = _bound(evaluator, binding, frame, groups, _tests(domain), None)
    for binding in domain:
        frame, groups = _filtered(evaluator, binding, frame, groups)
    rows = order.as_written(domain, frame, groups)
    return frame.take(rows), groups.take(rows)


def _bound(
    evaluator: Evaluator,
    binding: Binding,
    frame: Frame,
    groups: Ints | None,
    tests: Sequence[Expr],
    term: Expr | None,
) -> tuple[Frame, Ints]:
    for pattern, members in _parts(evaluator, binding, frame):
        frame, picks = _join(evaluator, pattern, members, frame, binding.span, tests, term)
        groups = picks if groups is None else groups.take(picks)
    assert groups is not None
    return frame, groups


def _filtered(evaluator: Evaluator, binding: Binding, frame: Frame, groups: Ints) -> tuple[Frame, Ints]:
    if not binding.filter or (passes := evaluator.truth(binding.filter, frame)).all():
        return frame, groups
    kept = np.flatnonzero(passes)
    return frame.take(kept), groups.take(kept)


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


def _join(
    evaluator: Evaluator,
    pattern: Pattern,
    members: sets.Members,
    frame: Frame,
    span: Span,
    tests: Sequence[Expr] = (),
    term: Expr | None = None,
) -> tuple[Frame, Ints]:
    table, lead = members.table, len(members.probes)
    new = {item: lead + place for place, item in enumerate(pattern) if isinstance(item, Index)}
    selected = [position for position in range(table.width) if position not in new.values()]
    probes = members.probes + [evaluator.probe(item, frame) for item in pattern if isinstance(item, Expr)]
    pairs = None
    if (tests or term) and min(frame.size, table.size) > 1 and frame.size * table.size >= WORTH_PLANNING:
        plan = JoinPlan(np.arange(frame.size), np.arange(table.size))
        plan = plan.matching(probes, [table.column(position) for position in selected])
        pairs = narrowed(Sides(evaluator, frame, table, new, span), plan, tests, term)

    rows: Ints | None
    if pairs:
        picks, rows = pairs
    elif selected:
        picks, rows = matches(table.grouping(selected), probes, frame.size, span)
    else:
        check_size(frame.size * table.size, span)
        picks = np.repeat(np.arange(frame.size), table.size)
        rows = None if frame.size == 1 else np.tile(np.arange(table.size), frame.size)
    selectors = {lead + at: item.index for at, item in enumerate(pattern) if isinstance(item, e.IndexValue)}
    cursor = Cursor(table, rows, selectors)
    return frame.take(picks, {index: (cursor, position) for index, position in new.items()}), picks
