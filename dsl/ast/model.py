"""A checked model: its declarations in order, with imports joined and templates applied."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeVar

from optc.dsl.ast.expressions import Domain, Expr, Index, Kind, bound_by
from optc.dsl.diagnostics import Diagnostic, Source, Span
from optc.dsl.records import keyword_record, record


@keyword_record
class Declaration:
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
        return bound_by(self.domain)

    @property
    def kind(self) -> Kind:
        return Kind.NUMBER

    @property
    def width(self) -> int:
        return 1

    @property
    def varies(self) -> bool:
        return False


@keyword_record
class Set(Declaration):
    within: Expr | None = None
    value: Expr | None = None
    default: Expr | None = None

    @property
    def kind(self) -> Kind:
        return Kind.SET

    @cached_property
    def width(self) -> int:
        shapes = (self.within, self.value, self.default)
        return max([1, *(shape.width for shape in shapes if shape)])


@keyword_record
class Bounded(Declaration):
    """Every bound holds, so there may be several on a side."""

    lower: tuple[Expr, ...] = ()
    upper: tuple[Expr, ...] = ()


@keyword_record
class Parameter(Bounded):
    """A `param`, or with `scenario` set a `random`. A `type` that is an expression is a set of width 1."""

    type: Literal["real", "integer", "binary", "text"] | Expr = "real"
    value: Expr | None = None
    default: Expr | None = None
    stage: Expr | None = None

    @property
    def kind(self) -> Kind:
        return Kind.NUMBER if self.type in ("real", "integer", "binary") else Kind.KEY


@keyword_record
class Unknown(Bounded):
    """Whatever the data does not settle."""

    @property
    def varies(self) -> bool:
        return True


@keyword_record
class Variable(Unknown):
    """`scenario` is set when there is a `stage` other than a plain 1."""

    type: Literal["real", "integer", "binary"] = "real"
    stage: Expr | None = None


@keyword_record
class Uncertain(Unknown):
    pass


@keyword_record
class Normal(Unknown):
    """`random … ~ normal(mean, deviation)`."""

    mean: Expr
    deviation: Expr


@keyword_record
class Formula(Declaration):
    """A statement whose body is one expression."""

    body: Expr

    @property
    def kind(self) -> Kind:
        return self.body.kind

    @property
    def width(self) -> int:
        return self.body.width

    @property
    def varies(self) -> bool:
        return self.body.varies


class Let(Formula):
    pass


class Report(Formula):
    pass


class Check(Formula):
    pass


class Assumption(Formula):
    pass


@keyword_record
class Constraint(Formula):
    lazy: bool = False


@keyword_record
class Objective(Formula):
    sense: Literal["minimize", "maximize"]


@keyword_record
class Scenarios(Declaration):
    """`scenarios index in members: probability`; the members have width 1."""

    index: Index
    members: Expr
    probability: Expr | None = None


@dataclass(frozen=True)
class Option:
    """The values of an `option` statement; a bare name is its text."""

    values: tuple[str | float, ...]
    span: Span


D = TypeVar("D", bound=Declaration)


@record
class Model:
    source: Source
    declarations: tuple[Declaration, ...]
    options: Mapping[str, Option] = field(default_factory=dict)
    warnings: tuple[Diagnostic, ...] = ()

    def all(self, category: type[D]) -> list[D]:
        return [declaration for declaration in self.declarations if isinstance(declaration, category)]

    @property
    def strict_margin(self) -> float:
        option = self.options.get("strict_margin")
        return float(option.values[0]) if option else 1e-4
