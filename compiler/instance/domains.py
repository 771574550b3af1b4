"""Expanding `pattern in set if filter` as joins, so that no product is made that a join can avoid."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from optc.compiler.arrays import Ints
from optc.compiler.arrays.keys import KeyTable, product
from optc.compiler.instance import sets
from optc.compiler.instance.frame import Cursor, Frame, unit
from optc.compiler.instance.joins.planning import candidate_pairs, equi_join, join_order, written_order
from optc.compiler.instance.joins.sides import Join, conjuncts
from optc.compiler.instance.sizes import check_size
from optc.compiler.instance.state import Evaluates
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Binding, Domain, Expr, Index
from optc.dsl.ast.model import Declaration
from optc.dsl.diagnostics import AlreadyReported, ModelError, Span

# Below this many pairs, filtering the product is quicker than planning a join.
WORTH_PLANNING = 20_000


def declared_keys(evaluator: Evaluates, declaration: Declaration) -> KeyTable:
    """A declaration's keys: a product of as many independent parts as its domain has."""
    domain, start = declaration.domain, 0
    factors = [_scenarios(evaluator)] if declaration.scenario else []
    for end in range(1, len(domain) + 1):
        bound = e.bound_by(domain[start:end])
        if all(later.free.isdisjoint(bound) for later in e.expressions_in(domain[end:])):
            factors.append(_table(evaluator, domain[start:end]))
            start = end
    return product(factors)


def _table(evaluator: Evaluates, domain: Domain) -> KeyTable:
    first, indices = domain[0], e.bound_by(domain)
    if len(domain) == 1 and not first.filter and len(indices) == len(first.pattern) == first.members.width:
        return sets.constant(evaluator, first.members)
    frame, _ = expand(evaluator, domain, unit())
    return KeyTable([frame.keys(index) for index in indices], frame.size)


def _scenarios(evaluator: Evaluates) -> KeyTable:
    if evaluator.instance.scenarios is None:
        raise AlreadyReported
    return evaluator.instance.scenarios


def across_scenarios(evaluator: Evaluates, risk: e.Risk, frame: Frame) -> Frame:
    """Each row of the frame once for every scenario, which varies fastest."""
    assert risk.scenario
    return _join(evaluator, [risk.scenario], sets.Members(_scenarios(evaluator)), frame, risk.span)


def expand(
    evaluator: Evaluates, domain: Domain, frame: Frame, term: Expr | None = None
) -> tuple[Frame, Ints]:
    """The rows of a domain inside a frame, and the row of the frame that each belongs to.

    Rows where `term` is plainly 0 or false may be left out.
    """
    if len(domain) > 1 and (tests := _tests(domain)) and (order := join_order(domain, tests, frame)):
        # The written order reports any fault, since it may never reach this one.
        with suppress(ModelError):
            sizes = (sets.constant(evaluator, binding.members).size for binding in domain)
            if frame.size and frame.size * math.prod(sizes) >= WORTH_PLANNING:
                return _expand_in_order(evaluator, domain, order, frame)
    inner = frame
    for place, binding in enumerate(domain):
        inner = _filter(evaluator, binding, _bind(evaluator, binding, inner, _tests(domain[place:]), term))
    return inner, inner.rows_in(frame)


def _tests(domain: Domain) -> list[Expr]:
    return [test for binding in domain if binding.filter for test in conjuncts(binding.filter)]


def _expand_in_order(evaluator: Evaluates, domain: Domain, order: Domain, frame: Frame) -> tuple[Frame, Ints]:
    inner = frame
    for binding in order:
        inner = _bind(evaluator, binding, inner, _tests(domain), None)
    for binding in domain:
        inner = _filter(evaluator, binding, inner)
    groups = inner.rows_in(frame)
    rows = written_order(domain, inner, groups)
    return inner.take(rows), groups.take(rows)


def _bind(
    evaluator: Evaluates, binding: Binding, frame: Frame, tests: list[Expr], term: Expr | None
) -> Frame:
    """The frame joined with the binding's set. A product is joined one factor at a time."""
    if frame.size == 0 or binding.members.width == 0:
        members = sets.Members(KeyTable([np.empty(0, np.int64)] * len(binding.pattern)))
    else:
        members = sets.members(evaluator, binding.members, frame)
    for factor, pattern in members.table.split(binding.pattern):
        part = sets.Members(factor, members.which)
        frame = _join(evaluator, pattern, part, frame, binding.span, tests, term)
    return frame


def _filter(evaluator: Evaluates, binding: Binding, frame: Frame) -> Frame:
    return frame.where(evaluator.truth(binding.filter, frame)) if binding.filter else frame


def _join(
    evaluator: Evaluates,
    pattern: Sequence[Index | Expr],
    members: sets.Members,
    frame: Frame,
    span: Span,
    tests: Sequence[Expr] = (),
    term: Expr | None = None,
) -> Frame:
    """Each row of the frame with each member that matches the pattern, and may pass the tests."""
    table, lead = members.table, len(members.probes)
    new = {item: lead + place for place, item in enumerate(pattern) if isinstance(item, Index)}
    selected = [position for position in range(table.width) if position not in new.values()]
    probes = members.probes + [evaluator.probe(item, frame) for item in pattern if isinstance(item, Expr)]
    pairs = None
    if (tests or term) and min(frame.size, table.size) > 1 and frame.size * table.size >= WORTH_PLANNING:
        join = Join(evaluator, frame, table, new, span, np.arange(frame.size), np.arange(table.size))
        pairs = candidate_pairs(join.matching(probes, list(map(table.column, selected))), tests, term)

    rows: Ints | None
    if pairs:
        picks, rows = pairs
    elif selected:
        picks, rows = equi_join(table.grouping(selected), probes, frame.size, span)
    else:
        check_size(frame.size * table.size, span)
        picks = np.repeat(np.arange(frame.size), table.size)
        rows = None if frame.size == 1 else np.tile(np.arange(table.size), frame.size)
    selectors = {lead + at: item.index for at, item in enumerate(pattern) if isinstance(item, e.IndexValue)}
    cursor = Cursor(table, rows, selectors)
    return frame.take(picks, {index: (cursor, position) for index, position in new.items()})
