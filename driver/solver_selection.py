"""Which solver takes a model: the first by rank whose target the model can be lowered for."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ground.formulation import Formulation
from optc.compiler.ir.matrix import Form
from optc.compiler.ir.program import Cone, Program
from optc.compiler.ir.targets import Encodings, NotAccepted, Target
from optc.compiler.rewrites.lowering import lower
from optc.compiler.tolerances import FEASIBILITY
from optc.dsl.ast.model import Constraint
from optc.solvers.catalogue import Solver, all_solvers, automatic_solvers
from optc.solvers.scaling.sizes import estimate_sizes

_CONIC = Target("a conic solver", cones=frozenset(Cone), indicators=True)
_POLYHEDRAL = Target("a linear solver")


class ProgramCache:
    """One formulation, lowered at most once for each target."""

    def __init__(self, formulation: Formulation, encodings: Encodings | None = None) -> None:
        self.formulation = formulation
        self.encodings = encodings or Encodings()
        self._lowered: dict[Target, Program | NotAccepted] = {}

    def __call__(self, target: Target) -> Program:
        if target not in self._lowered:
            try:
                self._lowered[target] = lower(self.formulation, target, self.encodings)
            except NotAccepted as refusal:
                self._lowered[target] = refusal
        found = self._lowered[target]
        if isinstance(found, NotAccepted):
            raise found
        return found

    def any_lowered(self) -> Program | None:
        """A program that has been lowered already, for whichever target."""
        return next((found for found in self._lowered.values() if isinstance(found, Program)), None)

    def lower_for_any(self) -> None:
        """Lowers the model for some target, if one takes it, so that `sizes` has a program to go by."""
        if not any(self.solvers()):
            self.fits(_CONIC)

    @cached_property
    def sizes(self) -> Floats:
        """The typical size of each of the user's columns, by a program that is lowered already; else 1."""
        if (program := self.any_lowered()) is None:
            return np.ones(self.formulation.width)
        return estimate_sizes(Form.of(program)).least[: self.formulation.width]

    def fits(self, target: Target) -> bool:
        """Whether the target can hold the model. This lowers it."""
        try:
            self(target)
        except NotAccepted:
            return False
        return True

    def solvers(self) -> Iterator[Solver]:
        """The automatic solvers that accept the model, best first. Any that can add its lazy rows lead."""
        lazy = any(constraint.lazy for constraint in self.formulation.instance.model.all(Constraint))

        def preference(solver: Solver) -> tuple[bool, int]:
            if not lazy and solver.quadratic_rank is not None and self._is_quadratic_for(solver):
                return False, solver.quadratic_rank
            return lazy and not solver.lazy_rows, solver.rank

        return (solver for solver in sorted(automatic_solvers(), key=preference) if self.fits(solver.target))

    def choose(self) -> Solver:
        """The first of `solvers`. With none, the refusal is that of a nonlinear one, which takes the most."""
        for solver in self.solvers():
            return solver
        widest = next(solver for solver in all_solvers() if solver.target.nonlinear)
        self(widest.target)
        return widest

    def is_conic(self) -> bool:
        """Whether the model is convex but for its integers."""
        return self.fits(_CONIC)

    def is_polyhedral(self) -> bool:
        """Whether the model is linear but for its integers."""
        return self.fits(_POLYHEDRAL)

    def _is_quadratic_for(self, solver: Solver) -> bool:
        return self.fits(solver.target) and any(goal.quadratic for goal in self(solver.target).goals)

    def without_objectives(self) -> ProgramCache:
        """The programs in which any feasible point will do."""
        return ProgramCache(replace(self.formulation, objectives=()), self.encodings)

    def fixing(self, values: Floats, leeway: float = 0.0) -> ProgramCache:
        """The same programs, with the user's columns held at `values`, but for those that are NaN.

        Real columns may still move by `leeway`, relative to their size.
        """
        return _FixedColumns(self, values, leeway)


class _FixedColumns(ProgramCache):
    """Rewrites stay exact when bounds narrow, so nothing is lowered again."""

    def __init__(self, free: ProgramCache, values: Floats, leeway: float) -> None:
        super().__init__(free.formulation, free.encodings)
        self._free, self._values, self._leeway = free, values, leeway

    def without_objectives(self) -> ProgramCache:
        return self._free.without_objectives().fixing(self._values, self._leeway)

    def any_lowered(self) -> Program | None:
        return self._free.any_lowered()

    @cached_property
    def sizes(self) -> Floats:
        return self._free.sizes

    def __call__(self, target: Target) -> Program:
        program, columns = self._free(target), np.flatnonzero(~np.isnan(self._values))
        values = self._values[columns]
        lower, upper = program.lower.copy(), program.upper.copy()
        scale = np.maximum(self.sizes[columns], np.abs(values))
        nearest = np.clip(values, lower[columns], upper[columns])
        values = np.where(np.abs(nearest - values) <= FEASIBILITY * scale, nearest, values)
        room = np.where(program.integer[columns], 0, self._leeway * scale)
        lower[columns] = np.maximum(lower[columns], values - room)
        upper[columns] = np.minimum(upper[columns], values + room)
        return replace(program, lower=lower, upper=upper)
