"""The solvers by name: those that come with optc, and any other in the entry-point group `optc.solvers`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cache

from optc.compiler.ir.matrix import Form
from optc.solvers.base import solver_error, unknown_name
from optc.solvers.clarabel import CLARABEL
from optc.solvers.highs import HIGHS
from optc.solvers.mosek import MOSEK
from optc.solvers.scip import SCIP
from optc.solvers.solver import Solver

# The records and their class are imported from here too.
__all__ = ["CLARABEL", "HIGHS", "MOSEK", "SCIP", "Solver"]

GROUP = "optc.solvers"
# These need no search of the entry points, which is slow, and no other distribution can take their names.
SOLVERS = {solver.name: solver for solver in (HIGHS, CLARABEL, SCIP, MOSEK)}


@cache
def _registered() -> Mapping[str, Solver | str]:
    """Each solver by name or, for an entry point that is broken, what is wrong with it."""
    from importlib.metadata import entry_points

    found: dict[str, Solver | str] = dict(SOLVERS)
    for entry in entry_points(group=GROUP):
        try:
            solver = entry.load()
        except Exception as problem:
            solver = f"`{entry.value}` raised {type(problem).__name__}: {problem}"
        else:
            if not isinstance(solver, Solver) or solver.name != entry.name.casefold():
                solver = f"`{entry.value}` is not a `Solver` with the name `{entry.name.casefold()}`"
        found.setdefault(entry.name.casefold(), solver)
    return found


def all_solvers() -> list[Solver]:
    """Every solver whose record can be read, installed or not, by rank."""
    solvers = (solver for solver in _registered().values() if isinstance(solver, Solver))
    return sorted(solvers, key=lambda solver: (solver.rank, solver.name))


def automatic_solvers() -> list[Solver]:
    """Those that may run without being asked for, by rank: they are installed, and need no licence."""
    return [solver for solver in all_solvers() if not solver.needs_licence and solver.installed]


def solver_for(form: Form) -> Solver:
    """The best of those that takes the form; failing any, SCIP, which takes the most."""
    takers = [solver for solver in automatic_solvers() if solver.takes(form)]
    if form.quadratic:
        takers.sort(key=lambda solver: solver.quadratic_rank or solver.rank)
    return takers[0] if takers else SCIP


@cache
def lp_solver() -> Solver:
    """The best solver that gives duals, by preference one with warm starts."""
    return max(automatic_solvers(), key=lambda solver: (solver.duals, solver.warm_starts))


def solver_named(name: str) -> Solver:
    """Raises `UsageError` for an unknown name, and `SolverError` for a broken entry point."""
    found = SOLVERS.get(name.casefold()) or _registered().get(name.casefold())
    if isinstance(found, str):
        hint = f"mend or uninstall the package that lists it under `{GROUP}`"
        raise solver_error(f"the solver `{name}` cannot be loaded: {found}", hint)
    if not found:
        raise unknown_name("solver", name, _registered())
    return found
