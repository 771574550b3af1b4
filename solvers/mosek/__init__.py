"""MOSEK: every cone, with integers and disjunctions.

Its traps, and what is done about each:

- It builds a task without a licence, and fails only when it solves. That becomes a `SolverError`.
- It may hold an integer, a basic and an interior solution at once. The first whose status is known is read.
"""

from optc.compiler.ir import targets
from optc.solvers.solver import Solver

MOSEK = Solver(
    name="mosek",
    # The compiler holds this, since it also writes programs for MOSEK.
    target=targets.MOSEK,
    package="mosek",
    backend=f"{__name__}.backend",
    rank=40,
    needs_licence=True,
    duals=True,
)
