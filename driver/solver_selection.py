"""Which solver takes a model."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.program import Program
from optc.compiler.ir.targets import Encodings, NotAccepted, Target
from optc.compiler.rewrites.lowering import lower
from optc.dsl.ast.model import Constraint
from optc.solvers.catalogue import CLARABEL, HIGHS, MOSEK, SCIP, Solver

if TYPE_CHECKING:
    from optc.compiler.ground.formulation import Formulation

_AT_A_BOUND = 1e-6


class Programs:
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
        return next((found for found in self._lowered.values() if isinstance(found, Program)), None)

    def accepted_by(self, solver: Solver) -> bool:
        try:
            self(solver.target)
        except NotAccepted:
            return False
        return True

    def solvers(self) -> Iterator[Solver]:
        """Those that need no licence and accept the model, best first.

        Only SCIP can add rows lazily. HiGHS's method for a quadratic objective often stalls.
        """
        lazy = any(constraint.lazy for constraint in self.formulation.instance.model.all(Constraint))
        order = (SCIP, HIGHS, CLARABEL) if lazy else (HIGHS, CLARABEL, SCIP)
        if not lazy and self.accepted_by(HIGHS) and not self.is_polyhedral():
            order = (CLARABEL, HIGHS, SCIP)
        return (solver for solver in order if solver.installed and self.accepted_by(solver))

    def choose(self) -> Solver:
        """The first of `solvers`. With none, the refusal is that of SCIP, which accepts the most."""
        for solver in self.solvers():
            return solver
        self(SCIP.target)
        return SCIP

    def is_conic(self) -> bool:
        """Whether the model is convex but for its integers. MOSEK's target takes just those, run or not."""
        return self.accepted_by(MOSEK)

    def is_polyhedral(self) -> bool:
        return self.accepted_by(HIGHS) and not any(goal.quadratic for goal in self(HIGHS.target).goals)

    def without_objectives(self) -> Programs:
        return Programs(replace(self.formulation, objectives=()), self.encodings)

    def fixing(self, values: Floats, leeway: float = 0.0) -> Programs:
        """The same programs, with the user's columns held at `values`, but for those that are NaN.

        Real columns may still move by `leeway`, relative to their size.
        """
        return _Fixed(self, values, leeway)


class _Fixed(Programs):
    """Rewrites stay exact when bounds narrow, so nothing is lowered again."""

    def __init__(self, free: Programs, values: Floats, leeway: float) -> None:
        super().__init__(free.formulation, free.encodings)
        self._free, self._values, self._leeway = free, values, leeway

    def without_objectives(self) -> Programs:
        return self._free.without_objectives().fixing(self._values, self._leeway)

    def any_lowered(self) -> Program | None:
        return self._free.any_lowered()

    def __call__(self, target: Target) -> Program:
        program, columns = self._free(target), np.flatnonzero(~np.isnan(self._values))
        values = self._values[columns]
        lower, upper = program.lower.copy(), program.upper.copy()
        scale = np.maximum(1, np.abs(values))
        nearest = np.clip(values, lower[columns], upper[columns])
        values = np.where(np.abs(nearest - values) <= _AT_A_BOUND * scale, nearest, values)
        room = np.where(program.integer[columns], 0, self._leeway * scale)
        lower[columns] = np.maximum(lower[columns], values - room)
        upper[columns] = np.minimum(upper[columns], values + room)
        return replace(program, lower=lower, upper=upper)
