"""The programs that these methods make up, and the solvers that take them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats, Mask
from optc.compiler.arrays.keys import numbered
from optc.compiler.ir.affine import Affine
from optc.compiler.ir.program import Cones, Goal, LinearRows, Program, Sense, Variables
from optc.dsl.ast.model import Declaration
from optc.dsl.diagnostics import Span
from optc.solvers import catalogue
from optc.solvers.base import OptionValue
from optc.solvers.catalogue import Solver

_STALLING = {"highs": "mip_max_stall_nodes", "scip": "limits/stallnodes"}
_NODES = {"highs": "mip_max_nodes", "scip": "limits/nodes"}


def solver_for(program: Program) -> Solver:
    nonlinear = [family for family in program.constraints if not isinstance(family, LinearRows)]
    if not nonlinear:
        return catalogue.HIGHS
    conic = all(isinstance(family, Cones) for family in nonlinear)
    return catalogue.CLARABEL if conic and not program.integer.any() else catalogue.SCIP


def impatient(solver: Solver, nodes: int) -> dict[str, OptionValue]:
    """Options that end a search once `nodes` nodes bring nothing better."""
    if solver.name not in _STALLING:
        return {}
    return {_STALLING[solver.name]: nodes, _NODES[solver.name]: 10 * nodes}


def minimising(program: Program, cost: Floats) -> Program:
    columns = np.flatnonzero(cost)
    linear = Affine(np.array([0, len(columns)]), columns, cost[columns], np.zeros(1))
    return replace(program, goals=(Goal(_origin(program), False, linear),))


def with_rows(program: Program, body: Affine, sense: Sense, limit: Floats) -> Program:
    if not body.size:
        return program
    rows = LinearRows(origin=_origin(program), keys=numbered(body.size), body=body, sense=sense, limit=limit)
    return replace(program, constraints=(*program.constraints, rows))


def with_columns(program: Program, lower: Floats, upper: Floats, integer: Mask) -> Program:
    """A program of these columns and nothing else, from the same source."""
    family = Variables(origin=_origin(program), keys=numbered(len(lower)), start=0)
    bare = replace(program, variables=(family,), constraints=(), goals=())
    return replace(bare, lower=lower, upper=upper, integer=integer)


def fixed(program: Program, values: Floats) -> Program:
    """With the first columns held at the values that are not NaN; infeasible if one is out of bounds."""
    values = np.append(values, np.full(program.width - len(values), np.nan))
    values = np.where(program.integer, values.round(), values)
    within = np.clip(values, program.lower, program.upper)
    values = np.where(np.abs(values - within) < 1e-6, within, values)
    return replace(program, lower=np.fmax(program.lower, values), upper=np.fmin(program.upper, values))


def _origin(program: Program) -> Declaration:
    nowhere = Span(program.source, 0, 0)
    return Declaration(name="decomposition", span=nowhere, statement=nowhere)
