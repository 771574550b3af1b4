"""Clarabel: continuous conic programs, by an interior-point method.

Its traps, and what is done about each:

- Its chordal decomposition of semidefinite cones gives wrong optima, marked as solved. It is turned off.
- Its tests are relative, so with large numbers it makes false claims of every kind; and where an infimum is
  not attained, it nearly converges at a point that is not nearly optimal. So its status counts for little:
  any run that ends feasible is offered as an optimum, and the check of its multipliers decides.
- Far bounds mislead it even where they do not bind, so they are first left out.
- It can panic, which is no `Exception`. That becomes a failure like any other.
- Its point may lie a hair outside the bounds, where a root or a logarithm has no value. It is clipped.
- It has no warm start. A persistent model saves only the building of the matrix.
"""

from optc.compiler.ir.program import Cone
from optc.compiler.ir.targets import Target
from optc.solvers.solver import Solver

_CONES = frozenset(Cone) - {Cone.ROTATED}
_STRICT_PROOFS = {"tol_infeas_abs": 1e-14, "tol_infeas_rel": 1e-14}

CLARABEL = Solver(
    name="clarabel",
    target=Target("Clarabel", integers=False, cones=_CONES, quadratic_objective=True),
    package="clarabel",
    backend=f"{__name__}.backend",
    rank=20,
    duals=True,
    certificates=True,
    keeps_models=True,
    other_settings=(
        {"equilibrate_min_scaling": 1e-12, "equilibrate_max_scaling": 1e12, **_STRICT_PROOFS},
        {"equilibrate_enable": False, **_STRICT_PROOFS},
        {"static_regularization_constant": 1e-10, "max_step_fraction": 0.9},
    ),
)
