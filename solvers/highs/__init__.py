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
- It completes a partial start by a search with a time limit of its own, whose bounds reach the callbacks as
  if they were the model's. So it is given only whole starts, and that search is made here.
- It looks at neither the clock nor Ctrl-C in parts of presolve and of the root node: see `placement.py`.
- If nothing beats a cutoff it says "infeasible", or calls any solution optimal. No bound above the cutoff is
  believed. Other options, such as `solve_relaxation`, void its proof: see `sound_ranges`.
- It takes no rows during a search.
"""

from optc.compiler.ir.targets import Target
from optc.solvers.solver import Solver
from optc.solvers.weakening import ONLY_FALSE, at_least, at_most

HIGHS = Solver(
    name="highs",
    target=Target("HiGHS", quadratic_objective=True),
    package="highspy",
    backend=f"{__name__}.backend",
    rank=10,
    duals=True,
    certificates=True,
    sparse_certificates=True,
    keeps_models=True,
    warm_starts=True,
    node_limit_option="mip_max_nodes",
    stall_limit_option="mip_max_stall_nodes",
    cutoff_option="objective_bound",
    objective_options=("objective_bound", "objective_target", "mip_abs_gap"),
    quick_options={"mip_heuristic_run_feasibility_jump": False, "mip_detect_symmetry": False},
    quadratic_rank=25,
    sound_ranges={
        "solve_relaxation": ONLY_FALSE,
        "*_tolerance": at_most(1e-6),
        "small_matrix_value": at_most(1e-9),
        "large_matrix_value": at_most(1e15),
        "infinite_*": at_least(1e20),
        "qp_regularization_value": at_most(1e-10),
        "user_*_scale": at_least(0),
    },
)
