"""The expression graph of one statement, as arrays: linear rows over columns, some of which stand for calls.

The user's variables are the first columns, and each call adds one, a node. Steps are in topological order:
whatever defines a node, or follows from a literal, comes before whatever relies on it.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, Literal

import numpy as np

from optc.compiler.arrays import Floats, Growing, Ints, Mask, tally
from optc.compiler.atoms.atom import Atom
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Breakpoints, Calls, Operator
from optc.compiler.ir.literals import ALWAYS
from optc.compiler.ir.program import Sense
from optc.dsl.ast.expressions import Expr
from optc.dsl.records import record


@record
class Nodes:
    """Calls of one function, with columns from `start`. Each matters only while its guard is on.

    A `CONFINED` node with a `pole` must also be free to avoid 0. A `BINARY` of weight 1 is a free choice
    between two alternatives, so both of its sides count though no implication mentions it. `whole` marks the
    calls whose value can only be an integer.
    """

    function: Atom | Operator
    start: int
    calls: Calls
    guards: Ints
    expr: Expr
    points: Breakpoints | None = None
    limits: tuple[Floats, Floats] | None = None
    pole: bool = False
    whole: Mask | bool = False

    @property
    def columns(self) -> Ints:
        """The column of each call."""
        return np.arange(self.start, self.start + self.calls.size)

    @property
    def has_poles(self) -> bool:
        """Whether some argument must not be 0."""
        if isinstance(self.function, Atom):
            return self.function.pole
        return self.function is Operator.MONOMIAL and bool((self.calls.weights < 0).any())


@record
class Place:
    """Which comparison of the statement some rows are, and at which rows of its domain.

    When the written right-hand side grows by one, a row's limit moves by `rate` times each of `powers`,
    which are bases and exponents to be taken at the solution.
    """

    rows: Ints
    part: int = 0
    rate: Floats | float = 1.0
    powers: tuple[tuple[Affine, Floats], ...] = ()

    def take(self, rows: Mask) -> Place:
        """Only the chosen rows."""
        if rows.all():
            return self
        rate = self.rate[rows] if isinstance(self.rate, np.ndarray) else self.rate
        powers = tuple((base.take(rows), exponents[rows]) for base, exponents in self.powers)
        return Place(self.rows[rows], self.part, rate, powers)

    def scaled(self, rate: Floats, *powers: tuple[Affine, Floats]) -> Place:
        """After a rewrite that multiplies how fast the limit moves."""
        return replace(self, rate=self.rate * rate, powers=self.powers + powers)

    def with_bases(self, change: Callable[[Affine], Affine]) -> Place:
        """With `change` applied to the base of each power."""
        return replace(self, powers=tuple((change(base), exponents) for base, exponents in self.powers))

    def factor(self, solution: Floats) -> Floats | float:
        """How far each row's limit moves, at this solution."""
        if not self.powers:
            return self.rate
        # At a cone's tip the rate is not finite, and there is no dual to give.
        with np.errstate(all="ignore"):
            product = np.prod([base.at(solution) ** exponents for base, exponents in self.powers], axis=0)
            rates: Floats = np.nan_to_num(self.rate * product, posinf=0, neginf=0)
        return rates


@record
class Implication:
    """`body sense 0` wherever its literal is true, and the one in `also` is. The body is merged.

    One that `confines` only keeps a function's argument in its domain.
    """

    body: Affine
    sense: Sense
    literals: Ints
    expr: Expr
    place: Place | None = None
    confines: bool = False
    also: Ints | None = None

    def take(self, rows: Mask) -> Implication:
        """Only the chosen rows."""
        if rows.all():
            return self
        return replace(
            self,
            body=self.body.take(rows),
            literals=self.literals[rows],
            place=self.place and self.place.take(rows),
            also=None if self.also is None else self.also[rows],
        )

    def plain(self, width: int) -> Mask:
        """The rows that always hold, and are linear in the first `width` columns."""
        plain: Mask = self.literals == ALWAYS
        if len(self.body.columns) and self.body.columns.max() >= width:
            plain[self.body.rows[self.body.columns >= width]] = False
        return plain if self.also is None else plain & (self.also == ALWAYS)


@record
class GlobalConstraint:
    """A condition on each list of values, wherever its literal is true."""

    name: Literal["sos1", "sos2", "psd"]
    lists: Calls
    literals: Ints
    expr: Expr


@record
class Exposure:
    """The `uncertain` values, by number, that the alternatives of some disjunctions depend on."""

    disjunctions: Ints
    alternatives: Ints
    values: Ints
    expr: Expr


Step = Nodes | Implication | GlobalConstraint


class Graph:
    """The steps of one statement. Of its `size` columns, the first `width` are the user's.

    `tested` has the values that must exist though no row may use them: the sides of a counted comparison.
    """

    def __init__(self, width: int) -> None:
        self.width = self.size = width
        self.steps: list[Step] = []
        self.families: list[Nodes] = []
        self.tested: list[Affine] = []
        self.exposures: list[Exposure] = []
        self._starts = Growing(np.zeros(0, np.int64))
        # Each function that is called has a number from 1. A family has that of its function.
        self.numbers: dict[Atom | Operator, int] = {}
        self._functions = Growing(np.zeros(1, np.int64))

    def append(
        self, function: Atom | Operator, calls: Calls, guards: Ints, expr: Expr, **details: Any
    ) -> Affine:
        """Adds a family of nodes, with these `details` of `Nodes`, and returns their columns as rows."""
        nodes = Nodes(function, self.size, calls, guards, expr, **details)
        if calls.size:
            if function is not Operator.NONE:
                self.steps.append(nodes)
            self.families.append(nodes)
            self._starts.append(self.size, 1)
            self._functions.append(self.numbers.setdefault(function, len(self.numbers) + 1), 1)
            self.size += calls.size
        return Affine.of_columns(nodes.columns)

    def copy(self) -> Graph:
        """The same graph, to which more can be added."""
        graph = Graph(self.width)
        for nodes in self.families:
            graph.append(nodes.function, nodes.calls, nodes.guards, nodes.expr)
        graph.steps, graph.families, graph.tested = [*self.steps], [*self.families], self.tested
        return graph

    def family_of(self, columns: Ints) -> Ints:
        """Places in `families`; -1 for the user's variables."""
        return np.searchsorted(self._starts.values, columns, side="right") - 1

    def is_call(self, columns: Ints, function: Atom | Operator) -> Mask:
        """Whether each column stands for a call of this function."""
        if function not in self.numbers:
            return np.zeros(len(columns), dtype=bool)
        found: Mask = self._functions.values[self.family_of(columns) + 1] == self.numbers[function]
        return found

    def has_call(self, rows: Affine, function: Atom | Operator) -> Mask:
        """Whether each row has a term that is a call of this function."""
        return tally(rows.rows[self.is_call(rows.columns, function)], rows.size) > 0

    def by_family(self, columns: Ints) -> tuple[list[tuple[int, Ints]], Ints | None]:
        """The nodes as rows of their families, and the order that puts those back as they were given."""
        families, back = self.family_of(columns), None
        if (families[1:] < families[:-1]).any():
            order = np.argsort(families, kind="stable")
            families, columns, back = families[order], columns[order], np.empty_like(order)
            back[order] = np.arange(len(order))
        firsts = np.flatnonzero(np.diff(families, prepend=-2))
        runs = zip(families[firsts], np.split(columns, firsts[1:]), strict=False)
        return [(int(family), run - self.families[family].start) for family, run in runs], back

    def calls(self, columns: Ints) -> Calls:
        """The call behind each node."""
        runs, back = self.by_family(columns)
        found = Calls.stacked([self.families[family].calls.take(rows) for family, rows in runs])
        return found if back is None else found.take(back)
