"""Canonicalisation: a statement's graph is rebuilt from the leaves up, so that spelling no longer matters.

Each node is simplified with the bounds of its arguments, and gets bounds of its own.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import assert_never

import numpy as np

from optc.compiler.arrays import Ints, Mask, every
from optc.compiler.atoms.atom import Atom
from optc.compiler.atoms.exp import EXP
from optc.compiler.atoms.log import LOG
from optc.compiler.ground.graph import GlobalConstraint, Graph, Implication, Nodes
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine, least_terms
from optc.compiler.ir.calls import Operator
from optc.compiler.rewrites import cone_detection, confinement, cvar, logarithms, monomials, piecewise, select
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.diagonalise import like_terms_collected, with_squares
from optc.compiler.rewrites.robust import UncertaintySet
from optc.compiler.rewrites.sums_of_squares import is_sum_of_squares

Rewrite = Callable[[CanonicalGraph, Affine], cone_detection.Rewritten]


def _in_logarithms(graph: CanonicalGraph, body: Affine) -> cone_detection.Rewritten:
    """Beside such numbers one more unit is worth nothing, so the dual is 0."""
    rows, sides = logarithms.of_vast_sides(graph, body)
    return cone_detection.Rewritten(rows, sides, np.zeros(sides.size), ())


class Canonicaliser:
    """Rebuilds the `source` graph in `graph`. `uncertainty` gives the uncertainty set, when it is needed.

    Without that, only the calls are rebuilt, for the sake of their ranges.
    """

    def __init__(
        self, source: Graph, graph: CanonicalGraph, uncertainty: Callable[[], UncertaintySet] | None = None
    ) -> None:
        self._source, self._graph, self._uncertainty = source, graph, uncertainty
        self._images: dict[int, Affine] = {}
        for step in source.steps:
            graph.expr = step.expr
            match step:
                case Nodes():
                    self._images[step.start] = self._nodes(step)
                case _ if not uncertainty:
                    continue
                case Implication():
                    self._implication(step)
                case GlobalConstraint():
                    lists = step.lists.with_arguments(self._value(step.lists.arguments))
                    graph.steps.append(replace(step, lists=lists, literals=self._literals(step.literals)))
                case _:
                    assert_never(step)

    def _value(self, rows: Affine) -> Affine:
        return with_squares(self._graph, self.substitute(rows))

    def _arguments(self, nodes: Nodes) -> Affine:
        """Under a root, a division or a logarithm, signed factors show more than their squares do."""
        graph, rows = self._graph, self.substitute(nodes.calls.arguments)
        factored = np.full(rows.size, nodes.function in (LOG, Operator.CONFINED))
        if nodes.function is Operator.MONOMIAL:
            factored = nodes.calls.weights <= 0.5
        if (factored := factored & graph.is_multiple_of(rows, Operator.MONOMIAL)).any():
            factors = graph.calls(rows.take(factored).columns)
            factored[factored] = every(factors.groups, graph.is_nonnegative(factors), factors.size)
        return rows.replaced(~factored, with_squares(graph, rows.take(~factored)))

    def _image(self, columns: Ints) -> Affine:
        runs, back = self._source.by_family(columns)
        families = self._source.families
        images = Affine.stacked([self._images[families[family].start].take(rows) for family, rows in runs])
        return images if back is None else images.take(back)

    def substitute(self, rows: Affine) -> Affine:
        """Rows over the source's columns, as rows over the canonical graph's."""
        nodes = rows.columns >= self._source.width
        return rows.substituted(nodes, self._image(rows.columns[nodes])).merged() if nodes.any() else rows

    def _literals(self, literals: Ints) -> Ints:
        added = lit.column_of(literals) >= self._source.width
        if not added.any():
            return literals
        literals = literals.copy()
        literals[added] = lit.on(self._image(lit.column_of(literals[added])).columns) + (literals[added] & 1)
        return literals

    def _nodes(self, nodes: Nodes) -> Affine:
        graph, function, size = self._graph, nodes.function, nodes.calls.size
        if function is Operator.BINARY:
            return graph.node(function, nodes.calls, (np.zeros(size), np.ones(size)), "switch")
        if function is Operator.SCALED or function is Operator.CHANCE:
            return Affine.zeros(size)  # Nothing refers to these any more.
        calls = nodes.calls.with_arguments(self._arguments(nodes))
        match function:
            case Atom() if function is LOG:
                return logarithms.canonicalise(graph, calls.arguments)
            case Atom():
                return graph.call(function, calls)
            case Operator.MONOMIAL:
                return monomials.monomial(graph, calls)
            case Operator.PIECEWISE if nodes.points:
                return piecewise.canonicalise(graph, calls, nodes.points)
            case Operator.SELECT:
                return select.canonicalise(graph, calls.argument(0), calls.argument(1), calls.argument(2))
            case Operator.CONFINED if nodes.limits:
                guards = self._literals(nodes.guards)
                return confinement.canonicalise(graph, calls.arguments, nodes.limits, nodes.pole, guards)
            case Operator.SHARED:
                return graph.node(function, calls, graph.bounds(calls.arguments))
            case Operator.PLACE:
                return graph.free("member", size, 0.0, calls.arguments.constant, integer=True)
            case Operator.CVAR:
                return cvar.canonicalise(graph, calls)
            case Operator.WORST if self._uncertainty:
                return self._uncertainty().canonicalise(graph, calls)
            case Operator.WORST:
                return graph.free("worst", size)
        raise NotImplementedError(f"{function} has no canonical form")

    def _implication(self, rule: Implication) -> None:
        graph, stated = self._graph, rule.plain(self._source.width)
        also = None if rule.also is None else self._literals(rule.also)
        place = rule.place and rule.place.with_bases(self.substitute)
        body = like_terms_collected(graph, self.substitute(rule.body))
        literals = self._literals(rule.literals)
        rule = replace(rule, body=body, literals=literals, place=place, also=also)
        if rule.confines:
            rule = rule.take(~self._is_implied(rule, stated))
        if EXP in graph.numbers:
            rule = self._apply(rule, _in_logarithms)
        if not graph.is_call(rule.body.columns, Operator.MONOMIAL).any():
            graph.steps.append(rule)
            return
        if rule.sense == ">=":
            place = rule.place and replace(rule.place, rate=-rule.place.rate)
            rule = replace(rule, body=-rule.body, sense="<=", place=place)
        for part in self._split(rule, cone_detection.clear_divisors):
            if part.sense == "<=":
                part = self._apply(part, cone_detection.written_cones)
            part = replace(part, body=with_squares(graph, part.body))
            if part.sense == "<=":
                part = self._apply(
                    self._apply(part, cone_detection.written_cones), cone_detection.hidden_cones
                )
            graph.steps.append(part)

    def _is_implied(self, rule: Implication, stated: Mask) -> Mask:
        """Domain rows that hold anyway. Bounds come from the `stated` rows, and so cannot excuse them."""
        graph = self._graph
        body = rule.body if rule.sense == ">=" else -rule.body
        implied: Mask = (graph.bounds(body)[0] >= 0) & ~stated
        single = stated & (body.counts == 1)
        terms = body.take(single)
        implied[single] = (
            least_terms(terms, graph.formulation.lower, graph.formulation.upper) >= -terms.constant
        )
        if (quadratic := ~implied & graph.has_call(body, Operator.MONOMIAL)).any():
            implied[quadratic] = is_sum_of_squares(graph, body.take(quadratic))
        implied |= (body.counts == 0) & (body.constant >= 0)
        return implied

    def _apply(self, rule: Implication, rewrite: Rewrite) -> Implication:
        """States the rows that a rewrite applies to, and returns the others."""
        *done, rest = self._split(rule, rewrite)
        self._graph.steps += done
        return rest

    def _split(self, rule: Implication, rewrite: Rewrite) -> list[Implication]:
        """The rewritten rows, if there are any, and then the others."""
        if rule.body.size == 0 or not (found := rewrite(self._graph, rule.body)).rows.any():
            return [rule]
        done = rule.take(found.rows)
        place = done.place and done.place.scaled(found.rate, *found.powers)
        return [replace(done, body=found.body, place=place), rule.take(~found.rows)]
