"""The record of a solver: what it takes, what it can do, where it goes wrong, and how to run it.

A solver is a package whose `__init__.py` holds a `Solver` and does not import the solver's library. An
entry point names the record:

    [project.entry-points."optc.solvers"]
    my-solver = "my_package:MY_SOLVER"

Its backend is a module with a function `solve`, as `persistent.Solve` describes. If the solver can keep a
model between solves, the module may also have a function `load`, as `persistent.Load` describes.
"""

from __future__ import annotations

from dataclasses import dataclass, replace
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType

import numpy as np

from optc.compiler.ir.matrix import Form, sign_of
from optc.compiler.ir.program import Program
from optc.compiler.ir.targets import Target
from optc.dsl.diagnostics import Diagnostic
from optc.solvers.base import OnProgress, Settings, Solution, SolverError
from optc.solvers.branch_and_cut import BranchAndCut, TreeCallbacks
from optc.solvers.persistent import PersistentModel
from optc.solvers.scaling import Scaling


@dataclass(frozen=True, kw_only=True)
class Solver:
    """All that the rest of optc knows of a solver. Each ability and each trap is false unless stated."""

    # As `--solver` spells it, in lower case.
    name: str
    target: Target
    # The module of the solver's library, and that of the backend which imports it.
    package: str
    backend: str
    # Automatic selection takes the lowest rank that accepts a model, and never a solver with a licence.
    rank: int = 100
    needs_licence: bool = False

    # For a continuous program, it gives true duals and reduced costs; and rays and Farkas weights.
    duals: bool = False
    certificates: bool = False
    # It solves linear programs by the simplex method, so its certificates are sparse and can be believed,
    # and it checks an optimum in the user's units.
    simplex: bool = False
    # It keeps `lazy` rows out until they are violated.
    lazy_rows: bool = False
    # Its backend lets a method add cuts during a search, as `branch_and_cut.py` describes.
    branch_and_cut: bool = False
    # A persistent model is solved again from its last basis.
    warm_starts: bool = False
    # Loading, which no time limit covers, is quick however large the model.
    loads_quickly: bool = False
    # Its own names for the most nodes, the most nodes without progress, and the cost to beat.
    node_limit_option: str = ""
    stall_limit_option: str = ""
    cutoff_option: str = ""

    # Given by a solver whose answers for a quadratic objective need a second opinion: its rank for those.
    quadratic_rank: int | None = None
    # Once it has failed on a program, tighter tolerances make it likelier to crash than to succeed.
    fragile_after_failure: bool = False

    @property
    def installed(self) -> bool:
        """Whether its library is there. This does not import it."""
        return find_spec(self.package) is not None

    def import_backend(self) -> ModuleType:
        """Imports the backend, and with it the library. Raises `SolverError` if that cannot be done."""
        try:
            return import_module(self.backend)
        except ImportError as problem:
            if self.installed:
                raise SolverError(Diagnostic(f"{self.target.name} cannot be loaded: {problem}")) from problem
            hint = f"install it with `pip install {self.package}`"
            raise SolverError(Diagnostic(f"{self.target.name} is not installed", hint=hint)) from problem

    def solve(
        self, program: Program | Form, settings: Settings | None = None, progress: OnProgress | None = None
    ) -> Solution:
        """Optimises the first goal of a program that was lowered for `target`; with none, finds any point."""
        form, sign = (program, 1.0) if isinstance(program, Form) else (Form.of(program), sign_of(program))
        sense, model = Scaling(sign), PersistentModel(self.target.name, form, self.import_backend().solve)
        return sense.undo(model.solve(settings, sense.undo_progress(progress)))

    def load(self, form: Form | None = None) -> PersistentModel:
        """A model to change and solve many times, at first a copy of `form`, or empty."""
        form, backend = form or Form.empty(), self.import_backend()
        rows = replace(form.rows, lower=np.array(form.rows.lower), upper=np.array(form.rows.upper))
        cost, lower, upper = map(np.array, (form.cost, form.lower, form.upper))
        own = replace(form, cost=cost, lower=lower, upper=upper, rows=rows)
        return PersistentModel(self.target.name, own, backend.solve, getattr(backend, "load", None))

    def search(self, form: Form, callbacks: TreeCallbacks, settings: Settings) -> Solution:
        """Branch and cut with a method's callbacks, in a solver whose record says `branch_and_cut`."""
        search: BranchAndCut = self.import_backend().branch_and_cut
        return search(form, callbacks, settings)
