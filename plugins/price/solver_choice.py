"""Which solver takes each problem that column generation makes up, going by the catalogue's records."""

from __future__ import annotations

from functools import cache

from optc.compiler.ir.matrix import KINDS, Form
from optc.compiler.ir.program import Indicators, NonlinearRows, SpecialOrderedSets
from optc.compiler.ir.targets import Target
from optc.solvers.base import OptionValue
from optc.solvers.catalogue import SCIP, Solver, automatic_solvers


def solver_for(form: Form) -> Solver:
    """The best solver that takes the form; failing any, SCIP, for whose target the program was lowered."""
    takers = [solver for solver in automatic_solvers() if _takes(solver.target, form)]
    if form.quadratic:
        takers.sort(key=lambda solver: solver.quadratic_rank or solver.rank)
    return takers[0] if takers else SCIP


@cache
def lp_solver() -> Solver:
    """The best solver that gives duals, by preference one with warm starts."""
    return max(automatic_solvers(), key=lambda solver: (solver.duals, solver.warm_starts))


def node_limits(solver: Solver, nodes: int) -> dict[str, OptionValue]:
    """Options that end a search once `nodes` nodes bring nothing better, if the solver has such."""
    limits = {solver.stall_limit_option: nodes, solver.node_limit_option: 10 * nodes}
    return {option: limit for option, limit in limits.items() if option}


def _takes(target: Target, form: Form) -> bool:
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
