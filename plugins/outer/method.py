"""The steps of outer approximation, in order."""

from __future__ import annotations

from dataclasses import replace

from optc.plugins.cuts.form import target_named
from optc.plugins.cuts.ledger import Ledger
from optc.plugins.cuts.loop import conduct, split_options
from optc.plugins.cuts.master import master_solver, search_by_rounds
from optc.plugins.interface import Job
from optc.plugins.outer.search import Approximation
from optc.solvers.base import OptionValue, Solution, usage_error

TARGET = target_named("outer approximation")
_USUAL_LEVELS, _MOST_LEVELS = 5, 16


def _levels(given: OptionValue) -> int:
    text = str(given).lower().removesuffix(".0")
    if text in ("true", "false"):
        return _USUAL_LEVELS if text == "true" else 0
    if not text.isdecimal() or int(text) > _MOST_LEVELS:
        raise usage_error(
            f"`outer.lifted` is `true` or a number of levels up to {_MOST_LEVELS}, not `{given}`"
        )
    return int(text)


def solve(job: Job) -> Solution:
    ours, theirs = split_options(job, "outer", ["lifted"])
    levels, solver = _levels(ours.get("lifted", False)), master_solver(job, "scip")
    program = job.lower(TARGET)

    def search(ledger: Ledger) -> None:
        approximation = Approximation(ledger, levels)
        approximation.begin()
        if job.settings.start is not None:
            approximation.attempt(job.settings.start)
        if ledger.closed:
            return
        if solver == "highs":
            search_by_rounds(approximation.master, approximation, ledger, theirs)
        else:
            from optc.plugins.cuts.single_tree import search_one_tree

            search_one_tree(approximation.master, approximation, ledger, theirs, separating=True)

    return replace(conduct(job, program, search), solver=solver)
