"""What a result holds. The code that writes and reads its files is built on this, and `Result` on both."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from optc.compiler.arrays.labels import Key, subscripted
from optc.driver.result.values import Values
from optc.dsl.ast.model import Declaration
from optc.dsl.diagnostics import Diagnostic, Span
from optc.solvers.base import Progress, Status, Stop, relative_gap

FORMAT = 1


@dataclass(frozen=True)
class SourceEntry:
    """One row of a constraint or one entry of a variable. A result read from a file has no `span`."""

    name: str
    keys: tuple[Key, ...]
    file: str
    line: int
    span: Span | None = field(default=None, compare=False, repr=False, kw_only=True)

    @classmethod
    def of(cls, declaration: Declaration, keys: tuple[Key, ...], *details: Any) -> Self:
        """The entry of the declaration at these keys."""
        span = declaration.span
        return cls(declaration.name, keys, span.file, span.line, *details, span=span)

    @property
    def place(self) -> str:
        """The file and the line, as `plan.opt:12`."""
        return f"{self.file}:{self.line}"


@dataclass(frozen=True)
class ConflictMember(SourceEntry):
    """One member of an IIS: a constraint's row, or one bound of a variable."""

    kind: Literal["constraint", "lower", "upper"] = "constraint"
    bound: float | None = None

    def __str__(self) -> str:
        entry = subscripted(self.name, self.keys)
        if self.bound is None:
            return entry
        relation = {"lower": ">=", "upper": "<="}[self.kind]
        return f"{entry} {relation} {self.bound:.12g}"


@dataclass(frozen=True)
class Runaway(SourceEntry):
    """The variable that leads an unbounded ray: it grows, or falls, while the objective improves."""

    direction: Literal["up", "down"]

    def __str__(self) -> str:
        verb = {"up": "grow", "down": "fall"}[self.direction]
        return f"{subscripted(self.name, self.keys)} can {verb} without limit"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ResultRecord:
    """The outcome of a solve, in the user's own names and keys.

    `bound_checked` says that optc itself checked the proof: of the bound, or that there is no optimum.
    `history` is the progress on the first objective. `notes` say what a reader should know: why the
    solver failed, which statements the answer breaks, what was repaired, what is unproved.
    """

    status: Status
    stop: Stop = "finished"
    objective: float | None = None
    objectives: Mapping[str, float] = field(default_factory=dict)
    bound: float | None = None
    bound_checked: bool = False
    solver: str | None = None
    method: str = "direct"
    verified: bool = False
    max_violation: float | None = None
    variables: Mapping[str, Values] = field(default_factory=dict)
    duals: Mapping[str, Values] = field(default_factory=dict)
    reports: Mapping[str, Values] = field(default_factory=dict)
    seconds: Mapping[str, float] = field(default_factory=dict)
    conflict: tuple[ConflictMember, ...] | None = None
    conflict_minimal: bool | None = None
    runaway: Runaway | None = None
    history: tuple[Progress, ...] = ()
    notes: tuple[Diagnostic, ...] = ()

    @property
    def format(self) -> int:
        """The version of the result file."""
        return FORMAT

    @property
    def gap(self) -> float | None:
        """|objective − bound| / |objective|, where both are known."""
        return relative_gap(self.objective, self.bound)

    @property
    def exit_status(self) -> int:
        """What `optc solve` exits with: 0 verified, 3 no optimum exists, 4 stopped, 5 failed."""
        if self.status in ("infeasible", "unbounded"):
            return 3
        if self.verified:
            return 0
        return 5 if self.stop == "error" or self.max_violation is not None else 4
