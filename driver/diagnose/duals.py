"""The duals of the program's rows, mapped back through the rewrites to the user's own constraints."""

from __future__ import annotations

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import by_family
from optc.driver.diagnose.node_duals import share_within_nodes
from optc.driver.objective_stage import Candidate
from optc.driver.result.values import Values
from optc.dsl.ast.model import Declaration


def duals_of(candidate: Candidate) -> dict[str, Values]:
    """A table for each constraint; none unless the model is continuous, convex and solved directly."""
    # Any dual optimum suits any primal one, so after a solver that gives no duals, another's serve.
    candidate = candidate.proof or candidate
    stage, values, duals = candidate.stage, candidate.solution.values, candidate.solution.duals
    if not (candidate.solver and stage.objectives) or values is None or duals is None:
        return {}
    formulation, program = stage.formulation, stage.program(candidate.solver.target)
    tables: dict[Declaration, Floats] = {
        constraint.origin: np.zeros((constraint.keys.size, constraint.parts))
        for constraint in formulation.constraints
        if constraint.parts
    }
    for rows, prices in by_family(program, duals):
        if (pricing := rows.pricing) and rows.origin in tables:
            np.add.at(tables[rows.origin][:, pricing.part], pricing.rows, prices * pricing.factor(values))
    for constraint in formulation.constraints:
        if constraint.parts and constraint.origin.scenario and formulation.tree:
            share_within_nodes(constraint, tables[constraint.origin], formulation.tree.leaders.shape[1])
    return {
        origin.name: Values.of(formulation.instance, origin, table[:, 0] if table.shape[1] == 1 else table)
        for origin, table in tables.items()
    }
