"""Robust counterparts, by conic duality (Ben-Tal, El Ghaoui and Nemirovski, 2009).

t ≥ max {a·z : G z + h ∈ K}      becomes      t ≥ h·y,      G'y + a = 0,      y ∈ K*
"""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats, joined, owners, totals
from optc.compiler.arrays.components import connected_components
from optc.compiler.arrays.grouping import Grouping
from optc.compiler.atoms.entropy import ENTROPY
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Interval, Operator
from optc.compiler.ir.program import Cone, Cones, LinearRows, Program
from optc.compiler.ir.uses import EPIGRAPH, Uses
from optc.compiler.rewrites.canonical_graph import CanonicalGraph
from optc.compiler.rewrites.polarity import argument_polarity
from optc.compiler.rewrites.semidefinite import on_diagonal
from optc.compiler.rewrites.writer import Writer

_EQUAL, _NONNEGATIVE = -2, -1


class UncertaintySet:
    """The set as rows in cones, in independent parts: an inequality pays only for those it touches."""

    def __init__(self, program: Program, ranges: Interval) -> None:
        self._lower, self._upper = ranges
        self._cones = program.all(Cones)
        everything = Affine.of_columns(np.arange(program.width))
        sides = (
            (everything - program.lower, np.isfinite(program.lower)),
            (-everything + program.upper, np.isfinite(program.upper)),
        )
        blocks = [(rows.take(finite), _NONNEGATIVE) for rows, finite in sides]
        for family in program.all(LinearRows):
            body = (family.body - family.limit) * (-1.0 if family.sense == "<=" else 1.0)
            blocks.append((body, _EQUAL if family.sense == "==" else _NONNEGATIVE))
        linear = sum(rows.size for rows, _ in blocks)
        blocks += [(family.entries, kind) for kind, family in enumerate(self._cones)]
        self._rows = Affine.stacked([rows for rows, _ in blocks])
        self._kinds = joined([np.full(rows.size, kind) for rows, kind in blocks], np.int64)
        sizes = joined(
            [np.ones(linear, np.int64), *(np.diff(family.starts) for family in self._cones)], np.int64
        )
        self._units = owners(sizes)
        self._first_units = linear + np.cumsum([0, *(family.size for family in self._cones)])
        units = program.width + self._units
        parts = connected_components(self._rows.columns, units[self._rows.rows], program.width + len(sizes))
        self._column_parts, self._row_parts = parts[: program.width], Grouping([parts[units]], len(units))

    def canonicalise(self, graph: CanonicalGraph, calls: Calls) -> Affine:
        """A node for each worst case, bounded over the box around the set."""
        numbers = calls.weights.astype(np.int64)
        corners = np.array(
            [a * z[numbers] for a in graph.bounds(calls.arguments) for z in (self._lower, self._upper)]
        )
        corners[np.isnan(corners)] = 0
        ends = [totals(calls.groups, end, calls.size) for end in (corners.min(axis=0), corners.max(axis=0))]
        return graph.node(Operator.WORST, calls, (ends[0], ends[1]))

    def encode(self, writer: Writer, uses: Uses) -> None:
        """States the dual of each worst case, over the parts of the set that it touches."""
        if (uses.polarity != EPIGRAPH).any():
            raise writer.refusal("an inequality with `uncertain` values is used in two directions", "")
        calls, graph = uses.calls, writer.graph
        numbers = calls.weights.astype(np.int64)
        rising, falling = self._lower[numbers] >= 0, self._upper[numbers] <= 0
        writer.polarities.add(
            calls.arguments, argument_polarity(uses.polarity[calls.groups], rising, falling)
        )

        parts = self._column_parts[numbers]
        touched = Grouping([calls.groups, parts], len(parts)).is_first
        pairs, rows = self._row_parts.join(self._row_parts.groups_of([parts[touched]], int(touched.sum())))
        nodes, kinds, copied = calls.groups[touched][pairs], self._kinds[rows], self._rows.take(rows)
        prices = graph.free("price", len(rows), np.where(kinds == _NONNEGATIVE, 0, -np.inf))
        bound = (prices * copied.constant).summed(nodes, calls.size)
        writer.output.rows((uses.values - bound).merged(), ">=", "worst_is")

        terms = Affine.stacked([prices.take(copied.rows) * copied.coefficients, calls.arguments])
        of_node = np.append(nodes[copied.rows], calls.groups)
        firsts, places = Grouping([of_node, np.append(copied.columns, numbers)], terms.size).distinct()
        balance, guards = terms.summed(places, len(firsts)).merged(), uses.guards[of_node[firsts]]
        # Over an unbounded set the balance itself restricts the variables, so it shares their literal.
        bounded = np.isfinite(self._upper - self._lower).all()
        certain = (guards == lit.ALWAYS) | bounded
        writer.output.rows(balance.take(certain), "==", "balance")
        for sign in (1.0, -1.0):
            writer.when(guards[~certain], balance.take(~certain) * sign, "balance")

        for kind, family in enumerate(self._cones):
            if (chosen := kinds == kind).any():
                firsts, cones = Grouping(
                    [pairs[chosen], self._units[rows[chosen]]], int(chosen.sum())
                ).distinct()
                which = self._units[rows[chosen]][firsts] - self._first_units[kind]
                weights = None if family.weights is None else family.weights[which]
                _dual_cones(
                    writer, family.cone, Calls.grouped(prices.take(chosen), cones, len(firsts)), weights
                )
        writer.found("worst case", "conic dual" if (kinds >= 0).any() else "linear dual", calls.size)


def _dual_cones(writer: Writer, cone: Cone, prices: Calls, weights: Floats | None) -> None:
    match cone:
        case Cone.SEMIDEFINITE:
            prices = prices.with_arguments(prices.arguments * np.where(on_diagonal(prices), 1, 0.5))
        case Cone.EXPONENTIAL:
            first, second, third = map(prices.argument, range(3))
            prices = Calls.of(first, -third, third - second)
        case Cone.POWER if weights is not None:
            first, second, third = map(prices.argument, range(3))
            prices = Calls.of(first / weights, second / (1 - weights), third)
        case _:
            assert cone is Cone.SECOND_ORDER, "only this cone is its own dual as it stands"
    if writer.has(cone) or not writer.target.nonlinear or cone is Cone.SEMIDEFINITE:
        writer.cones(cone, prices, None, weights)
        return
    graph, (first, second, third) = writer.graph, map(prices.argument, range(3))
    writer.output.rows(Affine.stacked([first, second]).merged(), ">=", "dual_sign")
    anything = np.full(prices.size, -np.inf), np.full(prices.size, np.inf)
    if weights is None:
        writer.state(graph.node(ENTROPY, Calls.of(second, first), anything) + third, "<=", "dual_cone")
    else:
        mean = graph.node(
            Operator.MONOMIAL, Calls.of(first, second, weights=[weights, 1 - weights]), anything
        )
        writer.state(Affine.stacked([third - mean, -third - mean]), "<=", "dual_cone")
