"""Which of the user's variables runs away in an unbounded model."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.arrays.keys import SCALAR
from optc.compiler.ir.matrix import costs
from optc.compiler.ir.program import LinearRows, Program
from optc.driver.columns import named_column
from optc.driver.objective_stage import Candidate
from optc.driver.result.result import Runaway
from optc.solvers.base import Settings
from optc.solvers.catalogue import Solver

_SECONDS = 10.0
_FAR = 1e7
_NOTICEABLE = 1e-6


def runaway_in(candidate: Candidate) -> Runaway | None:
    stage = candidate.stage
    formulation = stage.programs.formulation
    solver = candidate.solver or next(stage.programs.solvers(), None)
    if solver is None:
        return None
    program = stage.program(solver.target)
    direction = candidate.solution.ray if candidate.solver else None
    if direction is None and candidate.feasible:
        direction = _way_out(candidate, solver, program)
    if direction is None:
        return None

    width = len(formulation.lower)
    direction = direction[:width]
    endless = np.isinf(np.where(direction > 0, formulation.upper, formulation.lower))
    speed = np.where(endless, np.abs(direction), 0)
    if not speed.any():
        return None
    # Of those that move, the one that does the most for the objective.
    gain = -stage.sign * costs(program)[:width] * direction * (speed > _NOTICEABLE * speed.max())
    column = int(gain.argmax() if gain.max() > 0 else speed.argmax())
    variable, keys = named_column(formulation, column)
    span = variable.span
    return Runaway(variable.name, keys, span.file, span.line, "up" if direction[column] > 0 else "down", span)


def _way_out(candidate: Candidate, solver: Solver, program: Program) -> Floats | None:
    """The step from the known point to one whose objective is far better."""
    goal, stage = program.goals[0], candidate.stage
    row = LinearRows(
        origin=goal.origin,
        keys=SCALAR,
        body=goal.linear.with_constant(0.0),
        sense=">=" if goal.maximize else "<=",
        limit=stage.sign * (candidate.cost - max(_FAR, abs(candidate.cost))) - goal.linear.constant,
    )
    beyond = replace(program, goals=(), constraints=(*program.constraints, row))
    settings = Settings(threads=stage.settings.threads, duals=False).within(_SECONDS)
    far, near = solver.solve(beyond, settings).values, candidate.solution.values
    width = stage.programs.formulation.width
    return None if far is None or near is None else far[:width] - near[:width]
