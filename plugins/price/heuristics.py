"""Finding solutions early: diving, the master in whole numbers, and completing a guess."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.plugins.blocks.indexing import is_declared
from optc.plugins.price.generation import Context, Generation, Relaxation
from optc.plugins.price.master import Entry, master_program
from optc.plugins.price.mixture import WHOLE, Mixture, mixtures, relaxed_values, solution_of
from optc.plugins.price.nodes import Column, Group, Node
from optc.plugins.price.pricers import Heuristic
from optc.plugins.price.programs import fixed, impatient, solver_for
from optc.plugins.price.propagation import propagated
from optc.solvers.catalogue import HIGHS

_NODES = 50
# A dive may pass over this many of the columns that it would rather fix.
_DISCREPANCIES = 2


def harvest(context: Context, relaxation: Relaxation, heuristic: Heuristic | None) -> list[Mixture]:
    """Takes the master's solution if it is integer, and shows it to the model's own heuristic."""
    parts, optimum = context.parts, relaxation.optimum
    if optimum is None:
        return []
    mixed = mixtures(parts, relaxation.node, relaxation.entries, optimum.weights)
    context.standing.offer(solution_of(parts, mixed, optimum.own))
    if heuristic and not context.standing.settles(relaxation.node.bound):
        declared = sum(family.size for family in filter(is_declared, parts.program.variables))
        complete(context, heuristic(relaxed_values(parts, mixed, optimum.own)[:declared]))
    return mixed


def search_near(context: Context, relaxation: Relaxation) -> None:
    node = relaxation.node
    if not context.standing.settles(node.bound):
        dive(context, relaxation, 3 * sum(group.count for group in node.groups))
    if not context.standing.settles(node.bound):
        solve_restricted(context, node, relaxation.entries)


def dive(context: Context, start: Relaxation, budget: int) -> None:
    """Fixes heavy columns and prices the rest again, backtracking a little, for up to `budget` nodes."""
    parts, standing = context.parts, context.standing

    def steps(relaxation: Relaxation, passed: tuple[Column, ...]) -> Iterator[None]:
        node, optimum = relaxation.node, relaxation.optimum
        if optimum is None:
            return
        mixed = mixtures(parts, node, relaxation.entries, optimum.weights)
        if (values := solution_of(parts, mixed, optimum.own)) is not None:
            standing.offer(values)
            return
        while len(passed) <= _DISCREPANCIES and not standing.settles(node.bound):
            if not (choice := _rounded(node, mixed, passed)):
                return
            if child := propagated(parts, choice[0]):
                yield
                yield from steps(Generation(context, child, exact=False).run(), passed)
            passed += (choice[1],)

    for _ in zip(range(budget), steps(start, ()), strict=False):
        if standing.settles(start.node.bound):
            return


def _rounded(node: Node, mixed: Sequence[Mixture], passed: Sequence[Column]) -> tuple[Node, Column] | None:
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


def solve_restricted(context: Context, node: Node, entries: Sequence[Entry]) -> None:
    """Searches briefly among the columns in hand."""
    parts = context.parts
    whole = [
        not column.ray and parts.blocks[node.groups[place].block].program.integer.any()
        for place, column in entries
    ]
    program = master_program(parts, node, entries)
    program = replace(program, integer=np.append(parts.master.program.integer, np.array(whole, bool)))
    options = impatient(HIGHS, _NODES)
    if math.isfinite(context.standing.best):
        options["objective_bound"] = context.standing.best
    values = HIGHS.solve(program, replace(context.plain_settings, options=options)).values
    if values is not None:
        own, weights = np.split(np.where(program.integer, values.round(), values), [parts.master.width])
        context.standing.offer(solution_of(parts, mixtures(parts, node, entries, weights), own))


def complete(context: Context, guess: Floats | None) -> None:
    """Has a solver check values for the first columns, and fill in the others and those that are NaN."""
    if guess is None or np.isnan(guess).all():
        return
    program = context.parts.program
    solver = context.job.solver or solver_for(program)
    settings = replace(context.plain_settings, options=impatient(solver, _NODES))
    context.standing.offer(solver.solve(fixed(program, guess), settings).values)
