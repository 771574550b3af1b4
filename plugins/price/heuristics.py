"""Primal heuristics: diving, the restricted master in whole numbers, RENS, and completing a guess."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import Form
from optc.compiler.tolerances import INTEGRALITY
from optc.plugins.forms import fix_columns
from optc.plugins.price.column_generation import ColumnGeneration
from optc.plugins.price.context import PriceContext
from optc.plugins.price.convex_combination import MasterPoint, fractionality
from optc.plugins.price.master import master_form
from optc.plugins.price.nodes import Column, Entry, Group, SearchNode
from optc.plugins.price.pricers import GenerationFailure, Heuristic
from optc.plugins.price.propagation import propagate_bounds
from optc.solvers.catalogue import Solver, solver_for

_NODES = 50
_LEAST_SECONDS = 1.0
# A dive may pass over this many of the columns that it would rather fix.
_DISCREPANCIES = 2


def offer_point(context: PriceContext, point: MasterPoint, heuristic: Heuristic | None) -> None:
    """Takes the master's solution if it is integer, and shows it to the model's own heuristic."""
    context.offer(point.integer_values())
    if heuristic and not context.prunes(point.node.bound):
        values = point.fractional_values()[: context.job.formulation.width]
        complete_guess(context, context.units.heuristic(heuristic, values))


def run_heuristics(context: PriceContext, point: MasterPoint, *, thorough: bool = True) -> None:
    """Searches near a node's relaxation, until its bound is pruned. Only a `thorough` search has RENS."""
    if not context.prunes(point.node.bound):
        with suppress(GenerationFailure):
            _dive(context, point)
    if not context.prunes(point.node.bound):
        _solve_integer_master(context, point.node, point.entries)
    if thorough and not context.prunes(point.node.bound):
        _search_fractional_part(context, point)


def run_early_heuristics(context: PriceContext, node: SearchNode, entries: Sequence[Entry]) -> None:
    """For a node that is still being priced. Failing all else, a solver tries the whole model."""
    _solve_integer_master(context, node, entries)
    if context.incumbent.point is None:
        complete_guess(context, np.empty(0))


def complete_guess(context: PriceContext, guess: Floats | None) -> None:
    """Has a solver check values for the first columns, and fill in the others and those that are NaN."""
    if guess is None:
        return
    form = fix_columns(replace(context.parts.form, constant=0.0), guess)
    context.offer(_solve_briefly(context, context.solver, form))


def _dive(context: PriceContext, start: MasterPoint) -> None:
    """Fixes heavy columns and prices the rest again, with limited discrepancy search."""

    def steps(point: MasterPoint, tabu: tuple[Column, ...]) -> Iterator[None]:
        if (values := point.integer_values()) is not None:
            context.offer(values)
            return
        while len(tabu) <= _DISCREPANCIES and not context.prunes(point.node.bound):
            if not (choice := _fix_best_column(point, tabu)):
                return
            if child := propagate_bounds(context.parts, choice[0]):
                yield
                if deeper := ColumnGeneration(context, child, exact=False).run():
                    yield from steps(deeper, tabu)
            tabu += (choice[1],)

    budget = 2 * sum(group.count for group in start.node.groups)
    for _ in zip(range(budget), steps(start, ()), strict=False):
        if context.prunes(start.node.bound):
            return


def _fix_best_column(point: MasterPoint, tabu: Sequence[Column]) -> tuple[SearchNode, Column] | None:
    """The node with the column fixed whose weight is nearest to a whole number, and that column."""
    node = point.node
    options = [
        (abs(weight - max(1, round(weight))), place, column, max(1, round(weight)))
        for place, combination in enumerate(point.combinations)
        if not node.groups[place].fixed
        for column, weight in zip(combination.columns, combination.weights.tolist(), strict=True)
        if weight > INTEGRALITY and column not in tabu and (len(column.rows) or combination.count == 1)
    ]
    if not options:
        return None
    _, place, column, count = min(options, key=lambda option: option[0])
    fixed = Group(node.groups[place].block, count, column.values, column.values, column)
    return node.split_group(place, fixed), column


def _solve_integer_master(context: PriceContext, node: SearchNode, entries: Sequence[Entry]) -> None:
    """The restricted master heuristic: searches briefly among the columns in hand."""
    if not entries:
        return
    parts = context.parts
    discrete = [group.block.program.integer.any() for group in node.groups]
    whole = np.array([discrete[place] and not column.ray for place, column in entries], bool)
    form = replace(master_form(parts, node, entries), integer=np.append(parts.master.program.integer, whole))
    if (values := _solve_briefly(context, solver_for(form), form)) is not None:
        own, weights = np.split(form.rounded(values), [parts.master.width])
        context.offer(MasterPoint(parts, node, entries, own, weights).integer_values())


def _search_fractional_part(context: PriceContext, point: MasterPoint) -> None:
    """RENS: keeps the integers that are whole in the master's solution, and searches among the others."""
    values, integer = point.fractional_values(), context.parts.form.integer
    whole = integer & (fractionality(values) <= INTEGRALITY)
    if 2 * whole.sum() >= integer.sum():
        complete_guess(context, np.where(whole, values, np.nan))


def _solve_briefly(context: PriceContext, solver: Solver, form: Form) -> Floats | None:
    """Looks only for what beats the incumbent, so the form has no constant; never for most of the time."""
    options = solver.node_limits(_NODES)
    if solver.cutoff_option and math.isfinite(context.incumbent.cost):
        options[solver.cutoff_option] = context.incumbent.cost
    seconds = max(_LEAST_SECONDS, (time.monotonic() - context.job.began) / 3)
    return solver.solve(form, replace(context.plain_settings, options=options).within(seconds)).values
