"""The roots of the AST, which refer to each other: an expression, a domain and a declaration.

Their subclasses are in `expressions.py` and `model.py`, which also offer the names of this file.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import fields
from enum import Enum
from functools import cached_property

from optc.dsl.diagnostics import Span
from optc.dsl.records import keyword_record, record


class Kind(Enum):
    """The type of an expression, as messages name it."""

    NUMBER = "a number"
    # An integer or a text; which, only the data can tell. Keys and numbers stand in for each other.
    KEY = "a key"
    CONDITION = "a condition"
    SET = "a set"


class Typed:
    """An expression or a declaration: a number, unless its class says otherwise."""

    @property
    def kind(self) -> Kind:
        """Whether its value is a number, a key, a condition or a set."""
        return Kind.NUMBER

    @property
    def width(self) -> int:
        """For a set, the number of keys in each member."""
        return 1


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
    """The indices that a domain introduces, in order."""
    return tuple(item for binding in domain for item in binding.pattern if isinstance(item, Index))


@record
class Expr(Typed):
    """A node of the AST. It is equal only to itself."""

    span: Span

    @cached_property
    def children(self) -> tuple[Expr, ...]:
        """The expressions directly inside it, those of its domain among them."""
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
    """The outermost expressions in the value of a field, through tuples and bindings."""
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


@keyword_record
class Declaration(Typed):
    """A named statement. `span` is its name, and `statement` all of it.

    `scenario` is the model's scenario index when the declaration has a value in each scenario.
    It is not part of `domain`, and no subscript is written for it.
    """

    name: str
    span: Span
    statement: Span
    description: str = ""
    domain: Domain = ()
    scenario: Index | None = None

    @property
    def indices(self) -> tuple[Index, ...]:
        """One for each subscript."""
        return bound_by(self.domain)

    def expressions(self) -> Iterator[Expr]:
        """The outermost expressions that are written in it."""
        return expressions_in(tuple(getattr(self, each.name) for each in fields(self)))

    @property
    def varies(self) -> bool:
        """Whether the data alone cannot give its value."""
        return False
