"""Clarabel: continuous conic programs, by an interior-point method.

Large numbers lead it to false proofs of every kind. So far bounds are first left out, and a run that ends
badly, or far out, is repeated in units that suit where it ended.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.program import Cones, LinearRows, Program
from optc.solvers.balancing import Balancing, units_at
from optc.solvers.base import OnProgress, Settings, Solution
from optc.solvers.clarabel.run import run

_FAR = 1e7
_LARGE = 1e4
_MOST_ROUNDS = 4
# An optimum this near the point that the units were chosen for has been solved in the right units.
_SETTLED = 64.0
_ALONG_A_RAY = (1e6, 1e12, 1e18)


def solve(program: Program, settings: Settings, progress: OnProgress | None) -> Solution:
    lower = np.where((program.lower < -_FAR) & (program.lower < program.upper), -np.inf, program.lower)
    upper = np.where((program.upper > _FAR) & (program.lower < program.upper), np.inf, program.upper)
    if (lower != program.lower).any() or (upper != program.upper).any():
        relaxed = _solve(replace(program, lower=lower, upper=upper), settings, progress)
        values = relaxed.values
        within = values is not None and (program.lower <= values).all() and (values <= program.upper).all()
        if relaxed.status == "infeasible" or (relaxed.status == "optimal" and within):
            return relaxed
    return _solve(program, settings, progress)


def _solve(program: Program, settings: Settings, progress: OnProgress | None) -> Solution:
    first, iterate = run(program, settings, progress)
    for point in _guesses(program, first, iterate):
        if (found := _rebalanced(program, point, settings)) is not None:
            return found
    return first


def _guesses(program: Program, first: Solution, iterate: Floats) -> list[Floats]:
    """Where the optimum may be, if the first run is in doubt."""
    conic, largest = bool(program.all(Cones)), float(np.abs(iterate).max(initial=0))
    if first.stop in ("time_limit", "interrupted") or not np.isfinite(largest):
        return []
    if first.status == "optimal":
        far = np.abs(np.log(units_at(program, iterate))).max() > np.log(_LARGE)
        return [iterate] if conic and far else []
    limits = [program.lower, program.upper, *(rows.limit for rows in program.all(LinearRows))]
    limits += [cones.entries.constant for cones in program.all(Cones)]
    limit = max(np.abs(each[np.isfinite(each)]).max(initial=0) for each in limits)
    guesses = [np.full(program.width, limit)] if limit > _LARGE else []
    if first.status == "unbounded":
        return guesses + [iterate / largest * distance for distance in _ALONG_A_RAY if conic and largest]
    return guesses if first.status == "infeasible" else [iterate, *guesses]


def _rebalanced(program: Program, point: Floats, settings: Settings) -> Solution | None:
    """An optimum, found in units that suit it."""
    for _ in range(_MOST_ROUNDS):
        balancing = Balancing(program, point)
        found, iterate = run(balancing.program, settings, None)
        if found.status in ("infeasible", "unbounded") or found.stop not in ("finished", "error"):
            return None
        point = iterate * balancing.units
        if not np.abs(point).max() < 1e100:
            return None
        moved = units_at(program, point) / balancing.units
        if found.status == "optimal" and 1 / _SETTLED <= moved.min() <= moved.max() <= _SETTLED:
            return balancing.undone(found)
    return None
