"""Which of the user's variables runs away in an unbounded model.

An unbounded ray is a direction d that stays feasible and has c·d < 0. The variable named is the one with the
most negative c_j d_j, among those that have no bound in the way.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import costs
from optc.compiler.ir.program import Program
from optc.compiler.tolerances import RESOLUTION
from optc.driver.columns import named_column
from optc.driver.objective_stage import Candidate, objective_cutoff
from optc.driver.result.record import Runaway
from optc.solvers.base import Settings
from optc.solvers.catalogue import Solver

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
    if ray is None and candidate.feasible:
        ray = _secant_ray(candidate, solver, program)
    if ray is None:
        return None

    width = formulation.width
    ray = ray[:width]
    is_free = np.isinf(np.where(ray > 0, formulation.upper, formulation.lower))
    speed = np.where(is_free, np.abs(ray) / stage.programs.sizes, 0)
    if not speed.any():
        return None
    # Of those that move, the one that does the most for the objective.
    gain = -stage.sign * costs(program)[:width] * ray * (speed > _NOTICEABLE * speed.max())
    column = int(gain.argmax() if gain.max() > 0 else speed.argmax())
    return Runaway.of(*named_column(formulation, column), "up" if ray[column] > 0 else "down")


def _secant_ray(candidate: Candidate, solver: Solver, program: Program) -> Floats | None:
    """For a solver that gave no ray: the step from the known point to one whose objective is far better."""
    stage, far_cost = (
        candidate.stage,
        candidate.cost - max(_FAR * candidate.solution.resolution / RESOLUTION, abs(candidate.cost)),
    )
    cutoff = objective_cutoff(program.goals[0], stage.sign * far_cost)
    beyond = replace(program, goals=(), constraints=(*program.constraints, cutoff))
    settings = Settings(threads=stage.settings.threads, duals=False).within(_SECONDS)
    far, near = solver.solve(beyond, settings).values, candidate.solution.values
    width = stage.formulation.width
    return None if far is None or near is None else far[:width] - near[:width]
