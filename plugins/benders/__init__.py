"""Benders decomposition: a master problem, and independent subproblems that answer it with cuts."""

from __future__ import annotations

from dataclasses import replace

from optc.plugins.benders.hooks import scaled_heuristic, subproblem_solvers
from optc.plugins.benders.recourse import MasterHeuristic, Recourse
from optc.plugins.benders.root import tighten_root
from optc.plugins.benders.splitting import BendersBlock, Split, split_at
from optc.plugins.benders.structure import TARGET, master_of
from optc.plugins.benders.subproblem import Answer, BendersSubproblem, OwnSolver
from optc.plugins.cuts.loop import master_solver, run_search
from optc.plugins.cuts.master import CutMaster, search_master
from optc.plugins.cuts.state import SearchState
from optc.plugins.interface import Job
from optc.plugins.workers import Workers
from optc.solvers.base import Solution, usage_error
from optc.solvers.catalogue import HIGHS

__all__ = ["Answer", "Block", "solve"]

Block = BendersBlock
# Beyond this many, blocks share their estimates: each round would otherwise swamp the master with cuts.
_ESTIMATES = {"one": 1, "many": 500}


def solve(
    job: Job, *, subproblem: OwnSolver | None = None, heuristic: MasterHeuristic | None = None
) -> Solution:
    """Benders decomposition, with the model's own subproblem solver and heuristic if it has them."""
    own, job = job.take_options("benders", "cuts")
    if (estimates := _ESTIMATES.get(str(own.get("cuts", "many")))) is None:
        raise usage_error(f"`benders.cuts` is `one` or `many`, not `{own['cuts']}`")
    solver = master_solver(job)
    program = job.lower(TARGET)
    master_columns = master_of(job.formulation, program, job.master)
    branching = bool(program.integer.any())

    def search(state: SearchState) -> None:
        parts = split_at(program, state.form, master_columns)
        if subproblem is None:
            parts = Split(state.form, parts.master, bundled=True)
        blocks = parts.blocks()
        solvers = subproblem_solvers(subproblem, program, blocks, state.scaling)
        with Workers(job, BendersSubproblem, list(zip(blocks, solvers, strict=True))) as workers:
            guess = heuristic and scaled_heuristic(heuristic, state.scaling)
            recourse = Recourse(parts, blocks, workers, state, estimates, guess)
            master = CutMaster(recourse.master)
            if state.start is not None:
                recourse.try_start(state.start)
            tighten_root(master, recourse, state, branching)
            if branching and not state.incumbent.closed:
                search_master(master, recourse, state, solver, job.settings.options)

    found = run_search(job, program, search, keep_origins=bool(subproblem or heuristic))
    return replace(found, solver=(solver if branching else HIGHS).name)
