"""Which solver takes a model."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from optc.compiler.program import Program
from optc.compiler.rewrites.lowering import lower
from optc.compiler.targets import Encodings, NotAccepted, Target
from optc.dsl.model import Constraint
from optc.solvers.catalogue import CLARABEL, HIGHS, SCIP, Solver

if TYPE_CHECKING:
    from optc.compiler.ground.formulation import Formulation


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

    def accepted_by(self, solver: Solver) -> bool:
        try:
            self(solver.target)
        except NotAccepted:
            return False
        return True

    def solvers(self) -> Iterator[Solver]:
        """Those that need no licence and accept the model, best first. Only SCIP can add rows lazily."""
        lazy = any(constraint.lazy for constraint in self.formulation.instance.model.all(Constraint))
        order = (SCIP, HIGHS, CLARABEL) if lazy else (HIGHS, CLARABEL, SCIP)
        return (solver for solver in order if solver.installed and self.accepted_by(solver))

    def choose(self) -> Solver:
        """The first of `solvers`. With none, the refusal is that of SCIP, which accepts the most."""
        for solver in self.solvers():
            return solver
        self(SCIP.target)
        return SCIP
