"""Clarabel: continuous conic programs, by an interior-point method.

Its traps, and what is done about each:

- Its chordal decomposition of semidefinite cones gives wrong optima, marked as solved. It is turned off.
- Its tests are relative, so with large numbers it makes false claims of every kind. Each claim is checked
  against its multipliers or its ray, and the bound is lowered by what the dual residual may be worth.
- Where an infimum is not attained, it nearly converges at a point that is not nearly optimal. A run that
  falls short of its tolerances counts only if its dual residual is worth less than the gap.
- Far bounds mislead it even where they do not bind, so they are first left out.
- A cone whose entries differ greatly in size is solved badly. A run that ends badly, or far out, is
  repeated in units that suit where it ended, and then with other numerical settings.
- A proof of infeasibility reaches only as far as the bounds, or ten times the largest number in the form. A
  program whose every point lies far beyond that, such as t >= exp(27), can still be called infeasible.
- Its point may lie a hair outside the bounds, where a root or a logarithm has no value. It is clipped.
- It has no warm start. A persistent model saves only the building of the matrix.
"""

from optc.compiler.ir.program import Cone
from optc.compiler.ir.targets import Target
from optc.solvers.solver import Solver

_CONES = frozenset(Cone) - {Cone.ROTATED}

CLARABEL = Solver(
    name="clarabel",
    target=Target("Clarabel", integers=False, cones=_CONES, quadratic_objective=True),
    package="clarabel",
    backend=f"{__name__}.backend",
    rank=20,
    duals=True,
    certificates=True,
    keeps_models=True,
)
