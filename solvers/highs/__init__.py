"""HiGHS: linear programs, with integers or with a convex quadratic objective.

Its traps, and what is done about each:

- It drops small coefficients, takes large bounds and costs for infinite, and adds 1e-7 x² to a quadratic
  objective. All that is turned off; only a singular quadratic that fails is given 1e-10 x².
- It refuses a coefficient of 1e15 or more. Made to take one, it calls wrong answers optimal, so that
  limit is never lifted.
- Its method for a quadratic objective often stalls, and hardly checks its answer: see `quadratic_rank`.
- From a warm start, the simplex method may end undecided, and the primal one may wrongly find no point.
  It then starts cold with the other method, and last with presolve.
- The time limit of a linear program counts from the model's first solve, and that of a search from its own
  start.
- The first solve in a process fixes the number of threads, until the scheduler is reset.
- It takes no rows during a search.
"""

from optc.compiler.ir.targets import Target
from optc.solvers.solver import Solver

HIGHS = Solver(
    name="highs",
    target=Target("HiGHS", quadratic_objective=True),
    package="highspy",
    backend=f"{__name__}.backend",
    rank=10,
    duals=True,
    certificates=True,
    sparse_certificates=True,
    reliable_if_linear=True,
    keeps_models=True,
    warm_starts=True,
    loads_quickly=True,
    node_limit_option="mip_max_nodes",
    stall_limit_option="mip_max_stall_nodes",
    cutoff_option="objective_bound",
    quick_options={"mip_heuristic_run_feasibility_jump": False, "mip_detect_symmetry": False},
    quadratic_rank=25,
)
