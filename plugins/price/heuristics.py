"""Finding solutions early: diving, the master in whole numbers, and completing a guess."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.program import Program
from optc.plugins.blocks.indexing import is_declared
from optc.plugins.price.convex_combination import (
    WHOLE,
    ConvexCombination,
    mixtures,
    relaxed_values,
    solution_of,
)
from optc.plugins.price.generation import Context, Generation, NodeRelaxation
from optc.plugins.price.master import master_program
from optc.plugins.price.nodes import Column, Group, SearchNode
from optc.plugins.price.pricers import Failed, Heuristic
from optc.plugins.price.programs import fixed, impatient, minimising, solver_for
from optc.plugins.price.propagation import propagated
from optc.solvers.catalogue import HIGHS, Solver

_NODES = 50
_LEAST_SECONDS = 1.0
# A dive may pass over this many of the columns that it would rather fix.
_DISCREPANCIES = 2


def harvest(
    context: Context, relaxation: NodeRelaxation, heuristic: Heuristic | None
) -> list[ConvexCombination]:
    """Takes the master's solution if it is integer, and shows it to the model's own heuristic."""
    parts, optimum = context.parts, relaxation.optimum
    if optimum is None:
        return []
    mixed = mixtures(parts, relaxation.node, relaxation.entries, optimum.weights)
    context.offer(solution_of(parts, mixed, optimum.own))
    if heuristic and not context.prunes(relaxation.node.bound):
        declared = sum(family.size for family in filter(is_declared, parts.program.variables))
        complete(context, heuristic(relaxed_values(parts, mixed, optimum.own)[:declared]))
    return mixed


def search_near(context: Context, relaxation: NodeRelaxation, *, thorough: bool = True) -> None:
    for heuristic in [dive, solve_restricted, *([solve_fractional_part] if thorough else [])]:
        if relaxation.optimum and not context.prunes(relaxation.node.bound):
            with suppress(Failed):
                heuristic(context, relaxation)


def search_meanwhile(context: Context, unfinished: NodeRelaxation) -> None:
    """For a node that is still being priced. Failing all else, a solver tries the whole model."""
    solve_restricted(context, unfinished)
    if context.incumbent.point is None:
        complete(context, np.empty(0))


def dive(context: Context, start: NodeRelaxation) -> None:
    """Fixes heavy columns and prices the rest again, backtracking a little."""
    parts = context.parts

    def steps(relaxation: NodeRelaxation, passed: tuple[Column, ...]) -> Iterator[None]:
        node, optimum = relaxation.node, relaxation.optimum
        if optimum is None:
            return
        mixed = mixtures(parts, node, relaxation.entries, optimum.weights)
        if (values := solution_of(parts, mixed, optimum.own)) is not None:
            context.offer(values)
            return
        while len(passed) <= _DISCREPANCIES and not context.prunes(node.bound):
            if not (choice := _rounded(node, mixed, passed)):
                return
            if child := propagated(parts, choice[0]):
                yield
                yield from steps(Generation(context, child, exact=False).run(), passed)
            passed += (choice[1],)

    budget = 2 * sum(group.count for group in start.node.groups)
    for _ in zip(range(budget), steps(start, ()), strict=False):
        if context.prunes(start.node.bound):
            return


def _rounded(
    node: SearchNode, mixed: Sequence[ConvexCombination], passed: Sequence[Column]
) -> tuple[SearchNode, Column] | None:
    """With the column fixed whose weight is nearest to a whole number, and that column."""
    options = [
        (abs(weight - max(1, round(weight))), place, column, max(1, round(weight)))
        for place, mixture in enumerate(mixed)
        if not node.groups[place].chosen
        for column, weight in zip(mixture.columns, mixture.weights.tolist(), strict=True)
        if weight > WHOLE and column not in passed and (len(column.rows) or mixture.count == 1)
    ]
    if not options:
        return None
    _, place, column, count = min(options, key=lambda option: option[0])
    chosen = Group(node.groups[place].block, count, column.values, column.values, column)
    return node.divided(place, chosen), column


def solve_restricted(context: Context, relaxation: NodeRelaxation) -> None:
    """Searches briefly among the columns in hand."""
    parts, node, entries = context.parts, relaxation.node, relaxation.entries
    if not entries:
        return
    whole = [
        not column.ray and parts.blocks[node.groups[place].block].program.integer.any()
        for place, column in entries
    ]
    program = master_program(parts, node, entries)
    program = replace(program, integer=np.append(parts.master.program.integer, np.array(whole, bool)))
    values = _briefly(context, HIGHS, program)
    if values is not None:
        own, weights = np.split(np.where(program.integer, values.round(), values), [parts.master.width])
        context.offer(solution_of(parts, mixtures(parts, node, entries, weights), own))


def solve_fractional_part(context: Context, relaxation: NodeRelaxation) -> None:
    """Keeps the integers that are whole in the master's solution, and searches briefly among the others."""
    parts, optimum = context.parts, relaxation.optimum
    assert optimum
    mixed = mixtures(parts, relaxation.node, relaxation.entries, optimum.weights)
    values = relaxed_values(parts, mixed, optimum.own)
    whole = parts.program.integer & (np.abs(values - values.round()) <= WHOLE)
    if 2 * whole.sum() >= parts.program.integer.sum():
        complete(context, np.where(whole, values, np.nan))


def complete(context: Context, guess: Floats | None) -> None:
    """Has a solver check values for the first columns, and fill in the others and those that are NaN."""
    if guess is None:
        return
    program = context.parts.program
    if guess.ndim != 1 or len(guess) > program.width:
        raise ValueError(
            f"a heuristic must return a value for each of the model's columns, not {guess.shape}"
        )
    solver = context.job.solver or solver_for(program)
    context.offer(_briefly(context, solver, minimising(fixed(program, guess), context.parts.cost)))


def _briefly(context: Context, solver: Solver, program: Program) -> Floats | None:
    """Looks only for what beats the best solution, and never for most of the time."""
    options = impatient(solver, _NODES)
    if solver is HIGHS and math.isfinite(context.incumbent.cost):
        options["objective_bound"] = context.incumbent.cost
    settings = replace(context.plain_settings, options=options)
    seconds = max(_LEAST_SECONDS, (time.monotonic() - context.job.began) / 3)
    return solver.solve(program, settings.within(seconds)).values
