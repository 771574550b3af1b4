"""Lagrangian relaxation of the rows that link blocks: a bound, and a solution if one turns up."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from optc.plugins.blocks.decomposition import decompose
from optc.plugins.interface import Job
from optc.plugins.lagrangian.bundle import bundle
from optc.plugins.lagrangian.subgradient import subgradient
from optc.plugins.price import unbounded_if_feasible
from optc.plugins.price.generation import Context, Generation, NodeRelaxation, Unbounded
from optc.plugins.price.heuristics import harvest, search_near
from optc.plugins.price.nodes import SearchNode
from optc.plugins.price.pricers import Heuristic, PricerFactory
from optc.plugins.price.running import run
from optc.solvers.base import Solution, usage_error

__all__ = ["solve"]

_OPTION = "lagrangian.update"

Update = Callable[[Context, Generation], NodeRelaxation]


def _cutting_planes(_: Context, dual: Generation) -> NodeRelaxation:
    return dual.finish()


def _bundle(context: Context, dual: Generation) -> NodeRelaxation:
    """The linear master then confirms that no multipliers are better, or finds the last few cuts."""
    bundle(context, dual)
    return dual.finish()


def _subgradient(context: Context, dual: Generation) -> NodeRelaxation:
    """Steps need multipliers with a finite bound to start from; lacking those, cutting planes take over."""
    if dual.centre is None:
        return dual.finish()
    subgradient(context, dual)
    return dual.finish(pricing=False)


_UPDATES: dict[str, Update] = {
    "bundle": _bundle,
    "subgradient": _subgradient,
    "cutting-plane": _cutting_planes,
}


def solve(job: Job, *, pricer: PricerFactory | None = None, heuristic: Heuristic | None = None) -> Solution:
    """The hooks are those of branch-and-price."""
    options = dict(job.settings.options)
    name = str(options.pop(_OPTION, "bundle"))
    for other in options:
        if other.startswith("lagrangian."):
            raise usage_error(f"there is no option `{other}`", f"the method's one option is `{_OPTION}`")
    if name not in _UPDATES:
        raise usage_error(f"`{_OPTION}` cannot be `{name}`", f"it is one of {', '.join(_UPDATES)}")
    job = replace(job, settings=replace(job.settings, options=options))
    parts = decompose(job)

    def work(context: Context, root: SearchNode) -> None:
        dual = Generation(context, root, context.incumbent.prove, steady=False)
        dual.seed()
        if not dual.settled:
            dual.restore_feasibility()
        if not dual.settled:
            relaxation = _UPDATES[name](context, dual)
            harvest(context, relaxation, heuristic)
            search_near(context, relaxation)

    try:
        solution = run(job, parts, pricer, work)
    except Unbounded:
        return unbounded_if_feasible(job, parts)
    if solution.stop == "finished" and solution.status in ("feasible", "unknown"):
        return replace(
            solution, message="the Lagrangian bound leaves a gap; `--method branch-and-price` closes it"
        )
    return solution
