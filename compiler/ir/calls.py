"""Many calls of one function at once, each with its own list of affine arguments."""

from __future__ import annotations

from collections.abc import Sequence
from enum import Enum, auto
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask, joined, owners, ranges, starts_of, tally
from optc.compiler.arrays.numerics import nearly_equal
from optc.compiler.ir.affine import Affine
from optc.dsl.records import record


class Operator(Enum):
    """What a column of a statement's graph can stand for, besides a call of an atom."""

    NONE = auto()  # a column that no formula defines
    BINARY = auto()  # a binary, given its meaning by the rows that it implies
    MONOMIAL = auto()  # the product of the arguments, each to its weight
    PIECEWISE = auto()
    SELECT = auto()  # the second argument where the first, a literal's value, is 1; otherwise the third
    CONFINED = auto()  # the argument while the guard is on; otherwise anything within `limits`
    SHARED = auto()  # the argument itself, where many rows would otherwise each repeat its terms
    PLACE = auto()  # any integer from 0 to the argument, which is data
    CVAR = auto()  # the weights are the probabilities, divided by that of the tail
    SCALED = auto()  # the argument times the uncertain or normal value that its weight numbers
    WORST = auto()  # the largest sum of such terms over the uncertainty set
    CHANCE = auto()  # the probability that a normal value, given as mean and deviation, is at most 0


Interval = tuple[Floats, Floats]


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
        """`size` calls, where argument k belongs to call `groups[k]`."""
        weights = np.ones(arguments.size) if weights is None else weights
        if (groups[1:] < groups[:-1]).any():
            order = np.argsort(groups, kind="stable")
            arguments, weights = arguments.take(order), weights[order]
        return Calls(arguments, starts_of(tally(groups, size)), weights)

    @staticmethod
    def stacked(parts: Sequence[Calls]) -> Calls:
        """The calls of each part, one part after another."""
        return Calls(
            Affine.stacked([part.arguments for part in parts]),
            starts_of(joined([part.counts for part in parts], np.int64)),
            joined([part.weights for part in parts], np.float64),
        )

    @property
    def size(self) -> int:
        """The number of calls."""
        return len(self.starts) - 1

    @cached_property
    def counts(self) -> Ints:
        """The number of arguments in each call."""
        return np.diff(self.starts)

    @cached_property
    def groups(self) -> Ints:
        """The call that each argument belongs to."""
        return owners(self.counts)

    def argument(self, place: int) -> Affine:
        """Each call's argument at this place, from 0."""
        if place == 0 and (self.counts == 1).all():
            return self.arguments
        return self.arguments.take(self.starts[:-1] + place)

    def with_arguments(self, arguments: Affine) -> Calls:
        """The same calls and weights, with another row for each argument."""
        return Calls(arguments, self.starts, self.weights)

    def with_weights(self, weights: Floats) -> Calls:
        """The same calls and arguments, with another weight for each argument."""
        return Calls(self.arguments, self.starts, weights)

    def merged(self) -> Calls:
        """With each argument merged."""
        return self.with_arguments(self.arguments.merged())

    def take(self, calls: Ints | Mask) -> Calls:
        """Only the chosen calls."""
        if calls.dtype == bool and calls.all():
            return self
        counts = self.counts[calls]
        rows = ranges(self.starts[:-1][calls], counts)
        return Calls(self.arguments.take(rows), starts_of(counts), self.weights[rows])

    def keeping(self, rows: Mask) -> Calls:
        """Every call, with only the chosen arguments."""
        if rows.all():
            return self
        return Calls.grouped(self.arguments.take(rows), self.groups[rows], self.size, self.weights[rows])

    def extended(self, *others: Calls) -> Calls:
        """Each call with the arguments of the same call in each of `others` after its own."""
        joint = Calls.stacked([self, *others])
        return Calls.grouped(joint.arguments, joint.groups % max(self.size, 1), self.size, joint.weights)


@record
class Breakpoints:
    """The breakpoints of several piecewise functions, one after another."""

    xs: Floats
    ys: Floats
    starts: Ints

    @cached_property
    def groups(self) -> Ints:
        """The function that each point belongs to."""
        return owners(np.diff(self.starts))

    @property
    def same_x(self) -> Mask:
        """For each point but the last, whether the next is in its function and at its x."""
        same: Mask = nearly_equal(self.xs[1:], self.xs[:-1]) & (self.groups[1:] == self.groups[:-1])
        return same

    def take(self, functions: Mask) -> Breakpoints:
        """The points of the chosen functions."""
        kept = functions[self.groups]
        return Breakpoints(self.xs[kept], self.ys[kept], starts_of(np.diff(self.starts)[functions]))
