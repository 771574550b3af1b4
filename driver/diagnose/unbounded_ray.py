"""Which of the user's variables runs away in an unbounded model.

An unbounded ray is a direction d that stays feasible and has c·d < 0. The variable named is the one with the
most negative c_j d_j, among those that have no bound in the way.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import costs
from optc.compiler.tolerances import RESOLUTION
from optc.driver.columns import named_column
from optc.driver.objective_stage import Candidate, objective_cutoff
from optc.driver.result.record import Runaway
from optc.solvers.base import Settings

_SECONDS = 10.0
_FAR = 1e7
_NOTICEABLE = 1e-6


def find_runaway(candidate: Candidate) -> Runaway | None:
    """The variable that leads the ray of an unbounded candidate; None if no ray is found."""
    stage = candidate.stage
    formulation = stage.formulation
    solver = candidate.solver or next(stage.programs.solvers(), None)
    if solver is None:
        return None
    program = stage.program(solver.target)
    ray = candidate.solution.ray
    width, near = formulation.width, candidate.solution.values
    if ray is None and near is not None and (far := far_point(candidate)) is not None:
        ray = far[:width] - near[:width]
    if ray is None:
        return None

    ray = ray[:width]
    is_free = np.isinf(np.where(ray > 0, formulation.upper, formulation.lower))
    speed = np.where(is_free, np.abs(ray) / stage.programs.sizes, 0)
    if not speed.any():
        return None
    # Of those that move, the one that does the most for the objective.
    gain = -stage.sign * costs(program)[:width] * ray * (speed > _NOTICEABLE * speed.max())
    column = int(gain.argmax() if gain.max() > 0 else speed.argmax())
    return Runaway.of(*named_column(formulation, column), "up" if ray[column] > 0 else "down")


def far_point(candidate: Candidate) -> Floats | None:
    """A point whose objective is far better than the candidate's, if a solver finds one."""
    stage = candidate.stage
    if not (candidate.feasible and (solver := candidate.solver or next(stage.programs.solvers(), None))):
        return None
    program, unit = stage.program(solver.target), candidate.solution.resolution / RESOLUTION or 1.0
    far_cost = candidate.cost - max(_FAR * unit, abs(candidate.cost))
    cutoff = objective_cutoff(program.goals[0], stage.sign * far_cost)
    beyond = replace(program, goals=(), constraints=(*program.constraints, cutoff))
    settings = Settings(threads=stage.settings.threads, duals=False).within(_SECONDS)
    return solver.solve(beyond, settings).values
