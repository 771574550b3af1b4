"""What one statement says, as arrays: rules that are linear in columns, some of which stand for functions.

The user's variables are the first columns, and each function call adds one, a node. Steps are kept in an
order where whatever defines a node, or follows from a switch, comes before whatever relies on it.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import IntEnum, auto
from functools import cached_property
from typing import Literal

import numpy as np

from optc.compiler.arrays import Floats, Growing, Ints, Mask, joined, owners, ranges, starts_of, tally
from optc.compiler.ground.literals import ALWAYS
from optc.compiler.instance.numerics import nearly_equal
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Sense
from optc.dsl.ast.expressions import Expr
from optc.dsl.records import record


class Function(IntEnum):
    NONE = 0  # a column that no formula defines
    SWITCH = auto()  # a binary, given its meaning by the rules under it
    MONOMIAL = auto()  # the product of the arguments, each to its weight
    EXP = auto()
    LOG = auto()
    ENTROPY = auto()  # a log(a / b)
    NORM = auto()  # of one argument, its absolute value
    MAX = auto()
    PIECEWISE = auto()
    SELECT = auto()  # the second argument where the first, a switch's value, is 1; otherwise the third
    CONFINED = auto()  # the argument while the guard is on; otherwise anything within `limits`
    SHARED = auto()  # the argument itself, where many rows would otherwise each repeat its terms
    TAIL = auto()  # cvar, where the weights are the probabilities over the tail's
    SCALED = auto()  # the argument times the uncertain or normal value that its weight numbers
    WORST = auto()  # the largest sum of such terms over the uncertainty set
    CHANCE = auto()  # the probability that a normal value, given as mean and deviation, is at most 0


@record
class Calls:
    """Call k takes the rows of `arguments` from `starts[k]` up to `starts[k + 1]`, each with a weight."""

    arguments: Affine
    starts: Ints
    weights: Floats

    @staticmethod
    def of(*arguments: Affine, weights: Sequence[Floats | float] = ()) -> Calls:
        """One call for each row of the arguments."""
        size, count = arguments[0].size, len(arguments)
        each = np.ones((size, count))
        for place, weight in enumerate(weights):
            each[:, place] = weight
        together = arguments[0] if count == 1 else Affine.interleaved(arguments)
        return Calls(together, np.arange(size + 1) * count, each.ravel())

    @staticmethod
    def grouped(arguments: Affine, groups: Ints, size: int, weights: Floats | None = None) -> Calls:
        weights = np.ones(arguments.size) if weights is None else weights
        if (groups[1:] < groups[:-1]).any():
            order = np.argsort(groups, kind="stable")
            arguments, weights = arguments.take(order), weights[order]
        return Calls(arguments, starts_of(tally(groups, size)), weights)

    @staticmethod
    def stacked(parts: Sequence[Calls]) -> Calls:
        return Calls(
            Affine.stacked([part.arguments for part in parts]),
            starts_of(joined([part.counts for part in parts], np.int64)),
            joined([part.weights for part in parts], np.float64),
        )

    @property
    def size(self) -> int:
        return len(self.starts) - 1

    @cached_property
    def counts(self) -> Ints:
        return np.diff(self.starts)

    @cached_property
    def groups(self) -> Ints:
        return owners(self.counts)

    def argument(self, place: int) -> Affine:
        return (
            self.arguments
            if self.arguments.size == self.size
            else self.arguments.take(self.starts[:-1] + place)
        )

    def with_arguments(self, arguments: Affine) -> Calls:
        return Calls(arguments, self.starts, self.weights)

    def take(self, calls: Ints | Mask) -> Calls:
        if calls.dtype == bool and calls.all():
            return self
        counts = self.counts[calls]
        rows = ranges(self.starts[:-1][calls], counts)
        return Calls(self.arguments.take(rows), starts_of(counts), self.weights[rows])

    def keeping(self, rows: Mask) -> Calls:
        if rows.all():
            return self
        return Calls.grouped(self.arguments.take(rows), self.groups[rows], self.size, self.weights[rows])

    def extended(self, other: Calls) -> Calls:
        """Each call with the arguments of the same call in `other` after its own."""
        both = Calls.stacked([self, other])
        return Calls.grouped(both.arguments, both.groups % max(self.size, 1), self.size, both.weights)


NO_CALLS = Calls.of(Affine.of_constants(np.empty(0)))


@record
class Points:
    """The breakpoints of several piecewise functions, one after another."""

    xs: Floats
    ys: Floats
    starts: Ints

    @cached_property
    def groups(self) -> Ints:
        return owners(np.diff(self.starts))

    @property
    def same_x(self) -> Mask:
        """For each point but the last, whether the next is in its function and at its x."""
        same: Mask = nearly_equal(self.xs[1:], self.xs[:-1]) & (self.groups[1:] == self.groups[:-1])
        return same

    def take(self, functions: Mask) -> Points:
        kept = functions[self.groups]
        return Points(self.xs[kept], self.ys[kept], starts_of(np.diff(self.starts)[functions]))


@record
class Nodes:
    """Calls of one function, with columns from `start`. Each matters only while its guard is on.

    A `CONFINED` node with a `pole` must also be free to avoid 0. A `SWITCH` of weight 1 is a free choice
    between two alternatives, so both of its sides count though no rule mentions it.
    """

    function: Function
    start: int
    calls: Calls
    guards: Ints
    expr: Expr
    points: Points | None = None
    limits: tuple[Floats, Floats] | None = None
    pole: bool = False

    @property
    def columns(self) -> Ints:
        return np.arange(self.start, self.start + self.calls.size)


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
        if rows.all():
            return self
        rate = self.rate[rows] if isinstance(self.rate, np.ndarray) else self.rate
        powers = tuple((base.take(rows), exponents[rows]) for base, exponents in self.powers)
        return Place(self.rows[rows], self.part, rate, powers)

    def scaled(self, rate: Floats, *powers: tuple[Affine, Floats]) -> Place:
        return replace(self, rate=self.rate * rate, powers=self.powers + powers)

    def with_bases(self, change: Callable[[Affine], Affine]) -> Place:
        return replace(self, powers=tuple((change(base), exponents) for base, exponents in self.powers))

    def factor(self, solution: Floats) -> Floats | float:
        if not self.powers:
            return self.rate
        # At a cone's tip the rate is not finite, and there is no dual to give.
        with np.errstate(all="ignore"):
            product = np.prod([base.at(solution) ** exponents for base, exponents in self.powers], axis=0)
            rates: Floats = np.nan_to_num(self.rate * product, posinf=0, neginf=0)
        return rates


@record
class Rule:
    """`body sense 0` wherever the switch is on, and `also` is. The body is merged.

    A rule that `confines` only keeps a function's argument in its domain.
    """

    body: Affine
    sense: Sense
    switches: Ints
    expr: Expr
    place: Place | None = None
    confines: bool = False
    also: Ints | None = None

    def take(self, rows: Mask) -> Rule:
        if rows.all():
            return self
        return replace(
            self,
            body=self.body.take(rows),
            switches=self.switches[rows],
            place=self.place and self.place.take(rows),
            also=None if self.also is None else self.also[rows],
        )

    def plain(self, width: int) -> Mask:
        """The rows that always hold, and are linear in the first `width` columns."""
        plain: Mask = self.switches == ALWAYS
        if len(self.body.columns) and self.body.columns.max() >= width:
            plain[self.body.rows[self.body.columns >= width]] = False
        return plain if self.also is None else plain & (self.also == ALWAYS)


@record
class Arranged:
    """A condition on each list of values, wherever its switch is on."""

    name: Literal["sos1", "sos2", "psd"]
    lists: Calls
    switches: Ints
    expr: Expr


Step = Nodes | Rule | Arranged


class Graph:
    def __init__(self, width: int) -> None:
        self.width = self.size = width
        self.steps: list[Step] = []
        self.families: list[Nodes] = []
        self._starts = Growing(np.zeros(0, np.int64))
        self._functions = Growing(np.zeros(1, np.int64))

    def append(self, nodes: Nodes) -> Ints:
        assert nodes.start == self.size
        if nodes.calls.size:
            if nodes.function is not Function.NONE:
                self.steps.append(nodes)
            self.families.append(nodes)
            self._starts.append(self.size, 1)
            self._functions.append(nodes.function, 1)
            self.size += nodes.calls.size
        return nodes.columns

    def family_of(self, columns: Ints) -> Ints:
        """Places in `families`; -1 for the user's variables."""
        return np.searchsorted(self._starts.values, columns, side="right") - 1

    def is_call(self, columns: Ints, function: Function) -> Mask:
        if function not in self._functions.values:
            return np.zeros(len(columns), dtype=bool)
        found: Mask = self._functions.values[self.family_of(columns) + 1] == function
        return found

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
        runs, back = self.by_family(columns)
        found = Calls.stacked([self.families[family].calls.take(rows) for family, rows in runs] or [NO_CALLS])
        return found if back is None else found.take(back)
