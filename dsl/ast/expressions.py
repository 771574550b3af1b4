"""Checked expressions.

Names are resolved, `def` calls are expanded, and tuples are spread into their items, so whoever
evaluates these needs no scopes. An `Index` is its own identity: two with one name are different.
"""

from __future__ import annotations

from collections.abc import Iterator
from enum import Enum
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from optc.dsl.diagnostics import Span
from optc.dsl.records import record

if TYPE_CHECKING:
    from optc.dsl.ast.model import Declaration

Relation = Literal["<=", ">=", "==", "<", ">", "!="]


class Kind(Enum):
    NUMBER = "a number"
    # An integer or a text; which, only the data can tell. Keys and numbers stand in for each other.
    KEY = "a key"
    CONDITION = "a condition"
    SET = "a set"


@record
class Index:
    """One position that a domain binds. The name is empty where the user wrote only the set."""

    name: str
    span: Span


@record
class Binding:
    """`pattern in members if filter`. An `Index` in the pattern binds; an expression selects."""

    pattern: tuple[Index | Expr, ...]
    members: Expr
    filter: Expr | None
    span: Span


Domain = tuple[Binding, ...]


def bound_by(domain: Domain) -> tuple[Index, ...]:
    return tuple(item for binding in domain for item in binding.pattern if isinstance(item, Index))


@record
class Expr:
    span: Span

    @property
    def kind(self) -> Kind:
        return Kind.NUMBER

    @property
    def width(self) -> int:
        """For a set, the number of keys in each member."""
        return 1

    @cached_property
    def children(self) -> tuple[Expr, ...]:
        return tuple(expressions_in(tuple(getattr(self, name) for name in self.__dataclass_fields__)))

    @cached_property
    def free(self) -> frozenset[Index]:
        """The indices from outside that the value depends on, the scenario among them."""
        inner = frozenset[Index]().union(*(child.free for child in self.children))
        return inner.difference(bound_by(self.domain)) if isinstance(self, Repeated) else inner

    @cached_property
    def varies(self) -> bool:
        """Whether the data alone cannot give the value: it holds variables, or uncertain values."""
        return any(child.varies for child in self.children)


def expressions_in(value: object) -> Iterator[Expr]:
    if isinstance(value, Expr):
        yield value
    elif isinstance(value, Binding):
        yield from expressions_in((value.pattern, value.members, value.filter))
    elif isinstance(value, tuple):
        for item in value:
            yield from expressions_in(item)


@record
class Repeated(Expr):
    """An expression that repeats its items for each row of a domain, in order.

    A generator has one item; items that are written out have an empty domain, which has one row.
    """

    domain: Domain


class Condition(Expr):
    @property
    def kind(self) -> Kind:
        return Kind.CONDITION


class SetExpr(Expr):
    @property
    def kind(self) -> Kind:
        return Kind.SET


@record
class Number(Expr):
    value: float


@record
class Text(Expr):
    """A quoted key, unescaped; also an integer too long for a float to hold exactly."""

    value: str

    @property
    def kind(self) -> Kind:
        return Kind.KEY


@record
class Truth(Condition):
    value: bool


@record
class IndexValue(Expr):
    index: Index

    @property
    def kind(self) -> Kind:
        return Kind.KEY

    @cached_property
    def free(self) -> frozenset[Index]:
        return frozenset([self.index])


@record
class Use(Expr):
    """A declared name, with one subscript for each position that its domain binds."""

    declaration: Declaration
    subscripts: tuple[Expr, ...] = ()

    @property
    def kind(self) -> Kind:
        return self.declaration.kind

    @property
    def width(self) -> int:
        return self.declaration.width

    @cached_property
    def free(self) -> frozenset[Index]:
        scenario = [self.declaration.scenario] if self.declaration.scenario else []
        return frozenset(scenario).union(*(subscript.free for subscript in self.subscripts))

    @cached_property
    def varies(self) -> bool:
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
        if self.then.kind is self.otherwise.kind:
            return self.then.kind
        # A key beside a number that varies, or that may be a fraction, can only be meant as a number.
        number = self.then if self.then.kind is Kind.NUMBER else self.otherwise
        whole = isinstance(number, Number) and number.value.is_integer()
        return Kind.KEY if whole and not self.varies else Kind.NUMBER

    @property
    def width(self) -> int:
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
    keys: tuple[Expr, ...]
    members: Expr


@record
class Not(Condition):
    operand: Expr


@record
class Junction(Condition, Repeated):
    """`all(…)` and `any(…)`; also `a and b` and `a or b`, whose items short-circuit in order."""

    name: Literal["all", "any"]
    items: tuple[Expr, ...]


@record
class Implies(Condition):
    premise: Expr
    conclusion: Expr


@record
class Iff(Condition):
    left: Expr
    right: Expr


@record
class Arrangement(Condition, Repeated):
    """A condition on a list of numbers. For `psd` they are a square matrix, row after row."""

    name: Literal["alldifferent", "sos1", "sos2", "psd"]
    items: tuple[Expr, ...]


@record
class Range(SetExpr):
    first: Expr
    last: Expr
    step: Expr


@record
class SetOf(SetExpr, Repeated):
    """`{…}`, listed or a comprehension. A repeat is dropped. `{}` has width 0, and fits any width."""

    members: tuple[tuple[Expr, ...], ...]

    @property
    def width(self) -> int:
        return len(self.members[0]) if self.members else 0


@record
class SetOperation(SetExpr):
    operator: Literal["|", "&", "-", "*"]
    left: Expr
    right: Expr

    @property
    def width(self) -> int:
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
        inner = frozenset[Index]().union(*(child.free for child in self.children))
        return inner - {self.scenario}


@record
class ValueTable(Expr):
    """`{key: value, …}`, only as the whole definition or default of a parameter."""

    entries: tuple[tuple[tuple[Expr, ...], Expr], ...]


@record
class ValueList(Repeated):
    """`[…]`, only as the whole definition or default of a parameter, or inside another such list."""

    items: tuple[Expr, ...]
