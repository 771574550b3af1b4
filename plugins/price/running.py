"""What branch-and-price and the Lagrangian method do before and after their own work."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.matrix import NO_CONES, Form
from optc.compiler.ir.program import Program
from optc.plugins.blocks.decomposition import decompose, lower_for_blocks
from optc.plugins.interface import Job
from optc.plugins.price.column_generation import UnboundedMaster
from optc.plugins.price.context import PriceContext
from optc.plugins.price.heuristics import complete_guess
from optc.plugins.price.nodes import SearchNode
from optc.plugins.price.pricers import GenerationFailure, PricerFactory
from optc.plugins.price.propagation import propagate_bounds
from optc.plugins.price.search import branch_and_price
from optc.plugins.rays import improving_ray
from optc.plugins.workers import Stopped
from optc.solvers.base import Solution, Stop
from optc.solvers.catalogue import lp_solver
from optc.solvers.interrupts import catching_interrupts

RootSearch = Callable[[PriceContext, SearchNode], None]


def solve_decomposed(job: Job, pricer: PricerFactory | None, search: RootSearch) -> Solution:
    """Decomposes the job's model, calls `search` with the root node, and answers however that ends."""
    program = lower_for_blocks(job)
    try:
        return _search(job, program, pricer, search)
    except UnboundedMaster:
        # The model is unbounded too if it has any solution.
        found = _search(replace(job, progress=None), replace(program, goals=()), None, branch_and_price)
    if found.values is None:
        return replace(found, bound=None)
    # A cone's rays are inexact, so a cost that only nears its infimum can seem to fall along their sum.
    form = Form.of(program)
    if form.special or improving_ray(form, job.settings.deadline) is not None:
        return Solution("unbounded", values=found.values)
    message = "the master is unbounded, but no ray of the model confirms it; give the variables bounds"
    return Solution("feasible", "error", found.values, message=message)


@catching_interrupts()
def _search(job: Job, program: Program, pricer: PricerFactory | None, search: RootSearch) -> Solution:
    stop: Stop = "finished"
    message = ""
    context = PriceContext(job, decompose(program, job.blocks), pricer)
    parts = context.parts
    with context.oracle.workers:
        try:
            if not (root := propagate_bounds(parts, SearchNode.root(parts, _relaxation_duals(context)))):
                return Solution("infeasible")
            complete_guess(context, context.job.settings.start)
            search(context, root)
        except Stopped:
            stop = job.stop or "time_limit"
        except GenerationFailure as failure:
            stop, message = job.stop or "error", str(failure)
    found = context.incumbent.solution(context.incumbent.point, stop, message, context.solver.name)
    return context.units.scaling.undo(found)


def _relaxation_duals(context: PriceContext) -> Floats:
    """The duals of the model's linear relaxation, a warm start that is seldom far from the best ones."""
    parts = context.parts
    relaxed = replace(parts.form.relaxed(), cones=NO_CONES, special=())
    duals = lp_solver().solve(relaxed, replace(context.plain_settings, duals=True)).duals
    return np.zeros(len(parts.links)) if duals is None else duals[parts.link_places]
