"""SCIP: integers with cones, indicators, ordered sets, lazy rows, and whatever is not convex.

Its traps, and what is done about each:

- It is accurate and quick with a cone as the root of squares of plain variables, and in no other form.
  Once presolve has expanded a square it may not see the cone, and stall; so it expands none. Without
  presolve it gives wrong optima for cones, so `inner_loop` is ignored.
- Beside cones and nonlinear rows, strong dual reductions can cut off every optimum. They are turned off.
- Cuts only approach a curve, so it can branch for ever on the last digits of a gap. Such a gap is 1e-7 or
  more.
- Now and then it stalls on a cone all the same: see `reseed_option`.
- It takes a coefficient of 1e-9 for zero, so a cut has none below `factors.SMALLEST_COEFFICIENT`.
- With a bound of 0 on the argument of a logarithm or a reciprocal, it calls the worst point optimal. Such
  bounds are moved a little.
- It fails when it must fix a member of an ordered set that presolve has replaced by a sum, so beside such
  sets no column is replaced so.
- It may fail, or call a program unbounded, when only lazy rows bound it. It then runs with all rows in.
- Below a feasibility tolerance of 1e-7 its LP solver complains on the terminal, so that is the tightest.
  See also `fragile_after_failure`.
- Its duals are silently wrong after presolve, so none are read.
- A constraint handler that does not lock every variable gives wrong optima, so ours locks them all. An
  exception cannot pass through SCIP, so it is kept and raised again, and nothing after it is believed.
- Its handler for Ctrl-C writes to standard output, so it solves on a second thread while the first listens.
- Its derivative library crashes once it has seen more than 64 threads. So all callers share a few, and a
  model is freed on the thread that solved it.
- It looks at the clock neither while it loads nor in parts of presolve, and hears no interrupt during a
  linear program: see `placement.py`.
- Some of its parameters void its proof: see `sound_ranges`.
"""

from dataclasses import replace

from optc.compiler.ir import targets
from optc.solvers.solver import Solver
from optc.solvers.weakening import ONLY_FALSE, ONLY_TRUE, at_least, at_most

_SLOW_HEURISTICS = ("alns", "mpec", "multistart", "nlpdiving", "rens", "rins", "undercover")

SCIP = Solver(
    name="scip",
    # The compiler holds this, since it also writes programs for SCIP.
    target=replace(targets.SCIP, plain_cone_entries=False),
    package="pyscipopt",
    backend=f"{__name__}.backend",
    rank=30,
    lazy_rows=True,
    branch_and_cut=True,
    node_limit_option="limits/nodes",
    stall_limit_option="limits/stallnodes",
    objective_options=("limits/absgap", "limits/primal", "limits/dual"),
    quick_options={
        **{f"heuristics/{name}/freq": -1 for name in _SLOW_HEURISTICS},
        **{f"separating/{name}/freq": -1 for name in ("aggregation", "gomory", "rlt", "zerohalf")},
        # Once a square is multiplied out, rounding can hide the cone that it is in.
        "expr/pow/expandmaxexponent": 1,
        "presolving/maxrestarts": 0,
        "propagating/obbt/freq": -1,
        "branching/relpscost/maxreliable": 1,
    },
    fragile_after_failure=True,
    reseed_option="randomization/randomseedshift",
    sound_ranges={
        "numerics/epsilon": at_most(1e-9),
        "numerics/sumepsilon": at_most(1e-6),
        "numerics/*tol": at_most(1e-6),
        "numerics/*feastolfac*": at_most(1),
        "numerics/infinity": at_least(1e20),
        "numerics/hugeval": at_least(1e15),
        "lp/check*": ONLY_TRUE,
        "constraints/countsols/active": ONLY_FALSE,
    },
    sound_ranges_if_curved={
        "presolving/maxrounds": (-1, -1),
        "constraints/nonlinear/maxprerounds": (-1, -1),
        "constraints/nonlinear/assumeconvex": ONLY_FALSE,
        "constraints/nonlinear/*relaxamount": at_most(1e-6),
        "misc/allowstrongdualreds": ONLY_FALSE,
        "expr/*/minzerodistance": at_most(1e-9),
    },
)
