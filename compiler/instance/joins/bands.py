"""Band joins: joins by inequalities, such as a window of periods.

A test gives limits of the form  f(inner row) + g(outer row) <= 0.  With the inner rows sorted by f, those
that go with one outer row are a run, whose ends two binary searches find. The sides may also swap parts.

A term that needs both sides gives no limit, and the test is left to the filter. That is so of every function
of both sides but `abs`, for which  |a| + b <= 0  gives  a + b <= 0  and  -a + b <= 0.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

import numpy as np

from optc.compiler.arrays import Floats, Ints, owners, ranges
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.instance.frame import Frame
from optc.compiler.instance.joins.sides import Join, Pairs
from optc.compiler.instance.sizes import check_size
from optc.dsl.ast import expressions as e
from optc.dsl.ast.expressions import Expr
from optc.dsl.diagnostics import ModelError

# A limit is eased by this share of its terms, which is far more than the rounding that a filter forgives.
_EASING = 1e-9
# A band is worth sorting for if it has at most this share of the pairs.
_NARROW = 0.3

# A sum of signed terms.
Terms = list[tuple[int, Expr]]


class _Limit(NamedTuple):
    """A row of the table and a row of the frame go together only if `inner + outer <= 0`."""

    inner: Floats
    outer: Floats
    easing: float


class _Band(NamedTuple):
    """Seeker k goes with `counts[k]` rows of the other side, from `order[firsts[k]]` on."""

    order: Ints
    firsts: Ints
    counts: Ints
    table_seeks: bool


def band_join(join: Join, tests: Sequence[Expr]) -> Pairs | None:
    """The pairs of the join in the narrowest band that the tests give, if that is much narrower."""
    limits = []
    for terms in chain.from_iterable(map(_at_most_zero, tests)):
        with suppress(ModelError):
            limits += _limits(join, terms)
    if not limits:
        return None
    grouping = Grouping(join.columns, len(join.rows))
    groups = grouping.groups, grouping.groups_of(join.probes, len(join.picks))
    unbanded = int(grouping.sizes(groups[1]).sum())
    # Equal columns have left so few that filtering them is quicker.
    if unbanded <= len(join.rows) + len(join.picks):
        return None
    band = min(_bands(limits, *groups), key=lambda band: int(band.counts.sum()))
    if band.counts.sum() > _NARROW * unbanded:
        return None
    check_size(int(band.counts.sum()), join.span)
    seekers = owners(band.counts)
    found = band.order.take(ranges(band.firsts, band.counts))
    picks, rows = (found, seekers) if band.table_seeks else (seekers, found)
    picks, rows = np.divmod(np.sort(picks * len(join.rows) + rows, kind="stable"), len(join.rows))
    return join.picks.take(picks), join.rows.take(rows)


def _at_most_zero(test: Expr) -> Iterator[Terms]:
    """Sums that are at most 0 wherever the test holds."""
    match test:
        case e.Compare(operands=(left, right), relations=(relation,)):
            if relation in ("<=", "<", "=="):
                yield from _without_abs([*_terms(left, 1), *_terms(right, -1)])
            if relation in (">=", ">", "=="):
                yield from _without_abs([*_terms(left, -1), *_terms(right, 1)])
        case e.Member(keys=(key,), members=e.Range(step=e.Number(value=step)) as run) if step > 0:
            yield [*_terms(run.first, 1), *_terms(key, -1)]
            yield [*_terms(key, 1), *_terms(run.last, -1)]


def _terms(expr: Expr, sign: int) -> Terms:
    if not isinstance(expr, e.Sum):
        return [(sign, expr)]
    signed = zip(expr.terms, expr.signs, strict=True)
    return [found for term, own in signed for found in _terms(term, sign * own)]


def _without_abs(terms: Terms) -> Iterator[Terms]:
    """What is at most 0 with `abs(a)` added is so with `a` added, and with `-a`."""
    yield terms
    for at, (sign, term) in enumerate(terms):
        if sign > 0 and isinstance(term, e.Function) and term.name == "abs":
            for side in 1, -1:
                yield [*terms[:at], *_terms(term.arguments[0], side), *terms[at + 1 :]]


def _limits(join: Join, terms: Terms) -> list[_Limit]:
    """The one limit that the terms give, or none unless each term is of one side."""
    inner = [(sign, term) for sign, term in terms if join.is_inner(term)]
    outer = [(sign, term) for sign, term in terms if join.is_outer(term)]
    if len(inner) + len(outer) < len(terms) or not inner or not any(term.free for _, term in outer):
        return []
    inner_sums, inner_size = _sum_terms(join, inner, join.inner())
    outer_sums, outer_size = _sum_terms(join, outer, join.outer())
    if not np.isfinite(inner_size + outer_size):
        return []
    return [_Limit(inner_sums, outer_sums, _EASING * (inner_size + outer_size))]


def _sum_terms(join: Join, terms: Terms, frame: Frame) -> tuple[Floats, float]:
    """The sums, and the most that their terms come to without their signs."""
    sums, size = np.zeros(frame.size), 0.0
    for sign, term in terms:
        values = join.evaluator.number(term, frame)
        sums += sign * values
        size += float(np.abs(values).max(initial=0))
    return sums, size


def _bands(limits: Sequence[_Limit], inner_groups: Ints, outer_groups: Ints) -> Iterator[_Band]:
    """For each side of each limit, the band of all the limits on those same values."""
    swapped = [_Limit(limit.outer, limit.inner, limit.easing) for limit in limits]
    for table_seeks, oriented in (False, limits), (True, swapped):
        groups, seeking = (outer_groups, inner_groups) if table_seeks else (inner_groups, outer_groups)
        while oriented:
            values = oriented[0].inner
            low, high, oriented = _interval(values, oriented)
            # A value's rank stands in for it, so that one integer sorts by group and then by value.
            levels, ranks = np.unique(values, return_inverse=True)
            codes, bases = groups * (len(levels) + 1) + ranks, seeking * (len(levels) + 1)
            order = np.argsort(codes, kind="stable")
            firsts = np.searchsorted(codes[order], bases + np.searchsorted(levels, low, "left"))
            ends = np.searchsorted(codes[order], bases + np.searchsorted(levels, high, "right"))
            yield _Band(order, firsts, np.maximum(ends - firsts, 0), table_seeks)


def _interval(values: Floats, limits: Sequence[_Limit]) -> tuple[Floats, Floats, list[_Limit]]:
    """Where each seeker needs `values` to lie, and the limits that are on other values."""
    size, others = len(limits[0].outer), []
    low, high = np.full(size, -np.inf), np.full(size, np.inf)
    for limit in limits:
        # A constant counts as outer, so the same values may come shifted.
        if np.ptp(shifts := limit.inner - values) <= limit.easing:
            high = np.minimum(high, limit.easing - limit.outer - shifts.min())
        elif np.ptp(shifts := limit.inner + values) <= limit.easing:
            low = np.maximum(low, limit.outer + shifts.min() - limit.easing)
        else:
            others.append(limit)
    return low, high, others
