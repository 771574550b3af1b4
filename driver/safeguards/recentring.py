"""Solving again in units that suit the answer, where the estimated ones did not."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from optc.compiler.tolerances import ROUNDING
from optc.driver.objective_stage import Candidate, best_of, is_consistent
from optc.solvers.base import Settings

# Units are chosen anew so many times, or more while an objective that is not 0 keeps falling by far.
_MOST_CENTRES, _MOST_FALLS = 3, 20


def recentre(first: Candidate, solve: Callable[[Settings], Candidate]) -> Candidate:
    """Solves again in units that suit the last point, for as long as the units may be what is at fault.

    They were only estimated, and an objective or a row may turn out far smaller than was thought.
    """
    best, last, falling = first, first, True
    for round_ in range(_MOST_FALLS):
        point, resolution = last.solution.values, last.solution.resolution
        # Finer units are no use to an objective that is 0, or that they have stopped lowering.
        coarse = best.is_coarse and falling and abs(best.cost) > ROUNDING * best.size
        wanted = coarse or best.defect not in (None, "big_m_violation")
        wanted &= round_ < _MOST_CENTRES or (coarse and not best.is_at_zero)
        if not wanted or point is None or not resolution or first.status == "unbounded" or first.stage.stop:
            break
        last = solve(replace(first.stage.settings, centre=point, memory=None))
        falling = abs(last.cost) < abs(best.cost) / 2
        sound = not last.defect and is_consistent(last, best) and last.status != "infeasible"
        if sound or best.defect or best.is_refuted_by(last):
            best = last if sound else best_of(best, last)
    return best
