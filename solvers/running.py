"""What is done around every solver: the cases that need none, scaling, and checking its claims."""

from __future__ import annotations

from dataclasses import replace
from typing import Protocol

import numpy as np

from optc.compiler.ir.affine import Affine
from optc.compiler.ir.matrix import Rows, is_linear
from optc.compiler.ir.program import Goal, Program
from optc.compiler.ir.targets import Target
from optc.dsl.ast.model import Declaration
from optc.dsl.diagnostics import Span
from optc.solvers.base import OnProgress, Settings, Solution
from optc.solvers.interrupts import catching_interrupts, interrupted
from optc.solvers.scaling import Scaling

# A bound this near a whole number is that number: 0.3 / 0.1 is 3.
_ROUNDING = 1e-9


class Backend(Protocol):
    def solve(self, program: Program, settings: Settings, progress: OnProgress | None) -> Solution:
        """Minimises the one goal, of a program with a column and with whole bounds on its integers.

        `unbounded` need only mean that there is no optimum: the program may have no point at all.
        """


def run(
    backend: Backend, target: Target, program: Program, settings: Settings, progress: OnProgress | None
) -> Solution:
    program = _with_whole_bounds(replace(program, goals=program.goals[:1] or (_any_point(program),)))
    if ((program.lower > program.upper) | np.isposinf(program.lower) | np.isneginf(program.upper)).any():
        return Solution("infeasible")
    if not program.width and is_linear(program):
        return _without_columns(program)

    scaling = Scaling(program)
    with catching_interrupts():
        if interrupted():
            return Solution("unknown", "interrupted")
        solution = backend.solve(scaling.program, settings, progress and scaling.reporting(progress))
        if solution.status == "unbounded":
            aimless = replace(scaling.program, goals=(_any_point(program),))
            solution = _told_apart(solution, backend.solve(aimless, replace(settings, duals=False), None))
    if solution.stop == "error":
        solution = replace(solution, message=f"{target.name} failed: {solution.message}")
    return scaling.undone(solution)


def _told_apart(claim: Solution, point: Solution) -> Solution:
    """A program with no optimum is unbounded if it has a point, which is then given as `values`."""
    if point.status in ("optimal", "feasible"):
        return Solution("unbounded", values=point.values, ray=claim.ray)
    if point.status == "unbounded":
        return Solution("infeasible")
    return replace(point, bound=None)


def _any_point(program: Program) -> Goal:
    nowhere = Span(program.source, 0, 0)
    origin = Declaration(name="objective", span=nowhere, statement=nowhere)
    return Goal(origin, False, Affine.of_constants(np.zeros(1)))


def _with_whole_bounds(program: Program) -> Program:
    if not program.integer.any():
        return program
    return replace(
        program,
        lower=np.where(program.integer, np.ceil(program.lower - _ROUNDING) + 0.0, program.lower),
        upper=np.where(program.integer, np.floor(program.upper + _ROUNDING), program.upper),
    )


def _without_columns(program: Program) -> Solution:
    rows = Rows.of(program)
    weights = (rows.lower > 0).astype(np.float64) - (rows.upper < 0)
    if weights.any():
        return Solution("infeasible", farkas=weights)
    value = float(program.goals[0].linear.constant[0])
    return Solution("optimal", values=np.empty(0), objective=value, bound=value, duals=weights)
