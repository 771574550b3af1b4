"""The solvers by name. Each library is imported only when its solver runs."""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from importlib.util import find_spec

from optc.compiler.ir import targets
from optc.compiler.ir.program import Program
from optc.dsl.diagnostics import Diagnostic, closest
from optc.solvers.base import OnProgress, Settings, Solution, SolverError, usage_error


@dataclass(frozen=True)
class Solver:
    name: str
    target: targets.Target
    package: str

    @property
    def installed(self) -> bool:
        return find_spec(self.package) is not None

    def solve(
        self, program: Program, settings: Settings | None = None, progress: OnProgress | None = None
    ) -> Solution:
        """Optimises the first goal of a program that was lowered for `target`; with none, finds any point."""
        from optc.solvers.running import run

        if not self.installed:
            hint = f"install it with `pip install {self.package}`"
            raise SolverError(Diagnostic(f"{self.target.name} is not installed", hint=hint))
        backend = import_module(f"optc.solvers.{self.name}.backend")
        return run(backend, self.target, program, settings or Settings(), progress)


HIGHS = Solver("highs", targets.HIGHS, "highspy")
CLARABEL = Solver("clarabel", targets.CLARABEL, "clarabel")
SCIP = Solver("scip", targets.SCIP, "pyscipopt")
MOSEK = Solver("mosek", targets.MOSEK, "mosek")
SOLVERS = {solver.name: solver for solver in (HIGHS, CLARABEL, SCIP, MOSEK)}


def solver_named(name: str) -> Solver:
    if solver := SOLVERS.get(name.casefold()):
        return solver
    guess = closest(name, SOLVERS)
    hint = f"did you mean `{guess}`? " if guess else ""
    raise usage_error(f"there is no solver `{name}`", f"{hint}the solvers are {', '.join(SOLVERS)}")
