"""The AST of a model: its declarations in order, with imports joined and templates applied."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, TypeVar

from optc.dsl.ast.core import Declaration as Declaration
from optc.dsl.ast.core import Expr, Index, Kind
from optc.dsl.diagnostics import Diagnostic, Source, Span
from optc.dsl.records import keyword_record, record


@keyword_record
class Set(Declaration):
    """A `set`. Without a `value`, the data gives its members."""

    within: Expr | None = None
    value: Expr | None = None
    default: Expr | None = None
    kind = Kind.SET

    @cached_property
    def width(self) -> int:
        """That of the sets that define or contain it; 1 if there are none."""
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
        """A key if its type is `text` or a set."""
        return Kind.NUMBER if self.type in ("real", "integer", "binary") else Kind.KEY


class Unknown(Bounded):
    """Whatever the data does not settle."""

    varies = True


@keyword_record
class Variable(Unknown):
    """`scenario` is set when there is a `stage` other than a plain 1."""

    type: Literal["real", "integer", "binary"] = "real"
    stage: Expr | None = None


class Uncertain(Unknown):
    """An `uncertain` value: constraints hold for all that its bounds and the assumptions allow."""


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
        """That of its body."""
        return self.body.kind

    @property
    def width(self) -> int:
        """That of its body."""
        return self.body.width

    @property
    def varies(self) -> bool:
        """As its body does."""
        return self.body.varies


class Let(Formula):
    """A named expression, which stands for its body wherever it is used."""


class Report(Formula):
    """An expression that is evaluated at the solution."""


class Check(Formula):
    """A condition that the data must meet."""


class Assumption(Formula):
    """A condition on `uncertain` values, which shapes the uncertainty set."""


@keyword_record
class Constraint(Formula):
    """A condition on the variables. The rows of a `lazy` one may be left out until they are violated."""

    lazy: bool = False


@keyword_record
class Objective(Formula):
    """A `minimize` or `maximize`. Several are lexicographic, in the order written."""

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
    """The root of the AST. A declaration comes after all that it uses."""

    source: Source
    declarations: tuple[Declaration, ...]
    options: Mapping[str, Option] = field(default_factory=dict)
    warnings: tuple[Diagnostic, ...] = ()

    def all(self, category: type[D]) -> list[D]:
        """The declarations of one class, in order."""
        return [declaration for declaration in self.declarations if isinstance(declaration, category)]

    @property
    def strict_margin(self) -> float:
        """By how much `<` and `>` must hold between continuous expressions."""
        option = self.options.get("strict_margin")
        return float(option.values[0]) if option else 1e-4
