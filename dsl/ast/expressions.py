"""The expressions of the AST.

Names are resolved, `def` calls are expanded, and tuples are spread into their items, so whoever
evaluates these needs no scopes. An `Index` is its own identity: two with one name are different.
"""

from __future__ import annotations

from functools import cached_property
from typing import Literal

from optc.dsl.ast.core import Binding as Binding
from optc.dsl.ast.core import Declaration
from optc.dsl.ast.core import Domain as Domain
from optc.dsl.ast.core import Expr as Expr
from optc.dsl.ast.core import Index as Index
from optc.dsl.ast.core import Kind as Kind
from optc.dsl.ast.core import Repeated as Repeated
from optc.dsl.ast.core import bound_by as bound_by
from optc.dsl.ast.core import expressions_in as expressions_in
from optc.dsl.records import record

Relation = Literal["<=", ">=", "==", "<", ">", "!="]


class Condition(Expr):
    """An expression that is true or false."""

    kind = Kind.CONDITION


class SetExpr(Expr):
    """An expression whose value is an ordered set."""

    kind = Kind.SET


@record
class Number(Expr):
    """A numeric literal, `inf` or `pi()`."""

    value: float


@record
class Text(Expr):
    """A quoted key, unescaped; also an integer too long for a float to hold exactly."""

    value: str
    kind = Kind.KEY


@record
class Truth(Condition):
    """`true` or `false`."""

    value: bool


@record
class IndexValue(Expr):
    """The key at which an index stands."""

    index: Index
    kind = Kind.KEY

    @cached_property
    def free(self) -> frozenset[Index]:
        """Its own index."""
        return frozenset([self.index])


@record
class Use(Expr):
    """A declared name, with one subscript for each position that its domain binds."""

    declaration: Declaration
    subscripts: tuple[Expr, ...] = ()

    @property
    def kind(self) -> Kind:
        """That of its declaration."""
        return self.declaration.kind

    @property
    def width(self) -> int:
        """That of its declaration."""
        return self.declaration.width

    @cached_property
    def free(self) -> frozenset[Index]:
        """Those of its subscripts, and the scenario if its declaration has one."""
        scenario = [self.declaration.scenario] if self.declaration.scenario else []
        return frozenset(scenario).union(*(subscript.free for subscript in self.subscripts))

    @cached_property
    def varies(self) -> bool:
        """As its declaration does; subscripts are always data."""
        return self.declaration.varies


@record
class Sum(Expr):
    """Terms, each with a sign of 1 or -1. A negation is a sum of one term."""

    terms: tuple[Expr, ...]
    signs: tuple[int, ...]


@record
class Product(Expr):
    """Factors from left to right, with one operator between each two."""

    factors: tuple[Expr, ...]
    operators: tuple[Literal["*", "/", "%"], ...]


@record
class Power(Expr):
    """`base ^ exponent`."""

    base: Expr
    exponent: Expr


@record
class Function(Expr):
    """An atom of `SIGNATURES` with a fixed number of arguments, such as `abs` or `atan2`."""

    name: str
    arguments: tuple[Expr, ...]


@record
class Aggregate(Repeated):
    """An atom of `SIGNATURES` over any number of items, such as `sum`, or the `count` of conditions."""

    name: str
    items: tuple[Expr, ...]


@record
class Piecewise(Repeated):
    """Only the points repeat over the domain."""

    argument: Expr
    points: tuple[tuple[Expr, Expr], ...]


@record
class Choice(Expr):
    """`if condition then … else …`, of numbers, keys, conditions or sets."""

    condition: Expr
    then: Expr
    otherwise: Expr

    @cached_property
    def kind(self) -> Kind:
        """That of its branches; of a key and a number, whichever both can be."""
        if self.then.kind is self.otherwise.kind:
            return self.then.kind
        # A key beside a number that varies, or that may be a fraction, can only be meant as a number.
        number = self.then if self.then.kind is Kind.NUMBER else self.otherwise
        whole = isinstance(number, Number) and number.value.is_integer()
        return Kind.KEY if whole and not self.varies else Kind.NUMBER

    @property
    def width(self) -> int:
        """That of the wider branch, since `{}` has width 0."""
        return max(self.then.width, self.otherwise.width)


@record
class Compare(Condition):
    """A chain such as `a <= b <= c`, with one relation between each two operands."""

    operands: tuple[Expr, ...]
    relations: tuple[Relation, ...]


@record
class IsOne(Condition):
    """A binary variable or parameter, used as a condition."""

    operand: Expr


@record
class Member(Condition):
    """`keys in members`, where the keys are data."""

    keys: tuple[Expr, ...]
    members: Expr


@record
class Not(Condition):
    """The negation of a condition."""

    operand: Expr


@record
class Junction(Condition, Repeated):
    """`all(…)` and `any(…)`; also `a and b` and `a or b`, whose items short-circuit in order."""

    name: Literal["all", "any"]
    items: tuple[Expr, ...]


@record
class Implies(Condition):
    """`premise implies conclusion`; on data, a false premise short-circuits."""

    premise: Expr
    conclusion: Expr


@record
class Iff(Condition):
    """Two conditions that hold or fail together."""

    left: Expr
    right: Expr


@record
class Arrangement(Condition, Repeated):
    """A condition on a list of numbers. For `psd` they are a square matrix, row after row.

    `run` says that its first item is in the run that the others give: see `Runs`.
    """

    name: Literal["alldifferent", "sos1", "sos2", "psd", "run"]
    items: tuple[Expr, ...]


@record
class Range(SetExpr):
    """`first..last by step`, with both ends included."""

    first: Expr
    last: Expr
    step: Expr


@record
class Runs(SetExpr):
    """A set of integers as evenly spaced runs, each given by its first member, its step and its length."""

    members: Expr
    width = 3


@record
class SetOf(SetExpr, Repeated):
    """`{…}`, listed or a comprehension. A repeat is dropped. `{}` has width 0, and fits any width."""

    members: tuple[tuple[Expr, ...], ...]

    @property
    def width(self) -> int:
        """The length of its first member."""
        return len(self.members[0]) if self.members else 0


@record
class SetOperation(SetExpr):
    """The union, intersection, difference or Cartesian product of two sets."""

    operator: Literal["|", "&", "-", "*"]
    left: Expr
    right: Expr

    @property
    def width(self) -> int:
        """A product joins the keys of both sides."""
        widths = self.left.width, self.right.width
        return sum(widths) if self.operator == "*" else max(widths)


@record
class SetQuery(Expr):
    """A question about a set's order. Where the answer is a tuple, this is its key number `component`."""

    name: Literal["size", "first", "last", "position", "next", "prev"]
    members: Expr
    keys: tuple[Expr, ...] = ()
    component: int = 0

    @property
    def kind(self) -> Kind:
        """A number for a size or a position, and otherwise a key."""
        return Kind.NUMBER if self.name in ("size", "position") else Kind.KEY


@record
class Risk(Expr):
    """A measure over every scenario. `scenario` is None in a model whose random values are normal.

    An `implied` expectation was not written, and may hold first-stage decisions only.
    """

    name: Literal["expect", "worst", "cvar", "probability"]
    operand: Expr
    scenario: Index | None
    level: Expr | None = None
    implied: bool = False

    @cached_property
    def free(self) -> frozenset[Index]:
        """Those inside it but the scenario, which it measures over."""
        return frozenset[Index]().union(*(child.free for child in self.children)) - {self.scenario}


@record
class ValueTable(Expr):
    """`{key: value, …}`, only as the whole definition or default of a parameter."""

    entries: tuple[tuple[tuple[Expr, ...], Expr], ...]


@record
class ValueList(Repeated):
    """`[…]`, only as the whole definition or default of a parameter, or inside another such list."""

    items: tuple[Expr, ...]
