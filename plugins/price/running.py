"""What branch-and-price and the Lagrangian method do before and after their own work."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from optc.compiler.arrays import Floats
from optc.compiler.ir.program import LinearRows
from optc.plugins.blocks.decomposition import Decomposition
from optc.plugins.incumbent import Incumbent
from optc.plugins.interface import Job
from optc.plugins.price.generation import Context
from optc.plugins.price.heuristics import complete
from optc.plugins.price.nodes import SearchNode
from optc.plugins.price.oracle import oracle_for
from optc.plugins.price.pricers import Failed, PricerFactory
from optc.plugins.price.programs import minimising, solver_for
from optc.plugins.price.propagation import propagated
from optc.plugins.workers import Stopped
from optc.solvers.base import Solution, Stop
from optc.solvers.catalogue import HIGHS
from optc.solvers.interrupts import catching_interrupts


def run(
    job: Job, parts: Decomposition, pricer: PricerFactory | None, work: Callable[[Context, SearchNode], None]
) -> Solution:
    """Calls `work` with the root node, and returns how things stand however that ends."""
    goals = parts.program.goals
    incumbent = Incumbent[Floats](
        job.settings.gap,
        job.report,
        scale=-1.0 if goals and goals[0].maximize else 1.0,
        constant=float(goals[0].linear.constant[0]) if goals else 0.0,
        step=parts.cost_step,
    )
    stop: Stop = "finished"
    message = ""
    with catching_interrupts(), oracle_for(job, parts, pricer) as oracle:
        context = Context(job, parts, oracle, incumbent)
        try:
            if (parts.program.lower > parts.program.upper).any():
                return Solution("infeasible")
            if not (root := propagated(parts, SearchNode.root(parts, _first_duals(job, parts)))):
                return Solution("infeasible")
            complete(context, job.settings.start)
            work(context, root)
        except Stopped:
            stop = job.stop or "time_limit"
        except Failed as failure:
            stop, message = job.stop or "error", str(failure)
    return incumbent.solution(incumbent.point, stop, message, (job.solver or solver_for(parts.program)).name)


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
