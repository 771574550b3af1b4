"""Outer approximation: a mixed-integer cone program as a linear master, tightened by tangents."""

from __future__ import annotations

from dataclasses import replace

from optc.plugins.cuts.loop import master_solver, run_search
from optc.plugins.cuts.master import search_master
from optc.plugins.cuts.solving import target_named
from optc.plugins.cuts.state import SearchState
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
    """Outer approximation of a model that is convex but for its integers."""
    own, job = job.take_options("outer", "lifted")
    levels, solver = _levels(own.get("lifted", False)), master_solver(job)

    def search(state: SearchState) -> None:
        approximation = Approximation(state, levels)
        approximation.solve_root()
        if state.start is not None:
            approximation.try_start(state.start)
        if not state.incumbent.closed:
            search_master(approximation.master, approximation, state, solver, job.settings.options)

    return replace(run_search(job, job.lower(TARGET), search), solver=solver.name)
