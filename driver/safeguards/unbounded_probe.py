"""The unbounded probe, for optima that are only where a solver's numbers ran out.

`maximize log(x)` has no ray along which to prove it unbounded, so solvers stop at some vast x and call that
optimal. Such a point is carried further out, and the source model is asked whether that is better still.
"""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise, takewhile

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.arrays.labels import subscripted
from optc.compiler.ir.matrix import is_curved
from optc.compiler.ir.program import NonlinearRows
from optc.driver.columns import named_column
from optc.driver.objective_stage import Candidate
from optc.solvers.base import Solution

_VAST = 1e7
_LARGE = 1e3
_TINY = 1e-7
_STEPS = (1.01, 2.0)
# Far enough apart to span floating point, and near enough that a square does not overflow.
_LEAPS = (1e30, 1e60, 1e90, 1e120)
_EXACT = 1e-15


def probe_for_unboundedness(candidate: Candidate) -> Candidate:
    """The candidate, made `unbounded` or just `feasible` if the objective is better further out."""
    stage, solver, found = candidate.stage, candidate.solver, candidate.solution.values
    if not (solver and candidate.feasible and stage.objectives) or candidate.status == "unbounded":
        return candidate
    if candidate.solution.checked:
        return candidate
    program, formulation = stage.program(solver.target), stage.formulation
    if not is_curved(program):
        return candidate
    assert candidate.verdict and found is not None
    values = found[: formulation.width]
    sizes = np.abs(values) / stage.programs.sizes
    is_free = np.isinf(np.where(values > 0, formulation.upper, formulation.lower))
    vanishing = (sizes > 0) & (sizes < _TINY) & bool(program.all(NonlinearRows))
    if (sizes[is_free] >= _VAST).any():
        powers = np.where(is_free & (sizes >= _LARGE), 1.0, 0.0)
    elif vanishing.any():
        powers = np.where(vanishing, -1.0, 0.0)
    else:
        return candidate

    costs = (_cost_at(candidate, values * leap**powers, _EXACT) for leap in _LEAPS)
    leaps = list(takewhile(lambda cost: cost < np.inf, costs))
    gains = [near - far for near, far in pairwise(leaps)] if len(leaps) == len(_LEAPS) else [0.0]
    if gains[0] > 1e-3 * candidate.size and all(
        later >= 0.99 * earlier for earlier, later in pairwise(gains)
    ):
        message = "the objective keeps improving, without slowing, as far as it can be worked out"
        solution = Solution("unbounded", values=found, ray=values * powers)
        return replace(candidate, solution=solution, dual_bound=-np.inf).with_warning(message)

    allowed = max(candidate.verdict.max_violation, _EXACT)
    # On a curve such as y = x², a value may grow only by its share of the digits, and for safety by less.
    digits = np.log(np.maximum(sizes, 1)) * (powers > 0)
    curves = [powers, (digits / digits.max()) ** 1.1] if digits.any() else [powers]
    steps = (_cost_at(candidate, values * step**curve, allowed) for curve in curves for step in _STEPS)
    claim = candidate if candidate.dual_bound > -np.inf else replace(candidate, dual_bound=candidate.cost)
    if not any(claim.is_refuted_by(replace(candidate, cost=cost)) for cost in steps):
        return candidate
    column = int((sizes * (powers != 0)).argmax())
    variable, keys = named_column(formulation, column)
    entry = subscripted(variable.name, keys)
    message = f"`{entry}` is {values[column]:.3g}, and the objective is better beyond"
    hint = "the model may be unbounded; if it is not, give this variable bounds"
    unproved = replace(candidate, dual_bound=-np.inf).with_claim(status="feasible", duals=None)
    return unproved.with_warning(message, hint)


def _cost_at(candidate: Candidate, values: Floats, allowed: float) -> float:
    """At these sizes the verifier's relative tolerance is wide, so none of it may be used."""
    whole = np.where(candidate.stage.formulation.integer, np.rint(values), values)
    found = candidate.stage.verify_point(candidate, whole)
    return found.cost if found.verdict and found.verdict.max_violation <= allowed else np.inf
