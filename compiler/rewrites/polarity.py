"""The polarity of every node of a statement, passed down from its constraints. `ir/uses.py` defines it.

In a row Σ aᵢ tᵢ ≤ 0, a node with aᵢ > 0 needs its epigraph, and one with aᵢ < 0 its hypograph.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from optc.compiler.arrays import Growing, Ints, Mask
from optc.compiler.ir import literals as lit
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.uses import EPIGRAPH, GRAPH, HYPOGRAPH
from optc.compiler.rewrites.canonical_graph import CanonicalGraph

_UNUSED = -3


def flip(polarity: Ints) -> Ints:
    """Epigraph and hypograph swapped."""
    return (polarity & EPIGRAPH) << 1 | polarity >> 1


def argument_polarity(polarity: Ints, rising: Mask, falling: Mask) -> Ints:
    """An argument's polarity, given its function's, and where that is known to rise and to fall with it."""
    return np.where(rising, polarity, np.where(falling, flip(polarity), GRAPH * (polarity > 0)))


def wrong_direction(easy: int, polarity: int) -> str:
    """Why a function whose convex side is `easy` is not convex with this polarity, in words for the user."""
    shape, misuse = (
        ("convex", "maximised or bounded from below")
        if easy == EPIGRAPH
        else ("concave", "minimised or bounded from above")
    )
    if polarity == GRAPH:
        return f"it is {shape}, but must be matched exactly, as in an equality"
    return f"it is {shape}, but is {misuse}"


class Polarities:
    """The polarity of each node so far, and the guard under which it matters. 0 means that it is unused."""

    def __init__(self, graph: CanonicalGraph) -> None:
        self._graph, self._first_open = graph, graph.width
        self._polarities, self._guards = Growing(np.zeros(0, np.int64)), Growing(np.zeros(0, np.int64))

    def _catch_up(self) -> None:
        if missing := self._graph.size - self._graph.width - len(self._polarities.values):
            self._polarities.append(0, missing)
            self._guards.append(_UNUSED, missing)

    def of(self, nodes: Ints) -> Ints:
        """The polarity of each node."""
        self._catch_up()
        return self._polarities.values[nodes - self._graph.width]

    def guards(self, nodes: Ints) -> Ints:
        """The one literal under which each node is used, or `ALWAYS`."""
        self._catch_up()
        guards = self._guards.values[nodes - self._graph.width]
        return np.where(guards == _UNUSED, lit.ALWAYS, guards)

    def add(self, rows: Affine, polarity: Ints | int, guards: Ints | None = None) -> None:
        """Gives rows a polarity, which passes to their nodes by the signs of the coefficients."""
        added = rows.columns >= self._first_open
        if not added.any():
            return
        self._catch_up()
        nodes, owners = rows.columns[added] - self._graph.width, rows.rows[added]
        each = np.broadcast_to(polarity, rows.size)[owners]
        each = np.where(rows.coefficients[added] > 0, each, flip(each))
        for bit in (EPIGRAPH, HYPOGRAPH):
            self._polarities.values[nodes[each & bit > 0]] |= bit
        known = self._guards.values
        given = lit.always(len(nodes)) if guards is None else guards[owners]
        fresh = known[nodes] == _UNUSED
        known[nodes[fresh]] = given[fresh]
        known[nodes[known[nodes] != given]] = lit.ALWAYS

    @contextmanager
    def new_nodes_only(self) -> Iterator[None]:
        """Meanwhile, `add` leaves alone every node that exists now."""
        self._first_open = self._graph.size
        yield
        self._first_open = self._graph.width

    def relies_on(self, literals: Ints) -> Mask:
        """Whether anything is gained by each literal's being true. If not, what it implies can be dropped."""
        columns = lit.column_of(literals)
        added = columns >= self._graph.width
        matters: Mask = literals != lit.NEVER
        matters[added] = (
            self.of(columns[added]) & np.where(lit.is_complement(literals[added]), EPIGRAPH, HYPOGRAPH) > 0
        )
        return matters
