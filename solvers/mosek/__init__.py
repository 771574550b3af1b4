"""MOSEK: every cone, with integers and disjunctions.

Its traps, and what is done about each:

- It builds a task without a licence, and fails only when it solves. That becomes a `SolverError`.
- It may hold an integer, a basic and an interior solution at once. The first whose status is known is read.
- It takes a limit above 1e16 for none, and drops terms by tolerances that it reads as it loads. So options
  are set first, and that limit is 1e20, as for every solver.
- A limit among the user's options ends it with a termination code, which is no error. After `trm_stall` the
  point is often near the optimum, so it is passed on to be verified, with no claim.
- Some of its parameters void its proof: see `sound_ranges`.
"""

from optc.compiler.ir import targets
from optc.solvers.solver import Solver
from optc.solvers.weakening import ONLY_TRUE, at_least, at_most

MOSEK = Solver(
    name="mosek",
    # The compiler holds this, since it also writes programs for MOSEK.
    target=targets.MOSEK,
    package="mosek",
    backend=f"{__name__}.backend",
    rank=40,
    needs_licence=True,
    duals=True,
    sound_ranges={
        "*mio_mode": ONLY_TRUE,
        "*lower_obj_cut": at_most(-1e30),
        "*upper_obj_cut": at_least(1e30),
        "*data_tol_bound_inf": at_least(1e20),
        "*data_tol_x": at_most(1e-8),
        "*basis*_tol_?": at_most(1e-6),
        "*presolve_tol_*": at_most(1e-6),
        "*intpnt*_tol_*feas": at_most(1e-6),
        "*intpnt*_tol_rel_gap": at_most(1e-6),
        "*intpnt*_tol_near_rel": at_most(1000),
        "*mio_tol_feas": at_most(1e-6),
        "*mio_tol_abs_relax_int": at_most(1e-4),
    },
    objective_options=("mio_tol_abs_gap", "upper_obj_cut", "lower_obj_cut"),
)
