"""How a solution method plugs in: a function from a `Job` to a `Solution`, named by an entry point.

    [project.entry-points."optc.methods"]
    my-method = "my_package:solve"

A method returns values for at least the user's columns and, whenever it stops, only a bound that it has
proved. Its answer is verified against the source like a solver's. It refuses a model that it cannot solve
exactly by raising a `ModelError` that says why, and stops when `job.stop` says so.
"""

from __future__ import annotations

import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from optc.compiler.ir.program import Program
from optc.compiler.ir.targets import Target
from optc.dsl.diagnostics import join_names
from optc.solvers.base import (
    OnProgress,
    Progress,
    Settings,
    Solution,
    SolverOptions,
    Stop,
    solver_error,
    unknown_name,
    usage_error,
)
from optc.solvers.catalogue import Solver
from optc.solvers.scaling.transform import Scaling

if TYPE_CHECKING:
    from optc.compiler.ground.formulation import Formulation

GROUP = "optc.methods"


@dataclass(frozen=True, eq=False, kw_only=True)
class Job:
    """One objective of one model, to be optimised.

    `lower` gives the program for a target, or raises `NotAccepted`. The program has at most one goal:
    of several objectives a method is given each in turn, with rows that hold the earlier ones.
    `solver` is the one that the user asked for, if any; `settings.options` are passed on unchecked.
    """

    formulation: Formulation
    lower: Callable[[Target], Program]
    settings: Settings
    progress: OnProgress | None = None
    solver: Solver | None = None
    master: tuple[str, ...] = ()
    blocks: str | None = None
    workers: int | None = None
    cluster: str | None = None
    began: float = field(default_factory=time.monotonic)

    @property
    def stop(self) -> Stop | None:
        """Why the method must return now, if it must."""
        return self.settings.stop

    def take_options(self, prefix: str, *known: str) -> tuple[SolverOptions, Job]:
        """The method's own options, which are written `prefix.name`, and the job with just the solver's."""
        given, start = self.settings.options, f"{prefix}."
        own = {name.removeprefix(start): given[name] for name in given if name.startswith(start)}
        for name in own.keys() - known:
            listed = join_names(start + each for each in known)
            raise usage_error(f"there is no option `{start}{name}`", f"this method takes {listed}")
        rest = {name: given[name] for name in given if not name.startswith(start)}
        return own, replace(self, settings=replace(self.settings, options=rest))

    def in_units(self, scaling: Scaling) -> Job:
        """The job for a method that works in these units: its start is in them, and so is what it reports."""
        settings = scaling.apply_to_settings(self.settings)
        return replace(self, settings=settings, progress=scaling.undo_progress(self.progress))

    def report(self, bound: float | None, best: float | None) -> None:
        """Shows how the search stands, in the objective's own sense."""
        if self.progress:
            self.progress(Progress(time.monotonic() - self.began, bound, best))


Method = Callable[[Job], Solution]


def method_names() -> list[str]:
    """`direct`, and then the installed methods in alphabetical order."""
    from importlib.metadata import entry_points

    return ["direct", *sorted(entry_points(group=GROUP).names - {"direct"})]


def method_named(name: str, own: Mapping[str, Method] | None = None) -> Method:
    """The method of this name. A model's `own` methods come before the installed ones."""
    from importlib.metadata import entry_points

    if own and name in own:
        return own[name]
    for entry in entry_points(group=GROUP, name=name):
        try:
            method: Method = entry.load()
        except (ImportError, AttributeError) as problem:
            raise solver_error(f"the method `{name}` cannot be loaded: {problem}") from problem
        return method
    raise unknown_name("method", name, [*method_names(), *(own or ())])
