"""The record of a solver: what it takes, what it can do, where it goes wrong, and how to run it.

A solver is a package whose `__init__.py` holds a `Solver` and does not import the solver's library. An
entry point names the record:

    [project.entry-points."optc.solvers"]
    my-solver = "my_package:MY_SOLVER"

The record's `backend` is a module with these functions, the last two only if the record says so:

- `solve(form, settings, progress)` returns a `Solution`. The `Form` has a column, whole bounds on its
  integers, and no bounds that cross. `unbounded` without `values` need only mean that there is no optimum.
- `load(form, settings)` keeps such a form in the solver, as a `LoadedModel`, or returns None if it cannot.
- `branch_and_cut(form, callbacks, settings)` is as `branch_and_cut.py` describes.

`solve` may be called on another thread or in a child process, as `placement.py` describes. It should tell a
`ProgressReporter` of each better solution, and stop when `interrupted` is true.
"""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

import numpy as np

from optc.compiler.ir.matrix import KINDS, Form, sign_of
from optc.compiler.ir.program import Indicators, NonlinearRows, Program, SpecialOrderedSets
from optc.compiler.ir.targets import Target
from optc.solvers.base import (
    OnProgress,
    OptionValue,
    Settings,
    Solution,
    SolverOptions,
    solver_error,
)
from optc.solvers.persistent import Backend, PersistentModel
from optc.solvers.placement import WatchedBackend
from optc.solvers.scaling.origins import solve_from_origins
from optc.solvers.scaling.transform import Scaling
from optc.solvers.weakening import SoundRanges


@dataclass(frozen=True, kw_only=True)
class Solver:
    """All that the rest of optc knows of a solver.

    `name` is as `--solver` spells it, in lower case. `package` is the module of the solver's library, and
    `backend` the module that imports it. Automatic selection takes the lowest `rank` that accepts a model,
    and never a solver that `needs_licence`.

    What it can do:

    - `duals`: for a continuous program, it gives true duals and reduced costs.
    - `certificates`: for such a program, it gives a ray or Farkas weights where there is no optimum.
    - `sparse_certificates`: its answers to a linear program come from a basis. So few rows have any Farkas
      weight, and its multipliers are checked to the last digits.
    - `lazy_rows`: it keeps such rows out until they are violated.
    - `branch_and_cut`: a method may add cuts during its search.
    - `keeps_models`: its backend has `load`. Otherwise a persistent model is loaded anew for each solve.
    - `warm_starts`: a model that it keeps is solved again from its last basis.
    - `…_option`: its own names for the most nodes, the most nodes without progress, and the cost to beat.
    - `objective_options`: its options whose values are in the objective's units, and are scaled with it.
    - `other_settings`: options to try in turn on a continuous program whose proof does not hold.
    - `quick_options`: they turn off what costs more than it gains on a small search that is run many times.

    The traps that its backend cannot deal with alone; the package's docstring lists them all:

    - `quadratic_rank`: it is poor at a quadratic objective; its rank for those.
    - `fragile_after_failure`: once it has failed, tighter tolerances only make it likelier to crash.
    - `reseed_option`: a search may stall for ever where another seed takes a second; this sets the seed.
    - `sound_ranges`: with an option outside its range it proves nothing, as `weakening.py` describes.
      `sound_ranges_if_curved` apply as well beside cones and nonlinear rows.
    """

    name: str
    target: Target
    package: str
    backend: str
    rank: int = 100
    needs_licence: bool = False

    duals: bool = False
    certificates: bool = False
    sparse_certificates: bool = False
    lazy_rows: bool = False
    branch_and_cut: bool = False
    keeps_models: bool = False
    warm_starts: bool = False
    node_limit_option: str = ""
    stall_limit_option: str = ""
    cutoff_option: str = ""
    objective_options: tuple[str, ...] = ()
    other_settings: tuple[SolverOptions, ...] = field(default=(), hash=False)
    quick_options: SolverOptions = field(default_factory=dict, hash=False)

    quadratic_rank: int | None = None
    fragile_after_failure: bool = False
    reseed_option: str = ""
    sound_ranges: SoundRanges = field(default_factory=dict, hash=False)
    sound_ranges_if_curved: SoundRanges = field(default_factory=dict, hash=False)

    def __post_init__(self) -> None:
        if self.target.plain_cone_entries:
            raise ValueError("scaling mixes the entries of a cone, so a backend must make them plain itself")

    @property
    def installed(self) -> bool:
        """Whether its library is there. This does not import it."""
        return find_spec(self.package) is not None

    def takes(self, form: Form) -> bool:
        """Whether its target has everything that is in the form."""
        target = self.target
        special = {
            SpecialOrderedSets: target.special_ordered_sets,
            Indicators: target.indicators,
            NonlinearRows: target.nonlinear,
        }
        return (
            (target.integers or not form.integer.any())
            and (target.quadratic_objective or not form.quadratic)
            and all(KINDS[kind] in target.cones for kind in set(form.cones.kinds.tolist()))
            and all(special[type(family)] for family in form.special)
        )

    def node_limits(self, nodes: int) -> dict[str, OptionValue]:
        """Options that end a search once `nodes` nodes bring nothing better, if it has such."""
        limits = {self.stall_limit_option: nodes, self.node_limit_option: 10 * nodes}
        return {option: limit for option, limit in limits.items() if option}

    def import_backend(self) -> ModuleType:
        """Imports the backend, and with it the library. Raises `SolverError` if that cannot be done."""
        try:
            return import_module(self.backend)
        except ImportError as problem:
            if self.installed:
                raise solver_error(f"{self.target.name} cannot be loaded: {problem}") from problem
            hint = f"install it with `pip install {self.package}`"
            raise solver_error(f"{self.target.name} is not installed", hint) from problem

    def solve(
        self, program: Program | Form, settings: Settings | None = None, progress: OnProgress | None = None
    ) -> Solution:
        """Optimises the first goal of a program that was lowered for `target`; with none, finds any point."""
        form, sign = (program, 1.0) if isinstance(program, Form) else (Form.of(program), sign_of(program))
        sense = Scaling(sign)

        def run(moved: Form, given: Settings) -> Solution:
            return self._model(moved, keep=False).solve(given, sense.undo_progress(progress))

        return sense.undo(solve_from_origins(form, settings or Settings(), run))

    def load(self, form: Form | None = None) -> PersistentModel:
        """A model to change and solve many times, at first a copy of `form`, or empty."""
        form = form or Form.empty()
        rows = replace(form.rows, lower=np.array(form.rows.lower), upper=np.array(form.rows.upper))
        cost, lower, upper = map(np.array, (form.cost, form.lower, form.upper))
        return self._model(replace(form, cost=cost, lower=lower, upper=upper, rows=rows), self.keeps_models)

    def _model(self, form: Form, keep: bool) -> PersistentModel:
        backend, name = WatchedBackend(self.import_backend(), self.warm_starts), self.target.name
        if not self.takes(form):
            raise ValueError(f"{name} would ignore part of this problem; lower it for that solver's `target`")
        curved = len(form.cones) or any(isinstance(family, NonlinearRows) for family in form.special)
        record = Backend(
            name=name,
            solve=backend.solve,
            load=backend.load if keep else None,
            gives_duals=self.duals,
            ends_at_vertex=self.sparse_certificates,
            other_settings=self.other_settings,
            objective_options=self.objective_options,
            sound_ranges={**self.sound_ranges, **(self.sound_ranges_if_curved if curved else {})},
        )
        return PersistentModel(record, form)
