"""Lagrangian relaxation of the rows that link blocks: a bound, and a solution if one turns up.

It maximises the concave function L(y) of `price.oracle` over the multipliers y. The maximum is the
Dantzig-Wolfe bound, and the restricted master is the dual of L's cutting-plane model.
"""

from __future__ import annotations

from dataclasses import replace

from optc.plugins.interface import Job
from optc.plugins.lagrangian.bundle import take_bundle_steps
from optc.plugins.lagrangian.subgradient import update_by_subgradients
from optc.plugins.price.column_generation import ColumnGeneration, DualUpdate
from optc.plugins.price.context import PriceContext
from optc.plugins.price.convex_combination import MasterPoint
from optc.plugins.price.heuristics import offer_point, run_heuristics
from optc.plugins.price.nodes import SearchNode
from optc.plugins.price.pricers import Heuristic, PricerFactory
from optc.plugins.price.running import solve_decomposed
from optc.solvers.base import Solution, usage_error


def _update_by_bundle(dual: ColumnGeneration) -> MasterPoint | None:
    """The linear master then confirms that no multipliers are better, or finds the last few cuts."""
    take_bundle_steps(dual)
    return dual.finish()


_UPDATES: dict[str, DualUpdate] = {
    "bundle": _update_by_bundle,
    "subgradient": update_by_subgradients,
    "cutting-plane": ColumnGeneration.finish,
}


def solve(job: Job, *, pricer: PricerFactory | None = None, heuristic: Heuristic | None = None) -> Solution:
    """Bounds the model without branching. The hooks are those of branch-and-price."""
    own, job = job.take_options("lagrangian", "update")
    if (name := str(own.get("update", "bundle"))) not in _UPDATES:
        raise usage_error(f"`lagrangian.update` cannot be `{name}`", f"it is one of {', '.join(_UPDATES)}")

    def bound_root(context: PriceContext, root: SearchNode) -> None:
        dual = ColumnGeneration(context, root, context.incumbent.prove, stabilised=False)
        if point := dual.run(_UPDATES[name]):
            offer_point(context, point, heuristic)
            run_heuristics(context, point)

    solution = solve_decomposed(job, pricer, bound_root)
    if solution.stop == "finished" and solution.status in ("feasible", "unknown"):
        return replace(
            solution, message="the Lagrangian bound leaves a gap; `--method branch-and-price` closes it"
        )
    return solution
