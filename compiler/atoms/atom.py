"""What an atom states about itself. The evaluator, the rewrites and the verifier know nothing else of it.

Every atom has a `value`. One that takes variables also has a `sign`, a `monotonicity` and a `curvature`, and
reaches a solver through either a `definition` by other atoms or a `cone_form` of its own.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum, auto
from functools import cached_property
from typing import Protocol

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.calls import Calls, Interval, Operator
from optc.compiler.ir.program import Cone, NonlinearFunction, Sense
from optc.compiler.ir.uses import Uses
from optc.dsl.records import keyword_record


class Sign(Enum):
    """The interval that an atom's value lies in, whatever its arguments."""

    NONNEGATIVE = (0.0, np.inf)
    NONPOSITIVE = (-np.inf, 0.0)
    ANY = (-np.inf, np.inf)


class Monotonicity(Enum):
    """How an atom's value moves as an argument grows."""

    INCREASING = auto()
    DECREASING = auto()
    INCREASING_IN_ABS = auto()  # it depends on the argument's absolute value alone
    DATA = auto()  # the argument may hold no variable, and the other facts are for any fixed value of it
    NONE = auto()


class Curvature(Enum):
    """In all the arguments together."""

    AFFINE = auto()
    CONVEX = auto()
    CONCAVE = auto()
    NONE = auto()


class Call(Protocol):
    """What a `definition` is written with."""

    def __call__(self, function: Atom | Operator, calls: Calls, rows: Ints | None = None) -> Affine:
        """The value of each call. If there is not one for each outer call, `rows` says whose each is."""


class Simplifier(Protocol):
    """What `simplify` is written with."""

    def bounds(self, rows: Affine) -> Interval:
        """The least and the greatest value of each row."""

    def call(self, atom: Atom, calls: Calls) -> Affine:
        """The value of each call, simplified."""

    def as_written(self, atom: Atom, calls: Calls) -> Affine:
        """A new column for each call."""


class FormWriter(Protocol):
    """What an atom's forms are written with. A `role` names the rows or columns in an emitted program."""

    def free(self, role: str, size: int, lower: Floats | float = ..., upper: Floats | float = ...) -> Affine:
        """New continuous columns."""

    def binaries(self, role: str, size: int) -> Affine:
        """New binary columns."""

    def call(self, atom: Atom, calls: Calls) -> Affine:
        """The value of each call of an atom that has a cone form, for `state`, `define` or `when`."""

    def monomial(self, calls: Calls, *, simplify: bool = ...) -> Affine:
        """Likewise, the product of each call's arguments, each to the power of its weight."""

    def state(self, body: Affine, sense: Sense, role: str) -> None:
        """Adds `body sense 0`."""

    def define(self, uses: Uses, values: Affine, role: str) -> None:
        """Holds each column to its value, on the sides that its polarity asks for."""

    def when(self, literals: Ints, body: Affine, role: str, excess: Affine | None = ...) -> None:
        """Adds `body <= 0` wherever the literal is true. Elsewhere the body is at most `excess`."""

    def cones(
        self, cone: Cone, entries: Calls, guards: Ints | None = ..., weights: Floats | None = ...
    ) -> None:
        """Adds a cone for each call, over the atom's columns, its arguments and `free` columns.

        With the guard of each one's call, the `hull` encoding of logic can take its perspective.
        """

    def nonlinear(
        self, function: NonlinearFunction, uses: Uses, polarity: Ints | int, nonnegative: Mask | bool
    ) -> None:
        """Adds nonlinear rows. Their arguments get `polarity`, and if `nonnegative` a bound that says so."""


AtomForm = Callable[[FormWriter, Uses], None]


@keyword_record
class Atom:
    """The mathematics of one function, for many calls at once."""

    name: str
    # From one array for each argument; of an aggregate, from `(groups, items, size)`, in which item k is in
    # call `groups[k]` of `size`. It is NaN where there is none. An aggregate ignores the order of its items.
    value: Callable[..., Floats]
    aggregate: bool = False
    # Every argument must lie in `domain`, and with a `pole` must not be 0. Only an atom with a `definition`
    # may lack a value at an end of its domain other than that pole.
    domain: tuple[float, float] = (-np.inf, np.inf)
    pole: bool = False

    sign: Sign | None = None
    # One for all arguments; or, unless it is an aggregate, one for each.
    monotonicity: Monotonicity | tuple[Monotonicity, ...] | None = None
    curvature: Curvature | None = None

    definition: Callable[[Call, Calls], Affine] | None = None
    # The epigraph of a convex atom or the hypograph of a concave one, in linear rows and `cone`s.
    cone_form: AtomForm | None = None
    cone: Cone | None = None
    # The other side, with binaries; or any side, for a global solver. With neither, it is refused.
    integer_form: AtomForm | None = None
    nonlinear_form: AtomForm | None = None

    # What `optc explain` calls it, if not by its name.
    label: str = ""
    # Replaces the calls that the bounds make simpler. By default, those on constants are folded.
    simplify: Callable[[Simplifier, Calls], Affine] | None = None
    # The range of each call from its arguments' ranges in the domain, if monotonicity gives too wide a one.
    bounds: Callable[[Calls, Floats, Floats], Interval] | None = None
    # The calls whose value is an integer if their arguments are.
    integral: Callable[[Calls], Mask | bool] | None = None

    # For the verifier: in place of `value`, on a solver's numbers, which are only nearly right.
    value_at_solution: Callable[..., Floats] | None = None
    # A row's tolerance is relative to its largest term, and a call is one term. This lets the terms of an
    # aggregate's items, or of a sole argument, count: from `(groups, items, their largest terms, value)`.
    largest_term: Callable[[Ints, Floats, Floats, Floats], Floats] | None = None

    def __post_init__(self) -> None:
        facts = self.sign, self.monotonicity, self.curvature, self.definition or self.cone_form
        if any(facts) and not all(facts):
            raise TypeError(
                f"to take variables, `{self.name}` needs a sign, a monotonicity, a curvature, "
                "and a definition or a cone form"
            )
        if self.cone_form and (
            self.definition or self.curvature not in (Curvature.CONVEX, Curvature.CONCAVE)
        ):
            raise TypeError(
                f"`{self.name}` has a cone form, so it must be convex or concave, with no definition"
            )

    @property
    def takes_variables(self) -> bool:
        """If not, it applies to data and in reports."""
        return self.curvature is not None

    @property
    def is_partial(self) -> bool:
        """Whether some arguments give it no value."""
        return self.pole or self.domain != (-np.inf, np.inf)

    @cached_property
    def of_nothing(self) -> float:
        """An aggregate's value over an empty set. If infinite, it must be neutral as an item too."""
        with np.errstate(all="ignore"):
            return float(self.value(np.empty(0, np.int64), np.empty(0), 1)[0])

    def at(self, calls: Calls, arguments: Floats) -> Floats:
        """The value of each call, given a number for each of the calls' arguments."""
        if self.aggregate:
            return self.value(calls.groups, arguments, calls.size)
        return self.value(*arguments.reshape(calls.size, -1).T) if calls.size else arguments

    def moves(self, calls: Calls, kind: Monotonicity) -> Mask:
        """For each of the calls' arguments, whether the monotonicity in it is of this kind."""
        each = self.monotonicity if isinstance(self.monotonicity, tuple) else (self.monotonicity,)
        return np.tile([own is kind for own in each], calls.arguments.size // len(each))
