"""Rebuilding a statement in normal form, with ranges known, so that its spelling no longer matters."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Ints, Mask, every, tally
from optc.compiler.ground import literals as sw
from optc.compiler.ground.graph import Arranged, Function, Graph, Nodes, Rule
from optc.compiler.ir.affine import Affine
from optc.compiler.rewrites import cone_detection, functions, monomials, quadratics
from optc.compiler.rewrites.space import Space

Rewrite = Callable[[Space, Affine], cone_detection.Rewritten]


class Normaliser:
    """`worst_case` gives the nodes for a maximum over the uncertainty set."""

    def __init__(self, graph: Graph, space: Space, worst_case: Callable[[Space, Nodes], Affine]) -> None:
        self._graph, self._space, self._worst_case = graph, space, worst_case
        self._images: list[Affine] = []
        for step in graph.steps:
            space.expr = step.expr
            match step:
                case Nodes():
                    self._images.append(self._nodes(step))
                case Rule():
                    self._rule(step)
                case Arranged():
                    lists = step.lists.with_arguments(self._value(step.lists.arguments))
                    space.steps.append(replace(step, lists=lists, switches=self._switches(step.switches)))

    def _value(self, rows: Affine) -> Affine:
        return quadratics.with_squares(self._space, self.substituted(rows))

    def _arguments(self, nodes: Nodes) -> Affine:
        """Under a root, a division or a logarithm, signed factors show more than their squares do."""
        space, rows = self._space, self.substituted(nodes.calls.arguments)
        factored = np.full(rows.size, nodes.function in (Function.LOG, Function.CONFINED))
        if nodes.function is Function.MONOMIAL:
            factored = nodes.calls.weights <= 0.5
        if (factored := factored & space.is_multiple_of(rows, Function.MONOMIAL)).any():
            factors = space.calls(rows.take(factored).columns)
            factored[factored] = every(factors.groups, space.is_nonnegative(factors), factors.size)
        squared = quadratics.with_squares(space, rows.take(~factored))
        return Affine.placed(rows.size, [(factored, rows.take(factored)), (~factored, squared)])

    def _image(self, columns: Ints) -> Affine:
        runs, back = self._graph.by_family(columns)
        images = Affine.stacked([self._images[family].take(rows) for family, rows in runs])
        return images if back is None else images.take(back)

    def substituted(self, rows: Affine) -> Affine:
        nodes = rows.columns >= self._graph.width
        return rows.substituted(nodes, self._image(rows.columns[nodes])).merged() if nodes.any() else rows

    def _switches(self, switches: Ints) -> Ints:
        added = sw.column_of(switches) >= self._graph.width
        if not added.any():
            return switches
        switches = switches.copy()
        switches[added] = sw.on(self._image(sw.column_of(switches[added])).columns) + (switches[added] & 1)
        return switches

    def _nodes(self, nodes: Nodes) -> Affine:
        space, size = self._space, nodes.calls.size
        if nodes.function is Function.SWITCH:
            return space.node(Function.SWITCH, nodes.calls, (np.zeros(size), np.ones(size)))
        if nodes.function in (Function.SCALED, Function.CHANCE):
            return Affine.of_constants(np.zeros(size))  # Nothing refers to these any more.
        calls = nodes.calls.with_arguments(self._arguments(nodes))
        match nodes.function:
            case Function.MONOMIAL:
                return monomials.monomial(space, calls)
            case Function.EXP:
                return functions.exp(space, calls.arguments)
            case Function.LOG:
                return functions.log(space, calls.arguments)
            case Function.NORM:
                return functions.norm(space, calls)
            case Function.MAX:
                return functions.maximum(space, calls)
            case Function.PIECEWISE if nodes.points:
                return functions.piecewise(space, calls, nodes.points)
            case Function.SELECT:
                return functions.select(space, calls.argument(0), calls.argument(1), calls.argument(2))
            case Function.CONFINED if nodes.limits:
                return functions.confined(
                    space, calls.arguments, nodes.limits, nodes.pole, self._switches(nodes.guards)
                )
            case Function.SHARED:
                return space.node(Function.SHARED, calls, space.span(calls.arguments))
            case Function.TAIL:
                return functions.tail(space, calls)
        return self._worst_case(space, replace(nodes, calls=calls))

    def _rule(self, rule: Rule) -> None:
        space, stated = self._space, rule.plain(self._graph.width)
        also = None if rule.also is None else self._switches(rule.also)
        rule = replace(
            rule, body=self.substituted(rule.body), switches=self._switches(rule.switches), also=also
        )
        rule = replace(rule, place=rule.place and rule.place.with_bases(self.substituted))
        if rule.confines:
            rule = rule.take(~self._implied(rule, stated))
        if not space.is_call(rule.body.columns, Function.MONOMIAL).any():
            space.steps.append(rule)
            return
        if rule.sense == ">=":
            place = rule.place and replace(rule.place, rate=-rule.place.rate)
            rule = replace(rule, body=-rule.body, sense="<=", place=place)
        for part in self._split(rule, cone_detection.cleared):
            if part.sense == "<=":
                part = self._rewritten(part, cone_detection.written)
            part = replace(part, body=quadratics.with_squares(space, part.body))
            if part.sense == "<=":
                part = self._rewritten(self._rewritten(part, cone_detection.written), cone_detection.hidden)
            space.steps.append(part)

    def _implied(self, rule: Rule, stated: Mask) -> Mask:
        """Domain rules that hold anyway. Ranges come from the `stated` rows, and so cannot excuse them."""
        space = self._space
        body = rule.body if rule.sense == ">=" else -rule.body
        implied: Mask = (space.span(body)[0] >= 0) & ~stated
        single = stated & (body.counts == 1)
        terms = body.take(single)
        declared = np.where(
            terms.coefficients > 0,
            space.formulation.lower[terms.columns],
            space.formulation.upper[terms.columns],
        )
        implied[single] = terms.coefficients * declared + terms.constant >= 0
        quadratic = ~implied & (
            tally(body.rows[space.is_call(body.columns, Function.MONOMIAL)], body.size) > 0
        )
        if quadratic.any():
            implied[quadratic] = quadratics.is_sum_of_squares(space, body.take(quadratic))
        implied |= (body.counts == 0) & (body.constant >= 0)
        return implied

    def _rewritten(self, rule: Rule, rewrite: Rewrite) -> Rule:
        """States the rows that a rewrite applies to, and returns the others."""
        *done, rest = self._split(rule, rewrite)
        self._space.steps += done
        return rest

    def _split(self, rule: Rule, rewrite: Rewrite) -> list[Rule]:
        """The rewritten rows, if there are any, and then the others."""
        if rule.body.size == 0 or not (found := rewrite(self._space, rule.body)).rows.any():
            return [rule]
        done = rule.take(found.rows)
        place = done.place and done.place.scaled(found.rate, *found.powers)
        return [replace(done, body=found.body, place=place), rule.take(~found.rows)]
