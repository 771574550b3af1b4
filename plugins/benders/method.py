"""The steps of Benders decomposition, in order."""

from __future__ import annotations

from dataclasses import replace

from optc.plugins.benders import root
from optc.plugins.benders.recourse import Heuristic, Recourse
from optc.plugins.benders.splitting import Split, split
from optc.plugins.benders.structure import TARGET, master_of
from optc.plugins.benders.subproblem import BendersSubproblem, OwnSolver
from optc.plugins.cuts.ledger import Ledger
from optc.plugins.cuts.loop import conduct, split_options
from optc.plugins.cuts.master import CutMaster, master_solver, search_by_rounds
from optc.plugins.interface import Job
from optc.plugins.workers import Workers
from optc.solvers.base import Solution, usage_error

# Beyond this many, blocks share their estimates: each round would otherwise swamp the master with cuts.
_ESTIMATES = {"one": 1, "many": 500}


def solve(job: Job, *, subproblem: OwnSolver | None = None, heuristic: Heuristic | None = None) -> Solution:
    """Benders decomposition, with the model's own subproblem solver and heuristic if it has them."""
    ours, theirs = split_options(job, "benders", ["cuts"])
    if (estimates := _ESTIMATES.get(str(ours.get("cuts", "many")))) is None:
        raise usage_error(f"`benders.cuts` is `one` or `many`, not `{ours['cuts']}`")
    solver = master_solver(job, "scip")
    program = job.lower(TARGET)
    master_columns = master_of(job.formulation, program, job.master)

    def search(ledger: Ledger) -> None:
        parts = split(program, ledger.form, master_columns)
        if subproblem is None:
            parts = Split(ledger.form, parts.master, bundled=True)
        blocks = parts.blocks()
        with Workers(job, BendersSubproblem, [(block, subproblem) for block in blocks]) as workers:
            recourse = Recourse(parts, blocks, workers, ledger, estimates, heuristic)
            master = CutMaster(recourse.master)
            if job.settings.start is not None:
                recourse.attempt(job.settings.start)
            root.tighten(master, recourse, ledger, branching=bool(program.integer.any()))
            if ledger.closed or not program.integer.any():
                return
            if solver == "highs":
                search_by_rounds(master, recourse, ledger, theirs)
            else:
                from optc.plugins.cuts.single_tree import search_one_tree

                costly = any(block.has_integers for block in blocks)
                search_one_tree(master, recourse, ledger, theirs, costly=costly)

    return replace(conduct(job, program, search), solver=solver if program.integer.any() else "highs")
