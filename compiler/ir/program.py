"""The one intermediate form: families of variables and constraints, held as arrays.

Columns are numbered through the variable families in order. The user's variables come first, as
declared, so the start of a solution vector is the solution of the source model.
"""

from __future__ import annotations

from collections.abc import Callable
from enum import Enum
from typing import Literal, TypeVar

import numpy as np

from optc.compiler.arrays import Floats, Ints, Mask
from optc.compiler.arrays.keys import KeyTable
from optc.compiler.arrays.labels import Labels
from optc.compiler.ir.affine import Affine
from optc.dsl.ast.model import Declaration
from optc.dsl.diagnostics import Source, Span
from optc.dsl.records import keyword_record, record

Sense = Literal["<=", ">=", "=="]
NonlinearFunction = Literal["monomial", "exp", "log", "xlogx"]


@record
class Margin:
    """The `size` of a strict comparison's margin, and its `share` of the numbers that a tolerance widens."""

    span: Span
    size: float
    share: float


@keyword_record
class Family:
    """Like things that come from one statement, with one row of `keys` for each.

    `role` is empty where the family is the statement itself. Otherwise it tells the family from the
    statement's others, in lower-case letters, digits and underscores, and `note` says what it is for.
    `margin` is the narrowest that the statement relies on.
    """

    origin: Declaration
    keys: KeyTable
    role: str = ""
    note: str = ""
    margin: Margin | None = None

    @property
    def name(self) -> str:
        """The statement's name, then a dot and the role if there is one."""
        return f"{self.origin.name}.{self.role}" if self.role else self.origin.name

    @property
    def size(self) -> int:
        """The number of variables or constraints."""
        return self.keys.size


@keyword_record
class Variables(Family):
    """A column for each key, numbered on from `start`."""

    start: int

    @property
    def columns(self) -> slice:
        """The family's stretch of the bounds, or of a solution vector."""
        return slice(self.start, self.start + self.size)


@record
class Pricing:
    """How the duals of some rows become those of comparison number `part` in the source.

    `rows` are places in the statement's domain. `factor` takes the solution, and gives how far each
    row's limit moves when the comparison's right-hand side grows by one.
    """

    part: int
    rows: Ints
    factor: Callable[[Floats], Floats | float]


@keyword_record
class LinearRows(Family):
    """`body sense limit`. The body is merged and has no constant, and the limit is finite.

    A row with no terms is one that cannot hold.
    """

    body: Affine
    sense: Sense
    limit: Floats
    lazy: bool = False
    pricing: Pricing | None = None


class Cone(Enum):
    """The convex cones, each stated for its entries e0, e1, …."""

    SECOND_ORDER = "second-order"  # e0 >= norm(e1, …)
    ROTATED = "rotated"  # 2 e0 e1 >= e2^2 + …, with e0, e1 >= 0
    POWER = "power"  # e0^weight e1^(1 - weight) >= |e2|, with e0, e1 >= 0
    EXPONENTIAL = "exponential"  # e0 >= e1 exp(e2 / e1), with e1 >= 0
    SEMIDEFINITE = "semidefinite"  # a matrix's lower triangle, row after row, unscaled


@keyword_record
class Cones(Family):
    """Cone k holds the rows of `entries` from `starts[k]` up to `starts[k + 1]`, which are merged."""

    cone: Cone
    entries: Affine
    starts: Ints
    weights: Floats | None = None


@keyword_record
class SpecialOrderedSets(Family):
    """At most `order` neighbours are not zero, among the distinct `columns[starts[k]:starts[k + 1]]`."""

    order: Literal[1, 2]
    columns: Ints
    starts: Ints


@keyword_record
class Indicators(Family):
    """`body <= limit` wherever the binary column in `switches` equals `active`. The body has terms."""

    switches: Ints
    active: Mask
    body: Affine
    limit: Floats


@keyword_record
class NonlinearRows(Family):
    """`result sense function(arguments)`, all columns; row k takes `arguments[starts[k]:starts[k + 1]]`.

    A monomial is the product of its arguments, each to its exponent. The others take one argument,
    and `xlogx` is x log x. Bounds keep the arguments of logarithms and fractional powers from below zero.
    In a scaled form, each result and each argument is its column times a factor: see `units`.
    """

    function: NonlinearFunction
    results: Ints
    sense: Sense
    arguments: Ints
    starts: Ints
    exponents: Floats | None = None
    result_units: Floats | None = None
    argument_units: Floats | None = None

    @property
    def units(self) -> tuple[Floats, Floats]:
        """The factor of each result, and of each argument."""
        if self.result_units is None or self.argument_units is None:
            return np.ones(len(self.results)), np.ones(len(self.arguments))
        return self.result_units, self.argument_units


Constraints = LinearRows | Cones | SpecialOrderedSets | Indicators | NonlinearRows


@record
class Quadratic:
    """The sum of `coefficients * x[first] * x[second]`, with `first <= second` and no pair twice."""

    first: Ints
    second: Ints
    coefficients: Floats


@record
class Goal:
    """An objective. `linear` is one merged row. Only a program's sole goal has a (convex) quadratic part."""

    origin: Declaration
    maximize: bool
    linear: Affine
    quadratic: Quadratic | None = None


C = TypeVar("C", bound=Family)


@keyword_record
class Program:
    """Goals are optimised in order. Constraint families are never empty, and come statement by statement.

    A lower bound may exceed its upper bound: the program is then infeasible.
    """

    source: Source
    labels: Labels
    variables: tuple[Variables, ...]
    lower: Floats
    upper: Floats
    integer: Mask
    constraints: tuple[Constraints, ...]
    goals: tuple[Goal, ...]

    @property
    def width(self) -> int:
        """The number of columns."""
        return len(self.lower)

    def all(self, category: type[C]) -> list[C]:
        """The constraint families of one class, in order."""
        return [family for family in self.constraints if isinstance(family, category)]
