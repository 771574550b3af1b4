"""The duals of the program's rows, mapped back through the rewrites to the user's own constraints."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import by_family
from optc.compiler.ir.program import Program
from optc.driver.objective_stage import Candidate
from optc.driver.result.values import Values
from optc.dsl.ast.model import Declaration
from optc.solvers.catalogue import Solver, automatic_solvers


def duals_of(candidate: Candidate) -> dict[str, Values]:
    """A table for each constraint; none unless the model is continuous, convex and solved directly."""
    formulation = candidate.stage.formulation
    if not candidate.solver or not candidate.stage.objectives or formulation.integer.any():
        return {}
    if not (found := _row_duals(candidate, candidate.solver)):
        return {}
    program, values, duals = found
    tables: dict[Declaration, Floats] = {
        constraint.origin: np.zeros((constraint.keys.size, constraint.parts))
        for constraint in formulation.constraints
        if constraint.parts
    }
    for rows, prices in by_family(program, duals):
        if (pricing := rows.pricing) and rows.origin in tables:
            np.add.at(tables[rows.origin][:, pricing.part], pricing.rows, prices * pricing.factor(values))
    return {
        origin.name: Values.of(formulation.instance, origin, table[:, 0] if table.shape[1] == 1 else table)
        for origin, table in tables.items()
    }


def _row_duals(candidate: Candidate, solver: Solver) -> tuple[Program, Floats, Floats] | None:
    """Any dual optimum suits any primal one, so after a solver that gives no duals, another's serve."""
    stage, solution = candidate.stage, candidate.solution
    program = stage.program(solver.target)
    if solution.duals is not None and solution.values is not None:
        return program, solution.values, solution.duals
    if solver.duals and program.integer.any():
        return None
    for other in automatic_solvers():
        able = other.duals and other is not solver and stage.programs.fits(other.target)
        if able and not (program := stage.program(other.target)).integer.any():
            solution = other.solve(program, replace(stage.settings, options={}, start=None))
            if solution.duals is not None and solution.values is not None:
                return program, solution.values, solution.duals
    return None
