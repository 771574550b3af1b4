"""The outcome of a solve, in the user's own names and keys."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

from optc.compiler.arrays.labels import Key, subscripted
from optc.driver.result.values import Values
from optc.dsl.diagnostics import Diagnostic, Span, closest
from optc.solvers.base import Progress, Status, Stop, relative_gap

FORMAT = 1


@dataclass(frozen=True)
class ConflictMember:
    """One member of a conflict: a constraint's row, or one bound of a variable."""

    name: str
    keys: tuple[Key, ...]
    file: str
    line: int
    kind: Literal["constraint", "lower", "upper"] = "constraint"
    bound: float | None = None
    span: Span | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        entry = subscripted(self.name, self.keys)
        if self.bound is None:
            return entry
        return f"{entry} {'>=' if self.kind == 'lower' else '<='} {self.bound:.12g}"


@dataclass(frozen=True)
class Runaway:
    """A variable that grows, or falls, without end while the objective improves."""

    name: str
    keys: tuple[Key, ...]
    file: str
    line: int
    direction: Literal["up", "down"]
    span: Span | None = field(default=None, compare=False, repr=False)

    def __str__(self) -> str:
        verb = "grow" if self.direction == "up" else "fall"
        return f"{subscripted(self.name, self.keys)} can {verb} without limit"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Result:
    """`result["ship"]` is the table of a variable or a report.

    `history` is the progress on the first objective. `notes` say what a reader should know: why the
    solver failed, which statements the answer breaks, what was repaired, what is unproved.
    """

    status: Status
    stop: Stop = "finished"
    objective: float | None = None
    objectives: Mapping[str, float] = field(default_factory=dict)
    bound: float | None = None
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
        return FORMAT

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    @property
    def exit_status(self) -> int:
        if self.status in ("infeasible", "unbounded"):
            return 3
        if self.verified:
            return 0
        return 5 if self.stop == "error" or self.max_violation is not None else 4

    def __getitem__(self, name: str) -> Values:
        tables = {**self.variables, **self.reports}
        if name in tables:
            return tables[name]
        if not tables:
            raise KeyError(f"there is no solution to take `{name}` from: the status is {self.status}")
        guess = closest(name, tables)
        raise KeyError(f"no variable or report is called `{name}`" + (f"; try `{guess}`" if guess else ""))

    def __contains__(self, name: str) -> bool:
        return name in self.variables or name in self.reports

    def __repr__(self) -> str:
        objective = "" if self.objective is None else f", objective {self.objective:.10g}"
        return f"<Result: {self.status}{objective}{', verified' if self.verified else ''}>"

    def _repr_html_(self) -> str:
        from optc.driver.result.html import of_result

        return of_result(self)

    def to_json(self) -> dict[str, Any]:
        """The result file's document, as plain values."""
        from optc.driver.result.writing import document

        return document(self)

    def to_json_text(self) -> str:
        """The result file's text: for large tables, much faster than dumping `to_json`."""
        from optc.driver.result.writing import text

        return text(self)

    def write(self, destination: str | os.PathLike[str]) -> None:
        """To a `.json` file, an `.xlsx` workbook, or a folder of CSV files."""
        from optc.driver.result.export import export

        export(self, destination)

    @staticmethod
    def read(path: str | os.PathLike[str]) -> Result:
        from optc.driver.result.reading import read_result

        return read_result(path)
