"""What the rewrites found and did, for `optc explain`."""

from __future__ import annotations

from dataclasses import dataclass, field

from optc.dsl.ast.expressions import Expr
from optc.dsl.ast.model import Declaration


@dataclass(frozen=True)
class Finding:
    """`count` entries of `expr` are a `construct`. `cause` says why they are not convex, if they are not."""

    origin: Declaration
    expr: Expr
    construct: str
    became: str
    count: int
    cause: str = ""


@dataclass(frozen=True)
class BigM:
    """The values for `count` rows. `source` names the bounds behind the largest."""

    origin: Declaration
    expr: Expr
    count: int
    smallest: float
    largest: float
    source: str


@dataclass(eq=False)
class Findings:
    """All that one lowering found."""

    constructs: list[Finding] = field(default_factory=list)
    big_ms: list[BigM] = field(default_factory=list)
