"""Poles: a point at which a divisor, or the argument of a logarithm, is 0 is no solution.

    f(d), with a pole at d = 0,    gains the row    |d| ≥ m    wherever it applies

On integers m is the least step of d, which is exact. On reals the set is open, so m is the strict margin, and
the row is added only where a solver could otherwise rest on the pole: at 0 / 0, or in an alternative.
A perspective takes its limit, and gets no row.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, every, fold
from optc.compiler.arrays.numerics import is_whole
from optc.compiler.atoms.abs import ABS
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ground.graph import Graph, Implication, Nodes, Step
from optc.compiler.ground.statements import GroundConstraint, GroundObjective
from optc.compiler.ir import fingerprints
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Operator
from optc.compiler.rewrites.bound_propagation import PropagatedBounds, interval
from optc.compiler.rewrites.monomials import is_even
from optc.compiler.rewrites.pole_uses import HIDDEN, MAY_FALL, MAY_RISE, OPEN, USED, uses_of_poles
from optc.compiler.rewrites.zeros import Ranges
from optc.dsl.ast.model import Formula
from optc.dsl.records import record

Statement = TypeVar("Statement", GroundConstraint, GroundObjective)


@record
class Poles:
    """The arguments of one family of calls that must not be 0. Each is kept its margin away, if it has one.

    `columns` has the copy of each that an alternative uses, or -1, and a sign is 0 if it is not known.
    The `surprising` ones are those that nothing else keeps from 0.
    """

    nodes: Nodes
    arguments: Affine
    guards: Ints
    columns: Ints
    signs: Floats
    margins: Floats
    exact: Mask
    surprising: Mask


_FOUND: WeakKeyDictionary[Formulation, dict[Formula, list[Poles]]] = WeakKeyDictionary()


def find_poles(formulation: Formulation) -> dict[Formula, list[Poles]]:
    """For each statement, those that the bounds and the rows leave within reach."""
    if formulation not in _FOUND:
        exposed = [each for each in formulation.statements if _is_exposed(formulation, each.graph)]
        found = {}
        if exposed:
            bounds = PropagatedBounds(formulation)
            found = {each.origin: list(_poles_in(formulation, each, bounds)) for each in exposed}
        _FOUND[formulation] = found
    return _FOUND[formulation]


def _at_poles(nodes: Nodes) -> Mask:
    """The arguments that must not be 0."""
    return (nodes.calls.weights < 0) | (nodes.function is not Operator.MONOMIAL)


def _is_exposed(formulation: Formulation, graph: Graph) -> bool:
    """False where the declared bounds are enough, as they usually are."""
    for nodes in filter(lambda nodes: nodes.has_poles, graph.families):
        arguments = nodes.calls.arguments.take(_at_poles(nodes))
        if (arguments.columns >= graph.width).any():
            return True
        low, high = interval(arguments, formulation.lower, formulation.upper)
        if ((low <= 0) & (high >= 0)).any():
            return True
    return False


def _poles_in(
    formulation: Formulation, statement: GroundConstraint | GroundObjective, bounds: PropagatedBounds
) -> Iterator[Poles]:
    graph, ranges = statement.graph, Ranges(formulation, statement, bounds)
    uses = cache(lambda: uses_of_poles(statement, ranges))
    calls = [np.broadcast_to(nodes.whole, nodes.calls.size) for nodes in graph.families]
    integer = np.concatenate([formulation.integer, *calls])
    for nodes in filter(lambda nodes: nodes.has_poles, graph.families):
        chosen, divides = _at_poles(nodes), nodes.function is Operator.MONOMIAL
        guards, exponents = nodes.guards[nodes.calls.groups][chosen], nodes.calls.weights[chosen]
        arguments, copies = _as_written(graph, nodes.calls.arguments.take(chosen))
        low, high = ranges.of(arguments)
        if not (possible := (low <= 0) & (high >= 0)).any():
            continue
        signs = np.select([(low >= 0) | ~is_whole(exponents) | (not divides), high <= 0], [1.0, -1.0], 0.0)
        sizes = arguments * np.where(signs < 0, -1.0, 1.0)
        use, ends = uses()[nodes.start][chosen], np.full(len(signs), MAY_FALL)
        if divides:
            # With a coefficient of 0 the call has dropped out of its row, but is still 0 / 0.
            use = np.where(use & USED, use, OPEN | HIDDEN)
            ends = np.where(is_even(exponents), MAY_RISE, (signs <= 0) * MAY_FALL | (signs >= 0) * MAY_RISE)
        possible &= use & OPEN > 0
        attracts, steps = use & (ends | HIDDEN) > 0, _least_steps(sizes, integer, ranges)
        roots = _is_root_of_integers(graph, sizes, integer)
        steps[roots] = np.abs(sizes.take(roots).coefficients)
        exact = steps > 0
        needed = possible & (exact | (use & HIDDEN > 0) | (attracts & (guards != lit.ALWAYS)))
        surprising = possible & attracts & (divides | (needed & ~exact))
        kept = np.zeros(len(signs), dtype=bool)
        kept[surprising] = ranges.is_kept_from_zero(sizes.take(surprising), guards[surprising])
        surprising &= ~kept & ~_is_tested(graph, arguments, guards)
        reach = np.maximum(high, -low)
        margin = formulation.instance.model.strict_margin * np.where((reach > 0) & (reach < 1), reach, 1)
        margins = np.where(exact, steps, margin * ~(kept & (guards == lit.ALWAYS))) * needed
        yield Poles(nodes, arguments, guards, copies, signs, margins, exact, surprising)


def _as_written(graph: Graph, arguments: Affine) -> tuple[Affine, Ints]:
    """The arguments, where an alternative has confined copies of them, and the column of each copy."""
    copied = graph.has_call(arguments, Operator.CONFINED)
    copies = np.full(arguments.size, -1)
    copies[copied] = arguments.take(copied).columns
    return arguments.replaced(copied, graph.calls(copies[copied]).arguments), copies


def _least_steps(rows: Affine, integer: Mask, ranges: Ranges) -> Floats:
    """How near 0 each row of integers can come without being 0, or 0 where that is not known."""
    integral = every(rows.rows, integer[rows.columns], rows.size) & (rows.counts > 0)
    smallest = fold(np.minimum, rows.rows, np.abs(rows.coefficients), rows.size, np.inf)

    def is_multiple(steps: Floats) -> Mask:
        terms = is_whole(rows.coefficients / steps[rows.rows])
        return every(rows.rows, terms, rows.size) & is_whole(rows.constant / steps)

    by_smallest = is_multiple(smallest) | ranges.starts_at_zero(rows)
    return np.where(integral, np.where(by_smallest, smallest, is_multiple(np.ones(rows.size))), 0.0)


def _is_root_of_integers(graph: Graph, rows: Affine, integer: Mask) -> Mask:
    """The rows such as k √n, which is 0 or at least k."""
    found: Mask = graph.has_call(rows, Operator.MONOMIAL) & (rows.counts == 1) & (rows.constant == 0)
    calls = graph.calls(rows.take(found).columns)
    rising = (calls.weights > 0) & is_whole(calls.arguments.constant)
    terms = integer[calls.arguments.columns] & is_whole(calls.arguments.coefficients)
    found[found] = every(calls.groups, rising & every(calls.arguments.rows, terms, len(rising)), calls.size)
    return found


def _is_tested(graph: Graph, arguments: Affine, guards: Ints) -> Mask:
    """Where the statement's own logic compares the argument, as in `if d > 0 then n / d else 0`.

    A limit from above says nothing of 0, unless it is another alternative, as in `d <= 0 or n / d <= 2`.
    """
    tested = np.zeros(arguments.size, dtype=bool)
    if (guards == lit.ALWAYS).all():
        return tested
    marks = _marks(arguments)
    for step in graph.steps:
        if isinstance(step, Implication) and not step.confines:
            rule = step.take(step.literals != lit.ALWAYS)
            own, rising = _marks(rule.body), fingerprints.leading_coefficients(rule.body) > 0
            caps = (rising == (rule.sense == "<=")) & (rule.sense != "==")
            beside = np.isin(
                fingerprints.paired(marks, guards), fingerprints.paired(own, rule.literals)[caps]
            )
            tested |= np.isin(marks, own) & ~beside
    tested |= marks == _marks(lit.value_of(guards))
    tested[guards == lit.ALWAYS] = False
    return tested


def _marks(rows: Affine) -> Ints:
    """Equal for rows that differ only by a factor and a constant."""
    return fingerprints.of_terms(rows / fingerprints.leading_coefficients(rows))


def without_poles(formulation: Formulation) -> Formulation:
    """With the rows that keep each statement from its poles."""
    if not (found := find_poles(formulation)):
        return formulation
    return replace(
        formulation,
        constraints=tuple(_with_rows(each, found.get(each.origin, [])) for each in formulation.constraints),
        objectives=tuple(_with_rows(each, found.get(each.origin, [])) for each in formulation.objectives),
    )


def _with_rows(statement: Statement, found: list[Poles]) -> Statement:
    found = [poles for poles in found if poles.margins.any()]
    if not found:
        return statement
    graph = statement.graph.copy()
    rows = {poles.nodes.start: _rows(graph, poles) for poles in found}
    graph.steps = []
    for step in statement.graph.steps:
        if isinstance(step, Nodes):
            graph.steps += rows.get(step.start, [])
            step = _narrowed(step, found) if step.pole else step
        graph.steps.append(step)
    return replace(statement, graph=graph)


def _rows(graph: Graph, poles: Poles) -> list[Step]:
    """|d| ≥ m, which is linear where the sign of d is known."""
    expr, kept = poles.nodes.expr, poles.margins > 0
    sizes = poles.arguments * poles.signs
    steps: list[Step] = []
    if (unsigned := kept & (poles.signs == 0)).any():
        calls = Calls.of(poles.arguments.take(unsigned))
        sizes = sizes.replaced(unsigned, graph.append(ABS, calls, poles.guards[unsigned], expr))
        steps.append(graph.families[-1])
    rule = Implication((sizes - poles.margins).merged(), ">=", poles.guards, expr, confines=True)
    return [*steps, rule.take(kept)]


def _narrowed(copies: Nodes, found: list[Poles]) -> Nodes:
    """An alternative's copies of its arguments, kept from 0 whether it applies or not."""
    assert copies.limits
    lower, upper = (np.array(limits) for limits in copies.limits)
    for poles in found:
        own = (poles.columns >= copies.start) & (poles.columns < copies.start + copies.calls.size)
        for limits, sign in ((lower, 1.0), (upper, -1.0)):
            at = own & (poles.signs == sign) & (poles.margins > 0)
            limits[poles.columns[at] - copies.start] = sign * poles.margins[at]
    return replace(copies, limits=(lower, upper))
