"""What every solver is given, and what it gives back."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Literal

from optc.compiler.arrays import Floats
from optc.compiler.tolerances import DEFAULT_GAP
from optc.dsl.diagnostics import Diagnostic, ModelError, suggest
from optc.solvers.interrupts import interrupted

Status = Literal["optimal", "feasible", "infeasible", "unbounded", "unknown"]
Stop = Literal["finished", "time_limit", "interrupted", "error"]
Algorithm = Literal["auto", "primal", "dual", "barrier"]
OptionValue = str | float | bool
SolverOptions = Mapping[str, OptionValue]


class UsageError(ModelError):
    """A setting that names nothing, or has a value that it cannot take."""


class SolverError(ModelError):
    """A solver cannot run at all: it is not installed, or has no licence."""


def usage_error(message: str, hint: str = "") -> UsageError:
    """A `UsageError` that points at no line of a model."""
    return UsageError(Diagnostic(message, hint=hint))


def unknown_name(kind: str, name: str, known: Collection[str]) -> UsageError:
    """The error for a solver or a method that is not among the `known` ones."""
    hint = f"{suggest(name, known)} the {kind}s are {', '.join(known)}"
    return usage_error(f"there is no {kind} `{name}`", hint.lstrip())


def solver_error(message: str, hint: str = "") -> SolverError:
    """A `SolverError` that points at no line of a model."""
    return SolverError(Diagnostic(message, hint=hint))


def relative_gap(objective: float | None, bound: float | None) -> float | None:
    """Their distance, relative to the objective, or 1 if that is 0. None unless both are known."""
    if objective is None or bound is None or not math.isfinite(objective):
        return None
    return abs(objective - bound) / abs(objective) if objective else float(bound != 0)


@dataclass(frozen=True)
class Progress:
    """How a search stands. `bound` and `best` are in the objective's own sense, and None until known."""

    seconds: float
    bound: float | None
    best: float | None

    @property
    def gap(self) -> float | None:
        """The relative gap, once there is a bound and a solution."""
        return relative_gap(self.best, self.bound)


OnProgress = Callable[[Progress], None]


@dataclass(eq=False)
class Memory:
    """Where a solver ended on a program of this shape, for the next solve of one like it to start from.

    `idle` has the loaded model and its form, once there has been a second solve. Whoever uses it takes
    it out, and a copy of the memory has none, so that no two solves share it.
    """

    shape: tuple[int, int] = (0, 0)
    basis: object = None
    values: Floats | None = None
    idle: list[Any] = field(default_factory=list, init=False)

    def __reduce__(self) -> tuple[type[Memory], tuple[()]]:
        """A basis cannot be sent to another process, which just starts cold."""
        return Memory, ()


@dataclass(frozen=True, eq=False, kw_only=True)
class Settings:
    """How to solve. `deadline` is a reading of `time.monotonic`, so that many solves can share it.

    `start` has values for the first columns, with NaN where there is none. `options` are the solver's
    own. `tight` asks for the smallest feasibility tolerances that the solver can be relied on to meet.
    `others` asks for up to so many of the other points that a search met. `duals` asks for the rows' duals
    and for certificates, and `reduced_costs` for the duals of bounds and cones.

    `centre` is a point, such as an earlier answer, to choose the units by. `keep_units` is for a form whose
    columns the caller has scaled: it may have cuts, whose small numbers are noise and no guide.

    The rest are hints, which a solver may ignore. `tolerance` is for primal and dual feasibility.
    `algorithm` is for linear programs: primal simplex suits new columns and costs, and dual simplex new
    rows and bounds. `inner_loop` marks one of many short solves, which skips presolve and need not hear
    Ctrl-C: the caller looks between them.
    """

    deadline: float = math.inf
    gap: float = DEFAULT_GAP
    threads: int | None = None
    options: SolverOptions = field(default_factory=dict)
    start: Floats | None = None
    tight: bool = False
    duals: bool = True
    others: int = 0
    memory: Memory | None = None
    reduced_costs: bool = False
    centre: Floats | None = None
    keep_units: bool = False
    tolerance: float | None = None
    algorithm: Algorithm = "auto"
    inner_loop: bool = False

    @property
    def seconds_left(self) -> float:
        """Until the deadline, and never less than 0."""
        return max(0.0, self.deadline - time.monotonic())

    @property
    def stop(self) -> Stop | None:
        """Why work must end now, if it must: Ctrl-C, or the deadline."""
        if interrupted():
            return "interrupted"
        return None if self.seconds_left else "time_limit"

    def within(self, seconds: float) -> Settings:
        """The same settings, to end within so many seconds from now."""
        return replace(self, deadline=min(self.deadline, time.monotonic() + seconds))


@dataclass(frozen=True, eq=False)
class Solution:
    """A solver's claim, not yet verified. `objective` and `bound` are in the goal's sense, with its constant.

    `duals` has, for the rows of every `LinearRows` in order, the change in the objective per unit added
    to the row's limit. When the program is unbounded, `ray` is a direction over the columns in which the
    objective improves without end, and `values` any point. When it is infeasible, `farkas` has weights for
    the rows, positive on `>=` and negative on `<=`, whose sum, as a `>=` row, cannot hold. Each is None where
    it is not known. A method may name the `solver` that did most of its work.

    `reduced_costs` has the change in the objective per unit that a column's bounds move. `cone_duals` has a
    multiplier for each entry of each cone, of the optimum or of the proof of infeasibility. `iterations`
    counts the steps of the simplex method.

    The scaling layer adds the last two. `checked` says that the bound, or the certificate, holds in our own
    arithmetic. An objective smaller than `resolution` could not be told from 0 in the units that were used.
    """

    status: Status
    stop: Stop = "finished"
    values: Floats | None = None
    objective: float | None = None
    bound: float | None = None
    duals: Floats | None = None
    ray: Floats | None = None
    farkas: Floats | None = None
    message: str = ""
    solver: str = ""
    others: tuple[Floats, ...] = ()
    reduced_costs: Floats | None = None
    cone_duals: Floats | None = None
    iterations: int = 0
    checked: bool = False
    resolution: float = 0.0

    @property
    def cut_short(self) -> bool:
        """Whether the deadline or Ctrl-C ended the solve."""
        return self.stop in ("time_limit", "interrupted")


# What a backend answers when its solver will not load a form.
REFUSED = Solution("unknown", "error", message="it cannot load numbers of this size")
