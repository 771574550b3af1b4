"""What branch-and-price and the Lagrangian method do before and after their own work."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.program import LinearRows
from optc.plugins.blocks.decomposition import Decomposition
from optc.plugins.interface import Job
from optc.plugins.price.generation import Context
from optc.plugins.price.heuristics import complete
from optc.plugins.price.nodes import SearchNode
from optc.plugins.price.oracle import oracle_for
from optc.plugins.price.pricers import Failed, PricerFactory
from optc.plugins.price.programs import minimising
from optc.plugins.price.propagation import propagated
from optc.plugins.price.standing import Standing
from optc.plugins.workers import Stopped
from optc.solvers.base import Solution
from optc.solvers.catalogue import HIGHS
from optc.solvers.interrupts import catching_interrupts


def run(
    job: Job, parts: Decomposition, pricer: PricerFactory | None, work: Callable[[Context, SearchNode], None]
) -> Solution:
    """Calls `work` with the root node, and returns how things stand however that ends."""
    standing = Standing(job, parts)
    with catching_interrupts(), oracle_for(job, parts, pricer) as oracle:
        context = Context(job, parts, oracle, standing)
        try:
            if (parts.program.lower > parts.program.upper).any():
                return Solution("infeasible")
            if not (root := propagated(parts, SearchNode.root(parts, _first_duals(job, parts)))):
                return Solution("infeasible")
            complete(context, job.settings.start)
            work(context, root)
        except Stopped:
            return standing.solution(job.stop or "time_limit")
        except Failed as failure:
            return standing.solution(job.stop or "error", str(failure))
        return standing.solution()


def _first_duals(job: Job, parts: Decomposition) -> Floats:
    """The duals of the model's linear relaxation, which are seldom far from the best ones."""
    program = parts.program
    rows = program.all(LinearRows)
    relaxed = replace(program, integer=np.zeros(program.width, bool), constraints=tuple(rows))
    settings = replace(job.settings, options={}, start=None, duals=True)
    duals = HIGHS.solve(minimising(relaxed, parts.cost), settings).duals
    if duals is None or not parts.links.size:
        return np.zeros(parts.links.size)
    return duals[parts.links.places]
